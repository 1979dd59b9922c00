"""The tower's fatigue. Motion is in m, and a moment is counted as the deflection of `Model.moment_units`."""

from typing import TYPE_CHECKING

import numpy as np

from ..._numerics.arrays import Array
from ..._numerics.compiled import Matrix, Stack, kernel
from ..._numerics.running_mean import RunningMean
from ..plan import Plan, cp
from ..rough_sea import RoughSea
from ..stage import Stage
from ..term import Given, Outlook, Term, blend

if TYPE_CHECKING:
    from ..model import Model


class TowerVelocity(Term):
    """cost = O_v = v_m^T S W S^T v_m = the sum over the weighted heights of w_l v_p,l^2, paper (25)."""

    def stage_form(self, stage: Stage, given: Given) -> None:
        states = self.design.layout.states
        for row in self.design.velocities:
            shares = [stage.end(name) * float(share) for share, name in zip(row, states, strict=True)]
            stage.add_square(1.0, sum(shares[1:], shares[0]))

    def cvxpy_form(self, plan: Plan, given: Given) -> None:
        for row in self.design.velocities:
            plan.cost += cp.square(plan.states[1:] @ row)


class MomentSwing(Term):
    """cost = the sum over the base and the protected heights of w_z (M_z - the running mean of M_z)^2.

    Most fatigue is in slow swings of thrust, which a penalty on velocity misses. w_z is `weights.spread`, times the
    height's importance and the turbulence level, over the inertia ratio. In steady wind it would only cost power.
    """

    def applies(self) -> bool:
        return self.design.has_moments

    def prepare(self, model: "Model", outlook: Outlook) -> None:
        super().prepare(model, outlook)
        structure = model.structure
        on_structure, on_loads = (rows / model.moment_units[:, None] for rows in structure.moments(model.heights))
        self._now = np.c_[on_structure, on_loads]
        self._on_state = np.zeros((len(model.heights), self.design.states))
        self._on_state[:, self.design.layout.indices(structure.layout.states)] = on_structure * model.units.sway
        self._on_all_loads = np.zeros((len(model.heights), len(outlook.load_layout)))
        self._on_all_loads[:, outlook.load_layout.indices(structure.layout.inputs)] = on_loads
        self._means = [RunningMean(self.settings.wind.memory, self.design.steps[0]) for _ in model.heights]
        protected = [self.weights.protected * section.importance for section in self.settings.protect]
        lidar = self.settings.lidar
        self._importance = np.array([1, *protected]) * (lidar.emphasis if lidar.enabled else 1) / model.inertia_ratio
        offshore = self.settings.offshore
        emphasis = offshore.floating_emphasis if self.design.platform_period else offshore.emphasis
        weak, strong = emphasis if model.turbine.base else (1.0, 1.0)
        self._spread = weak * self.weights.spread[0], strong * self.weights.spread[1]
        bearable = offshore.rough_sea * model.rated_moment
        self._sea = RoughSea(bearable, self.settings.wind.memory, self.design.steps[0]) if model.turbine.base else None

    def update(self, given: Given, outlook: Outlook) -> None:
        now = self._now.dot(np.concatenate((outlook.state.structure, outlook.state.loads))).tolist()
        means = [mean._add(moment) for mean, moment in zip(self._means, now, strict=True)]
        outlook.mean_base_moment = means[0]
        given.swings = _swings(self._on_state, self._on_all_loads, outlook.loads, np.array(means))
        weight = blend(self._spread, outlook.strong_wind) * outlook.forecast.turbulence * outlook.damage_share
        if self._sea:
            self._sea.update(now[0])
            outlook.sea_share, outlook.wave_crests = self._sea.share, self._sea.excess
        given.swing_weights = self._importance * (weight * outlook.sea_share)

    def stage_form(self, stage: Stage, given: Given) -> None:
        for height in range(given.swings.shape[1]):
            stage.add_square(given.swing_weights[height], stage.affine(given.swings[:, height]))

    def cvxpy_form(self, plan: Plan, given: Given) -> None:
        # cvxpy compiles a problem once only if no given weight multiplies a given row, so the swings are variables.
        swings = plan.shared["swings"] = cp.Variable((len(self.design.steps), given.swing_weights.size))
        plan.limits += [swings == plan.affine(given.swings)]
        plan.cost += cp.square(swings) @ given.swing_weights


@kernel
def _swings(on_state: Matrix, on_loads: Matrix, loads: Stack, means: Array) -> Stack:
    """on_state x + on_loads w - mean, as (N, heights) affine rows. `loads` is the outlook's, and holds no input."""
    heights, states = on_state.shape
    swings = np.empty((loads.shape[1], heights, states + 1))
    for stage in range(len(swings)):
        for height in range(heights):
            for state in range(states):
                swings[stage, height, state] = on_state[height, state]
            swings[stage, height, -1] = -means[height]
            for load in range(len(loads)):
                for state in range(states):
                    swings[stage, height, state] += on_loads[height, load] * loads[load, stage, state]
                swings[stage, height, -1] += on_loads[height, load] * loads[load, stage, -1]
    return swings


class PeakShaving(Term):
    """cost = `weights.excursion` max(M_base - M_max, 0)^2, which shaves the peak of thrust near rated wind."""

    def applies(self) -> bool:
        return self.design.has_moments

    def update(self, given: Given, outlook: Outlook) -> None:
        highest = self.model.max_moment(outlook.forecast.turbulence) + outlook.wave_crests
        given.max_swing = highest - outlook.mean_base_moment

    def stage_form(self, stage: Stage, given: Given) -> None:
        excess = stage.slack("excursion")
        stage.limit(stage.affine(given.swings[:, 0]) - excess, greatest=given.max_swing)
        stage.add_square(self.weights.excursion, excess)

    def cvxpy_form(self, plan: Plan, given: Given) -> None:
        excess = plan.slack()
        plan.limits += [plan.shared["swings"][:, 0] <= given.max_swing + excess]
        plan.cost += self.weights.excursion * cp.square(excess)
