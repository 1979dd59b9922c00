"""A farm's own result and summary, and the comparison of two, from those of the turbines."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...analysis._loads.lifetime import KILOJOULES_IN_MWH
from ...analysis._reports.comparison import compare_results, ratios_of
from ...analysis._reports.entry import Entry
from ...analysis._reports.overview import Compared, ComparisonSummary
from ...analysis._reports.report import REPORT
from ...analysis._results.results import read_result, write_outb
from ...analysis._results.summary import FarmTurbine, Metrics, RunConditions, RunSummary, SolverRecord
from ...openfast_models._decks.farm import Farm
from .._single.job import Job
from .._single.outcome import RESULT, TurbineCase
from .naming import merged

TURBINES = "turbines"
"""The folder that has a run's folder for each turbine."""
_SHARED = {"deck", "plant", "controller", "wind", "duration", "skip", "wall_seconds", "farm"}


def record_farm(
    job: Job, farm: Farm, members: Sequence[TurbineCase], summaries: Sequence[RunSummary], folder: Path
) -> RunSummary:
    """Writes the farm's power, summary and report into the folder that has the turbines' own."""
    own = {place.name: summary for place, summary in zip(farm.places, summaries, strict=True)}
    _write_power(folder, list(own))
    shared = summaries[0].run.model_dump(include=_SHARED) | job.conditions()
    run = RunConditions.model_validate(shared | job.model_dump(mode="json", include={"changes", "rosco"}))
    power = sum(summary.metrics.flat()["mean_power"] for summary in summaries)
    energy = power * (run.duration - run.skip) / KILOJOULES_IN_MWH
    events = [event.model_copy(update={"turbine": name}) for name, summary in own.items() for event in summary.events]
    solvers = [summary.solver for summary in summaries]
    summary = RunSummary(
        kind="farm",
        events=sorted(events, key=lambda event: event.time),
        run=run,
        metrics=Metrics.model_validate({"energy": energy, "mean_power": power, "tower": []}),
        solver=SolverRecord(steps=sum(s.steps for s in solvers), fallbacks=sum(s.fallbacks for s in solvers)),
        turbines={
            place.name: FarmTurbine(
                position=place.position,
                hub_height=place.position[2] + member.outcome.turbine.hub_height,
                start_wind=member.case.start.wind if member.case.start else None,
                metrics=turbine.metrics,
                solver=turbine.solver,
            )
            for place, member, turbine in zip(farm.places, members, summaries, strict=True)
        },
        notices=farm.notices + merged({name: summary.notices for name, summary in own.items()}),
        versions=summaries[0].versions,
    )
    summary.write(folder)
    if job.report:
        from .page import farm_page  # matplotlib is slow to import

        farm_page([Entry(job.controller, read_result(folder), run.skip)], ComparisonSummary.of(summary)).write(
            folder / REPORT
        )
    return summary


def _write_power(folder: Path, names: Sequence[str]) -> None:
    """On the finest of the turbines' time steps."""
    results = [read_result(folder / TURBINES / name / RESULT) for name in names]
    time = max((result.time for result in results), key=len)
    powers = [np.interp(time, result.time, result["GenPwr"]) for result in results]
    channels = {"Time": ("s", time), "GenPwr": ("kW", np.sum(powers, axis=0))}
    channels |= {f"GenPwr{name}": ("kW", power) for name, power in zip(names, powers, strict=True)}
    write_outb(folder / RESULT, channels, "A farm's power, from FAST.Farm", packed=True)


def compare_farms(sides: Sequence[Path], work: Path) -> ComparisonSummary:
    """Of a farm's folder and the baseline's. Writes the report, and one for each turbine."""
    from .page import farm_page

    results = [read_result(side) for side in sides]
    ours, theirs = runs = [RunSummary.model_validate(result.summary) for result in results]
    (work / TURBINES).mkdir()
    turbines = {
        name: compare_results([side / TURBINES / name for side in sides], work / TURBINES / f"{name}.html")
        for name in ours.turbines
    }
    summary = ComparisonSummary(
        kind="farm comparison",
        baseline=theirs.run.controller,
        skip=ours.run.skip,
        # One turbine's unequal task changes the wake in which the others stand.
        withheld=sorted({verdict for turbine in turbines.values() for verdict in turbine.results[0].withheld}),
        ratios=ratios_of(ours.metrics, theirs.metrics),
        results=[
            Compared(name=run.run.controller, path=str(side), metrics=run.metrics, events=run.events)
            for side, run in zip(sides, runs, strict=True)
        ],
        turbines=turbines,
        alarms=merged({name: turbine.alarms for name, turbine in turbines.items()}),
        unequal=merged({name: turbine.unequal for name, turbine in turbines.items()}),
        notices=merged({name: turbine.notices for name, turbine in turbines.items()}),
    )
    entries = [Entry(run.run.controller, result, run.run.skip) for run, result in zip(runs, results, strict=True)]
    farm_page(entries, summary).write(work / REPORT)
    return summary
