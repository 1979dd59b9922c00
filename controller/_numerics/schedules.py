"""Gains that follow a variable, such as the wind."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Ramp(NamedTuple):
    """A schedule that rises from 0 at `start` to 1 at `end`."""

    start: float
    end: float

    def at(self, value: float) -> float:
        return min(max((value - self.start) / (self.end - self.start), 0.0), 1.0)


class GainSchedule:
    """A factor by mean wind, which is interpolated between pairs of the two. Without any it is 1."""

    def __init__(self, pairs: Sequence[tuple[float, float]]) -> None:
        self._table = np.transpose(pairs) if pairs else None

    def at(self, wind: float) -> float:
        return 1.0 if self._table is None else float(np.interp(wind, *self._table))


def blend(pair: tuple[float, float], share: float) -> float:
    """The first of the pair at a share of 0, and the second at 1."""
    return pair[0] + (pair[1] - pair[0]) * share
