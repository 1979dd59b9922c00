"""One solve of the FHOCP: from a state and a forecast to the actuators' targets."""

import math
from typing import NamedTuple

from .arrays import Array
from .forecast import Forecast
from .linearise import DEGREE, Lineariser, State
from .model import Model
from .problem import ENERGY, POWER, ROTOR, Instance
from .solvers import SolveError, StageSolver
from .stages import StageBuilder


class Targets(NamedTuple):
    """Where the actuators should be one sample from now, in SI units."""

    torque: float
    pitch: float
    cyclic: float
    power: float


class Planner:
    """Keeps the last instance and its plan, both scaled, for the next linearisation and for inspection."""

    def __init__(self, model: Model) -> None:
        self._model, self.lineariser = model, Lineariser(model)
        self.builder = StageBuilder(model.design, model.operation.available.cut_count)
        self.solver = StageSolver(model.design)
        self.instance: Instance | None = None
        self.states: Array | None = None

    def plan(self, state: State, forecast: Forecast) -> Targets:
        """Raises `SolveError` if the solver fails."""
        model, design, units, turbine = self._model, self._model.design, self._model.units, self._model.turbine
        last, self.states = self.states, None
        try:
            self.instance = self.lineariser.instance(state, forecast, last)
            states, inputs = self.solver.solve(self.builder.build(self.instance))
        except SolveError:
            if last is None or design.psi:
                raise
            return self.plan(state, forecast)  # once more, linearised at the present point
        self.states, ahead = states, states[1].tolist()

        energy, power = (
            max(ahead[ENERGY], design.rated_energy / 1e4) * units.energy,
            float(inputs[0, POWER]) * units.power,
        )
        speed = math.sqrt(2 * energy / turbine.inertia)
        if design.psi:
            shed = (self.instance.available_power(0, ahead[ENERGY]) - ahead[ROTOR]) * units.power
            pitch = model.operation.available.pitch(shed, float(forecast.wind[0]), speed)
        else:
            pitch = ahead[ROTOR] * DEGREE
        cyclic = 0.0 if design.cyclic is None else ahead[design.cyclic] * DEGREE
        return Targets(power / (turbine.generator_efficiency * speed), pitch, cyclic, power)
