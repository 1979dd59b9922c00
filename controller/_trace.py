"""The controller's own view of a run, as CSV with a row for each solve."""

import math
from pathlib import Path
from typing import Self

from ._controller import Controller


class Trace:
    """Columns: time (s), the wind estimate (m/s), fallbacks so far, each gauge's displacement (m), and the available
    power and the limit on power (W).
    """

    def __init__(self, path: Path) -> None:
        self._file = open(path, "w", encoding="utf-8")  # noqa: SIM115
        self._gauges = 0

    def add(self, controller: Controller) -> None:
        estimates = controller.estimates
        if not self._gauges:
            heights = estimates.heights if estimates else controller.model.settings.model.gauges
            self._gauges = len(heights)
            names = "time", "wind", "fallbacks", *(f"gauge_{z:g}" for z in heights), "available_power", "power_limit"
            self._file.write(",".join(names) + "\n")
        wind, gauges = (estimates.wind, estimates.gauges[0]) if estimates else (math.nan, [math.nan] * self._gauges)
        row = controller.time, wind, controller.statistics.fallbacks, *gauges
        row += controller.available_power, controller.power_limit
        self._file.write(",".join(f"{value:.8g}" for value in row) + "\n")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()
