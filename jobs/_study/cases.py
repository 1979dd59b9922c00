"""A campaign's cases. Each folder's name carries a digest of all that its result depends on."""

import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...common._cache import digest, files_digest
from ...common._documents import validate
from ...common._errors import InputError
from ...common._progress import Notify, ignore
from ...controller._controller import Controller
from ...controller._lidar.setup import scan_of
from ...controller._model import protected_heights
from ...controller._physics.operating import Operation
from ...controller._turbine import Turbine
from ...environment._sea import Sea
from ...environment._wind.winds import read_wind
from ...openfast_models._decks.deck import Deck
from ...openfast_models._decks.inputs import is_file
from ...openfast_models._decks.release import Installed, find_openfast
from ...openfast_models._decks.staging import WorkingCopy
from ...openfast_models._decks.wind import samples_below_grid
from ...openfast_models._rosco.reference import ROSCO_VERSION, open_deck
from .._single.checks import check_job
from .._single.controllers import CONTROLLERS
from .._single.job import STANDARD_HEIGHTS, Job, run_duration
from .._single.plants import job_turbine, plugged_case
from .at_hub import SiteAtHub
from .conditions import Condition, list_conditions
from .digests import job_digest, run_code
from .file import MAX_CASES, Campaign
from .wind_orders import WindOrder, order_winds

_ANY_WIND = "10"
"""Stands in a rehearsal for a field that is not made yet, m/s."""
_LONGEST_NAME = 30


@dataclass(frozen=True)
class CampaignCase:
    name: str
    """Its controller's."""
    wind: WindOrder
    job: Job
    folder: Path
    condition: Condition


def list_cases(
    campaign: Campaign,
    out: Path,
    openfast: Path | None,
    notify: Notify = ignore,
    gauged: Sequence[float] = (),
) -> list[CampaignCase]:
    """Checks every controller's inputs first, so that a mistake costs no run. `gauged` are further heights to write."""
    installed = find_openfast(openfast) if campaign.plant == "openfast" else None
    jobs = _controllers_jobs(campaign, installed.path if installed else openfast)
    first = jobs[campaign.reference]
    deck = open_deck(first.deck, first.changes, installed) if first.deck else None
    turbines = {name: job_turbine(job, deck, notify=notify) for name, job in jobs.items()}
    turbine = turbines[campaign.reference]
    campaign = SiteAtHub(campaign, turbine).campaign
    if campaign.seas and not (turbine.base and turbine.base.waves):
        raise InputError(f"{turbine.name}: `seas` needs a moving base, from a deck with SeaState and HydroDyn")
    chosen = [z for name, job in jobs.items() for z in protected_heights(turbines[name], job.settings)]
    heights = tuple(dict.fromkeys([*STANDARD_HEIGHTS[:3], *gauged, *chosen, *STANDARD_HEIGHTS[3:]]))

    conditions = list_conditions(campaign, Operation(turbine).rated_wind)
    if (count := len(jobs) * len(conditions)) > MAX_CASES:
        raise InputError(f"{count} cases are more than the limit of {MAX_CASES}: split the campaign")
    below_grid = bool(installed and deck and samples_below_grid(deck, turbine))
    winds = order_winds(campaign, conditions, turbine, out.absolute() / "winds", below_grid, first.openfast)
    cases, notices = [], list[str]()
    for name, job in jobs.items():
        job = job.model_copy(update={"heights": heights})
        programs = installed and installed.version, job.is_baseline and ROSCO_VERSION
        model = turbines[name].model_dump(mode="json", exclude_defaults=True)
        shared = digest(
            run_code(job), _own_files(job, turbines[name]), programs, model, _rehearse(job, installed, notices)
        )
        own = []
        for condition, wind in zip(conditions, winds, strict=True):
            its_job = job.model_copy(update=_own_fields(campaign, condition, wind, job))
            mark = digest(shared, job_digest(its_job), condition.mean, wind.seed is not None and wind.folder.name)
            label = re.sub(r"[^\w.+-]+", "-", condition.label, flags=re.ASCII)
            folder = out.absolute() / "cases" / f"{_stem(name)}_{label}_{mark}"
            own.append(CampaignCase(name, wind, its_job, folder, condition))
        _check(own, turbines[name], deck, installed, notices)
        cases += own
    for notice in dict.fromkeys(notices):
        notify(notice)
    return cases


def _own_files(job: Job, turbine: Turbine) -> list[str]:
    """The digests of the user's own terms and lidar. Building on them finds their mistakes."""
    scans = []
    if path := job.settings.lidar.file:
        scan_of(job.settings.lidar, turbine)
        scans.append(files_digest([path]))
    if job.is_baseline or not job.settings.terms:
        return scans
    Controller(turbine, job.settings.changed(lidar={"enabled": False}), job.settings.plant.time_step)
    return [*scans, *(entry.digest() for entry in job.settings.terms)]


def _stem(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")[:_LONGEST_NAME] or "case"


def _controllers_jobs(campaign: Campaign, openfast: Path | None) -> dict[str, Job]:
    """All that a controller's cases have in common."""
    angle = {} if campaign.inflow_angle is None else {"VFlowAng": f"{campaign.inflow_angle:g}"}
    common = {
        "plant": campaign.plant,
        "deck": campaign.deck or ("nrel5mw" if campaign.plant == "openfast" else None),
        "changes": campaign.set | angle,
        "openfast": openfast,
        "start_steady": True,
        "start_producing": True,
        "report": False,
    }
    jobs = {}
    for name, spec in campaign.controllers.items():
        settings = spec.resolved()
        if settings.lidar.record:
            raise InputError(f"{name}: lidar.record is of one wind; in a campaign use `lidar: {{model: realistic}}`")
        jobs[name] = Job.model_validate(
            common | spec.model_dump(include={"controller", "gauges", "rosco"}) | {"settings": settings}
        )
    return jobs


def _own_fields(campaign: Campaign, condition: Condition, wind: WindOrder, job: Job) -> dict[str, object]:
    """What a case's job has beyond its controller's."""
    fields: dict[str, object] = {key: getattr(condition, key) for key in ("skip", "tmax", "yaw_error", "event")}
    fields |= {"changes": job.changes | condition.changes, "sea": _sea(campaign, condition)}
    if (event := condition.event) and event.feathering_time is not None:
        event = event.model_copy(update={"chain": campaign.safety_chain or event.chain})
        unused = {} if event.has_chain(job.is_baseline) else {"delay": None, "feather": None}
        fields["event"] = event.model_copy(update=unused)
    if load_case := campaign.load_cases.get(condition.dlc or ""):
        fields["parked"] = load_case.rule == "parked"
        fields["until_stopped"] = load_case.until_stopped and load_case.is_ultimate
    if condition.seed is not None:
        return fields | {"wind": str(wind.path), "extremes": condition.kind == "load case"}
    fields |= {"wind": f"{condition.mean:g}", "iec": condition.model, "gust_time": condition.gust_time}
    shear = campaign.gust_shear if condition.kind == "gust" else campaign.shear_at(condition.mean)
    return fields | {"turbulence": campaign.turbulence, "wind_class": campaign.wind_class, "shear": shear}


def _sea(campaign: Campaign, condition: Condition) -> Sea | None:
    """A wind without a seed has the first seed's waves."""
    if not campaign.seas:
        return None
    winds, mean, turn = sorted(campaign.seas), condition.mean, condition.turn
    height, period = (float(np.interp(mean, winds, row)) for row in np.array([campaign.seas[w] for w in winds]).T)
    direction = campaign.wave_directions[turn % len(campaign.wave_directions)]
    seed = campaign.seeds[0] if condition.seed is None else condition.seed
    seed = campaign.wave_seeds[turn] if turn < len(campaign.wave_seeds) else seed
    return Sea(height=height, period=period, direction=direction, seed=1000 * seed + round(10 * mean))


def _check(
    cases: list[CampaignCase], turbine: Turbine, deck: Deck | None, installed: Installed | None, notices: list[str]
) -> None:
    """Of one controller's cases, it checks each that differs in more than its wind, and each of the user's files."""
    kinds = {(case.condition.dlc, case.condition.kind, case.condition.variant, case.wind.file): case for case in cases}
    rehearsed = set()
    for case in kinds.values():
        condition, job = case.condition, case.job
        if condition.seed is not None and not case.wind.file:
            job = job.model_copy(update={"wind": f"{condition.mean:g}"})
        try:
            check_job(validate(dict(job), Job), turbine, deck)
            if case.wind.file:  # a periodic one may repeat
                run_duration(job, read_wind(case.wind.file), str(case.wind.file), None, notices)
            if (kind := (condition.event and condition.event.kind, *condition.changes.items())) not in rehearsed:
                rehearsed.add(kind)
                if any(kind):
                    _rehearse(job, installed, notices)
        except InputError as error:
            where = f"load case {condition.dlc}: " if condition.dlc else ""
            raise InputError(where + str(error).replace("with --tmax", "with `duration`")) from None


def _rehearse(job: Job, installed: Installed | None, notices: list[str]) -> str:
    """Prepares the working copy. Returns the digest of its files, and of the deck's own library if that runs."""
    if job.deck is None:
        return ""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if installed:
            job = job.model_copy(update={"wind": job.wind or _ANY_WIND})
            deck = plugged_case(job, folder, installed, ignore, ignore).case.deck
        else:
            deck = open_deck(job.deck, job.changes)
        notices += deck.notices
        WorkingCopy(deck, folder).add(deck.main.path)
        library = [deck.servo.location("DLL_FileName")] if CONTROLLERS[job.controller].keeps_library else []
        return files_digest([*sorted(folder.iterdir()), *filter(is_file, library)])
