"""The rotor's speed, as its kinetic energy K in MJ."""

from typing import Any

import numpy as np

from ..._values import Phase
from ..term import Linearisation, Parameters, Plan, Stage, Term, cp


def _rated(term: Term, params: Parameters) -> Any:
    return term.design.rated_energy - params.energy_drop


def _greatest(term: Term, params: Parameters) -> Any:
    design = term.design
    return design.max_energy - params.lowered_energy - params.energy_drop * (design.max_energy / design.rated_energy)


class Overspeed(Term):
    """cost = alpha_5 eps + alpha_6 eps^2, with K <= K_rated + eps and eps >= 0, paper (26) and (27)."""

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        excess = stage.slack("overspeed", least=0 if self.weights.overspeed else -np.inf)
        stage.limit(stage.end("kinetic_energy") - excess, greatest=_rated(self, params))
        stage.add_cost(self.weights.overspeed * excess)
        stage.add_square(self.weights.overspeed_squared, excess)

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        excess = plan.slack(nonneg=True)
        plan.limits += [plan.end("kinetic_energy") <= _rated(self, params) + excess]
        plan.cost += self.weights.overspeed * excess + self.weights.overspeed_squared * cp.square(excess)


class SpeedRange(Term):
    """K_min - give s <= K <= K_max + s, paper (20), made soft at the cost weight s^2.

    The two limits keep the rotor on one side of the tower's resonance with 3P.
    """

    weight = 2.0
    give = 5.0
    """How much softer the least speed is than the greatest: a firm floor would pass every lull on to the shaft."""

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        outside = stage.slack("outside_speed_range")
        stage.limit(stage.end("kinetic_energy") - outside, greatest=_greatest(self, params))
        stage.limit(stage.end("kinetic_energy") + self.give * outside, least=params.min_energy)
        stage.add_square(self.weight, outside)

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        energy = plan.end("kinetic_energy")
        outside = plan.slack()
        plan.limits += [energy <= _greatest(self, params) + outside]
        plan.limits += [energy >= params.min_energy - self.give * outside]
        plan.cost += self.weight * cp.square(outside)


class SpeedHold(Term):
    """cost = w (K - K_rated)^2: a weak pull to rated speed, where the wind has power to spare.

    So weak a pull would leave the model's errors as an offset of speed. In a steady wind well above rated, K_rated is
    therefore trimmed by the integral of the error.
    """

    trim_time = 15.0
    """s."""
    most_trim = 0.15
    """Of rated K."""
    _trim = 0.0

    def applies(self) -> bool:
        return "pitch_demand" in self.design.layout

    def update(self, params: Parameters, linear: Linearisation) -> None:
        gate = linear.steadiness * linear.strong_wind if linear.references.phase is Phase.PRODUCTION else 0.0
        error = _rated(self, params).item(0) - linear.initial.item(self.design.layout["kinetic_energy"])
        self._trim += (gate * error - (1 - gate) * self._trim) * linear.model.period / self.trim_time
        most = self.most_trim * self.design.rated_energy
        params.hold_trim = self._trim = min(max(self._trim, -most), most)

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        stage.add_square(params.hold_weight, stage.end("kinetic_energy") - _rated(self, params) - params.hold_trim)

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        surplus = plan.slack()
        plan.limits += [surplus == plan.end("kinetic_energy") - _rated(self, params) - params.hold_trim]
        plan.cost += params.hold_weight * cp.square(surplus)


class StoredEnergy(Term):
    """final cost = -c K_N + weight (K_N - the last plan's K_N)^2, so that a plan does not spend the rotor's energy.

    c is alpha_1 eta, which is what K would earn as power, and nothing where the wind has power to spare.
    A wake that grows only lends the rotor energy, so that loan is taken off K_N.
    """

    weight = 0.002
    """The value of stored energy is only a slope, so this keeps the last K from jumping."""

    def applies(self) -> bool:
        return "pitch_demand" in self.design.layout

    def update(self, params: Parameters, linear: Linearisation) -> None:
        params.end_energy = linear.energy[-1]
        params.wake_cost = params.end_value * params.wake_energy

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        energy = stage.end("kinetic_energy")
        stage.add_cost(-params.end_value * energy * stage.once_at_the_end)
        stage.add_square(self.weight * stage.once_at_the_end, energy - params.end_energy)
        if "wake" in self.design.layout:
            stage.add_cost(params.wake_cost * stage.end("wake") * stage.once_at_the_end)

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        last = plan.end("kinetic_energy")[-1]
        plan.final_cost += self.weight * cp.square(last - params.end_energy) - params.end_value * last
        if "wake" in self.design.layout:
            plan.final_cost += params.wake_cost * plan.end("wake")[-1]
