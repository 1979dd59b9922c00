"""The control law for when the FHOCP cannot be trusted."""

import math

from .._physics.natural import platform_period
from .._physics.operating import Operation
from .._values import Command

BLIND_TIME = 1.0
"""How long the demands are held without a speed signal before the rotor is feathered, s."""
_FREQUENCY, _DAMPING = 0.5, 0.9
"""Of the closed speed loop: rad/s, and a damping ratio."""
_PLATFORM_SHARE = 0.35
"""On a floater that frequency is at most this share of the platform's. A quicker loop would undamp its pitch."""
_PITCH_WIND, _TORQUE_WIND = 1.4, 0.75
"""Where that loop is tuned, and where the quadratic law is fitted, over rated wind."""
_SPEED_FILTER = 3.0
"""The corner of a low-pass filter that leaves the drivetrain alone, rad/s."""
_TRANSITION = (0.9, 0.99)
"""The speeds, over rated, between which a line from no torque to rated torque takes over from that law."""
_SHUTDOWN_TIME = 5.0
"""In which a shutdown takes the torque from rated to nothing, s."""


class Fallback:
    """With a speed signal: T_g = k omega_g^2 and a PI loop on pitch. Without one: hold, and then shut down."""

    def __init__(self, operation: Operation, period: float) -> None:
        self._turbine = operation.turbine
        self._period = period
        light = operation.point(_TORQUE_WIND * operation.rated_wind)
        self._torque_gain = light.torque / light.speed**2
        wind = _PITCH_WIND * operation.rated_wind
        strong = operation.point(wind)
        power_pitch = operation.rotor.loads(wind, strong.speed, strong.pitch).power_pitch
        braking = -power_pitch / (strong.speed * self._turbine.inertia)
        frequency = _FREQUENCY
        if platform := platform_period(self._turbine):
            frequency = min(frequency, _PLATFORM_SHARE * math.tau / platform)
        self._proportional_gain = 2 * _DAMPING * frequency / braking
        self._integral_gain = frequency**2 / braking
        self._speed: float | None = None
        self._blind = 0.0

    def rest(self) -> None:
        """Called while the FHOCP is in control."""
        self._speed = None
        self._blind = 0.0

    def command(
        self, speed: float | None, pitch: float, torque: float, power_share: float = 1.0, speed_share: float = 1.0
    ) -> Command:
        """Called once a period, with the generator's speed (rad/s) and the present demands (rad, N m).

        The two shares lower rated power and rated speed.
        """
        turbine = self._turbine
        if speed is None:
            self._blind += self._period
            if self._blind > BLIND_TIME:
                fall = turbine.rated_torque * self._period / _SHUTDOWN_TIME
                return Command(max(torque - fall, 0), turbine.max_pitch)
            return Command(torque, pitch, torque * turbine.rated_speed * turbine.generator_efficiency)
        self._blind = 0.0
        last = speed if self._speed is None else self._speed
        change = (speed - last) * min(_SPEED_FILTER * self._period, 1)
        self._speed = last + change
        rated_speed = speed_share * turbine.rated_speed
        rated_torque = min(power_share / speed_share, 1) * turbine.rated_torque
        error = self._speed - rated_speed
        pitch += self._proportional_gain * change + self._integral_gain * error * self._period
        start, end = _TRANSITION
        line = rated_torque * (self._speed / rated_speed - start) / (end - start)
        torque = min(max(self._torque_gain * self._speed**2, line), rated_torque)
        return Command(torque, pitch, torque * speed * turbine.generator_efficiency)
