"""A lidar's readings from a file, for lidars that are simulated outside the plant."""

from pathlib import Path

import numpy as np

from ...common._errors import InputError
from ...common._text import parse_row, read_text
from .._numerics import Array
from .._signals import Beam


def write_record(path: Path, times: Array, speeds: Array) -> None:
    """`speeds` is (times, beams)."""
    header = "Time (s), and the wind that each beam infers (m/s)"
    np.savetxt(path, np.c_[times, speeds], fmt="%.3f", header=header, comments="! ")


class LidarRecord:
    """Each row has a time, s, and the wind that each beam infers, m/s. A row holds until the next."""

    def __init__(self, path: Path, distance: float) -> None:
        rows: list[list[float]] = []
        for number, line in enumerate(read_text(path).split("\n"), 1):
            if row := parse_row(line, f"{path}:{number}"):
                if len(row) < 2 or (rows and len(row) != len(rows[0])):
                    raise InputError(f"{path}:{number}: expected a time and then as many speeds as in every other row")
                if rows and row[0] <= rows[-1][0]:
                    raise InputError(f"{path}:{number}: the time does not rise")
                rows.append(row)
        if len(rows) < 2:
            raise InputError(f"{path}: a lidar's record needs at least two rows of a time and speeds")
        self._path = path
        self._distance = distance
        self._rows = np.array(rows)
        self._times = self._rows[:, 0].copy()

    def beams(self, time: float) -> tuple[Beam, ...]:
        if time > 2 * self._times[-1] - self._times[-2]:
            raise InputError(f"{self._path}: the lidar's record ends at {self._times[-1]:g} s: shorten the run")
        row = int(self._times.searchsorted(time + 1e-6)) - 1
        return () if row < 0 else tuple(Beam(speed, self._distance) for speed in self._rows[row, 1:].tolist())
