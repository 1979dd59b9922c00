"""Runs a job on either plant, and leaves its .outb in a work folder."""

import contextlib
import functools
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...analysis._results.results import write_outb
from ...bridge._host import DisconHost
from ...bridge._launch import launch
from ...bridge._library import bridge_path, bridge_timeout, write_bridge_input
from ...common._errors import InputError
from ...common._tasks import Task
from ...controller._controller import Controller
from ...controller._model import protected_heights
from ...controller._settings.schema import Settings
from ...controller._signals import Demand, Measurement
from ...controller._trace import Trace
from ...controller._turbine import Turbine
from ...openfast_models._cases import runner
from ...openfast_models._cases.case import Case
from ...openfast_models._cases.trim import trim
from ...openfast_models._decks.deck import Deck
from ...openfast_models._decks.offshore import deck_sea, has_moving_base
from ...openfast_models._decks.release import Installed, find_openfast
from ...openfast_models._decks.servo import LIBRARY
from ...openfast_models._decks.staging import WorkingCopy
from ...openfast_models._decks.wind import own_wind
from ...openfast_models._rosco.baselines import own_controller_fault
from ...openfast_models._rosco.reference import ROSCO_VERSION, open_deck, rosco_library
from ...openfast_models._turbine.derive import derive_turbine, offline_turbine
from ...openfast_models._turbine.ignored import notice_reduced
from ...openfast_models._turbine.probe import DOUBLES
from ...reduced_model._loop import make_plant, run_loop
from .baseline import baseline_input, change_own_input, plug_baseline
from .case_setup import make_case
from .checks import check_job
from .events import baseline_events, feathered, with_event
from .job import Job
from .lidar import with_readings
from .task import adopt_task, describe_task
from .winds import reduced_wind

Control = Callable[[Measurement], Demand]


def _ignore(_: object) -> None:
    pass


@dataclass
class Outcome:
    turbine: Turbine
    duration: float
    heights: list[float]
    """Of the tower gauges, by their numbers."""
    notices: list[str]
    solver: dict[str, Any] = field(
        default_factory=lambda: {"steps": 0, "fallbacks": 0, "median_ms": None, "p99_ms": None}
    )
    versions: dict[str, str] = field(default_factory=dict)
    pile_gauges: dict[str, float] = field(default_factory=dict)
    """A monopile's channels, with their heights as fractions of the tower."""
    events: list[dict[str, Any]] = field(default_factory=list)
    """What the eMPC's supervisor did, or what a baseline was made to do."""
    settings: Settings = field(default_factory=Settings)
    """The job's, with its event and the task of the deck's ROSCO file."""
    task: Task = field(default_factory=dict)
    unequal: list[str] = field(default_factory=list)
    """What a baseline does to the task or the plant that the eMPC cannot."""


def job_turbine(
    job: Job, deck: Deck | None, progress: runner.Progress = _ignore, notify: Callable[[str], None] = _ignore
) -> Turbine:
    if deck is None:
        return offline_turbine(job.settings.turbine)
    what = "Computing Cp and Ct from the deck's AeroDyn model"
    if has_moving_base(deck):
        what = "Measuring the deck's model in OpenFAST"
    announce = functools.cache(lambda: notify(f"{what}, for the cache"))
    return derive_turbine(deck, job.settings.turbine, lambda done: announce() or progress(done))


def prepare_case(
    job: Job,
    folder: Path,
    installed: Installed | None = None,
    progress: runner.Progress = _ignore,
    notify: Callable[[str], None] = _ignore,
) -> tuple[Case, Outcome]:
    """The deck as it will be run, in the layout of the `installed` OpenFAST. A generated wind goes into the folder."""
    deck = open_deck(job.deck or "nrel5mw", job.changes, installed)
    return prepare_deck(job, deck, job_turbine(job, deck, progress, notify), folder, notify)


def prepare_deck(
    job: Job, deck: Deck, turbine: Turbine, folder: Path, notify: Callable[[str], None]
) -> tuple[Case, Outcome]:
    """As `prepare_case`, for a deck that is open."""
    job, is_feathered = adopt_task(with_event(job, turbine), deck, turbine)
    case = make_case(job, deck, turbine, folder, notify)
    if is_feathered:
        case.start_idling()
    duration = deck.main.number("TMax")
    return case, Outcome(
        turbine, duration, case.gauges.heights, case.notices, pile_gauges=case.pile_gauges, settings=job.settings
    )


def run_openfast(job: Job, folder: Path, progress: runner.Progress, notify: Callable[[str], None]) -> Outcome:
    installed = find_openfast(job.openfast)
    case, outcome = prepare_case(job, folder, installed, progress, notify)
    turbine, settings = outcome.turbine, outcome.settings
    outcome.versions["openfast"] = installed.version
    in_place = () if job.controller == "empc" else plug_baseline(job, case, turbine, folder)
    describe(job, case.deck, outcome, case.is_idling)
    if job.controller == "empc" and settings.lidar.model == "realistic":
        wind = own_wind(case.deck, turbine.hub_height)
        settings = with_readings(settings, wind, turbine, outcome.duration, folder, outcome.notices)
    for notice in outcome.notices:
        notify(notice)
    if case.start:
        if turbine.base or case.deck.beams:
            notify("Trimming the start in OpenFAST")
        trim(case.deck, turbine, case.start, installed, folder, progress)
    if job.controller == "empc":
        service = runner.run_with_service(case, turbine, settings, job.gauges, installed.path, folder, progress)
        outcome.solver, outcome.events = service.solver, service.events
    else:
        runner.run_deck(case, installed.path, folder, progress, in_place)
    return outcome


def describe(job: Job, deck: Deck | None, outcome: Outcome, is_idling: bool) -> None:
    """Once any baseline has its file: what the controller is asked to do, and what a baseline will be made to."""
    job = with_event(job, outcome.turbine)
    outcome.task, outcome.unequal = describe_task(job, outcome.settings, deck, outcome.turbine, is_idling)
    if job.controller != "empc":
        supervisor = outcome.settings.supervisor.model_copy(update={"stop_time": outcome.task.get("stop_time")})
        settings = outcome.settings.model_copy(update={"supervisor": supervisor})
        outcome.events = baseline_events(job.model_copy(update={"settings": settings}), outcome.duration)
    if job.controller not in ("empc", "deck"):
        outcome.versions["rosco"] = ROSCO_VERSION


def run_reduced(job: Job, folder: Path, progress: runner.Progress, notify: Callable[[str], None]) -> Outcome:
    deck = open_deck(job.deck, job.changes) if job.deck else None
    turbine = job_turbine(job, deck, progress, notify)
    notices = deck.notices if deck else []
    if deck:
        notice_reduced(deck)
    tasked, _ = adopt_task(with_event(job, turbine), deck, turbine)
    check_job(tasked, turbine, deck)
    wind, duration = reduced_wind(tasked, turbine, deck, notices, notify)
    settings = tasked.settings
    heights = list(dict.fromkeys([*job.heights, *protected_heights(turbine, settings)]))
    outcome = Outcome(turbine, duration, heights, notices, settings=settings)
    if job.controller == "empc":
        settings = with_readings(settings, wind, turbine, duration, folder, notices)
    sea = job.sea or (deck_sea(deck) if deck and turbine.base and turbine.base.waves else None)
    plant, samples = make_plant(turbine, settings, wind, duration, sea)
    if min(heights, default=0) < 0:
        notices.append("the reduced plant's moments on the pile leave out the water's loads above each section")
    is_ours = job.controller == "empc"
    controlling = _empc(job, deck, outcome, settings, folder) if is_ours else _baseline(job, deck, outcome, folder)
    try:
        with controlling as control:
            for notice in notices:
                notify(notice)
            run_loop(plant, samples, control, progress)
    finally:
        if len(plant.history) > 1:
            packed = job.changes.get("OutFileFmt") != str(DOUBLES)
            write_outb(folder / "reduced.outb", plant.channels(heights), "towermpc's reduced plant", packed)
    return outcome


def _starts_feathered(settings: Settings) -> bool:
    return settings.plant.start == "feathered"


@contextlib.contextmanager
def _empc(job: Job, deck: Deck | None, outcome: Outcome, settings: Settings, folder: Path) -> Iterator[Control]:
    """On the reduced plant. Its statistics and events go into the outcome."""
    turbine, step = outcome.turbine, settings.plant.time_step
    describe(job, deck, outcome, _starts_feathered(settings))
    if job.bridge or settings.farm.address:  # the service is what asks a farm's controller
        with launch(turbine, settings, job.gauges, folder / "controller.csv") as service:
            write_bridge_input(
                folder / runner.BRIDGE_INPUT, service.endpoint, bridge_timeout(settings), turbine=turbine
            )
            with DisconHost(bridge_path(), folder / runner.BRIDGE_INPUT, step, turbine) as host:
                yield host.step
        outcome.solver, outcome.events = service.solver, service.events
        return
    controller = Controller(turbine, settings, step)
    with Trace(folder / "controller.csv") as trace:

        def control(measurement: Measurement) -> Demand:
            if job.gauges == "observer":
                measurement.gauges = ()
            demand = controller.step(measurement)
            if controller.has_just_solved:
                trace.add(controller)
            return demand

        yield control
    outcome.solver, outcome.events = controller.summary(), controller.events


@contextlib.contextmanager
def _baseline(job: Job, deck: Deck | None, outcome: Outcome, folder: Path) -> Iterator[Control]:
    """On the reduced plant."""
    if deck is None and job.controller != "deck":
        deck = open_deck("nrel5mw")
    folder, is_idling = folder.absolute(), _starts_feathered(outcome.settings)
    with _baseline_host(job, deck, outcome, is_idling, folder) as host:
        describe(job, deck, outcome, is_idling)
        control = feathered(host.step, with_event(job, outcome.turbine), outcome.turbine)
        steps = itertools.count()

        def control_in_folder(measurement: Measurement) -> Demand:
            """At its first step ROSCO opens a stray file, fort.401, if it follows a table of speeds."""
            with contextlib.nullcontext() if next(steps) or job.controller == "deck" else contextlib.chdir(folder):
                return control(measurement)

        yield control_in_folder


def _baseline_host(job: Job, deck: Deck | None, outcome: Outcome, is_idling: bool, folder: Path) -> DisconHost:
    step = job.settings.plant.time_step
    if deck and job.controller != "deck":
        rosco = baseline_input(job, deck, outcome.turbine, is_idling, folder)
        return DisconHost(rosco_library(), WorkingCopy(deck, folder).add(rosco.path), step, outcome.turbine)
    if deck is None or {deck.servo.number("PCMode"), deck.servo.number("VSContrl")} != {LIBRARY}:
        raise InputError("--controller deck needs a --deck whose pitch and torque come from a library")
    if fault := own_controller_fault(deck):
        raise InputError(fault)
    servo = deck.servo
    path = servo.location("DLL_InFile")
    return DisconHost(
        servo.location("DLL_FileName"),
        WorkingCopy(deck, folder).add(path)
        if change_own_input(job, deck, outcome.turbine, is_idling, folder)
        else path,
        step,
        outcome.turbine,
        procedure=servo.text("DLL_ProcName"),
        individual_pitch=bool(servo.number("Ptch_Cntrl")),
    )
