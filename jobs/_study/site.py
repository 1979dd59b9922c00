"""A site: how often each wind blows and from where, with its turbulence, shear and sea."""

import math
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from ...analysis._results.small_table import read_columns
from ...common._documents import Section
from ...common._text import resolve, to_number
from ...environment._wind.iec import Category

MAX_ROWS = 1000
WaveHeight = Annotated[float, Field(ge=0, le=30)]
WavePeriod = Annotated[float, Field(ge=2, le=30)]
_Wind = Annotated[float, Field(ge=0, le=100)]
_Share = Annotated[float, Field(ge=0, le=1e12)]
_ROUNDING = 0.01
_WHOLES = (1, 100, 1000, 8766)
"""What the shares of a year add up to: as fractions, in percent, per mille, and in hours."""
_WIND = ("wind", "speed", "ws", "v", "u", "vhub", "windspeed")
_SHARE = ("share", "frequency", "freq", "probability", "occurrence", "hours", "percent", "time", "count")
_COLUMNS = {
    "winds": (_WIND, _SHARE),
    "turbulence": (_WIND, ("turbulence", "ti", "intensity")),
    "shear": (_WIND, ("shear", "alpha", "exponent")),
    "rose": (("direction", "dir", "sector", "bearing", "wd"), _SHARE),
    "seas": (_WIND, ("hs", "height", "hm"), ("tp", "period")),
}
_POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
_COMPASS = {point: 360 * place / len(_POINTS) for place, point in enumerate(_POINTS)}


class Weibull(Section):
    mean: float = Field(default=8.5, ge=2, le=20)
    """The site's mean wind at the hub, in m/s."""
    shape: float = Field(default=2.0, ge=1, le=5)
    """The Weibull distribution's shape factor k, which is 2 for Rayleigh's."""
    scale: float | None = Field(default=None, ge=2.5, le=20, exclude=True)
    """The distribution's scale factor A, in m/s, which may be given in place of the mean."""

    @model_validator(mode="after")
    def _mean_of_the_scale(self) -> Self:
        if self.scale is None:
            return self
        mean = self.scale * math.gamma(1 + 1 / self.shape)
        if "mean" in self.model_fields_set and not math.isclose(mean, self.mean, rel_tol=_ROUNDING):
            raise ValueError(f"give mean or scale, not both: that scale has a mean of {mean:.3g} m/s")
        object.__setattr__(self, "mean", mean)  # it is frozen
        return self


class Site(Section):
    """A table is `{key: value, ...}`, or the name of a CSV file."""

    weibull: Weibull | None = None
    """The distribution of the wind at the hub, such as `{mean: 8.5, shape: 2}` or `{scale: 9.6}`."""
    winds: dict[_Wind, _Share] = Field(default_factory=dict, max_length=MAX_ROWS)
    """In place of `weibull`, a table of mean winds in m/s and how often each blows, in any unit."""
    turbulence: Category | float | dict[_Wind, float] | None = None
    """A category of IEC 61400-1, an intensity such as 0.14, or a table of winds and intensities."""
    shear: float | dict[_Wind, float] | None = None
    """The exponent of the wind's power law, or a table of winds and exponents."""
    rose: dict[Annotated[float, Field(ge=0, le=360)], _Share] = Field(default_factory=dict, max_length=360)
    """A table of the directions that the wind comes from, in degrees or as N, NNE and so on, and how often it does."""
    seas: dict[_Wind, tuple[WaveHeight, WavePeriod]] = Field(default_factory=dict, max_length=MAX_ROWS)
    """A table of winds, each with its significant wave height in m and its peak period in s."""

    @field_validator(*_COLUMNS, mode="before")
    @classmethod
    def _from_its_file(cls, given: Any, info: ValidationInfo) -> Any:
        key = str(info.field_name)
        words = _COMPASS if key == "rose" else {}
        if isinstance(given, dict):
            rows = [(words.get(str(name).upper(), name), as_fraction(value)) for name, value in given.items()]
        elif isinstance(given, str | Path) and Path(given).suffix[1:2].isalpha():
            path = resolve(str(given), (info.context or {}).get("folder", Path()))
            table = read_columns(path, _COLUMNS[key], words)
            rows = [(name, values if key == "seas" else values[0]) for name, *values in table]
        elif isinstance(given, str) and key not in ("turbulence", "shear"):
            raise ValueError("give a table, or the name of a CSV file with its suffix")
        else:
            return as_fraction(given)
        names = [360 if key == "rose" and name == 0 else name for name, _ in rows]
        if len(set(names)) < len(names):
            raise ValueError(f"its table has a {_COLUMNS[key][0][0]} twice")
        return dict(rows)

    @field_validator("turbulence", "shear")
    @classmethod
    def _is_plausible(cls, given: Any, info: ValidationInfo) -> Any:
        least, greatest = (0.001, 1) if info.field_name == "turbulence" else (-1, 1)
        for value in given.values() if isinstance(given, dict) else [given]:
            if isinstance(value, float) and not least <= value <= greatest:
                raise ValueError(f"{value:g} is outside {least:g} to {greatest:g}: give a fraction, such as 0.14")
        return None if given == {} else given

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if self.weibull and self.winds:
            raise ValueError("give weibull or winds, not both")
        if len(self.winds) == 1:
            raise ValueError("winds needs at least two rows, whose spacing gives the width of their bins")
        for key, table in (("winds", self.winds), ("rose", self.rose)):
            if table and not sum(table.values()):
                raise ValueError(f"the shares of {key} are all 0")
        return self

    def notices(self, winds: tuple[float, ...]) -> list[str]:
        """Of the tables, for cases at these winds."""
        found = []
        total = sum(self.winds.values())
        if self.winds and not any(math.isclose(total, whole, rel_tol=2 * _ROUNDING) for whole in _WHOLES):
            found.append(
                f"The shares of the site's winds add up to {total:.4g}, which is taken as the whole year. "
                "If calms or storms are missing from the table, add them."
            )
        for key, table in (("turbulence", self.turbulence), ("shear", self.shear)):
            if isinstance(table, dict) and not min(table) <= min(winds) <= max(winds) <= max(table):
                found.append(f"The site's {key} spans {min(table):g} to {max(table):g} m/s, and is held beyond that.")
        return found


def as_fraction(given: Any) -> Any:
    """A percentage such as `1%` as a number. Anything else stays."""
    percent = to_number(given.removesuffix("%").strip()) if isinstance(given, str) and "%" in given else None
    return given if percent is None else percent / 100


def at_wind(given: str | float | dict[float, float] | None, wind: float) -> float | None:
    """A number, or a table's value. A category has none."""
    if isinstance(given, dict):
        return float(np.interp(wind, *np.array(sorted(given.items())).T))
    return None if isinstance(given, str) else given
