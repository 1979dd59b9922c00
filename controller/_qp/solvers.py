"""The QP libraries, called directly. Each keeps its workspace from one solve to the next."""

import importlib
from typing import Any

import daqp
import numpy as np
import piqp
from scipy import sparse

from .._numerics import Array, Matrix, kernel
from .banded import Banded
from .condensed import Condensed
from .forms import Qp

UNBOUNDED = 1e30
"""DAQP's infinity."""
_NEVER_INFEASIBLE = 1e-14
"""The FHOCP is always feasible, and at their defaults the solvers' tests for that raise false alarms."""


class SolveError(RuntimeError):
    """The solver did not reach an optimum."""


class Daqp:
    """A dual active-set method on the condensed form, warm-started from the last active set."""

    form = Condensed

    def __init__(self, tolerance: float = 1e-6) -> None:
        self._tolerance = tolerance
        self._model: Any = None

    def solve(self, qp: Qp) -> Array:
        upper, lower = _daqp_bounds(*map(np.ascontiguousarray, (qp.box, qp.lower, qp.upper)))
        data = qp.gradient, qp.rows, upper, lower
        if self._model is not None and self._model.update(None, *data) >= 0:  # the Hessian is always the identity
            solution, _, flag, _ = self._model.solve()
            if flag > 0:
                return solution
        # The old active set can be singular for the new matrices, so a failure earns one cold try.
        self._model = None
        model = daqp.Model()  # pyright: ignore[reportAttributeAccessIssue]
        model.settings = {"primal_tol": self._tolerance}
        flag, _ = model.setup(qp.hessian, *data)
        if flag >= 0:
            solution, _, flag, _ = model.solve()
            if flag > 0:
                self._model = model
                return solution
        raise SolveError(f"DAQP ended with flag {flag}")


@kernel
def _daqp_bounds(box: Matrix, lower: Array, upper: Array) -> tuple[Array, Array]:
    """The upper and the lower bounds, each with the box's before the rows'."""
    boxed = box.shape[1]
    highest = np.empty(boxed + len(upper))
    lowest = np.empty(boxed + len(upper))
    for index in range(len(highest)):
        highest[index] = min(box[1, index] if index < boxed else upper[index - boxed], UNBOUNDED)
        lowest[index] = max(box[0, index] if index < boxed else lower[index - boxed], -UNBOUNDED)
    return highest, lowest


class Piqp:
    """An interior-point method on the banded form."""

    form = Banded

    def __init__(self, tolerance: float = 1e-6, factorisation: str = "sparse_ldlt_cond") -> None:
        self._tolerance = tolerance
        self._factorisation = factorisation
        self._solver: Any = None
        self._pattern: tuple[int, ...] = ()

    def solve(self, qp: Qp) -> Array:
        data = qp.hessian, qp.gradient, qp.equalities, qp.constants, qp.rows, qp.lower, qp.upper, *qp.box
        if _pattern(qp) == self._pattern:
            self._solver.update(*data)
        else:
            self._solver = self._set_up(data, careful=False)
            self._pattern = _pattern(qp)
        solver = self._solver
        if solver.solve() != piqp.PIQP_SOLVED:
            solver = self._set_up(data, careful=True)
            if (status := solver.solve()) != piqp.PIQP_SOLVED:
                raise SolveError(f"PIQP ended with {status.name}")
        return solver.result.x

    def _set_up(self, data: tuple[Any, ...], careful: bool) -> Any:
        """The exact penalties make the last steps ill-conditioned. A careful solve refines them, at twice the cost."""
        solver: Any = piqp.SparseSolver()
        settings = solver.settings
        settings.kkt_solver = getattr(piqp.KKTSolver, self._factorisation)
        settings.eps_abs = self._tolerance
        settings.eps_duality_gap_abs = 10 * self._tolerance
        settings.preconditioner_scale_cost = settings.iterative_refinement_always_enabled = careful
        settings.infeasibility_threshold = 1e9
        settings.eps_primal_inf = settings.eps_dual_inf = _NEVER_INFEASIBLE
        settings.max_iter = 250 if careful else 60
        solver.setup(*data)
        return solver


class Osqp:
    """ADMM on the banded form, warm-started from the last solution.

    OSQP's own equilibration is off. The FHOCP is already scaled, and OSQP would divide the cost by its largest
    weight, an exact penalty of 1000, after which the economic terms take thousands of iterations to settle.
    """

    form = Banded
    _DYNAMICS_SCALE = 10.0
    """Multiplies the equalities' rows, which makes ADMM hold the model far more firmly than the limits."""

    def __init__(self, tolerance: float = 1e-5, max_iterations: int = 20_000) -> None:
        self._options = {
            "eps_abs": tolerance,
            "eps_rel": tolerance / 30,
            "max_iter": max_iterations,
            "scaling": 0,
            "check_dualgap": False,  # a nearly linear objective closes its gap long after the first move has settled
            "eps_prim_inf": _NEVER_INFEASIBLE,
            "eps_dual_inf": _NEVER_INFEASIBLE,
        }
        self._solver: Any = None
        self._pattern: tuple[int, ...] = ()
        self._osqp: Any = importlib.import_module("osqp")  # slow to import, and not the default

    def solve(self, qp: Qp) -> Array:
        box_rows, box = qp.box_rows()
        constants = self._DYNAMICS_SCALE * qp.constants
        lower = np.concatenate([constants, qp.lower, box[0]])
        upper = np.concatenate([constants, qp.upper, box[1]])
        values = np.concatenate([self._DYNAMICS_SCALE * qp.equalities.data, qp.rows.data, box_rows.data])
        if _pattern(qp) == self._pattern:
            self._solver.update(Px=qp.hessian.data, Ax=values[self._order], q=qp.gradient, l=lower, u=upper)
        else:
            stacked = self._stack([qp.equalities.copy(), qp.rows.copy(), box_rows])
            stacked.data = values[self._order]
            self._pattern = ()
            self._solver = self._osqp.OSQP()
            self._solver.setup(qp.hessian, qp.gradient, stacked, lower, upper, verbose=False, **self._options)
            self._pattern = _pattern(qp)
        result = self._solver.solve(raise_error=False)
        if not result.info.status.startswith("solved"):  # "solved inaccurate" is within ten times the tolerance
            self._pattern = ()
            raise SolveError(f"OSQP ended with: {result.info.status}")
        return result.x

    def _stack(self, parts: list[Any]) -> Any:
        """Numbering the parts' entries shows where each lands in the stacked matrix."""
        first = 1
        for part in parts:
            part.data = np.arange(first, first + part.nnz, dtype=float)
            first += part.nnz
        stacked: Any = sparse.vstack(parts, format="csc")
        stacked.sort_indices()
        self._order = stacked.data.astype(int) - 1
        return stacked


def _pattern(qp: Qp) -> tuple[int, ...]:
    return qp.hessian.nnz, qp.equalities.nnz, qp.rows.nnz


SOLVERS = {"daqp": Daqp, "piqp": Piqp, "osqp": Osqp}
