"""A stage-wise QP in the two forms that solver libraries take: condensed and dense, or banded and sparse."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dpotrf, dtrtri  # pyright: ignore[reportAttributeAccessIssue]

from .arrays import Array
from .stages import Block, StageQp

CURVATURE_FLOOR = 1e-7
"""Added to the condensed Hessian, since a dual active-set method needs it definite."""


@dataclass
class Qp:
    """Minimise x'Hx/2 + g'x, with lower <= Ax <= upper, x within its box and, if sparse, Ex = e."""

    hessian: Any
    gradient: Array
    rows: Any
    lower: Array
    upper: Array
    box: Array
    equalities: Any = None
    constants: Any = None

    def box_rows(self) -> tuple[Any, Array]:
        """The box as sparse rows and their limits, for solvers that take no bounds."""
        boxed = np.flatnonzero(np.isfinite(self.box).any(axis=0))
        entries = np.ones(len(boxed)), boxed, np.arange(len(boxed) + 1)
        return sparse.csr_matrix(entries, shape=(len(boxed), len(self.gradient))), self.box[:, boxed]


def _blocks(qp: StageQp) -> list[Block]:
    return [qp.stages, qp.tail] if qp.tail else [qp.stages]


class Condensed:
    """The states are eliminated, and the unknowns scaled so that the Hessian is the identity.

    Work grows with the cube of the stages, but is least when they are few. The slacks stay out of every matrix
    product, and BLAS does the scaling several times faster than the solver's own set-up would.
    """

    def __init__(self, qp: StageQp) -> None:
        count, states, width = qp.transition.shape
        inputs, blocks = qp.inputs, _blocks(qp)
        self._states, self._size = states, count * inputs
        # Entry k maps (all inputs, 1) to (state k, inputs k, 1).
        self._map = np.zeros((count + 1, states + inputs + 1, self._size + 1))
        self._map[:-1, states:-1, :-1] = np.eye(self._size).reshape(count, inputs, -1)
        self._map[:, -1, -1] = 1
        self._steps = list(zip(self._map[:-1], self._map[1:, :states], strict=True))
        self._dynamic = np.r_[: states + inputs, width - 1]
        self._slack_columns = [slice(states + inputs, width - 1), slice(states, -1)][: len(blocks)]

        boxes = [
            np.tile(block.box[:, first:], len(block.linear)) for block, first in zip(blocks, (inputs, 0), strict=False)
        ]
        self._slack_box = np.hstack(boxes)
        self._input_box = np.tile(qp.stages.box[:, :inputs], count)
        slacks, limits = self._slack_box.shape[1], sum(block.lower.size for block in blocks)
        self._box = np.repeat([[-np.inf], [np.inf]], self._size + slacks, axis=1)
        self._rows, self._identity = np.zeros((limits + self._size, self._size + slacks)), np.eye(self._size + slacks)
        self._floor = CURVATURE_FLOOR * np.eye(self._size)
        # Where each stage's rows meet that stage's slacks.
        places, row, column = [], 0, self._size
        for block, box in zip(blocks, boxes, strict=True):
            stage, limit, slack = np.indices((*block.lower.shape, box.shape[1] // len(block.linear))).reshape(3, -1)
            places.append((row + stage * (limit.max() + 1) + limit, column + stage * (slack.max() + 1) + slack))
            row, column = row + block.lower.size, column + box.shape[1]
        self._places = np.ravel_multi_index(tuple(np.hstack(places)), self._rows.shape)
        self._slack_of = self._places % self._rows.shape[1] - self._size

    def form(self, qp: StageQp) -> Qp:
        states, size, stages, blocks = self._states, self._size, qp.stages, _blocks(qp)
        transition = qp.transition.take(self._dynamic, axis=2)
        self._map[0, :states, -1] = qp.initial
        for matrix, (before, after) in zip(transition, self._steps, strict=True):
            matrix.dot(before, after)
        terms = np.concatenate([stages.squares, stages.linear[:, None], stages.rows], axis=1)
        folded = terms[:, :, -states - 1 : -1] @ transition
        folded[:, :, :-1] += terms[:, :, : states + qp.inputs]
        folded[:, :, -1] += terms[:, :, -1]
        terms, first = folded @ self._map[:-1], stages.squares.shape[1]
        squares, rows = terms[:, :first].reshape(-1, size + 1), terms[:, first + 1 :].reshape(-1, size + 1)
        if qp.tail:
            rows = np.concatenate([rows, qp.tail.rows[0, :, :states] @ self._map[-1, :states]])
        product = 2 * squares.T.dot(squares)
        factor, failed = dpotrf(product[:-1, :-1] + self._floor)
        if failed:
            raise np.linalg.LinAlgError("the condensed Hessian is not positive definite")
        self._unscale = unscale = dtrtri(factor)[0]

        pairs = list(zip(blocks, self._slack_columns, strict=True))
        curvatures = np.concatenate([np.square(block.squares[:, :, at]).sum(axis=1).ravel() for block, at in pairs])
        slack_scale = (2 * curvatures + CURVATURE_FLOOR) ** -0.5
        slack_gradient = np.concatenate([block.linear[:, at].ravel() for block, at in pairs]) * slack_scale
        slack_rows = np.concatenate([block.rows[:, :, at].ravel() for block, at in pairs])
        self._rows[: len(rows), :size], self._rows[len(rows) :, :size] = rows[:, :-1].dot(unscale), unscale
        self._rows.put(self._places, slack_rows * slack_scale[self._slack_of])
        self._box[:, size:] = self._slack_box / slack_scale
        gradient = np.concatenate([(terms[:, first].sum(axis=0) + product[-1])[:-1].dot(unscale), slack_gradient])
        lower = np.concatenate([*(block.lower.ravel() for block in blocks), self._input_box[0]])
        upper = np.concatenate([*(block.upper.ravel() for block in blocks), self._input_box[1]])
        lower[: len(rows)] -= rows[:, -1]
        upper[: len(rows)] -= rows[:, -1]
        return Qp(self._identity, gradient, self._rows, lower, upper, self._box)

    def plan(self, solution: Array) -> tuple[Array, Array]:
        """The states and the inputs, a row for each stage."""
        inputs = self._unscale.dot(solution[: self._size])
        values = self._map[:, :-1].dot(np.append(inputs, 1))
        return values[:, : self._states], values[:-1, self._states :]


class _Pattern:
    """A sparse matrix that is a sum of dense blocks, refilled without sorting. Its pattern only ever grows."""

    def __init__(self, shape: tuple[int, int], corners: list[tuple[Any, Any]], upper: bool = False) -> None:
        self._shape, self._corners, self._upper = shape, corners, upper
        self._masks: list[Any] = [False] * len(corners)
        self._matrix: Any = None

    def fill(self, blocks: list[Array]) -> Any:
        used = [block.any(axis=0) for block in blocks]
        used = [np.triu(mask) for mask in used] if self._upper else used
        if any((new > old).any() for new, old in zip(used, self._masks, strict=True)):
            self._masks = [new | old for new, old in zip(used, self._masks, strict=True)]
            self._index()
        values = np.concatenate([block[:, mask].ravel() for block, mask in zip(blocks, self._masks, strict=True)])
        self._matrix.data[:] = np.bincount(self._places, values)
        return self._matrix

    def _index(self) -> None:
        keys = []
        for mask, (top, left) in zip(self._masks, self._corners, strict=True):
            row, column = np.nonzero(mask)
            keys.append(((left[:, None] + column) * self._shape[0] + top[:, None] + row).ravel())
        entries, self._places = np.unique(np.concatenate(keys), return_inverse=True)
        column, row = np.divmod(entries, self._shape[0])
        self._matrix = sparse.csc_matrix((np.ones(len(entries)), (row, column)), shape=self._shape)


class Banded:
    """The unknowns are (state 0, variables 0, state 1, ..., tail variables). Work grows linearly with the stages."""

    def __init__(self, qp: StageQp) -> None:
        count, states, width = qp.transition.shape
        self._shape = count, states, width - 1, qp.inputs
        free = np.repeat([[-np.inf], [np.inf]], states, axis=1)
        self._box = np.hstack([np.tile(np.c_[free, qp.stages.box], count), free, *([qp.tail.box] if qp.tail else [])])
        size, stage = self._box.shape[1], np.arange(count)
        self._starts = starts = [stage * (width - 1), np.array([count * (width - 1)])][: len(_blocks(qp))]
        height = qp.stages.rows.shape[1]
        tops = [stage * height, np.array([count * height])]
        rows = sum(block.lower.size for block in _blocks(qp))
        self._hessian = _Pattern((size, size), [(start, start) for start in starts], upper=True)
        self._rows = _Pattern((rows, size), list(zip(tops, starts, strict=False)))
        first = np.zeros(1, dtype=int)
        self._equalities = _Pattern(((count + 1) * states, size), [(first, first), ((stage + 1) * states, starts[0])])
        self._identity = np.broadcast_to(np.eye(states), (count, states, states))

    def form(self, qp: StageQp) -> Qp:
        blocks, gradient = _blocks(qp), np.zeros(self._box.shape[1])
        products = [2 * (block.squares.transpose(0, 2, 1) @ block.squares) for block in blocks]
        for block, product, start in zip(blocks, products, self._starts, strict=True):
            places = start[:, None] + np.arange(product.shape[1] - 1)
            gradient += np.bincount(places.ravel(), (block.linear + product[:, -1])[:, :-1].ravel(), len(gradient))
        dynamics = np.concatenate([-qp.transition[:, :, :-1], self._identity], axis=2)
        return Qp(
            self._hessian.fill([product[:, :-1, :-1] for product in products]),
            gradient,
            self._rows.fill([block.rows[:, :, :-1] for block in blocks]),
            np.concatenate([(block.lower - block.rows[:, :, -1]).ravel() for block in blocks]),
            np.concatenate([(block.upper - block.rows[:, :, -1]).ravel() for block in blocks]),
            self._box,
            self._equalities.fill([self._identity[:1], dynamics]),
            np.concatenate([qp.initial, qp.transition[:, :, -1].ravel()]),
        )

    def plan(self, solution: Array) -> tuple[Array, Array]:
        count, states, width, inputs = self._shape
        stages, end = solution[: count * width].reshape(count, width), solution[count * width :][:states]
        return np.vstack([stages[:, :states], end]), stages[:, states : states + inputs].copy()
