"""The natural modes of a tower together with its base, under a rigid rotor."""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from .._numerics import Array
from .._turbine import Turbine
from .base import side_view
from .structure import Structure
from .tower import TowerModes

_BENDING_SHARE = 0.2
"""Of a mode's strain energy. With less in the tower, the mode is the platform's."""
_TILT_SHARE = 0.5
"""Of the top's motion in a platform's mode. With less from tilt, the mode is surge or sway."""


class NaturalModes:
    """`frequencies` are in rad/s, rising. `shapes` has a column of the structure's coordinates for each, of mass 1."""

    def __init__(self, turbine: Turbine, count: int | None = None) -> None:
        count = count or len(turbine.tower.shapes) or 2
        self.tower = TowerModes(turbine, count)
        self.structure = structure = Structure(turbine, self.tower, count, flap=False)
        equations = structure.equations
        squares, self.shapes = eigh(equations.stiffness, equations.mass)
        self.frequencies: Array = np.sqrt(squares)
        bending = self.shapes[structure.layout.indices(structure.tower_positions)]
        shares = self.tower.stiffness @ bending**2 / squares
        self.first_bending = int(np.argmax(shares > min(_BENDING_SHARE, shares.max() / 2)))
        self.platform_tilt: int | None = None
        """The mode in which a floater pitches or rolls, if that is slower than the tower's bending."""
        if self.first_bending:
            shift, tilt = np.abs(self.shapes[structure.layout.indices(("base_shift", "base_tilt"))])
            slow = self.first_bending - 1
            self.platform_tilt = slow if tilt[slow] > _TILT_SHARE * shift[slow] else None


def bending_frequencies(turbine: Turbine, count: int) -> Array:
    """Of the first `count` modes in which the tower bends, Hz."""
    if turbine.base is None:
        return TowerModes(turbine, count).frequencies
    natural = NaturalModes(turbine, max(count, len(turbine.tower.shapes)))
    return natural.frequencies[natural.first_bending :][:count] / math.tau


def platform_period(turbine: Turbine) -> float:
    """Of a floater's pitch, s. It is 0 for any other turbine."""
    if turbine.base is None or (natural := NaturalModes(turbine)).platform_tilt is None:
        return 0.0
    return math.tau / float(natural.frequencies[natural.platform_tilt])


class SideMode(NamedTuple):
    """x'' + damping x' + frequency^2 x = per_force F + per_moment M, with F at the hub. All is in SI units.

    x is the deflection of a clamped tower's top that would give the same moment at the foot.
    """

    name: str
    frequency: float
    damping: float
    per_force: float
    per_moment: float
    from_positions: Array
    """x per coordinate of the side view's structure, and likewise x' per rate."""
    from_forces: Array
    """x'' per force on each of those coordinates."""


def side_modes(turbine: Turbine) -> list[SideMode]:
    """Those that torque and pitch can damp: a floater's roll, and the first bending."""
    view = side_view(turbine)
    natural = NaturalModes(view, 1)
    structure = natural.structure
    equations = structure.equations
    moments = structure.moments([0.0])[0][0, : structure.size] @ natural.shapes
    clamped = (view.tower.length + view.top.shaft_height) / natural.tower.compliance
    modes = []
    for name, index in (("side_roll", natural.platform_tilt), ("side_bending", natural.first_bending)):
        if index is not None:
            shape = natural.shapes[:, index]
            scaled = shape * moments[index] / clamped
            force, moment = (scaled @ equations.forces)[equations.loads.indices(("thrust", "tilt_moment"))]
            damping = float(shape @ equations.damping @ shape)
            frequency = float(natural.frequencies[index])
            modes.append(SideMode(name, frequency, damping, force, moment, scaled @ equations.mass, scaled))
    return modes
