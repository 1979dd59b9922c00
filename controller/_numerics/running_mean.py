"""The running mean that the estimators and the cost terms share."""

from typing import Any

import numpy as np

from .arrays import Array


class RunningMean:
    """m += (value - m) max(1 / n, period / memory): the plain mean at first, and then an exponential one."""

    def __init__(self, memory: float, period: float) -> None:
        self._least_gain = float(period / max(memory, period))
        self._count = 0
        self._value: Any = 0.0

    def update(self, value: Array | float) -> Array:
        return np.asarray(self._add(value))

    def _add(self, value: Any) -> Any:
        """As `update`, but a float stays a float."""
        self._count += 1
        self._value = self._value + (value - self._value) * max(1 / self._count, self._least_gain)
        return self._value
