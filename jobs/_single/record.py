"""What is kept of a turbine's run: its result, its controller's trace, its summary and its report."""

import shutil
import time
from pathlib import Path

from ...analysis._loads.blow_up import blow_up_time
from ...analysis._loads.metrics import run_metrics
from ...analysis._reports.report import REPORT
from ...analysis._results.results import Result, read_result
from ...analysis._results.summary import RunSummary
from ...common._errors import InputError, RunError
from ...common._progress import Notify, Progress
from ...controller._model import protected_heights
from ...controller._physics.natural import bending_frequencies
from ...controller._physics.operating import Operation
from ...openfast_models._decks.files import RPM
from .checks import check_job
from .job import Job, versions
from .outcome import CASE, RESULT, TRACE, Outcome
from .plants import run_openfast, run_reduced

TRACES = (TRACE, "plans.csv", "costs.csv")
STILL_TURNING, _IDLING = 0.5, 0.2
"""Over rated speed. Above the first no stop is over, and below the second every one is."""
_LEAST_FALL, _LAST_SECONDS = 0.02, 10.0
"""Between those, a stop goes on while the speed falls by this much in this time, s."""
_EXTENSIONS = (30.0, 60.0, 120.0)
"""What each repeat adds to a run whose stop is not over, s."""


def run_turbine(job: Job, work: Path, progress: Progress, notify: Notify) -> RunSummary:
    """Fills the work folder."""
    summary = _run_once(job, work, progress, notify)
    for extra in _EXTENSIONS if job.until_stopped else ():
        job = job.model_copy(update={"tmax": summary.run.duration + extra, "skip": summary.run.skip})
        if not (_is_still_stopping(summary, read_result(work / RESULT)) and _wind_lasts(job)):
            break
        shutil.rmtree(work / CASE, ignore_errors=True)
        (work / CASE).mkdir()
        summary = _run_once(job, work, progress, notify)
    return summary


def _is_still_stopping(summary: RunSummary, result: Result) -> bool:
    """A rotor with a stray blade may never come to rest, so a stop is also over once a low speed has ceased to fall."""
    if not (summary.turbine and summary.turbine.rated_speed and any("stop" in e.state for e in summary.events)):
        return False
    speeds = result["GenSpeed"] * RPM / summary.turbine.rated_speed
    earlier = speeds[result.time >= result.time[-1] - _LAST_SECONDS][0]
    return speeds[-1] > (_IDLING if earlier - speeds[-1] > _LEAST_FALL else STILL_TURNING)


def _wind_lasts(job: Job) -> bool:
    try:
        check_job(job)
    except InputError:
        return False
    return True


def _run_once(job: Job, work: Path, progress: Progress, notify: Notify) -> RunSummary:
    folder, start = work / CASE, time.perf_counter()
    outcome = (run_openfast if job.plant == "openfast" else run_reduced)(job, folder, progress, notify)
    if not (written := list(folder.glob("*.outb"))):
        raise RunError("OpenFAST ended without writing a result")
    summary = record(job, outcome, written[0], folder, work, time.perf_counter() - start)
    if not any(folder.iterdir()):
        folder.rmdir()
    return summary


def record(job: Job, outcome: Outcome, written: Path, case: Path, folder: Path, seconds: float) -> RunSummary:
    """Moves what the plant wrote, and any traces in the `case` folder, into `folder`."""
    result = read_result(written.replace(folder / RESULT))
    if job.plant == "openfast" and (when := blow_up_time(result, Operation(outcome.turbine).rated_thrust)):
        (folder / RESULT).rename(written)  # back among the remains
        raise RunError(
            f"OpenFAST's solution blew up at {when:.2f} s, so its loads mean nothing. Try a shorter DT. "
            "In a wind from far to one side, AeroDyn can also do that by chance: then try another time for the gust"
        )
    for name in TRACES:
        if (case / name).exists():
            (case / name).replace(folder / name)
    summary = _summary(job, outcome, result, seconds)
    if job.report:
        from ...analysis._reports.result_page import write_run_report  # matplotlib is slow to import

        write_run_report(folder / REPORT, result, summary.as_dict())
    summary.write(folder)
    return summary


def _summary(job: Job, outcome: Outcome, result: Result, seconds: float) -> RunSummary:
    turbine, solver, skip = outcome.turbine, outcome.solver, job.skip_in(outcome.duration)
    metrics = run_metrics(result.after(skip), outcome.heights, outcome.pile_gauges)
    heights = [gauge.height or 0.0 for gauge in metrics.tower]
    chosen = {min(heights, key=lambda z: abs(z - wanted)) for wanted in protected_heights(turbine, job.settings)}
    for gauge, height in zip(metrics.tower, heights, strict=True):
        gauge.metres, gauge.protected = turbine.tower.base_height + height * turbine.tower.length, height in chosen
    notices = list(outcome.notices)
    if solver.get("fallbacks"):
        notices.append(f"the fallback law took {solver['fallbacks']} steps, first {solver['first_fallback']}")
    run = job.model_dump(mode="json", include={"deck", "changes", "controller", "gauges"}) | {
        "plant": "OpenFAST" if job.plant == "openfast" else "Reduced plant",
        "turbine": turbine.name,
        "wind": job.wind or "the deck's",
        "duration": outcome.duration,
        "skip": skip,
        "wall_seconds": seconds,
    }
    extras = {"farm": job.is_farm, "sea": job.sea and job.sea.model_dump(), "rosco": job.rosco}
    frequencies = bending_frequencies(turbine, len(turbine.tower.shapes) or 2).tolist()
    ratings = turbine.model_dump(include={"rated_speed", "rated_power"})
    return RunSummary.model_validate(
        {
            "events": outcome.events,
            "run": run | job.conditions() | {key: value for key, value in extras.items() if value},
            "task": outcome.task,
            "unequal": outcome.unequal,
            "metrics": metrics,
            "solver": solver,
            "notices": notices,
            "settings": outcome.settings.model_dump(mode="json"),
            "turbine": {"tower_frequencies": frequencies} | ratings | outcome.tip_geometry,
            "versions": versions() | outcome.versions,
        }
    )
