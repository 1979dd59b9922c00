"""The rotor's power and thrust at an operating point, from the tables that `rotor.py` prepares.

lambda = omega_g R / (G v)                 the tip-speed ratio, paper (3)
P_r = rho A v^3 Cp(lambda, beta) / 2       paper (4)
F_T = rho A v^2 Ct(lambda, beta) / 2       paper (14)
"""

import math
from typing import NamedTuple

import numpy as np

from .._numerics import Array, Matrix, Stack, kernel

FIRST_RATIO = 0.5
RATIO_STEP = 0.1
PITCH_STEP = math.radians(0.25)
CP, CP_RATIO, CP_PITCH, CT, CT_RATIO, CT_PITCH, CP_RATIO_RATIO, CP_RATIO_PITCH, CP_PITCH_PITCH = range(9)
"""The layers of a table (ratios, pitches, 9): Cp, Ct, and their derivatives in lambda and in beta (rad)."""


class RotorConstants(NamedTuple):
    half_density_area: float
    """rho A / 2, kg/m."""
    tip_radius: float
    """R / G: tip speed per generator speed, m."""
    min_pitch: float
    """Of the table's first column, rad."""
    inertia: float
    """J, kg m^2."""


PlainRotorConstants = tuple[float, float, float, float]


class Loads(NamedTuple):
    """Power (W) and thrust (N), with their slopes in wind (m/s), generator speed (rad/s) and pitch (rad)."""

    power: float
    power_wind: float
    power_speed: float
    power_pitch: float
    thrust: float
    thrust_wind: float
    thrust_speed: float
    thrust_pitch: float


class Slopes(NamedTuple):
    """As `Loads`, at many points and in kinetic energy (J) in place of speed, with the curvature of power."""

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


_SLOPE_FIELDS = len(Slopes._fields)


def cell(position: float, size: int) -> tuple[int, float]:
    """The grid cell that holds a position, and the fraction across it. Outside the grid, its edge."""
    position = min(position, size - 1.001) if position > 0 else 0.0  # NaN too must give an index within the grid
    index = int(position)
    return index, position - index


def _locate(table: Stack, rotor: RotorConstants, ratio: float, pitch: float) -> tuple[int, float, int, float]:
    row, down = cell((ratio - FIRST_RATIO) / RATIO_STEP, table.shape[0])
    column, across = cell((pitch - rotor.min_pitch) / PITCH_STEP, table.shape[1])
    return row, down, column, across


def _bilinear(table: Stack, place: tuple[int, float, int, float], layer: int) -> float:
    row, down, column, across = place
    upper = table[row, column, layer] * (1 - across) + table[row, column + 1, layer] * across
    lower = table[row + 1, column, layer] * (1 - across) + table[row + 1, column + 1, layer] * across
    return float(upper * (1 - down) + lower * down)


@kernel
def loads_at(table: Stack, constants: PlainRotorConstants, wind: float, speed: float, pitch: float) -> Loads:
    """P_r and F_T, and their slopes by the chain rule through lambda."""
    rotor = RotorConstants(*constants)
    ratio = speed * rotor.tip_radius / wind
    place = _locate(table, rotor, ratio, pitch)
    cp = _bilinear(table, place, CP)
    ct = _bilinear(table, place, CT)
    cp_ratio = _bilinear(table, place, CP_RATIO)
    ct_ratio = _bilinear(table, place, CT_RATIO)
    force = rotor.half_density_area * wind * wind
    return Loads(
        power=force * wind * cp,
        power_wind=force * (3 * cp - ratio * cp_ratio),
        power_speed=force * rotor.tip_radius * cp_ratio,
        power_pitch=force * wind * _bilinear(table, place, CP_PITCH),
        thrust=force * ct,
        thrust_wind=force / wind * (2 * ct - ratio * ct_ratio),
        thrust_speed=force / wind * rotor.tip_radius * ct_ratio,
        thrust_pitch=force * _bilinear(table, place, CT_PITCH),
    )


@kernel
def slopes_along(
    table: Stack,
    constants: PlainRotorConstants,
    winds: Array,
    energies: Array,
    energy_unit: float,
    pitches: Array,
    pitch_unit: float,
) -> Matrix:
    """At each wind, K = J omega_g^2 / 2 and pitch. The last two are in these units. Returns a row for each slope."""
    rotor = RotorConstants(*constants)
    slopes = np.empty((_SLOPE_FIELDS, len(winds)))
    for point in range(len(winds)):
        wind = winds[point]
        energy = energies[point] * energy_unit
        pitch = pitches[point] * pitch_unit
        speed = np.sqrt(2 * energy / rotor.inertia)
        loads = loads_at(table, constants, wind, speed, pitch)
        speed_energy = 1 / (rotor.inertia * speed)
        ratio = speed * rotor.tip_radius / wind
        ratio_energy = ratio / (2 * energy)
        place = _locate(table, rotor, ratio, pitch)
        power = rotor.half_density_area * wind**3
        bend = _bilinear(table, place, CP_RATIO_RATIO) - _bilinear(table, place, CP_RATIO) / ratio
        values = (
            loads.power,
            loads.power_wind,
            loads.power_speed * speed_energy,
            loads.power_pitch,
            loads.thrust,
            loads.thrust_wind,
            loads.thrust_speed * speed_energy,
            loads.thrust_pitch,
            power * ratio_energy**2 * bend,
            power * ratio_energy * _bilinear(table, place, CP_RATIO_PITCH),
            power * _bilinear(table, place, CP_PITCH_PITCH),
        )
        for field in range(len(values)):
            slopes[field, point] = values[field]
    return slopes
