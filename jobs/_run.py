"""One job, from its inputs to a folder of results."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..analysis._loads.blow_up import blow_up_time
from ..analysis._loads.metrics import pile_loads, run_figures
from ..analysis._results.results import Result, read_result
from ..common._errors import InputError, RunError
from ..common._events import event_line
from ..controller._model import protected_heights
from ..controller._physics.natural import bending_frequencies
from ..controller._physics.operating import Operation
from ._job import Job, versions
from ._output import locked, refuse_existing, staged, write_json
from ._plants import Outcome, run_openfast, run_reduced

CASE, RESULT, SUMMARY = "towermpc-case", "result.outb", "summary.json"
PRODUCTS = (CASE, "controller.csv", RESULT, "report.html", SUMMARY)
ABORTED = ("aborted.outb", "aborted.log")


def execute(
    job: Job,
    out: Path,
    force: bool = False,
    progress: Callable[[float], None] = lambda _: None,
    notify: Callable[[str], None] = lambda _: None,
) -> dict[str, Any]:
    """Runs the job into a folder, and returns its summary. An earlier result goes only once this one is whole."""
    with locked(out):
        refuse_existing(out, PRODUCTS, force)
        return execute_locked(job, out, progress, notify)


def execute_locked(
    job: Job, out: Path, progress: Callable[[float], None], notify: Callable[[str], None]
) -> dict[str, Any]:
    for name in filter(None, (job.deck, job.wind)):
        if Path(name).resolve().is_relative_to((out / CASE).resolve()):
            raise InputError(f"{name} is inside the result that this run would replace: choose another --out")
    with staged(out, (*ABORTED, *PRODUCTS)) as work:
        folder, start = work / CASE, time.perf_counter()
        folder.mkdir()
        try:
            outcome = (run_openfast if job.plant == "openfast" else run_reduced)(job, folder, progress, notify)
        except RunError as error:
            raise RunError(f"the run stopped: {error}{_keep_remains(folder, out)}") from None
        seconds = time.perf_counter() - start
        if not (written := list(folder.glob("*.outb"))):
            raise RunError(f"OpenFAST ended without writing a result{_keep_remains(folder, out)}")
        result = read_result(written[0].rename(work / RESULT))
        if job.plant == "openfast" and (when := blow_up_time(result, Operation(outcome.turbine).rated_thrust)):
            (work / RESULT).rename(written[0])  # back among the remains
            raise RunError(
                f"OpenFAST's solution blew up at {when:.2f} s, so its loads mean nothing. AeroDyn can do that in a "
                f"wind from far to one side, by chance: try another time for the gust{_keep_remains(folder, out)}"
            )
        if (folder / "controller.csv").exists():
            (folder / "controller.csv").rename(work / "controller.csv")
        if not any(folder.iterdir()):
            folder.rmdir()
        summary = _summary(job, outcome, result, seconds)
        if job.report:
            from ..analysis._reports.result_page import write_run_report  # matplotlib is slow to import

            write_run_report(work / "report.html", result, summary)
        write_json(work / SUMMARY, summary)
    for event in outcome.events:
        notify(event_line(event))
    return summary


def _keep_remains(folder: Path, out: Path) -> str:
    kept = []
    for name in ABORTED:
        for path in folder.glob(f"*{Path(name).suffix}"):
            kept.append(str(path.replace(out / name)))
    return f". What it wrote is in {' and '.join(kept)}" if kept else ""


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
