"""What keeps the pitch loops slower than the blades, whatever the importance of a protected height."""

import numpy as np

from ..._numerics import blend
from ..._values import Phase
from ..scaling import DEGREE
from ..term import Linearisation, Parameters, Plan, Stage, Term, cp


class PitchBandwidth(Term):
    """Keeps each loop below omega_max under protected heights, by the cost of its pitch's rate.

    A cost w M^2 + r beta'^2 closes a loop near omega = sqrt(w / r) dM/dbeta, so r must reach the sum over the heights
    of w_z (dM_z/dbeta)^2 / omega_max^2. Beyond omega_max the blades' response is not known well enough. Once a loop
    has rung, the rates cost `back_off` times more.
    """

    collective_reach, cyclic_reach = 1.6, 4.0
    """omega_max, times the blades' lag."""
    slow_rotor = 6.0
    """The blades' model is of rated speed. Under a lower set-point in strong wind, the costs grow as this power."""
    slowest = 0.7
    """Below this share of rated speed they grow no further, since the speed must still be held."""
    psi_lag = 0.33
    """Pitch from Psi knows no lag, and its cost suits this one, s. That cost grows with the square of a longer one."""

    def applies(self) -> bool:
        return True

    def prepare(self, linear: Linearisation) -> None:
        model = linear.model
        arms = model.turbine.tower.length * (1 - np.array(model.heights)) + model.turbine.top.shaft_height
        per_force = DEGREE * model.blade.lag / model.moment_units
        share = arms / np.hypot(arms, model.cyclic.arm)  # high in the tower, cyclic pitch does much of the work
        collective = share * arms * per_force / self.collective_reach
        cyclic = model.cyclic.arm * per_force / self.cyclic_reach
        cyclic[0] = 0.0  # the cost of cyclic pitch is tuned for the base already
        self._per_weight = np.array([collective, cyclic]) ** 2
        self._psi_factor = max((model.blade.lag + model.turbine.pitch_delay) / self.psi_lag, 1.0) ** 2

    def update(self, params: Parameters, linear: Linearisation) -> None:
        factor, collective, cyclic = linear.references.back_off, 0.0, 0.0
        if linear.references.phase is Phase.PRODUCTION:
            speed = max(float(np.ravel(linear.references.speed)[0]), self.slowest)
            factor *= blend((1.0, speed**-self.slow_rotor), linear.strong_wind)
        if self.design.settings.protect:
            weights = params.variation_weights * linear.slopes.thrust_pitch.item(0) ** 2
            collective, cyclic = self._per_weight.dot(weights).tolist()
        params.pitch_rate_weight = factor * max(params.pitch_rate_weight, collective)
        params.cyclic_rate_weight = factor * cyclic + (factor - 1) * self.weights.cyclic[1]
        if hasattr(params, "rotor_rate_weights"):
            params.rotor_rate_weights = factor * self._psi_factor * params.rotor_rate_weights

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        for axis in self.design.cyclic_axes if hasattr(params, "cyclic_rate_weight") else ():
            stage.add_square(params.cyclic_rate_weight, stage.input(f"{axis}_pitch_rate"))

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        for axis in self.design.cyclic_axes if hasattr(params, "cyclic_rate_weight") else ():
            plan.cost += params.cyclic_rate_weight * cp.square(plan.input(f"{axis}_pitch_rate"))
