"""A stage-wise QP in the two forms that solver libraries take: condensed and dense, or banded and sparse."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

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


def _blocks(qp: StageQp) -> list[Block]:
    return [qp.stages, qp.tail] if qp.tail else [qp.stages]


class Condensed:
    """The states are eliminated. Work grows with the cube of the stages, but is least when they are few."""

    def __init__(self, qp: StageQp) -> None:
        count, states, width = qp.transition.shape
        self._states, self._variables = states, width - states - 1
        self._box = np.hstack([np.tile(block.box, len(block.linear)) for block in _blocks(qp)])
        size = self._box.shape[1]
        # Row i maps (all variables, 1) to entry i of (state 0, variables 0, state 1, ..., tail variables).
        self._map = np.zeros((count * (width - 1) + states + size - count * self._variables, size + 1))
        is_variable = np.arange(len(self._map)) % (width - 1) >= states
        is_variable[count * (width - 1) + states :] = True
        self._map[is_variable, :-1] = np.eye(size)
        starts = np.arange(count) * (width - 1)
        self._steps = [(self._map[i : i + width - 1], self._map[i + width - 1 : i + width - 1 + states]) for i in starts]
        windows = np.lib.stride_tricks.sliding_window_view(self._map, width - 1 + states, axis=0)
        self._windows = [windows[:: width - 1][:count].transpose(0, 2, 1), self._map[None, count * (width - 1) :]]
        self._floor = CURVATURE_FLOOR * np.eye(size)

    def form(self, qp: StageQp) -> Qp:
        self._map[: self._states, -1] = qp.initial
        linear, constant = np.ascontiguousarray(qp.transition[:, :, :-1]), qp.transition[:, :, -1]
        for matrix, offset, (before, after) in zip(linear, constant, self._steps, strict=True):
            np.dot(matrix, before, out=after)
            after[:, -1] += offset
        squares, rows, lower, upper, gradient = [], [], [], [], np.zeros(self._map.shape[1])
        for block, window in zip(_blocks(qp), self._windows, strict=False):
            square, row = block.squares[:, :, :-1] @ window, block.rows[:, :, :-1] @ window
            square[:, :, -1] += block.squares[:, :, -1]
            offset = row[:, :, -1] + block.rows[:, :, -1]
            gradient += (block.linear[:, None, :-1] @ window).sum(axis=0)[0]
            squares.append(square.reshape(-1, len(gradient)))
            rows.append(row.reshape(-1, len(gradient))[:, :-1])
            lower.append((block.lower - offset).ravel())
            upper.append((block.upper - offset).ravel())
        stacked = np.concatenate(squares)
        product = stacked.T @ stacked
        hessian, gradient = 2 * product[:-1, :-1] + self._floor, gradient[:-1] + 2 * product[-1, :-1]
        return Qp(hessian, gradient, np.concatenate(rows), np.concatenate(lower), np.concatenate(upper), self._box)

    def expand(self, solution: Array) -> Array:
        """The solution in the order of the sparse form."""
        return self._map[:, :-1] @ solution + self._map[:, -1]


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

    def expand(self, solution: Array) -> Array:
        return solution
