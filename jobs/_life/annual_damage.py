"""From a controller's cases to what it does in a year.

Its `Totals` hold what adds up over time: the energy, the pitch's travel and wear, each DEL to its exponent, and under
DAMAGE each section's Miner sum, as (sections, angles from the wind, stages).
"""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...analysis._damage.ageing import Tube
from ...analysis._damage.circumference import damage_around, moments_at, read_gauges
from ...analysis._loads.lifetime import KILOJOULES_IN_MWH, Share, Totals, totals
from ...analysis._loads.metrics import AEP, WEAR, metric
from ...analysis._results.results import Result, read_result
from .._study.table import CaseRow, StudyTable

DAMAGE = "damage"
PITCH_DUTY = ("pitch_travel", "pitch_reversals", WEAR)


class Spot(NamedTuple):
    metres: float
    tube: Tube


class AnnualDamage:
    """Reads each case once."""

    def __init__(self, spots: Sequence[Spot], cases: Path) -> None:
        self._spots, self.cases = spots, cases
        self._rates: dict[str, Totals] = {}

    def of(self, table: StudyTable, name: str, wind: float | None = None, seed: int | None = None) -> Totals:
        """Of a controller. With a wind, of its production there. With a seed, that one stands for all production."""
        weighted = table.weighted(table.rows(name, wind), seed)
        return totals(Share(self._a_second_of(row), seconds, row.is_production) for row, seconds in weighted)

    def counted(self, row: CaseRow) -> Result:
        whole = read_result(self.cases / row.folder)
        assert whole.summary
        return whole.after(whole.summary["run"]["skip"])

    def _a_second_of(self, row: CaseRow) -> Totals:
        if row.folder not in self._rates:
            result = self.counted(row)
            seconds, gauges = float(np.ptp(result.time)), read_gauges(result)
            damage = np.array([damage_around(tube, moments_at(gauges, metres)) for metres, tube in self._spots])
            rates = {key: value for key, value in row.metrics.items() if metric(key).is_fatigue or key in PITCH_DUTY}
            rates |= {AEP: row.metrics["mean_power"] / KILOJOULES_IN_MWH, DAMAGE: damage / seconds}
            self._rates[row.folder] = rates
        return self._rates[row.folder]
