"""One solve of the FHOCP: from a state and a forecast to the actuators' next command."""

import math

import numpy as np

from .._numerics import Array
from .._physics.base import BASE_LOADS, tilt_arm
from .._qp.solvers import SolveError
from .._values import Axes, Command, Forecast, References, State
from .lineariser import Lineariser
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
        self._inputs: Array = np.zeros(0)
        # The problem is set up now, so that a faulty term fails here and not as a fallback at every sample.
        self._cvxpy = None
        if model.settings.horizon.solver == "cvxpy":
            from .cvxpy_solver import CvxpySolver  # slow to import

            self._cvxpy = CvxpySolver(model.design, _example(model))
        else:
            self.builder.build(_example(model))
        self.solver_name = (self._cvxpy or self.solver).name

    def rest(self) -> None:
        """Called while no plan is in control."""
        self.states = None

    def solve(self, state: State, forecast: Forecast, references: References, delay: float = 0.0) -> Command:
        """The command at the next solve, which acts `delay` later (s). Raises `SolveError` if the solver fails."""
        last_plan = self.states
        self.states = None
        try:
            self.instance = instance = self.lineariser.linearise(state, forecast, references, last_plan)
            plan = self._cvxpy.solve(instance) if self._cvxpy else self.solver.solve(self.builder.build(instance))
        except SolveError:
            if last_plan is None or not self.lineariser.command.follows_last_plan:
                raise
            return self.solve(state, forecast, references, delay)  # once more, linearised at the present point
        self.states, self._inputs = plan
        target = self._command(instance, forecast, self.states[1].tolist()[:-1] + self._inputs[0].tolist())
        return state.command.toward(target, min((self._model.period + delay) / self._model.steps.item(0), 1))

    def _command(self, instance: Instance, forecast: Forecast, move: list[float]) -> Command:
        """T_g = P_g / (eta_g sqrt(2 K / J)) and the rest, from the first stage's last state and its inputs."""
        model = self._model
        layout = model.design.layout

        def planned(name: str) -> float:
            return move[layout[name]] * layout.scale(name)

        energy = max(move[layout["kinetic_energy"]], _LEAST_ENERGY * model.design.rated_energy) * model.units.energy
        speed = math.sqrt(2 * energy / model.turbine.inertia)
        power = planned("generator_power")
        return Command(
            torque=power / (model.turbine.generator_efficiency * speed),
            pitch=self.lineariser.command.pitch_demand(instance, move, float(forecast.wind[0]), speed),
            power=power,
            cyclic=Axes(*[planned(f"{axis}_pitch") for axis in model.design.cyclic_axes]),
            side_torque=planned("side_torque") if "side_torque" in layout else 0.0,
        )

    def active_limits(self) -> list[str]:
        """The terms whose limits the last plan reaches. The readable statement does not tell them."""
        if self.states is None or self._cvxpy:
            return []
        return self.builder.active_limits(self.states, self._inputs, self.solver.slacks())

    def last_plan(self) -> dict[str, Array]:
        """See `Controller.last_plan`."""
        if self.states is None:
            return {}
        model, linear = self._model, self.lineariser.linear
        states = self.states[:, :-1]
        held = [*range(len(self._inputs)), -1]
        columns = zip(model.design.layout.coordinates, [*states.T, *self._inputs[held].T], strict=True)
        plan = {coordinate.name: values * coordinate.scale for coordinate, values in columns}
        least = _LEAST_ENERGY * model.design.rated_energy * model.units.energy
        speed = np.sqrt(2 * plan["kinetic_energy"].clip(min=least) / model.turbine.inertia)
        wind = linear.wind[held]
        modes = np.reshape([plan[name] for name in model.structure.tower_positions], (-1, len(held)))
        layout, points = model.structure.layout, np.c_[states, np.ones(len(states))]
        loads = {name: (linear.load_rows(name)[[0, *held[:-1]]] * points).sum(axis=1) for name in layout.inputs}
        derived = {
            "time": linear.times.copy(),
            "wind": wind,
            "thrust": loads["thrust"],
            "generator_speed": speed,
            "generator_torque": plan["generator_power"] / (model.turbine.generator_efficiency * speed),
            "pitch": self.lineariser.command.pitches(plan, wind, speed),
            "tower_top_displacement": model.modes.top[: len(modes)] @ modes,
        }
        if model.turbine.base:
            derived["platform_pitch"] = plan["base_tilt"] / tilt_arm(model.turbine)
        heights = sorted({*model.heights, *model.settings.weights.velocity})
        moments = np.hstack(model.structure.moments(heights)) @ [*map(plan.get, layout.states), *loads.values()]
        plan |= {f"moment_{height:g}": moment for height, moment in zip(heights, moments, strict=True)}
        if self._cvxpy:
            costs = self._cvxpy.costs()
        else:
            costs = self.builder.costs(self.states, self._inputs, self.solver.slacks())
        return derived | plan | {f"cost_{name}": np.r_[0, cost] for name, cost in costs.items()}


def _example(model: Model) -> Instance:
    """An instance at rated wind. It has a lineariser of its own, since terms keep running means."""
    wind = model.operation.rated_wind
    point = model.operation.point(wind)
    motion, loads = (np.zeros(len(names)) for names in (model.structure.layout.states, model.structure.layout.inputs))
    calm = np.zeros(len(model.steps))
    sides = len(model.side_modes)
    state = State(point.speed, Command(0.0, point.pitch), motion, loads, point.pitch, side_motion=((0.0, 0.0),) * sides)
    water = (calm,) * len(BASE_LOADS) if model.turbine.base else ()
    forecast = Forecast(wind + calm, calm, calm, wind, 0.0, water=water, side_forcing=(calm,) * sides)
    return Lineariser(model).linearise(state, forecast, References(), None)
