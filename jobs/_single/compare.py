"""The eMPC and a baseline, side by side on one deck, from one start, in one wind."""

import tempfile
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from ...analysis._reports.comparison import compare_results
from ...common._documents import validate
from ...common._errors import RunError
from ...openfast_models._cases.row import ROWS
from ...openfast_models._decks.release import find_openfast
from ...openfast_models._rosco.baselines import own_controller_fault
from ...openfast_models._rosco.reference import REFERENCES, open_deck
from .._farm.preparing import notices, open_farm, open_turbine, prepare_farm
from .._farm.running import plug_baselines
from .._farm.summary import TURBINES, compare_farms
from . import worker
from .apart import run_in_work_folder
from .baseline import plug_baseline
from .job import Job
from .output import locked, refuse_existing, staged, write_json
from .plants import prepare_case
from .record import REPORT, SUMMARY
from .running import ABORTED

SIDES = ("empc", "baseline")


def run_comparison(
    job: Job,
    baseline: str | None,
    rosco: dict[str, str],
    out: Path,
    force: bool,
    progress: Callable[[float], None],
    notify: Callable[[str], None],
) -> dict[str, Any]:
    """`job` is the eMPC's. Returns the summary. An earlier comparison goes only once both runs are whole."""
    ours = job.model_copy(update={"start_steady": True, "report": False})
    reports = (TURBINES, REPORT, SUMMARY) if job.is_farm else (REPORT, SUMMARY)
    with locked(out):
        refuse_existing(out, (*SIDES, *reports), force)
        baseline = baseline or _default_baseline(job, notify)
        theirs = validate(dict(ours) | {"controller": baseline, "rosco": rosco}, Job)
        jobs: dict[str, Job] = dict(zip(SIDES, (ours, theirs), strict=True))
        _rehearse(jobs, progress, notify)
        with staged(out, (*ABORTED, *SIDES, *reports)) as work:
            _run_both(jobs, work, out, progress)
        with staged(out, reports) as work:
            sides = [out / side for side in SIDES]
            summary = compare_farms(sides, work) if job.is_farm else compare_results(sides, work / REPORT)
            write_json(work / SUMMARY, summary)
    return summary


def _default_baseline(job: Job, notify: Callable[[str], None]) -> str:
    if job.deck in REFERENCES or job.deck in ROWS:
        return "rosco"
    if job.is_farm:
        farm = open_farm(job, find_openfast(job.openfast))
        faults = (own_controller_fault(open_turbine(job, farm, place, None)) for place in farm.places)
        fault = next(filter(None, faults), None)
    else:
        fault = own_controller_fault(open_deck(job.deck or "", job.changes))
    if fault:
        notify(f"{fault}; the baseline is ROSCO")
    return "rosco" if fault else "deck"


def _rehearse(jobs: dict[str, Job], progress: Callable[[float], None], notify: Callable[[str], None]) -> None:
    """Finds any mistake before a run starts, fills the cache once for both, and gives each notice once."""
    found = []
    for job in jobs.values():
        with tempfile.TemporaryDirectory() as scratch:
            arguments = job, Path(scratch), find_openfast(job.openfast), progress, notify
            if job.is_farm:
                farm, members = prepare_farm(*arguments)
                plug_baselines(members)
                found += notices(farm, members)
            else:
                case, outcome = prepare_case(*arguments)
                if job.controller != "empc":
                    plug_baseline(job, case, outcome.turbine, Path(scratch))
                found += case.notices
    for notice in dict.fromkeys(found):
        notify(notice)


def _run_both(jobs: dict[str, Job], work: Path, out: Path, progress: Callable[[float], None]) -> None:
    done = dict.fromkeys(jobs, 0.0)

    def run(side: str) -> None:
        def advance(fraction: float) -> None:
            done[side] = fraction
            progress(min(done.values()))

        try:
            run_in_work_folder(jobs[side], work / side, out, advance)
        except RunError as error:
            raise RunError(f"under {jobs[side].controller}, {error}") from None

    with ThreadPoolExecutor(len(jobs)) as pool:
        try:
            ended = wait([pool.submit(run, side) for side in jobs], return_when=FIRST_EXCEPTION).done
        finally:
            worker.stop_all()
    for future in ended:
        future.result()
