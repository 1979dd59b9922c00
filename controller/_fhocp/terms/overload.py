"""The limits on extreme loads: the tower's base moment and a blade's root moment."""

import numpy as np

from ..._physics.blade_roots import WIND_ARM
from ..._values import HUB_SWING_TIME
from ..outlook import Given, Outlook
from ..plan import Plan, cp
from ..scaling import RATED_SWAY
from ..stage import Stage
from ..term import Term


class Overload(Term):
    """M_base <= M_base,max + s and M_root <= M_root,max + s at the cost w s^2, each over its value under rated thrust.

    M_root = r F_T / 3 + 2 |M_hub| / 3 is the most loaded blade's, since a moment on the hub swings each blade at 1P.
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
        return self.design.has_moments and self.weights.overload > 0

    def prepare(self, outlook: Outlook) -> None:
        model, ends = outlook.model, outlook.times[1:]
        self._rise = self.caution * ends * np.exp(-ends / self.rise_time)
        self._fading = np.exp(-ends / HUB_SWING_TIME)
        self._rated_thrust = model.operation.rated_thrust
        self._per_hub_moment = 2 / (WIND_ARM * model.turbine.rotor_radius * self._rated_thrust)
        self._columns = [*range(self.design.states), -1]
        self._limits = model.settings.limits.peak_base_moment, model.settings.limits.peak_root_moment

    def update(self, given: Given, outlook: Outlook) -> None:
        forecast = outlook.forecast
        gust = (
            outlook.slopes.thrust_wind
            * self._rise
            * (max(forecast.wind_rate - self.usual_rate, 0.0) / self._rated_thrust)
        )
        hub = complex(*forecast.hub_mean) + complex(*forecast.hub_swing) * self._fading
        given.overloads = rows = np.empty((len(gust), 2, len(self._columns)))
        rows[:, 0] = given.swings[:, 0] / RATED_SWAY
        rows[:, 0, -1] += outlook.moments.means[0] / RATED_SWAY + gust - self._limits[0]
        rows[:, 1] = outlook.load["thrust"][:, self._columns] / self._rated_thrust
        rows[:, 1, -1] += np.abs(hub) * self._per_hub_moment + gust - self._limits[1]

    def stage_form(self, stage: Stage, given: Given) -> None:
        if hasattr(given, "overloads"):
            excess = stage.slack("overload")
            for load in range(given.overloads.shape[1]):
                stage.limit(stage.affine(given.overloads[:, load]) - excess, greatest=0)
            stage.add_square(self.weights.overload, excess)

    def cvxpy_form(self, plan: Plan, given: Given) -> None:
        if hasattr(given, "overloads"):
            excess = plan.slack()
            plan.limits += [plan.affine(given.overloads) <= excess[:, None]]
            plan.cost += self.weights.overload * cp.square(excess)
