"""The blades' fatigue, for individual pitch."""

from typing import TYPE_CHECKING

import numpy as np

from ..._estimation.forecast import TiltFilter
from ..plan import Plan, cp
from ..stage import Stage
from ..term import Given, Outlook, Ramp, Term

if TYPE_CHECKING:
    from ..model import Model

_AXES = {"tilt": "cyclic_moment", "yaw": "yaw_cyclic_moment"}


class HubMoments(Term):
    """cost = `weights.hub_moment` (M_tilt^2 + M_yaw^2). A moment that is steady on the hub swings each blade at 1P.

    Each is the wind's moment, whose swing dies over the horizon, plus the M_c of its axis. Both are in M_c's scale.
    Offshore the tilt axis may be planned alone, and this keeps it from tiring the blades to spare the tower.
    """

    winds = Ramp(0.85, 1.15)
    """Over which the cost rises from nothing, in mean wind over rated wind. Below them it would cost power."""

    def applies(self) -> bool:
        is_offshore = self.design.is_offshore and "cyclic_moment" in self.design.layout
        return self.settings.model.individual_pitch or (is_offshore and not self.settings.protect)

    def _axes(self) -> dict[str, str]:
        return {axis: name for axis, name in _AXES.items() if name in self.design.layout}

    def prepare(self, model: "Model", outlook: Outlook) -> None:
        super().prepare(model, outlook)
        self._fading = np.exp(-outlook.times[1:] / TiltFilter.SWING_TIME)
        # There the collective pitch that meets the waves tires the blades, and cyclic pitch makes up for it.
        is_slow_floater = self.design.platform_period and model.turbine.pitch_actuator
        self._weight = self.weights.hub_moment * (self.settings.offshore.hub_moment if is_slow_floater else 1.0)

    def update(self, given: Given, outlook: Outlook) -> None:
        share = self.winds.at(outlook.forecast.mean_wind / self.model.operation.rated_wind)
        given.hub_weight = self._weight * share
        known = outlook.further_states
        moments = [
            known.get(f"mean_{axis}", 0.0) + known.get(f"{axis}_swing", 0.0) * self._fading for axis in self._axes()
        ]
        given.wind_moments = np.column_stack(moments) / self.design.layout.scale("cyclic_moment")

    def stage_form(self, stage: Stage, given: Given) -> None:
        for number, name in enumerate(self._axes().values()):
            stage.add_square(given.hub_weight, given.wind_moments[:, number] + stage.end(name))

    def cvxpy_form(self, plan: Plan, given: Given) -> None:
        for number, name in enumerate(self._axes().values()):
            # cvxpy compiles a problem once only if no given weight multiplies a given value.
            moment = plan.slack()
            plan.limits += [moment == given.wind_moments[:, number] + plan.end(name)]
            plan.cost += given.hub_weight * cp.square(moment)
