"""The input file of the lidar simulator that IEA Wind Task 52 uses, such as LidarFile_4BeamPulsed.dat."""

import re
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from ...common._errors import InputError
from ...common._text import parse_row, read_text
from .._numerics import Array
from .._settings.model import MAX_BEAMS, MAX_GATES
from .scan import Scan, pulse

MAX_BYTES = 2**20
_MAX_WEIGHTS = 100
_MAX_LENGTH = 1000.0
"""Of a range, m."""
_MAX_ANGLE = 60.0
"""Between a beam and the wind, in degrees."""
_SPHERICAL, _GAUSSIAN, _MANUAL = 1, 1, 2
_LOSSES = "set it to False, and give the share of good readings as lidar.availability"
_NOT_SIMULATED = {"AvailabilityFlag": _LOSSES, "BladeBlockageFlag": _LOSSES, "SpinnerMountedFlag": "set it to False"}
_KEYED_LINE = re.compile(r"\s*([^\s!#%]+)[\s,;]+([A-Za-z]\w*)")


class _Lines:
    """Each value stands before its key. A table follows the line of its count, and one line of headings."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._lines = read_text(path, MAX_BYTES).split("\n")
        self._entries: dict[str, tuple[int, str]] = {}
        for index, line in enumerate(self._lines):
            if found := _KEYED_LINE.match(line):
                self._entries.setdefault(found[2].lower(), (index, found[1]))

    def _entry(self, key: str) -> tuple[int, str]:
        if key.lower() not in self._entries:
            raise InputError(f"{self._path}: no line gives {key}; expected a file such as Task 52's LidarFile_*.dat")
        return self._entries[key.lower()]

    def error(self, key: str, problem: str) -> InputError:
        index, text = self._entry(key)
        return InputError(f"{self._path}:{index + 1}: {key} is {text[:40]}: {problem}")

    def number(self, key: str, least: float, greatest: float) -> float:
        index, text = self._entry(key)
        values = parse_row(text, f"{self._path}:{index + 1}")
        if len(values) != 1 or not least <= values[0] <= greatest:
            raise self.error(
                key, f"expected one number from {least:g} to {greatest:g}, with any decimals after a point"
            )
        return values[0]

    def count(self, key: str, least: int, greatest: int) -> int:
        if not (value := self.number(key, least, greatest)).is_integer():
            raise self.error(key, "expected a whole number")
        return int(value)

    def flag(self, key: str) -> bool:
        """An older file lacks some."""
        text = self._entries.get(key.lower(), (0, "false"))[1].strip(".,;").lower()
        if text not in ("t", "true", "f", "false"):
            raise self.error(key, "expected True or False")
        return text.startswith("t")

    def table(self, key: str, most: int, columns: int) -> Array:
        count, rows = self.count(key, 1, most), []
        start = self._entry(key)[0] + 1
        filled = ((n, line) for n, line in enumerate(self._lines[start:], start + 1) if line.strip())
        next(filled, None)
        for number, line in filled:
            if line.lstrip().startswith("--"):
                break
            if row := parse_row(line, f"{self._path}:{number}"):
                if len(row) != columns:
                    raise InputError(f"{self._path}:{number}: {len(row)} numbers, where this table has {columns}")
                rows.append(row)
        if len(rows) != count:
            raise self.error(key, f"its table has {len(rows)} rows")
        return np.array(rows)


def read_scan(path: Path, hub_above_top: float) -> Scan:
    """The file's places are from the tower's top, which lies this far below the hub, m."""
    file = _Lines(path)
    for key, remedy in _NOT_SIMULATED.items():
        if file.flag(key):
            raise file.error(key, f"this is not simulated; {remedy}")
    angles = [file.number(f"{name}Angle_N", -360, 360) for name in ("Yaw", "Pitch", "Roll")]
    beams = _beams(file) @ Rotation.from_euler("ZYX", angles, degrees=True).as_matrix().T
    if (-beams[..., 0] < np.cos(np.radians(_MAX_ANGLE)) * np.linalg.norm(beams, axis=-1)).any():
        raise file.error("YawAngle_N", f"every beam must point within {_MAX_ANGLE:g} degrees of upwind, which is 180")
    origin = np.array([file.number(f"LidarPosition{axis}_N", -50, 50) for axis in "XYZ"]) - [0, 0, hub_above_top]
    upwind = np.array([-1.0, 1.0, 1.0])
    interval = file.number("t_measurement_interval", 1e-3, 10)
    return Scan((origin + beams) * upwind, origin * upwind, _weighting(file), interval, 0.0, file.flag("EvolutionFlag"))


def _beams(file: _Lines) -> Array:
    """(beams, gates, 3), in the lidar's own axes."""
    gates = file.count("GatesPerBeam", 1, MAX_GATES)
    if file.count("TrajectoryType", 0, 1) == _SPHERICAL:
        key = "NumberOfPoints_Spherical"
        table = file.table(key, MAX_BEAMS, 2 + gates)
        (azimuth, elevation), ranges = np.radians(table[:, :2].T), table[:, 2:]
        directions = np.c_[np.cos(elevation) * np.cos(azimuth), np.cos(elevation) * np.sin(azimuth), np.sin(elevation)]
        beams = directions[:, None] * ranges[..., None]
    elif gates == 1:
        key = "NumberOfPoints_Cartesian"
        beams = file.table(key, MAX_BEAMS, 3)[:, None]
        ranges = np.hypot.reduce(beams, axis=-1)
    else:
        raise file.error("GatesPerBeam", "Cartesian points have one gate each; use TrajectoryType 1 for more")
    if not 1 <= ranges.min() <= ranges.max() <= _MAX_LENGTH:
        raise file.error(key, f"every range in its table must be from 1 to {_MAX_LENGTH:g} m")
    return beams


def _weighting(file: _Lines) -> Array:
    kind = file.count("WeightingType", 0, _MANUAL)
    if kind != _MANUAL:
        return pulse(file.number("FWHM", 0, _MAX_LENGTH) if kind == _GAUSSIAN else 0.0)
    distances, weights = file.table("ManualWeightingPoints", _MAX_WEIGHTS, 2).T
    if np.abs(distances).max() > _MAX_LENGTH or not 0 <= weights.min() <= weights.max() <= 1e6 or not weights.any():
        raise file.error("ManualWeightingPoints", f"its table needs distances within {_MAX_LENGTH:g} m, and weights")
    return np.c_[distances, weights / weights.sum()]
