"""A blade: its flap modes, and the strips that share the tables' loads."""

import math
from typing import NamedTuple

import numpy as np

from .._numerics import Array
from .._turbine import BladeMode, Turbine
from .operating import Operation

STRIPS = 0.15 + 0.85 * (np.arange(8) + 0.5) / 8
"""Their middles, as fractions of the radius. Further in, a blade is a cylinder."""
_TIP_LOSS = np.sqrt(1 - STRIPS**12)
_CHORDS = STRIPS**-0.5 * _TIP_LOSS
"""Of a usual blade, in proportion, as far as they lift."""
CHORD_RADIUS = 0.7
"""The fraction of the radius whose chord and speed set the lift's lag."""
LIFT_SHARES, LIFT_RATES = (0.3, 0.7), (0.14, 0.53)
"""The lift lacks A exp(-b s) of a step, s half chords later. These are AeroDyn's defaults for A and b."""
ATTACHED_WIND = 1.5
"""Over rated wind. No part of a blade stalls there."""


class Blade(NamedTuple):
    """One blade, with the meanings of `Flexibility`. Without that, its only mode is the controller's one mass."""

    modes: tuple[BladeMode, ...]
    moment: float = 0.0
    inertia: float = 0.0
    cone: float = 0.0
    hub_radius: float = 0.0

    @classmethod
    def of(cls, turbine: Turbine, flaps: bool) -> "Blade":
        if given := turbine.flexibility:
            return cls(given.flap * flaps, given.blade_moment, given.blade_inertia, given.cone, given.hub_radius)
        root = math.sqrt(turbine.top.flap_mass / 3)
        mode = BladeMode(frequency=turbine.top.flap_frequency, damping=0, shape=(1 / root,) * 2, mass=root, moment=0)
        return cls((mode,) * flaps)

    def strips(self, rotor_radius: float) -> Array:
        """A row for each strip: its radius, its shares of the wind's load and of the pitch's, and each mode's shape.

        A strip's lift is c (Omega r)^2 times its angle of attack, to which a gust v adds v / (Omega r).
        """
        of_wind, of_pitch = _CHORDS * STRIPS, _CHORDS * STRIPS**2
        shapes = [np.interp(STRIPS, np.linspace(0, 1, len(mode.shape)), mode.shape) for mode in self.modes]
        return np.column_stack([STRIPS * rotor_radius, of_wind / of_wind.sum(), of_pitch / of_pitch.sum(), *shapes])


def chord(operation: Operation) -> float:
    """At `CHORD_RADIUS`, m, from dF_T/dv = 3 pi rho Omega times the integral of c r, as for thin airfoils."""
    turbine = operation.turbine
    wind = ATTACHED_WIND * operation.rated_wind
    point = operation.point(wind)
    slope = operation.rotor.loads(wind, point.speed, point.pitch).thrust_wind
    integral = (_CHORDS * STRIPS).sum() * (STRIPS[1] - STRIPS[0]) * turbine.rotor_radius**2
    scale = slope * turbine.gearbox_ratio / (3 * math.pi * turbine.air_density * point.speed * integral)
    return max(float(scale * np.interp(CHORD_RADIUS, STRIPS, _CHORDS)), 0.0)
