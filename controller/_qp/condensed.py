"""A stage-wise QP in the dense form, from which the states are eliminated."""

import numpy as np
from numpy import ascontiguousarray as contiguous

from .._numerics import Array, Matrix, Stack, compile_kernels, kernel
from .forms import Block, Qp, StageQp

CURVATURE_FLOOR = 1e-7
"""The curvature added in each input, and in a slack that has none, since DAQP needs the Hessian definite."""


class Condensed:
    """The unknowns are the departures v from the plan that would be best without limits, and then the slacks.

    That plan is a linear-quadratic regulator's, so each input is u = G (x, earlier inputs, 1) + v / sqrt(d), and the
    cost is |v|^2 / 2 plus a constant. With the slacks scaled likewise, the solver's Hessian is the identity. Its rows
    are the stages' limits, the tail's, and then the inputs' box. It suits few stages, since those rows are dense.
    """

    def __init__(self, qp: StageQp) -> None:
        compile_kernels()
        count, states, _ = qp.transition.shape
        self._states = states
        self._size = size = count * qp.inputs
        self._shapes = _shapes(qp)
        self._gains = np.zeros((count, qp.inputs, states + qp.inputs + 1))
        self._response = np.zeros((count + 1, states + qp.inputs, 1 + size))
        """Each stage's state and inputs, as rows on (1, v)."""

        width = qp.stages.rows.shape[2]
        self._input_rows = np.tile(np.eye(qp.inputs, width, states), (count, 1, 1))
        self._input_lower, self._input_upper = (np.tile(side[: qp.inputs], (count, 1)) for side in qp.stages.box)
        self._stage_limits = qp.stages.lower.size
        self._limits = sum(block.lower.size for block in qp.blocks)
        unknowns = sum(len(block.linear) * block.box.shape[1] for block in qp.blocks)
        lower, upper = np.zeros((2, self._limits + size))
        box = np.repeat([[-np.inf], [np.inf]], unknowns, axis=1)
        self._qp = Qp(np.eye(unknowns), np.zeros(unknowns), np.zeros((len(lower), unknowns)), lower, upper, box)

    def form(self, qp: StageQp) -> Qp:
        """It is overwritten by the next call."""
        if _shapes(qp) != self._shapes:
            raise ValueError("this QP has another shape than the first")
        stages = qp.stages
        transition = contiguous(qp.transition)
        if not _regulator(transition, contiguous(stages.squares), contiguous(stages.linear), self._gains):
            raise np.linalg.LinAlgError("the condensed Hessian is not positive definite")
        _respond(contiguous(qp.initial), transition, self._gains, self._response)

        self._add_limits(stages.rows, stages.lower, stages.upper, 0)
        self._add_limits(
            self._input_rows, self._input_lower, self._input_upper if qp.caps is None else qp.caps, self._limits
        )
        column = self._add_slacks(stages, qp.inputs, 0, self._size)
        if qp.tail:
            rows = np.zeros((*qp.tail.lower.shape, stages.rows.shape[2]))
            rows[:, :, -1 - self._states : -1] = qp.tail.rows[:, :, : self._states]  # as the last stage's next state
            rows[:, :, -1] = qp.tail.rows[:, :, -1]
            self._add_limits(rows, qp.tail.lower, qp.tail.upper, self._stage_limits)
            self._add_slacks(qp.tail, 0, self._stage_limits, column)
        return self._qp

    def _add_limits(self, rows: Array, lower: Array, upper: Array, row: int) -> None:
        dense = self._qp
        limits = contiguous(rows), contiguous(lower), contiguous(upper)
        _substitute(*limits, self._response, self._states, dense.rows, dense.lower, dense.upper, row)

    def _add_slacks(self, block: Block, inputs: int, row: int, column: int) -> int:
        dense = self._qp
        arrays = contiguous(block.squares), contiguous(block.linear), contiguous(block.rows), contiguous(block.box)
        return _scale_slacks(*arrays, self._states, inputs, dense.gradient, dense.rows, dense.box, row, column)

    def plan(self, solution: Array) -> tuple[Array, Array]:
        """The states (stages + 1, states) and the inputs (stages, inputs)."""
        if len(solution) < self._size:
            raise ValueError("this is not a solution of the last form")
        return _evaluate(self._response, self._states, contiguous(solution))

    def slacks(self, solution: Array, qp: StageQp) -> list[Array]:
        """(stages, slacks) for each block."""
        found, first = [], self._size
        for block, inputs in zip(qp.blocks, (qp.inputs, 0), strict=False):
            own = block.squares[:, :, self._states + inputs : self._states + block.box.shape[1]]
            curvature = 2 * (own**2).sum(axis=1)
            curvature[curvature == 0] = CURVATURE_FLOOR
            found.append(solution[first : first + curvature.size].reshape(curvature.shape) / np.sqrt(curvature))
            first += curvature.size
        return found


def _shapes(qp: StageQp) -> tuple[object, ...]:
    tail = qp.tail and qp.tail.rows.shape
    return qp.inputs, qp.transition.shape, qp.stages.squares.shape, qp.stages.rows.shape, tail


@kernel
def _regulator(transition: Stack, squares: Stack, linear: Matrix, gains: Stack) -> bool:
    """The Riccati recursion, on y = (state, inputs, 1). Returns whether every pivot d was positive.

    From the last stage back, M is the Hessian in y of the stage's cost and of all that follows. Each input in turn is
    then eliminated, with d = M_uu, G = -M_u / d and M -= M_u^T M_u / d. Its row of `gains` (stages, inputs, y) gets
    G, and 1 / sqrt(d) in the input's own place.
    """
    count, states, _ = transition.shape
    size = gains.shape[2]
    one = size - 1
    hessian = np.zeros((size, size))
    step = np.zeros((size, size))  # y of the next stage, with its inputs at zero, from this stage's y
    step[one, one] = 1
    carried = np.empty((size, size))
    row = np.empty(size)
    linear_rows = linear.reshape((count, 1, -1))
    for stage in range(count - 1, -1, -1):
        for state in range(states):
            for column in range(one):
                step[state, column] = transition[stage, state, column]
            step[state, one] = transition[stage, state, -1]
        _transposed_product(step, hessian, carried)
        _transposed_product(step, carried.T, hessian)

        for square in range(squares.shape[1]):
            _on_y(squares, stage, square, step, states, row)
            for i in range(size):
                if row[i] != 0:
                    for j in range(size):
                        hessian[i, j] += 2 * row[i] * row[j]
        _on_y(linear_rows, stage, 0, step, states, row)
        for i in range(size):
            hessian[i, one] += row[i]
            hessian[one, i] += row[i]

        for entry in range(one - 1, states - 1, -1):
            pivot = hessian[entry, entry] + CURVATURE_FLOOR
            if not pivot > 0:
                return False
            for i in range(size):
                row[i] = hessian[entry, i]
                hessian[entry, i] = hessian[i, entry] = 0
            row[entry] = 0
            for i in range(size):
                gains[stage, entry - states, i] = -row[i] / pivot
                for j in range(size):
                    hessian[i, j] -= row[i] * row[j] * (1 / pivot)
            gains[stage, entry - states, entry] = 1 / np.sqrt(pivot)
    return True


def _transposed_product(sparse: Matrix, dense: Matrix, out: Matrix) -> None:
    """out = sparse^T dense."""
    size = len(out)
    for i in range(size):
        for j in range(size):
            out[i, j] = 0
        for inner in range(size):
            factor = sparse[inner, i]
            if factor != 0:
                for j in range(size):
                    out[i, j] += factor * dense[inner, j]


def _on_y(rows: Stack, stage: int, row: int, step: Matrix, states: int, out: Array) -> None:
    """A row on z = (state, variables, next state, 1) as one on y. The slacks are left out."""
    for column in range(len(out) - 1):
        out[column] = rows[stage, row, column]
    out[-1] = rows[stage, row, -1]
    for state in range(states):
        factor = rows[stage, row, rows.shape[2] - 1 - states + state]
        if factor != 0:
            for column in range(len(out)):
                out[column] += factor * step[state, column]


@kernel
def _respond(initial: Array, transition: Stack, gains: Stack, response: Stack) -> None:
    """Runs the regulator and x+ = A x + B u + c, paper (28b), forward, with each value as a row on (1, v)."""
    count, states, _ = transition.shape
    inputs = gains.shape[1]
    total = np.zeros(response.shape[2])
    for state in range(states):
        response[0, state, 0] = initial[state]
    for stage in range(count):
        reach = 1 + (stage + 1) * inputs  # later departures have no effect yet
        for entry in range(inputs):
            total[0] = gains[stage, entry, -1]
            total[reach - inputs + entry] = gains[stage, entry, states + entry]
            for known in range(states + entry):
                _add(gains[stage, entry, known], response, stage, known, reach, total)
            _move(total, reach, response, stage, states + entry)
        for state in range(states):
            total[0] = transition[stage, state, -1]
            for known in range(states + inputs):
                _add(transition[stage, state, known], response, stage, known, reach, total)
            _move(total, reach, response, stage + 1, state)


def _add(factor: float, response: Stack, stage: int, row: int, reach: int, total: Array) -> None:
    if factor != 0:
        for column in range(reach):
            total[column] += factor * response[stage, row, column]


def _move(total: Array, reach: int, response: Stack, stage: int, row: int) -> None:
    for column in range(reach):
        response[stage, row, column] = total[column]
        total[column] = 0


@kernel
def _substitute(
    rows: Stack,
    lower: Matrix,
    upper: Matrix,
    response: Stack,
    states: int,
    dense_rows: Matrix,
    dense_lower: Array,
    dense_upper: Array,
    at: int,
) -> None:
    """Turns the limits on z of the horizon's last len(rows) stages into limits on v, from the dense row `at` on."""
    count, height, width = rows.shape
    inputs = response.shape[1] - states
    on_v = np.zeros(response.shape[2])
    for block in range(count):
        stage = len(response) - 1 - count + block
        reach = 1 + (stage + 1) * inputs
        for row in range(height):
            on_v[0] = rows[block, row, -1]
            for known in range(states + inputs):
                _add(rows[block, row, known], response, stage, known, reach, on_v)
            for state in range(states):
                _add(rows[block, row, width - 1 - states + state], response, stage + 1, state, reach, on_v)
            for column in range(reach - 1):
                dense_rows[at, column] = on_v[column + 1]
                on_v[column + 1] = 0
            dense_lower[at] = lower[block, row] - on_v[0]
            dense_upper[at] = upper[block, row] - on_v[0]
            at += 1


@kernel
def _scale_slacks(
    squares: Stack,
    linear: Matrix,
    rows: Stack,
    box: Matrix,
    states: int,
    inputs: int,
    gradient: Array,
    dense_rows: Matrix,
    dense_box: Matrix,
    first_row: int,
    column: int,
) -> int:
    """A slack s with the cost q s^2 + c s becomes the unknown s sqrt(2 q). Returns the next free column."""
    count, height, _ = rows.shape
    for stage in range(count):
        for slack in range(inputs, box.shape[1]):
            curvature = 0.0
            for square in range(squares.shape[1]):
                curvature += 2 * squares[stage, square, states + slack] ** 2
            scale = 1 / np.sqrt(curvature or CURVATURE_FLOOR)
            gradient[column] = linear[stage, states + slack] * scale
            for row in range(height):
                dense_rows[first_row + stage * height + row, column] = rows[stage, row, states + slack] * scale
            dense_box[0, column] = box[0, slack] / scale
            dense_box[1, column] = box[1, slack] / scale
            column += 1
    return column


@kernel
def _evaluate(response: Stack, states: int, solution: Array) -> tuple[Matrix, Matrix]:
    edges, height, width = response.shape
    inputs = height - states
    state_values = np.empty((edges, states))
    input_values = np.empty((edges - 1, inputs))
    for stage in range(edges):
        for row in range(height if stage < edges - 1 else states):
            value = response[stage, row, 0]
            for column in range(1, min(1 + (stage + 1) * inputs, width)):
                value += response[stage, row, column] * solution[column - 1]
            if row < states:
                state_values[stage, row] = value
            else:
                input_values[stage, row - states] = value
    return state_values, input_values
