"""`towermpc doctor`: each part is tried for real, and its error says how to put it right."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ...common._errors import InputError, RunError
from ...common._progress import ignore
from ...controller._controller import Controller
from ...controller._fhocp.model import Model
from ...controller._qp.solvers import SOLVERS
from ...controller._settings.schema import Settings, load_settings
from ...controller._turbine import nrel5mw
from ...environment._wind.winds import steady
from ...jobs._farm.preparing import open_farm
from ...jobs._run.running import execute
from ...jobs._single.job import Job
from ...jobs._single.parsing import settings_from
from ...jobs._single.plants import prepare_case, run_reduced
from ...openfast_models._cases.runner import run_with_service
from ...openfast_models._decks.deck import MissingWind
from ...openfast_models._decks.release import find_openfast
from ...openfast_models._programs import programs
from ...reduced_model._loop import make_plant

_TRIAL_SECONDS = 1.0
_TRIAL_WIND = 12.0
"""m/s, for a deck whose own wind file is missing."""


class Finding(NamedTuple):
    status: str
    """ok, note (something optional is missing) or PROBLEM."""
    subject: str
    detail: str


def examine(
    deck: str | None,
    config: Path | None,
    changes: dict[str, str],
    openfast: Path | None,
    rated_power: str | None = None,
    rated_speed: str | None = None,
) -> list[Finding]:
    findings = []

    def check(subject: str, test: Callable[[], str], failure: str = "PROBLEM") -> None:
        try:
            findings.append(Finding("ok", subject, test()))
        except (InputError, RunError) as error:
            findings.append(Finding(failure, subject, str(error)))

    check("OpenFAST", lambda: _program("openfast", openfast))
    check("OpenFAST's library, for --gauges measured", lambda: _library(openfast), "note")
    check("TurbSim, for turbulence", lambda: _program("turbsim", None, openfast), "note")
    check("FAST.Farm, for farms", lambda: _farm(openfast), "note")
    check("bridge and service", _bridge)
    for name in SOLVERS:
        check(f"solver {name}", lambda name=name: _solver(name))
    if config:
        check("settings", lambda: f"preset {load_settings(config).preset}")
    if deck:
        notices: list[str] = []

        def try_deck() -> str:
            settings = settings_from(config, None, rated_power=rated_power, rated_speed=rated_speed)
            job = Job(plant="openfast", deck=deck, changes=changes, settings=settings, openfast=openfast)
            return _farm_deck(job, notices) if job.is_farm else _deck(job, notices)

        check("deck", try_deck)
        findings += [Finding("note", "deck", notice) for notice in notices]
    return findings


def _program(name: str, given: Path | None, beside: Path | None = None) -> str:
    program = programs.find_program(name, given, beside)
    if (version := programs.version(program)).startswith("unknown"):
        raise InputError(f"{program} does not say its version: run it by hand to see why, or name another")
    return f"{version} at {program}"


def _farm(openfast: Path | None) -> str:
    program = programs.find_farm(programs.find_program("openfast", openfast))
    return f"{programs.version(program)} at {program}"


def _library(openfast: Path | None) -> str:
    library = programs.find_library(programs.find_program("openfast", openfast))
    probe = [sys.executable, "-c", "import ctypes, sys; ctypes.CDLL(sys.argv[1]).FAST_Update", str(library)]
    done = subprocess.run(probe, capture_output=True, text=True)
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2]
        raise InputError(f"{library} does not load ({cause}): name another with $OPENFAST_LIB")
    return str(library)


def _bridge() -> str:
    with tempfile.TemporaryDirectory() as folder:
        job = Job(plant="reduced", wind="14", tmax=1.0, bridge=True)
        return f"{run_reduced(job, Path(folder), ignore, print).solver['steps']} solves over ZeroMQ"


def _solver(name: str) -> str:
    settings = Settings().changed(horizon={"solver": name})
    controller = Controller(nrel5mw(), settings, settings.plant.time_step)
    remedy = f"reinstall it with `pip install --force-reinstall {name}`"
    try:
        controller.step(make_plant(nrel5mw(), settings, steady(14), 1)[0].measure())
    except ImportError as error:
        raise InputError(f"{error}: {remedy}") from None
    if controller.statistics.fallbacks:
        raise RunError(f"{controller.statistics.first_fallback}: {remedy}")
    return "solves the FHOCP"


def _farm_deck(job: Job, notices: list[str]) -> str:
    """The shortest run that FAST.Farm makes of it, under the eMPC."""
    farm = open_farm(job, find_openfast(job.openfast))
    trial = job.model_copy(update={"tmax": 2 * farm.step, "report": False})
    with tempfile.TemporaryDirectory() as folder:
        execute(trial, Path(folder), notify=notices.append)
    return f"FAST.Farm ran {trial.tmax:g} s of its {len(farm.places)} turbines"


def _deck(job: Job, notices: list[str]) -> str:
    """Without OpenFAST the deck is only read. With it, a moment of it is run under the eMPC."""
    try:
        installed = find_openfast(job.openfast)
    except InputError:
        installed = None
    with tempfile.TemporaryDirectory() as folder:
        try:
            case, outcome = prepare_case(job, Path(folder), installed)
        except MissingWind as error:
            notices.append(str(error))
            job = job.model_copy(update={"wind": str(_TRIAL_WIND)})
            case, outcome = prepare_case(job, Path(folder), installed)
        notices += outcome.notices
        model = Model(outcome.turbine, job.settings, job.settings.horizon.sample_time)
        if installed:
            case.set_duration(_TRIAL_SECONDS)
            try:
                run_with_service(
                    case, outcome.turbine, outcome.settings, job.gauges, installed.path, Path(folder), ignore
                )
            except RunError as error:
                raise RunError(f"OpenFAST stopped: {error}") from None
    modes = " and ".join(f"{frequency:.3f}" for frequency in model.modes.frequencies)
    rating = f"{outcome.turbine.rated_power / 1e6:g} MW from {model.operation.rated_wind:.1f} m/s"
    trial = f"OpenFAST ran {_TRIAL_SECONDS:g} s of it" if installed else "not run, since there is no OpenFAST"
    return f"{rating}; tower modes at {modes} Hz; {trial}"
