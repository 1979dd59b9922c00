"""One speed from three redundant sensors: the generator's speed, the rotor's, and the azimuth's rate."""

import math

from .._signals import Measurement
from .._turbine import Turbine
from .debounce import STILL_TIME, FaultDebounce

# These are fractions of rated speed.
_JUMP = 0.1
"""More than the drivetrain's ringing can do from one sample to the next."""
_DISAGREEMENT = 0.03
"""Between two smoothed sensors."""
_FASTEST = 2.5
_SMOOTHING = 1.0
"""s."""
_AZIMUTH_SMOOTHING = 0.25
"""Of the azimuth's rate when it is the only sensor left, s."""
_AZIMUTH_JUMP = 0.15
"""rad."""
_STIR = 0.1
"""A change of thrust that a lone sensor cannot sit through, over rated thrust."""


class _SpeedSensor:
    def __init__(self, name: str, period: float, speed: float) -> None:
        self.name = name
        self.reading = self.smooth = speed
        self.jumped = self.has_moved = False
        self.signal = math.nan
        self.still_time = 0.0
        self.debounce = FaultDebounce(period)

    @property
    def is_still(self) -> bool:
        return self.still_time >= STILL_TIME


class SpeedCheck:
    """All speeds are the generator's, in rad/s. A sensor counts from when it first shows the rotor turn."""

    def __init__(self, turbine: Turbine, rated_thrust: float, period: float) -> None:
        self._ratio = turbine.gearbox_ratio
        self._rated = turbine.rated_speed
        self._stir = _STIR * rated_thrust
        self._period = period
        self._sensors: dict[str, _SpeedSensor] = {}
        self._disagreement = FaultDebounce(period)
        self._last_azimuth = self._last_thrust = math.nan
        self._quick_rate = math.nan
        self.speed = math.nan
        """The last that was believed."""
        self.azimuth = math.nan
        self.is_known = False
        """Whether this sample gave a speed."""
        self.lost: list[str] = []
        self.fault = ""
        """Why the speed can no longer be checked, if it cannot."""

    @property
    def calm_speed(self) -> float:
        rotor = self._sensors.get("rotor_speed")
        return rotor.reading if rotor and not (rotor.jumped or rotor.debounce.confirmed or self.fault) else self.speed

    def update(self, measurement: Measurement) -> None:
        sensors = measurement.sensors
        turn = math.remainder(sensors.azimuth - self._last_azimuth, math.tau) if _sane(sensors.azimuth) else math.nan
        self._last_azimuth = sensors.azimuth if _sane(sensors.azimuth) else math.nan
        rotor = measurement.others.get("rotor_speed", math.nan) * self._ratio
        if self.speed != self.speed:
            sane = [speed for speed in (sensors.generator_speed, rotor) if abs(speed) < _FASTEST * self._rated]
            self.speed = self._quick_rate = max(sane, default=math.nan)
            if not sane:
                return
        self._hear("generator_speed", sensors.generator_speed, sensors.generator_speed)
        self._hear("rotor_speed", rotor, rotor)
        self._hear("azimuth", turn / self._period * self._ratio, sensors.azimuth)
        if self._all_agree():
            self.speed, self.is_known = sensors.generator_speed, True
        else:
            self._judge(sensors.shaft_thrust)
        self._follow_azimuth(sensors.azimuth)

    def _hear(self, name: str, speed: float, signal: float) -> None:
        sensor = self._sensors.get(name)
        if sensor is None:
            if name != "generator_speed" and not speed > abs(self.speed) / 2:
                return
            sensor = self._sensors[name] = _SpeedSensor(name, self._period, self.speed)
        sensor.has_moved |= abs(signal - sensor.signal) > 0
        sensor.still_time = sensor.still_time + self._period if signal == sensor.signal else 0.0
        sensor.signal, sensor.reading = signal, speed
        jump = _AZIMUTH_JUMP * self._ratio / self._period if name == "azimuth" else _JUMP * self._rated
        change = speed - self.speed
        # With nothing to hold it against, a higher speed is the safe one to believe.
        may_rise = len(self._sensors) == 1 and speed < _FASTEST * self._rated
        sensor.jumped = not (abs(change) < jump or (change > 0 and may_rise))
        sensor.smooth += ((self.speed if sensor.jumped else speed) - sensor.smooth) * self._period / _SMOOTHING

    def _all_agree(self) -> bool:
        """The usual case, which is worth a short cut."""
        first, *others = self._sensors.values()
        limit = _DISAGREEMENT * self._rated / 2
        for sensor in (first, *others):
            if sensor.jumped or sensor.debounce.active or abs(sensor.smooth - first.smooth) > limit:
                return False
        return bool(others) and not (self._disagreement.active or self.lost or self.fault)

    def _judge(self, thrust: float) -> None:
        everyone = list(self._sensors.values())
        limit = _DISAGREEMENT * self._rated
        disagreement = False
        for sensor in everyone:
            others = [other for other in everyone if other is not sensor and not other.debounce.confirmed]
            against = [other for other in others if abs(other.smooth - sensor.smooth) > limit]
            moving = [other for other in against if not other.is_still]
            is_frozen = sensor.is_still and bool(moving)
            is_outvoted = len(moving) == len(others) > (0 if sensor.debounce.confirmed else 1)
            is_stirred = (
                not others and sensor.has_moved and sensor.is_still and abs(thrust - self._last_thrust) > self._stir
            )
            sensor.debounce.update(sensor.jumped or is_frozen or is_outvoted or is_stirred)
            disagreement |= len(moving) == len(others) == 1 and not (is_frozen or sensor.debounce.confirmed)
        if not everyone[0].is_still:
            self._last_thrust = thrust

        sound = [sensor for sensor in everyone if not sensor.debounce.confirmed]
        self.lost = [sensor.name for sensor in everyone if sensor.debounce.confirmed]
        speeds = [self._speed_of(sensor) for sensor in sound if not sensor.jumped]
        self.is_known = bool(speeds)
        if self._disagreement.update(disagreement):
            self.fault = f"{' and '.join(sensor.name for sensor in sound)} disagree on the speed"
            speeds.sort(reverse=True)
        elif self.lost and len(sound) < 2:
            self.fault = f"too few sensors of the speed are left without {' and '.join(self.lost)}"
        else:
            self.fault = ""
        self.speed = speeds[0] if speeds else self.speed

    def _speed_of(self, sensor: _SpeedSensor) -> float:
        if sensor.name != "azimuth":
            return sensor.reading
        self._quick_rate += (sensor.reading - self._quick_rate) * self._period / _AZIMUTH_SMOOTHING
        return self._quick_rate

    def _follow_azimuth(self, azimuth: float) -> None:
        sensor = self._sensors.get("azimuth")
        is_sound = sensor is None or not (sensor.jumped or sensor.debounce.confirmed)
        if _sane(azimuth) and (is_sound or not _sane(self.azimuth)):
            self.azimuth = azimuth
        else:
            self.azimuth += self.speed / self._ratio * self._period


def _sane(angle: float) -> bool:
    return abs(angle) < 1e9
