"""Demands at every time step: ramps between solves, within the actuators' ranges and rates."""

import cmath
import math

from .._fhocp.model import Model
from .._physics.rotor import BLADE_SPACING
from .._signals import Demand
from .._turbine import Turbine
from .._values import Targets
from .shaft_damper import ShaftDamper

CYCLIC_LEAD = 0.3
"""Makes up for the blades' lag at 1P, rad of azimuth."""


def _clip(value: float, least: float, greatest: float) -> float:
    return least if value < least else greatest if value > greatest else value


class SideDamper:
    """The generator's reaction rolls the nacelle, so a torque in phase with the side velocity damps the tower:

        T = 2 zeta omega m v / (theta G),   v = omega / (s^2 + omega s + omega^2) times the side acceleration

    That filter integrates at the mode's frequency omega, and rolls off before the drivetrain's.
    """

    _MOST_TORQUE = 0.1
    """As a fraction of rated."""

    def __init__(self, model: Model, step: float) -> None:
        modes = model.modes  # the first side-side mode of a round tower is close to the fore-aft one
        self._frequency = 2 * math.pi * float(modes.frequencies[0])
        self._step = step
        damping = 2 * model.settings.damper.side_damping * self._frequency * float(modes.mass[0])
        self._gain = damping / (float(modes.top_slope[0]) * model.turbine.gearbox_ratio)
        self._most = self._MOST_TORQUE * model.turbine.rated_torque
        self._velocity = 0.0
        self._rate = 0.0

    def torque(self, acceleration: float) -> float:
        """One time step on: N m, from the side acceleration of the tower's top, m/s^2."""
        frequency = self._frequency
        self._rate += frequency * (acceleration - self._rate - frequency * self._velocity) * self._step
        self._velocity += self._rate * self._step
        return _clip(self._gain * self._velocity, -self._most, self._most)


class Actuators:
    """`torque`, `pitch` and `cyclic` are the ramps; `demand` adds the dampers and shares the pitch among blades."""

    def __init__(self, model: Model, step: float, pitch: float, torque: float) -> None:
        turbine = model.turbine
        self._max_torque = turbine.max_torque
        self._min_pitch = turbine.min_pitch
        self._max_pitch = turbine.max_pitch
        self._max_torque_step = turbine.max_torque_rate * step
        self._max_pitch_step = turbine.max_pitch_rate * step
        self._damper = None if model.turbine.base else SideDamper(model, step)
        """Offshore the plan damps the side modes itself, with `_side_torque`."""
        self._side_torque = self._side_torque_step = 0.0
        decay = model.settings.damper.shaft_decay
        self._shaft_damper = ShaftDamper(turbine, decay, step) if decay else None
        self._lead = CYCLIC_LEAD + _actuator_lag_at_1p(turbine)
        self.torque = torque
        self.pitch = pitch
        self.cyclic = 0.0
        self._yaw_cyclic = 0.0
        self.demand = Demand(torque, (pitch, pitch, pitch))
        self._torque_step = self._pitch_step = self._cyclic_step = self._yaw_cyclic_step = 0.0
        self._steps_left = 0

    def aim(self, targets: Targets, steps: int, yaw_cyclic: float = 0.0) -> None:
        """Starts ramps that end after this many steps. `yaw_cyclic` is the second axis's cyclic pitch, rad."""
        torque = _clip(targets.torque, 0, self._max_torque)
        pitch = _clip(targets.pitch, self._min_pitch, self._max_pitch)
        self._torque_step = _clip((torque - self.torque) / steps, -self._max_torque_step, self._max_torque_step)
        self._pitch_step = _clip((pitch - self.pitch) / steps, -self._max_pitch_step, self._max_pitch_step)
        self._cyclic_step = (targets.cyclic - self.cyclic) / steps
        self._yaw_cyclic_step = (yaw_cyclic - self._yaw_cyclic) / steps
        self._steps_left = steps

    def _aim_side_torque(self, torque: float) -> None:
        """Right after `aim`, N m."""
        self._side_torque_step = (torque - self._side_torque) / self._steps_left

    def step(self, azimuth: float, side_acceleration: float, speed: float | None = None) -> Demand:
        """One time step on. A blade's pitch is pitch + cyclic cos(its azimuth + lead) + yaw cyclic sin(the same)."""
        if self._steps_left:
            self._steps_left -= 1
            self.torque += self._torque_step
            self.pitch += self._pitch_step
            self.cyclic += self._cyclic_step
            self._yaw_cyclic += self._yaw_cyclic_step
            self._side_torque += self._side_torque_step
        last_torque, (first, second, third) = self.demand
        damping = self._damper.torque(side_acceleration) if self._damper else self._side_torque
        if self._shaft_damper and speed is not None:
            damping += self._shaft_damper.torque(speed)
        torque = _clip(self.torque + damping, 0, self._max_torque)
        torque = _clip(torque, last_torque - self._max_torque_step, last_torque + self._max_torque_step)
        if self.cyclic or self._yaw_cyclic or not first == second == third:
            first = self._blade_pitch(first, azimuth)
            second = self._blade_pitch(second, azimuth + BLADE_SPACING)
            third = self._blade_pitch(third, azimuth + 2 * BLADE_SPACING)
        else:
            first = second = third = self._blade_pitch(first, azimuth)
        self.demand = Demand(torque, (first, second, third))
        return self.demand

    def _blade_pitch(self, last: float, azimuth: float) -> float:
        pitch = self.pitch
        if self.cyclic or self._yaw_cyclic:
            angle = azimuth + self._lead
            pitch += self.cyclic * math.cos(angle) + self._yaw_cyclic * math.sin(angle)
        pitch = _clip(pitch, self._min_pitch, self._max_pitch)
        return _clip(pitch, last - self._max_pitch_step, last + self._max_pitch_step)


def _actuator_lag_at_1p(turbine: Turbine) -> float:
    """The pitch actuator's phase lag at rated rotor speed, rad. Left in, it would turn a tilt moment into yaw."""
    actuator = turbine.pitch_actuator
    if actuator is None:
        return 0.0
    s = 1j * turbine.rated_speed / turbine.gearbox_ratio / actuator.frequency
    return cmath.phase(s + 1 if actuator.order == 1 else s**2 + 2 * actuator.damping * s + 1)
