"""The generator's power: its worth, its rate and its limits."""

import math

import numpy as np

from ..._numerics import Array, Matrix, RunningMean, kernel
from ..._values import Phase
from ..scaling import RATED_ENERGY, RATED_POWER
from ..term import Linearisation, Parameters, Plan, Stage, Term, cp


class GeneratedPower(Term):
    """cost = -alpha_1 P_g, paper (27), with 0 <= P_g <= P_g,max, paper (9). P_g is in MW."""

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        stage.add_cost(-params.power_weight * stage.input("generator_power"))
        stage.bound("generator_power", 0, RATED_POWER * self.design.settings.limits.max_power)
        stage.cap("generator_power", params.max_power)

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        power = plan.input("generator_power")
        plan.cost -= params.power_weight * power
        plan.limits += [power >= 0, power <= params.max_power]


class PowerRate(Term):
    """cost = alpha_3 P_g'^2, paper (27). P_g' is in MW/s, from one stage's middle to the next one's."""

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        change = stage.input("generator_power") - stage.start("last_power")
        stage.add_square(self.weights.power_rate, change / self.design.power_intervals)

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        rate = cp.diff(cp.hstack([params.last_power, plan.input("generator_power")])) / self.design.power_intervals
        plan.cost += self.weights.power_rate * cp.square(rate)


class TorqueVariation(Term):
    """cost = w (P_g - T_mean sqrt(K / K_rated))^2, with the root replaced by its tangent at the last plan's K.

    T_mean is the torque's running mean, as its power at rated speed. The rotor's inertia then takes up a lull, which
    would otherwise be a cycle of the shaft.
    """

    memory = 20.0
    """Of that mean, s."""

    def applies(self) -> bool:
        return self.weights.torque > 0

    def prepare(self, linear: Linearisation) -> None:
        self._mean = RunningMean(self.memory, linear.model.period)

    def update(self, params: Parameters, linear: Linearisation) -> None:
        if linear.references.phase is not Phase.PRODUCTION or linear.last_plan is None:
            self._mean.restart()
        mean = self._mean.add(RATED_POWER * linear.state.command.torque / linear.model.turbine.rated_torque)
        params.steady_power = _tangents_to_root(mean / math.sqrt(RATED_ENERGY), linear.energy)

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        if hasattr(params, "steady_power"):
            steady = params.steady_power[:, 0] * stage.middle("kinetic_energy") + params.steady_power[:, 1]
            stage.add_square(params.torque_weight, stage.input("generator_power") - steady)

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        if hasattr(params, "steady_power"):
            steady = cp.multiply(params.steady_power[:, 0], plan.middle("kinetic_energy")) + params.steady_power[:, 1]
            variation = plan.slack()
            plan.limits += [variation == plan.input("generator_power") - steady]
            plan.cost += params.torque_weight * cp.square(variation)


class TorqueLimit(Term):
    """P_g <= eta_g T_max sqrt(2 K / J), paper (21), with the root replaced by its tangent at the last plan's K."""

    def update(self, params: Parameters, linear: Linearisation) -> None:
        turbine, units = linear.model.turbine, linear.model.units
        speed_per_root = math.sqrt(2 * units.energy / turbine.inertia)
        per_root = turbine.generator_efficiency * params.max_torque * speed_per_root / units.power
        params.torque_limit = _tangents_to_root(per_root, linear.energy)

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        rise = params.torque_limit[:, 0] * stage.middle("kinetic_energy")
        stage.limit(stage.input("generator_power") - rise, greatest=params.torque_limit[:, 1])

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        tangent = cp.multiply(params.torque_limit[:, 0], plan.middle("kinetic_energy")) + params.torque_limit[:, 1]
        plan.limits += [plan.input("generator_power") <= tangent]


@kernel
def _tangents_to_root(factor: float, points: Array) -> Matrix:
    """(N, 2): the slope and the intercept of the tangent to factor sqrt(K) at each point."""
    tangents = np.empty((len(points), 2))
    for stage in range(len(points)):
        tangents[stage, 0] = factor / (2 * np.sqrt(points[stage]))
        tangents[stage, 1] = factor * np.sqrt(points[stage]) / 2
    return tangents
