"""The reduced plant's equations of motion, as kernels. All is in SI units."""

import math
from typing import NamedTuple

import numpy as np

from ..controller._numerics.arrays import Array
from ..controller._numerics.compiled import Matrix, Stack, kernel
from ..controller._physics.aerodynamics import FIRST_RATIO, PlainRotorConstants, RotorConstants, loads_at
from ..controller._physics.rotor import BLADE_SPACING, cyclic_moment, side_force

SPEED, TORQUE, AZIMUTH, ACCELERATION, RELATIVE_WIND, YAW_MOMENT, SIDE_FORCE, INDUCED, FAR_WAKE, WAKE = range(10)
FACING, BRAKE, PITCH = range(WAKE + 1, WAKE + 4)
ROTOR_VALUES = PITCH + 3
"""The rotor's vector. It has the generator's speed and acceleration, the wake's three speeds, the cosine
of the yaw error, the brake's torque, and each pitch."""
_LEAST_RELATIVE_WIND = 0.1
_INDUCTION = (0.246, 0.0586, 0.0883)
"""The induction factor as a cubic in Ct, from Madsen et al., Wind Energy Science 5, 1 (2020)."""
_MOST_INDUCTION = 0.5
# Oye's model of the dynamic wake, as AeroDyn's DBEMT has it, at 0.7 of the radius.
_WAKE_LENGTH, _WAKE_SLOWING, _NEAR_WAKE_TIME, _PROMPT_SHARE = 1.1, 1.3, 0.26, 0.6


class Constants(NamedTuple):
    step: float
    axial: float
    """The cosine of the shaft's tilt."""
    gearbox_ratio: float
    gearbox_efficiency: float
    rotor_radius: float
    least_speed: float
    """It keeps the rotor's torque, P_r / omega_g, finite."""
    weight_moment: float
    """The tilt moment of the top's and the coned blades' weight."""
    pitch_share: float
    """How much of its error the pitch closes in half a step, and likewise the torque."""
    torque_share: float
    has_wake: float


PlainConstants = tuple[float, float, float, float, float, float, float, float, float, float]


def rotor_wind(inflow: Stack, index: int, azimuth: float, part: int) -> float:
    """One part of `Inflow`'s table, between its azimuths. The table spans a third of a turn."""
    count = inflow.shape[1]
    position = azimuth / BLADE_SPACING * count
    before = math.floor(position)
    first = inflow[index, before % count, part]
    return first + (inflow[index, (before + 1) % count, part] - first) * (position - before)


@kernel
def apply_loads(
    rotor: Array,
    vector: Array,
    index: int,
    speed: float,
    azimuth: float,
    inflow: Stack,
    table: Stack,
    aerodynamics: PlainRotorConstants,
    rotor_velocity: Array,
    own_constants: PlainConstants,
) -> None:
    """Writes the loads into the end of the structure's vector, and what else they give into the rotor's.

    A wake that lags its steady speed acts on the blades as that much more wind.
    """
    constants = Constants(*own_constants)
    wind = rotor_wind(inflow, index, azimuth, 0)
    relative = constants.axial * rotor[FACING] * wind
    for state in range(len(rotor_velocity)):
        relative -= rotor_velocity[state] * vector[state]
    rotor[RELATIVE_WIND] = max(relative, _LEAST_RELATIVE_WIND)
    felt = max(relative + constants.has_wake * (rotor[INDUCED] - rotor[WAKE]), _LEAST_RELATIVE_WIND)
    pitch = tilt_pitch = yaw_pitch = 0.0
    for blade in range(3):
        pitch += rotor[PITCH + blade] / 3
        tilt_pitch += 2 / 3 * rotor[PITCH + blade] * math.cos(azimuth + blade * BLADE_SPACING)
        yaw_pitch += 2 / 3 * rotor[PITCH + blade] * math.sin(azimuth + blade * BLADE_SPACING)
    loads = loads_at(table, aerodynamics, felt, speed, pitch)
    tilt = loads.thrust_wind * rotor_wind(inflow, index, azimuth, 1) + loads.thrust_pitch * tilt_pitch
    yaw = loads.thrust_wind * rotor_wind(inflow, index, azimuth, 2) + loads.thrust_pitch * yaw_pitch
    vector[-3] = loads.thrust
    vector[-2] = cyclic_moment(tilt, constants.rotor_radius) + constants.weight_moment
    vector[-1] = wind * wind
    rotor[YAW_MOMENT] = cyclic_moment(yaw, constants.rotor_radius)
    uneven_power = loads.power_wind * rotor_wind(inflow, index, azimuth, 1) + loads.power_pitch * tilt_pitch
    disc = RotorConstants(*aerodynamics)
    turning = max(speed, FIRST_RATIO * felt / disc.tip_radius)  # below the table's first ratio the torque stays
    rotor[SIDE_FORCE] = side_force(uneven_power * constants.gearbox_ratio / turning, constants.rotor_radius)
    braking = (rotor[TORQUE] + rotor[BRAKE]) / constants.gearbox_efficiency
    rotor[ACCELERATION] = (loads.power / turning - braking) / disc.inertia
    ct = loads.thrust / (disc.half_density_area * felt * felt)
    rotor[INDUCED] = felt * min(ct * (_INDUCTION[0] + ct * (_INDUCTION[1] + ct * _INDUCTION[2])), _MOST_INDUCTION)


@kernel
def advance(
    rotor: Array,
    vector: Array,
    index: int,
    torque: float,
    pitch: tuple[float, float, float],
    half_step: Matrix,
    whole_step: Matrix,
    inflow: Stack,
    table: Stack,
    aerodynamics: PlainRotorConstants,
    rotor_velocity: Array,
    own_constants: PlainConstants,
) -> None:
    """One step under these demands, in place, by the midpoint rule. The structure's own motion is exact."""
    constants = Constants(*own_constants)
    turn = constants.step / constants.gearbox_ratio
    _follow(rotor, torque, pitch, constants)
    middle = product(half_step, vector)
    speed = max(rotor[SPEED] + rotor[ACCELERATION] * constants.step / 2, constants.least_speed)
    azimuth = rotor[AZIMUTH] + rotor[SPEED] * turn / 2
    apply_loads(rotor, middle, index + 1, speed, azimuth, inflow, table, aerodynamics, rotor_velocity, own_constants)
    for state in range(len(rotor_velocity)):  # the whole step is taken under the middle's loads
        middle[state] = vector[state]
    for row, value in enumerate(product(whole_step, middle)):
        vector[row] = value
    rotor[SPEED] = max(rotor[SPEED] + rotor[ACCELERATION] * constants.step, constants.least_speed)
    rotor[AZIMUTH] = (rotor[AZIMUTH] + speed * turn) % math.tau
    _follow(rotor, torque, pitch, constants)
    _lag_wake(rotor, constants)


def product(matrix: Matrix, vector: Array) -> Array:
    """At this size loops are faster than BLAS."""
    values = np.zeros(len(matrix))
    for row in range(len(matrix)):
        for column in range(len(vector)):
            values[row] += matrix[row, column] * vector[column]
    return values


def _follow(rotor: Array, torque: float, pitch: tuple[float, float, float], constants: Constants) -> None:
    """Half a step of the actuators."""
    for blade in range(3):
        rotor[PITCH + blade] += (pitch[blade] - rotor[PITCH + blade]) * constants.pitch_share
    rotor[TORQUE] += (torque - rotor[TORQUE]) * constants.torque_share


def _lag_wake(rotor: Array, constants: Constants) -> None:
    """The wake follows its steady speed through (1 + 0.6 T s) / (1 + T s) and then 1 / (1 + 0.26 T s)."""
    wind = rotor[RELATIVE_WIND]
    slowed = wind - _WAKE_SLOWING * min(rotor[WAKE], _MOST_INDUCTION * wind)
    share = constants.step * slowed / (_WAKE_LENGTH * constants.rotor_radius)
    rotor[FAR_WAKE] += (rotor[INDUCED] - rotor[FAR_WAKE]) * min(share, 1.0)
    target = _PROMPT_SHARE * rotor[INDUCED] + (1 - _PROMPT_SHARE) * rotor[FAR_WAKE]
    rotor[WAKE] += (target - rotor[WAKE]) * min(share / _NEAR_WAKE_TIME, 1.0)
