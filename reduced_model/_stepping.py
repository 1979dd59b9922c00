"""The reduced plant's equations of motion, as kernels. All is in SI units."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..controller._numerics import Array, Indices, Matrix, Stack, kernel
from ..controller._physics.aerodynamics import PlainRotorConstants, RotorConstants
from ..controller._physics.blades import CHORD_RADIUS
from ..controller._physics.rotor import BLADE_SPACING, LOAD_RADIUS
from ._aerodynamics import (
    DRIVING_FORCE,
    DRIVING_TORQUE,
    LEAST_WIND,
    MODAL_FORCE,
    MOMENT,
    RADIUS,
    SHAPE,
    THRUST,
    WIND_SHARE,
    Motion,
    blade_loads,
    lag_lift,
    lag_wake,
    wind_at,
)

SPEED, TORQUE, AZIMUTH, ACCELERATION, RELATIVE_WIND, FACING, BRAKE, LAST_INDEX, PITCH = range(9)
ROTOR_VALUES = PITCH + 3
"""The rotor's vector. It has the drivetrain's mean speed and acceleration at the generator, the cosine of the yaw
error, the brake's torque, the half step of the last loads, and each pitch."""
LOADS = (
    *("thrust", "tilt_moment", "yaw_moment", "root_moment", "wind_squared"),
    *("side_thrust", "side_tilt_moment", "rotor_torque", "braking_torque"),
)
"""`slots` has their places in the bodies' vector, and then those of `Bodies.flap_slots`."""
_THRUST, _TILT, _YAW, _ROOT, _DRAG, _SIDE_FORCE, _ROLL, _DRIVING, _BRAKING, _FLAP, _FLAP_RATE, _FLAP_FORCE = range(12)


class Constants(NamedTuple):
    step: float
    shaft_tilt: float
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
    best_ratio: float
    chord: float
    """With 0 the lift does not lag."""
    blade_inertia: float
    cone: float
    hub_across: float
    """The hub's place in the inflow's grid, in cells. The cells' sizes are in m."""
    hub_up: float
    cell_width: float
    cell_height: float


if TYPE_CHECKING:
    PlainConstants = tuple[float, ...]
else:  # a kernel needs the length
    PlainConstants = tuple[(float,) * len(Constants._fields)]


PlantModel = tuple[Matrix, Stack, Stack, PlainRotorConstants, Matrix, Array, Matrix, Indices, PlainConstants]
"""What both kernels work on. `apply_loads` names its entries."""


@kernel
def apply_loads(rotor: Array, vector: Array, index: int, speed: float, azimuth: float, model: PlantModel) -> None:
    """Writes the loads of a half step into the bodies' vector, and what else they give into the rotor's."""
    memory, inflow, table, aerodynamics, strips, flap_moments, motion_rows, slots, own_constants = model
    constants = Constants(*own_constants)
    moved = product(motion_rows, vector)
    motion = Motion(moved[0], moved[1], moved[2], moved[3], moved[4])
    ratio, modes = constants.gearbox_ratio, len(flap_moments)
    spin = speed / ratio
    axial = math.cos(constants.shaft_tilt + motion.base_tilt) * rotor[FACING]
    passed = math.hypot(CHORD_RADIUS * constants.rotor_radius * spin, rotor[RELATIVE_WIND]) * constants.step / 2
    passed *= index - rotor[LAST_INDEX]
    rotor[LAST_INDEX] = index
    for slot in range(_FLAP):
        vector[slots[slot]] = 0
    _turning_loads(vector, slots, flap_moments, spin, motion.nodding, constants)
    wind, winds = 0.0, np.empty(len(strips))
    for blade in range(3):
        cos, sin = math.cos(azimuth + blade * BLADE_SPACING), math.sin(azimuth + blade * BLADE_SPACING)
        for strip in range(len(strips)):
            radius = strips[strip, RADIUS]
            across = constants.hub_across - radius * sin / constants.cell_width
            free = wind_at(inflow, index, across, constants.hub_up + radius * cos / constants.cell_height)
            wind += strips[strip, WIND_SHARE] * free / 3
            winds[strip] = axial * free - motion.downwind - radius * motion.nodding * cos
        for mode in range(modes):
            flap, rate = slots[_FLAP] + 3 * mode, slots[_FLAP_RATE] + 3 * mode
            tilting, yawing = vector[rate + 1] + spin * vector[flap + 2], vector[rate + 2] - spin * vector[flap + 1]
            for strip in range(len(strips)):
                winds[strip] -= strips[strip, SHAPE + mode] * (vector[rate] + tilting * cos + yawing * sin)
        turning = speed + ratio * (motion.spin - motion.aside * cos / (LOAD_RADIUS * constants.rotor_radius))
        air = strips, table, aerodynamics, ratio, constants.best_ratio, constants.has_wake
        loads = blade_loads(winds, turning, rotor[PITCH + blade], memory[blade], *air)
        if constants.chord:
            lag_lift(loads, memory[blade], 2 * passed / constants.chord)
        vector[slots[_THRUST]] += loads[THRUST]
        vector[slots[_TILT]] += loads[MOMENT] * cos
        vector[slots[_YAW]] += loads[MOMENT] * sin
        vector[slots[_ROOT]] += loads[MOMENT] / 3
        vector[slots[_DRIVING]] += loads[DRIVING_TORQUE]
        vector[slots[_SIDE_FORCE]] -= loads[DRIVING_FORCE] * cos
        for mode in range(modes):
            force, third = slots[_FLAP_FORCE] + 3 * mode, loads[MODAL_FORCE + mode] / 3
            vector[force] += third
            vector[force + 1] += 2 * third * cos
            vector[force + 2] += 2 * third * sin

    driving = vector[slots[_DRIVING]]
    braking = (rotor[TORQUE] + rotor[BRAKE]) * ratio / constants.gearbox_efficiency
    if speed <= constants.least_speed:  # a rotor at rest is only held
        braking = min(braking, driving)
    vector[slots[_BRAKING]] = braking
    vector[slots[_TILT]] += constants.weight_moment
    vector[slots[_DRAG]] = wind * wind
    vector[slots[_ROLL]] = -vector[slots[_YAW]] * math.sin(constants.shaft_tilt)
    rotor[RELATIVE_WIND] = max(axial * wind - motion.downwind, LEAST_WIND)
    rotor[ACCELERATION] = (driving - braking) / (ratio * RotorConstants(*aerodynamics).inertia)


def _turning_loads(
    vector: Array, slots: Indices, flap_moments: Array, spin: float, nodding: float, constants: Constants
) -> None:
    """The centrifugal and gyroscopic loads, which change with the speed and so are not in the bodies' equations."""
    vector[slots[_ROOT]] -= constants.blade_inertia * spin**2 * math.sin(constants.cone)
    vector[slots[_YAW]] += 3 * constants.blade_inertia * spin * nodding
    for mode, moment in enumerate(flap_moments):
        flap, rate, force = slots[_FLAP] + 3 * mode, slots[_FLAP_RATE] + 3 * mode, slots[_FLAP_FORCE] + 3 * mode
        vector[force] = 0
        vector[force + 1] = spin**2 * vector[flap + 1] - 2 * spin * vector[rate + 2]
        vector[force + 2] = spin**2 * vector[flap + 2] + 2 * spin * (vector[rate + 1] + moment * nodding)
        vector[slots[_ROOT]] -= moment * spin**2 * vector[flap]
        vector[slots[_TILT]] -= 3 * moment * spin * vector[rate + 2]
        vector[slots[_YAW]] += 3 * moment * spin * vector[rate + 1]


@kernel
def advance(
    rotor: Array,
    vector: Array,
    index: int,
    torque: float,
    pitch: tuple[float, float, float],
    half_step: Matrix,
    whole_step: Matrix,
    model: PlantModel,
) -> None:
    """One step under these demands, in place, by the midpoint rule. The bodies' own motion is exact."""
    memory, constants = model[0], Constants(*model[-1])
    turn = constants.step / constants.gearbox_ratio
    _follow(rotor, torque, pitch, constants)
    middle = vector.copy()
    for state, value in enumerate(product(half_step, vector)):
        middle[state] = value
    speed = max(rotor[SPEED] + rotor[ACCELERATION] * constants.step / 2, constants.least_speed)
    azimuth = rotor[AZIMUTH] + rotor[SPEED] * turn / 2
    apply_loads(rotor, middle, index + 1, speed, azimuth, model)
    for state in range(len(whole_step)):  # the whole step is taken under the middle's loads
        middle[state] = vector[state]
    for state, value in enumerate(product(whole_step, middle)):
        vector[state] = value
    rotor[SPEED] = max(rotor[SPEED] + rotor[ACCELERATION] * constants.step, constants.least_speed)
    rotor[AZIMUTH] = (rotor[AZIMUTH] + speed * turn) % math.tau
    _follow(rotor, torque, pitch, constants)
    for blade in range(3):
        lag_wake(memory[blade], rotor[RELATIVE_WIND], constants.step, constants.rotor_radius)


def product(matrix: Matrix, vector: Array) -> Array:
    """At this size loops are faster than BLAS."""
    values = np.zeros(len(matrix))
    for row in range(len(matrix)):
        total = 0.0
        for column in range(len(vector)):
            total += matrix[row, column] * vector[column]
        values[row] = total
    return values


def _follow(rotor: Array, torque: float, pitch: tuple[float, float, float], constants: Constants) -> None:
    """Half a step of the actuators."""
    for blade in range(3):
        rotor[PITCH + blade] += (pitch[blade] - rotor[PITCH + blade]) * constants.pitch_share
    rotor[TORQUE] += (torque - rotor[TORQUE]) * constants.torque_share
