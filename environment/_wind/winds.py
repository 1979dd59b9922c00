"""Winds for the reduced plant: uniform ones, and full fields."""

import functools
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.interpolate import make_interp_spline

from ...common._errors import InputError
from ...controller._numerics import Array
from .bladed import BladedField, is_bladed, read_bladed
from .table import MAX_SPEED, RotorPlacement, WindTable, read_table
from .turbsim_file import read_turbsim

STAIRCASE_SPEEDS, STAIRCASE_STEP = tuple(range(6, 18)), 100.0
MAX_FIELD_BYTES = 2 * 2**30
_OPENING_SECONDS = 5.0
_SHEAR_MARGIN, _DEVIATIONS = 0.02, 3.0
"""A stationary field opens within this share of its mean, plus this many deviations of its speed across the grid."""
_Component = tuple[Array, Array, Array, float]
"""Speeds by time and point, the grid's lateral places and its heights, and the time step."""


@dataclass(frozen=True)
class UniformWind:
    """Linear between its points, and constant after the last."""

    times: Array
    speeds: Array
    shears: Array | None = None
    """(times, 2): the speed's 1P amplitudes on the blades, from bottom to top and from left to right."""

    @property
    def duration(self) -> float:
        return float(self.times[-1]) if len(self.times) > 1 else math.inf

    @property
    def start_speed(self) -> float:
        return float(np.interp(0, self.times, self.speeds))

    def on_rotor(self, times: Array) -> Array:
        """(times, 3): the speed and its two amplitudes."""
        shears = np.zeros((len(self.times), 2)) if self.shears is None else self.shears
        return np.array([np.interp(times, self.times, column) for column in (self.speeds, *shears.T)]).T

    def write(self, path: Path, shear: float = 0.0) -> None:
        """As InflowWind's uniform wind file. `shear` is the exponent of the power law in height."""
        WindTable.of(self.times, speed=self.speeds, exponent=shear).write(path)


def steady(speed: float) -> UniformWind:
    if not 0 < speed <= MAX_SPEED:
        raise InputError(f"a wind of {speed:g} m/s is outside 0 to {MAX_SPEED:g} m/s")
    return UniformWind(np.zeros(1), np.array([speed], dtype=float))


def staircase(speeds: tuple[float, ...] = STAIRCASE_SPEEDS, step: float = STAIRCASE_STEP) -> UniformWind:
    """The paper's wind: 6 to 17 m/s, 100 s each. Each rise takes 0.1 s."""
    starts = np.arange(len(speeds)) * step
    return UniformWind(np.c_[starts + 0.1 * (starts > 0), starts + step].ravel(), np.repeat(speeds, 2).astype(float))


def met_by_rotor(table: WindTable, site: RotorPlacement) -> UniformWind:
    """The reduced plant's rotor knows no yaw or upflow, and loses only their cosines."""
    wind = table.towards_rotor(site)
    return UniformWind(table.time, wind[:, 0], wind[:, 1:])


def read_uniform(path: Path, site: RotorPlacement | None = None) -> UniformWind:
    """Without a site: the speed and the gust at the file's own height, less the direction's cosine loss."""
    table = read_table(path)
    if site:
        return met_by_rotor(table, site)
    return UniformWind(table.time, (table.speed + table.gust) * np.cos(np.radians(table.direction)))


class WindField:
    """A TurbSim .bts file, or a Bladed-style .wnd file. Only its start is read until `sample` is called."""

    def __init__(self, path: Path, site: RotorPlacement | None = None) -> None:
        self.path = path
        self._file = file = read_bladed(path) if is_bladed(path) else read_turbsim(path)
        self.mean, self.periodic = file.mean, file.periodic
        """The speed that the file states, at which the field is carried downwind."""
        # InflowWind starts a field that is not periodic half its width downwind.
        self._lead = 0.0 if self.periodic else float(file.lateral[-1]) / self.mean
        length = (file.steps - (not self.periodic)) * file.time_step
        self.duration = round(length - self._lead, 3)
        self.start_speed = self._opening_speed(site) if site else self.mean

    def _opening_speed(self, site: RotorPlacement) -> float:
        """The file's mean, unless the rotor first meets a wind further from it than turbulence explains."""
        file = self._file
        rows = np.arange(self._lead, self._lead + _OPENING_SECONDS, file.time_step) / file.time_step
        rows = np.minimum(rows.astype(int), file.steps - 1)
        speeds = file.speeds(rows)
        lateral, height, weights = site.disc()
        inside = np.clip(lateral, *file.lateral[[0, -1]]), np.clip(height, *file.heights[[0, -1]])
        shares = _grid_shares(file.lateral, file.heights, inside[0][None], inside[1][None], weights)
        opening = float((speeds.reshape(len(rows), -1) @ shares).mean())
        explained = _SHEAR_MARGIN * self.mean + _DEVIATIONS * float(speeds.std(axis=1).mean())
        return opening if abs(opening - self.mean) > explained else self.mean

    def duration_upwind(self, distance: float) -> float:
        """A field that is not periodic runs out sooner upwind of the tower."""
        return self.duration if self.periodic else round(max(self.duration - distance / self.mean, 0), 3)

    @functools.cached_property
    def _field(self) -> _Component:
        return self.components()[0]

    @property
    def grid(self) -> tuple[Array, Array]:
        """The nodes' places to the left, and their heights."""
        return self._field[1], self._field[2]

    def _check_size(self) -> None:
        if self.path.stat().st_size > MAX_FIELD_BYTES:
            raise InputError(f"{self.path}: larger than the reduced plant's limit of {MAX_FIELD_BYTES >> 30} GiB")

    def components(self) -> list[_Component]:
        """Streamwise, to the left and up, as far as the file has them."""
        self._check_size()
        if isinstance(file := self._file, BladedField):
            grid = file.lateral, file.heights, file.time_step
            return [(file.speeds(component=n).reshape(file.steps, -1), *grid) for n in range(len(file.intensities))]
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
        speeds, y, z, _ = self._field
        if np.abs(lateral).max() > y[-1] or height.min() < z[0] or height.max() > z[-1]:
            raise InputError(f"{self.path}: its grid does not cover the rotor")
        return self._at(speeds @ _grid_shares(y, z, lateral, height, weights), times[:, None])

    def along(self, directions: Array, times: Array, lateral: Array, height: Array) -> Array:
        """(times, lines, points): the wind's product with each line's direction, at that line's points and their times.

        `directions` is (lines, 3), and the places are (lines, points). Beyond the grid, its edge's wind holds.
        """
        components, speeds = self.components(), np.empty(times.shape)
        _, y, z, _ = components[0]
        lateral, height = lateral.clip(y[0], y[-1])[..., None], height.clip(z[0], z[-1])[..., None]
        for line, direction in enumerate(directions):
            shares = _grid_shares(y, z, lateral[line], height[line], np.ones(1))
            near = shares.any(axis=1)
            nodes = sum(part * field[:, near] for part, (field, *_) in zip(direction, components, strict=False))
            speeds[:, line] = self._at(nodes @ shares[near], times[:, line])
        return speeds

    def _at(self, series: Array, times: Array) -> Array:
        """Interpolates each column of (the file's steps, columns) at its own column of times, or at the only one."""
        position, count = (times + self._lead) / self._file.time_step, len(series)
        before, share = np.divmod(position if self.periodic else position.clip(0, count - 1), 1)
        rows, columns = before.astype(int), np.arange(series.shape[1])
        return series[rows % count, columns] * (1 - share) + series[(rows + 1) % count, columns] * share


def _grid_shares(y: Array, z: Array, lateral: Array, height: Array, weights: Array) -> Array:
    """(grid points, rows of points): what each point of the grid adds to each row's weighted sum."""
    across, up = (make_interp_spline(axis, np.eye(len(axis)), k=1)(at) for axis, at in ((y, lateral), (z, height)))
    return np.einsum("rpy,rpz,p->yzr", across, up, weights).reshape(len(y) * len(z), -1)


Wind = UniformWind | WindField


def read_wind(path: Path, site: RotorPlacement | None = None) -> Wind:
    """With a site, as the rotor that stands there meets it."""
    if path.suffix.lower() == ".bts" or is_bladed(path):
        return WindField(path, site)
    if path.suffix.lower() in (".wnd", ".hh", ".txt", ".dat"):
        return read_uniform(path, site)
    raise InputError(f"{path}: a wind is `staircase`, a speed in m/s, a .wnd file or a .bts file")
