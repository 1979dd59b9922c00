"""The controller's own view of a run, as CSV files in SI units."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Self, TextIO

from ._controller import Controller

_PLANNED = ("wind", "thrust", "base_moment", "generator_speed", "generator_power", "generator_torque", "pitch")


class Trace:
    """A row for each solve: the time, the wind's estimate, the fallbacks so far, each gauge's displacement, the
    available power and the limit on power. With `trace.plans`, the files `plans.csv` and `costs.csv` lie beside it,
    with `prefix` before their names.
    """

    def __init__(self, path: Path, prefix: str = "") -> None:
        self.path = path = Path(path)
        self._plans, self._costs = (path.with_name(prefix + name) for name in ("plans.csv", "costs.csv"))
        self._files: dict[Path, TextIO] = {path: path.open("w", encoding="utf-8")}
        self._heights: tuple[float, ...] = ()
        self._next_plan = 0.0

    def add(self, controller: Controller) -> None:
        estimates, settings, now = controller.estimates, controller.model.settings, controller.time
        if not self._heights:
            self._heights = estimates.heights if estimates else settings.model.gauges
            gauges = (f"gauge_{height:g}" for height in self._heights)
            self._begin(self.path, ["time", "wind", "fallbacks", *gauges, "available_power", "power_limit"])
        wind, *gauges = (estimates.wind, *estimates.gauges[0]) if estimates else [math.nan] * (1 + len(self._heights))
        powers = controller.available_power, controller.power_limit
        self._write(self.path, [now, wind, controller.statistics.fallbacks, *gauges, *powers])
        if settings.trace.plans and now >= self._next_plan and (plan := controller.last_plan()):
            self._next_plan = now + settings.trace.plans - controller.model.period / 2
            costs = {name.removeprefix("cost_"): plan[name].sum() for name in plan if name.startswith("cost_")}
            if self._plans not in self._files:
                self._begin(self._plans, ["solve_time", "time", *_PLANNED])
                self._begin(self._costs, ["time", *costs])
            self._write(self._costs, [now, *costs.values()])
            plan["base_moment"] = plan["moment_0"]
            for row in zip(now + plan["time"], *(plan[name] for name in _PLANNED), strict=True):
                self._write(self._plans, [now, *row])

    def _begin(self, path: Path, names: Iterable[str]) -> None:
        self._files[path] = self._files.get(path) or path.open("w", encoding="utf-8")
        self._files[path].write(",".join(names) + "\n")

    def _write(self, path: Path, row: Iterable[float]) -> None:
        self._files[path].write(",".join([f"{value:.8g}" for value in row]) + "\n")

    def close(self) -> None:
        while self._files:
            self._files.popitem()[1].close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
