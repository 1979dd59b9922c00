"""The wind that the supervisor goes by, and the power and speed that it allows in that wind."""

import math

import numpy as np

from .._estimation.wind_filter import MIN_WIND
from .._fhocp.scaling import ScaledModel
from .._numerics import Array, Ramp, RunningMean
from .._settings.setpoints import MOST_YAW_OFFSET, SetPoints
from .._values import FarmReferences, Feedback
from .available import Available
from .timetable import SLOWING, timetables

_GUST_TIME = 3.0
"""The memory of the anemometer's wind, s."""
_GREATEST_WIND = 100.0
_CALM = MIN_WIND + 1.0
"""m/s. The filter cannot follow the wind far below this, so the anemometer tells of a calm."""
_LEAST_POWER = 1e-3
"""Over rated. The weights go by the wind that would give the allowed power, which must not be 0."""
_SPARE_POWER = Ramp(1.0, 1.3)
"""What the rotor could give, over what is allowed."""
_LARGE_CHANGE = 0.1
"""Of the power that the set-points leave, over rated. It moves the tower's mean moment by more than a gust does."""
_CHANGE_TIME = 6.0
"""How long the turbine takes to follow one, s."""


class Ratings:
    """Of the constant set-points, their table, the farm's and storm mode, the strictest holds. Yaw offsets add up."""

    def __init__(self, model: ScaledModel, period: float) -> None:
        self._settings = model.settings.supervisor
        self._period = period
        self._edges = np.r_[0, np.cumsum(model.steps)]
        """Of the plan's stages, s from now."""
        self._anemometer = RunningMean(_GUST_TIME, period)
        self._mean = RunningMean(self._settings.wind_time, period)
        self._time = 0.0
        self.available = Available(model, period)
        self.wind = self.mean_wind = model.operation.rated_wind
        self.free_wind = self.wind
        """From any side, m/s. The filter has only the wind along the shaft."""
        self.farm = FarmReferences()
        self.power, self.speed = math.nan, 1.0
        """What is allowed now, over rated."""
        self.yaw_offset = 0.0
        self._standing = 1.0, 1.0
        """The power and the speed that are asked for by all that is not known ahead."""
        self._usual_limit = RunningMean(model.settings.wind.memory, period)
        self._usual_reserve = RunningMean(model.settings.wind.memory, period)
        self._changed_at = -math.inf
        self.take(model.settings.setpoints)

    @property
    def spare_wind(self) -> float:
        """From 0, where the turbine may take all that the rotor could give, to 1."""
        return _SPARE_POWER.at(self.available.in_wind / self.power)

    @property
    def is_changing(self) -> bool:
        """Whether the set-points have just changed so much that the tower's past moments are no guide."""
        return self._time < self._changed_at + _CHANGE_TIME

    def take(self, setpoints: SetPoints) -> None:
        self.setpoints = setpoints
        self._tables = timetables(setpoints)

    def follow_wind(self, anemometer: float, feedback: Feedback, is_stopping: bool) -> None:
        """The filter's wind while there is one. A stop keeps the last, since it trusts as few sensors as it can."""
        measured = self._anemometer.add(abs(anemometer) if abs(anemometer) < _GREATEST_WIND else self.wind)
        if feedback.wind is not None:
            self.wind = feedback.wind
        elif not is_stopping:
            self.wind = measured
        self.mean_wind = self._mean.add(min(self.wind, measured) if self.wind < _CALM else self.wind)
        self.free_wind = max(self.wind, measured)
        self.available.follow(self.wind, feedback.turbulence)

    def take_farm(self, references: FarmReferences) -> None:
        self.farm = references

    def follow_setpoints(self, time: float, rotor_speed: float) -> None:
        """A rotor that starts slow, over rated, need not wait for the allowed speed to fall."""
        if math.isnan(self.power) and rotor_speed < 1:
            self.speed = rotor_speed
        points, farm = self.setpoints, self.farm
        self._time = time
        power, speed = min(points.power, farm.power), min(points.speed, farm.speed)
        limit = min(power, speed, self._now("power", 1.0), self._now("speed", 1.0))
        self._watch_for_change(limit, max(points.reserve, 1 - farm.capture, self._now("reserve", 0.0)))
        if farm.capture < 1:
            power = min(power, farm.capture * self.available.in_wind)
        if storm := self._settings.storm:
            last_power, last_speed = self._settings.storm_shares
            power = min(power, float(np.interp(self.mean_wind, storm, (1.0, last_power))))
            speed = min(speed, float(np.interp(self.mean_wind, storm, (1.0, last_speed))))
        self._standing = power, speed

        power, speed = (float(share) for share in self._asked(time))
        self.speed = max(speed, self.speed - SLOWING * self._period)
        if not math.isnan(self.power):
            power = max(power, self.power - points.power_ramp * self._period)
        self.power = min(power, self.speed)
        offset = points.yaw_offset + farm.yaw_offset + self._now("yaw_offset", 0.0)
        self.yaw_offset = min(max(offset, -MOST_YAW_OFFSET), MOST_YAW_OFFSET)

    def ahead(self) -> tuple[Array | float, Array | float]:
        """The power and the speed that are allowed: one number each, or where they will change one for each stage."""
        power, speed = self._asked(self._time + self._edges)
        if not self._tables and self.power <= power and self.speed <= speed:
            return self.power, self.speed
        speeds = np.maximum(speed, self.speed - SLOWING * self._edges)
        powers = np.minimum(np.maximum(power, self.power - self.setpoints.power_ramp * self._edges), speeds)
        return np.minimum(powers[:-1], powers[1:]), np.minimum(speeds[:-1], speeds[1:])

    def _watch_for_change(self, limit: float, reserve: float) -> None:
        """These and their means are compared in the same wind, so that a gust is no change."""
        available = self.available.power
        usual = min(self._usual_limit.add(limit), (1 - self._usual_reserve.add(reserve)) * available)
        if abs(min(limit, (1 - reserve) * available) - usual) > _LARGE_CHANGE:
            self._changed_at = self._time
            self._usual_limit.restart()
            self._usual_reserve.restart()

    def _asked(self, times: Array | float) -> tuple[Array | float, Array | float]:
        """The power and the speed at these times, before their ramps, in the present wind."""
        power, speed = self._standing
        reserve = self.setpoints.reserve
        if self._tables:
            power = np.minimum(power, self._tabled("power", times, 1.0))
            speed = np.minimum(speed, self._tabled("speed", times, 1.0))
            reserve = np.maximum(reserve, self._tabled("reserve", times, 0.0))
        elif not reserve:
            return max(power, _LEAST_POWER), speed
        left = np.where(reserve > 0, (1 - reserve) * self.available.power, 1.0)
        return np.maximum(np.minimum(power, left), _LEAST_POWER), speed

    def _now(self, name: str, otherwise: float) -> float:
        return float(self._tabled(name, self._time, otherwise))

    def _tabled(self, name: str, times: Array | float, otherwise: float) -> Array | float:
        return self._tables[name].at(np.asarray(times)) if name in self._tables else otherwise
