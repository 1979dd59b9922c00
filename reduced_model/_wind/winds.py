"""Winds for the reduced plant: uniform ones, and full fields."""

import functools
import math
import struct
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.interpolate import make_interp_spline

from ...common._errors import InputError
from ...common._text import parse_row, read_text
from ...controller._numerics.arrays import Array
from ...controller._turbine import Turbine
from .bladed import is_bladed, read_bladed

STAIRCASE_SPEEDS, STAIRCASE_STEP = tuple(range(6, 18)), 100.0
MAX_FIELD_BYTES, MAX_SPEED = 2 * 2**30, 80.0
_Component = tuple[Array, Array, Array, float]
"""Speeds by time and point, the grid's lateral places and its heights, and the time step."""


@dataclass(frozen=True)
class UniformWind:
    """Linear between its points, and constant after the last."""

    times: Array
    speeds: Array

    @property
    def duration(self) -> float:
        return float(self.times[-1]) if len(self.times) > 1 else math.inf

    @property
    def start_speed(self) -> float:
        return float(np.interp(0, self.times, self.speeds))

    def write(self, path: Path, shear: float = 0.0) -> None:
        """As InflowWind's uniform wind file. `shear` is the exponent of the power law in height."""
        rows = np.c_[self.times, self.speeds, np.tile([0, 0, 0, shear, 0, 0], (len(self.times), 1))]
        header = "Time, speed, direction, vertical speed, three shears, gust"
        np.savetxt(path, rows, fmt="%.9g", header=header, comments="! ")


def steady(speed: float) -> UniformWind:
    if not 0 < speed <= MAX_SPEED:
        raise InputError(f"a wind of {speed:g} m/s is outside 0 to {MAX_SPEED:g} m/s")
    return UniformWind(np.zeros(1), np.array([speed], dtype=float))


def staircase(speeds: tuple[float, ...] = STAIRCASE_SPEEDS, step: float = STAIRCASE_STEP) -> UniformWind:
    """The paper's wind: 6 to 17 m/s, 100 s each. Each rise takes 0.1 s."""
    starts = np.arange(len(speeds)) * step
    return UniformWind(np.c_[starts + 0.1 * (starts > 0), starts + step].ravel(), np.repeat(speeds, 2).astype(float))


def operating_gust(speed: float, intensity: float, turbine: Turbine, start: float) -> UniformWind:
    """The extreme operating gust of IEC 61400-1 ed. 3, 6.3.2.2, for wind class I, with 40 s after it."""
    scale = 0.7 * min(turbine.hub_height, 60)
    sigma = intensity * (0.75 * speed + 5.6)
    size = min(1.35 * (0.8 * 1.4 * 50 - speed), 3.3 * sigma / (1 + 0.2 * turbine.rotor_radius / scale))
    phase = np.linspace(0, 1, 211)
    speeds = speed - 0.37 * size * np.sin(3 * np.pi * phase) * (1 - np.cos(2 * np.pi * phase))
    return UniformWind(np.r_[0, start + 10.5 * phase, start + 50.5], np.r_[speed, speeds, speed])


def read_uniform(path: Path) -> UniformWind:
    """The wind along the shaft: speed and gust, less the direction's cosine loss. Shears are left out."""
    rows: list[tuple[float, float]] = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        row, where = parse_row(line, f"{path}:{number}"), f"{path}:{number}"
        if not row:
            continue
        if len(row) not in (8, 9):
            raise InputError(f"{where}: {len(row)} columns, where a uniform wind file has 8 or 9")
        if rows and row[0] <= rows[-1][0]:
            raise InputError(f"{where}: the time does not rise")
        if not 0 <= row[1] + row[7] <= MAX_SPEED:
            raise InputError(f"{where}: the speed is outside 0 to {MAX_SPEED:g} m/s")
        rows.append((row[0], (row[1] + row[7]) * math.cos(math.radians(row[2]))))
    if not rows:
        raise InputError(f"{path}: no wind in this file")
    return UniformWind(*np.array(rows).T)


def _turbsim_header(path: Path) -> tuple[float, bool, int, float, float]:
    """The mean speed, whether the field is periodic, its time steps, their length, and the grid's width."""
    try:
        size = path.stat().st_size
        with open(path, "rb") as file:
            kind, nz, ny, tower, steps, _, dy, step, speed, *_, text = struct.unpack("<h4l12fl", file.read(70))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except struct.error:
        raise InputError(f"{path}: too short for a TurbSim file") from None
    if kind not in (7, 8) or min(nz, ny, steps) < 2 or min(tower, text) < 0 or not (step > 0 and speed > 0 < dy):
        raise InputError(f"{path}: not a TurbSim full-field file")
    if size < 70 + text + 6 * steps * (nz * ny + tower):
        raise InputError(f"{path}: cut short; its header promises {steps} time steps")
    return speed, kind == 8, steps, step, (ny - 1) * dy


class WindField:
    """A TurbSim .bts file, or a Bladed-style .wnd file. Only its header is read until `sample` is called."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._bladed = bladed = read_bladed(path) if is_bladed(path) else None
        if bladed:
            header = bladed.mean, bladed.periodic, bladed.steps, bladed.time_step, float(np.ptp(bladed.lateral))
        else:
            header = _turbsim_header(path)
        self.start_speed, self.periodic, steps, step, width = header
        # InflowWind starts a field that is not periodic half its width downwind.
        self._lead = 0.0 if self.periodic else width / 2 / self.start_speed
        self.duration = round(steps * step if self.periodic else (steps - 1) * step - self._lead, 3)

    def duration_upwind(self, distance: float) -> float:
        """A field that is not periodic runs out sooner upwind of the tower."""
        return self.duration if self.periodic else round(max(self.duration - distance / self.start_speed, 0), 3)

    @functools.cached_property
    def _field(self) -> _Component:
        if bladed := self._bladed:
            self._check_size()
            return bladed.speeds().reshape(bladed.steps, -1), bladed.lateral, bladed.heights, bladed.time_step
        return self.components()[0]

    def _check_size(self) -> None:
        if self.path.stat().st_size > MAX_FIELD_BYTES:
            raise InputError(f"{self.path}: larger than the reduced plant's limit of {MAX_FIELD_BYTES >> 30} GiB")

    def components(self) -> list[_Component]:
        """Streamwise, to the left and up."""
        if self._bladed:
            raise InputError(f"{self.path}: a realistic lidar needs the field as a TurbSim .bts file")
        self._check_size()
        from openfast_io.turbsim_file import TurbSimFile  # it imports pandas, which a run in OpenFAST does not need

        try:
            field = TurbSimFile(str(self.path))
        except ValueError as error:
            raise InputError(f"{self.path}: not a TurbSim full-field file ({error})") from None
        if not np.isfinite(field["u"]).all():
            raise InputError(f"{self.path}: its speeds are not finite")
        grid = field["y"], field["z"], float(field["dt"])
        return [(speeds.reshape(len(field["t"]), -1).copy(), *grid) for speeds in field["u"]]

    def sample(self, times: Array, lateral: Array, height: Array, weights: Array) -> Array:
        """Weighted sums of the streamwise speed: a row for each time, and a column for each row of points."""
        return self.sample_component(self._field, times, lateral, height, weights)

    def sample_component(
        self, component: _Component, times: Array, lateral: Array, height: Array, weights: Array
    ) -> Array:
        speeds, y, z, step = component
        if np.abs(lateral).max() > y[-1] or height.min() < z[0] or height.max() > z[-1]:
            raise InputError(f"{self.path}: its grid does not cover the rotor")
        across, up = (make_interp_spline(axis, np.eye(len(axis)), k=1)(at) for axis, at in ((y, lateral), (z, height)))
        sums = speeds @ np.einsum("rpy,rpz,p->yzr", across, up, weights).reshape(speeds.shape[1], -1)
        position, count = (times + self._lead) / step, len(speeds)
        before, share = np.divmod(position if self.periodic else np.minimum(position, count - 1), 1)
        index = before.astype(int)
        return sums[index % count] * (1 - share[:, None]) + sums[(index + 1) % count] * share[:, None]


Wind = UniformWind | WindField


def read_wind(path: Path) -> Wind:
    if path.suffix.lower() == ".bts" or is_bladed(path):
        return WindField(path)
    if path.suffix.lower() in (".wnd", ".hh", ".txt", ".dat"):
        return read_uniform(path)
    raise InputError(f"{path}: a wind is `staircase`, a speed in m/s, a .wnd file or a .bts file")
