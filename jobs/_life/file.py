"""The life file."""

import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    ConfigDict,
    Field,
    PrivateAttr,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic.functional_validators import ModelWrapValidatorHandler

from ...analysis._damage.curves import OwnCurve
from ...analysis._loads.metrics import METRICS
from ...analysis._margins.summary import LEAST_MODULUS
from ...common._documents import Section
from ...common._errors import InputError
from ...common._text import resolve
from ...controller._settings.schema import MAX_SCHEDULE_WINDS, Protected, Settings, load_settings
from .._margins.guard import LeastMargin
from .._single.job import MAX_SEED
from .._study.file import Campaign, ControllerSpec
from .._study.site import Site, as_fraction
from .money import Money
from .sections import MAX_SECTIONS, HasCurves, TowerSection, read_sections

BASELINE, PLAN, SINGLE, CURTAILED = "baseline", "plan", "single", "curtailed"
MAX_PROTECTED = 6
_DATES = datetime.date(1970, 1, 1), datetime.date(2200, 1, 1)
_USUAL_BUDGET = 0.01
_GREATEST_BUDGET = 0.3
_USUAL_CAMPAIGN = {"winds": (4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24), "seeds": (701, 702, 703), "gusts": False}
_Ratio = Annotated[float, Field(ge=0.1, le=1000)]


class LifeLimits(Section):
    pitch_travel: _Ratio = 2.5
    """The plan's pitch travel may be up to this multiple of the baseline's."""
    pitch_reversals: _Ratio | None = None
    """A limit on how often the pitch turns back. Without it there is none."""
    bearing_wear: _Ratio | None = None
    """A limit on the pitch bearings' wear. Without it there is none."""
    loads: _Ratio = 1.05
    """The same for the lifetime DEL of each of the loads below that has no limit of its own."""
    base_del: _Ratio | None = None
    """The limit on the fore-aft DEL at the tower's base."""
    tower_del: _Ratio | None = None
    """The limit on the fore-aft DEL at every other gauge on the tower and the pile."""
    side_side_del: _Ratio | None = None
    """The limit on the side-side DEL at the tower's base."""
    blade_flap_del: _Ratio | None = None
    """The limit on the blades' flapwise DEL."""
    blade_edge_del: _Ratio | None = None
    """The limit on their edgewise DEL."""
    blade_torsion_del: _Ratio | None = None
    """The limit on their torsion's DEL."""
    shaft_del: _Ratio | None = None
    """The limit on the DEL of the shaft's torque."""
    shaft_bending_del: _Ratio | None = None
    """The limit on the DEL of its bending."""
    yaw_tilt_del: _Ratio | None = None
    """The limit on the DEL of the yaw bearing's tilt."""
    yaw_torsion_del: _Ratio | None = None
    """The limit on the DEL of its torsion."""

    def by_metric(self) -> dict[str, float]:
        loads = dict.fromkeys((*(key for key in METRICS if METRICS[key].is_fatigue), "tower_del"), self.loads)
        return loads | self.model_dump(exclude={"loads"}, exclude_none=True)


class Search(Section):
    model_config = ConfigDict(populate_by_name=True)  # the released keys are the aliases

    plant: Literal["reduced", "openfast"] = "reduced"
    """Where the search runs."""
    gains: tuple[Annotated[float, Field(ge=0.001, le=100)], ...] = Field(
        default=(0.5, 2.0, 8.0), alias="dials", min_length=1, max_length=8
    )
    """The sections' gains that are tried at each wind, besides 0. The plan stays within them. It was `dials`."""
    base_gains: tuple[Annotated[float, Field(ge=0, le=100)], ...] = Field(
        default=(0.0, 0.5, 2.0), alias="base_dials", min_length=1, max_length=8
    )
    """The base's gains that are tried with each of those, likewise. It was `base_dials`."""
    seeds: tuple[Annotated[int, Field(ge=0, le=MAX_SEED)], ...] = Field(default=(1,), min_length=1, max_length=100)
    """The search's seeds, which must differ from the campaign's."""
    duration: float | None = Field(default=None, ge=1, le=7200)
    """How long each of its cases counts, in s. Without it, as in the campaign."""
    corrections: int = Field(default=2, ge=0, le=10)
    """How often a plan may be corrected and run again, if the campaign shows that the search misjudged it."""
    single: bool = False
    """Whether the best single setting for all winds is confirmed too."""


class Life(HasCurves):
    format: Literal[1] = 1
    """The version of the file's format."""
    deck: str | None = None
    """A .fst file, or the name of a reference turbine. Without one, the NREL 5 MW."""
    baseline: ControllerSpec
    """The controller that the turbine has run so far, as in a campaign, such as `{controller: deck}`."""
    years_in_service: float = Field(ge=0, le=100)
    """The years for which it has run."""
    inspected: datetime.date | None = None
    """The date on which the sections were as they are given, from which the years count. Without it, today."""
    site: Site = Site()
    slow_cycles: bool = True
    """Whether the cycles from one mean wind to the next count. They need ten-minute records."""
    sections: tuple[TowerSection, ...] = Field(min_length=1, max_length=MAX_SECTIONS)
    """The sections whose life counts, each with the keys below, or a CSV file that lists them."""
    tower_curve: OwnCurve | str = "D"
    """The S-N curve, in air, of the sound tower's welds. The report sets the sections beside those."""
    energy_budget: float | None = None
    """The share of the baseline's energy that the plan may lose, such as 0.01 or `1%`. Without it 1%, or with
    `wanted_years` any."""
    wanted_years: float | None = Field(default=None, gt=0, le=1000)
    """The plan is then the one that gives these further years for the least energy."""
    limits: LifeLimits = LifeLimits()
    money: Money | None = None
    """The prices for the plan's present value, with the keys below."""
    least_margin: LeastMargin = LEAST_MODULUS
    """The [modulus margin](margins.md) that the plan keeps in every loop, at each wind. With 0 it is not measured."""
    settings: Settings = Field(default={}, validate_default=True)  # pyright: ignore[reportAssignmentType]
    """The eMPC's [settings](settings.md) that the plan builds on, or their file."""
    campaign: Campaign = Field(default={}, validate_default=True)  # pyright: ignore[reportAssignmentType]
    """The keys of the [campaign](campaigns.md) that confirms the plan, such as `plant`, `winds`, `seeds` and
    `load_cases`. Without them it runs in OpenFAST, from 4 to 24 m/s in steps of 2, on the seeds 701 to 703."""
    search: Search = Search()
    _notices: tuple[str, ...] = PrivateAttr(default=())

    @model_validator(mode="wrap")
    @classmethod
    def _with_its_list(cls, given: Any, validate: ModelWrapValidatorHandler[Self], info: ValidationInfo) -> Self:
        if not isinstance(given, dict) or not isinstance(name := given.get("sections"), str | Path):
            return validate(given)
        sections, notices = read_sections(resolve(str(name), (info.context or {}).get("folder", Path())))
        life = validate(dict(given) | {"sections": sections})
        life._notices = tuple(notices)  # noqa: SLF001
        return life

    @field_validator("inspected")
    @classmethod
    def _is_a_likely_date(cls, date: datetime.date | None) -> datetime.date | None:
        if date and not _DATES[0] < date < _DATES[1]:
            raise ValueError("write it as 2024-03-31")
        return date

    @field_validator("baseline", mode="before")
    @classmethod
    def _by_its_name(cls, given: Any) -> Any:
        return {"controller": given} if isinstance(given, str) else given

    @field_validator("settings", mode="before")
    @classmethod
    def _from_their_file(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, str | Path):
            return given
        return load_settings(resolve(str(given), (info.context or {}).get("folder", Path())))

    _budget_as_a_fraction = field_validator("energy_budget", mode="before")(as_fraction)

    @field_validator("energy_budget")
    @classmethod
    def _is_a_share(cls, budget: float | None) -> float | None:
        if budget is not None and abs(budget) > _GREATEST_BUDGET:
            raise ValueError(f"it is a share of the energy, up to {_GREATEST_BUDGET:g}: for one percent, write 0.01")
        return budget

    @field_validator("campaign", mode="before")
    @classmethod
    def _with_the_deck_and_the_site(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given := given or {}, dict):
            return given
        if misplaced := [key for key in ("deck", "site", "baseline", "controllers") if key in given]:
            raise ValueError(f"it has no {misplaced[0]}: the deck, the site and the baseline stand outside `campaign`")
        usual = {"gusts": False} if given.get("wind_files") else _USUAL_CAMPAIGN
        own = {"deck": info.data.get("deck"), "site": info.data.get("site"), "controllers": {BASELINE: {}}}
        return usual | dict(given) | own

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        campaign = self.campaign
        if not campaign.wind_files and (seen := set(campaign.seeds) & set(self.search.seeds)):
            raise ValueError(f"the plan is confirmed on fresh seeds, and search.seeds has {min(seen)} too")
        if campaign.gusts or any(case.is_ultimate for case in campaign.load_cases.values()):
            raise ValueError(
                "a life counts fatigue alone: run gusts and ultimate load cases on the plan, in a campaign"
            )
        if campaign.load_cases and not any(case.rule == "lifetime" for case in campaign.load_cases.values()):
            raise ValueError('campaign.load_cases needs production too: add "1.2"')
        if len(campaign.winds) > MAX_SCHEDULE_WINDS:
            raise ValueError(
                f"a gain schedule has up to {MAX_SCHEDULE_WINDS} winds, and the campaign has {len(campaign.winds)}"
            )
        for section in self.sections:
            if section.sound_years > self.years_in_service:
                raise ValueError(f"{section.label} has more sound_years than there are years_in_service")
        if len(self.settings.protect) >= MAX_PROTECTED:
            raise ValueError(f"settings.protect leaves no room for a section: there can be {MAX_PROTECTED} in all")
        self.protecting([Protected(metres=self.sections[0].metres)])
        return self

    @property
    def notices(self) -> tuple[str, ...]:
        return self._notices

    def with_campaign(self, campaign: Campaign) -> Self:
        """With that of its site at the hub."""
        for section in self.sections:
            if section.direction is not None and not (campaign.site and campaign.site.rose):
                raise InputError(f"{section.label} has a direction, which needs site.rose")
        return self.model_copy(update={"campaign": campaign})

    @property
    def budget(self) -> float | None:
        return _USUAL_BUDGET if self.energy_budget is None and not self.wanted_years else self.energy_budget

    def protecting(self, sections: list[Protected], base: Sequence[tuple[float, float]] = ()) -> ControllerSpec:
        """`base` is the base's gain by wind. One that `settings` has already is kept."""
        protect = [section.model_dump() for section in (*self.settings.protect, *sections)]
        weights = {"base_by_wind": self.settings.weights.base_by_wind or base}
        return ControllerSpec(settings=self.settings.changed(protect=protect, weights=weights))

    def confirming(self, specs: dict[str, ControllerSpec]) -> Campaign:
        return self._with(self.campaign, specs)

    def searching(self, specs: dict[str, ControllerSpec], winds: tuple[float, ...]) -> Campaign:
        """Production alone, in winds of its own making."""
        campaign, search = self.campaign, self.search
        changes: dict[str, object] = {"plant": search.plant, "seeds": tuple(sorted(set(search.seeds))), "winds": winds}
        changes |= {"duration": search.duration or campaign.duration, "load_cases": {}, "wind_files": {}}
        changes["wave_seeds"] = ()
        if campaign.plant == "openfast":
            changes["deck"] = campaign.deck or "nrel5mw"
        changes |= {"generator": "turbsim"} if search.plant == "openfast" else {"yaw_errors": (), "inflow_angle": None}
        return self._with(campaign.model_copy(update=changes), specs)

    def _with(self, campaign: Campaign, specs: dict[str, ControllerSpec]) -> Campaign:
        """The baseline and these controllers. They share one reduced plant, which is that of `settings`."""
        controllers = {BASELINE: self.baseline} | specs
        if campaign.plant == "reduced":
            plant = self.settings.plant.model_dump()
            controllers = {
                name: spec.model_copy(update={"config": None, "settings": spec.resolved().changed(plant=plant)})
                for name, spec in controllers.items()
            }
        return campaign.model_copy(update={"controllers": controllers})
