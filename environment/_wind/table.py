"""InflowWind's uniform wind file with all its columns, and the wind that a rotor meets in it."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from ...common._errors import InputError
from ...common._text import parse_row, read_text
from ...controller._numerics import Array
from ...controller._turbine import Turbine

MAX_SPEED = 80.0
_RADII = np.linspace(0.15, 0.95, 9)
_AZIMUTHS = np.arange(12) * 2 * np.pi / 12
_DISC_WEIGHTS = np.tile(_RADII / _RADII.sum() / len(_AZIMUTHS), len(_AZIMUTHS))
_COSINES, _SINES = np.repeat(np.cos(_AZIMUTHS), len(_RADII)), np.repeat(np.sin(_AZIMUTHS), len(_RADII))
_LEAST_HEIGHT = 0.1
"""Keeps the power law defined for a rotor that would touch the ground, m."""


@dataclass(frozen=True)
class RotorPlacement:
    """Where a rotor stands in a wind file. Lengths are in m, and angles in degrees."""

    hub_height: float
    radius: float
    reference_height: float
    """InflowWind's RefHt_Uni, at which the file's speed holds."""
    reference_length: float
    """InflowWind's RefLength, over which the linear shears hold."""
    shaft_tilt: float = 0.0
    misalignment: float = 0.0
    """Of the nacelle from a wind whose direction in the file is 0."""
    upflow: float = 0.0
    lateral: float = 0.0
    """Of the hub, to the left."""

    @classmethod
    def of(cls, turbine: Turbine) -> Self:
        """Facing a wind that is stated for this turbine's hub and diameter."""
        hub, radius = turbine.hub_height, turbine.rotor_radius
        return cls(hub, radius, hub, 2 * radius, math.degrees(turbine.top.shaft_tilt))

    def disc(self) -> tuple[Array, Array, Array]:
        """Points on the rotor: their places to the left, their heights, and their shares of its area."""
        radii = np.tile(_RADII * self.radius, len(_AZIMUTHS))
        heights = np.maximum(self.hub_height + radii * _COSINES, _LEAST_HEIGHT)
        return self.lateral - radii * _SINES, heights, _DISC_WEIGHTS


class WindTable(NamedTuple):
    """The file's columns, in its order and its units. The direction is clockwise from above."""

    time: Array
    speed: Array
    direction: Array
    vertical_speed: Array
    horizontal_shear: Array
    exponent: Array
    vertical_shear: Array
    gust: Array
    upflow: Array

    @classmethod
    def of(cls, time: Array, **columns: Array | float) -> Self:
        """A column that is not given is 0."""
        zeros = cls(time, *np.zeros((len(cls._fields) - 1, len(time))))
        return zeros._replace(**{name: np.zeros(len(time)) + values for name, values in columns.items()})

    def write(self, path: Path) -> None:
        """OpenFAST 3 and later take the upflow's column or do without it."""
        columns = self if self.upflow.any() else self[:-1]
        header = ", ".join(name.replace("_", " ") for name in self._fields[: len(columns)])
        np.savetxt(path, np.array(columns).T, fmt="%.9g", header=header, comments="! ")

    def over_rotor(self, site: RotorPlacement) -> Array:
        """(times, 3): the speed's mean over the rotor, and its 1P amplitudes from bottom to top and left to right."""
        lateral, height, weights = site.disc()
        harmonics = np.c_[weights, 2 * weights * _COSINES, 2 * weights * _SINES]
        exponents, rows = np.unique(self.exponent, return_inverse=True)
        profile = ((height / site.reference_height) ** exponents[:, None] @ harmonics)[rows]
        across = self.horizontal_shear * np.cos(np.radians(self.direction + site.misalignment))
        linear = np.outer(across, lateral @ harmonics)
        linear += np.outer(self.vertical_shear, (height - site.reference_height) @ harmonics)
        return self.speed[:, None] * (profile + linear / site.reference_length) + np.outer(self.gust, [1, 0, 0])

    def towards_rotor(self, site: RotorPlacement) -> Array:
        """As `over_rotor`, for the level wind from straight ahead that has the same speed along the shaft."""
        upflow, tilt = np.radians(self.upflow + site.upflow), math.tan(math.radians(site.shaft_tilt))
        facing = np.cos(np.radians(self.direction + site.misalignment))
        of_speed = np.cos(upflow) * facing - np.sin(upflow) * tilt
        of_vertical = -np.sin(upflow) * facing - np.cos(upflow) * tilt
        return self.over_rotor(site) * of_speed[:, None] + np.outer(self.vertical_speed * of_vertical, [1, 0, 0])


def read_table(path: Path) -> WindTable:
    rows: list[list[float]] = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        where = f"{path}:{number}"
        if not (row := parse_row(line, where)):
            continue
        if len(row) not in (8, 9):
            raise InputError(f"{where}: {len(row)} columns, where a uniform wind file has 8 or 9")
        time, speed, _, _, _, exponent, _, gust, *_ = row
        if rows and time <= rows[-1][0]:
            raise InputError(f"{where}: the time does not rise")
        if not 0 <= speed + gust <= MAX_SPEED:
            raise InputError(f"{where}: the speed is outside 0 to {MAX_SPEED:g} m/s")
        if abs(exponent) > 2:
            raise InputError(f"{where}: the sixth column is the power law's exponent, and is outside -2 to 2")
        rows.append([*row, 0.0][:9])
    if not rows:
        raise InputError(f"{path}: no wind in this file")
    return WindTable(*np.array(rows).T)
