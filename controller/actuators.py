"""Demands at every time step: ramps between solves, within the actuators' ranges and rates."""

import math

from .model import Model
from .planner import Targets
from .signals import Demand

CYCLIC_LEAD = 0.3
"""Makes up for the blades' lag at 1P, rad of azimuth."""


def _clip(value: float, least: float, greatest: float) -> float:
    return least if value < least else greatest if value > greatest else value


class SideDamper:
    """The generator's reaction rolls the nacelle, so a torque in phase with the side velocity damps the tower."""

    def __init__(self, model: Model, step: float) -> None:
        # The first side-side mode of a round tower is close to the fore-aft one.
        modes, turbine = model.modes, model.turbine
        self._frequency, self._step = 2 * math.pi * float(modes.frequencies[0]), step
        damping = 2 * model.settings.damper.side_damping * self._frequency * float(modes.mass[0])
        self._gain = damping / (float(modes.top_slope[0]) * turbine.gearbox_ratio)
        self._most, self._velocity, self._rate = 0.1 * turbine.rated_torque, 0.0, 0.0

    def torque(self, acceleration: float) -> float:
        """The filter integrates at the mode's frequency and rolls off before the drivetrain's."""
        frequency = self._frequency
        self._rate += frequency * (acceleration - self._rate - frequency * self._velocity) * self._step
        self._velocity += self._rate * self._step
        return _clip(self._gain * self._velocity, -self._most, self._most)


class Actuators:
    """`torque`, `pitch` and `cyclic` are the ramps; `demand` adds the damper and shares the pitch among blades."""

    def __init__(self, model: Model, step: float, pitch: float, torque: float) -> None:
        self._turbine, self._step, self._damper = model.turbine, step, SideDamper(model, step)
        self.torque, self.pitch, self.cyclic = torque, pitch, 0.0
        self.demand = Demand(torque, (pitch, pitch, pitch))
        self._changes, self._left = (0.0, 0.0, 0.0), 0

    def aim(self, targets: Targets, steps: int) -> None:
        """Starts ramps that end after this many steps."""
        turbine = self._turbine
        torque, pitch = (
            _clip(targets.torque, 0, turbine.max_torque),
            _clip(targets.pitch, turbine.min_pitch, turbine.max_pitch),
        )
        torque_step, pitch_step = turbine.max_torque_rate * self._step, turbine.max_pitch_rate * self._step
        self._left, self._changes = (
            steps,
            (
                _clip((torque - self.torque) / steps, -torque_step, torque_step),
                _clip((pitch - self.pitch) / steps, -pitch_step, pitch_step),
                (targets.cyclic - self.cyclic) / steps,
            ),
        )

    def step(self, azimuth: float, side_acceleration: float) -> Demand:
        turbine, (torque, blades) = self._turbine, self.demand
        if self._left:
            self._left -= 1
            self.torque += self._changes[0]
            self.pitch += self._changes[1]
            self.cyclic += self._changes[2]
        torque_step, pitch_step = turbine.max_torque_rate * self._step, turbine.max_pitch_rate * self._step
        wanted = _clip(self.torque + self._damper.torque(side_acceleration), 0, turbine.max_torque)
        pitches = []
        for blade, last in enumerate(blades):
            share = self.cyclic and self.cyclic * math.cos(azimuth + CYCLIC_LEAD + blade * 2 * math.pi / 3)
            pitch = _clip(self.pitch + share, turbine.min_pitch, turbine.max_pitch)
            pitches.append(_clip(pitch, last - pitch_step, last + pitch_step))
        self.demand = Demand(
            _clip(wanted, torque - torque_step, torque + torque_step), (pitches[0], pitches[1], pitches[2])
        )
        return self.demand
