"""The FHOCP's limits that change from solve to solve: on power, torque, speed and the base moment."""

import numpy as np

from .._numerics import Ramp, blend
from .._values import Phase
from .linearisation import Linearisation, Parameters
from .overpower import OverpowerBudget
from .resonance import HIGHEST_FLOOR, SideChoice
from .scaling import RATED_ENERGY, RATED_POWER, RATED_SWAY, ScaledModel

_TORQUE_RELEASE = Ramp(0.0, 1 / 3)
"""The share of strong wind over which the limit on torque rises to the turbine's own."""
_UPWIND_THRUST = 0.02
"""A planned stop leans upwind no further than under this share of rated thrust."""
_SPARE_SPEED = 1.1
"""A curtailed rotor aims at no more than this multiple of its best tip-speed ratio."""


def thrust_cap(model: ScaledModel, turbulence: float) -> float:
    """Over rated thrust. A rotor on which shaving is n times as dear is shaved 1 / n as deep, to keep its energy."""
    highest = blend(model.settings.limits.base_moment, turbulence)
    return model.profile.base_moment * (highest + max(1 - highest, 0) * (1 - 1 / model.shaving_price))


class Envelope:
    def __init__(self, model: ScaledModel) -> None:
        self._model = model
        self._sides = SideChoice(model)
        self._budget = OverpowerBudget(model.settings.limits.max_power, model.period)
        self._stages = np.ones(len(model.steps))
        self._rated_powers = RATED_POWER * self._stages
        self._per_thrust, self._at_rest = static_moments(model)

    def max_moment(self, turbulence: float, gain: float = 1.0) -> float:
        """The cap on the base moment, scaled. As the base's gain falls from 1 to 0, it rises to rated thrust's."""
        cap = thrust_cap(self._model, turbulence)
        return (cap + max(1 - gain, 0) * max(1 - cap, 0)) * self._per_thrust + self._at_rest

    def update(self, params: Parameters, linear: Linearisation) -> None:
        model, forecast, references = self._model, linear.forecast, linear.references
        turbine = model.turbine
        power = linear.state.command.torque * linear.state.speed * turbine.generator_efficiency
        allowed = self._budget.limit(power / turbine.rated_power)
        params.max_power = np.where(references.power < 1, references.power, allowed) * self._rated_powers
        # Near rated wind a slow rotor has less thrust, which the plan would otherwise buy with the shaft's fatigue.
        capped = min(turbine.max_torque, model.settings.limits.max_torque * turbine.rated_torque)
        params.max_torque = blend((capped, turbine.max_torque), _TORQUE_RELEASE.at(linear.strong_wind))

        moments = linear.moments
        params.max_variation = (
            self.max_moment(forecast.turbulence, linear.base_gain) + moments.sea.excess - moments.means[0]
        )
        if references.phase is Phase.STOP:
            params.max_torque = turbine.max_torque
            params.min_variation = self._at_rest - _UPWIND_THRUST * self._per_thrust - moments.means[0]
            # The speed's reference is the limit itself, and no lower one holds the rotor up.
            params.energy_drop = RATED_ENERGY * (1 - (references.speed / model.settings.limits.max_speed) ** 2)
            return

        band = self._sides.band(linear.state.speed, linear.wind.item(0), forecast.turbulence, forecast.mean_wind)
        speed = references.speed
        if references.phase is not Phase.START and (power := max(params.max_power.tolist()) / RATED_POWER) < 1:
            # Rated speed would waste the spare wind of a light one.
            useful = _SPARE_SPEED * self._best_speed(max(linear.wind.item(-1), linear.full_power_wind))
            speed = np.minimum(speed, max(useful, band.least / turbine.rated_speed / HIGHEST_FLOOR))
            # Under the full limit on torque the rotor could sink far in a lull at no loss of power, and the shaft
            # and the tower would pay for the way back.
            own = self._best_speed(min(linear.wind.item(0), forecast.mean_wind))
            params.max_torque *= min(power / min(own, band.greatest / turbine.rated_speed, speed.min()), 1.0)
        params.energy_drop = RATED_ENERGY * (1 - speed**2) * self._stages
        left = 1 - params.energy_drop.item(0) / RATED_ENERGY
        params.min_energy = min(model.scaled_energy(band.least), HIGHEST_FLOOR**2 * RATED_ENERGY * left)
        params.lowered_energy = max(linear.design.max_energy * left - model.scaled_energy(band.greatest), 0.0)

    def _best_speed(self, wind: float) -> float:
        """Over rated, at the best tip-speed ratio."""
        operation = self._model.operation
        return operation.available.best_ratio * wind / (operation.rotor.tip_radius * operation.turbine.rated_speed)


def static_moments(model: ScaledModel) -> tuple[float, float]:
    """At the base, scaled: under rated thrust, and from the top's overhang. A tilted tower's weight adds to both."""
    if model.turbine.base is None:
        return RATED_SWAY, 0.0
    structure = model.structure
    on_state, on_loads = structure.moments([0.0])
    scaled = (on_state @ structure.static + on_loads)[0] / model.moment_units[0]
    per_load = dict(zip(structure.layout.inputs, scaled.tolist(), strict=True))
    overhang = structure.weight_moment + model.turbine.top.cone_moment
    return per_load["thrust"] * model.operation.rated_thrust, per_load["tilt_moment"] * overhang
