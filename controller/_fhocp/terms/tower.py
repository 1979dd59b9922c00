"""The tower's fatigue. Motion is in m, and a moment is counted as the deflection of `ScaledModel.moment_units`."""

from ..term import Linearisation, Parameters, Plan, Stage, Term, cp


class TowerVelocity(Term):
    """cost = O_v = v_m^T S W S^T v_m = the sum over the weighted heights of w_l v_p,l^2, paper (25)."""

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        states = self.design.layout.states
        for row in self.design.velocities:
            shares = [stage.end(name) * float(share) for share, name in zip(row, states, strict=True)]
            stage.add_square(1.0, sum(shares[1:], shares[0]))

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        for row in self.design.velocities:
            plan.cost += cp.square(plan.states[1:] @ row)


class MomentVariation(Term):
    """cost = the sum over the base and the protected heights of w_z (M_z - the running mean of M_z)^2.

    Most fatigue is in slow variations of thrust, which a penalty on velocity misses.
    """

    name = "MomentSwing"  # the released key of its cost

    def applies(self) -> bool:
        return self.design.has_moments

    def update(self, params: Parameters, linear: Linearisation) -> None:
        params.variations = linear.moments.variations(linear.loads)

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        for height in range(params.variations.shape[1]):
            stage.add_square(params.variation_weights[height], stage.affine(params.variations[:, height]))

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        # cvxpy compiles a problem once only if no parameter multiplies another, so the variations are variables.
        variations = plan.shared["variations"] = cp.Variable((len(self.design.steps), params.variation_weights.size))
        plan.limits += [variations == plan.affine(params.variations)]
        plan.cost += cp.square(variations) @ params.variation_weights


class PeakShaving(Term):
    """M_min <= M_base - s <= M_max at the cost w s^2. It shaves the peak of thrust, and a stop's swing upwind."""

    def applies(self) -> bool:
        return self.design.has_moments

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        excess = stage.slack("excursion")
        stage.limit(stage.affine(params.variations[:, 0]) - excess, params.min_variation, params.max_variation)
        stage.add_square(self.weights.excursion, excess)

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        excess = plan.slack()
        within = plan.shared["variations"][:, 0] - excess
        plan.limits += [within <= params.max_variation, within >= params.min_variation]
        plan.cost += self.weights.excursion * cp.square(excess)
