"""What only records can tell: how each year differed from the usual one, and the slow cycles from wind to wind."""

# pandas has no types of its own, and those that pyright infers for it are wrong.
# pyright: reportArgumentType=false, reportGeneralTypeIssues=false

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from pandas import DataFrame, Series

from ...analysis._damage.circumference import ANGLES, between_angles, over_the_rose
from ...analysis._loads.fatigue import count_cycles
from ...analysis._results.results import Array
from .._site.reading import YEAR
from .._study.at_hub import SiteAtHub
from .._study.year import WindBin
from .annual_damage import Spot

_GUSTS = np.linspace(-2, 2, 9)
"""The winds that a rotor meets within ten minutes, in standard deviations from their mean."""
_COUNTED_YEARS = 3.0
"""The slow cycles are counted in so many years of the latest records, shared among the turbines."""
_RANGE_BINS = np.geomspace(1e-3, 2.01, 500)
"""In shares of the greatest thrust."""
_WORTH_A_RUN = 0.02
"""A turbine that was curtailed for less of the time is taken to have run freely."""
_FASTEST = 40.0


class History:
    """Without records, every year is the usual one, and there are no slow cycles."""

    def __init__(self, site: SiteAtHub, hub_height: float, has_slow_cycles: bool) -> None:
        self._site, self._hub_height = site, hub_height
        self._records = site.reading.records if site.reading else None
        self.years = site.reading.climate.years if site.reading else []
        self._slow: dict[Spot, Array] = {}
        self.has_slow_cycles = has_slow_cycles and self._records is not None

    @property
    def availability(self) -> float | None:
        """That of the best year, so that one long repair does not lengthen every year to come."""
        if self._records is None or "stood_still" not in self._records:
            return None
        whole = [year for year in self.years if year.is_whole] or self.years
        return round(max(1 - min(year.stood_still for year in whole), 0.01), 4)

    @property
    def curtailed_power(self) -> float | None:
        """Its median while curtailed, as a share of rated, if that happened often."""
        records = self._records
        if records is None or "curtailed" not in records or not records["curtailed"].mean() >= _WORTH_A_RUN:
            return None
        return round(float(records.loc[records["curtailed"] == 1, "power"].median()), 2)

    def weather(self, bins: Sequence[WindBin]) -> Array:
        """(years, bins): the factors on each wind's usual damage, in the years that are mostly recorded."""
        if self._records is None:
            return np.zeros((0, len(bins)))
        return self._factors(bins, 1.0)[np.array([year.is_whole for year in self.years])]

    def past(self, bins: Sequence[WindBin], years_in_service: float, availability: float) -> tuple[Array, Array]:
        """The factors on each wind's usual damage over the years in service: running freely, and curtailed."""
        if self._records is None or not years_in_service:
            return np.ones(len(bins)), np.zeros(len(bins))
        states = self._records.reindex(columns=["stood_still", "curtailed"])
        # In a light wind the power does not tell, so the turbine is taken to have stood as often as in the others.
        unknown = states["stood_still"].groupby(self._records["year"]).transform("mean").fillna(1 - availability)
        curtailed = states["curtailed"].fillna(0.0)
        free = (1 - states["stood_still"].fillna(unknown) - curtailed).clip(lower=0)
        ages = np.unique(self._records["year"])
        weights = np.clip(years_in_service - ages, 0, [year.coverage for year in self.years]) / years_in_service
        recorded = (weights @ self._factors(bins, share / availability) for share in (free, curtailed))
        return next(recorded) + 1 - weights.sum(), next(recorded)

    def _factors(self, bins: Sequence[WindBin], share: Series | float) -> Array:
        """(years, bins), where each record counts with this share."""
        records = self._records
        assert records is not None
        within = DataFrame({n: records["wind"].between(own.low, own.high, "left") for n, own in enumerate(bins)})
        damage = within.mul(records["damage"], axis=0)
        return (damage.mul(share, axis=0).groupby(records["year"]).mean() / damage.mean()).fillna(1.0).to_numpy()

    def slow_damage(self, spots: Sequence[Spot]) -> Array | float:
        """That of a year, as (spots, bearings, stages). The moment is the thrust's, about the spot."""
        if not self.has_slow_cycles:
            return 0.0
        assert self._records is not None
        ranges, counts = self._slow_cycles
        has_directions, rose = self._records["direction"].count(), self._site.ambient_rose(0, _FASTEST)

        for spot in set(spots) - set(self._slow):
            around = np.array([spot.tube.damages((self._hub_height - spot.metres) * ranges, own) for own in counts])
            turned = between_angles(spot.bearings) if has_directions else over_the_rose(rose, spot.bearings)
            self._slow[spot] = turned @ around
        return np.array([self._slow[spot] for spot in spots])

    @cached_property
    def _slow_cycles(self) -> tuple[Array, Array]:
        """Ranges of the thrust (N), and for each of ANGLES how many more a year has than its records have alone.

        Each record's least and greatest thrust are strung together and counted. Its own cycle between those is in the
        simulations already, and is taken off.
        """
        assert self._site.reading and self._records is not None
        campaign, step = self._site.campaign, self._site.reading.step
        each = round(_COUNTED_YEARS * YEAR / step / self._records["turbine"].nunique())
        records = self._records.groupby("turbine", observed=True).tail(each)
        winds = records["wind"].to_numpy()
        usual = np.interp(
            winds, (speeds := np.arange(1, _FASTEST)), [v * self._site.ambient_intensity(v) for v in speeds]
        )
        deviations = np.where(records["deviation"].isna(), usual, records["deviation"])
        thrusts = self._site.thrust(winds[:, None] + deviations[:, None] * _GUSTS)
        is_running = (campaign.cut_in <= winds) & (winds <= campaign.cut_out) & (records.get("stood_still", 0) != 1)
        extremes = np.c_[thrusts.min(axis=1), thrusts.max(axis=1)] * np.asarray(is_running)[:, None]
        directions = records["direction"].ffill().bfill().fillna(0.0).to_numpy()
        edges, counts = _RANGE_BINS * thrusts.max(), []
        for angle in ANGLES:
            along = extremes * np.cos(np.radians(directions - angle))[:, None]
            ranges, cycles = count_cycles(along.ravel())
            counts.append(np.histogram(ranges, edges, weights=cycles)[0] - np.histogram(np.ptp(along, 1), edges)[0])
        # What a range loses is taken off smaller ones that gain, so that no count is negative.
        at_least = np.maximum.accumulate(np.cumsum(np.array(counts)[:, ::-1], axis=1).clip(min=0), axis=1)
        gained = np.diff(at_least, axis=1, prepend=0)[:, ::-1]
        return np.sqrt(edges[1:] * edges[:-1]), gained * YEAR / (step * len(records))
