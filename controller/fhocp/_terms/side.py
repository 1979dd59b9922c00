"""The side-side fatigue of a tower on a moving base."""

import numpy as np

from .._parts.side_motion import PERCENT
from .._plan import Plan, cp
from .._stage import Stage
from .._term import Given, Outlook, Term

_MODES = ("side_roll", "side_bending")


class SideSwing(Term):
    """cost = w (x' / omega)^2 for each side mode, which is its squared amplitude, + w_T (T_side^2 + (T_side' / r)^2).

    Torque and pitch are too weak to hold the tower against a wave, but they can damp its resonances.
    """

    quick = 8.0
    """r: above this frequency the torque's rate costs more than its size, rad/s."""
    rate_share = 0.7
    """Of the generator's rate limit, for |T_side'|."""

    def applies(self) -> bool:
        return "side_torque" in self.design.layout

    def update(self, given: Given, outlook: Outlook) -> None:
        model = self.model
        offshore = self.settings.offshore
        shares = {"side_roll": offshore.roll, "side_bending": 1.0}
        weights = [offshore.side * shares[mode.name] / mode.frequency**2 for mode in model._side_modes]
        given.side_weights = np.array(weights)
        given.max_side_rate = self.rate_share * model.turbine.max_torque_rate / self.design.layout.scale("side_torque")

    def _rates(self) -> list[str]:
        return [f"{name}_rate" for name in _MODES if name in self.design.layout]

    def stage_form(self, stage: Stage, given: Given) -> None:
        offshore = self.settings.offshore
        for number, name in enumerate(self._rates()):
            stage.add_square(given.side_weights[number], stage.end(name))
        most = offshore.max_side_torque / PERCENT
        stage.add_square(offshore.side_torque, stage.end("side_torque"))
        stage.add_square(offshore.side_torque / self.quick**2, stage.input("side_torque_rate"))
        stage.limit(stage.end("side_torque"), -most, most)
        stage.limit(stage.input("side_torque_rate"), -given.max_side_rate, given.max_side_rate)

    def cvxpy_form(self, plan: Plan, given: Given) -> None:
        offshore = self.settings.offshore
        for number, name in enumerate(self._rates()):
            plan.cost += given.side_weights[number] * cp.square(plan.end(name))
        torque, rate = plan.end("side_torque"), plan.input("side_torque_rate")
        plan.cost += offshore.side_torque * (cp.square(torque) + cp.square(rate / self.quick))
        plan.limits += [cp.abs(torque) <= offshore.max_side_torque / PERCENT, cp.abs(rate) <= given.max_side_rate]
