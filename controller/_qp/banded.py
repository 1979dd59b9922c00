"""A stage-wise QP in the sparse form, in which the states stay among the unknowns."""

from typing import Any

import numpy as np
from scipy import sparse

from .._numerics import Array
from .forms import Qp, StageQp


class _Pattern:
    """A sparse matrix that is a sum of dense blocks, refilled without sorting. Its pattern only ever grows."""

    def __init__(self, shape: tuple[int, int], corners: list[tuple[Any, Any]], upper: bool = False) -> None:
        """`corners` has, for each stack of blocks, the top rows and the left columns at which they lie."""
        self._shape = shape
        self._corners = corners
        self._upper = upper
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
        boxes = [np.tile(np.c_[free, qp.stages.box], count), free, *([qp.tail.box] if qp.tail else [])]
        self._box = np.ascontiguousarray(np.hstack(boxes))
        size = self._box.shape[1]
        stage = np.arange(count)
        self._starts = starts = [stage * (width - 1), np.array([count * (width - 1)])][: len(qp.blocks)]
        height = qp.stages.rows.shape[1]
        tops = [stage * height, np.array([count * height])]
        rows = sum(block.lower.size for block in qp.blocks)
        self._hessian = _Pattern((size, size), [(start, start) for start in starts], upper=True)
        self._rows = _Pattern((rows, size), list(zip(tops, starts, strict=False)))
        first = np.zeros(1, dtype=int)
        self._equalities = _Pattern(((count + 1) * states, size), [(first, first), ((stage + 1) * states, starts[0])])
        self._identity = np.broadcast_to(np.eye(states), (count, states, states))

    def form(self, qp: StageQp) -> Qp:
        """|S z|^2 + c z gives H = 2 S^T S and g = c + 2 S^T S_1, where S_1 is the column of z's constant 1."""
        blocks = qp.blocks
        gradient = np.zeros(self._box.shape[1])
        products = [2 * (block.squares.transpose(0, 2, 1) @ block.squares) for block in blocks]
        for block, product, start in zip(blocks, products, self._starts, strict=True):
            places = start[:, None] + np.arange(product.shape[1] - 1)
            gradient += np.bincount(places.ravel(), (block.linear + product[:, -1])[:, :-1].ravel(), len(gradient))
        if qp.caps is not None:
            count, states, width, inputs = self._shape
            self._box[1, : count * width].reshape(count, width)[:, states : states + inputs] = qp.caps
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
        """The states (stages + 1, states) and the inputs (stages, inputs)."""
        count, states, width, inputs = self._shape
        stages = solution[: count * width].reshape(count, width)
        end = solution[count * width :][:states]
        return np.vstack([stages[:, :states], end]), stages[:, states : states + inputs].copy()

    def slacks(self, solution: Array, qp: StageQp) -> list[Array]:
        """(stages, slacks) for each block."""
        count, states, width, inputs = self._shape
        stages = solution[: count * width].reshape(count, width)
        return [stages[:, states + inputs :], solution[None, count * width + states :]][: len(qp.blocks)]
