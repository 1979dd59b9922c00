"""The reasons not to run: the trips, the wind, and the operator."""

import math
from typing import NamedTuple

from .._checks.loads import SETTLING
from .._checks.monitor import Monitor
from .._model import TurbineModel
from .._signals import Measurement

_TRIP_MARGIN = 0.1
"""Above `limits.max_speed`."""
_VIBRATION_TIME = 2.0
_BLIND_TIME = 1.0
_YAW_TIME = 5.0
_LEAST_YAW_WIND = 0.6
"""Over rated wind. A lighter wind wanders, and does no harm from any side."""
_CUT_IN_HYSTERESIS, _CUT_OUT_HYSTERESIS = 0.8, 0.88


class Cause(NamedTuple):
    text: str
    is_emergency: bool = False
    lasts: bool = False
    """Whether only the operator can start the turbine again."""


class Causes:
    def __init__(self, model: TurbineModel, period: float) -> None:
        self._settings = settings = model.settings.supervisor
        self._period = period
        self._rated_wind = model.operation.rated_wind
        self._trip_speed = settings.trip_speed or model.settings.limits.max_speed + _TRIP_MARGIN
        self._trip_acceleration = settings.trip_acceleration[model.turbine.base is not None]
        self._vibration = self._blind = 0.0
        self._heading = 0j
        """The mean of the wind as the nacelle meets it, whose angle is the yaw error."""

    def trip(self, time: float, monitor: Monitor, measurement: Measurement, speed: float, wind: float) -> Cause | None:
        """Called once a period. `speed` is over rated."""
        settings = self._settings
        if not settings.safety:
            return None
        self._watch(time, monitor, measurement, wind)
        if monitor.pitches.fault:
            return Cause(monitor.pitches.fault, True, lasts=True)
        if monitor.torques.grid_is_lost:
            return Cause("the grid is lost: the generator gives no torque", True)
        if monitor.torques.is_braked:
            return Cause("the brake is closed from outside, as by ServoDyn", True, lasts=True)
        if self._blind > _BLIND_TIME:
            return Cause("no speed signal is left", True)
        if speed > self._trip_speed:
            return Cause(f"overspeed: the speed is above {self._trip_speed:.3g} of rated", True)
        if self._vibration > self._trip_acceleration**2:
            return Cause(f"tower vibration: the top's acceleration is above {self._trip_acceleration:g} m/s^2", True)
        if monitor.speeds.fault:
            return Cause(monitor.speeds.fault)
        error = math.atan2(self._heading.imag, self._heading.real)
        if abs(error) > settings.trip_yaw_error and abs(self._heading) > _LEAST_YAW_WIND * self._rated_wind:
            return Cause(f"the yaw error is above {math.degrees(settings.trip_yaw_error):.0f} degrees")
        return None

    def _watch(self, time: float, monitor: Monitor, measurement: Measurement, wind: float) -> None:
        sensors = measurement.sensors
        self._blind = self._blind + self._period if monitor.speed is None else 0.0
        fore_aft = 0.0 if "fore_aft_acceleration" in monitor.lost else sensors.fore_aft_acceleration
        # A reading far beyond the limit counts no more than one well beyond it, so that no single one trips.
        size = min(math.hypot(fore_aft, sensors.side_acceleration), 3 * self._trip_acceleration)
        if time > SETTLING and size == size:
            self._vibration += (size**2 - self._vibration) * self._period / _VIBRATION_TIME
        error = measurement.others.get("yaw_error", 0.0)
        if abs(error) < math.inf:
            self._heading += (
                (wind * complex(math.cos(error), math.sin(error)) - self._heading) * self._period / _YAW_TIME
            )

    def routine(self, mean_wind: float, pitch: float, is_running: bool, is_producing: bool) -> Cause | None:
        """Those of normal operation."""
        settings = self._settings
        cut_out = settings.storm[1] if settings.storm else settings.cut_out
        if cut_out and mean_wind > cut_out * (1 if is_running else _CUT_OUT_HYSTERESIS):
            return Cause(f"the wind is above cut-out, {cut_out:g} m/s")
        if settings.cut_in and mean_wind < settings.cut_in * (_CUT_IN_HYSTERESIS if is_running else 1):
            return Cause(f"the wind is below cut-in, {settings.cut_in:g} m/s")
        if settings.stop_pitch and is_producing and pitch > settings.stop_pitch:
            return Cause(f"the pitch is above {math.degrees(settings.stop_pitch):.3g} degrees", lasts=True)
        return None
