"""The physical bounds on the linearised thrust."""

import numpy as np

from ..term import Linearisation, Parameters, Plan, Stage, Term, cp


class ThrustBound(Term):
    """0 <= F_T <= F_T,max(v, K), paper (22) and (23), as fractions of rated thrust, made soft at the cost weight s^2.

    F_T is the tables' thrust on a rotor at rest, since no pitch can undo the tower's velocity.
    """

    weight = 1000.0

    def applies(self) -> bool:
        return self.design.settings.limits.thrust_bound

    def update(self, params: Parameters, linear: Linearisation) -> None:
        model = linear.model
        layout = self.design.layout
        speed = linear.state.speed
        thrust = linear.load["thrust"].copy()
        if "wake" in layout:  # the bounds are those of a settled wake
            lag = linear.rates[:, layout["wake"]]
            thrust -= lag * (thrust[:, layout["wake"]] / lag[:, layout["wake"]])[:, None]
        thrust = np.delete(thrust, layout.indices(layout.inputs), axis=1)
        thrust[:, layout.indices(model.structure.layout.states)] = 0
        thrust[:, -1] -= linear.forecast.thrust
        most, per_speed = model.operation.available.max_thrust(linear.forecast.wind, speed)
        tangent = np.zeros_like(thrust)
        tangent[:, layout["kinetic_energy"]] = per_speed / (model.turbine.inertia * speed) * model.units.energy
        tangent[:, -1] = most - per_speed * speed / 2
        params.thrust = thrust / model.operation.rated_thrust
        params.thrust_room = (tangent - thrust) / model.operation.rated_thrust

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        outside = stage.slack("outside_thrust_bound")
        stage.limit(stage.affine(params.thrust) + outside, least=0)
        stage.limit(stage.affine(params.thrust_room) + outside, least=0)
        stage.add_square(self.weight, outside)

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        outside = plan.slack()
        plan.limits += [plan.affine(params.thrust)[:, 0] >= -outside, plan.affine(params.thrust_room)[:, 0] >= -outside]
        plan.cost += self.weight * cp.square(outside)
