"""What each of a campaign's cases meets, whichever controller is in charge."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...analysis._loads.lifetime import HOURS_A_YEAR
from ...common._errors import InputError
from ...openfast_models._cases.events import Event
from .._single.job import TURBULENT_WINDS
from .file import Campaign
from .load_cases import TURBULENT, LoadCase, Occurrence, wind_speed
from .year import Year

GUST_START = 60.0
_BEFORE_THE_GUST, _AFTER_THE_GUST = 10.0, 50.0
"""The part of a case of `gusts` that counts, s."""
_PARKING_TIME = 1.0
"""When a parked case's stop is ordered, s. It is over within the lead-in."""


@dataclass(frozen=True)
class Condition:
    kind: str
    """`turbulence` for the production of a lifetime, `gust` for one of `gusts`, and otherwise `load case`."""
    model: str
    mean: float
    skip: float
    tmax: float
    seed: int | None = None
    turn: int = 0
    """The seed's place among its fellows, by which it takes its yaw error and its waves."""
    dlc: str | None = None
    variant: str = ""
    """What tells it from the load case's other conditions at this wind, but for the seed."""
    yaw_error: float | None = None
    gust_time: float | None = None
    event: Event | None = None
    changes: dict[str, str] = field(default_factory=dict)
    yearly: float | None = None
    """How often a year it happens."""

    @property
    def label(self) -> str:
        dlc = f"dlc{self.dlc}" if self.kind == "load case" else ""
        last = "gust" if self.kind == "gust" else "" if self.seed is None else f"seed{self.seed}"
        return "_".join(filter(None, (dlc, f"{self.mean:g}mps", self.variant, last)))


def list_conditions(campaign: Campaign, rated_wind: float) -> list[Condition]:
    named = {"cut_in": campaign.cut_in, "rated": rated_wind, "cut_out": campaign.cut_out}
    load_cases = campaign.load_cases or {None: LoadCase(rule="lifetime")}
    conditions = [found for name, case in load_cases.items() for found in _of_load_case(campaign, name, case, named)]
    if campaign.gusts:
        times = GUST_START - _BEFORE_THE_GUST, GUST_START + _AFTER_THE_GUST
        winds = wind_speed("rated", named), campaign.cut_out
        conditions += [Condition("gust", "EOG", mean, *times, gust_time=GUST_START) for mean in winds]
    return conditions


def _of_load_case(campaign: Campaign, name: str | None, case: LoadCase, named: dict[str, float]) -> Iterator[Condition]:
    winds = _speeds(campaign, name, case, named)
    yearly = dict(zip(winds, case.yearly, strict=False))
    is_parked = case.rule == "parked"
    if is_parked:
        cases_a_year = 3600 * HOURS_A_YEAR / (case.duration or campaign.duration)
        yearly = {wind: share * cases_a_year for wind, share in Year(campaign, winds).parked_shares().items()}
    skip = campaign.skip if case.lead_in is None else case.lead_in
    events = list(enumerate(case.events or [None], 1))
    for model, (number, event), time in itertools.product(case.models, events, case.times):
        is_turbulent = model in TURBULENT
        gust_time = skip + max(-time, 0)
        tmax = gust_time + max(time, 0) + (case.duration or campaign.duration)
        angles = (campaign.yaw_errors if is_turbulent else ()) if case.yaw_errors is None else case.yaw_errors
        angles = event.angles if event and event.angles else angles
        # A wind without seeds meets every yaw error.
        seeds = campaign.seeds_of(case) if is_turbulent else [None] * max(len(angles), 1)
        for (turn, seed), mean in itertools.product(enumerate(seeds), winds):
            angle = angles[turn % len(angles)] if angles else None
            words = [model if len(case.models) > 1 else "", _event_word(case, number, event)]
            words.append(f"at{time:g}s" if len(case.times) > 1 else "")
            words.append(f"yaw{angle:g}" if angles and not is_turbulent else "")
            yield Condition(
                kind="turbulence" if case.rule == "lifetime" else "load case",
                model=model,
                mean=mean,
                skip=skip,
                tmax=tmax,
                seed=seed,
                turn=turn if is_turbulent else 0,
                dlc=name,
                variant="_".join(filter(None, words)),
                yaw_error=angle,
                gust_time=None if is_turbulent else gust_time,
                event=event and event.at(_PARKING_TIME if is_parked else gust_time + time, campaign.feather),
                changes=case.set,
                yearly=yearly.get(mean),
            )


def _speeds(campaign: Campaign, name: str | None, case: LoadCase, named: dict[str, float]) -> list[float]:
    speeds = [wind_speed(wind, named) for wind in case.winds or campaign.winds]
    least, greatest = TURBULENT_WINDS
    if outside := [speed for speed in speeds if not (least if case.is_turbulent else 1) <= speed <= greatest]:
        raise InputError(f"load case {name}: a wind of {outside[0]:g} m/s is outside {least:g} to {greatest:g} m/s")
    if len({round(10 * speed) for speed in speeds}) < len(speeds):
        raise InputError(f"load case {name}: two of its winds are the same: {', '.join(f'{v:g}' for v in speeds)} m/s")
    return speeds


def _event_word(case: LoadCase, number: int, event: Occurrence | None) -> str:
    if event is None or len(case.events) == 1:
        return ""
    has_twin = sum(other.kind == event.kind for other in case.events) > 1
    return f"{event.kind}{number}" if has_twin else event.kind
