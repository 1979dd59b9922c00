"""The FHOCP as a stage-wise QP, which the solvers take without a modelling layer."""

import functools
import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from .._numerics import Array, compile_kernels
from .._qp.banded import Banded
from .._qp.condensed import Condensed
from .._qp.forms import StageQp
from .._qp.solvers import SOLVERS, SolveError
from .affine import ONE, Affine, ParameterVector
from .assembly import Assembly
from .outputs import output
from .problem import Design, Instance
from .stage import Stage
from .terms import terms_of

MAX_DENSE_STAGES = 50
_REACHED = 1e-4
"""A scaled value this close to its limit has reached it."""


class StageBuilder:
    """Sums the terms' stage forms into one `StageQp`, and writes each instance's numbers into it.

    The QP's state is the FHOCP's, and then `last_power`: the P_g of the stage before.
    """

    def __init__(self, design: Design) -> None:
        self._design = design
        self._qp: StageQp | None = None
        compile_kernels()

    def build(self, instance: Instance) -> StageQp:
        """The QP of this instance. It is overwritten by the next call."""
        qp = self._qp = self._qp or self._assemble(instance)
        qp.initial[:-1] = instance.initial
        qp.initial[-1] = instance.last_power
        values = self._params.gather(instance)
        for assembly in self._assemblies:
            assembly.fill(values)
        return qp

    def _assemble(self, example: Instance) -> StageQp:
        layout = self._design.layout
        self._params = params = ParameterVector(example)
        outputs = functools.partial(output, self._design, params)
        stage = Stage([*layout.states, "last_power"], layout.inputs, self._design.steps, outputs=outputs)
        self._blocks = stage, stage.tail
        self._shares = {}
        """Where each term's squares and linear costs are among each block's."""
        self._limit_owners: list[str] = []
        for term in terms_of(self._design):
            before = [(len(block.squares), len(block.linear)) for block in self._blocks]
            term.stage_form(stage, params)
            self._limit_owners += [term.name] * (len(stage.limits) - len(self._limit_owners))
            self._shares[term.name] = [
                (slice(squares, len(block.squares)), slice(linear, len(block.linear)))
                for block, (squares, linear) in zip(self._blocks, before, strict=True)
            ]

        point = [*map(stage.start, layout.states), *map(stage.input, layout.inputs)]
        transition = params.transition
        next_state = [
            sum((transition[:, row, column] * entry for column, entry in enumerate(point)), transition[:, row, -1])
            for row in range(len(layout.states))
        ]
        stages = Assembly(stage, [*next_state, stage.input("generator_power")])
        tail = Assembly(stage.tail) if stage.tail.boxes else None
        self._assemblies = [stages, tail] if tail else [stages]
        initial = np.zeros(len(layout.states) + 1)
        return StageQp(len(layout.inputs), initial, stages.transition, stages.block, tail and tail.block, stages.caps)

    def costs(self, states: Array, inputs: Array, slacks: list[Array]) -> dict[str, Array]:
        """Each term's cost in each stage of this plan of the last QP. The tail's is counted in the last stage."""
        stage, tail = self._blocks
        points = [
            _point(stage, states[:-1], np.c_[inputs, slacks[0]], states[1:]),
            _point(tail, states[-1:], slacks[-1] if tail.boxes else np.zeros((1, 0)), states[-1:]),
        ]
        params = self._params.values
        costs = {name: np.zeros(len(inputs)) for name in self._shares}
        for name, shares in self._shares.items():
            for block, point, (squares, linear) in zip(self._blocks, points, shares, strict=True):
                cost = sum(block.linear[linear], Affine([])).value(point, params)
                for weight, square in zip(block.weights[squares], block.squares[squares], strict=True):
                    cost += weight.value(point, params) * square.value(point, params) ** 2
                costs[name][-len(block.lengths) :] += cost
        return costs

    def active_limits(self, states: Array, inputs: Array, slacks: list[Array]) -> list[str]:
        """The terms that have a limit which this plan of the last QP reaches in its first half."""
        stage, params = self._blocks[0], self._params.values
        point = _point(stage, states[:-1], np.c_[inputs, slacks[0]], states[1:])
        is_early = np.cumsum(stage.lengths) <= stage.lengths.sum() / 2
        active = []
        for name, limit in zip(self._limit_owners, stage.limits, strict=True):
            value, least, greatest = (side.value(point, params) for side in limit)
            if np.any(is_early & (np.minimum(value - least, greatest - value) < _REACHED)):
                active.append(name)
        return list(dict.fromkeys(active))


def _point(stage: Stage, start: Array, variables: Array, end: Array) -> dict[Hashable, Any]:
    """The values of a stage's unknowns, by column."""
    point: dict[Hashable, Any] = {ONE: 1.0}
    for kind, names, values in (
        ("start", stage.states, start),
        ("variable", stage.boxes, variables),
        ("end", stage.states, end),
    ):
        point |= {(kind, name): column for name, column in zip(names, values.T, strict=True)}
    return point


class StageSolver:
    """Solves stage-wise QPs of one shape with the library that the settings name."""

    def __init__(self, design: Design) -> None:
        # Psi and the terminal penalty make the objective nearly linear, and an active-set method cycles among its ties.
        has_ties = design.settings.model.pitch == "psi" or design.settings.horizon.terminal_constraint
        automatic = "piqp" if has_ties or len(design.steps) > MAX_DENSE_STAGES else "daqp"
        self.name = design.settings.horizon.solver if design.settings.horizon.solver in SOLVERS else automatic
        self._library = SOLVERS[self.name]()
        self._form: Banded | Condensed | None = None

    def solve(self, qp: StageQp) -> tuple[Array, Array]:
        """The optimal states (N + 1, states) and inputs (N, inputs)."""
        if not (_is_finite(qp.transition) and _is_finite(qp.initial) and _is_finite(qp.stages.squares)):
            raise SolveError("the QP is not finite")
        self._form = self._form or self._library.form(qp)
        try:
            solution = self._library.solve(self._form.form(qp))
        except np.linalg.LinAlgError as error:
            raise SolveError(str(error)) from None
        if not _is_finite(solution):
            raise SolveError("the solution is not finite")
        self._last = solution, qp
        return self._form.plan(solution)

    def slacks(self) -> list[Array]:
        """Of the last solution: (stages, slacks) for each of the QP's blocks."""
        assert self._form
        return self._form.slacks(*self._last)


def _is_finite(array: Array) -> bool:
    entries = array.ravel()
    return math.isfinite(entries.dot(entries))  # several times faster than isfinite or sum
