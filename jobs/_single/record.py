"""What is kept of a turbine's run: its result, its controller's trace, its summary and its report."""

from pathlib import Path
from typing import Any

from ...analysis._loads.blow_up import blow_up_time
from ...analysis._loads.metrics import pile_loads, run_figures
from ...analysis._results.results import Result, read_result
from ...common._errors import RunError
from ...controller._model import protected_heights
from ...controller._physics.natural import bending_frequencies
from ...controller._physics.operating import Operation
from .job import Job, versions
from .output import write_json
from .plants import Outcome

CASE, RESULT, SUMMARY = "towermpc-case", "result.outb", "summary.json"
TRACE, REPORT = "controller.csv", "report.html"


def record(job: Job, outcome: Outcome, written: Path, case: Path, folder: Path, seconds: float) -> dict[str, Any]:
    """Moves what the plant wrote, and any trace in the `case` folder, into `folder`. Returns the summary."""
    result = read_result(written.rename(folder / RESULT))
    if job.plant == "openfast" and (when := blow_up_time(result, Operation(outcome.turbine).rated_thrust)):
        (folder / RESULT).rename(written)  # back among the remains
        raise RunError(
            f"OpenFAST's solution blew up at {when:.2f} s, so its loads mean nothing. AeroDyn can do that in a "
            "wind from far to one side, by chance: try another time for the gust"
        )
    if (case / TRACE).exists():
        (case / TRACE).rename(folder / TRACE)
    summary = _summary(job, outcome, result, seconds)
    if job.report:
        from ...analysis._reports.result_page import write_run_report  # matplotlib is slow to import

        write_run_report(folder / REPORT, result, summary)
    write_json(folder / SUMMARY, summary)
    return summary


def _summary(job: Job, outcome: Outcome, result: Result, seconds: float) -> dict[str, Any]:
    turbine, solver = outcome.turbine, outcome.solver
    skip = job.skip_in(outcome.duration)
    figures = run_figures(result.after(skip), outcome.heights)
    figures["tower"][:0] = pile_loads(result.after(skip), outcome.pile_gauges)
    heights = [entry["height"] for entry in figures["tower"]]
    chosen = {min(heights, key=lambda z: abs(z - wanted)) for wanted in protected_heights(turbine, job.settings)}
    for entry in figures["tower"]:
        entry["metres"] = turbine.tower.base_height + entry["height"] * turbine.tower.length
        entry["protected"] = entry["height"] in chosen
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
    run |= job.conditions()
    if job.is_farm:
        run["farm"] = True
    if job.sea:
        run["sea"] = job.sea.model_dump()
    if job.rosco:
        run["rosco"] = job.rosco
    frequencies = bending_frequencies(turbine, len(turbine.tower.shapes) or 2).tolist()
    machine = {"tower_frequencies": frequencies} | turbine.model_dump(include={"rated_speed", "rated_power"})
    settings = outcome.settings.model_dump(mode="json")
    parts = {"run": run, "task": outcome.task, "unequal": outcome.unequal}
    parts |= {"figures": figures, "solver": solver, "notices": notices, "settings": settings}
    return (
        {"format": 1, "events": outcome.events}
        | parts
        | {"turbine": machine, "versions": versions() | outcome.versions}
    )
