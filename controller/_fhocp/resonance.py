"""The two ranges of speed on either side of the tower's resonance with 3P, and the choice between them."""

import math
from typing import NamedTuple

import numpy as np

from .._numerics import GainSchedule, RunningMean
from .._physics.natural import bending_frequencies
from .scaling import ScaledModel

_MARGIN_PRICE = 0.008
"""The most power that the turbulent margin on either side may cost, as a fraction of rated."""
_WIND_STEP, _SPEEDS = 0.25, 60
"""The grid on which that margin is found: m/s, and a number of speeds."""
_SLOWEST, _FASTEST = 0.5, 2.0
"""The ends of those speeds, over that of the best tip-speed ratio."""
HIGHEST_FLOOR = 0.95
"""Of speed, as a fraction of rated."""
_THREE_P_WIND = 0.03
"""The amplitude of the wind that the rotor feels at 3P in IEC turbulence, as a fraction of the wind."""
_DAMPING = 0.05
"""The first mode's damping ratio, with the air's."""


class SpeedBand(NamedTuple):
    """Of the generator, rad/s."""

    least: float
    greatest: float


class Resonance:
    """The turbulence level runs from 0 to 1, and winds are in m/s."""

    def __init__(self, model: ScaledModel) -> None:
        self._model = model
        self._turbine = turbine = model.turbine
        self._limits = model.settings.limits
        first = bending_frequencies(turbine, 1)[0] if turbine.base else model.modes.frequencies[0]
        self._frequency = 2 * math.pi * float(first)
        self.speed = self._frequency / 3 * turbine.gearbox_ratio
        """The generator's, at which 3P meets the first mode."""
        self._best_per_wind = model.operation.available.best_ratio / model.operation.rotor.tip_radius
        self._sway_per_thrust = model.modes.compliance / model.units.sway
        winds = np.arange(_WIND_STEP, model.operation.rated_wind + _WIND_STEP, _WIND_STEP).tolist()
        self._slowest, self._fastest = (
            GainSchedule([(wind, self._affordable(wind, end)) for wind in winds]) for end in (_SLOWEST, _FASTEST)
        )

    def _affordable(self, wind: float, end: float) -> float:
        """The speed, toward `end`, at which the rotor gives `_MARGIN_PRICE` less than at its best tip-speed ratio."""
        turbine, available = self._turbine, self._model.operation.available
        speeds = np.linspace(1, end, _SPEEDS) * self._best_per_wind * wind
        powers = available.at_speeds(wind, speeds) * turbine.efficiency
        return float(np.interp(_MARGIN_PRICE * turbine.rated_power, np.maximum.accumulate(powers[0] - powers), speeds))

    def sides(self, turbulence: float, wind: float, mean_wind: float) -> dict[str, SpeedBand]:
        """`above`, `below`, or both: those that the turbine's own range of speeds reaches.

        A gust holds most of a light wind's energy, so the ceiling follows the `wind`. The floor follows its mean.
        """
        turbine = self._turbine
        limits = self._limits
        fastest = limits.max_speed * turbine.rated_speed
        if not any(limits.resonance_margin):
            return {"above": SpeedBand(turbine.min_speed, fastest)}
        steady, turbulent = limits.resonance_gap
        ceiling = steady * self.speed
        ceiling -= turbulence * max(ceiling - max(turbulent * self.speed, self._slowest.at(wind)), 0)
        if self.speed > turbine.rated_speed:
            # Rated power needs rated speed, and some room above it.
            least_ceiling = (turbine.rated_speed + fastest) / 2
            return {"below": SpeedBand(turbine.min_speed, min(max(ceiling, least_ceiling), fastest))}

        steady, turbulent = limits.resonance_margin
        floor = steady * self.speed
        floor += turbulence * max(min(turbulent * self.speed, self._fastest.at(mean_wind)) - floor, 0)
        above = SpeedBand(min(max(turbine.min_speed, floor), HIGHEST_FLOOR * turbine.rated_speed), fastest)
        if ceiling <= turbine.min_speed:
            return {"above": above}
        return {"above": above, "below": SpeedBand(turbine.min_speed, ceiling)}

    def cost(self, band: SpeedBand, turbulence: float, wind: float) -> float:
        """The FHOCP's cost per second, at the band's best speed: -alpha_1 P_g + (w_spread + w_v (3P)^2) x^2 / 2.

        x is the amplitude with which the first mode answers the thrust's 3P load.
        """
        model = self._model
        turbine = self._turbine
        weights = model.settings.weights
        speed = max(min(self._best_per_wind * wind, turbine.rated_speed, band.greatest), band.least)
        most = min(turbine.rated_power, turbine.generator_efficiency * turbine.max_torque * speed)
        power = min(model.operation.available.exact(wind, speed) * turbine.efficiency, most)
        ratio = speed / self.speed
        load_3p = model.operation.rotor.loads(wind, speed, turbine.min_pitch).thrust_wind * _THREE_P_WIND * wind
        sway = load_3p * self._sway_per_thrust / math.hypot(1 - ratio**2, 2 * _DAMPING * ratio)
        weight = weights.spread[0] + sum(weights.velocity.values()) * (ratio * self._frequency) ** 2
        return turbulence * weight * sway**2 / 2 - weights.power * power / model.units.power

    def cheapest(self, turbulence: float, wind: float) -> str:
        sides = self.sides(turbulence, wind, wind)
        return min(sides, key=lambda side: self.cost(sides[side], turbulence, wind))


class SideChoice:
    """Stays on one side until the other would have saved as much as a crossing costs, `profile.crossing`."""

    _WIND_TIME = 8.0
    """The memory of the wind in which the sides are compared, s."""
    _BRAKING = 0.025
    """How fast the greatest speed falls on the way down, in rated speeds per second. Faster would tire the shaft."""

    def __init__(self, model: ScaledModel) -> None:
        self._resonance = Resonance(model)
        self._period = period = model.period
        self._crossing = model.profile.crossing
        self._braking = self._BRAKING * model.turbine.rated_speed * period
        self._wind = RunningMean(self._WIND_TIME, period)
        self._side = ""
        self._regret = 0.0
        self._ceiling = math.inf

    def band(self, speed: float, wind: float, turbulence: float, mean_wind: float) -> SpeedBand:
        """Called once a solve, with the present speed (rad/s) and wind."""
        resonance = self._resonance
        wind = self._wind.add(wind)
        sides = resonance.sides(turbulence, wind, mean_wind)
        if self._side not in sides:
            self._side = resonance.cheapest(turbulence, wind)
        if len(sides) > 1:
            other = "below" if self._side == "above" else "above"
            own_cost, other_cost = (resonance.cost(sides[side], turbulence, wind) for side in (self._side, other))
            self._regret = max(self._regret + (own_cost - other_cost) * self._period, 0.0)
            if self._regret > self._crossing:
                self._side = other
                self._regret = 0.0
        band = sides[self._side]
        if len(sides) > 1 and self._side == "below":
            self._ceiling = max(min(self._ceiling, speed) - self._braking, band.greatest)
            return SpeedBand(band.least, self._ceiling)
        self._ceiling = math.inf
        return band
