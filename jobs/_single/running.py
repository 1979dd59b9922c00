"""One job, from its inputs to a folder of results."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...common._errors import InputError, RunError
from ...common._events import event_line
from .._farm.running import run_farm
from .._farm.summary import TURBINES
from .job import Job
from .output import locked, refuse_existing, staged
from .plants import run_openfast, run_reduced
from .record import CASE, REPORT, RESULT, SUMMARY, TRACE, record

PRODUCTS = (CASE, TRACE, RESULT, REPORT, SUMMARY)
ABORTED = ("aborted.outb", "aborted.log")


def products(job: Job) -> tuple[str, ...]:
    return (TURBINES, *PRODUCTS) if job.is_farm else PRODUCTS


def execute(
    job: Job,
    out: Path,
    force: bool = False,
    progress: Callable[[float], None] = lambda _: None,
    notify: Callable[[str], None] = lambda _: None,
) -> dict[str, Any]:
    """Runs the job into a folder, and returns its summary. An earlier result goes only once this one is whole."""
    with locked(out):
        refuse_existing(out, products(job), force)
        return execute_locked(job, out, progress, notify)


def execute_locked(
    job: Job, out: Path, progress: Callable[[float], None], notify: Callable[[str], None]
) -> dict[str, Any]:
    for name in filter(None, (job.deck, job.wind)):
        if any(Path(name).resolve().is_relative_to((out / product).resolve()) for product in products(job)):
            raise InputError(f"{name} is inside the result that this run would replace: choose another --out")
    with staged(out, (*ABORTED, *products(job))) as work:
        (work / CASE).mkdir()
        try:
            summary = (run_farm if job.is_farm else _run_turbine)(job, work, progress, notify)
        except RunError as error:
            raise RunError(f"the run stopped: {error}{_keep_remains(work / CASE, out, error)}") from None
    for event in summary["events"]:
        notify(f"{event['turbine']}: {event_line(event)}" if job.is_farm else event_line(event))
    return summary


def _run_turbine(
    job: Job, work: Path, progress: Callable[[float], None], notify: Callable[[str], None]
) -> dict[str, Any]:
    folder, start = work / CASE, time.perf_counter()
    outcome = (run_openfast if job.plant == "openfast" else run_reduced)(job, folder, progress, notify)
    if not (written := list(folder.glob("*.outb"))):
        raise RunError("OpenFAST ended without writing a result")
    summary = record(job, outcome, written[0], folder, work, time.perf_counter() - start)
    if not any(folder.iterdir()):
        folder.rmdir()
    return summary


def _keep_remains(folder: Path, out: Path, error: RunError) -> str:
    """Of a farm's results, that of the turbine with whose name the error starts, or else the first."""
    kept, turbine = [], f".{str(error).partition(':')[0]}."
    for name in ABORTED:
        if paths := sorted(folder.glob(f"*{Path(name).suffix}"), key=lambda path: (turbine not in path.name, path)):
            kept.append(str(paths[0].replace(out / name)))
    return f". What it wrote is in {' and '.join(kept)}" if kept else ""
