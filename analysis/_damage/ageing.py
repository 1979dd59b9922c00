"""A tube's damage over the years, as its wall thins.

A *stage* is one wall thickness with one S-N curve. A load's damage is summed for every stage, since it then adds up
over runs like any other metric. A *rate* is the damage of a year, with the stages as its last axis.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._results.results import Array
from .curves import Curve, bending_stress

LONGEST_LIFE = 10_000.0
"""No more years than these are counted."""
LAST_WALL = 0.1
"""A life ends at the latest when this share of today's wall is left."""
_PAST_STAGES, _FUTURE_STAGES = 4, 25
STAGES = 1 + _PAST_STAGES + _FUTURE_STAGES
_LOG_SCATTER = 0.2
"""The standard deviation of log10 N about a mean S-N curve (DNV-RP-C203)."""
_LEAST_RATE = 1e-30
"""It stands for no damage, which has no logarithm."""
_LEAST_GROWTH = 1e-9


@dataclass(frozen=True)
class Tube:
    """A cross-section with its weld and its history. Lengths are in m, and times in years."""

    diameter: float
    wall: float
    """As built."""
    curve: Curve
    stress_concentration: float = 1.0
    design_factor: float = 1.0
    wall_lost: float = 0.0
    loss_per_year: float = 0.0
    exposed_years: float = 0.0
    """The last years in service, over which the wall was lost and `curve` held."""
    sound_years: float = 0.0
    """The years before those, with the whole wall and `sound_curve`."""
    sound_curve: Curve | None = None

    @property
    def law(self) -> str:
        return self.curve.name

    @property
    def scatter(self) -> float:
        """The standard deviation of the natural logarithm of a life, from one weld to the next."""
        return _LOG_SCATTER * math.log(10)

    @property
    def stress(self) -> float:
        """At the weld in today's wall, in MPa for each N m."""
        return bending_stress(self.diameter, self.wall_after(0)) * self.stress_concentration

    @property
    def horizon(self) -> float:
        """No life lasts more years."""
        return float(self._future[1][-1])

    @cached_property
    def _past(self) -> list[tuple[float, Curve, float]]:
        """Each stage's wall and curve, and the years that it stands for by Gauss's rule."""
        places, weights = np.polynomial.legendre.leggauss(_PAST_STAGES)
        stages = [
            (self.wall - self.wall_lost * (place + 1) / 2, self.curve, self.exposed_years * weight / 2)
            for place, weight in zip(places, weights, strict=True)
        ]
        return [(self.wall, self.sound_curve or self.curve, self.sound_years), *stages]

    @cached_property
    def _future(self) -> tuple[Array, Array]:
        """The walls from today on, and when each is reached."""
        today = self.wall - self.wall_lost
        if not self.loss_per_year:
            return np.full(_FUTURE_STAGES, today), np.linspace(0.0, LONGEST_LIFE, _FUTURE_STAGES)
        last = max(LAST_WALL * today, today - self.loss_per_year * LONGEST_LIFE)
        walls = np.geomspace(today, last, _FUTURE_STAGES)
        return walls, (today - walls) / self.loss_per_year

    def damages(self, ranges: Array, counts: Array) -> Array:
        """Of cycles of the bending moment (N m) in each stage, times the design fatigue factor."""
        stages = [(wall, curve) for wall, curve, _ in self._past] + [(wall, self.curve) for wall in self._future[0]]
        sums = dict.fromkeys(stages, 0.0)
        for wall, curve in sums:
            stress = bending_stress(self.diameter, wall) * self.stress_concentration * curve.thickness_factor(self.wall)
            sums[wall, curve] = curve.damage(stress * ranges, counts)
        return self.design_factor * np.array([sums[stage] for stage in stages])

    def used(self, rates: Array) -> Array:
        """The damage of the years in service."""
        return rates[..., : len(self._past)] @ np.array([years for *_, years in self._past])

    def today(self, rates: Array) -> Array:
        return rates[..., len(self._past)]

    def shares(self, parts: Array, rates: Array) -> Array:
        """What each part of one point's rates means for its life, as a share."""
        return self.today(parts) / max(float(self.today(rates)), _LEAST_RATE)

    def years_left(self, rates: Array, used: Array) -> Array:
        """Until the damage reaches 1, for each row of rates. Between two stages the rate grows exponentially."""
        times = self._future[1]
        ahead, spans = np.maximum(rates[:, len(self._past) :], _LEAST_RATE), np.diff(times)
        growth = np.log(ahead[:, 1:] / ahead[:, :-1])
        growth[np.abs(growth) < _LEAST_GROWTH] = _LEAST_GROWTH
        added = ahead[:, :-1] * spans * np.expm1(growth) / growth
        left = np.maximum(1 - used[:, None] - (np.cumsum(added, axis=1) - added), 0.0)
        # The share of each span that passes before the damage which is left at its start is spent.
        shares = np.log1p(np.minimum(left / added, 1.0) * np.expm1(growth)) / growth
        return np.minimum(shares @ spans, LONGEST_LIFE)

    def wall_after(self, years: float) -> float:
        return self.wall - self.wall_lost - self.loss_per_year * years

    def ends_with_its_wall(self, years: float) -> bool:
        """Whether a life of these years was ended by corrosion, and not by fatigue."""
        return years < LONGEST_LIFE * (1 - _LEAST_GROWTH) and math.isclose(years, self.horizon, rel_tol=1e-6)
