"""Every weight of the FHOCP, from the settings, the substructure's profile and the conditions. Terms apply them."""

import numpy as np

from .._numerics import GainSchedule, Ramp, blend
from .._settings.profiles import Profile
from .._settings.schema import Settings
from .._settings.weights import Weights
from .._values import Phase
from .linearisation import STRONG_WIND, Linearisation, Parameters
from .scaling import ScaledModel

# These are in wind over rated wind.
_HUB_WINDS = Ramp(0.85, 1.15)
"""Below it cyclic pitch against the hub's moments would cost power."""
_HOLD_WINDS = Ramp(0.88, 1.05)
"""Above it the wind has power to spare for holding rated speed."""
_SPARE_WINDS = Ramp(0.965, 1.14)
"""Above it stored energy is worth nothing."""
_CURTAILED_WINDS = Ramp(1.0, 1.2)
"""In mean wind over the wind of full power. Above it a curtailed turbine has the weights of strong wind."""


def fixed_weights(settings: Settings, profile: Profile, is_offshore: bool) -> Weights:
    """Those that stay the same through a run."""
    weights = settings.weights
    spares_blades = settings.model.individual_pitch or is_offshore
    changes = {
        "power_rate": weights.power_rate * profile.power_rate,
        "overspeed_squared": weights.overspeed_squared * profile.overspeed,
        "cyclic": (weights.cyclic[0] * profile.cyclic_pitch, weights.cyclic[1] * profile.cyclic_rate),
        "hub_moment": weights.hub_moment * profile.hub_moment if spares_blades else 0.0,
    }
    return weights.model_copy(update=changes)


def _table(factors: dict[float, float], scale: float, pair: tuple[float, float] = (1.0, 1.0)) -> GainSchedule:
    """A weight by wind over rated: a setting's pair, for rated and for strong wind, times the profile's factors."""
    factor, winds = GainSchedule(sorted(factors.items())), sorted({*factors, *STRONG_WIND})
    return GainSchedule([(wind, scale * blend(pair, STRONG_WIND.at(wind)) * factor.at(wind)) for wind in winds])


class WeightSchedule:
    """The weights that follow the wind, the sea and the supervisor's references."""

    def __init__(self, model: ScaledModel) -> None:
        self._model = model
        weights, lidar, profile = model.settings.weights, model.settings.lidar, model.profile
        restraint, emphasis = (lidar.restraint, lidar.emphasis) if lidar.enabled else (1.0, 1.0)
        self._pitch_rate = _table(profile.pitch_rate, restraint, weights.pitch_rate)
        self._variation = _table(profile.moment_variation, emphasis / model.inertia_ratio, weights.spread)
        self._torque = _table(profile.torque, weights.torque)
        self._hold = _table(profile.speed_hold, weights.speed_hold * model.inertia_ratio**2)
        self._protection = _table(profile.protection, 1.0)
        self._sections = [(section.importance, GainSchedule(section.by_wind)) for section in model.settings.protect]
        self._energy_as_power = model.turbine.efficiency * model.units.energy / model.units.power

    def update(self, params: Parameters, linear: Linearisation) -> None:
        profile, weights, phase = self._model.profile, linear.design.weights, linear.references.phase
        mean_wind, sea = linear.forecast.mean_wind, linear.moments.sea.share
        own_wind = mean_wind / self._model.operation.rated_wind
        spare = linear.curtailment * _CURTAILED_WINDS.at(mean_wind / linear.full_power_wind)
        wind = max(own_wind, blend((own_wind, STRONG_WIND.end), spare))
        final_wind = linear.wind.item(-1) / linear.full_power_wind

        params.power_weight = weights.power * blend((1.0, profile.curtailed_power), linear.curtailment)
        params.pitch_rate_weight = self._pitch_rate.at(wind) * blend((1.0, profile.calm_pitch_rate), sea)
        params.pitch_rate_weight *= blend((1.0, profile.curtailed_pitch_rate), linear.curtailment)
        # In a start or a stop, the moment's distance from its past mean is no variation.
        variation = self._variation.at(wind) * sea if phase is Phase.PRODUCTION else 0.0
        sections = [self._protection.at(own_wind) * share * gain.at(mean_wind) for share, gain in self._sections]
        params.variation_weights = variation * np.array([linear.base_gain, *sections])
        params.torque_weight = self._torque.at(wind) * linear.forecast.turbulence if phase is Phase.PRODUCTION else 0.0
        params.hub_weight = weights.hub_moment * _HUB_WINDS.at(own_wind)
        params.hold_weight = self._hold.at(wind) * _HOLD_WINDS.at(final_wind)
        if linear.full_power_wind < self._model.operation.rated_wind:
            params.hold_weight *= blend((1.0, profile.curtailed_speed_hold), linear.steadiness)
        params.end_value = params.power_weight * self._energy_as_power * (1 - _SPARE_WINDS.at(final_wind))
        if phase is Phase.STOP:
            params.hold_weight = params.end_value = 0.0
