"""The QP libraries, called directly. Each keeps its workspace from one solve to the next."""

from typing import Any

import daqp
import numpy as np
import piqp
from scipy import sparse

from .arrays import Array
from .forms import Banded, Condensed, Qp
from .problem import Design
from .stages import StageQp

MAX_DENSE_STAGES = 50


class SolveError(RuntimeError):
    """The solver did not reach an optimum."""


class Daqp:
    """A dual active-set method on the condensed form, warm-started from the last active set."""

    form = Condensed

    def __init__(self, tolerance: float = 1e-6) -> None:
        self._tolerance = tolerance
        self._model: Any = None

    def solve(self, qp: Qp) -> Array:
        upper = np.minimum(np.concatenate([qp.box[1], qp.upper]), 1e30)
        lower = np.maximum(np.concatenate([qp.box[0], qp.lower]), -1e30)
        data = qp.gradient, qp.rows, upper, lower
        if self._model is not None and self._model.update(None, *data) >= 0:  # the Hessian is always the identity
            solution, _, flag, _ = self._model.solve()
            if flag > 0:
                return solution
        # The old active set can be singular for the new matrices, so a failure earns one cold try.
        model, self._model = daqp.Model(), None  # pyright: ignore[reportAttributeAccessIssue]
        model.settings = {"primal_tol": self._tolerance}
        flag, _ = model.setup(qp.hessian, *data)
        if flag >= 0:
            solution, _, flag, _ = model.solve()
            if flag > 0:
                self._model = model
                return solution
        raise SolveError(f"DAQP ended with flag {flag}")


class Piqp:
    """An interior-point method on the banded form."""

    form = Banded

    def __init__(self, tolerance: float = 1e-6, factorisation: str = "sparse_ldlt_cond") -> None:
        self._tolerance, self._factorisation = tolerance, factorisation
        self._solver: Any = None
        self._pattern: tuple[int, ...] = ()

    def solve(self, qp: Qp) -> Array:
        data = qp.hessian, qp.gradient, qp.equalities, qp.constants, qp.rows, qp.lower, qp.upper, *qp.box
        if _pattern(qp) == self._pattern:
            self._solver.update(*data)
        else:
            self._solver, self._pattern = self._set_up(data, careful=False), _pattern(qp)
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
        settings.eps_abs, settings.eps_duality_gap_abs = self._tolerance, 10 * self._tolerance
        settings.preconditioner_scale_cost = settings.iterative_refinement_always_enabled = careful
        # The FHOCP is always feasible, and at their defaults these tests raise false alarms.
        settings.infeasibility_threshold, settings.eps_primal_inf, settings.eps_dual_inf = 1e9, 1e-14, 1e-14
        settings.max_iter = 250 if careful else 60
        solver.setup(*data)
        return solver


class Osqp:
    """ADMM on the banded form, warm-started from the last solution."""

    form = Banded

    def __init__(self, tolerance: float = 1e-6, max_iterations: int = 100_000) -> None:
        self._options = {"eps_abs": tolerance, "eps_rel": tolerance / 10, "max_iter": max_iterations}
        self._solver: Any = None
        self._pattern: tuple[int, ...] = ()

    def solve(self, qp: Qp) -> Array:
        import osqp  # slow to import, and not the default

        box_rows, box = qp.box_rows()
        lower = np.concatenate([qp.constants, qp.lower, box[0]])
        upper = np.concatenate([qp.constants, qp.upper, box[1]])
        values = np.concatenate([qp.equalities.data, qp.rows.data, box_rows.data])
        if _pattern(qp) == self._pattern:
            self._solver.update(Px=qp.hessian.data, Ax=values[self._order], q=qp.gradient, l=lower, u=upper)
        else:
            parts = [qp.equalities.copy(), qp.rows.copy(), box_rows]
            first = 1
            for part in parts:  # numbering the entries shows where each lands in the stacked matrix
                part.data, first = np.arange(first, first + part.nnz, dtype=float), first + part.nnz
            stacked: Any = sparse.vstack(parts, format="csc")
            stacked.sort_indices()
            self._order = stacked.data.astype(int) - 1
            stacked.data = values[self._order]
            self._solver, self._pattern = osqp.OSQP(), _pattern(qp)
            self._solver.setup(qp.hessian, qp.gradient, stacked, lower, upper, verbose=False, **self._options)
        result = self._solver.solve(raise_error=False)
        if result.info.status != "solved":
            self._pattern = ()
            raise SolveError(f"OSQP ended with: {result.info.status}")
        return result.x


def _pattern(qp: Qp) -> tuple[int, ...]:
    return qp.hessian.nnz, qp.equalities.nnz, qp.rows.nnz


SOLVERS = {"daqp": Daqp, "piqp": Piqp, "osqp": Osqp}


class StageSolver:
    """Solves stage-wise QPs of one shape with the library that the settings name."""

    def __init__(self, design: Design) -> None:
        # With Psi the objective is nearly linear, and an active-set method cycles among its many ties.
        automatic = "piqp" if design.psi or len(design.steps) > MAX_DENSE_STAGES else "daqp"
        self.name = automatic if design.settings.horizon.solver == "auto" else design.settings.horizon.solver
        self._library = SOLVERS[self.name]()
        self._form: Banded | Condensed | None = None

    def solve(self, qp: StageQp) -> tuple[Array, Array]:
        """The optimal states and inputs, a row for each stage."""
        if not np.isfinite(qp.transition.sum() + qp.initial.sum() + qp.stages.squares.sum()):
            raise SolveError("the QP is not finite")
        self._form = self._form or self._library.form(qp)
        try:
            solution = self._library.solve(self._form.form(qp))
        except np.linalg.LinAlgError as error:
            raise SolveError(str(error)) from None
        if not np.isfinite(solution.sum()):
            raise SolveError("the solution is not finite")
        return self._form.plan(solution)
