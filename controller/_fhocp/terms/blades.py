"""The blades' fatigue, for individual pitch."""

import numpy as np

from ..._values import HUB_VARIATION_TIME
from ..term import Linearisation, Parameters, Plan, Stage, Term, cp


class HubMoments(Term):
    """cost = w (M_tilt^2 + M_yaw^2), on the planned axes. A moment that is steady on the hub loads each blade at 1P.

    Each is the wind's moment, whose variation dies over the horizon, plus the M_c of its axis. Both are in M_c's scale.
    """

    def applies(self) -> bool:
        return bool(self.design.cyclic_axes and self.weights.hub_moment)

    def prepare(self, linear: Linearisation) -> None:
        self._fading = np.exp(-linear.times[1:, None] / HUB_VARIATION_TIME)

    def update(self, params: Parameters, linear: Linearisation) -> None:
        moments = linear.forecast.hub_mean + self._fading * linear.forecast.hub_variation
        params.wind_moments = moments / self.design.layout.scale("cyclic_moment")

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        for number, axis in enumerate(self.design.cyclic_axes):
            stage.add_square(params.hub_weight, params.wind_moments[:, number] + stage.end(f"{axis}_moment"))

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        for number, axis in enumerate(self.design.cyclic_axes):
            # cvxpy compiles a problem once only if no parameter multiplies another.
            moment = plan.slack()
            plan.limits += [moment == params.wind_moments[:, number] + plan.end(f"{axis}_moment")]
            plan.cost += params.hub_weight * cp.square(moment)
