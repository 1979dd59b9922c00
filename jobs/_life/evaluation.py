"""What a year's totals come to: the years left, the ratios to the baseline, and whether they keep the file's limits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...analysis._damage.ageing import Tube
from ...analysis._damage.circumference import ANGLES
from ...analysis._loads.lifetime import Totals
from ...analysis._loads.metrics import excess, metric
from ...analysis._results.results import Array
from .annual_damage import DAMAGE, Spot

_MARGIN = 0.05
"""A plan never comes out just as predicted, so it aims to use this share less than each limit allows."""
_LEAST_MARGIN = 0.0005
_YEARS_MARGIN = 0.02


@dataclass(frozen=True)
class Goal:
    limits: Mapping[str, float]
    """The greatest ratios to the baseline, and under AEP the least."""
    wanted_years: float | None = None

    def excess(self, ratios: Mapping[str, float]) -> dict[str, float]:
        return excess(ratios, self.limits)

    def broken(self, ratios: Mapping[str, float]) -> list[str]:
        return [key for key, over in self.excess(ratios).items() if over > 0]

    def with_margins(self, count: int) -> "Goal":
        limits = {
            key: limit - metric(key).sign * count * max(_MARGIN * abs(limit - 1), _LEAST_MARGIN)
            for key, limit in self.limits.items()
        }
        return Goal(limits, self.wanted_years and self.wanted_years * (1 + count * _YEARS_MARGIN))


class Points:
    """The points that are checked around each spot. `slow` is the damage that no controller changes."""

    def __init__(self, spots: Sequence[Spot[Tube]], slow: Array | float = 0.0) -> None:
        self.tubes, self.slow = [spot.tube for spot in spots], slow
        around = np.arange(len(ANGLES))
        self.checked = [around if spot.direction is None else np.array([len(ANGLES)]) for spot in spots]
        """The indexes of each spot's bearings."""

    def rates(self, totals: Totals) -> list[Array]:
        """For each tube, (points, stages)."""
        damage = totals[DAMAGE] + self.slow
        return [own[checked] for own, checked in zip(damage, self.checked, strict=True)]


class LifeEvaluation:
    """Ratios are to the `baseline`. The years in service were like its year, or else on average like `past`."""

    def __init__(self, points: Points, baseline: Totals, past: Totals | None = None) -> None:
        self.points, self.baseline = points, baseline
        self.used = [tube.used(rates) for tube, rates in zip(points.tubes, points.rates(past or baseline), strict=True)]

    def years_around(self, totals: Totals, most_used: float = np.inf) -> list[Array]:
        """For each tube, at each of its points."""
        parts = zip(self.points.tubes, self.points.rates(totals), self.used, strict=True)
        return [tube.years_left(rates, np.minimum(used, most_used)) for tube, rates, used in parts]

    def years(self, totals: Totals, most_used: float = np.inf) -> list[float]:
        """Of each tube."""
        return [float(years.min()) for years in self.years_around(totals, most_used)]

    def ratios(self, totals: Totals) -> dict[str, float]:
        """Of the metrics that both have. Those of the gauges above and below the base come to one, their greatest."""
        ratios: dict[str, float] = {}
        for key, theirs in self.baseline.items():
            if key != DAMAGE and key in totals and theirs > 0:
                name = "tower_del" if key.startswith("tower_del_") else key
                ratios[name] = max(
                    float(max(totals[key], 0.0) / theirs) ** (1 / (metric(key).power or 1)), ratios.get(name, 0.0)
                )
        return ratios
