"""The running mean that the estimators and the cost terms share."""

from typing import Any


class RunningMean:
    """m += (value - m) max(1 / n, period / memory): the plain mean at first, and then an exponential one."""

    def __init__(self, memory: float, period: float) -> None:
        self._least_gain = float(period / max(memory, period))
        self._count = 0
        self._value: Any = 0.0

    def add(self, value: Any) -> Any:
        """Returns the new mean, of numbers or of arrays."""
        self._count += 1
        self._value = self._value + (value - self._value) * max(1 / self._count, self._least_gain)
        return self._value

    def restart(self) -> None:
        self._count = 0
