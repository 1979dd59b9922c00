"""Turns a stage's costs and limits into the arrays of the run-time QP."""

from collections.abc import Hashable, Sequence

import numpy as np

from .._numerics import Array, Indices, Matrix, kernel
from .._qp.forms import Block
from .affine import ONE, Affine, as_affine
from .stage import Stage


class Assembly:
    """A finished stage as a `Block`. All its arrays lie in one buffer, which is a linear map of the parameters."""

    def __init__(self, stage: Stage, next_state: Sequence[Affine] = ()) -> None:
        self._count = len(stage.lengths)
        self._size = 0
        self._entries: list[tuple[Indices, Array, Indices]] = []
        before = [*(("start", name) for name in stage.states), *(("variable", name) for name in stage.boxes)]
        after = [] if stage.is_tail else [("end", name) for name in stage.states]
        z = [*before, *after, ONE]
        values, lower, upper = zip(*stage.limits, strict=True) if stage.limits else ((), (), ())
        tables = [
            self._table(stage.squares, z),
            self._table(stage.weights, [ONE]),
            self._table([sum(stage.linear, Affine([]))], z),
            self._table(values, z),
            self._table(lower, [ONE]),
            self._table(upper, [ONE]),
            self._table([stage.caps.get(name, as_affine(stage.boxes[name][1])) for name in stage.inputs], [ONE]),
            self._table(next_state, [*before, ONE]),
        ]
        self._places, self._factors, self._sources = map(np.concatenate, zip(*self._entries, strict=True))
        self._buffer = np.zeros(self._size)
        squares, weights, linear, rows, lower, upper, caps, self.transition = (
            self._buffer[span].reshape(shape) for span, shape in tables
        )
        self._squares = squares.reshape(-1, len(z))
        self._weights = weights.ravel()
        self.caps = caps[:, :, 0]
        box = np.array([*stage.boxes.values()], dtype=float).T.copy()
        self.block = Block(squares, linear[:, 0], rows, lower[:, :, 0], upper[:, :, 0], box)

    def _table(self, expressions: Sequence[Affine], columns: list[Hashable]) -> tuple[slice, tuple[int, int, int]]:
        """Reserves (stages, expressions, columns) in the buffer, and notes where each monomial goes."""
        shape = self._count, len(expressions), len(columns)
        starts = self._size + np.arange(self._count, dtype=np.int64) * len(expressions) * len(columns)
        for row, expression in enumerate(expressions):
            for column, factor, source in expression.monomials:
                places = starts + row * len(columns) + columns.index(column)
                self._entries.append((places, factor + np.zeros(self._count), source + np.zeros_like(places)))
        span = slice(self._size, self._size + int(np.prod(shape)))
        self._size = span.stop
        return span, shape

    def fill(self, values: Array) -> None:
        _fill(self._buffer, self._places, self._factors, self._sources, values, self._squares, self._weights)


@kernel
def _fill(
    buffer: Array, places: Indices, factors: Array, sources: Indices, values: Array, squares: Matrix, weights: Array
) -> None:
    """Sums the monomials into the buffer. Then w (r z)^2 becomes (sqrt(w) r z)^2, in `squares`, which lie in it."""
    for place in range(len(buffer)):
        buffer[place] = 0
    for entry in range(len(places)):
        buffer[places[entry]] += factors[entry] * values[sources[entry]]
    for row in range(len(weights)):
        root = np.sqrt(weights[row])
        for column in range(squares.shape[1]):
            squares[row, column] *= root
