"""Yaw control."""

import cmath
import math

from .._settings.supervision import YawSettings


class YawControl:
    """It turns at a fixed rate, from when the mean error passes the threshold until that mean is gone."""

    def __init__(self, settings: YawSettings, period: float) -> None:
        self._settings = settings
        self._period = period
        self._direction = 1 + 0j
        """The wind's mean direction from the nacelle, as the angle of a phasor."""
        self.rate = 0.0

    def update(self, error: float, offset: float) -> None:
        """Called once a period, with the vane's yaw error and the one to keep, rad."""
        if not abs(error) < math.inf:
            self.rate = 0.0
            return
        self._direction *= cmath.rect(1, -self.rate * self._period)
        self._direction += (cmath.rect(1, error) - self._direction) * min(self._period / self._settings.memory, 1)
        miss = math.remainder(cmath.phase(self._direction) - offset, math.tau)
        if abs(miss) > self._settings.threshold:
            self.rate = math.copysign(self._settings.rate, miss)
        elif miss * self.rate <= 0:
            self.rate = 0.0
