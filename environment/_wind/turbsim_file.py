"""A TurbSim .bts file's header, and a few of its time steps, without reading all of it."""

import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...common._errors import InputError
from ...controller._numerics import Array

_HEADER = struct.Struct("<h4l12fl")
_ONCE, _PERIODIC = 7, 8


@dataclass(frozen=True)
class TurbSimField:
    path: Path
    header_bytes: int
    tower_points: int
    steps: int
    time_step: float
    lateral: Array
    heights: Array
    mean: float
    periodic: bool
    slope: float
    offset: float
    """The file stores slope * speed + offset, as an integer."""

    def speeds(self, rows: Array) -> Array:
        """The streamwise speed at these time steps, by time, lateral place and height."""
        grid = len(self.heights), len(self.lateral)
        points = grid[0] * grid[1]
        stored: Any = np.memmap(self.path, "<i2", "r", self.header_bytes, (self.steps, points + self.tower_points, 3))
        return (np.array(stored[rows, :points, 0]).reshape(-1, *grid).transpose(0, 2, 1) - self.offset) / self.slope


def read_turbsim(path: Path) -> TurbSimField:
    try:
        size = path.stat().st_size
        with open(path, "rb") as file:
            header = _HEADER.unpack(file.read(_HEADER.size))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except struct.error:
        raise InputError(f"{path}: too short for a TurbSim file") from None
    kind, nz, ny, tower, steps, dz, dy, step, mean, _, bottom, slope, offset, *_, text = header
    has_grid = min(nz, ny, steps) >= 2 and min(tower, text) >= 0 and all(1e-4 < x < 1e4 for x in (dz, dy, step, mean))
    if (
        kind not in (_ONCE, _PERIODIC)
        or not has_grid
        or not (abs(bottom) < 1e4 and slope and np.isfinite(slope + offset))
    ):
        raise InputError(f"{path}: not a TurbSim full-field file")
    if size < _HEADER.size + text + 6 * steps * (nz * ny + tower):
        raise InputError(f"{path}: cut short; its header promises {steps} time steps")
    lateral, heights = (np.arange(ny) - (ny - 1) / 2) * dy, bottom + np.arange(nz) * dz
    return TurbSimField(
        path, _HEADER.size + text, tower, steps, step, lateral, heights, mean, kind == _PERIODIC, slope, offset
    )
