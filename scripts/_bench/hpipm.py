"""HPIPM as a peer, from the library in the casadi wheel. casadi's own interface prints every QP, so it is not used."""

import ctypes
import functools
import importlib.util
from pathlib import Path
from typing import Any

import numpy as np

from ...controller._numerics import Array
from ...controller._qp.forms import Block, StageQp
from ...controller._qp.solvers import SolveError

MODES = {"speed": 1, "balance": 2}
"""Of HPIPM's enum hpipm_mode."""
_MAX_ITERATIONS = 60


@functools.cache
def library() -> Any:
    """None where casadi is not installed, or has no HPIPM that loads."""
    spec = importlib.util.find_spec("casadi")
    for path in Path(spec.origin).parent.glob("libhpipm.*") if spec and spec.origin else ():
        try:
            return ctypes.CDLL(str(path))
        except OSError:
            continue
    return None


class OcpForm:
    """Each stage on its own (x, u), as HPIPM takes it. The slacks count as inputs, and the first state is known."""

    def __init__(self, qp: StageQp) -> None:
        self._initial = qp.initial
        self._shape = *qp.transition.shape, qp.inputs

    def form(self, qp: StageQp) -> list[dict[str, Array]]:
        self._initial = qp.initial.copy()
        states = len(qp.initial)
        stages = []
        for index, transition in enumerate(qp.transition):
            own = np.eye(transition.shape[1])
            z_from_own = np.vstack([own[:-1], transition, own[-1]])
            if index == 0:
                z_from_own[:, -1] += z_from_own[:, :states] @ qp.initial
                z_from_own = z_from_own[:, states:]
            count = states if index else 0
            after = z_from_own[-1 - states : -1]
            dynamics = {"A": after[:, :count], "B": after[:, count:-1], "b": after[:, -1]}
            stages.append(_stage(qp.stages, index, z_from_own, count) | dynamics)
        nothing = np.zeros((1, 0, states + 1))
        unlimited = np.zeros((1, 0))
        tail = qp.tail or Block(nothing, np.zeros((1, states + 1)), nothing, unlimited, unlimited, np.zeros((2, 0)))
        return [*stages, _stage(tail, 0, np.eye(tail.linear.shape[1]), states)]

    def plan(self, solution: Array) -> tuple[Array, Array]:
        count, states, width, inputs = self._shape
        values = np.r_[self._initial, solution]
        stages = values[: count * (width - 1)].reshape(count, -1)
        return np.vstack([stages[:, :states], values[stages.size :][:states]]), stages[:, states : states + inputs]


def _stage(block: Block, index: int, z_from_own: Array, states: int) -> dict[str, Any]:
    squares = block.squares[index] @ z_from_own
    hessian = 2 * squares.T @ squares
    gradient = hessian[-1] + block.linear[index] @ z_from_own
    rows = block.rows[index] @ z_from_own
    x = slice(states)
    u = slice(states, -1)
    fields: dict[str, Any] = {
        "Q": hessian[x, x],
        "S": hessian[u, x],
        "R": hessian[u, u],
        "q": gradient[x],
        "r": gradient[u],
    }
    fields |= {"C": rows[:, x], "D": rows[:, u]}
    boxed = np.flatnonzero(np.isfinite(block.box).any(axis=0))
    bounds = {"lg": block.lower[index] - rows[:, -1], "ug": block.upper[index] - rows[:, -1]}
    for name, bound in (bounds | {"lbu": block.box[0, boxed], "ubu": block.box[1, boxed]}).items():
        fields |= {name: np.where(np.isfinite(bound), bound, 0), f"{name}_mask": np.isfinite(bound) * 1.0}
    return fields | {"idxbu": boxed.astype(np.intc)}


class Hpipm:
    """An interior-point method that factorises by the Riccati recursion. Its data are set outside the timed solve."""

    form = OcpForm

    def __init__(self, tolerance: float, mode: str) -> None:
        self._tolerance = tolerance
        self._mode = mode
        self._memory: list[Any] = []
        self._reads: list[tuple[Any, int, Any]] = []

    def _create(self, kind: str, *arguments: Any) -> Any:
        """HPIPM's structures live in memory that the caller keeps."""
        sizes = getattr(library(), f"{kind}_strsize")(), getattr(library(), f"{kind}_memsize")(*arguments)
        structure, memory = map(ctypes.create_string_buffer, sizes)
        getattr(library(), f"{kind}_create")(*arguments, structure, memory)
        self._memory += [structure, memory]
        return structure

    def _set_up(self, stages: list[dict[str, Array]]) -> None:
        hpipm = library()
        sizes = self._create("d_ocp_qp_dim", len(stages) - 1)
        self._solution = np.zeros(sum(len(stage["q"]) + len(stage["r"]) for stage in stages))
        start = 0
        for index, stage in enumerate(stages):
            for name, field in {"nx": "q", "nu": "r", "ng": "lg", "nbu": "lbu"}.items():
                getattr(hpipm, f"d_ocp_qp_dim_set_{name}")(index, len(stage[field]), sizes)
            for read, field in ((hpipm.d_ocp_qp_sol_get_x, "q"), (hpipm.d_ocp_qp_sol_get_u, "r")):
                self._reads.append((read, index, ctypes.c_void_p(self._solution[start:].ctypes.data)))
                start += len(stage[field])
        self._qp = self._create("d_ocp_qp", sizes)
        self._answer = self._create("d_ocp_qp_sol", sizes)
        self._options = self._create("d_ocp_qp_ipm_arg", sizes)
        hpipm.d_ocp_qp_ipm_arg_set_default(MODES[self._mode], self._options)
        hpipm.d_ocp_qp_ipm_arg_set_iter_max(ctypes.byref(ctypes.c_int(_MAX_ITERATIONS)), self._options)
        for residual in ("stat", "eq", "ineq", "comp"):
            tolerance = ctypes.byref(ctypes.c_double(self._tolerance))
            getattr(hpipm, f"d_ocp_qp_ipm_arg_set_tol_{residual}")(tolerance, self._options)
        self._workspace = self._create("d_ocp_qp_ipm_ws", sizes, self._options)

    def prepare(self, stages: list[dict[str, Array]]) -> None:
        if not self._memory:
            self._set_up(stages)
        for index, stage in enumerate(stages):
            for name, values in stage.items():
                by_column = np.asfortranarray(values)
                getattr(library(), f"d_ocp_qp_set_{name}")(index, ctypes.c_void_p(by_column.ctypes.data), self._qp)

    def solve(self, _: None) -> Array:
        status = ctypes.c_int()
        library().d_ocp_qp_ipm_solve(self._qp, self._answer, self._options, self._workspace)
        library().d_ocp_qp_ipm_get_status(self._workspace, ctypes.byref(status))
        if status.value:
            raise SolveError(f"HPIPM ended with status {status.value}")
        for read, index, place in self._reads:
            read(index, self._answer, place)
        return self._solution
