"""A site: how often each wind blows and from where, with its turbulence, shear and sea."""

import math
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PrivateAttr, ValidationInfo, field_validator, model_validator
from pydantic.functional_validators import ModelWrapValidatorHandler

from ...common._documents import Section
from ...common._errors import InputError
from ...common._text import resolve, to_number
from ...controller._settings.units import FilePath
from ...environment._wind.iec import REFERENCE_INTENSITY, Category
from .._site.columns import Quantity
from .._site.reading import Source, read_site
from .._site.tables import COMPASS, KEYS, check_rose, direction_of

MAX_ROWS = 1000
WaveHeight = Annotated[float, Field(ge=0, le=30)]
WavePeriod = Annotated[float, Field(ge=2, le=30)]
_Wind = Annotated[float, Field(ge=0, le=100)]
_Share = Annotated[float, Field(ge=0, le=1e12)]
_Direction = Annotated[float, Field(ge=0, le=360)]
_ROUNDING = 0.01
_WHOLES = (1, 100, 1000, 8766)
"""What the shares of a year add up to: as fractions, in percent, per mille, and in hours."""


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


class Neighbour(Section):
    distance: float = Field(gt=0, le=1e5)
    """In m."""
    bearing: _Direction
    """The compass direction in which it stands, in degrees."""

    @field_validator("bearing", mode="before")
    @classmethod
    def _from_the_compass(cls, given: Any) -> Any:
        return COMPASS.get(str(given).upper(), given)


class Site(Section):
    """A table is `{key: value, ...}`, or the name of a file."""

    records: FilePath | None = None
    """A file of ten-minute records, a WAsP `.tab` file or a table of bins. The keys below replace what it gives."""
    columns: dict[Quantity, str | None] = Field(default_factory=dict)
    """The headings of columns that are not found by themselves, such as `{wind: WS_2}`."""
    turbine: str | None = Field(default=None, min_length=1, max_length=80, coerce_numbers_to_str=True)
    """The turbine whose records count, if the file has several. Without it, all count alike."""
    height: float | None = Field(default=None, ge=1, le=1000)
    """The height at which the wind of `records` was measured, in m. Without it, the file's own, or else the hub's."""
    weibull: Weibull | None = None
    """The distribution of the wind at the hub, such as `{mean: 8.5, shape: 2}` or `{scale: 9.6}`."""
    winds: dict[_Wind, _Share] = Field(default_factory=dict, max_length=MAX_ROWS)
    """In place of `weibull`, a table of mean winds in m/s and how often each blows, in any unit."""
    turbulence: Category | float | dict[_Wind, float] | None = None
    """A category of IEC 61400-1, an intensity such as 0.14, or a table of winds and intensities. An intensity is the
    90% quantile, as a category's is, and is simulated as it stands."""
    turbulence_statistic: Literal["p90", "mean"] = "p90"
    """With `mean`, the intensities are means, and are raised to the 90% quantile. A heading that says mean sets it."""
    shear: float | dict[_Wind, float] | None = None
    """The exponent of the wind's power law, or a table of winds and exponents."""
    rose: dict[_Direction, _Share] = Field(default_factory=dict, max_length=360)
    """A table of the directions that the wind comes from, in degrees or as N, NNE and so on, and how often it does."""
    seas: dict[_Wind, tuple[WaveHeight, WavePeriod]] = Field(default_factory=dict, max_length=MAX_ROWS)
    """A table of winds, each with its significant wave height in m and its peak period in s."""
    neighbours: tuple[Neighbour, ...] = Field(default=(), max_length=MAX_ROWS)
    """The turbines whose wakes reach this one, such as `[{distance: 630, bearing: 270}]`, in m and in degrees."""
    _notices: tuple[str, ...] = PrivateAttr(default=())

    @model_validator(mode="wrap")
    @classmethod
    def _from_its_files(cls, given: Any, validate: ModelWrapValidatorHandler[Self], info: ValidationInfo) -> Self:
        """The site then holds the tables themselves. Only `records` must wait for the hub's height."""
        files = {key: given[key] for key in KEYS if _is_a_file(given.get(key))} if isinstance(given, dict) else {}
        if not files:
            return validate(given)
        keys, notices = {key: value for key, value in given.items() if key not in files}, []
        source = validate({key: keys[key] for key in ("columns", "turbine") if key in keys}).source()
        for key, name in files.items():
            path = resolve(str(name), (info.context or {}).get("folder", Path()))
            climate = read_site(source._replace(path=path, key=key)).climate
            notices += [f"{path.name}: {notice}" for notice in climate.notices]
            if key == "winds" and (climate.roses or climate.records) and not keys.get("records"):
                keys["records"] = name  # it says more than the winds
                continue
            turbulence = climate.effective_turbulence or climate.turbulence_p90 or climate.turbulence
            tables = {"turbulence": turbulence, "shear": climate.shears or climate.shear}
            if (table := tables[key] if key in tables else getattr(climate, key)) in (None, {}):
                raise InputError(f"{path}: it gives no {key}")
            keys[key] = table
            if key == "turbulence" and table is climate.turbulence:
                keys.setdefault("turbulence_statistic", "mean")
        return validate(keys).noting(notices)

    @field_validator(*KEYS, mode="before")
    @classmethod
    def _as_a_table(cls, given: Any, info: ValidationInfo) -> Any:
        key = str(info.field_name)
        if isinstance(given, str) and key not in ("turbulence", "shear"):
            raise ValueError("give a table, or the name of a CSV file with its suffix")
        is_word = isinstance(given, str) and to_number(given.strip().removesuffix("%").strip()) is None
        if is_word and (key == "shear" or given.strip().upper() not in REFERENCE_INTENSITY):
            raise ValueError(f"{given[:40]!r} is no {'number' if key == 'shear' else 'category or number'}, nor a file")
        if not isinstance(given, dict):
            return as_fraction(given)
        names = [_direction(name) if key == "rose" else name for name in given]
        if len({360 if key == "rose" and name == 0 else name for name in names}) < len(names):
            raise ValueError(f"its table has a {KEYS[key][0]} twice")
        return dict(zip(names, map(as_fraction, given.values()), strict=True))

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
        if self.records and (self.weibull or self.winds):
            raise ValueError("records give the winds, so give no weibull or winds beside them")
        if self.height and not self.records:
            raise ValueError("height is that of `records`. The other keys hold at the hub")
        if self.neighbours and not (self.rose or self.records):
            raise ValueError("neighbours need a rose, which says how often their wakes come this way")
        check_rose(self.rose)
        return self

    @property
    def has_winds(self) -> bool:
        return bool(self.weibull or self.winds or self.records)

    @property
    def of_its_files(self) -> tuple[str, ...]:
        """The notices."""
        return self._notices

    def source(self) -> Source:
        shear = self.shear if isinstance(self.shear, float) else None
        path, named = self.records or Path(), tuple(self.columns.items())
        return Source(path, named=named, turbine=self.turbine, height=self.height, shear=shear)

    def noting(self, notices: list[str]) -> Self:
        """A copy that will give these notices too."""
        noted = self.model_copy()
        noted._notices = tuple(dict.fromkeys([*self._notices, *notices]))  # noqa: SLF001
        return noted

    def notices(self, winds: tuple[float, ...]) -> list[str]:
        """Of the tables, for cases at these winds."""
        found = list(self._notices)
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


def _is_a_file(given: Any) -> bool:
    return isinstance(given, str | Path) and Path(given).suffix[1:2].isalpha()


def _direction(name: Any) -> Any:
    degrees = direction_of(name[:40]) if isinstance(name, str) else None
    return name if degrees is None else degrees


def as_fraction(given: Any) -> Any:
    """A percentage such as `1%` as a number. Anything else stays."""
    percent = to_number(given.removesuffix("%").strip()) if isinstance(given, str) and "%" in given else None
    return given if percent is None else percent / 100


def at_wind(given: str | float | dict[float, float] | None, wind: float) -> float | None:
    """A number, or a table's value. A category has none."""
    if isinstance(given, dict):
        return float(np.interp(wind, *np.array(sorted(given.items())).T))
    return None if isinstance(given, str) else given
