"""What a term's `stage_form` writes to: the costs and limits of every stage of the run-time QP."""

import itertools
import operator
from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np

from .._numerics import Array
from .affine import ONE, Affine, Monomial, Operand, Parameter, as_affine


def _unknown(kind: str, name: str, names: Collection[str]) -> Affine:
    if name not in names:
        raise ValueError(f"there is no {name!r} here; there are {', '.join(names)}")
    return Affine([Monomial((kind, name))])


class Stage:
    """What a term's `stage_form` writes its costs and limits to. It stands for every stage of the horizon at once.

    Its methods give affine expressions, which combine with numbers and parameters. Costs are per second, in units of
    a fifth of rated power. States and inputs are scaled to the MW, MJ, m and degrees of the NREL 5 MW.

    Parameters
    ----------
    states, inputs : sequence of str
        Their names.
    lengths : array
        Of the stages, in s.
    is_tail, outputs
        For the controller, which builds the stage.

    Examples
    --------
    >>> import numpy as np
    >>> stage = Stage(["flap"], [], np.ones(3))
    >>> excess = stage.slack("excess")
    >>> stage.limit(stage.end("flap") - excess, None, 5.0)
    >>> stage.add_square(100.0, excess)
    """

    def __init__(
        self,
        states: Sequence[str],
        inputs: Sequence[str],
        lengths: Array,
        is_tail: bool = False,
        outputs: Callable[..., Affine] | None = None,
    ) -> None:
        self._outputs = outputs
        self.states = states
        self.inputs = inputs
        self.lengths = lengths
        self.is_tail = is_tail
        self.boxes = dict.fromkeys(inputs, (-np.inf, np.inf))
        self.squares: list[Affine] = []
        self.weights: list[Affine] = []
        self.linear: list[Affine] = []
        self.caps: dict[str, Affine] = {}
        self.limits: list[tuple[Affine, Affine, Affine]] = []
        self.once_at_the_end: Array = (np.arange(len(lengths)) == len(lengths) - 1) / lengths
        """A weight that counts a cost once, in the last stage."""
        self.tail: Stage = self if is_tail else Stage(states, (), np.ones(1), is_tail=True)
        """One more stage of 1 s, which starts at the plan's last state. It has slacks, and costs on them alone."""

    def start(self, state: str) -> Affine:
        """A state at the stage's start."""
        return _unknown("start", state, self.states)

    def end(self, state: str) -> Affine:
        """A state at the stage's end."""
        return _unknown("end", state, self.states)

    def middle(self, state: str) -> Affine:
        return (self.start(state) + self.end(state)) / 2

    def input(self, name: str) -> Affine:
        return _unknown("variable", name, self.inputs)

    def output(self, name: str, height: float = 0.0) -> Affine:
        """A load or a speed at the stage's end, in SI units.

        Parameters
        ----------
        name : str
            `thrust` (N), `tower_moment` (fore-aft, N m), `root_moment` (the blades' mean out of the rotor's plane,
            N m), `generator_speed` (rad/s), `generator_torque` (N m) or `generator_power` (W).
        height : float, default 0
            Of the tower's moment, as a fraction of the tower's length.
        """
        assert self._outputs, "only a stage of the horizon has outputs"
        return self._outputs(self, operator.mul, name, height)

    def affine(self, rows: Parameter) -> Affine:
        """Rows of parameters (N, states + 1) times (the state at the stage's end, 1)."""
        return sum((rows[:, index] * self.end(self.states[index]) for index in range(rows.shape[1] - 1)), rows[:, -1])

    def slack(self, name: str, least: float | None = None) -> Affine:
        """A new variable. One with only a quadratic cost needs no bound, and can then serve both sides of a limit."""
        if name in self.boxes:
            raise ValueError(f"there already is a variable named {name!r}")
        self.boxes[name] = _or(least, -np.inf), np.inf
        return _unknown("variable", name, self.boxes)

    def bound(self, name: str, least: float | None, greatest: float | None) -> None:
        """Fixed bounds on an input."""
        old_least, old_greatest = self.boxes[name]
        self.boxes[name] = max(_or(least, -np.inf), old_least), min(_or(greatest, np.inf), old_greatest)

    def cap(self, name: str, greatest: Operand) -> None:
        """A parameter as an input's upper bound, within its fixed ones. It costs the solver less than a `limit`."""
        if name in self.caps:
            raise ValueError(f"{name} already has a cap: use limit")
        self.input(name)  # refuses any other name
        self.caps[name] = self._constant(greatest)

    def add_cost(self, cost: Affine) -> None:
        """Adds a linear cost."""
        self.linear.append(self._own(cost) * self.lengths)

    def add_square(self, weight: Operand, value: Affine) -> None:
        """Adds the cost weight * value^2. The weight is not negative."""
        weight, value = self._constant(weight), self._own(value)
        columns = {monomial.column for monomial in value.monomials}
        slacks = {("variable", name) for name in self.boxes if name not in self.inputs}
        if columns & slacks and len(columns) > 1:
            raise ValueError("a slack must be alone in its square")
        if any(np.any(np.less(term.factor, 0)) and not np.any(term.source) for term in weight.monomials):
            raise ValueError("a square's weight cannot be negative")
        self.squares.append(value)
        self.weights.append(weight * self.lengths)

    def limit(self, value: Affine, least: Operand | None = None, greatest: Operand | None = None) -> None:
        """least <= value <= greatest. Each bound is a number or a parameter, or None for no limit on that side."""
        if (value := self._own(value)).is_constant:
            raise ValueError("a limit needs a state, an input or a slack")
        if self.is_tail and not self.boxes:
            raise ValueError("a limit of the tail needs a slack")
        if isinstance(least, int | float) and isinstance(greatest, int | float) and least > greatest:
            raise ValueError(f"a limit's least value, {least:g}, is above its greatest, {greatest:g}")
        self.limits.append((value, self._constant(_or(least, -np.inf)), self._constant(_or(greatest, np.inf))))

    def _own(self, value: Operand) -> Affine:
        """Refuses what the QP could not hold, while the term's own line is still known."""
        expression, count = as_affine(value), len(self.lengths)
        kinds = ("start",) if self.is_tail else ("start", "end")
        known = {ONE, *itertools.product(kinds, self.states), *itertools.product(["variable"], self.boxes)}
        for column, factor, source in expression.monomials:
            if column not in known:
                raise ValueError(f"{column} is not of this stage: the tail has only its start and its own slacks")
            if not {np.shape(factor), np.shape(source)} <= {(), (1,), (count,)}:
                raise ValueError(f"expected one number, or one for each of the {count} stages")
        return expression

    def _constant(self, value: Operand) -> Affine:
        if not (expression := self._own(value)).is_constant:
            raise ValueError("a weight or a bound cannot hold an unknown")
        return expression


def _or(bound: Any, unbounded: float) -> Any:
    return unbounded if bound is None else bound
