"""Expressions that are affine in a stage's unknowns, with coefficients that may change from one solve to the next."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._numerics import Array, Indices
from .problem import Instance

ONE = "one"
"""The column of the constant 1."""


class Monomial(NamedTuple):
    """factor * values[source] * z[column]. `factor` and `source` are each one for all stages, or one for each."""

    column: Hashable
    factor: Any = 1.0
    source: Any = 0
    """An index into `ParameterVector.values`, whose entry 0 is always 1."""


class Affine:
    """A sum of monomials. It combines with numbers, with arrays (stages,), and with other expressions."""

    __array_ufunc__ = None  # so that `array * expression` comes here

    def __init__(self, monomials: Iterable[Monomial]) -> None:
        self.monomials = list(monomials)

    @property
    def is_constant(self) -> bool:
        return all(monomial.column == ONE for monomial in self.monomials)

    def value(self, unknowns: Mapping[Hashable, Any], params: Array) -> Any:
        """At these unknowns, by column, and these `ParameterVector.values`."""
        return sum(factor * params[source] * unknowns[column] for column, factor, source in self.monomials)

    def __add__(self, other: "Operand") -> "Affine":
        return Affine(self.monomials + as_affine(other).monomials)

    def __mul__(self, other: "Operand") -> "Affine":
        return Affine(_product(left, right) for left in self.monomials for right in as_affine(other).monomials)

    def __neg__(self) -> "Affine":
        return self * -1.0

    def __sub__(self, other: "Operand") -> "Affine":
        return self + -other

    def __rsub__(self, other: "Operand") -> "Affine":
        return -self + other

    def __truediv__(self, divisor: Array | float) -> "Affine":
        return self * (1 / divisor)

    __radd__ = __add__
    __rmul__ = __mul__


Operand = Affine | Array | float


def as_affine(value: Operand) -> Affine:
    if isinstance(value, Affine):
        return value
    if np.asarray(value).dtype.kind not in "biuf" or np.isnan(value).any():
        raise ValueError(f"{value!r} is not a number")
    return Affine([Monomial(ONE, value)])


def _product(left: Monomial, right: Monomial) -> Monomial:
    if ONE not in (left.column, right.column):
        raise ValueError("a product of two unknowns is not affine: use add_square")
    if np.any(left.source) and np.any(right.source):
        raise ValueError("a product of two parameters belongs in the term's `update`")
    column = right.column if left.column == ONE else left.column
    return Monomial(column, left.factor * right.factor, left.source + right.source)


class Parameter(Affine):
    """Stands for an attribute of each instance to come. Index it down to one number, or to one for each stage."""

    def __init__(self, sources: Indices) -> None:
        super().__init__([Monomial(ONE, 1.0, sources)])
        self._sources = sources
        self.shape = sources.shape

    def __getitem__(self, index: Any) -> "Parameter":
        return Parameter(np.asarray(self._sources[index]))


class ParameterVector:
    """Has a `Parameter` for each attribute of an example instance, and gathers later instances into one vector."""

    def __init__(self, example: Instance) -> None:
        shapes = {name: np.shape(value) for name, value in vars(example).items()}
        self.values = np.ones(1 + sum(int(np.prod(shape)) for shape in shapes.values()))
        self._sources: dict[str, Indices] = {}
        self._used: dict[str, Array] = {}
        start = 1
        for name, shape in shapes.items():
            self._sources[name] = start + np.arange(np.prod(shape), dtype=np.int64).reshape(shape)
            start += self._sources[name].size

    def __getattr__(self, name: str) -> Parameter:
        if name.startswith("_") or name not in self._sources or not self._sources[name].size:
            raise AttributeError(f"no term's `update` has set params.{name}")
        sources = self._sources[name]
        self._used[name] = self.values[sources.min() : sources.max() + 1].reshape(sources.shape)
        return Parameter(sources)

    def gather(self, instance: Instance) -> Array:
        params = vars(instance)
        for name, view in self._used.items():
            view[...] = params[name]
        return self.values
