"""The structure as one linear system, summed from its parts."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import eigh

from ...common._errors import InputError
from .._numerics import Array, Coordinate, Layout
from .._turbine import GRAVITY, Turbine
from .base import BASE_LOADS, BASE_POSITIONS, SubstructureMotion, tilt_arm
from .blade_response import FlapFit
from .parts import LOADS, Equations, Flap, StructuralPart, TowerMode, hub_motion, thrust_arms
from .tower import TowerModes

_FAST = 15.0
"""rad/s. A substructure's modes above it are too quick to sample or to control, so they settle at once."""
_SETTLING = 0.7
"""The damping ratio that they gain."""


class Structure:
    """M q'' + D q' + K q = B w, paper (12), in first order: s' = dynamics s + inputs w, with s = (q, q').

    q has any substructure's shift and tilt, the first `count` tower modes and, if asked, the flap.
    `layout` names s and w. All is in SI units.
    """

    def __init__(self, turbine: Turbine, modes: TowerModes, count: int, flap: bool, fit: FlapFit | None = None) -> None:
        self._turbine = turbine
        self._modes = modes
        self.count = count
        self.flap = flap
        tower = [TowerMode(turbine, modes, index) for index in range(count)]
        base = [SubstructureMotion(turbine, modes, index) for index in range(len(BASE_POSITIONS)) if turbine.base]
        self._parts: list[StructuralPart] = [*base, *tower, Flap(turbine, fit)] if flap else [*base, *tower]
        loads = (*BASE_LOADS, *LOADS) if base else LOADS
        self.size = size = len(self._parts)

        positions = [part.coordinate for part in self._parts]
        rates = [Coordinate(f"{position.name}_rate", f"{position.unit}/s") for position in positions]
        self.layout = Layout([*positions, *rates, *loads])
        self.tower_positions = [mode.coordinate.name for mode in tower]
        """The names of x_m."""
        self.tower_velocities = [f"{name}_rate" for name in self.tower_positions]
        """The names of v_m."""

        self.equations = equations = Equations(positions, loads)
        for part in self._parts:
            part.add_to(equations)
        inverse = np.linalg.inv(equations.mass)
        restoring = np.c_[equations.stiffness, _settled_damping(turbine, equations) if base else equations.damping]
        at_rest = np.zeros_like(equations.forces)
        self.dynamics: Array = np.r_[np.eye(size, 2 * size, size), -inverse @ restoring]
        self.inputs: Array = np.r_[at_rest, inverse @ equations.forces]
        self.static: Array = np.r_[np.linalg.solve(equations.stiffness, equations.forces), at_rest]
        """s at rest per unit of each load: (K^-1 B, 0)."""
        self.rotor_velocity: Array = np.r_[np.zeros(size), equations.along_shaft]
        """The blades' downwind velocity, as a row on s."""
        self.hub = hub_motion(turbine, modes)
        """The hub's motion along the shaft per displacement of each tower mode."""
        self.top, self.top_slope = np.zeros((2, size))
        """The top's motion (m) and turn (rad) per unit of each coordinate."""
        bending = self.layout.indices(self.tower_positions)
        self.top[bending] = modes.top[:count]
        self.top_slope[bending] = modes.top_slope[:count]
        if base:
            self.top[self.layout.indices(BASE_POSITIONS)] = 1
            self.top_slope[self.layout["base_tilt"]] = 1 / tilt_arm(turbine)
        top = turbine.top
        self.weight_moment = GRAVITY * (
            top.nacelle_mass * top.nacelle_position[0] + top.rotor_mass * top.rotor_position[0]
        )
        """The tilt moment of the top's own weight, N m."""

    def moments(self, heights: Sequence[float]) -> tuple[Array, Array]:
        """The tower's fore-aft moment (the paper's TFAM) = on_state s + on_loads w, N m, at fractions of the tower.

        Returns on_state (heights, states) and on_loads (heights, loads). They sum the loads above each section, as
        ElastoDyn does, so modes left out still carry their static share.
        """
        per_displacement, per_acceleration = np.zeros((2, len(heights), self.size))
        for index, part in enumerate(self._parts):
            per_displacement[:, index], per_acceleration[:, index] = part.moments(heights)
        on_state = per_acceleration @ self.dynamics[self.size :]
        on_state[:, : self.size] += per_displacement
        on_loads = per_acceleration @ self.inputs[self.size :]
        on_loads[:, self.layout.input_index("thrust")] += thrust_arms(self._turbine, heights)
        on_loads[:, self.layout.input_index("tilt_moment")] += 1
        on_loads[:, self.layout.input_index("wind_squared")] += self._modes.moment_terms(heights).per_wind_squared
        return on_state, on_loads


def _settled_damping(turbine: Turbine, equations: Equations) -> Array:
    squares, shapes = eigh(equations.stiffness, equations.mass)
    if squares[0] <= 0:
        raise InputError(
            f"{turbine.name}: the substructure does not hold the turbine upright and in place; check its stiffness"
        )
    momenta = equations.mass @ shapes
    return equations.damping + (momenta * 2 * _SETTLING * np.sqrt(squares) * (squares > _FAST**2)) @ momenta.T
