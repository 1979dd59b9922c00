"""A farm's own result and summary, and the comparison of two, from those of the turbines."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis._loads.metrics import ratio_of
from ...analysis._reports.comparison import compare_results
from ...analysis._results.results import read_result, write_outb
from ...analysis._results.summary import read_summary
from ...openfast_models._decks.farm import Farm
from .._single.job import Job
from .._single.output import write_json
from .._single.record import REPORT, RESULT, SUMMARY
from .naming import merged

TURBINES = "turbines"
"""The folder that has a run's folder for each turbine."""
_KWS_PER_MWH = 3.6e6
_SHARED = ("deck", "plant", "controller", "wind", "duration", "skip", "wall_seconds", "farm")


def record_farm(job: Job, farm: Farm, summaries: Sequence[dict[str, Any]], folder: Path) -> dict[str, Any]:
    """Writes the farm's power, summary and report into the folder that has the turbines' own. Returns the summary."""
    own = {place.name: summary for place, summary in zip(farm.places, summaries, strict=True)}
    _write_power(folder, list(own))
    run = {key: summaries[0]["run"][key] for key in _SHARED} | job.conditions()
    run |= job.model_dump(mode="json", include={"changes", "rosco"})
    power = sum(summary["figures"]["mean_power"] for summary in summaries)
    energy = power * (run["duration"] - run["skip"]) / _KWS_PER_MWH
    events = [event | {"turbine": name} for name, summary in own.items() for event in summary["events"]]
    content = {
        "format": 1,
        "events": sorted(events, key=lambda event: event["time"]),
        "run": run,
        "figures": {"energy": energy, "mean_power": power, "tower": []},
        "solver": {key: sum(summary["solver"][key] for summary in summaries) for key in ("steps", "fallbacks")},
        TURBINES: {
            place.name: {"position": place.position} | {key: own[place.name][key] for key in ("figures", "solver")}
            for place in farm.places
        },
        "notices": farm.notices + merged({name: summary["notices"] for name, summary in own.items()}),
        "versions": summaries[0]["versions"],
    }
    if job.report:
        from .page import farm_page  # matplotlib is slow to import

        farm_page({job.controller: (content, read_result(folder / RESULT))}).write(folder / REPORT)
    write_json(folder / SUMMARY, content)
    return content


def _write_power(folder: Path, names: Sequence[str]) -> None:
    """On the finest of the turbines' time steps."""
    results = [read_result(folder / TURBINES / name / RESULT) for name in names]
    time = max((result.time for result in results), key=len)
    powers = [np.interp(time, result.time, result["GenPwr"]) for result in results]
    channels = {"Time": ("s", time), "GenPwr": ("kW", np.sum(powers, axis=0))}
    channels |= {f"GenPwr{name}": ("kW", power) for name, power in zip(names, powers, strict=True)}
    write_outb(folder / RESULT, channels, "A farm's power, from FAST.Farm", packed=True)


def compare_farms(sides: Sequence[Path], work: Path) -> dict[str, Any]:
    """Of a farm's folder and the baseline's. Writes the report, and one for each turbine. Returns the summary."""
    from .page import farm_page

    ours, theirs = summaries = [read_summary(side / SUMMARY) for side in sides]
    names = [summary["run"]["controller"] for summary in summaries]
    (work / TURBINES).mkdir()
    turbines = {
        name: compare_results([side / TURBINES / name for side in sides], work / TURBINES / f"{name}.html")
        for name in ours[TURBINES]
    }
    # One turbine's unequal task changes the wake in which the others stand.
    withheld = sorted({kind for turbine in turbines.values() for kind in turbine["results"][0]["withheld"]})
    ratios = {key: ratio_of(ours["figures"][key], theirs["figures"][key]) for key in ("energy", "mean_power")}
    content = {
        "format": 1,
        "baseline": names[-1],
        "skip": ours["run"]["skip"],
        "unequal": merged({name: turbine["unequal"] for name, turbine in turbines.items()}),
        "withheld": withheld,
        "ratios": ratios | {"tower": []},
        "results": [
            {"name": name, "path": str(side), "figures": summary["figures"], "events": summary["events"]}
            for name, side, summary in zip(names, sides, summaries, strict=True)
        ],
        TURBINES: turbines,
        "notices": merged({name: turbine["notices"] for name, turbine in turbines.items()}),
    }
    results = [read_result(side / RESULT) for side in sides]
    farm_page(dict(zip(names, zip(summaries, results, strict=True), strict=True)), content).write(work / REPORT)
    return content
