"""Aerodynamic power and thrust, and their derivatives, from the Cp and Ct tables."""

import contextlib
import functools
import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import RectBivariateSpline

from .arrays import Array
from .turbine import Performance, Turbine

RATIO_STEP, PITCH_STEP = 0.1, math.radians(0.25)
RATIOS = np.arange(5, 251) * RATIO_STEP
STALL = math.radians(15)
"""How far past the table's last pitch the loads go on falling."""
LOAD_RADIUS = 0.65
"""Where a blade's thrust acts, as a fraction of the radius."""


class Loads(NamedTuple):
    """Power (W) and thrust (N), with their slopes in wind, generator speed and pitch."""

    power: float
    power_wind: float
    power_speed: float
    power_pitch: float
    thrust: float
    thrust_wind: float
    thrust_speed: float
    thrust_pitch: float


class Slopes(NamedTuple):
    """As `Loads`, along a plan and in kinetic energy, with the curvature of power."""

    power: Array
    power_wind: Array
    power_energy: Array
    power_pitch: Array
    thrust: Array
    thrust_wind: Array
    thrust_energy: Array
    thrust_pitch: Array
    power_energy_energy: Array
    power_energy_pitch: Array
    power_pitch_pitch: Array


class Rotor:
    """Smoothed tables on a fine grid, continued past their edges so that a feathered rotor still brakes."""

    def __init__(self, turbine: Turbine) -> None:
        self.pitches, self.table = _tables(turbine.performance, turbine.min_pitch)  # pyright: ignore[reportArgumentType]
        self.half_density_area = 0.5 * turbine.air_density * math.pi * turbine.rotor_radius**2
        self.tip_radius = turbine.rotor_radius / turbine.gearbox_ratio
        """Tip speed per generator speed, m."""
        self._inertia, self._min_pitch = turbine.inertia, turbine.min_pitch
        self._cells = self.table.reshape(-1, self.table.shape[2])
        self._corners = np.array([0, 1, len(self.pitches), len(self.pitches) + 1])

    def loads(self, wind: float, speed: float, pitch: float) -> Loads:
        """At one operating point."""
        ratio = speed * self.tip_radius / wind
        i, across = cell((ratio - 0.5) / RATIO_STEP, len(RATIOS))
        j, along = cell((pitch - self._min_pitch) / PITCH_STEP, len(self.pitches))
        values = np.dot((1 - along, along), self.table[i : i + 2, j : j + 2, :6])
        cp, cp_ratio, cp_pitch, ct, ct_ratio, ct_pitch = np.dot((1 - across, across), values).tolist()
        force = self.half_density_area * wind * wind
        return Loads(
            force * wind * cp,
            force * (3 * cp - ratio * cp_ratio),
            force * self.tip_radius * cp_ratio,
            force * wind * cp_pitch,
            force * ct,
            force / wind * (2 * ct - ratio * ct_ratio),
            force / wind * self.tip_radius * ct_ratio,
            force * ct_pitch,
        )

    def slopes(self, wind: Array, energy: Array, pitch: Array) -> Slopes:
        """At many operating points."""
        ratio = np.sqrt(energy * (2 * self.tip_radius**2 / self._inertia)) / wind
        across, i = np.modf(np.minimum(np.maximum((ratio - 0.5) / RATIO_STEP, 0), len(RATIOS) - 1.001))
        column = (pitch - self._min_pitch) / PITCH_STEP
        along, j = np.modf(np.minimum(np.maximum(column, 0), len(self.pitches) - 1.001))
        corners = self._cells[self._corners[:, None] + (i * len(self.pitches) + j).astype(int)]
        edges = corners[:2] + (corners[2:] - corners[:2]) * across[:, None]
        values = edges[0] + (edges[1] - edges[0]) * along[:, None]
        cp, cp_ratio, cp_pitch, ct, ct_ratio, ct_pitch, cp_ratio_ratio, cp_ratio_pitch, cp_pitch_pitch = values.T
        force = self.half_density_area * wind * wind
        power, ratio_energy = force * wind, ratio / (2 * energy)
        return Slopes(
            power * cp,
            force * (3 * cp - ratio * cp_ratio),
            power * cp_ratio * ratio_energy,
            power * cp_pitch,
            force * ct,
            force / wind * (2 * ct - ratio * ct_ratio),
            force * ct_ratio * ratio_energy,
            force * ct_pitch,
            power * ratio_energy**2 * (cp_ratio_ratio - cp_ratio / ratio),
            power * ratio_energy * cp_ratio_pitch,
            power * cp_pitch_pitch,
        )


def cell(position: float, size: int) -> tuple[int, float]:
    """The grid cell that holds a position, and the fraction across it. Outside the grid, its edge."""
    position = min(max(position, 0.0), size - 1.001)
    index = int(position)
    return index, position - index


@functools.lru_cache(maxsize=4)
def _tables(performance: Performance, min_pitch: float) -> tuple[Array, Array]:
    pitches = np.arange(min_pitch, 1.61, PITCH_STEP)
    cp = _surface(performance, np.array(performance.power), pitches)
    ct = _surface(performance, np.array(performance.thrust), pitches)
    # Toward standstill the torque stays, and the thrust of the blades' own motion fades.
    slow = np.minimum(RATIOS / performance.tip_speed_ratio[0], 1)[:, None]
    cp, ct = cp * slow, np.where(ct > 0, ct, ct * slow**2)
    cp_ratio, cp_pitch = np.gradient(cp, RATIO_STEP, PITCH_STEP, edge_order=2)
    slopes = [cp, cp_ratio, cp_pitch, ct, *np.gradient(ct, RATIO_STEP, PITCH_STEP, edge_order=2)]
    curvature = [*np.gradient(cp_ratio, RATIO_STEP, PITCH_STEP), np.gradient(cp_pitch, PITCH_STEP, axis=1)]
    return pitches, np.stack(slopes + curvature, axis=-1)


def _surface(performance: Performance, values: Array, pitches: Array) -> Array:
    ratios, columns = np.array(performance.tip_speed_ratio), np.radians(performance.pitch_degrees)
    ratio, pitch = np.clip(RATIOS, ratios[0], ratios[-1]), np.clip(pitches, columns[0], columns[-1])
    spline = RectBivariateSpline(ratios, columns, values)
    # Tables from blade-element codes have kinks of about 5e-4, which would dominate the curvature.
    # Ragged corners can derail the smoothing, or keep it from converging.
    with contextlib.suppress(ValueError):
        smooth = RectBivariateSpline(ratios, columns, values, s=2e-7 * values.size)  # pyright: ignore[reportArgumentType]
        if np.abs(smooth(ratio, pitch) - spline(ratio, pitch)).max() < 0.05:
            spline = smooth
    past_ratio = spline(ratio, pitch, dx=1) * np.maximum(RATIOS - ratio, 0)[:, None]
    past_pitch = np.minimum(spline(ratio, pitch, dy=1), -0.1) * np.minimum(pitches - pitch, STALL)
    return spline(ratio, pitch) + past_ratio + past_pitch
