"""Runs one turbine's job on either plant, and leaves its .outb in a work folder."""

import functools
from pathlib import Path

from ...analysis._results.results import write_outb
from ...bridge._probe import Probe
from ...common._progress import Notify, Progress, ignore
from ...controller._model import protected_heights
from ...controller._settings.plausible import settings_notices
from ...controller._turbine import Turbine
from ...openfast_models._cases.case import Case
from ...openfast_models._cases.trim import trim
from ...openfast_models._decks.deck import Deck
from ...openfast_models._decks.offshore import deck_sea, has_moving_base
from ...openfast_models._decks.release import Installed, find_openfast
from ...openfast_models._rosco.reference import open_deck
from ...openfast_models._turbine.derive import derive_turbine, offline_turbine
from ...openfast_models._turbine.ignored import notice_reduced
from ...openfast_models._turbine.probe import DOUBLES
from ...reduced_model._loop import make_plant, run_loop
from .case_setup import prepare_deck
from .checks import check_job
from .controllers import CONTROLLERS
from .events import feathered, with_event
from .job import Job
from .outcome import Outcome, TurbineCase
from .task import adopt_task
from .winds import LIDAR_RECORD, reduced_wind, with_lidar_readings


def job_turbine(job: Job, deck: Deck | None, progress: Progress = ignore, notify: Notify = ignore) -> Turbine:
    if deck is None:
        return offline_turbine(job.settings.turbine)
    what = "Computing Cp and Ct from the deck's AeroDyn model"
    if has_moving_base(deck):
        what = "Measuring the deck's model in OpenFAST"
    announce = functools.cache(lambda: notify(f"{what}, for the cache"))
    return derive_turbine(deck, job.settings.turbine, lambda done: announce() or progress(done))


def prepare_case(
    job: Job, folder: Path, installed: Installed | None = None, progress: Progress = ignore, notify: Notify = ignore
) -> tuple[Case, Outcome]:
    """The deck as it will be run, in the layout of the `installed` OpenFAST. A generated wind goes into the folder."""
    deck = open_deck(job.deck or "nrel5mw", job.changes, installed)
    return prepare_deck(job, deck, job_turbine(job, deck, progress, notify), folder, notify)


def plugged_case(job: Job, folder: Path, installed: Installed, progress: Progress, notify: Notify) -> TurbineCase:
    """As `prepare_case`, with its controller."""
    own = TurbineCase(job, *prepare_case(job, folder, installed, progress, notify), folder)
    CONTROLLERS[job.controller].plug(own)
    return own


def trim_start(own: TurbineCase, installed: Installed, folder: Path, progress: Progress, notify: Notify) -> None:
    own.outcome.versions["openfast"] = installed.version
    if own.case.start:
        if own.outcome.turbine.base or own.case.deck.beams:
            notify("Trimming the start in OpenFAST")
        trim(own.case.deck, own.outcome.turbine, own.case.start, installed, folder, progress)


def run_openfast(job: Job, folder: Path, progress: Progress, notify: Notify, probe: Probe | None = None) -> Outcome:
    installed, controller = find_openfast(job.openfast), CONTROLLERS[job.controller]
    own = plugged_case(job, folder, installed, progress, notify)
    outcome, settings, own.probe = own.outcome, own.outcome.settings, probe
    if controller.uses_lidar:
        settings = with_lidar_readings(
            settings, outcome.turbine, own.case.deck, outcome.duration, folder / LIDAR_RECORD
        )
    for notice in outcome.notices:
        notify(notice)
    trim_start(own, installed, folder, progress, notify)
    controller.run_in_openfast(own, settings, installed.path, progress)
    return outcome


def run_reduced(job: Job, folder: Path, progress: Progress, notify: Notify, probe: Probe | None = None) -> Outcome:
    deck, controller = open_deck(job.deck, job.changes) if job.deck else None, CONTROLLERS[job.controller]
    turbine = job_turbine(job, deck, progress, notify)
    notices = deck.notices if deck else []
    if deck:
        notice_reduced(deck)
    tasked, _ = adopt_task(controller.equipped(with_event(job, turbine)), deck, turbine)
    check_job(tasked, turbine, deck)
    notices += settings_notices(tasked.settings)
    wind, duration = reduced_wind(tasked, turbine, deck, notices, notify)
    heights = list(dict.fromkeys([*job.heights, *protected_heights(turbine, tasked.settings)]))
    outcome = Outcome(turbine, duration, heights, notices, settings=tasked.settings)
    settings = outcome.settings
    if controller.uses_lidar:
        settings = with_lidar_readings(settings, turbine, wind, duration, folder / LIDAR_RECORD)
    sea = job.sea or (deck_sea(deck) if deck and turbine.base and turbine.base.waves else None)
    plant, samples = make_plant(turbine, settings, wind, duration, sea)
    if min(heights, default=0) < 0:
        notices.append("the reduced plant's moments on the pile leave out the water's loads above each section")
    try:
        with controller.on_reduced_plant(job, deck, outcome, settings, folder) as own_control:
            for notice in notices:
                notify(notice)
            control = feathered(own_control, with_event(job, turbine), turbine)
            run_loop(plant, samples, probe.around(control, settings.plant.time_step) if probe else control, progress)
    finally:
        if len(plant.history) > 1:
            packed = job.changes.get("OutFileFmt") != str(DOUBLES)
            write_outb(folder / "reduced.outb", plant.channels(heights), "towermpc's reduced plant", packed)
    return outcome
