"""Bladed-style full-field wind: a binary .wnd file, and the .sum file that scales it.

The format is that of TurbSim's user's guide, as InflowWind reads it.
"""

import re
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...common._errors import InputError
from ...common._text import read_text, to_number
from ...controller._numerics import Array

_MARK = struct.pack("<h", -99)
_MAX_HEADER_BYTES = 256
_ONE_COMPONENT, _THREE_COMPONENTS, _VON_KARMAN, _KAIMAL, _MANN = (1, 2), (3, 5), 4, 7, 8


def is_bladed(path: Path) -> bool:
    """A uniform wind file has the same suffix, but is text."""
    try:
        with open(path, "rb") as file:
            return file.read(2) == _MARK
    except OSError:
        return False


@dataclass(frozen=True)
class BladedField:
    path: Path
    header_bytes: int
    steps: int
    time_step: float
    lateral: Array
    heights: Array
    mean: float
    intensities: tuple[float, ...]
    """Of each component, as fractions. The lateral one's is negative where the file counts it to the right."""
    periodic: bool
    clockwise: bool

    def speeds(self, rows: Array | slice = slice(None), component: int = 0) -> Array:
        """The speed at these time steps, by time, lateral place and height: streamwise, to the left or up."""
        shape = self.steps, len(self.heights), len(self.lateral), len(self.intensities)
        mapped: Any = np.memmap(self.path, "<i2", "r", self.header_bytes, shape)
        stored = np.array(mapped[..., component][rows])
        stored = stored[:, :, ::-1] if self.clockwise else stored
        steady = 1 if component == 0 else 0
        return self.mean * (steady + self.intensities[component] * stored.transpose(0, 2, 1) / 1000)


def read_bladed(path: Path) -> BladedField:
    """Reads the headers alone."""
    with open(path, "rb") as file:
        header = file.read(_MAX_HEADER_BYTES).ljust(_MAX_HEADER_BYTES, b"\0")
    (model,) = struct.unpack_from("<h", header, 2)
    if model in _ONE_COMPONENT + _THREE_COMPONENTS:
        components, start = (1 if model in _ONE_COMPONENT else 3), 4
    elif model == _VON_KARMAN:
        components, start = struct.unpack_from("<i", header, 4)[0], 32
    elif model in (_KAIMAL, _MANN):
        components, start = struct.unpack_from("<i", header, 8)[0], 12
    else:
        raise InputError(f"{path}: not a Bladed-style wind file: turbulence model {model} is unknown")
    dz, dy, dx, half_steps, speed, nz, ny = struct.unpack_from("<3fif20x2i", header, start)
    size = start + 48 + 24 * (components == 3) + {_KAIMAL: 8, _MANN: 64}.get(model, 0)
    if components not in (1, 3) or min(nz, ny, 2 * half_steps) < 2 or not all(0 < x < 1e4 for x in (dz, dy, dx, speed)):
        raise InputError(f"{path}: not a Bladed-style wind file: its header has no grid")
    if path.stat().st_size < size + 4 * half_steps * nz * ny * components:
        raise InputError(f"{path}: cut short; its header promises {2 * half_steps} time steps")

    summary = path.with_suffix(".sum")
    if not summary.is_file():
        raise InputError(f"{path}: a Bladed-style wind needs TurbSim's {summary.name} beside it")
    text = read_text(summary)

    def value(pattern: str, name: str) -> float:
        found = re.search(pattern, text, re.IGNORECASE | re.MULTILINE)
        if not found or (number := to_number(found.group(1))) is None:
            raise InputError(f"{summary}: no line gives {name}")
        return number

    centre = value(r"^\s*(\S+)\s+(?:hub height|zhub)", "the hub height")
    centre -= value(r"height offset\s*=\s*(\S+)", "the height offset") if "height offset" in text.lower() else 0
    mean = value(r"ubar\s*=\s*(\S+)", "UBar")
    if mean <= 0:
        raise InputError(f"{summary}: UBar is {mean:g}: expected a speed above 0")
    return BladedField(
        path=path,
        header_bytes=size,
        steps=2 * half_steps,
        time_step=dx / speed,
        lateral=np.linspace(-0.5, 0.5, ny) * (ny - 1) * dy,
        heights=centre + np.linspace(-0.5, 0.5, nz) * (nz - 1) * dz,
        mean=mean,
        intensities=tuple(
            sign * value(rf"TI\({name}\)\s*=\s*([^\s%]+)", f"TI({name})") / 100
            for name, sign in zip(
                "uvw"[:components], (1, -1 if "left-hand rule" in text.lower() else 1, 1), strict=False
            )
        ),
        periodic="periodic" in text.lower(),
        clockwise=bool(re.search(r"(?im)^\s*\.?[ty]\S*\s+clockwise", text)),
    )
