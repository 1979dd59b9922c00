"""When a suspicion becomes a finding, and when a finding is forgiven."""

import math
from collections import deque

_FIRST_RECOVERY = 10.0
"""s. It doubles with each loss, so that a signal which comes and goes is given up."""


class Doubt:
    """Adds up the time under suspicion, so that repeated spikes count as a steady fault does."""

    def __init__(self, period: float, patience: float = 0.25) -> None:
        self._period = period
        self._patience = patience - period / 2
        self._recovery = _FIRST_RECOVERY
        self._suspected = self._quiet = 0.0
        self.holds = False

    def update(self, is_suspect: bool) -> bool:
        """Returns whether the doubt holds."""
        if is_suspect:
            self._suspected += self._period
            self._quiet = 0.0
            self.holds = self._suspected > self._patience
        elif self._suspected:
            self._quiet += self._period
            if self._quiet > self._recovery:
                self._recovery *= 2 if self.holds else 1
                self._suspected = 0.0
                self.holds = False
        return self.holds


class Stillness:
    """Notices a signal that stops dead. One that settles, or that has never moved, is not frozen."""

    _TIME = 0.5

    def __init__(self, period: float, least_change: float) -> None:
        self._samples = math.ceil(self._TIME / period)
        self._least_change = least_change
        self._last = math.nan
        self._changes = 0.0, 0.0
        self._repeats = 0

    def update(self, value: float) -> bool:
        if value == self._last:
            self._repeats += 1
            return self._repeats >= self._samples and max(self._changes) > self._least_change
        self._changes = self._changes[1], abs(value - self._last) if self._last == self._last else 0.0
        self._last = value
        self._repeats = 0
        return False

    @property
    def is_still(self) -> bool:
        return self._repeats >= self._samples


class Trail:
    """The last demands. An actuator that works is among them, whatever its lag."""

    def __init__(self, period: float, memory: float) -> None:
        self._values = deque[float](maxlen=math.ceil(memory / period))
        self.add = self._values.append

    @property
    def least(self) -> float:
        return min(self._values)

    def miss(self, value: float, tolerance: float) -> int:
        """1 for a value above them all, -1 for one below or not finite, and otherwise 0."""
        if abs(value - self._values[-1]) <= tolerance:
            return 0
        if value > max(self._values) + tolerance:
            return 1
        return 0 if value >= min(self._values) - tolerance else -1
