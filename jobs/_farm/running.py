"""Runs a farm in FAST.Farm, with a controller of its own for each turbine."""

import contextlib
import os
import shutil
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ...common._errors import InputError, RunError
from ...openfast_models._cases.runner import serving
from ...openfast_models._cases.trim import trim
from ...openfast_models._decks.farm import Farm
from ...openfast_models._decks.inputs import is_file, quoted
from ...openfast_models._decks.release import Installed, find_openfast
from ...openfast_models._decks.staging import WorkingCopy
from ...openfast_models._programs.programs import find_farm, run_program, version
from ...openfast_models._rosco.baselines import PITCH_ROUTINE
from .._single.baseline import plug_baseline
from .._single.job import Job
from .._single.plants import describe
from .._single.record import CASE, record
from .naming import naming
from .preparing import Member, notices, prepare_farm
from .summary import TURBINES, record_farm


def run_farm(job: Job, work: Path, progress: Callable[[float], None], notify: Callable[[str], None]) -> dict[str, Any]:
    """Fills the work folder, and returns the farm's summary."""
    start, installed = time.perf_counter(), find_openfast(job.openfast)
    program = _same_release(installed)
    farm, members = prepare_farm(job, work / CASE, installed, progress, notify)
    in_place = plug_baselines(members)
    for notice in notices(farm, members):
        notify(notice)
    for member in members:
        member.outcome.versions["openfast"] = installed.version
        describe(member.job, member.case.deck, member.outcome, member.case.is_idling)
        if member.case.start:
            with naming(member.name):
                trim(member.case.deck, member.outcome.turbine, member.case.start, installed, work / CASE, progress)
    root = _simulate(farm, members, in_place, program, work / CASE, progress)
    seconds, summaries = time.perf_counter() - start, []
    for member in members:
        written, folder = root.with_suffix(f".{member.name}.outb"), work / TURBINES / member.name
        folder.mkdir(parents=True)
        with naming(member.name):
            if not written.exists():
                raise RunError("FAST.Farm ended without writing its result")
            summaries.append(record(member.job, member.outcome, written, member.folder, folder, seconds))
    return record_farm(job, farm, summaries, work)


def _same_release(installed: Installed) -> Path:
    """The decks take OpenFAST's layout, and it trims their starts."""
    program = find_farm(installed.path)
    if (found := Installed(program, version(program))).release != installed.release:
        raise InputError(f"{program} is {found.version}, and OpenFAST {installed.version}: both must be of one release")
    return program


def plug_baselines(members: Sequence[Member]) -> list[tuple[str, ...]]:
    """Returns, for each turbine, the keys whose files must be read where they are."""
    in_place: list[tuple[str, ...]] = []
    for member in members:
        job, servo = member.job, member.case.deck.servo
        with naming(member.name):
            if job.controller == "deck" and servo.number("PCMode") == PITCH_ROUTINE and len(members) > 1:
                raise servo.error("PCMode", "ServoDyn's routine has one state for all turbines: use rosco instead")
            is_ours = job.controller == "empc"
            in_place.append(() if is_ours else plug_baseline(job, member.case, member.outcome.turbine, member.folder))
    return in_place


def _simulate(
    farm: Farm,
    members: Sequence[Member],
    in_place: Sequence[tuple[str, ...]],
    program: Path,
    folder: Path,
    progress: Callable[[float], None],
) -> Path:
    """Returns the working copy of the .fstf file, after which FAST.Farm names what it writes."""
    decks, services, loaded = [], [], set[str]()
    with contextlib.ExitStack() as running:
        for member, keys in zip(members, in_place, strict=True):
            case, outcome, verbatim = member.case, member.outcome, ()
            with naming(member.name):
                if member.job.controller == "empc":
                    service = serving(case, outcome.turbine, outcome.settings, "observer", member.folder)
                    services.append((outcome, running.enter_context(service)))
                elif _copy_shared_library(member, loaded):
                    keys, verbatim = tuple(set(keys) - {"DLL_FileName"}), ("DLL_FileName",)
                decks.append(WorkingCopy(case.deck, member.folder, keys, verbatim).add(case.deck.main.path))
        root = farm.stage(members[0].case.deck, decks, folder)
        run_program([str(program), root.name], folder / "openfast.log", progress)
    for outcome, service in services:
        outcome.solver, outcome.events = service.solver, service.events
    return root


def _copy_shared_library(member: Member, loaded: set[str]) -> bool:
    """A library keeps one state in a process, so each turbine but its first gets a copy. Returns whether this one did.

    The first loads the original, and with it any libraries beside that, which the copies then find loaded.
    """
    servo = member.case.deck.servo
    if not is_file(library := servo.location("DLL_FileName")):
        return False
    status = os.stat(library)  # two links to one file are one library too
    if (identity := f"{status.st_dev}:{status.st_ino}") not in loaded:
        loaded.add(identity)
        return False
    name = f"controller_{member.name}{library.suffix}"
    shutil.copyfile(library, member.folder / name)
    servo.set("DLL_FileName", quoted(name))
    return True
