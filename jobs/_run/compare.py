"""The eMPC and a baseline, side by side on one deck, from one start, in one wind."""

import tempfile
from pathlib import Path

from ...analysis._reports.comparison import compare_results
from ...analysis._reports.overview import ComparisonSummary
from ...analysis._reports.report import REPORT
from ...analysis._results.summary import SUMMARY
from ...common._documents import validate
from ...common._progress import Notify, Progress
from ...openfast_models._cases.row import ROWS
from ...openfast_models._decks.release import find_openfast
from ...openfast_models._rosco.baselines import own_controller_fault
from ...openfast_models._rosco.reference import REFERENCES, open_deck
from .._farm.preparing import notices, open_farm, open_turbine, plugged_farm
from .._farm.summary import TURBINES, compare_farms
from .._output import locked, refuse_existing, staged
from .._single.job import Job
from .._single.plants import plugged_case
from .running import ABORTED
from .worker import run_side_by_side

SIDES = ("empc", "baseline")


def run_comparison(
    job: Job, baseline: str | None, rosco: dict[str, str], out: Path, force: bool, progress: Progress, notify: Notify
) -> ComparisonSummary:
    """`job` is the eMPC's. An earlier comparison goes only once both runs are whole."""
    ours = job.model_copy(update={"start_steady": True, "report": False})
    reports = (TURBINES, REPORT, SUMMARY) if job.is_farm else (REPORT, SUMMARY)
    with locked(out):
        refuse_existing(out, (*SIDES, *reports), force)
        theirs = validate(dict(ours) | {"controller": baseline or _default_baseline(job, notify), "rosco": rosco}, Job)
        for notice in dict.fromkeys(_rehearse(ours, progress, notify) + _rehearse(theirs, progress, notify)):
            notify(notice)
        with staged(out, (*ABORTED, *SIDES, *reports)) as work:
            run_side_by_side({work / SIDES[0]: ours, work / SIDES[1]: theirs}, out, progress)
        with staged(out, reports) as work:
            sides = [out / side for side in SIDES]
            summary = compare_farms(sides, work) if job.is_farm else compare_results(sides, work / REPORT)
            summary.write(work)
    return summary


def _default_baseline(job: Job, notify: Notify) -> str:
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


def _rehearse(job: Job, progress: Progress, notify: Notify) -> list[str]:
    """Finds any mistake before a run starts, and fills the cache once for both. Returns the notices."""
    with tempfile.TemporaryDirectory() as scratch:
        arguments = job, Path(scratch), find_openfast(job.openfast), progress, notify
        return notices(*plugged_farm(*arguments)) if job.is_farm else plugged_case(*arguments).case.notices
