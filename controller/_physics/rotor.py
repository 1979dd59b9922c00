"""Aerodynamic power and thrust, and their derivatives, from the Cp and Ct tables."""

import contextlib
import functools
import math
from typing import Any

import numpy as np
from scipy.interpolate import RectBivariateSpline

from .._numerics import Array
from .._turbine import Performance, Turbine
from .aerodynamics import PITCH_STEP, RATIO_STEP, Loads, RotorConstants, Slopes, loads_at, slopes_along

RATIOS = np.arange(5, 251) * RATIO_STEP
STALL = math.radians(15)
"""How far past the table's last pitch the loads go on falling."""
LOAD_RADIUS = 0.65
"""Where a blade's thrust acts, as a fraction of the radius."""
BLADE_SPACING = 2 * math.pi / 3
"""In azimuth, rad."""
_LEAST_THRUST_SLOPE = 1.0
"""In rated thrusts per rad. Near stall the slope vanishes, and a ratio to it means nothing."""
_FEATHERED = 1.61
"""The fine grid's last pitch, rad."""
_LEAST_FALL = 0.1
"""Of Cp and Ct past the table's last pitch, per rad."""
_TABLE_VARIANCE = 2e-7
"""Tables from blade-element codes have kinks of about 5e-4, which would dominate the curvature."""
_MOST_SMOOTHING = 0.05
"""A smoothed table that is further than this from the given one is not used."""


class Rotor:
    """Smoothed tables on a fine grid, continued past their edges so that a feathered rotor still brakes."""

    def __init__(self, turbine: Turbine) -> None:
        self.pitches, self.table = _tables(turbine.performance, turbine.min_pitch)  # pyright: ignore[reportArgumentType]
        self.half_density_area = 0.5 * turbine.air_density * math.pi * turbine.rotor_radius**2
        self.tip_radius = turbine.rotor_radius / turbine.gearbox_ratio
        """Tip speed per generator speed, m."""
        constants = RotorConstants(self.half_density_area, self.tip_radius, turbine.min_pitch, turbine.inertia)
        self.constants: Any = tuple(map(float, constants))

    def loads(self, wind: float, speed: float, pitch: float) -> Loads:
        """P_r and F_T, paper (4) and (14), at a wind (m/s), a generator speed (rad/s) and a pitch (rad)."""
        return loads_at(self.table, self.constants, float(wind), float(speed), float(pitch))

    def slopes(self, wind: Array, energy: Array | float, pitch: Array | float) -> Slopes:
        """The same at n operating points: winds (n,) in m/s, kinetic energies (n,) in J and pitches (n,) in rad."""
        wind, energy, pitch = np.array(np.broadcast_arrays(wind, energy, pitch), dtype=float).reshape(3, -1)
        return self.scaled_slopes(wind, energy, 1.0, pitch, 1.0)

    def scaled_slopes(self, wind: Array, energy: Array, energy_unit: float, pitch: Array, pitch_unit: float) -> Slopes:
        """For the planner, whose arrays are scaled, and already of one length."""
        return Slopes._make(slopes_along(self.table, self.constants, wind, energy, energy_unit, pitch, pitch_unit))


def side_force_per_moment(turbine: Turbine, rated_thrust: float, slopes: Loads | Slopes, speed: float) -> Any:
    """The hub's side force per tilt moment, where cyclic pitch causes both, 1/m."""
    arm = LOAD_RADIUS * turbine.rotor_radius
    thrust_pitch = np.minimum(slopes.thrust_pitch, -_LEAST_THRUST_SLOPE * rated_thrust)
    return -slopes.power_pitch * turbine.gearbox_ratio / (speed * thrust_pitch * arm * arm)


@functools.lru_cache(maxsize=4)
def _tables(performance: Performance, min_pitch: float) -> tuple[Array, Array]:
    """The grid's pitches, and the layers that `_aerodynamics.py` names."""
    pitches = np.arange(min_pitch, _FEATHERED, PITCH_STEP)
    cp = _surface(performance, np.array(performance.power), pitches)
    ct = _surface(performance, np.array(performance.thrust), pitches)
    # Toward standstill the torque stays, and the thrust of the blades' own motion fades.
    slow = np.minimum(RATIOS / performance.tip_speed_ratio[0], 1)[:, None]
    cp = cp * slow
    ct = np.where(ct > 0, ct, ct * slow**2)
    cp_ratio, cp_pitch = np.gradient(cp, RATIO_STEP, PITCH_STEP, edge_order=2)
    slopes = [cp, cp_ratio, cp_pitch, ct, *np.gradient(ct, RATIO_STEP, PITCH_STEP, edge_order=2)]
    curvature = [*np.gradient(cp_ratio, RATIO_STEP, PITCH_STEP), np.gradient(cp_pitch, PITCH_STEP, axis=1)]
    return pitches, np.ascontiguousarray(np.stack(slopes + curvature, axis=-1))


def _surface(performance: Performance, values: Array, pitches: Array) -> Array:
    """A table on the fine grid: a smoothing spline within its edges, and that spline's tangent beyond them."""
    ratios = np.array(performance.tip_speed_ratio)
    columns = np.radians(performance.pitch_degrees)
    ratio = np.clip(RATIOS, ratios[0], ratios[-1])
    pitch = np.clip(pitches, columns[0], columns[-1])
    spline = RectBivariateSpline(ratios, columns, values)
    # Ragged corners can derail the smoothing, or keep it from converging.
    with contextlib.suppress(ValueError):
        smooth = RectBivariateSpline(ratios, columns, values, s=_TABLE_VARIANCE * values.size)  # pyright: ignore[reportArgumentType]
        if np.abs(smooth(ratio, pitch) - spline(ratio, pitch)).max() < _MOST_SMOOTHING:
            spline = smooth
    past_ratio = spline(ratio, pitch, dx=1) * np.maximum(RATIOS - ratio, 0)[:, None]
    past_pitch = np.minimum(spline(ratio, pitch, dy=1), -_LEAST_FALL) * np.minimum(pitches - pitch, STALL)
    return spline(ratio, pitch) + past_ratio + past_pitch
