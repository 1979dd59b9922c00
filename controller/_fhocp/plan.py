"""What a term's `cvxpy_form` writes to: the readable statement of the FHOCP."""

import importlib
from typing import Any

import numpy as np

from .outputs import OUTPUTS, output
from .problem import Design


class _Cvxpy:
    """cvxpy, imported at its first use: that takes a second, and most runs never need it."""

    def __getattr__(self, name: str) -> Any:
        return getattr(importlib.import_module("cvxpy"), name)


cp: Any = _Cvxpy()


class Plan:
    """What a term's `cvxpy_form` writes to: `plan.cost += ...` per second, and `plan.limits += [...]`.

    Its methods are those of `Stage`, in the same units. Each gives a cvxpy expression with an entry for each stage.

    Parameters
    ----------
    design, params
        What stays fixed through a run, and the parameters of each solve. The controller builds the plan.
    states, inputs : cvxpy.Variable
        Of shape (stages + 1, states) and (stages, inputs).

    Examples
    --------
    >>> def cvxpy_form(self, plan, params):
    ...     plan.cost += 0.5 * (plan.output("thrust") / 1e6) ** 2
    """

    def __init__(self, design: Design, states: Any, inputs: Any, params: Any = None) -> None:
        self._design, self._params = design, params
        self._layout = design.layout
        self._steps = design.steps
        self.states = states
        """(N + 1, states)."""
        self.inputs = inputs
        """(N, inputs)."""
        self.ones = np.ones((len(design.steps), 1))
        self.cost: Any = 0
        """Per second."""
        self.final_cost: Any = 0
        """One number, counted once."""
        self.limits: list[Any] = []
        self.shared: dict[str, Any] = {}
        """Variables that one term makes and a later one uses."""

    def stage_costs(self) -> Any:
        """The cost of each stage, with the final cost in the last."""
        is_last = np.arange(len(self._steps)) == len(self._steps) - 1
        return cp.multiply(self._steps, self.cost) + self.final_cost * is_last.astype(float)

    def start(self, state: str) -> Any:
        """A state at each stage's start."""
        return self.states[:-1, self._layout[state]]

    def end(self, state: str) -> Any:
        """A state at each stage's end."""
        return self.states[1:, self._layout[state]]

    def middle(self, state: str) -> Any:
        return (self.start(state) + self.end(state)) / 2

    def input(self, name: str) -> Any:
        return self.inputs[:, self._layout.input_index(name)]

    def output(self, name: str, height: float = 0.0) -> Any:
        """A load or a speed at each stage's end, in SI units. `Stage.output` lists the names."""
        value = output(self._design, self._params, self, cp.multiply, name, height)
        # As a variable of its own it can be multiplied by a parameter, and the problem still be compiled only once.
        variable, size = self.slack(), OUTPUTS[name](self._design.model)
        self.limits.append(variable == value / size)
        return variable * size

    def slack(self, nonneg: bool = False) -> Any:
        return cp.Variable(len(self.ones), nonneg=nonneg)

    def affine(self, rows: Any) -> Any:
        """(N, n): each stage's n rows times (the state at its end, 1)."""
        return stagewise(rows, cp.hstack([self.states[1:], self.ones]))


def stagewise(matrices: Any, vectors: Any) -> Any:
    """(N, n): each stage's matrix times that stage's vector (N, m). The matrices come flattened, as (N, n m)."""
    width = vectors.shape[1]
    starts = range(0, matrices.shape[1], width)
    return cp.vstack([cp.sum(cp.multiply(matrices[:, i : i + width], vectors), axis=1) for i in starts]).T
