"""How many cases a campaign has left, and roughly how long they take."""

from collections import Counter
from collections.abc import Sequence

from ...openfast_models._cases.turbsim import GRID_POINTS
from .._run.worker import finished
from .cases import CampaignCase
from .wind_orders import WindOrder

_USUAL_PACE = {"reduced": 0.01, "openfast": 0.1, "offshore": 0.5}
"""Processor seconds for each simulated one, with the reference decks."""
_START = 4.0
"""What a case takes before and after its simulation, s."""
_TURBSIM_PACE = 0.01
"""Processor seconds for each second of a field on the usual grid. It grows about as the square of the points."""
_SAMPLED_CASES = 20


def estimate(cases: Sequence[CampaignCase], waiting: Sequence[CampaignCase], cores: int | None) -> list[str]:
    """Lines for the terminal. A cluster's `cores` are not known."""
    lines = [f"{len(cases)} cases, of which {len(cases) - len(waiting)} are already done"]
    if not waiting:
        return lines
    pace = _pace(cases, waiting)
    counts, seconds = Counter[str | None](), dict[str | None, float]()
    for case in waiting:
        dlc = case.condition.dlc
        counts[dlc] += 1
        seconds[dlc] = seconds.get(dlc, 0.0) + _START + pace * case.condition.tmax
    lines += [f"  DLC {dlc}: {count} cases, {_span(seconds[dlc])}" for dlc, count in counts.items() if dlc]
    winds = [wind for wind in {case.wind.folder: case.wind for case in waiting}.values() if wind.is_missing]
    total = sum(seconds.values()) + sum(map(_wind_seconds, winds))
    at_once = min(cores or 1, len(waiting))
    shared = f", or {_span(total / at_once)} on {at_once} cores" if at_once > 1 else ""
    return [
        *lines,
        f"{len(waiting)} cases and {len(winds)} winds take roughly {_span(total)} of processor time{shared}",
    ]


def _pace(cases: Sequence[CampaignCase], waiting: Sequence[CampaignCase]) -> float:
    """That of the cases which are done, or else the usual one."""
    left = {case.folder for case in waiting}
    done = [case for case in cases if case.folder not in left]
    summaries = (finished(case.folder) for case in done[:: len(done) // _SAMPLED_CASES + 1])
    if runs := [summary["run"] for summary in summaries if summary]:
        return sum(run["wall_seconds"] for run in runs) / sum(run["duration"] for run in runs)
    plant = cases[0].job.plant
    return _USUAL_PACE["offshore" if plant == "openfast" and cases[0].wind.turbine.base else plant]


def _wind_seconds(wind: WindOrder) -> float:
    field = wind.turbulence
    return (
        _TURBSIM_PACE * field.duration * (field.grid_points / GRID_POINTS) ** 4 if field.generator == "turbsim" else 0
    )


def _span(seconds: float) -> str:
    size, unit = (3600, "h") if seconds >= 7200 else (60, "min") if seconds >= 120 else (1, "s")
    return f"{float(f'{seconds / size:.2g}'):,g} {unit}"
