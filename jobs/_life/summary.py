"""A life's summary. A dict of numbers is by controller, unless its field says otherwise."""

import datetime
from typing import Annotated

from pydantic import Field, PlainSerializer

from ...analysis._results.summary import Record
from .._site.climate import Climate
from .._study.table import StudyTable
from .file import Life

_Numbers = dict[str, float]


class Weld(Record):
    metres: float
    diameter: float
    thickness: float
    curve: str
    years: _Numbers


class CrackGrowth(Record):
    threshold: float
    depths: list[float]
    geometry_factors: list[float]
    years_to: dict[str, list[float]]
    """Until each of the depths."""


class SectionLife(Weld):
    """A damage is that of a year, with today's wall. It is at the spot that fails first under the plan."""

    name: str
    thickness_factor: float
    used: float
    direction: float
    last_wall: _Numbers
    ends_with_its_wall: bool
    damage: _Numbers
    damage_by_wind: dict[str, list[float]]
    damage_around: dict[str, list[float]]
    slow_damage: float
    """The part of each damage that the slow cycles do."""
    years_p90: _Numbers
    next_inspection: _Numbers
    governs: bool
    protected: bool
    crack: CrackGrowth | None
    spectrum: dict[str, list[float]] = {}
    """Of a section that governs: the cycles of a year in each bin of `stress_ranges`."""


class SeedLife(Record):
    """As if this seed were the only one, in the past too."""

    seed: int
    years: _Numbers
    aep: _Numbers


class Attempt(Record):
    """A plan that was run, with its years and its ratios by metric."""

    controller: str
    chosen: bool
    gains: Annotated[list[list[float]], Field(alias="dials")]
    base_gains: Annotated[list[float], Field(alias="base_dial")]
    predicted: _Numbers
    confirmed: _Numbers


class LifeSummary(StudyTable):
    kind: str = "life"
    years: _Numbers
    years_p90: _Numbers
    scatter: dict[str, _Numbers]
    """By controller and source, the standard deviation of the logarithm of the weakest section's damage."""
    next_inspection: _Numbers
    inspected: datetime.date
    """The years count from this date."""
    present_value: _Numbers | None
    aep: _Numbers
    aep_by_wind: dict[str, list[float]]
    aep_unprotected: float
    """As predicted for the eMPC with the search's least gains."""
    rated_wind: float
    energy_budget: float | None
    wanted_years: float | None
    by_seed: list[SeedLife]
    ratios_to_baseline: Annotated[dict[str, _Numbers], Field(alias="ratios")]
    """By controller and metric, as are `peaks`."""
    peaks: dict[str, _Numbers]
    intervals: dict[str, dict[str, tuple[float, float]]]
    """The confidence intervals of those ratios. One seed gives none."""
    limits: _Numbers
    """By metric."""
    broken: dict[str, list[str]]
    gains: Annotated[dict[str, list[list[float]]], Field(alias="dials")]
    """By controller, section and wind."""
    base_gains: Annotated[list[float], Field(alias="base_dial")]
    sections: list[SectionLife]
    tower: list[Weld]
    """A sound weld at each gauge."""
    trade_off: dict[str, list[tuple[float, float]]]
    """Predicted curves of the energy's ratio and the years, scaled to agree with every confirmed plan."""
    single_keeps_limits: bool
    attempts: list[Attempt]
    stress_ranges: list[float]
    """The edges of the spectra's bins, MPa."""
    site: Climate | None
    """What was read from `site.records`."""
    curtailed_power: float | None
    """The share of rated power at which the curtailed hours were simulated."""
    has_slow_cycles: bool
    has_side_moments: bool
    site_is_given: bool
    life: Annotated[
        Life, PlainSerializer(lambda life: life.model_dump(mode="json", by_alias=True, exclude={"campaign"}))
    ]
