"""Named coordinates: the one place that says where in a vector each quantity is."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .compiled import Indices


class Coordinate(NamedTuple):
    name: str
    unit: str
    """The SI unit."""
    scale: float = 1.0
    """The SI value of 1 in the vector."""
    is_input: bool = False


class Layout:
    """The states in the order given, and then the inputs. `layout[name]` is an index into (states, inputs)."""

    def __init__(self, coordinates: Iterable[Coordinate]) -> None:
        self.coordinates = tuple(sorted(coordinates, key=lambda coordinate: coordinate.is_input))
        self.states = tuple(coordinate.name for coordinate in self.coordinates if not coordinate.is_input)
        self.inputs = tuple(coordinate.name for coordinate in self.coordinates if coordinate.is_input)
        self._indices = {coordinate.name: index for index, coordinate in enumerate(self.coordinates)}
        if len(self._indices) < len(self.coordinates):
            raise ValueError(f"two coordinates share a name: {self.states + self.inputs}")

    def __getitem__(self, name: str) -> int:
        try:
            return self._indices[name]
        except KeyError:
            raise KeyError(f"no coordinate is named {name!r}; there are {', '.join(self._indices)}") from None

    def __contains__(self, name: str) -> bool:
        return name in self._indices

    def __len__(self) -> int:
        return len(self.coordinates)

    def indices(self, names: Iterable[str]) -> Indices:
        return np.array([self[name] for name in names], dtype=np.int64)

    def input_index(self, name: str) -> int:
        """An index into the inputs alone."""
        return self[name] - len(self.states)

    def scale(self, name: str) -> float:
        return self.coordinates[self[name]].scale
