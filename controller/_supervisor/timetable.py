"""Set-points against time."""

import math
from collections.abc import Sequence

import numpy as np

from .._numerics.arrays import Array


class Timetable:
    """Straight lines between rows, held beyond the first and the last. Two rows at one time make a step.

    A limit that may fall at the rate r only starts to fall early, and so arrives on time:

        limit(t) = min over s >= t of value(s) + r (s - t)
    """

    def __init__(self, times: Sequence[float], values: Sequence[float], fall: float = math.inf) -> None:
        self._times, self._values, self._fall = np.array(times), np.array(values), fall
        if fall < math.inf:
            reach = self._values + fall * self._times
            self._least_reach = np.r_[np.minimum.accumulate(reach[::-1])[::-1], math.inf]

    def at(self, times: Array) -> Array:
        values = np.interp(times, self._times, self._values)
        if self._fall == math.inf:
            return values
        return np.minimum(values, self._least_reach[np.searchsorted(self._times, times)] - self._fall * times)
