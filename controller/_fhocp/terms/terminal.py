"""The end of the plan in the optimal steady state."""

import math

import numpy as np

from ..scaling import DEGREE
from ..steady import steady_state
from ..term import Linearisation, Parameters, Plan, Stage, Term, cp
from .rotor_power import set_cuts


class TerminalConstraint(Term):
    """x_N = x_s, paper (28e), as the exact penalty `profile.terminal` |x_N - x_s|_1, where x is (K, x_m, v_m)."""

    def applies(self) -> bool:
        return self.design.settings.horizon.terminal_constraint

    def update(self, params: Parameters, linear: Linearisation) -> None:
        model = linear.model
        layout = self.design.layout
        if not params.cut_slopes.size:
            set_cuts(params, linear)
        cuts = params.cut_slopes[-1], params.cut_intercepts[-1]
        limits = params.torque_limit[-1], params.min_energy, params.lowered_energy
        energy, power = steady_state(self.design, *cuts, *limits, params.energy_drop[-1], params.max_power[-1])

        rest = np.zeros(len(layout) + 1)
        rest[-1] = 1
        rest[layout["kinetic_energy"]] = energy
        if "rotor_power" in layout:
            rest[layout["rotor_power"]] = power
        else:
            speed = math.sqrt(2 * energy * model.units.energy / model.turbine.inertia)
            shed = (params.available_power(-1, energy) - power) * model.units.power
            pitch = model.operation.available.pitch(shed, linear.forecast.wind[-1], speed)
            rest[layout[self.design.blade_pitch]] = pitch / DEGREE
        if "wake" in layout:
            wake = layout["wake"]
            rest[wake] = -(linear.rates[-1, wake] @ rest) / linear.rates[-1, wake, wake]
        structure = model.structure
        loads = [linear.load[name][-1] @ rest for name in structure.layout.inputs]
        rest[layout.indices(structure.layout.states)] = structure.static @ loads / model.units.sway
        params.target = rest[list(self.design.terminal_states)]

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        tail = stage.tail
        for number, index in enumerate(self.design.terminal_states):
            name = self.design.layout.states[index]
            above = tail.slack(f"{name}_above", least=0)
            below = tail.slack(f"{name}_below", least=0)
            tail.limit(tail.start(name) - above + below, params.target[number], params.target[number])
            tail.add_cost(self.design.profile.terminal * (above + below))

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        distance = plan.states[-1, list(self.design.terminal_states)] - params.target
        plan.final_cost += self.design.profile.terminal * cp.norm1(distance)
