"""Runs a job on either plant, and leaves its .outb in a work folder."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..analysis._results.results import write_outb
from ..bridge._host import DisconHost
from ..bridge._launch import launch
from ..bridge._library import bridge_path, write_bridge_input
from ..common._errors import InputError
from ..controller._controller import Controller
from ..controller._fhocp.model import protected_heights
from ..controller._signals import Demand, Measurement
from ..controller._trace import Trace
from ..controller._turbine import Turbine
from ..openfast_models._cases import runner
from ..openfast_models._cases.case import Case
from ..openfast_models._cases.mending import LIBRARY
from ..openfast_models._cases.trim import trim
from ..openfast_models._decks.deck import Deck
from ..openfast_models._decks.offshore import deck_sea, has_moving_base
from ..openfast_models._decks.release import Installed, find_openfast
from ..openfast_models._decks.staging import Stage
from ..openfast_models._decks.wind import own_wind
from ..openfast_models._rosco.baselines import own_controller_fault, rosco_input
from ..openfast_models._rosco.reference import ROSCO_VERSION, open_deck, rosco_library
from ..openfast_models._turbine.derive import derive_turbine, offline_turbine
from ..openfast_models._turbine.probe import DOUBLES
from ..reduced_model._loop import make_plant, run_loop
from ..reduced_model._wind.winds import Wind
from ._casing import ROTOR_REACH as ROTOR_REACH
from ._casing import change_own_input, make_case, plug_baseline, rosco_keys
from ._job import Job, named_wind, run_duration
from ._lidar import with_readings
from ._turbulence import turbulent_wind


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
    """What the eMPC's supervisor did."""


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
    turbine = job_turbine(job, deck, progress, notify)
    case = make_case(job, deck, turbine, folder, notify)
    return case, Outcome(
        turbine, deck.main.number("TMax"), case.gauges.heights, case.notices, pile_gauges=case._pile_gauges
    )


def run_openfast(job: Job, folder: Path, progress: runner.Progress, notify: Callable[[str], None]) -> Outcome:
    installed = find_openfast(job.openfast)
    case, outcome = prepare_case(job, folder, installed, progress, notify)
    turbine = outcome.turbine
    outcome.versions["openfast"] = installed.version
    in_place = () if job.controller == "empc" else plug_baseline(job, case, turbine, folder)
    settings = job.settings
    if job.controller == "empc" and settings.lidar.model == "realistic":
        wind = own_wind(case.deck, turbine.hub_height)
        settings = with_readings(settings, wind, turbine, outcome.duration, folder, outcome.notices)
    for notice in outcome.notices:
        notify(notice)
    if case.start:
        trim(case.deck, turbine, case.start, installed, folder)
    if job.controller == "empc":
        service = runner.run_with_service(case, turbine, settings, job.gauges, installed.path, folder, progress)
        outcome.solver, outcome.events = service.solver, service.events
        return outcome
    if job.controller != "deck":
        outcome.versions["rosco"] = ROSCO_VERSION
    runner.run_deck(case, installed.path, folder, progress, in_place)
    return outcome


def run_reduced(job: Job, folder: Path, progress: runner.Progress, notify: Callable[[str], None]) -> Outcome:
    deck = open_deck(job.deck, job.changes) if job.deck else None
    turbine = job_turbine(job, deck, progress, notify)
    notices = deck.notices if deck else []
    if job.turbulence:
        job = turbulent_wind(job, turbine, notify)
    name = job.wind or "staircase"
    wind: Wind = named_wind(name)
    heights = list(dict.fromkeys([*job.heights, *protected_heights(turbine, job.settings)]))
    outcome = Outcome(turbine, run_duration(job, wind, name, None, notices), heights, notices)
    if job.controller == "empc":
        settings = with_readings(job.settings, wind, turbine, outcome.duration, folder, notices)
        job = job.model_copy(update={"settings": settings})
    sea = job.sea or (deck_sea(deck) if deck and turbine.base and turbine.base.waves else None)
    plant, samples = make_plant(turbine, job.settings, wind, outcome.duration, sea)
    if min(heights, default=0) < 0:
        notices.append("the reduced plant's moments on the pile leave out the water's loads above each section")
    try:
        with _control(job, deck, outcome, folder) as control:
            for notice in notices:
                notify(notice)
            run_loop(plant, samples, control, progress)
    finally:
        if len(plant.history) > 1:
            packed = job.changes.get("OutFileFmt") != str(DOUBLES)
            write_outb(folder / "reduced.outb", plant.channels(heights), "towermpc's reduced plant", packed)
    return outcome


@contextlib.contextmanager
def _control(job: Job, deck: Deck | None, outcome: Outcome, folder: Path) -> Iterator[Callable[[Measurement], Demand]]:
    """The job's controller as a function. Its statistics go into the outcome."""
    turbine, step = outcome.turbine, job.settings.plant.time_step
    if job.controller != "empc":
        with _baseline_host(job, deck, outcome, folder) as host:
            yield host.step
    elif job.bridge:
        with launch(turbine, job.settings, job.gauges, folder / "controller.csv") as service:
            write_bridge_input(folder / runner.BRIDGE_INPUT, service.endpoint, turbine=turbine)
            with DisconHost(bridge_path(), folder / runner.BRIDGE_INPUT, step, turbine) as host:
                yield host.step
        outcome.solver, outcome.events = service.solver, service.events
    else:
        controller = Controller(turbine, job.settings, step)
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


def _baseline_host(job: Job, deck: Deck | None, outcome: Outcome, folder: Path) -> DisconHost:
    """A baseline's library, for the reduced plant."""
    step = job.settings.plant.time_step
    if job.controller != "deck":
        deck = deck or open_deck("nrel5mw")
        outcome.versions["rosco"] = ROSCO_VERSION
        rosco = rosco_input(deck, outcome.turbine, *rosco_keys(job, deck), folder)
        return DisconHost(rosco_library(), Stage(deck, folder).add(rosco.path), step, outcome.turbine)
    if deck is None or {deck.servo.number("PCMode"), deck.servo.number("VSContrl")} != {LIBRARY}:
        raise InputError("--controller deck needs a --deck whose pitch and torque come from a library")
    if fault := own_controller_fault(deck):
        raise InputError(fault)
    servo = deck.servo
    path = servo.location("DLL_InFile")
    return DisconHost(
        servo.location("DLL_FileName"),
        Stage(deck, folder).add(path) if change_own_input(job, deck) else path,
        step,
        outcome.turbine,
        procedure=servo.text("DLL_ProcName"),
        individual_pitch=bool(servo.number("Ptch_Cntrl")),
    )
