"""The side-side fatigue of a tower on a substructure."""

from typing import Any

from ..._numerics import RunningMean
from ..parts.side_motion import PERCENT
from ..term import Linearisation, Parameters, Plan, Stage, Term, cp


class SideVariation(Term):
    """cost = w ((x - its running mean)^2 + (x_b' / omega_b)^2 / 2), where w is `offshore.side`.

    x is the sum of the side modes, and so stands for the foot's moment. x_b is the bending mode alone, whose quick
    cycles count for more.
    """

    name = "SideSwing"  # the released key of its cost
    bending_share = 0.5

    def applies(self) -> bool:
        return "side_torque" in self.design.layout

    def prepare(self, linear: Linearisation) -> None:
        self._mean = RunningMean(self.design.settings.wind.memory, linear.model.period)

    def update(self, params: Parameters, linear: Linearisation) -> None:
        params.mean_side = self._mean.add(self._sum(lambda name: linear.initial.item(self.design.layout[name])))
        frequency = linear.model.side_modes[-1].frequency
        params.side_rate_weight = self.design.settings.offshore.side * self.bending_share / frequency**2

    def _sum(self, state: Any) -> Any:
        bending = state("side_bending")
        return bending + state("side_roll") if "side_roll" in self.design.layout else bending

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        stage.add_square(self.design.settings.offshore.side, self._sum(stage.end) - params.mean_side)
        stage.add_square(params.side_rate_weight, stage.end("side_bending_rate"))

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        plan.cost += self.design.settings.offshore.side * cp.square(self._sum(plan.end) - params.mean_side)
        plan.cost += params.side_rate_weight * cp.square(plan.end("side_bending_rate"))


class SideTorqueEffort(Term):
    """cost = `profile.side_torque` (T_side^2 + (T_side' / r)^2), with T_side and its rate within their limits."""

    quick = 8.0
    """r: above this frequency the torque's rate costs more than its size, rad/s."""
    rate_share = 0.7
    """Of the generator's rate limit, for |T_side'|."""

    def applies(self) -> bool:
        return "side_torque" in self.design.layout

    def update(self, params: Parameters, linear: Linearisation) -> None:
        fastest = linear.model.turbine.max_torque_rate / self.design.layout.scale("side_torque")
        params.max_side_rate = self.rate_share * fastest

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        offshore = self.design.settings.offshore
        most = offshore.max_side_torque / PERCENT
        stage.add_square(self.design.profile.side_torque, stage.end("side_torque"))
        stage.add_square(self.design.profile.side_torque / self.quick**2, stage.input("side_torque_rate"))
        stage.limit(stage.end("side_torque"), -most, most)
        stage.limit(stage.input("side_torque_rate"), -params.max_side_rate, params.max_side_rate)

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        offshore = self.design.settings.offshore
        torque, rate = plan.end("side_torque"), plan.input("side_torque_rate")
        plan.cost += self.design.profile.side_torque * (cp.square(torque) + cp.square(rate / self.quick))
        plan.limits += [cp.abs(torque) <= offshore.max_side_torque / PERCENT, cp.abs(rate) <= params.max_side_rate]
