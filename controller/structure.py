"""The tower's modes and the blades' collective flap as one linear system."""

import math
from collections.abc import Sequence

import numpy as np

from .arrays import Array
from .tower import TowerModes
from .turbine import GRAVITY, Turbine


class Structure:
    """s' = dynamics s + inputs (thrust, tilt moment, wind squared), with s = (positions, velocities).

    The positions are the first `count` tower modes and then, if there is one, the flap.
    """

    def __init__(self, turbine: Turbine, modes: TowerModes, count: int, flap: bool) -> None:
        top = turbine.top
        self._turbine, self._modes, self.count, self.flap = turbine, modes, count, flap
        self.size = size = count + flap
        self.hub: Array = math.cos(top.shaft_tilt) * (modes.top + top.shaft_height * modes.top_slope)
        """Motion along the shaft per modal displacement, which is also the modal force per thrust."""
        self.weight_moment = GRAVITY * (
            top.nacelle_mass * top.nacelle_position[0] + top.rotor_mass * top.rotor_position[0]
        )
        """The tilt moment of the top's own weight, N m."""
        kept, hub = slice(count), self.hub[:count]
        mass, stiffness, damping = np.zeros((3, size, size))
        for matrix, values in ((mass, modes.mass), (stiffness, modes.stiffness), (damping, modes.damping)):
            matrix[kept, kept] = np.diag(values[kept])
        forces = np.zeros((size, 3))
        forces[kept] = np.c_[hub, modes.top_slope[kept], modes.drag[kept]]
        if flap:
            mass[-1] = mass[:, -1] = top.flap_mass * np.r_[hub, 1]
            stiffness[-1, -1], forces[-1, 0] = top.flap_mass * (2 * math.pi * top.flap_frequency) ** 2, 1
        inverse = np.linalg.inv(mass)
        self.dynamics: Array = np.r_[np.eye(size, 2 * size, size), -inverse @ np.c_[stiffness, damping]]
        self.inputs: Array = np.r_[np.zeros((size, 3)), inverse @ forces]
        self.retreat: Array = np.r_[np.zeros(size), forces[:, 0]]
        """The blades' downwind velocity, as a row on s."""
        self.static: Array = np.r_[np.linalg.solve(stiffness, forces), np.zeros((size, 3))]
        """s at rest under each input."""

    def moments(self, heights: Sequence[float]) -> tuple[Array, Array]:
        """The bending moments at these heights, as rows on s and on the inputs.

        They sum the loads above each section, as ElastoDyn does, so modes left out still carry their static share.
        """
        top, size, kept = self._turbine.top, self.size, slice(self.count)
        weight, inertia, drag = self._modes.moment_terms(heights)
        arm = math.cos(top.shaft_tilt) * (self._turbine.tower.length * (1 - np.array(heights)) + top.shaft_height)
        per_acceleration = np.c_[inertia[:, kept], -top.flap_mass * arm][:, :size]
        on_state = per_acceleration @ self.dynamics[size:]
        on_state[:, kept] += weight[:, kept]
        return on_state, per_acceleration @ self.inputs[size:] + np.c_[arm, np.ones_like(arm), drag]
