"""Counts and timings of the control steps, in constant memory."""

import math
from typing import Any

import numpy as np

_BINS_PER_DECADE = 200
_DECADES = 8
_SHORTEST = 1e-6
"""The first bin's time, s."""


class SolverStatistics:
    """Times go into a histogram whose bins are about 1% wide."""

    def __init__(self) -> None:
        self._counts = np.zeros(_DECADES * _BINS_PER_DECADE, dtype=np.int64)
        self.steps = 0
        self.fallbacks = 0
        self.first_fallback = ""

    def count(self, seconds: float) -> None:
        self.steps += 1
        self._counts[min(int(math.log10(max(seconds / _SHORTEST, 1)) * _BINS_PER_DECADE), len(self._counts) - 1)] += 1

    def count_fallback(self, time: float, cause: str) -> None:
        self.fallbacks += 1
        self.first_fallback = self.first_fallback or f"at {time:.2f} s: {cause}"

    def summary(self) -> dict[str, Any]:
        places = np.searchsorted(np.cumsum(self._counts), [0.5 * self.steps, 0.99 * self.steps])
        median, p99 = (1e3 * _SHORTEST * 10 ** ((places + 0.5) / _BINS_PER_DECADE)).tolist()
        counts = {"steps": self.steps, "fallbacks": self.fallbacks, "first_fallback": self.first_fallback or None}
        return counts | {"median_ms": median if self.steps else None, "p99_ms": p99 if self.steps else None}
