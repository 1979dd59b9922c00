"""The wind that the supervisor goes by, and the power and speed that it allows in that wind."""

import numpy as np

from .._model import TurbineModel
from .._numerics.running_mean import RunningMean

_GUST_TIME = 3.0
"""The memory of the anemometer's wind, s."""
_GREATEST_WIND = 100.0
_SLOWING = 0.015
"""How fast the allowed speed may fall, in rated speeds per second. Faster would throw the tower upwind."""


class Ratings:
    def __init__(self, model: TurbineModel, period: float) -> None:
        self._settings = model.settings.supervisor
        self._setpoints = model.settings.setpoints
        self._period = period
        self._anemometer = RunningMean(_GUST_TIME, period)
        self._mean = RunningMean(self._settings.wind_time, period)
        self.wind = self.mean_wind = model.operation.rated_wind
        self.power = self.speed = 1.0
        """What is allowed, over rated."""

    def follow_wind(self, anemometer: float, estimated: float | None, is_stopping: bool) -> None:
        """The filter's wind while there is one. A stop keeps the last, since it trusts as few sensors as it can."""
        measured = self._anemometer.add(abs(anemometer) if abs(anemometer) < _GREATEST_WIND else self.wind)
        if estimated is not None:
            self.wind = estimated
        elif not is_stopping:
            self.wind = measured
        self.mean_wind = self._mean.add(self.wind)

    def follow_setpoints(self) -> None:
        power, speed = self._setpoints.power, self._setpoints.speed
        if storm := self._settings.storm:
            last_power, last_speed = self._settings.storm_shares
            power = min(power, float(np.interp(self.mean_wind, storm, (1.0, last_power))))
            speed = min(speed, float(np.interp(self.mean_wind, storm, (1.0, last_speed))))
        self.speed = max(speed, self.speed - _SLOWING * self._period)
        self.power = min(power, self.speed)
