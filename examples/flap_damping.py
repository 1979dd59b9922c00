"""A cost term of one's own. Add it with `terms: [flap_damping.py]` in the settings."""

from typing import Any

from pydantic import NonNegativeFloat
from towermpc import Outlook, Plan, Stage, Term, TermSettings


class FlapDamping(Term):
    """cost = weight * turbulence level * (flap rate)^2 per second, with the rate in m/s."""

    class Settings(TermSettings):
        weight: NonNegativeFloat = 400.0

    def applies(self) -> bool:
        return "flap_rate" in self.design.layout

    def update(self, params: Any, linear: Outlook) -> None:
        params.weight = self.settings.weight * linear.forecast.turbulence

    def stage_form(self, stage: Stage, params: Any) -> None:
        stage.add_square(params.weight, stage.end("flap_rate"))

    def cvxpy_form(self, plan: Plan, params: Any) -> None:
        plan.cost += params.weight * plan.end("flap_rate") ** 2
