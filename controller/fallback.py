"""The control law for when the FHOCP cannot be trusted."""

from .operating import Operation
from .planner import Targets

BLIND_TIME = 1.0
"""How long the demands are held without a speed signal before the rotor is feathered, s."""


class Fallback:
    """With a speed signal: quadratic torque and PI pitch. Without one: hold, and then shut down."""

    def __init__(self, operation: Operation, period: float) -> None:
        self._turbine, self._period = operation.turbine, period
        turbine, wind = self._turbine, 1.4 * operation.rated_wind
        point, low = operation.point(wind), operation.point(0.75 * operation.rated_wind)
        self._torque_gain = low.torque / low.speed**2
        braking = -operation.rotor.loads(wind, point.speed, point.pitch).power_pitch / (point.speed * turbine.inertia)
        frequency, damping = 0.5, 0.9
        self._gains = 2 * damping * frequency / braking, frequency**2 / braking
        self._speed: float | None = None
        self._blind = 0.0

    def rest(self) -> None:
        """Called while the FHOCP is in control."""
        self._speed, self._blind = None, 0.0

    def targets(self, speed: float | None, pitch: float, torque: float) -> Targets:
        """Called once a period, with the present demands."""
        turbine = self._turbine
        if speed is None:
            self._blind += self._period
            if self._blind > BLIND_TIME:
                return Targets(max(torque - turbine.rated_torque * self._period / 5, 0), turbine.max_pitch, 0, 0)
            return Targets(torque, pitch, 0, torque * turbine.rated_speed * turbine.generator_efficiency)
        last = speed if self._speed is None else self._speed
        change = (speed - last) * min(3 * self._period, 1)  # low-passed, to leave the drivetrain alone
        self._speed, self._blind = last + change, 0.0
        pitch += self._gains[0] * change + self._gains[1] * (self._speed - turbine.rated_speed) * self._period
        # The last tenth of the speed range bridges from the quadratic law to rated torque.
        bridge = turbine.rated_torque * (self._speed / turbine.rated_speed - 0.9) / 0.09
        torque = min(max(self._torque_gain * self._speed**2, bridge), turbine.rated_torque)
        return Targets(torque, pitch, 0, torque * speed * turbine.generator_efficiency)
