"""The terms of a planned P_r, which is in MW, for pitch from Psi."""

import numpy as np

from ..term import Linearisation, Parameters, Plan, Stage, Term, cp


def set_cuts(params: Parameters, linear: Linearisation) -> None:
    """Sets the concave approximation of P_av, scaled."""
    model = linear.model
    slopes, intercepts = model.operation.available.cuts(linear.forecast.wind, linear.state.speed)
    params.cut_slopes = slopes * (model.units.energy / model.units.power)
    params.cut_intercepts = intercepts / model.units.power


class AvailablePowerBound(Term):
    """cost = -alpha_2 P_av(v, K), paper (27), with 0 <= P_r <= P_av, paper (21). P_av is the least of its cuts."""

    def applies(self) -> bool:
        return "rotor_power" in self.design.layout

    def update(self, params: Parameters, linear: Linearisation) -> None:
        set_cuts(params, linear)

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        available = stage.slack("available_power")
        for cut in range(params.cut_slopes.shape[1]):
            rise = params.cut_slopes[:, cut] * stage.end("kinetic_energy")
            stage.limit(available - rise, greatest=params.cut_intercepts[:, cut])
        stage.limit(stage.end("rotor_power"), least=0)
        stage.limit(stage.end("rotor_power") - available, greatest=0)
        stage.add_cost(-self.weights.available_power * available)

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        available = plan.slack()
        power = plan.end("rotor_power")
        cuts = cp.multiply(params.cut_slopes, plan.end("kinetic_energy")[:, None]) + params.cut_intercepts
        plan.limits += [available[:, None] <= cuts, power >= 0, power <= available]
        plan.cost -= self.weights.available_power * available


class RotorPowerRate(Term):
    """cost = alpha_4 P_r'^2, paper (27), with a soft limit on P_r' at the rate that the pitch actuator allows."""

    limit_weight = 1000.0
    """On the square of any rate beyond that limit."""

    def applies(self) -> bool:
        return "rotor_power" in self.design.layout

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        rate = stage.input("rotor_power_rate")
        excess = stage.slack("excess_rotor_power_rate")
        stage.limit(rate - excess, -params.max_rotor_rate, params.max_rotor_rate)
        stage.add_square(self.weights.rotor_power_rate, rate)
        stage.add_square(self.limit_weight, excess)

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        rate = plan.input("rotor_power_rate")
        excess = plan.slack()
        plan.limits += [cp.abs(rate - excess) <= params.max_rotor_rate]
        plan.cost += self.weights.rotor_power_rate * cp.square(rate) + self.limit_weight * cp.square(excess)


class ImpliedPitchRate(Term):
    """cost = `weights.psi_pitch_rate` beta'^2, where beta' = P_r' / (dP_r/dbeta), in degrees a second.

    A degree sheds far less power near rated wind than above it, so alpha_4 alone would make the pitch either
    restless there or sluggish in strong wind.
    """

    least_slope = 0.06
    """MW per degree. Near the best pitch P_r changes with K and not with pitch, and must stay free to. A floor far
    above the true slope makes pitching too cheap there, and the loop loses its margin."""

    def applies(self) -> bool:
        return "rotor_power" in self.design.layout and self.weights.psi_pitch_rate > 0

    def update(self, params: Parameters, linear: Linearisation) -> None:
        slope = np.maximum(params.max_rotor_rate / self.design.max_pitch_rate, self.least_slope)
        params.rotor_rate_weights = self.weights.psi_pitch_rate / slope**2

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        if hasattr(params, "rotor_rate_weights"):
            stage.add_square(params.rotor_rate_weights, stage.input("rotor_power_rate"))

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        if hasattr(params, "rotor_rate_weights"):
            plan.cost += cp.multiply(params.rotor_rate_weights, cp.square(plan.input("rotor_power_rate")))
