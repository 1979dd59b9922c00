"""A lidar's readings from a file, for lidars that are simulated outside the plant."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...common._errors import InputError
from ...common._text import parse_row, read_text
from .._lidar.setup import is_good, scan_of
from .._numerics import Array
from .._settings.model import LidarSettings
from .._signals import Beam, Measurement
from .._turbine import Turbine

_VELOCITY_MEMORY = 100.0
"""Of the integral of the nacelle's acceleration, s. Without it an error of the first sample would stay."""


def write_record(path: Path, times: Array, speeds: Array) -> None:
    """`speeds` is (times, readings)."""
    header = "Time (s), and the wind that each gate of each beam infers (m/s)"
    np.savetxt(path, np.c_[times, speeds], fmt="%.3f", header=header, comments="! ")


def read_record(path: Path) -> Array:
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
    return np.array(rows)


class LidarRecord:
    """Each row has a time, s, and the wind that each gate of each beam infers, m/s. A row holds until the next.

    A realistic lidar's record is of a nacelle at rest, so each reading loses the velocity that the nacelle then has.
    """

    def __init__(self, path: Path, settings: LidarSettings, turbine: Turbine, period: float) -> None:
        self._path, self._period = path, period
        rows = read_record(path)
        self._times, self._speeds = rows[:, 0].copy(), rows[:, 1:]
        count, scan = self._speeds.shape[1], scan_of(settings, turbine)
        self._scan = scan if scan.size == count else None
        """A record with another number of beams than the settings' is all of the farthest gate."""
        if self._scan is None and settings.file:
            beams, gates, _ = scan.points.shape
            raise InputError(f"{path}: {count} speeds a row, where the lidar has {beams} beams of {gates} gate(s)")
        self._distances = np.resize(scan.distances if self._scan else scan.distances.max(), count).tolist()
        self._is_moved = settings.model == "realistic" and settings.frame == "ground"
        self._velocity = 0.0
        self._velocities = np.zeros(count)
        """The nacelle's, when each was read."""
        self._numbers = np.zeros(count)

    def read(self, measurement: Measurement, time: float) -> Measurement:
        """Called once a period, with the plant's true signals. Returns them with the beams."""
        if time > 2 * self._times[-1] - self._times[-2]:
            raise InputError(f"{self._path}: the lidar's record ends at {self._times[-1]:g} s: shorten the run")
        row = int(self._times.searchsorted(time + 1e-6)) - 1
        if row < 0:
            return replace(measurement, beams=())
        speeds = self._speeds[row]
        if self._is_moved:
            self._follow(measurement.sensors.fore_aft_acceleration, self._times.item(row))
            speeds = np.where(is_good(speeds), speeds - self._velocities, speeds)
        return replace(measurement, beams=tuple(map(Beam, speeds.tolist(), self._distances)))

    def _follow(self, acceleration: float, time: float) -> None:
        change = self._period * (float(np.nan_to_num(acceleration)) - self._velocity / _VELOCITY_MEMORY)
        self._velocity += change
        numbers = np.repeat(self._scan.last_read(time), len(self._scan.distances)) if self._scan else time
        self._velocities = np.where(numbers != self._numbers, self._velocity - change / 2, self._velocities)
        self._numbers = numbers
