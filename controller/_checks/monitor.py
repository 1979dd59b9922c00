"""All the checks together: a measurement that can be believed, and what was found on the way."""

import math

from .._model import TurbineModel
from .._signals import Demand, Measurement
from .actuators import PitchCheck, TorqueCheck
from .lidar import LidarCheck
from .loads import LoadCheck
from .speed import SpeedCheck

_BELIEVED_SPEEDS = (-0.1, 2.5)
"""Over rated speed, where nothing is checked."""


class Monitor:
    """With `supervisor.safety` off it passes every signal on, and finds nothing."""

    def __init__(self, model: TurbineModel, period: float) -> None:
        self._is_on = model.settings.supervisor.safety
        self._rated_speed = model.turbine.rated_speed
        self._needs_side = model.turbine.base is not None
        self.speeds = SpeedCheck(model.turbine, model.operation.rated_thrust, period)
        self.pitches = PitchCheck(model, period)
        self.torques = TorqueCheck(model, period)
        self._loads = LoadCheck(model, period)
        self._lidar = LidarCheck(period) if model.settings.lidar.enabled else None
        self.speed: float | None = None
        """The generator's, if this sample gave one, rad/s."""
        self.calm_speed: float | None = None
        """The same from the rotor's sensor where that is sound, since it has far less of the drivetrain's ringing."""
        self.lost: dict[str, str] = {}
        """The signals that are not believed, each with what takes its place."""
        self.lost_loads: list[str] = []
        """Those of them without which no plan can be made."""

    def read(self, measurement: Measurement, demand: Demand | None, wind: float, thrust_error: float) -> Measurement:
        """Called once a period, with the last demand, the wind (m/s) and the filter's error of thrust (N)."""
        if not self._is_on:
            speed = measurement.sensors.generator_speed
            self.speed = speed if _BELIEVED_SPEEDS[0] < speed / self._rated_speed < _BELIEVED_SPEEDS[1] else None
            self.calm_speed = self.speed
            return measurement
        speeds = self.speeds
        speeds.update(measurement)
        self.speed = speeds.speed if speeds.is_known else None
        self.calm_speed = speeds.calm_speed if speeds.is_known else None
        pitch = measurement.sensors.pitch
        if demand:
            self.pitches.update(measurement, demand)
            self.torques.update(measurement, demand, self.speed)
            pitch = self.pitches.pitch
        measurement = self._loads.read(measurement, thrust_error)

        lost = dict.fromkeys([*speeds.lost, *self.pitches.lost, *self.torques.lost], "its redundant sensors stand in")
        self.lost_loads = [name for name in self._loads.lost if self._needs_side or name != "side_acceleration"]
        lost |= dict.fromkeys(self._loads.lost, "the side-side damper rests")
        lost |= dict.fromkeys(self.lost_loads, "the fallback law takes over")
        if self._loads.gauges_are_lost:
            lost["a tower gauge"] = "the observer stands in"
        beams = measurement.beams
        if self._lidar:
            self._lidar.update(beams, wind)
            if self._lidar.debounce.confirmed:
                lost["the lidar"], beams = "the plan does without preview", ()
        self.lost = lost

        _, _, _, anemometer, fore_aft, side, *loads = measurement.sensors
        speed = math.nan if self.speed is None else self.speed
        side = 0.0 if "side_acceleration" in lost else side
        sensors = measurement.sensors._make((speed, pitch, speeds.azimuth, anemometer, fore_aft, side, *loads))
        return Measurement(sensors, measurement.gauges, beams, measurement.others)
