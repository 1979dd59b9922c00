"""The FHOCP as a stage-wise QP, which the solvers take without a modelling layer."""

import math

import numpy as np

from .._numerics.arrays import Array
from .._numerics.compiled import compile_kernels
from .._qp.banded import Banded
from .._qp.condensed import Condensed
from .._qp.forms import StageQp
from .._qp.solvers import SOLVERS, SolveError
from .affine import Parameters
from .problem import Design, Instance
from .stage import Assembly, Stage
from .terms import terms_of

MAX_DENSE_STAGES = 50


class StageBuilder:
    """Sums the terms' stage forms into one `StageQp`, and writes each instance's numbers into it.

    The QP's state is the FHOCP's, and then `last_power`: the P_g of the stage before.
    """

    def __init__(self, design: Design, cuts: int = 0) -> None:
        """`cuts` is not needed, since every size follows from the first instance."""
        self._design = design
        self._qp: StageQp | None = None
        compile_kernels()

    def build(self, instance: Instance) -> StageQp:
        """The QP of this instance. It is overwritten by the next call."""
        qp = self._qp = self._qp or self._assemble(instance)
        qp.initial[:-1] = instance.initial
        qp.initial[-1] = instance.last_power
        values = self._given.gather(instance)
        for assembly in self._assemblies:
            assembly.fill(values)
        return qp

    def _assemble(self, example: Instance) -> StageQp:
        layout = self._design.layout
        self._given = given = Parameters(example)
        stage = Stage([*layout.states, "last_power"], layout.inputs, self._design.steps)
        for term in terms_of(self._design):
            term.stage_form(stage, given)

        point = [*map(stage.start, layout.states), *map(stage.input, layout.inputs)]
        transition = given.transition
        next_state = [
            sum((transition[:, row, column] * entry for column, entry in enumerate(point)), transition[:, row, -1])
            for row in range(len(layout.states))
        ]
        stages = Assembly(stage, [*next_state, stage.input("generator_power")])
        tail = Assembly(stage._tail) if stage._tail else None
        self._assemblies = [stages, tail] if tail else [stages]
        initial = np.zeros(len(layout.states) + 1)
        return StageQp(len(layout.inputs), initial, stages.transition, stages.block, tail.block if tail else None)


class StageSolver:
    """Solves stage-wise QPs of one shape with the library that the settings name."""

    def __init__(self, design: Design) -> None:
        # Psi and the terminal penalty make the objective nearly linear, and an active-set method cycles among its ties.
        has_ties = design.psi or design.settings.horizon.terminal_constraint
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
        return self._form.plan(solution)


def _is_finite(array: Array) -> bool:
    entries = array.ravel()
    return math.isfinite(entries.dot(entries))  # several times faster than isfinite or sum
