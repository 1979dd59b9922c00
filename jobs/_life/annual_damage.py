"""From a controller's cases to what it does in a year.

Its `Totals` hold what adds up over time: the energy, the pitch's duty, each DEL to its exponent, and under DAMAGE each
spot's Miner sum, as (spots, bearings, stages).
"""

import copy
from collections.abc import Sequence
from pathlib import Path
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np

from ...analysis._damage.circumference import ANGLES, Counting, damage_around, moments_at, over_the_rose, read_gauges
from ...analysis._loads.lifetime import KILOJOULES_IN_MWH, Share, Totals, totals
from ...analysis._loads.metrics import AEP, WEAR, metric
from ...analysis._results.results import Array, Result, read_result
from .._study.at_hub import SiteAtHub
from .._study.table import CaseRow, StudyTable

DAMAGE = "damage"
PITCH_DUTY = ("pitch_travel", "pitch_reversals", WEAR)
_Tube = TypeVar("_Tube", bound=Counting, covariant=True)


class Spot(NamedTuple, Generic[_Tube]):
    metres: float
    tube: _Tube
    direction: float | None = None

    @property
    def bearings(self) -> Array:
        """All around it, and last its own."""
        return np.r_[ANGLES, self.direction or 0.0]


class AnnualDamage:
    """Counts each case's cycles once."""

    def __init__(self, spots: Sequence[Spot], cases: Path, site: SiteAtHub) -> None:
        self.spots, self._cases, self._site = spots, cases, site
        self._rates: dict[tuple[str, Spot], Array] = {}
        self._roses: dict[tuple[float, float, float | None], Array] = {}

    def at(self, spots: Sequence[Spot]) -> Self:
        """For other spots. What has been counted is shared."""
        other = copy.copy(self)
        other.spots = spots
        return other

    def of(self, table: StudyTable, name: str, wind: float | None = None, seed: int | None = None) -> Totals:
        """Of a controller. With a wind, of its production there. With a seed, that one stands for all production."""
        weighted = table.weighted(table.rows(name, wind), seed)
        return totals(Share(self._a_second_of(table, row), seconds, row.is_production) for row, seconds in weighted)

    def by_wind(self, table: StudyTable, name: str, seed: int | None = None) -> list[Totals]:
        return [self.of(table, name, wind_bin.wind, seed) for wind_bin in table.winds]

    def counted(self, row: CaseRow) -> Result:
        whole = read_result(self._cases / row.folder)
        assert whole.summary
        return whole.after(whole.summary["run"]["skip"])

    def _a_second_of(self, table: StudyTable, row: CaseRow) -> Totals:
        if missing := [spot for spot in self.spots if (row.folder, spot) not in self._rates]:
            result = self.counted(row)
            seconds, gauges = float(np.ptp(result.time)), read_gauges(result)
            bins = [(own.low, own.high) for own in table.winds if own.wind == row.wind]
            for spot in missing:
                around = damage_around(spot.tube, moments_at(gauges, spot.metres)) / seconds
                self._rates[row.folder, spot] = self._turned(spot, *(bins or [(row.wind, row.wind)])[0]) @ around
        rates = {key: value for key, value in row.metrics.items() if metric(key).is_fatigue or key in PITCH_DUTY}
        damage = np.array([self._rates[row.folder, spot] for spot in self.spots])
        return rates | {AEP: row.metrics["mean_power"] / KILOJOULES_IN_MWH, DAMAGE: damage}

    def _turned(self, spot: Spot, low: float, high: float) -> Array:
        """From the angles to the wind to the spot's bearings, by the rose of the winds between these."""
        if (key := (low, high, spot.direction)) not in self._roses:
            self._roses[key] = over_the_rose(self._site.rose(low, high), spot.bearings)
        return self._roses[key]
