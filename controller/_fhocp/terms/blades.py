"""The blades' fatigue, for individual pitch."""

import numpy as np

from ..._values import HUB_SWING_TIME
from ..outlook import Given, Outlook
from ..plan import Plan, cp
from ..stage import Stage
from ..term import Term


class HubMoments(Term):
    """cost = w (M_tilt^2 + M_yaw^2), on the planned axes. A moment that is steady on the hub swings each blade at 1P.

    Each is the wind's moment, whose swing dies over the horizon, plus the M_c of its axis. Both are in M_c's scale.
    """

    def applies(self) -> bool:
        return bool(self.design.cyclic_axes and self.weights.hub_moment)

    def prepare(self, outlook: Outlook) -> None:
        self._fading = np.exp(-outlook.times[1:, None] / HUB_SWING_TIME)

    def update(self, given: Given, outlook: Outlook) -> None:
        moments = outlook.forecast.hub_mean + self._fading * outlook.forecast.hub_swing
        given.wind_moments = moments / self.design.layout.scale("cyclic_moment")

    def stage_form(self, stage: Stage, given: Given) -> None:
        for number, axis in enumerate(self.design.cyclic_axes):
            stage.add_square(given.hub_weight, given.wind_moments[:, number] + stage.end(f"{axis}_moment"))

    def cvxpy_form(self, plan: Plan, given: Given) -> None:
        for number, axis in enumerate(self.design.cyclic_axes):
            # cvxpy compiles a problem once only if no given weight multiplies a given value.
            moment = plan.slack()
            plan.limits += [moment == given.wind_moments[:, number] + plan.end(f"{axis}_moment")]
            plan.cost += given.hub_weight * cp.square(moment)
