"""The structure's motion, paper (18), and what that motion does to the wind that the rotor feels."""

import numpy as np

from ..._numerics import Array, Coordinate, Indices, Matrix, kernel
from ..._physics.base import BASE_LOADS
from ..scaling import ScaledModel
from ..term import Linearisation, ModelPart, Parameters


class StructuralMotion(ModelPart):
    """s' = dynamics s + inputs w, for whatever parts `physics/structure.py` has summed.

    The rotor feels v less its own downwind velocity, so P_r and F_T each gain -(their slope in v) times that
    velocity. This is the aerodynamic damping.
    """

    @staticmethod
    def coordinates(model: ScaledModel) -> list[Coordinate]:
        states = [coordinate for coordinate in model.structure.layout.coordinates if not coordinate.is_input]
        return [coordinate._replace(scale=model.units.sway) for coordinate in states]

    @classmethod
    def applies(cls, model: ScaledModel) -> bool:
        return True  # even a rigid turbine has its loads forecast

    def __init__(self, linear: Linearisation) -> None:
        super().__init__(linear)
        model = self.model
        structure = model.structure
        self._states = states = self.layout.indices(structure.layout.states)
        self._rotor_velocity = structure.rotor_velocity * model.units.sway
        linear.rates[:, states[:, None], states] = structure.dynamics
        loads = linear.load_layout.indices(structure.layout.inputs)
        linear.per_load[states[:, None], loads] = structure.inputs / model.units.sway
        # The loads' constant columns, as views.
        self._steady_thrust = linear.load["thrust"][:, -1]
        self._steady_tilt = linear.load["tilt_moment"][:, -1]
        self._wind_squared = linear.load["wind_squared"][:, -1]
        self._water = [linear.load[load.name][:, -1] for load in BASE_LOADS if load.name in linear.load]

    def start(self, params: Parameters, linear: Linearisation) -> None:
        linear.initial[self._states] = linear.state.structure / self.model.units.sway

    def linearise(self, params: Parameters, linear: Linearisation) -> None:
        load = linear.load
        _relative_wind(load["rotor_power"], linear.slopes.power_wind, self._states, self._rotor_velocity)
        _relative_wind(load["thrust"], linear.slopes.thrust_wind, self._states, self._rotor_velocity)
        self._steady_thrust += linear.forecast.thrust
        self._steady_tilt[:] = linear.forecast.tilt
        np.square(linear.wind, self._wind_squared)
        for constants, water in zip(self._water, linear.forecast.water, strict=True):
            constants[:] = water


@kernel
def _relative_wind(rows: Matrix, per_wind: Array, columns: Indices, rotor_velocity: Array) -> None:
    for stage in range(len(rows)):
        for state in range(len(columns)):
            rows[stage, columns[state]] = -per_wind[stage] * rotor_velocity[state]
