"""The table that a study makes of its cases: a row for each, and each controller's metrics over a life."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

from pydantic import Field, PlainSerializer

from ...analysis._loads.confidence import Interval
from ...analysis._loads.extremes import describe
from ...analysis._loads.lifetime import Share, averaged
from ...analysis._results.summary import Record, Summary
from .file import Campaign
from .year import WindBin, Year

WHOLE = PlainSerializer(lambda document: document.model_dump(mode="json", by_alias=True))
"""For a user's file within a summary: its defaults are written out too, since a later release may change them."""
_ADDED = (
    "pitch_reversals",
    "bearing_wear",
    "blade_edge_del",
    "blade_torsion_del",
    "shaft_bending_del",
    "yaw_tilt_del",
    "yaw_torsion_del",
)
"""These columns of cases.csv follow all that earlier releases had, so that none of those moves."""


class CaseRow(Record):
    """Beside these fields it has a number for each metric, each height's DEL and each extreme load."""

    __pydantic_extra__: dict[str, float]  # pyright: ignore[reportIncompatibleVariableOverride]
    controller: str
    kind: Literal["turbulence", "gust", "load case"]
    wind: float
    seed: int | None = None
    dlc: str | None = None
    model: str = ""
    variant: str = ""
    event: str | None = None
    event_time: float | None = None
    yaw_error: float | None = None
    intensity: float | None = None
    folder: str
    error: str | None = None
    not_counted: str | None = None
    """Why its fatigue and energy cannot be used, though it ran."""
    fallbacks: int = 0
    stop_time: float | None = None
    stop: str | None = None
    unfinished: str | None = None
    hours_a_year: float | None = None
    """The time that it stands for. A gust or an ultimate load case has none."""

    @property
    def metrics(self) -> dict[str, float]:
        return self.__pydantic_extra__

    @property
    def is_production(self) -> bool:
        return self.kind == "turbulence"

    @property
    def fault(self) -> str | None:
        why = self.error or self.not_counted
        return why and f"{self.folder}: {why}"

    def as_dict(self) -> dict[str, object]:
        """The columns of cases.csv, in their released order: the metrics stand before what the run came to."""
        content = super().as_dict()
        last = ("fallbacks", "peak_speed_over_rated", "mean_torque_over_rated", "stop_time", "stop")
        extremes = [key for key in content if key.startswith("extreme_")]
        signed = [key for key in extremes if describe(key.removeprefix("extreme_")).is_signed]
        last += (*(key for key in extremes if key not in signed), "unfinished", "hours_a_year", *_ADDED, *signed)
        return {key: content[key] for key in content if key not in last} | {k: content[k] for k in last if k in content}


class LifetimeRow(Record):
    controller: str
    metric: Annotated[str, Field(alias="figure")]
    unit: str
    value: float
    ratio: float | None = None
    """To the baseline, over all seeds."""
    ratio_min: float | None = None
    ratio_max: float | None = None
    note: str | None = None
    starts_and_stops: float | None = None
    """Their share of a DEL's damage."""
    ratio_low: float | None = None
    ratio_high: float | None = None

    @property
    def interval(self) -> Interval | None:
        """The ratio's confidence interval. One seed gives none."""
        return None if self.ratio_low is None or self.ratio_high is None else (self.ratio_low, self.ratio_high)


class Production(Record):
    """The cases that stand for a lifetime."""

    winds: list[float]
    seeds: list[int]
    duration: float


class LoadCaseOutline(Record):
    dlc: str
    title: str
    rule: str
    factor: float
    winds: list[float]
    seeds: int
    advised_seeds: int
    cases: int
    """For each controller."""


class StudyTable(Summary):
    kind: str = "study"
    campaign: Annotated[Campaign, WHOLE]
    baseline: str = ""
    heights: list[float] = []
    protected: list[float] = []
    unequal: list[str] = []
    production: Production | None = None
    winds: list[WindBin] = []
    load_cases: list[LoadCaseOutline] = []
    cases: list[CaseRow]
    lifetime: list[LifetimeRow] = []
    versions: dict[str, str] = {}

    @property
    def year(self) -> Year:
        return Year(self.campaign, self.production.winds if self.production else self.campaign.winds)

    @property
    def controllers(self) -> list[str]:
        """The baseline last."""
        return sorted(dict.fromkeys(row.controller for row in self.cases), key=lambda name: name == self.baseline)

    def rows(self, name: str, wind: float | None = None) -> list[CaseRow]:
        """A controller's. With a wind, its production there."""
        own = (row for row in self.cases if row.controller == name)
        return [row for row in own if wind is None or (row.is_production and row.wind == wind)]

    def weighted(self, rows: Sequence[CaseRow], seed: int | None = None) -> Iterator[tuple[CaseRow, float]]:
        """Each with the seconds of a year that it stands for. With a seed, that one stands for all production."""
        seeds = len(self.production.seeds) if self.production and seed is not None else 1
        for row in rows:
            if row.hours_a_year is not None and (not row.is_production or seed in (None, row.seed)):
                yield row, 3600 * row.hours_a_year * (seeds if row.is_production else 1)

    def at_wind(self, name: str, wind: float) -> dict[str, float]:
        """A controller's metrics over the seeds. There are none where a seed failed or is not counted."""
        rows = self.rows(name, wind)
        return {} if any(row.fault for row in rows) else averaged([Share(row.metrics, 1.0) for row in rows])

    def lifetime_of(self, name: str) -> dict[str, LifetimeRow]:
        return {row.metric: row for row in self.lifetime if row.controller == name}

    def ratios(self, name: str) -> dict[str, float]:
        return {key: row.ratio for key, row in self.lifetime_of(name).items() if row.ratio}

    def outline(self) -> str:
        """The conditions, in one line."""
        campaign, production = self.campaign, self.production
        parts = [
            f"{campaign.deck or 'nrel5mw'} on {'OpenFAST' if campaign.plant == 'openfast' else 'the reduced plant'}"
        ]
        if campaign.load_cases:
            parts.append(f"DLC {', '.join(campaign.load_cases)} in class {campaign.wind_class}{campaign.turbulence}")
        if production:
            parts.append(f"{self._turbulence()} at {', '.join(f'{wind:g}' for wind in production.winds)} m/s")
            parts += [f"{len(production.seeds)} seed(s) of {production.duration:g} s", self.year.distribution()]
        return " · ".join(parts)

    def _turbulence(self) -> str:
        if self.campaign.wind_files:
            known = sorted(row.intensity for row in self.cases if row.intensity is not None)
            span = " to ".join(dict.fromkeys(f"{intensity:.1%}" for intensity in (*known[:1], *known[-1:])))
            return f"your own wind files, with a turbulence intensity of {span}," if known else "your own wind files"
        is_category = self.campaign.intensity_at(0) is None
        return f"class {self.campaign.turbulence} turbulence" if is_category else "the site's own turbulence"

    def beside_production(self) -> list[str]:
        """What else the fatigue counts, in words."""
        rules = {case.rule for case in self.load_cases}
        return [words for rule, words in OTHER_FATIGUE.items() if rule in rules]


OTHER_FATIGUE = {"counted": "starts and stops", "parked": "the hours parked"}
"""By the rules of their load cases."""
