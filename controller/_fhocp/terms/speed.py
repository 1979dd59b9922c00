"""The rotor's speed, as its kinetic energy K in MJ."""

from typing import TYPE_CHECKING

import numpy as np

from ..plan import Plan, cp
from ..resonance import SideChoice
from ..stage import Stage
from ..term import Given, Outlook, Ramp, Term, blend

if TYPE_CHECKING:
    from ..model import Model


class Overspeed(Term):
    """cost = alpha_5 eps + alpha_6 eps^2, with K <= K_rated + eps and eps >= 0, paper (26) and (27)."""

    @property
    def _on_square(self) -> float:
        return self.weights.overspeed_squared * (self.settings.offshore.overspeed if self.design.is_offshore else 1)

    def stage_form(self, stage: Stage, given: Given) -> None:
        excess = stage.slack("overspeed", least=0 if self.weights.overspeed else -np.inf)
        stage.limit(stage.end("kinetic_energy") - excess, greatest=self.design.rated_energy)
        stage.add_cost(self.weights.overspeed * excess)
        stage.add_square(self._on_square, excess)

    def cvxpy_form(self, plan: Plan, given: Given) -> None:
        excess = plan.slack(nonneg=True)
        plan.limits += [plan.end("kinetic_energy") <= self.design.rated_energy + excess]
        plan.cost += self.weights.overspeed * excess + self._on_square * cp.square(excess)


class SpeedRange(Term):
    """K_min - give s <= K <= K_max + s, paper (20), made soft at the cost weight s^2.

    The two limits keep the rotor on one side of the tower's resonance with 3P.
    """

    weight = 2.0
    give = 5.0
    """How much softer the least speed is than the greatest: a firm floor would pass every lull on to the shaft."""

    def prepare(self, model: "Model", outlook: Outlook) -> None:
        super().prepare(model, outlook)
        self._choice = SideChoice(model)

    def update(self, given: Given, outlook: Outlook) -> None:
        forecast = outlook.forecast
        band = self._choice.band(outlook.state.speed, outlook.wind.item(0), forecast.turbulence, forecast.mean_wind)
        given.min_energy = self.model._scaled_energy(band.least)
        given.lowered_energy = self.design.max_energy - self.model._scaled_energy(band.greatest)

    def stage_form(self, stage: Stage, given: Given) -> None:
        outside = stage.slack("outside_speed_range")
        stage.limit(stage.end("kinetic_energy") - outside, greatest=self.design.max_energy - given.lowered_energy)
        stage.limit(stage.end("kinetic_energy") + self.give * outside, least=given.min_energy)
        stage.add_square(self.weight, outside)

    def cvxpy_form(self, plan: Plan, given: Given) -> None:
        energy = plan.end("kinetic_energy")
        outside = plan.slack()
        plan.limits += [energy <= self.design.max_energy - given.lowered_energy + outside]
        plan.limits += [energy >= given.min_energy - self.give * outside]
        plan.cost += self.weight * cp.square(outside)


class SpeedHold(Term):
    """cost = w (K - K_rated)^2: a weak pull to rated speed, where the wind has power to spare.

    w is `weights.speed_hold` times the squared inertia ratio. A steady wind has no gusts for the inertia to take up,
    so there the pull is firmer.
    """

    winds = Ramp(0.88, 1.05)
    """Over which w rises from nothing, in the horizon's last wind over rated wind."""
    steady_factor = 30.0
    """On w, in a wind without turbulence."""
    floating_factor = 3.0
    """In its place on a floater, whose pitch a firmer hold would undamp."""
    gusty = Ramp(0.0, 0.2)
    """The turbulence levels over which that factor gives way."""

    def applies(self) -> bool:
        return "pitch_demand" in self.design.layout

    def update(self, given: Given, outlook: Outlook) -> None:
        weight = self.weights.speed_hold * self.model.inertia_ratio**2 * self.winds.at(outlook.final_wind)
        in_gusts = blend((1.0, self.weights.strong_hold), outlook.strong_wind)
        steady = self.floating_factor if self.design.platform_period else self.steady_factor
        given.hold_weight = weight * blend((steady, in_gusts), self.gusty.at(outlook.forecast.turbulence))

    def stage_form(self, stage: Stage, given: Given) -> None:
        stage.add_square(given.hold_weight, stage.end("kinetic_energy") - self.design.rated_energy)

    def cvxpy_form(self, plan: Plan, given: Given) -> None:
        plan.cost += given.hold_weight * cp.square(plan.end("kinetic_energy") - self.design.rated_energy)


class StoredEnergy(Term):
    """final cost = -c K_N + weight (K_N - the last plan's K_N)^2, so that a plan does not spend the rotor's energy.

    c is alpha_1 eta, which is what K would earn as power, and nothing where the wind has power to spare.
    """

    winds = Ramp(0.965, 1.14)
    """Over which c falls to nothing, in the horizon's last wind over rated wind."""
    weight = 0.002
    """The value of stored energy is only a slope, so this keeps the last K from jumping."""

    def applies(self) -> bool:
        return "pitch_demand" in self.design.layout

    def update(self, given: Given, outlook: Outlook) -> None:
        units = self.model.units
        worth = self.weights.power * self.design.efficiency * units.energy / units.power
        given.end_value = worth * (1 - self.winds.at(outlook.final_wind))
        given.end_energy = outlook.energy[-1]

    def stage_form(self, stage: Stage, given: Given) -> None:
        energy = stage.end("kinetic_energy")
        stage.add_cost(-given.end_value * energy * stage.once_at_the_end)
        stage.add_square(self.weight * stage.once_at_the_end, energy - given.end_energy)

    def cvxpy_form(self, plan: Plan, given: Given) -> None:
        last = plan.end("kinetic_energy")[-1]
        plan.final_cost += self.weight * cp.square(last - given.end_energy) - given.end_value * last
