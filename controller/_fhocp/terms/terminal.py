"""The end of the plan in the optimal steady state."""

import math

import numpy as np

from ..outlook import Given, Outlook
from ..plan import Plan, cp
from ..scaling import DEGREE
from ..stage import Stage
from ..steady import steady_state
from ..term import Term
from .rotor_power import give_cuts


class TerminalConstraint(Term):
    """x_N = x_s, paper (28e), as the exact penalty `weights.terminal` |x_N - x_s|_1, where x is (K, x_m, v_m)."""

    def applies(self) -> bool:
        return self.design.settings.horizon.terminal_constraint

    def update(self, given: Given, outlook: Outlook) -> None:
        model = outlook.model
        layout = self.design.layout
        if not given.cut_slopes.size:
            give_cuts(given, outlook)
        cuts = given.cut_slopes[-1], given.cut_intercepts[-1]
        limits = given.torque_limit[-1], given.min_energy, given.lowered_energy
        energy, power = steady_state(self.design, *cuts, *limits, given.energy_drop[-1], given.max_power[-1])

        rest = np.zeros(len(layout) + 1)
        rest[-1] = 1
        rest[layout["kinetic_energy"]] = energy
        if "rotor_power" in layout:
            rest[layout["rotor_power"]] = power
        else:
            speed = math.sqrt(2 * energy * model.units.energy / model.turbine.inertia)
            shed = (given.available_power(-1, energy) - power) * model.units.power
            pitch = model.operation.available.pitch(shed, outlook.forecast.wind[-1], speed)
            rest[layout[self.design.blade_pitch]] = pitch / DEGREE
        if "wake" in layout:
            wake = layout["wake"]
            rest[wake] = -(outlook.rates[-1, wake] @ rest) / outlook.rates[-1, wake, wake]
        structure = model.structure
        loads = [outlook.load[name][-1] @ rest for name in structure.layout.inputs]
        rest[layout.indices(structure.layout.states)] = structure.static @ loads / model.units.sway
        given.target = rest[list(self.design.terminal_states)]

    def stage_form(self, stage: Stage, given: Given) -> None:
        tail = stage.tail
        for number, index in enumerate(self.design.terminal_states):
            name = self.design.layout.states[index]
            above = tail.slack(f"{name}_above", least=0)
            below = tail.slack(f"{name}_below", least=0)
            tail.limit(tail.start(name) - above + below, given.target[number], given.target[number])
            tail.add_cost(self.weights.terminal * (above + below))

    def cvxpy_form(self, plan: Plan, given: Given) -> None:
        distance = plan.states[-1, list(self.design.terminal_states)] - given.target
        plan.final_cost += self.weights.terminal * cp.norm1(distance)
