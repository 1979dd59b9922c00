"""The limits on extreme loads: the tower's base moment and a blade's root moment."""

import numpy as np

from ..._values import HUB_VARIATION_TIME
from ..envelope import static_moments
from ..term import Linearisation, Parameters, Plan, Stage, Term, cp


class Overload(Term):
    """M_base <= M_base,max + s and M_root <= M_root,max + s at the cost w s^2, each over its value under rated thrust.

    M_root = r F_T / 3 + 2 |M_hub| / 3 is the most loaded blade's, since a moment on the hub loads each blade at 1P.
    A forecast lets every gust die, which is right on average and wrong for the ones that break things. So these limits
    hold in a wind that goes on rising as it now does, by caution v' t exp(-t / T).
    """

    rise_time = 2.5
    """T, s."""
    caution = 3.0
    """The estimate of the rate lags, and the gust may still be steepening."""
    usual_rate = 0.65
    """Normal turbulence stays below this rate nineteen times in twenty, so only the rest counts as v', m/s^2."""

    def applies(self) -> bool:
        return self.design.has_moments and self.design.profile.overload > 0

    def prepare(self, linear: Linearisation) -> None:
        model, ends = linear.model, linear.times[1:]
        self._rise = self.caution * ends * np.exp(-ends / self.rise_time)
        self._fading = np.exp(-ends / HUB_VARIATION_TIME)
        self._rated_thrust = model.operation.rated_thrust
        self._per_hub_moment = 2 / (model.blade.wind_arm * model.blade.root_share * self._rated_thrust)
        self._per_thrust, self._at_rest = static_moments(model)
        self._limits = model.settings.limits.peak_base_moment, model.settings.limits.peak_root_moment

    def update(self, params: Parameters, linear: Linearisation) -> None:
        forecast = linear.forecast
        rate = max(forecast.wind_rate - self.usual_rate, 0.0)
        gust = linear.slopes.thrust_wind * self._rise * (rate / self._rated_thrust)
        hub = complex(*forecast.hub_mean) + complex(*forecast.hub_variation) * self._fading
        params.overloads = rows = np.empty((len(gust), 2, self.design.states + 1))
        waves = linear.moments.sea.peak if linear.model.turbine.base else 0.0
        rows[:, 0] = params.variations[:, 0] / self._per_thrust
        rows[:, 0, -1] += (linear.moments.means[0] - self._at_rest - waves) / self._per_thrust + gust - self._limits[0]
        rows[:, 1] = linear.load_rows("thrust") / self._rated_thrust
        rows[:, 1, -1] += np.abs(hub) * self._per_hub_moment + gust - self._limits[1]

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        if hasattr(params, "overloads"):
            excess = stage.slack("overload")
            for load in range(params.overloads.shape[1]):
                stage.limit(stage.affine(params.overloads[:, load]) - excess, greatest=0)
            stage.add_square(self.design.profile.overload, excess)

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        if hasattr(params, "overloads"):
            excess = plan.slack()
            plan.limits += [plan.affine(params.overloads) <= excess[:, None]]
            plan.cost += self.design.profile.overload * cp.square(excess)
