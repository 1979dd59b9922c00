"""One speed from its witnesses: the generator's speed, the rotor's, and the azimuth's rate."""

import math

from .._signals import Measurement
from .._turbine import Turbine
from .doubt import STILL_TIME, Doubt

# These are fractions of rated speed.
_JUMP = 0.1
"""More than the drivetrain's ringing can do from one sample to the next."""
_DISAGREEMENT = 0.03
"""Between two smoothed witnesses."""
_FASTEST = 2.5
_SMOOTHING = 1.0
"""s."""
_AZIMUTH_SMOOTHING = 0.25
"""Of the azimuth's rate when it is the only witness left, s."""
_AZIMUTH_JUMP = 0.15
"""rad."""
_STIR = 0.1
"""A change of thrust that a lone witness cannot sit through, over rated thrust."""


class _Witness:
    def __init__(self, name: str, period: float, speed: float) -> None:
        self.name = name
        self.reading = self.smooth = speed
        self.jumped = self.has_moved = False
        self.signal = math.nan
        self.still_time = 0.0
        self.doubt = Doubt(period)

    @property
    def is_still(self) -> bool:
        return self.still_time >= STILL_TIME


class SpeedCheck:
    """All speeds are the generator's, in rad/s. A witness counts from when it first shows the rotor turn."""

    def __init__(self, turbine: Turbine, rated_thrust: float, period: float) -> None:
        self._ratio = turbine.gearbox_ratio
        self._rated = turbine.rated_speed
        self._stir = _STIR * rated_thrust
        self._period = period
        self._witnesses: dict[str, _Witness] = {}
        self._quarrel = Doubt(period)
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
        rotor = self._witnesses.get("rotor_speed")
        return rotor.reading if rotor and not (rotor.jumped or rotor.doubt.holds or self.fault) else self.speed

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
        witness = self._witnesses.get(name)
        if witness is None:
            if name != "generator_speed" and not speed > abs(self.speed) / 2:
                return
            witness = self._witnesses[name] = _Witness(name, self._period, self.speed)
        witness.has_moved |= abs(signal - witness.signal) > 0
        witness.still_time = witness.still_time + self._period if signal == witness.signal else 0.0
        witness.signal, witness.reading = signal, speed
        jump = _AZIMUTH_JUMP * self._ratio / self._period if name == "azimuth" else _JUMP * self._rated
        change = speed - self.speed
        # With nothing to hold it against, a higher speed is the safe one to believe.
        may_rise = len(self._witnesses) == 1 and speed < _FASTEST * self._rated
        witness.jumped = not (abs(change) < jump or (change > 0 and may_rise))
        witness.smooth += ((self.speed if witness.jumped else speed) - witness.smooth) * self._period / _SMOOTHING

    def _all_agree(self) -> bool:
        """The usual case, which is worth a short cut."""
        first, *others = self._witnesses.values()
        limit = _DISAGREEMENT * self._rated / 2
        for witness in (first, *others):
            if witness.jumped or witness.doubt.lingers or abs(witness.smooth - first.smooth) > limit:
                return False
        return bool(others) and not (self._quarrel.lingers or self.lost or self.fault)

    def _judge(self, thrust: float) -> None:
        everyone = list(self._witnesses.values())
        limit = _DISAGREEMENT * self._rated
        quarrel = False
        for witness in everyone:
            others = [other for other in everyone if other is not witness and not other.doubt.holds]
            against = [other for other in others if abs(other.smooth - witness.smooth) > limit]
            moving = [other for other in against if not other.is_still]
            is_frozen = witness.is_still and bool(moving)
            is_outvoted = len(moving) == len(others) > (0 if witness.doubt.holds else 1)
            is_stirred = (
                not others and witness.has_moved and witness.is_still and abs(thrust - self._last_thrust) > self._stir
            )
            witness.doubt.update(witness.jumped or is_frozen or is_outvoted or is_stirred)
            quarrel |= len(moving) == len(others) == 1 and not (is_frozen or witness.doubt.holds)
        if not everyone[0].is_still:
            self._last_thrust = thrust

        sound = [witness for witness in everyone if not witness.doubt.holds]
        self.lost = [witness.name for witness in everyone if witness.doubt.holds]
        speeds = [self._speed_of(witness) for witness in sound if not witness.jumped]
        self.is_known = bool(speeds)
        if self._quarrel.update(quarrel):
            self.fault = f"{' and '.join(witness.name for witness in sound)} disagree on the speed"
            speeds.sort(reverse=True)
        elif self.lost and len(sound) < 2:
            self.fault = f"too few witnesses of the speed are left without {' and '.join(self.lost)}"
        else:
            self.fault = ""
        self.speed = speeds[0] if speeds else self.speed

    def _speed_of(self, witness: _Witness) -> float:
        if witness.name != "azimuth":
            return witness.reading
        self._quick_rate += (witness.reading - self._quick_rate) * self._period / _AZIMUTH_SMOOTHING
        return self._quick_rate

    def _follow_azimuth(self, azimuth: float) -> None:
        witness = self._witnesses.get("azimuth")
        is_sound = witness is None or not (witness.jumped or witness.doubt.holds)
        if _sane(azimuth) and (is_sound or not _sane(self.azimuth)):
            self.azimuth = azimuth
        else:
            self.azimuth += self.speed / self._ratio * self._period


def _sane(angle: float) -> bool:
    return abs(angle) < 1e9
