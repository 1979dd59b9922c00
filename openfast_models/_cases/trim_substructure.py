"""Where a substructure rests under the rotor's loads: estimated from the model, and corrected by a probe."""

import math
from typing import NamedTuple

import numpy as np

from ...analysis._results.results import Result
from ...controller._numerics.arrays import Array
from ...controller._physics.base import BASE_POSITIONS, side_view, tilt_arm
from ...controller._physics.natural import NaturalModes
from ...controller._turbine import Turbine
from .._turbine.substructure_fit import PLANES

_FAR_SHIFT = 2.0
"""Beyond it moorings are taken to stiffen, m."""
_LEAST_HARDENING = -0.2
"""Times the shift. A softer mooring would have no position of rest."""


class Equilibrium(NamedTuple):
    """Each is a pair, downwind and aside, along the tower's own axes."""

    shift: Array
    """m."""
    tilt: Array
    """rad, positive where it moves the top along the shift."""
    bending: Array
    """Of the tower's top, m."""


def linear_equilibrium(turbine: Turbine, thrust: float, torque: float, yaw: float) -> Equilibrium:
    """Under the thrust (N), the generator's torque (N m) and the top's weight, with the nacelle at this yaw (rad)."""
    planes = []
    for view, force, moment in (
        (turbine, thrust, turbine.top.cone_moment),
        (side_view(turbine), 0.0, -torque * turbine.gearbox_ratio),
    ):
        natural = NaturalModes(view)
        structure = natural.structure
        loads = {"thrust": force, "tilt_moment": moment + structure.weight_moment}
        rest = structure.static @ [loads.get(name, 0.0) for name in structure.layout.inputs]
        shift, tilt = rest[structure.layout.indices(BASE_POSITIONS)]
        bending = natural.tower.top @ rest[structure.layout.indices(structure.tower_positions)]
        planes.append([shift, tilt / tilt_arm(turbine), bending])
    turn = np.array([[math.cos(yaw), -math.sin(yaw)], [math.sin(yaw), math.cos(yaw)]])
    return Equilibrium(*(turn @ planes).T)


def measured_equilibrium(turbine: Turbine, result: Result, linear: Equilibrium) -> Equilibrium:
    """From a probe that is too short for a floater to settle: its mean acceleration tells how far it has to go."""
    planes = []
    for view, plane, linear_shift in zip((turbine, side_view(turbine)), PLANES.values(), linear.shift, strict=True):
        structure = NaturalModes(view).structure
        base = structure.layout.indices(BASE_POSITIONS)
        to_metres = np.array([1.0, plane.sense * math.radians(tilt_arm(turbine))])
        position, acceleration = (
            to_metres * [result[name].mean() for name in names] for names in (plane.position, plane.acceleration)
        )
        equations = structure.equations
        to_go = np.linalg.solve(equations.stiffness, equations.mass[:, base] @ acceleration)
        shift, tilt = position + to_go[base]
        if min(abs(position[0]), abs(linear_shift)) > _FAR_SHIFT:
            # The restoring force is taken as k (u + h u^2), through the origin and the probe's point.
            hardening = max((linear_shift - shift) / position[0] ** 2 * linear_shift, _LEAST_HARDENING)
            shift = 2 * linear_shift / (1 + math.sqrt(1 + 4 * hardening))
        planes.append([shift, tilt / tilt_arm(turbine)])
    shifts, tilts = np.array(planes).T
    return Equilibrium(shifts, tilts, mean_bending(result))


def mean_bending(result: Result) -> Array:
    return np.array([result[name].mean() for name in ("TTDspFA", "TTDspSS")])


def platform_keys(turbine: Turbine, rest: Equilibrium) -> dict[str, float]:
    """ElastoDyn's initial conditions."""
    assert turbine.base
    values = {"PtfmHeave": turbine.base.heave}
    for plane, shift, tilt in zip(PLANES.values(), rest.shift, rest.tilt, strict=True):
        values |= dict(zip(plane.position, (float(shift), plane.sense * math.degrees(tilt)), strict=True))
    return values
