"""When a suspect signal counts as faulty, and when that fault is cleared."""

import math
from collections import deque

STILL_TIME = 0.5
"""For which a frozen signal must have stood still, s."""
_FIRST_RECOVERY = 10.0
"""s. It doubles with each loss, so that a signal which comes and goes is given up."""


class FaultDebounce:
    """Adds up the time under suspicion, so that repeated spikes count as a steady fault does."""

    def __init__(self, period: float, patience: float = 0.25) -> None:
        self._period = period
        self._patience = patience - period / 2
        self._recovery = _FIRST_RECOVERY
        self._suspected = self._quiet = 0.0
        self.confirmed = self.active = False
        """Whether the fault is confirmed, and whether any suspicion is still counted."""

    def update(self, is_suspect: bool) -> bool:
        """Returns whether the fault is confirmed."""
        if is_suspect:
            self._suspected += self._period
            self._quiet = 0.0
            self.confirmed, self.active = self._suspected > self._patience, True
        elif self.active:
            self._quiet += self._period
            if self._quiet > self._recovery:
                self._recovery *= 2 if self.confirmed else 1
                self._suspected = 0.0
                self.confirmed = self.active = False
        return self.confirmed


class Trail:
    """The last demands. An actuator that works is among them, whatever its lag."""

    def __init__(self, period: float, memory: float) -> None:
        self._values = deque[float](maxlen=math.ceil(memory / period))
        self.add = self._values.append

    @property
    def last(self) -> float:
        return self._values[-1]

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
