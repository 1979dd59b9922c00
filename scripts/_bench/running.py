"""`towermpc bench`: every metric is a ratio within one run, or stands beside its rival's."""

import platform
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

from ...analysis._reports.report import cell
from ...analysis._results.results import Result, read_result
from ...bridge._host import DisconHost
from ...bridge._launch import launch
from ...bridge._library import bridge_path, write_bridge_input
from ...common._errors import InputError
from ...controller._controller import Controller
from ...controller._settings.schema import Settings
from ...controller._turbine import nrel5mw
from ...environment._wind.turbulence import write_field
from ...environment._wind.winds import WindField
from ...jobs._single.job import versions
from ...reduced_model._loop import make_plant, run_loop
from . import cvxpygen
from .comparison import SolverComparison
from .replay import RECORDING, Replay
from .sizes import tenfold_growth

HORIZONS = (50, 100, 200, 500, 1000)
MODES = (1, 2, 3, 4)
TURNS = 5
_STEPS_FOR_CVXPYGEN = 100
"""Its builds take minutes, which a shorter benchmark is not worth."""


def benchmark(record: Path | None, steps: int, progress: Callable[[float], None] = lambda _: None) -> dict[str, Any]:
    result, default = read_result(record or RECORDING), Settings()
    if Replay(result, default).length < TURNS:
        raise InputError(f"{result.path}: too short to replay")
    with threadpool_limits(1):
        # Without the flap, the paper's QP is at its smallest, which is the hardest case for our ratio.
        paper = Settings(preset="paper").changed(model={"flap": False})
        comparisons = {
            "default": SolverComparison(result, default, steps),
            "paper": SolverComparison(result, paper, max(steps // 6, TURNS)),
        }
        for done, comparison in enumerate(comparisons.values(), 1):
            comparison.add_cvxpy()
            comparison.add_peers()
            progress(0.2 * done)
        if steps >= _STEPS_FOR_CVXPYGEN and cvxpygen.is_installed():
            comparisons["default"].add_cvxpygen()
        for turn in range(TURNS):
            for comparison in comparisons.values():
                comparison.run(turn, TURNS, budget=steps / 100)
            progress(0.4 + 0.3 * (turn + 1) / TURNS)
        figures: dict[str, Any] = {name: comparison.summary() for name, comparison in comparisons.items()}

        gauges = {"gauges": (1.0, 0.8, 0.55, 0.3), "fast_modes": "settled"}
        sweeps = {
            "horizon": {n: default.changed(horizon={"samples": n}) for n in HORIZONS},
            "uniform_horizon": {n: Settings(preset="paper").changed(horizon={"samples": n}) for n in HORIZONS},
            "modes": {n: default.changed(model=gauges | {"modes": n}) for n in MODES},
        }
        for name, sweep in sweeps.items():
            figures[f"{name}_ms"] = _sweep(result, sweep, max(steps // (60 if name == "uniform_horizon" else 10), 2))
        progress(0.85)
        figures |= _closed_loop(steps / 10)
        figures["tenfold_input"] = tenfold_growth(min(steps / 600, 1))

    step = figures["default"]["step"]
    peers = {name: timing for name, timing in figures["paper"]["rivals"].items() if name != "cvxpy"}
    fastest = min(peers, key=lambda name: (peers[name]["failures"] > 0, peers[name]["median_ms"]))
    ratios = {
        "step_vs_cvxpy": step["median_ms"] / figures["default"]["rivals"]["cvxpy"]["median_ms"],
        "step_vs_fastest_peer": step["median_ms"] / peers[fastest]["median_ms"],
        "fastest_peer": fastest,
        "p99_vs_median": step["p99_ms"] / step["median_ms"],
        "paper_step_vs_cvxpy": figures["paper"]["step"]["median_ms"] / figures["paper"]["rivals"]["cvxpy"]["median_ms"],
        "paper_step_vs_fastest_peer": figures["paper"]["step"]["median_ms"] / peers[fastest]["median_ms"],
    }
    for name in ("CVXPYgen", "HPIPM"):
        if rival := figures["default"]["rivals"].get(name):
            ratios[f"step_vs_{name.lower()}"] = step["median_ms"] / rival["median_ms"]
    for name in ("horizon", "uniform_horizon"):
        ratios[f"{name}_exponent"] = float(
            np.polyfit(np.log(HORIZONS), np.log([*figures[f"{name}_ms"].values()]), 1)[0]
        )
    return {"format": 1} | ratios | figures | {"machine": platform.machine(), "versions": versions()}


def _sweep(result: Result, sweep: dict[int, Settings], steps: int) -> dict[int, float]:
    """Median step, ms."""
    replays = {value: Replay(result, settings) for value, settings in sweep.items()}
    turns = range(min(steps, *(replay.length for replay in replays.values())))
    seconds = [[replay.step() for replay in replays.values()] for _ in turns]
    return dict(zip(sweep, (1e3 * np.median(seconds, axis=0)).tolist(), strict=True))


def _closed_loop(duration: float) -> dict[str, Any]:
    """The reduced plant's speed in turbulence, and the service's memory after a run and after ten times as long."""
    turbine, settings, memory = nrel5mw(), Settings(), []
    step = settings.plant.time_step
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_field(folder / "wind.bts", turbine, 12.0, 1, max(10 * duration, 20), "B")
        wind = WindField(folder / "wind.bts")
        plant, samples = make_plant(turbine, settings, wind, 3 * duration)
        controller, start = Controller(turbine, settings, step), time.perf_counter()
        run_loop(plant, samples, controller.step)
        factor = 3 * duration / (time.perf_counter() - start)

        plant, samples = make_plant(turbine, settings, wind, 10 * duration)
        with launch(turbine, settings, "observer", folder / "trace.csv") as service:
            write_bridge_input(folder / "bridge.in", service.endpoint)
            with DisconHost(bridge_path(), folder / "bridge.in", step, turbine) as host:
                for share in (1, 9):
                    run_loop(plant, share * (samples // 10), host.step)
                    memory.append(psutil.Process(service.pid).memory_info().rss / 1e6)
    return {"real_time_factor": factor, "service_mb": memory[0], "service_mb_ten_times_as_long": memory[1]}


def tables(figures: dict[str, Any]) -> Iterator[tuple[list[str], list[list[str]]]]:
    """Headings and rows."""
    keys = ("median_ms", "p99_ms", "worst_ms", "worst_error_kw", "failures", "solves", "settings")
    for name in ("default", "paper"):
        comparison = figures[name]
        timings = {"our whole step": comparison["step"]} | comparison["rivals"]
        title = f"{name}: {comparison['stages']} stages, {comparison['variables']} variables"
        yield [title, *keys], [[who, *(cell(timing.get(key)) for key in keys)] for who, timing in timings.items()]
    for name in ("horizon_ms", "uniform_horizon_ms", "modes_ms"):
        yield [name, *map(str, figures[name])], [["median step", *map(cell, figures[name].values())]]
    growth = figures["tenfold_input"]
    yield ["tenfold_input", *growth], [[key, *(cell(g[key]) for g in growth.values())] for key in ("time", "memory")]
    yield ["figure", "value"], [[key, cell(value)] for key, value in figures.items() if isinstance(value, float)]
