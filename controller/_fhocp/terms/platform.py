"""A floater's pitch, theta, in degrees."""

import math

from ..._numerics import RunningMean
from ..term import Linearisation, Parameters, Plan, Stage, Term, cp


class PlatformDamping(Term):
    """cost = w theta'^2, and at the end w (T / 2) (theta'^2 + omega^2 (theta - its running mean)^2) / 2.

    Holding the speed by pitch would undamp the platform. The final cost is that of half a period T more of the motion
    that the plan leaves behind.
    """

    def applies(self) -> bool:
        return self.design.platform_period > 0

    def prepare(self, linear: Linearisation) -> None:
        self._mean = RunningMean(self.design.settings.wind.memory, linear.model.period)

    def update(self, params: Parameters, linear: Linearisation) -> None:
        params.mean_tilt = self._mean.add(linear.initial.item(self.design.layout["base_tilt"]))

    def _weights(self) -> tuple[float, float, float]:
        """On the scaled tilt's rate in each second, and on that rate and the tilt at the end."""
        period = self.design.platform_period
        weight = self.design.profile.tilt_rate * self.design.tilt_degrees**2
        final = weight * period / 4
        return weight, final, final * (math.tau / period) ** 2

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        on_rate, on_last_rate, on_last_tilt = self._weights()
        stage.add_square(on_rate + on_last_rate * stage.once_at_the_end, stage.end("base_tilt_rate"))
        stage.add_square(on_last_tilt * stage.once_at_the_end, stage.end("base_tilt") - params.mean_tilt)

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        on_rate, on_last_rate, on_last_tilt = self._weights()
        rate, tilt = plan.end("base_tilt_rate"), plan.end("base_tilt")
        plan.cost += on_rate * cp.square(rate)
        plan.final_cost += on_last_rate * cp.square(rate[-1]) + on_last_tilt * cp.square(tilt[-1] - params.mean_tilt)


class TiltLimit(Term):
    """theta <= `offshore.max_tilt` + s, made soft at the cost weight s^2."""

    weight = 1.0

    def applies(self) -> bool:
        return self.design.platform_period > 0

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        excess = stage.slack("excess_tilt")
        tilt = self.design.tilt_degrees * stage.end("base_tilt")
        stage.limit(tilt - excess, greatest=self.design.settings.offshore.max_tilt)
        stage.add_square(self.weight, excess)

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        excess = plan.slack()
        plan.limits += [
            self.design.tilt_degrees * plan.end("base_tilt") - excess <= self.design.settings.offshore.max_tilt
        ]
        plan.cost += self.weight * cp.square(excess)
