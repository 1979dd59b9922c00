"""`horizon.solver: cvxpy`: the readable statement itself, solved in the loop."""

import functools
import warnings
from dataclasses import dataclass, field, fields

import cvxpy as cp
import numpy as np

from .._numerics import Array
from .._qp.solvers import SolveError
from .problem import Design, Instance
from .statement import Statement

_SOLVER = "CLARABEL"
"""It comes with cvxpy, and also takes the cones that an edited statement may have."""


@dataclass(frozen=True)
class _Problem:
    """Equal for two designs that differ only by the single precision of DISCON's time step."""

    key: str
    design: Design = field(compare=False)
    example: Instance = field(compare=False)


@functools.lru_cache(maxsize=1)
def _compiled(problem: _Problem) -> Statement:
    """A service builds a controller before it is ready, so the one for a run does not keep the bridge waiting."""
    statement = Statement(problem.design, problem.example)
    statement.set(problem.example)
    statement.problem.get_problem_data(_SOLVER)
    return statement


class CvxpySolver:
    name = "cvxpy"

    def __init__(self, design: Design, example: Instance) -> None:
        fixed = {entry.name: getattr(design, entry.name) for entry in fields(design)}
        fixed |= {"layout": design.layout.coordinates, "velocities": design.velocities.tolist()}
        fixed["steps"] = [f"{step:.5g}" for step in design.steps]
        fixed["model"] = design.model and design.model.turbine
        fixed["terms"] = [entry.digest() for entry in design.settings.terms]
        self._statement = _compiled(_Problem(repr((fixed, list(vars(example)))), design, example))
        self._power = design.layout.input_index("generator_power")

    def solve(self, instance: Instance) -> tuple[Array, Array]:
        """As `StageSolver.solve`, whose states end in the P_g of the stage before."""
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Solution may be inaccurate")
                states, inputs = self._statement.solve(instance, solver=_SOLVER)
        except cp.SolverError as error:
            raise SolveError(str(error)) from None
        return np.c_[states, np.r_[instance.last_power, inputs[:, self._power]]], inputs

    def costs(self) -> dict[str, Array]:
        """Each term's cost in each stage of the last solution."""
        return {name: cost.value for name, cost in self._statement.costs.items()}
