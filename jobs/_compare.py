"""The eMPC and a baseline, side by side on one deck, from one start, in one wind."""

import tempfile
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from ..analysis._reports.comparison import compare_results
from ..common._documents import validate
from ..common._errors import RunError
from ..openfast_models._decks.release import find_openfast
from ..openfast_models._rosco.baselines import own_controller_fault
from ..openfast_models._rosco.reference import REFERENCES, open_deck
from . import _worker as worker
from ._apart import run_in_work_folder
from ._baseline import plug_baseline
from ._job import Job
from ._output import locked, refuse_existing, staged, write_json
from ._plants import prepare_case
from ._run import ABORTED, SUMMARY

SIDES = ("empc", "baseline")
REPORT = "report.html"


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
    with locked(out):
        refuse_existing(out, (*SIDES, REPORT, SUMMARY), force)
        baseline = baseline or _default_baseline(job, notify)
        theirs = validate(dict(ours) | {"controller": baseline, "rosco": rosco}, Job)
        jobs: dict[str, Job] = dict(zip(SIDES, (ours, theirs), strict=True))
        _rehearse(jobs, progress, notify)
        with staged(out, (*ABORTED, *SIDES, REPORT, SUMMARY)) as work:
            _run_both(jobs, work, out, progress)
        with staged(out, (REPORT, SUMMARY)) as work:
            summary = compare_results([out / side for side in SIDES], work / REPORT)
            write_json(work / SUMMARY, summary)
    return summary


def _default_baseline(job: Job, notify: Callable[[str], None]) -> str:
    if job.deck in REFERENCES:
        return "rosco"
    if fault := own_controller_fault(open_deck(job.deck or "", job.changes)):
        notify(f"{fault}; the baseline is ROSCO")
    return "rosco" if fault else "deck"


def _rehearse(jobs: dict[str, Job], progress: Callable[[float], None], notify: Callable[[str], None]) -> None:
    """Finds any mistake before a run starts, fills the cache once for both, and gives each notice once."""
    notices = []
    for job in jobs.values():
        with tempfile.TemporaryDirectory() as scratch:
            case, outcome = prepare_case(job, Path(scratch), find_openfast(job.openfast), progress, notify)
            if job.controller != "empc":
                plug_baseline(job, case, outcome.turbine, Path(scratch))
        notices += case.notices
    for notice in dict.fromkeys(notices):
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
