"""CVXPYgen as a peer: C code that it generates from the cvxpy statement."""

import contextlib
import importlib
import importlib.util
import io
import sys
import tempfile
import uuid
from collections.abc import Callable
from typing import Any

from ...controller._fhocp.problem import Design, Instance
from ...controller._fhocp.statement import Statement
from ...controller._numerics import Array

TOLERANCE_KEYS = {"OSQP": ("eps_abs", "eps_rel"), "QOCO": ("abstol", "reltol")}
"""For each solver that it is tried with: the absolute and the relative tolerance."""


def is_installed() -> bool:
    return importlib.util.find_spec("cvxpygen") is not None


def generate(design: Design, example: Instance, solver: str) -> Callable[..., tuple[float, Array, Array]] | None:
    """Builds a solver, or returns None if the build fails, as it does without a C++ compiler.

    The solver takes an instance and options. It returns the seconds in generated code, the states and the inputs.
    """
    statement = Statement(design, example)
    statement.set(example)
    problem: Any = statement.problem
    name = f"fhocp_{uuid.uuid4().hex[:8]}"
    paths = list(sys.path)
    # It builds in the working folder, adds that to the import path, and talks on standard output.
    scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    with scratch as folder, contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()):
        try:
            importlib.import_module("cvxpygen.cpg").generate_code(problem, code_dir=name, solver=solver, prefix=name)
            generated = importlib.import_module(f"{name}.cpg_solver").cpg_solve
        except ImportError:
            return None
        finally:
            sys.path[:] = paths

    def solve(instance: Instance, **options: Any) -> tuple[float, Any, Any]:
        statement.set(instance)
        generated(problem, **options)
        return problem.solver_stats.solve_time, statement.states.value, statement.inputs.value

    return solve
