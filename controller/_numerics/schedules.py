"""Gains that follow a variable, such as the wind."""

import bisect
from collections.abc import Sequence
from typing import NamedTuple


class Ramp(NamedTuple):
    """A schedule that rises from 0 at `start` to 1 at `end`."""

    start: float
    end: float

    def at(self, value: float) -> float:
        return min(max((value - self.start) / (self.end - self.start), 0.0), 1.0)


class GainSchedule:
    """A factor by mean wind, which is interpolated between pairs of the two. Without any it is 1."""

    def __init__(self, pairs: Sequence[tuple[float, float]]) -> None:
        self._winds, self._factors = [wind for wind, _ in pairs], [factor for _, factor in pairs] or [1.0]

    def at(self, wind: float) -> float:
        winds, above = self._winds, bisect.bisect(self._winds, wind)  # several times faster than np.interp
        if above in (0, len(winds)):
            return self._factors[-1 if above else 0]
        share = (wind - winds[above - 1]) / (winds[above] - winds[above - 1])
        return blend((self._factors[above - 1], self._factors[above]), share)


def blend(pair: tuple[float, float], share: float) -> float:
    """The first of the pair at a share of 0, and the second at 1."""
    return pair[0] + (pair[1] - pair[0]) * share
