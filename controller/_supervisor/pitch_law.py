"""The simple law of starts and stops: it steers the rotor's acceleration by pitch, and needs no table and no solve."""

import math

from .._model import TurbineModel

_SECTION = 0.75
"""The blade's section that stands for the whole, as a fraction of the radius."""
_CALIBRATION_WIND = 1.4
"""Over rated wind."""
_LEAST_WIND = 5.0
"""m/s. It bounds the gain."""
_OBSERVER = 3.0
"""The bandwidth of the estimate of the wind's torque, rad/s. It lies well below a drivetrain's mode."""
_RESPONSE = 0.6
"""The time in which the pitch closes an error of acceleration, besides twice the actuator's delay, s."""
_STALL = math.radians(12)
"""The section's angle between wind and pitch that gives the most torque."""
_STANDSTILL_PITCH = math.radians(35)
_TOWER_DAMPING = 0.25
"""The damping ratio that the pitch adds to a clamped tower's first mode."""


class PitchLaw:
    """beta' = (a - a*) / (S T), where a is the acceleration that the wind's torque gives the generator, in rad/s^2.

    S = -da/dbeta grows with the wind times the air's speed at the blade, as for one blade element.
    """

    def __init__(self, model: TurbineModel, period: float) -> None:
        self._turbine = turbine = model.turbine
        self._period = period
        self._section = _SECTION * model.operation.rotor.tip_radius
        self._response = _RESPONSE + 2 * turbine.pitch_delay
        wind = _CALIBRATION_WIND * model.operation.rated_wind
        point = model.operation.point(wind)
        loads = model.operation.rotor.loads(wind, point.speed, point.pitch)
        air = math.hypot(wind, self._section * point.speed)
        self._sensitivity = -loads.power_pitch / (point.speed * turbine.inertia) / (wind * air)
        modes = model.modes
        damping = 2 * _TOWER_DAMPING * math.tau * float(modes.frequencies[0] * modes.mass[0] / modes.top[0] ** 2)
        # A slow actuator, or a substructure that moves, would turn the damper's phase.
        self._per_velocity = 0.0 if turbine.base or turbine.pitch_delay else -damping / loads.thrust_pitch
        self.wind = wind
        self.speed = math.nan
        self.acceleration = 0.0
        """a, as it is estimated."""
        self._pitch = 0.0

    def observe(self, speed: float | None, torque: float, pitch: float, wind: float) -> None:
        """Called once a period, with the generator's speed and torque, the pitch demand and the wind."""
        self.wind = max(wind, _LEAST_WIND)
        if speed is None:
            return
        braking = self.braking(torque)
        if self.speed != self.speed:
            self.speed, self.acceleration, self._pitch = speed, braking, pitch
        self.acceleration -= self._slope() * (pitch - self._pitch)
        self._pitch = pitch
        self.speed += (self.acceleration - braking) * self._period
        error = (speed - self.speed) * self._period
        self.speed += math.sqrt(2) * _OBSERVER * error
        self.acceleration += _OBSERVER**2 * error

    def take_over(self, torque: float) -> None:
        """The rotor is taken to be in balance with the first torque demand."""
        self.acceleration = self.braking(torque)

    def braking(self, torque: float) -> float:
        """The deceleration that a generator's torque gives."""
        return torque / (self._turbine.gearbox_efficiency * self._turbine.inertia)

    def _slope(self) -> float:
        return self._sensitivity * self.wind * math.hypot(self.wind, self._section * self.speed)

    def rate(self, wanted: float, tower_acceleration: float = 0.0) -> float:
        """The pitch rate, rad/s, that brings a to the wanted value, and damps the tower."""
        damping = self._per_velocity * tower_acceleration * min(self.speed / self._turbine.rated_speed, 1.0)
        return (self.acceleration - wanted) / (self._slope() * self._response) + damping

    def best_pitch(self, wind: float) -> float:
        """Below it the blades would stall."""
        return min(math.atan2(wind, self._section * max(self.speed, 0.0)) - _STALL, _STANDSTILL_PITCH)
