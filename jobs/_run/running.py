"""One job, from its inputs to a folder of results."""

from pathlib import Path

from ...analysis._reports.report import REPORT
from ...analysis._results.summary import SUMMARY, JsonObject
from ...common._errors import InputError, RunError
from ...common._events import event_line
from ...common._progress import Notify, Progress, ignore
from .._farm.running import run_farm
from .._farm.summary import TURBINES
from .._output import locked, refuse_existing, staged
from .._single.job import Job
from .._single.outcome import CASE, RESULT
from .._single.record import TRACES, run_turbine

PRODUCTS = (CASE, *TRACES, RESULT, REPORT, SUMMARY)
ABORTED = ("aborted.outb", "aborted.log")


def products(job: Job) -> tuple[str, ...]:
    return (TURBINES, *PRODUCTS) if job.is_farm else PRODUCTS


def execute(
    job: Job, out: Path, force: bool = False, progress: Progress = ignore, notify: Notify = ignore
) -> JsonObject:
    """Runs the job into a folder, and returns its summary. An earlier result goes only once this one is whole."""
    with locked(out):
        refuse_existing(out, products(job), force)
        return execute_locked(job, out, progress, notify)


def execute_locked(job: Job, out: Path, progress: Progress, notify: Notify) -> JsonObject:
    for name in filter(None, (job.deck, job.wind)):
        if any(Path(name).resolve().is_relative_to((out / product).resolve()) for product in products(job)):
            raise InputError(f"{name} is inside the result that this run would replace: choose another --out")
    with staged(out, (*ABORTED, *products(job))) as work:
        (work / CASE).mkdir()
        try:
            summary = (run_farm if job.is_farm else run_turbine)(job, work, progress, notify)
        except RunError as error:
            raise RunError(f"the run stopped: {error}{_keep_remains(work / CASE, out, error.turbine)}") from None
    for event in summary.events:
        notify(": ".join(filter(None, (event.turbine, event_line(event.as_dict())))))
    return summary.as_dict()


def _keep_remains(folder: Path, out: Path, turbine: str) -> str:
    """Of a farm's results, that of the turbine which failed, or else the first."""
    kept = []
    for name in ABORTED:
        if paths := sorted(folder.glob(f"*{Path(name).suffix}"), key=lambda p: (f".{turbine}." not in p.name, p)):
            kept.append(str(paths[0].replace(out / name)))
    return f". What it wrote is in {' and '.join(kept)}" if kept else ""
