"""The solvers that the benchmark compares, each with the settings worth trying."""

import functools
import importlib
import importlib.util
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from ...controller._numerics import Array
from ...controller._qp.banded import Banded
from ...controller._qp.forms import Qp
from ...controller._qp.solvers import Daqp, Osqp, Piqp, SolveError
from . import hpipm

TOLERANCES = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6)


def _inequalities(qp: Qp) -> tuple[Any, Array, Array]:
    box_rows, box = qp.box_rows()
    rows = sparse.vstack([qp.rows, box_rows], format="csr")
    return rows, np.r_[qp.lower, box[0]], np.r_[qp.upper, box[1]]


class Clarabel:
    """Its conic form is built outside the timed solve, and its workspace is kept."""

    form = Banded

    def __init__(self, tolerance: float) -> None:
        self._library: Any = importlib.import_module("clarabel")
        self._settings, self._solver, self._pattern = self._library.DefaultSettings(), None, ()
        self._settings.verbose = self._settings.presolve_enable = False
        self._settings.tol_feas = self._settings.tol_gap_abs = tolerance
        self._settings.tol_gap_rel = tolerance / 1000

    def prepare(self, qp: Qp) -> Any:
        rows, lower, upper = _inequalities(qp)
        above, below = np.isfinite(upper), np.isfinite(lower)
        matrix: Any = sparse.vstack([qp.equalities, rows[above], -rows[below]], format="csc")
        cones = [self._library.ZeroConeT(len(qp.constants)), self._library.NonnegativeConeT(above.sum() + below.sum())]
        return qp.hessian, qp.gradient, matrix, np.r_[qp.constants, upper[above], -lower[below]], cones

    def solve(self, data: Any) -> Array:
        hessian, gradient, matrix, bounds, _ = data
        if self._solver and self._pattern == (hessian.nnz, matrix.nnz):
            self._solver.update(P=hessian.data, q=gradient, A=matrix.data, b=bounds)
        else:
            self._solver, self._pattern = self._library.DefaultSolver(*data, self._settings), (hessian.nnz, matrix.nnz)
        result = self._solver.solve()
        if "Solved" not in str(result.status):
            raise SolveError(f"Clarabel ended with {result.status}")
        return np.array(result.x)


class Proxqp:
    """The sparse back end, warm-started from its last result."""

    form = Banded

    def __init__(self, tolerance: float) -> None:
        self._library: Any = importlib.import_module("proxsuite").proxqp
        self._tolerance, self._solver, self._pattern = tolerance, None, ()

    def prepare(self, qp: Qp) -> Any:
        rows, lower, upper = _inequalities(qp)
        hessian = sparse.csc_matrix(qp.hessian + sparse.triu(qp.hessian, 1).T)
        return hessian, qp.gradient, qp.equalities, qp.constants, rows.tocsc(), lower.clip(-1e20), upper.clip(max=1e20)

    def solve(self, data: Any) -> Array:
        pattern = data[0].nnz, data[2].nnz, data[4].nnz
        if self._solver and self._pattern == pattern:
            self._solver.settings.initial_guess = self._library.InitialGuess.WARM_START_WITH_PREVIOUS_RESULT
            self._solver.update(*data)
        else:
            self._solver, self._pattern = self._library.sparse.QP(len(data[1]), len(data[3]), len(data[5])), pattern
            settings = self._solver.settings
            settings.eps_abs, settings.max_iter, settings.max_iter_in = self._tolerance, 30, 30
            self._solver.init(*data)
        self._solver.solve()
        if self._solver.results.info.status != self._library.QPSolverOutput.PROXQP_SOLVED:
            raise SolveError(f"ProxQP ended with {self._solver.results.info.status.name}")
        return self._solver.results.x.copy()


def candidates() -> dict[str, list[list[tuple[str, Callable[[], Any]]]]]:
    """For each solver, ladders of named settings from loose to tight. The first accurate rung is a ladder's best."""

    def ladder(library: Callable[..., Any], note: str = "", **options: Any) -> list[tuple[str, Callable[[], Any]]]:
        return [
            (f"{tolerance:g} {note}".strip(), functools.partial(library, tolerance, **options))
            for tolerance in TOLERANCES
        ]

    kinds = ("sparse_ldlt", "sparse_ldlt_cond", "sparse_multistage")
    found = {
        "PIQP": [ladder(Piqp, kind, factorisation=kind) for kind in kinds],
        "OSQP": [ladder(Osqp, max_iterations=20_000)],
        "Clarabel": [ladder(Clarabel)],
        "DAQP": [ladder(Daqp)[2:]],
    }
    if importlib.util.find_spec("proxsuite"):
        found["ProxQP"] = [ladder(Proxqp)]
    if hpipm.library():
        found["HPIPM"] = [ladder(hpipm.Hpipm, mode, mode=mode) for mode in hpipm.MODES]
    return found
