"""The drivetrain's torsion: the generator, the hub and the blades' edgewise mode, as a chain of three inertias."""

import math
from typing import NamedTuple

import numpy as np

from .._numerics import Array
from .._turbine import Turbine

_MOST_IN_BLADES = 0.99
"""Of the rotor's inertia. The hub must keep some."""


class TorsionalMode(NamedTuple):
    frequency: float
    """rad/s."""
    inertia: float
    """The modal inertia, for a mode shape that is 1 at the generator's shaft, kg m^2."""


def inertia_chain(turbine: Turbine) -> tuple[Array, dict[str, tuple[float, float]]]:
    """The inertias from the generator on, and the stiffness and damping between them, at the low-speed shaft.

    A rigid link joins two inertias into one.
    """
    generator = (turbine.generator_inertia or 0.0) * turbine.gearbox_ratio**2
    rotor = turbine.inertia * turbine.gearbox_ratio**2 - generator
    inertias, springs = [generator + rotor], {}
    if flexibility := turbine.flexibility:
        if flexibility.shaft_stiffness and generator:
            inertias = [generator, rotor]
            springs["shaft_twist"] = flexibility.shaft_stiffness, flexibility.shaft_damping
        if edge := flexibility.edge:
            blades, frequency = min(3 * edge.moment**2, _MOST_IN_BLADES * rotor), math.tau * edge.frequency
            inertias[-1:] = inertias[-1] - blades, blades
            springs["edge"] = blades * frequency**2, 2 * edge.damping * blades * frequency
    return np.array(inertias), springs


def first_mode(turbine: Turbine) -> TorsionalMode | None:
    """A rigid drivetrain has none."""
    inertias, springs = inertia_chain(turbine)
    if not springs:
        return None
    twists = np.diff(np.diag(inertias**-0.5), axis=0)
    squares, shapes = np.linalg.eigh(twists.T * [stiffness for stiffness, _ in springs.values()] @ twists)
    # The lowest root is the rigid rotation.
    return TorsionalMode(math.sqrt(squares[1]), float(inertias[0] / (shapes[0, 1] * turbine.gearbox_ratio) ** 2))
