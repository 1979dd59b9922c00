"""One solve of the FHOCP: from a state and a forecast to the actuators' targets."""

import math
from collections.abc import Mapping

import numpy as np

from .._numerics.arrays import Array
from .._physics.base import tilt_arm
from .._qp.solvers import SolveError
from .._values import Forecast, State, Targets
from .linearisation import Lineariser
from .model import Model
from .problem import Instance
from .stages import StageBuilder, StageSolver

_LEAST_ENERGY = 1e-4
"""Of rated K. It keeps the torque demand finite."""


class Planner:
    """Keeps the last instance and its plan, both scaled, for the next linearisation and for inspection."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.lineariser = Lineariser(model)
        self.builder = StageBuilder(model.design)
        self.solver = StageSolver(model.design)
        self.instance: Instance | None = None
        self.states: Array | None = None
        """(N + 1, states + 1): the states of `Design.layout`, and the P_g of the stage before."""
        self._inputs: Array | None = None
        self._wind: Array = np.zeros(0)
        # The problem is set up now, so that a faulty term fails here and not as a fallback at every sample.
        self._cvxpy = None
        if model.settings.horizon.solver == "cvxpy":
            from .cvxpy_solver import CvxpySolver  # slow to import

            self._cvxpy = CvxpySolver(model.design, _example(model))
        else:
            self.builder.build(_example(model))

    def plan(self, state: State, forecast: Forecast, further_states: Mapping[str, float] | None = None) -> Targets:
        """The arguments are those of `Lineariser.instance`. Raises `SolveError` if the solver fails."""
        last_plan = self.states
        self.states = None
        self._wind = forecast.wind
        try:
            self.instance = self.lineariser.instance(state, forecast, last_plan, further_states)
            self.states, self._inputs = self._solve(self.instance)
        except SolveError:
            if last_plan is None or not self.lineariser._command.follows_last_plan:
                raise
            return self.plan(state, forecast, further_states)  # once more, linearised at the present point
        return self._targets(self.instance, forecast, self.states[1].tolist()[:-1] + self._inputs[0].tolist())

    def _solve(self, instance: Instance) -> tuple[Array, Array]:
        return self._cvxpy.solve(instance) if self._cvxpy else self.solver.solve(self.builder.build(instance))

    def _targets(self, instance: Instance, forecast: Forecast, move: list[float]) -> Targets:
        """T_g = P_g / (eta_g sqrt(2 K / J)) and the pitch, from the first stage's last state and its inputs."""
        model = self._model
        layout = model.design.layout
        energy = max(move[layout["kinetic_energy"]], _LEAST_ENERGY * model.design.rated_energy) * model.units.energy
        speed = math.sqrt(2 * energy / model.turbine.inertia)
        power = move[layout["generator_power"]] * model.units.power
        return Targets(
            torque=power / (model.turbine.generator_efficiency * speed),
            pitch=self.lineariser._command.pitch_demand(instance, move, float(forecast.wind[0]), speed),
            cyclic=move[layout["cyclic_pitch"]] * layout.scale("cyclic_pitch") if "cyclic_pitch" in layout else 0.0,
            power=power,
        )

    def _further_target(self, state: str) -> float:
        """A target that `Targets` has no field for, in SI units. It is 0 if it is not planned."""
        layout = self._model.design.layout
        if self.states is None or state not in layout:
            return 0.0
        return self.states.item(1, layout[state]) * layout.scale(state)

    def _by_name(self) -> dict[str, Array]:
        """See `Controller.last_plan`."""
        if self.states is None or self._inputs is None:
            return {}
        model = self._model
        held = [*range(len(self._inputs)), -1]
        columns = zip(model.design.layout.coordinates, [*self.states.T[:-1], *self._inputs[held].T], strict=True)
        plan = {coordinate.name: values * coordinate.scale for coordinate, values in columns}
        least = _LEAST_ENERGY * model.design.rated_energy * model.units.energy
        speed = np.sqrt(2 * plan["kinetic_energy"].clip(min=least) / model.turbine.inertia)
        wind = self._wind[held]
        modes = np.reshape([plan[name] for name in model.structure.tower_positions], (-1, len(held)))
        derived = {
            "time": self.lineariser.times.copy(),
            "wind": wind,
            "generator_speed": speed,
            "generator_torque": plan["generator_power"] / (model.turbine.generator_efficiency * speed),
            "pitch": self.lineariser._command.pitches(plan, wind, speed),
            "tower_top_displacement": model.modes.top[: len(modes)] @ modes,
        }
        if model.turbine.base:
            derived["platform_pitch"] = plan["base_tilt"] / tilt_arm(model.turbine)
        return derived | plan


def _example(model: Model) -> Instance:
    """An instance at rated wind. It has a lineariser of its own, since terms keep running means."""
    wind = model.operation.rated_wind
    point = model.operation.point(wind)
    layout = model.structure.layout
    calm = np.zeros(len(model.design.steps))
    state = State(point.speed, point.pitch, 0.0, np.zeros(len(layout.states)), np.zeros(len(layout.inputs)), 0.0, 0.0)
    return Lineariser(model).instance(state, Forecast(wind + calm, calm, calm, wind, 0.0), None)
