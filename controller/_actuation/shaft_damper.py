"""A damper for the drivetrain's first torsional mode, which the FHOCP's rigid drivetrain lacks."""

import math
from typing import Self

from ...common._errors import InputError
from .._physics.drivetrain import TorsionalMode, first_mode
from .._turbine import Turbine

_ADDED_DAMPING = 0.02
"""The damping ratio that is added without `damper.shaft_decay`."""
_MOST_TORQUE = 0.1
"""As a fraction of rated."""
_MOST_LAG = math.pi / 2
"""A mode that turns further than this during the loop's delay is left alone, rad."""
_USUAL_FREQUENCY = math.tau * 1.7
"""Of a turbine's file that has no `flexibility`, rad/s."""


class ShaftDamper:
    """A torque in phase with the mode's speed, which makes it die faster by sigma, 1/s:

        T = 2 sigma J_m (omega s cos(phi) + s^2 sin(phi)) / (s^2 + omega s + omega^2) times the generator's speed

    At the mode's frequency omega that filter has a gain of 1, and leads by phi, which is the loop's delay.
    """

    def __init__(self, mode: TorsionalMode, decay: float, most_torque: float, step: float, delay: float) -> None:
        self._most = most_torque
        lead, warp = mode.frequency * delay, math.tan(mode.frequency * step / 2)
        scale = 1 + warp + warp**2
        gain = 2 * decay * mode.inertia / scale
        band, high = gain * warp * math.cos(lead), gain * math.sin(lead)
        self._numerator = high + band, -2 * high, high - band
        self._denominator = 2 * (warp**2 - 1) / scale, (1 - warp + warp**2) / scale
        self._first_speed: float | None = None
        self._memory = 0.0, 0.0

    @classmethod
    def of(cls, turbine: Turbine, decay: float | None, step: float, delay: float) -> Self | None:
        """None where there is nothing to damp, or no time to. `delay` is from the speed to its torque, s."""
        mode, generator = first_mode(turbine), turbine.generator_inertia
        if decay and generator is None:
            raise InputError("damper.shaft_decay needs the turbine's generator_inertia: run `towermpc init` again")
        if decay and generator and not turbine.flexibility:
            mode = TorsionalMode(_USUAL_FREQUENCY, generator * turbine.inertia / (turbine.inertia - generator))
        if mode is None or decay == 0 or mode.frequency * delay > _MOST_LAG:
            return None
        return cls(mode, decay or _ADDED_DAMPING * mode.frequency, _MOST_TORQUE * turbine.rated_torque, step, delay)

    def torque(self, speed: float) -> float:
        """One time step on: N m, from the generator's speed, rad/s."""
        if self._first_speed is None:
            self._first_speed = speed
        change = speed - self._first_speed
        (b0, b1, b2), (a1, a2) = self._numerator, self._denominator
        torque = b0 * change + self._memory[0]
        self._memory = b1 * change - a1 * torque + self._memory[1], b2 * change - a2 * torque
        return min(max(torque, -self._most), self._most)
