"""The parts of the structure. Each has one coordinate, and adds its share to M q'' + D q' + K q = B w."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._numerics import Array, Coordinate, Layout
from .._turbine import Turbine
from .blade_response import FlapFit
from .tower import TowerModes

LOADS = (
    Coordinate("thrust", "N", is_input=True),
    Coordinate("tilt_moment", "N m", is_input=True),
    Coordinate("wind_squared", "m^2/s^2", is_input=True),
)
"""w: the rotor's thrust, the moment that tilts the tower's top downwind, and what drives the tower's drag."""


class Equations:
    """M, D and K are (n, n) and B is (n, loads), in SI units. Rows and columns are found by name."""

    def __init__(self, coordinates: Sequence[Coordinate], loads: Sequence[Coordinate] = LOADS) -> None:
        self.coordinates = Layout(coordinates)
        self.loads = Layout(loads)
        self.mass, self.damping, self.stiffness = np.zeros((3, len(coordinates), len(coordinates)))
        self.forces = np.zeros((len(coordinates), len(loads)))

    @property
    def along_shaft(self) -> Array:
        """The blades' downwind motion per unit of each coordinate, which by virtual work is its force per thrust."""
        return self.forces[:, self.loads["thrust"]]


class StructuralPart(ABC):
    coordinate: Coordinate

    @abstractmethod
    def add_to(self, equations: Equations) -> None:
        """Parts are added from the ground up, so a part finds those that carry it in the equations."""

    @abstractmethod
    def moments(self, heights: Sequence[float]) -> tuple[Array, Array]:
        """The tower's bending moment at each height, N m, per unit of the coordinate and of its acceleration."""


class TowerMode(StructuralPart):
    """m x'' + d x' + k x = h F_T + theta M_tilt + c v^2, paper (12), with the mode's motion h along the shaft."""

    def __init__(self, turbine: Turbine, modes: TowerModes, index: int) -> None:
        self.coordinate = Coordinate(f"tower_mode_{index + 1}", "m")
        self._modes = modes
        self._index = index
        self._along_shaft = hub_motion(turbine, modes)[index]

    def add_to(self, equations: Equations) -> None:
        own = equations.coordinates[self.coordinate.name]
        equations.mass[own, own] += self._modes.mass[self._index]
        equations.damping[own, own] += self._modes.damping[self._index]
        equations.stiffness[own, own] += self._modes.stiffness[self._index]
        equations.forces[own, equations.loads["thrust"]] += self._along_shaft
        equations.forces[own, equations.loads["tilt_moment"]] += self._modes.top_slope[self._index]
        equations.forces[own, equations.loads["wind_squared"]] += self._modes.drag[self._index]

    def moments(self, heights: Sequence[float]) -> tuple[Array, Array]:
        terms = self._modes.moment_terms(heights)
        return terms.per_displacement[:, self._index], terms.per_acceleration[:, self._index]


class Flap(StructuralPart):
    """The blades' collective flap y, a mass on a spring that rides on the hub: m_f (h . q'' + y'') + k_f y = F_T.

    m_f and k_f are those of a `FlapFit`, or else the turbine's own.
    """

    coordinate = Coordinate("flap", "m")

    def __init__(self, turbine: Turbine, fit: FlapFit | None = None) -> None:
        self._turbine = turbine
        self.mass = fit.mass if fit else turbine.top.flap_mass
        self.stiffness = fit.stiffness if fit else self.mass * (math.tau * turbine.top.flap_frequency) ** 2

    def add_to(self, equations: Equations) -> None:
        own = equations.coordinates[self.coordinate.name]
        # The carriers' own masses already hold the rigid rotor's, so only the coupling is new.
        equations.mass[own] += self.mass * equations.along_shaft
        equations.mass[:, own] += self.mass * equations.along_shaft
        equations.mass[own, own] += self.mass
        equations.stiffness[own, own] += self.stiffness
        equations.forces[own, equations.loads["thrust"]] += 1

    def moments(self, heights: Sequence[float]) -> tuple[Array, Array]:
        return np.zeros(len(heights)), -self.mass * thrust_arms(self._turbine, heights)


def hub_motion(turbine: Turbine, modes: TowerModes) -> Array:
    """h (modes,): the hub's motion along the shaft per modal displacement."""
    return along_shaft(turbine, modes.top, modes.top_slope)


def along_shaft(turbine: Turbine, top: Any, slope: Any) -> Any:
    """The hub's motion along the shaft, from that of the tower's top and its slope."""
    return math.cos(turbine.top.shaft_tilt) * (top + turbine.top.shaft_height * slope)


def thrust_arms(turbine: Turbine, heights: Sequence[float]) -> Array:
    """The bending moment at each height, a fraction of the tower, per thrust, m."""
    below_shaft = turbine.tower.length * (1 - np.array(heights)) + turbine.top.shaft_height
    return math.cos(turbine.top.shaft_tilt) * below_shaft
