"""What a term's `stage_form` writes to: the costs and limits of every stage of the run-time QP."""

from collections.abc import Hashable, Sequence

import numpy as np

from .._numerics.arrays import Array
from .._numerics.compiled import Indices, Matrix, kernel
from .._qp.forms import Block
from .affine import ONE, Affine, Monomial, Operand, Parameter, as_affine


def _unknown(kind: str, name: str) -> Affine:
    return Affine([Monomial((kind, name))])


class Stage:
    """A stage stands for all N of them. Costs are per second, and so are multiplied by each stage's length."""

    def __init__(self, states: Sequence[str], inputs: Sequence[str], lengths: Array, is_tail: bool = False) -> None:
        self._states = states
        self._inputs = inputs
        self._lengths = lengths
        self._is_tail = is_tail
        self._boxes = dict.fromkeys(inputs, (-np.inf, np.inf))
        self._squares: list[Affine] = []
        self._weights: list[Affine] = []
        self._linear = Affine([])
        self._limits: list[tuple[Affine, Affine, Affine]] = []
        self.once_at_the_end: Array = (np.arange(len(lengths)) == len(lengths) - 1) / lengths
        """A weight that counts a cost once, in the last stage."""
        self._tail: Stage | None = None

    @property
    def tail(self) -> "Stage":
        """One more stage of 1 s, which starts at the plan's last state. It has slacks, and costs on them alone."""
        self._tail = self._tail or Stage(self._states, (), np.ones(1), is_tail=True)
        return self._tail

    def start(self, state: str) -> Affine:
        """A state at the stage's start."""
        return _unknown("start", state)

    def end(self, state: str) -> Affine:
        """A state at the stage's end."""
        return _unknown("end", state)

    def middle(self, state: str) -> Affine:
        return (self.start(state) + self.end(state)) / 2

    def input(self, name: str) -> Affine:
        return _unknown("variable", name)

    def affine(self, rows: Parameter) -> Affine:
        """Given rows (N, states + 1) times (the state at the stage's end, 1)."""
        return sum((rows[:, index] * self.end(self._states[index]) for index in range(rows.shape[1] - 1)), rows[:, -1])

    def slack(self, name: str, least: float = -np.inf) -> Affine:
        """A new variable. One with only a quadratic cost needs no bound, and can then serve both sides of a limit."""
        if name in self._boxes:
            raise ValueError(f"there already is a variable named {name!r}")
        self._boxes[name] = least, np.inf
        return _unknown("variable", name)

    def bound(self, name: str, least: float, greatest: float) -> None:
        """Fixed bounds on an input."""
        old_least, old_greatest = self._boxes[name]
        self._boxes[name] = max(least, old_least), min(greatest, old_greatest)

    def add_cost(self, cost: Affine) -> None:
        self._linear += cost * self._lengths

    def add_square(self, weight: Operand, value: Affine) -> None:
        """Adds the cost weight * value^2. The weight is not negative."""
        columns = {monomial.column for monomial in value.monomials}
        slacks = {("variable", name) for name in self._boxes if name not in self._inputs}
        if columns & slacks and len(columns) > 1:
            raise ValueError("a slack must be alone in its square")
        self._squares.append(value)
        self._weights.append(_constant(weight) * self._lengths)

    def limit(self, value: Affine, least: Operand = -np.inf, greatest: Operand = np.inf) -> None:
        """least <= value <= greatest, where the two bounds are numbers or given values."""
        self._limits.append((value, _constant(least), _constant(greatest)))


def _constant(value: Operand) -> Affine:
    expression = as_affine(value)
    if not expression.is_constant:
        raise ValueError("a weight or a bound cannot hold an unknown")
    return expression


class Assembly:
    """A finished stage as a `Block`. All its arrays lie in one buffer, which is a linear map of the given values."""

    def __init__(self, stage: Stage, next_state: Sequence[Affine] = ()) -> None:
        self._count = len(stage._lengths)
        self._size = 0
        self._entries: list[tuple[Indices, Array, Indices]] = []
        before = [*(("start", name) for name in stage._states), *(("variable", name) for name in stage._boxes)]
        after = [] if stage._is_tail else [("end", name) for name in stage._states]
        z = [*before, *after, ONE]
        values, lower, upper = zip(*stage._limits, strict=True)
        tables = [
            self._table(stage._squares, z),
            self._table(stage._weights, [ONE]),
            self._table([stage._linear], z),
            self._table(values, z),
            self._table(lower, [ONE]),
            self._table(upper, [ONE]),
            self._table(next_state, [*before, ONE]),
        ]
        self._places, self._factors, self._sources = map(np.concatenate, zip(*self._entries, strict=True))
        self._buffer = np.zeros(self._size)
        squares, weights, linear, rows, lower, upper, self.transition = (
            self._buffer[span].reshape(shape) for span, shape in tables
        )
        self._squares = squares.reshape(-1, len(z))
        self._weights = weights.ravel()
        box = np.array([*stage._boxes.values()], dtype=float).T.copy()
        self.block = Block(squares, linear[:, 0], rows, lower[:, :, 0], upper[:, :, 0], box)

    def _table(self, expressions: Sequence[Affine], columns: list[Hashable]) -> tuple[slice, tuple[int, int, int]]:
        """Reserves (stages, expressions, columns) in the buffer, and notes where each monomial goes."""
        shape = self._count, len(expressions), len(columns)
        starts = self._size + np.arange(self._count, dtype=np.int64) * len(expressions) * len(columns)
        for row, expression in enumerate(expressions):
            for column, factor, source in expression.monomials:
                if column not in columns:
                    raise ValueError(f"{column} is none of {columns}")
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
