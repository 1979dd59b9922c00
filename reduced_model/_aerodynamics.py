"""The air's loads on one blade, as parts of the plant's kernels. All is in SI units.

A blade has a third of the tables' loads at its own wind, speed and pitch, and its strips share them.
"""

import math
from typing import NamedTuple

import numpy as np

from ..controller._numerics import Array, Matrix, Stack
from ..controller._physics.aerodynamics import FIRST_RATIO, PlainRotorConstants, RotorConstants, cell, loads_at
from ..controller._physics.blades import LIFT_RATES, LIFT_SHARES
from ..controller._physics.wake import induction

THRUST, MOMENT, DRIVING_TORQUE, DRIVING_FORCE, MODAL_FORCE = range(5)
"""A blade's loads. The moment is about the shaft's axis, and each flap mode has a force."""
RADIUS, WIND_SHARE, PITCH_SHARE, SHAPE = range(4)
"""The columns of `Blade.strips`."""
INDUCED, FAR_WAKE, WAKE, LIFT = range(4)
"""A blade's memory: its wake's three speeds, and then each load's last value and its two deficits."""
LEAST_WIND = 0.1
_MOST_INDUCTION = 0.5
# Oye's model of the dynamic wake, as AeroDyn's DBEMT has it, at 0.7 of the radius.
_WAKE_LENGTH, _WAKE_SLOWING, _NEAR_WAKE_TIME, _PROMPT_SHARE = 1.1, 1.3, 0.26, 0.6


class Motion(NamedTuple):
    """How the bodies move the rotor."""

    downwind: float
    """The hub's velocity along the shaft."""
    aside: float
    """Its velocity to the left."""
    base_tilt: float
    nodding: float
    """The rate at which it turns downwind."""
    spin: float
    """The blades' angular speed, less the drivetrain's mean."""


def wind_at(inflow: Stack, index: int, across: float, up: float) -> float:
    """In `Inflow`'s table, at a half step and a place that is counted in the grid's cells."""
    column, right = cell(across, inflow.shape[1])
    row, higher = cell(up, inflow.shape[2])
    total = 0.0
    for time in (index // 2, (index + 1) // 2):
        lower = inflow[time, column, row] * (1 - right) + inflow[time, column + 1, row] * right
        upper = inflow[time, column, row + 1] * (1 - right) + inflow[time, column + 1, row + 1] * right
        total += lower * (1 - higher) + upper * higher
    return total / 2


def blade_loads(
    winds: Array,
    speed: float,
    pitch: float,
    memory: Array,
    strips: Matrix,
    table: Stack,
    aerodynamics: PlainRotorConstants,
    gearbox_ratio: float,
    best_ratio: float,
    has_wake: float,
) -> Array:
    """In the relative wind at each strip, and at a generator's speed. A lagging wake acts as that much more wind.

    At the best tip-speed ratio the load is spread as the pitch's is, and any other wind adds the wind's own spread.
    """
    disc = RotorConstants(*aerodynamics)
    mean = 0.0
    for strip in range(len(strips)):
        mean += strips[strip, WIND_SHARE] * winds[strip]
    felt = max(mean + has_wake * (memory[INDUCED] - memory[WAKE]), LEAST_WIND)
    rotor = loads_at(table, aerodynamics, felt, speed, pitch)
    ct = rotor.thrust / (disc.half_density_area * felt * felt)
    memory[INDUCED] = felt * min(induction(ct), _MOST_INDUCTION)
    turning = max(speed, FIRST_RATIO * felt / disc.tip_radius)  # below the table's first ratio the torque stays
    # A thrust against the wind needs the blades' own motion. Kept at a standstill, it would undamp the tower.
    fading = (speed / turning) ** 2 if rotor.thrust < 0 else 1.0
    excess = felt - speed * disc.tip_radius / best_ratio
    loads = np.zeros(MODAL_FORCE + strips.shape[1] - SHAPE)
    for strip in range(len(strips)):
        radius, share = strips[strip, RADIUS], strips[strip, PITCH_SHARE]
        gust = strips[strip, WIND_SHARE] * (excess + winds[strip] - mean) - share * excess
        force = fading * (share * rotor.thrust + gust * rotor.thrust_wind) / 3
        torque = (share * rotor.power + gust * rotor.power_wind) * gearbox_ratio / turning / 3
        loads[THRUST] += force
        loads[MOMENT] += force * radius
        loads[DRIVING_TORQUE] += torque
        loads[DRIVING_FORCE] += torque / radius
        for mode in range(len(loads) - MODAL_FORCE):
            loads[MODAL_FORCE + mode] += force * strips[strip, SHAPE + mode]
    return loads


def lag_lift(loads: Array, memory: Array, half_chords: float) -> None:
    """Takes from each load what has yet to build up, this many half chords after the last call."""
    slow, quick = math.exp(-LIFT_RATES[0] * half_chords / 2), math.exp(-LIFT_RATES[1] * half_chords / 2)
    for load in range(len(loads)):
        last = LIFT + 3 * load
        change = loads[load] - memory[last]
        memory[last] = loads[load]
        memory[last + 1] = (memory[last + 1] * slow + LIFT_SHARES[0] * change) * slow
        memory[last + 2] = (memory[last + 2] * quick + LIFT_SHARES[1] * change) * quick
        loads[load] -= memory[last + 1] + memory[last + 2]


def lag_wake(memory: Array, wind: float, step: float, rotor_radius: float) -> None:
    """The wake follows its steady speed through (1 + 0.6 T s) / (1 + T s) and then 1 / (1 + 0.26 T s)."""
    slowed = wind - _WAKE_SLOWING * min(memory[WAKE], _MOST_INDUCTION * wind)
    share = step * slowed / (_WAKE_LENGTH * rotor_radius)
    memory[FAR_WAKE] += (memory[INDUCED] - memory[FAR_WAKE]) * min(share, 1.0)
    target = _PROMPT_SHARE * memory[INDUCED] + (1 - _PROMPT_SHARE) * memory[FAR_WAKE]
    memory[WAKE] += (target - memory[WAKE]) * min(share / _NEAR_WAKE_TIME, 1.0)
