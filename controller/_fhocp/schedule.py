"""Every weight of the FHOCP, from the settings, the turbine's base and the conditions. Terms only apply them."""

from typing import NamedTuple

import numpy as np

from .._model import TurbineModel
from .._numerics import GainSchedule, Ramp, blend
from .._settings.schema import Settings
from .._settings.weights import Weights
from .._values import Phase
from .linearisation import Linearisation, Parameters

# These are in wind over rated wind.
_LIGHT_WIND = Ramp(0.5, 0.8)
"""Below it little damage is done, since damage grows with a variation's fourth power."""
_HUB_WINDS = Ramp(0.85, 1.15)
"""Below it cyclic pitch against the hub's moments would cost power."""
_PROTECTED_WINDS = Ramp(0.9, 1.3)
"""Below it protection costs energy, since cyclic pitch needs room above fine pitch."""
_HOLD_WINDS = Ramp(0.88, 1.05)
"""Above it the wind has power to spare for holding rated speed."""
_SPARE_WINDS = Ramp(0.965, 1.14)
"""Above it stored energy is worth nothing."""
_CURTAILED_WINDS = Ramp(1.0, 1.2)
"""In mean wind over the wind of full power. Above it a curtailed turbine has the weights of strong wind."""
_GUSTY = Ramp(0.0, 0.2)
"""The turbulence levels over which the firm hold of a steady wind gives way."""


class BaseFactors(NamedTuple):
    """What a kind of base does to the settings' weights. The defaults are a clamped tower's."""

    spread: tuple[float, float] = (1.0, 1.0)
    velocity: float = 1.0
    restraint: float = 1.0
    """On the pitch's rate."""
    smoothing: float = 1.0
    """On the power's rate."""
    overspeed: float = 1.0
    headroom: float = 1.0
    """On the cap of the base moment."""
    steady_hold: float = 30.0
    """On the speed's hold in a steady wind, which has no gusts for the inertia to take up."""
    hub_moment: float = 1.0
    overload: float = 1.0
    """At sea the waves make the peaks, and a firm limit would spend the power on them."""
    rough_sea: float = np.inf
    """The waves' variation that is worked against in full, as a fraction of the moment under rated thrust."""
    cyclic_for_side: bool = False
    """Whether cyclic pitch is there against side-side motion, with or without a protected height."""


_FLOATING_HOLD = 3.0
"""A firmer hold would undamp the platform's pitch."""
_FIXED_SMOOTHING = 0.3
"""Waves hardly move a rotor on a pile. A smoother power would lag the gusts, and the pitch would spill them."""


def base_factors(model: TurbineModel) -> BaseFactors:
    if model.turbine.base is None:
        return BaseFactors()
    return offshore_factors(model.settings, model.platform_period > 0, model.turbine.pitch_delay > 0)


def offshore_factors(settings: Settings, floats: bool, pitch_lags: bool) -> BaseFactors:
    offshore = settings.offshore
    fixed = BaseFactors(
        spread=offshore.emphasis,
        velocity=offshore.velocity[0],
        restraint=offshore.restraint,
        smoothing=offshore.smoothing * _FIXED_SMOOTHING,
        overspeed=offshore.overspeed,
        headroom=offshore.headroom[0],
        overload=0.0,
        rough_sea=offshore.rough_sea,
        cyclic_for_side=True,
    )
    if not floats:
        return fixed
    return fixed._replace(
        spread=offshore.floating_emphasis,
        velocity=offshore.velocity[1],
        smoothing=offshore.smoothing,
        headroom=offshore.headroom[1],
        steady_hold=_FLOATING_HOLD,
        # A lagging collective pitch that meets the waves tires the blades, and cyclic pitch makes up for it.
        hub_moment=offshore.hub_moment if pitch_lags else 1.0,
    )


def fixed_weights(settings: Settings, factors: BaseFactors) -> Weights:
    weights, offshore = settings.weights, settings.offshore
    spares_blades = settings.model.individual_pitch or factors.cyclic_for_side
    changes = {
        "power_rate": weights.power_rate * factors.smoothing,
        "overspeed_squared": weights.overspeed_squared * factors.overspeed,
        "overload": weights.overload * factors.overload,
        "cyclic": offshore.cyclic if factors.cyclic_for_side else weights.cyclic,
        "hub_moment": weights.hub_moment * factors.hub_moment if spares_blades else 0.0,
    }
    return weights.model_copy(update=changes)


class WeightSchedule:
    """The weights that follow the wind, the sea and the supervisor's references."""

    def __init__(self, linear: Linearisation, factors: BaseFactors) -> None:
        self._model = model = linear.model
        self._factors = factors
        self._weights = weights = model.settings.weights
        lidar = model.settings.lidar
        self._lidar_restraint, emphasis = (lidar.restraint, lidar.emphasis) if lidar.enabled else (1.0, 1.0)
        protected = [weights.protected * section.importance for section in model.settings.protect]
        self._importance = np.array([1, *protected]) * emphasis / model.inertia_ratio
        self._schedules = [GainSchedule(section.by_wind) for section in model.settings.protect]
        self._spread = factors.spread[0] * weights.spread[0], factors.spread[1] * weights.spread[1]
        self._last_sea = 1.0
        self._hold = weights.speed_hold * model.inertia_ratio**2
        self._worth = weights.power * model.turbine.efficiency * model.units.energy / model.units.power
        """What a unit of K would earn as power."""

    def update(self, params: Parameters, linear: Linearisation) -> None:
        weights, factors, forecast = self._weights, self._factors, linear.forecast
        spare = linear.curtailment * _CURTAILED_WINDS.at(forecast.mean_wind / linear.full_power_wind)
        strong, phase = max(linear.strong_wind, spare), linear.references.phase
        mean_wind = forecast.mean_wind / self._model.operation.rated_wind
        final_wind = linear.wind.item(-1) / linear.full_power_wind
        damage = blend((weights.light_wind, 1.0), _LIGHT_WIND.at(mean_wind))
        sea = linear.moments.sea.share

        restraint = blend((1.0, factors.restraint), self._last_sea) * self._lidar_restraint
        self._last_sea = sea
        worth, freedom = (blend((1.0, factor), linear.curtailment) for factor in weights.curtailed)
        params.power_weight = weights.power * worth
        restraint *= freedom
        params.pitch_rate_weight = blend(weights.pitch_rate, strong) / damage * restraint
        # In a steady wind, a start or a stop, the moment's distance from its past mean is no variation.
        varying = forecast.turbulence if phase is Phase.PRODUCTION else 0.0
        affordable = blend((weights.protected_light_wind, 1.0), _PROTECTED_WINDS.at(mean_wind))
        gains = [linear.base_gain, *(affordable * gain.at(forecast.mean_wind) for gain in self._schedules)]
        params.variation_weights = self._importance * gains * (blend(self._spread, strong) * varying * damage * sea)
        params.hub_weight = linear.design.weights.hub_moment * _HUB_WINDS.at(mean_wind)

        in_gusts = blend((1.0, weights.strong_hold), strong)
        firmness = blend((factors.steady_hold, in_gusts), _GUSTY.at(forecast.turbulence))
        params.hold_weight = self._hold * _HOLD_WINDS.at(final_wind) * firmness
        params.end_value = self._worth * worth * (1 - _SPARE_WINDS.at(final_wind))
        if phase is Phase.STOP:
            params.hold_weight = params.end_value = 0.0
