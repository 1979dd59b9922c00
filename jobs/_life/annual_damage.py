"""From a controller's cases to what it does in a year.

A *tally* holds what adds up over time: the energy, the pitch's travel and wear, each DEL to its exponent, and under
DAMAGE each section's Miner sum, as (sections, angles from the wind, stages).
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...analysis._damage.ageing import Tube
from ...analysis._damage.bearings import bearing_wear
from ...analysis._damage.circumference import damage_around, moments_at, read_gauges
from ...analysis._loads.lifetime import SECONDS_A_YEAR, flatten
from ...analysis._loads.weighting import additive_power
from ...analysis._results.results import read_result
from .._study.cases import CampaignCase

Tally = dict[str, Any]
DAMAGE, AEP, WEAR = "damage", "aep", "bearing_wear"
_KILOJOULES_IN_MWH = 3.6e6


class Spot(NamedTuple):
    metres: float
    tube: Tube


class Share(NamedTuple):
    """A case, and the seconds of a year that it stands for."""

    case: CampaignCase
    seconds: float

    @property
    def is_production(self) -> bool:
        return self.case.condition.kind == "turbulence"


def shares_of(cases: Sequence[CampaignCase], bins: list[dict[str, float]], seed: int | None = None) -> list[Share]:
    """Of one controller's cases. With a seed, that one stands for all production."""
    chosen = [case for case in cases if case.condition.kind != "turbulence" or seed in (None, case.condition.seed)]
    fellows = Counter((case.condition.dlc, case.condition.mean) for case in chosen)
    running, shares = {row["wind"]: row["share"] * SECONDS_A_YEAR for row in bins}, []
    for case in chosen:
        condition = case.condition
        yearly = condition.yearly
        seconds = running[condition.mean] if yearly is None else yearly * (condition.tmax - condition.skip)
        shares.append(Share(case, seconds / fellows[condition.dlc, condition.mean]))
    return shares


class Tallies:
    """Reads each case once."""

    def __init__(self, spots: Sequence[Spot]) -> None:
        self._spots = spots
        self._read: dict[Path, Tally] = {}

    def of(self, shares: Iterable[Share]) -> Tally:
        """As in a campaign, the energy and the pitch are those of production alone."""
        total: Tally = {}
        for share in shares:
            if (folder := share.case.folder) not in self._read:
                self._read[folder] = self._a_second_of(folder)
            for key, value in self._read[folder].items():
                if share.is_production or key == DAMAGE or is_load(key):
                    total[key] = total.get(key, 0.0) + share.seconds * value
        return total

    def _a_second_of(self, folder: Path) -> Tally:
        whole = read_result(folder)
        assert whole.summary
        result, figures = whole.after(whole.summary["run"]["skip"]), flatten(whole.summary["figures"])
        seconds, gauges = float(np.ptp(result.time)), read_gauges(result)
        damage = np.array([damage_around(tube, moments_at(gauges, metres)) for metres, tube in self._spots])
        tally = {key: value ** exponent(key) for key, value in figures.items() if is_load(key)}
        tally |= {AEP: figures["mean_power"] / _KILOJOULES_IN_MWH, "pitch_travel": figures["pitch_travel"]}
        return tally | {WEAR: bearing_wear(result) / seconds, DAMAGE: damage / seconds}


def is_load(key: str) -> bool:
    return "del" in key.split("_")


def exponent(key: str) -> float:
    """A figure is in a tally to this power."""
    return additive_power(key) or 1.0
