"""Runs a farm in FAST.Farm, with a controller of its own for each turbine."""

import contextlib
import os
import shutil
import time
from collections.abc import Sequence
from pathlib import Path

from ...analysis._results.summary import RunSummary
from ...common._errors import InputError, RunError
from ...common._progress import Notify, Progress
from ...openfast_models._decks.farm import Farm
from ...openfast_models._decks.inputs import is_file, quoted
from ...openfast_models._decks.release import Installed, find_openfast
from ...openfast_models._decks.staging import WorkingCopy
from ...openfast_models._programs.programs import find_farm, run_program, version
from .._single.controllers import CONTROLLERS
from .._single.job import Job
from .._single.outcome import CASE, TurbineCase
from .._single.plants import trim_start
from .._single.record import record
from .naming import naming
from .preparing import notices, plugged_farm
from .summary import TURBINES, record_farm


def run_farm(job: Job, work: Path, progress: Progress, notify: Notify) -> RunSummary:
    """Fills the work folder."""
    start, installed = time.perf_counter(), find_openfast(job.openfast)
    program = _same_release(installed)
    farm, members = plugged_farm(job, work / CASE, installed, progress, notify)
    for notice in notices(farm, members):
        notify(notice)
    for member in members:
        with naming(member.name):
            trim_start(member, installed, work / CASE, progress, notify)
    root = _simulate(farm, members, program, work / CASE, progress)
    seconds, summaries = time.perf_counter() - start, []
    for member in members:
        written, folder = root.with_suffix(f".{member.name}.outb"), work / TURBINES / member.name
        folder.mkdir(parents=True)
        with naming(member.name):
            if not written.exists():
                raise RunError("FAST.Farm ended without writing its result")
            summaries.append(record(member.job, member.outcome, written, member.folder, folder, seconds))
    return record_farm(job, farm, members, summaries, work)


def _same_release(installed: Installed) -> Path:
    """The decks take OpenFAST's layout, and it trims their starts."""
    program = find_farm(installed.path)
    if (found := Installed(program, version(program))).release != installed.release:
        raise InputError(f"{program} is {found.version}, and OpenFAST {installed.version}: both must be of one release")
    return program


def _simulate(farm: Farm, members: Sequence[TurbineCase], program: Path, folder: Path, progress: Progress) -> Path:
    """Returns the working copy of the .fstf file, after which FAST.Farm names what it writes."""
    decks, loaded = [], set[str]()
    with contextlib.ExitStack() as running:
        for member in members:
            deck, keys, verbatim = member.case.deck, member.in_place, ()
            with naming(member.name):
                running.enter_context(CONTROLLERS[member.job.controller].beside_openfast(member))
                if member.job.is_baseline and _copy_shared_library(member, loaded):
                    keys, verbatim = tuple(set(keys) - {"DLL_FileName"}), ("DLL_FileName",)
                decks.append(WorkingCopy(deck, member.folder, keys, verbatim).add(deck.main.path))
        root = farm.stage(members[0].case.deck, decks, folder)
        try:
            run_program([str(program), root.name], folder / "openfast.log", progress)
        except RunError as error:
            raise farm.explained(error, {member.name: member.case.deck for member in members}) from None
    return root


def _copy_shared_library(member: TurbineCase, loaded: set[str]) -> bool:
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
