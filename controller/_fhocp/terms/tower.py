"""The tower's fatigue. Motion is in m, and a moment is counted as the deflection of `ScaledModel.moment_units`."""

from ..outlook import Given, Outlook
from ..plan import Plan, cp
from ..stage import Stage
from ..term import Term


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

    Most fatigue is in slow swings of thrust, which a penalty on velocity misses.
    """

    def applies(self) -> bool:
        return self.design.has_moments

    def update(self, given: Given, outlook: Outlook) -> None:
        given.swings = outlook.moments.swings(outlook.loads)

    def stage_form(self, stage: Stage, given: Given) -> None:
        for height in range(given.swings.shape[1]):
            stage.add_square(given.swing_weights[height], stage.affine(given.swings[:, height]))

    def cvxpy_form(self, plan: Plan, given: Given) -> None:
        # cvxpy compiles a problem once only if no given weight multiplies a given row, so the swings are variables.
        swings = plan.shared["swings"] = cp.Variable((len(self.design.steps), given.swing_weights.size))
        plan.limits += [swings == plan.affine(given.swings)]
        plan.cost += cp.square(swings) @ given.swing_weights


class PeakShaving(Term):
    """M_min <= M_base - s <= M_max at the cost w s^2. It shaves the peak of thrust, and a stop's swing upwind."""

    def applies(self) -> bool:
        return self.design.has_moments

    def stage_form(self, stage: Stage, given: Given) -> None:
        excess = stage.slack("excursion")
        stage.limit(stage.affine(given.swings[:, 0]) - excess, given.min_swing, given.max_swing)
        stage.add_square(self.weights.excursion, excess)

    def cvxpy_form(self, plan: Plan, given: Given) -> None:
        excess = plan.slack()
        within = plan.shared["swings"][:, 0] - excess
        plan.limits += [within <= given.max_swing, within >= given.min_swing]
        plan.cost += self.weights.excursion * cp.square(excess)
