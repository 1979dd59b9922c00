"""A life's sections, as its file gives them or as a list in a CSV file."""

# pandas has no types of its own, and those that pyright infers for it are wrong.
# pyright: reportArgumentType=false

import re
from pathlib import Path
from typing import Any, Self

from pandas import DataFrame
from pydantic import Field, field_validator, model_validator

from ...analysis._damage.cracks import Crack
from ...analysis._damage.curves import Environment, OwnCurve, check_tube, find_curve
from ...analysis._results.sheet import Sheet, is_value
from ...analysis._results.units import conversion, name_and_unit, plain_unit
from ...common._documents import Section, validate
from ...common._errors import InputError, suggestion
from .._site.tables import COMPASS

MAX_SECTIONS = 10_000


class HasCurves(Section):
    @field_validator("curve", "tower_curve", mode="before", check_fields=False)
    @classmethod
    def _is_a_curve(cls, given: Any) -> Any:
        """YAML reads a detail category as a number."""
        if isinstance(given, dict | OwnCurve):
            return OwnCurve.model_validate(given)
        find_curve(str(given))
        return str(given)


class TowerSection(HasCurves):
    """A cross-section of the tower or the pile, with its weld."""

    name: str | None = Field(default=None, min_length=1, max_length=80, coerce_numbers_to_str=True)
    """What the report calls it. Without a name, its height."""
    metres: float = Field(ge=-1e3, le=1e3)
    """Its height above the ground, or offshore above the still water, in m."""
    diameter: float | None = Field(default=None, ge=0.1, le=50)
    """Its outer diameter, in m. Without it, the deck's."""
    thickness: float | None = Field(default=None, gt=0)
    """Its wall as built, in m. Without it, the wall that has the deck's stiffness."""
    curve: OwnCurve | str = "D"
    """Its S-N curve: a class of DNV-RP-C203 from B1 to W3, a detail category of Eurocode 3 such as 71, or your own."""
    environment: Environment = "air"
    """Which of a class's curves holds: in `air`, `protected` by cathodes in seawater, or freely `corroding`."""
    stress_concentration: float = Field(default=1.0, ge=0.5, le=20)
    """A factor on its stress."""
    wall_lost: float = Field(default=0.0, ge=0)
    """The wall that is lost so far, in m."""
    loss_per_year: float = Field(default=0.0, ge=0, le=0.005)
    """The wall that is lost in each year from now on, in m."""
    sound_years: float = Field(default=0.0, ge=0)
    """For this many of its first years in service it lost no wall, and had the curve in air."""
    design_fatigue_factor: float = Field(default=1.0, ge=1, le=100)
    """A factor on its damage, past and future."""
    direction: float | None = Field(default=None, ge=0, le=360)
    """The compass bearing of the damaged spot from the tower's axis, in degrees. Without it, the worst spot."""
    crack: Crack | None = None
    """A crack that was found there, with the keys below. Its growth then takes the place of the S-N curve."""

    @field_validator("direction", mode="before")
    @classmethod
    def _from_the_compass(cls, given: Any) -> Any:
        return COMPASS.get(str(given).upper(), given)

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        find_curve(self.curve, "air" if self.crack else self.environment)
        if self.thickness:
            check_tube(self.diameter or 1.0, self.thickness)
        return self

    @property
    def label(self) -> str:
        return f"{self.name} at {self.metres:g} m" if self.name else f"the section at {self.metres:g} m"


_CRACK = "crack_"
_COLUMNS = [
    *(key for key in TowerSection.model_fields if key != "crack"),
    *(_CRACK + key for key in Crack.model_fields),
]
_OTHER_HEADINGS = {
    "name": "weld id weld_id section label",
    "metres": "meters height elevation level z",
    "diameter": "outer_diameter od",
    "thickness": "wall wall_thickness",
    "curve": "class sn_curve s_n_curve detail detail_category category",
    "stress_concentration": "scf stress_concentration_factor",
    "design_fatigue_factor": "dff",
    "direction": "bearing",
    "crack_depth": "crack",
}
_KEYS = {key: key for key in _COLUMNS} | {word: key for key, own in _OTHER_HEADINGS.items() for word in own.split()}
_TEXTS = ("name", "curve", "environment")
_LENGTHS = ("metres", "diameter", "thickness", "wall_lost", "loss_per_year")
_LENGTHS += tuple(_CRACK + key for key in ("depth", "length", "weld_width", "final_depth"))
_UNITS = dict.fromkeys(_LENGTHS, "m") | {"direction": "deg"}
_NO_UNIT = ("", "years", "year", "a", "mpa√m", "mpam^0.5")
_MUST_BE_KNOWN = re.compile(r"crack|flaw|defect|depth|loss|lost|corros")
"""To pass over a column with such a word in its heading could lengthen a life."""


def read_sections(path: Path) -> tuple[list[TowerSection], list[str]]:
    """With the notices. The headings are a section's keys, and a blank cell leaves its key out."""
    sheet = Sheet(path, lambda cells: not any(map(is_value, cells)) and "metres" in map(_key, cells))
    keys = [_key(heading) for heading in sheet.headings]
    if "metres" not in keys:
        raise InputError(f"{path}: no column is headed `metres`. The headings may be {', '.join(_COLUMNS)}")
    if twice := [key for key in keys if key and keys.count(key) > 1]:
        raise InputError(f"{path}: several columns could be the {twice[0]}: keep one")
    others = [heading for heading, key in zip(sheet.headings, keys, strict=True) if heading and not key]
    for heading in others:
        if _MUST_BE_KNOWN.search(heading.lower()):
            raise InputError(f"{path}: the column {heading[:40]!r} is not known. {suggestion(heading, _COLUMNS)}")
    frame = sheet.read([place for place, key in enumerate(keys) if key], MAX_SECTIONS)
    columns = {key: _values(sheet, place, key, frame) for place, key in enumerate(keys) if key}
    sections = []
    for line in frame.index:
        given = {key: own[line] for key, own in columns.items() if line in own}
        crack = {key.removeprefix(_CRACK): given.pop(key) for key in list(given) if key.startswith(_CRACK)}
        is_cracked = crack.get("depth") or crack.get("length")
        try:
            sections.append(validate(given | ({"crack": crack} if is_cracked else {}), TowerSection))
        except InputError as error:
            raise InputError(f"{path}:{line}: {str(error).splitlines()[0].removeprefix('settings: ')}") from None
    unused = [f"These columns of {path.name} are not used: {', '.join(others)}."] if others else []
    return sections, [*sheet.notices, *unused]


def _parts(heading: str) -> tuple[str, str]:
    """Its name in lower case with underscores, and its unit."""
    name, unit = name_and_unit(heading)
    name = re.sub(r"[\W_]+", "_", name.lower()).strip("_")
    if not unit and (suffix := re.fullmatch(r"(.+)_(m|mm|cm|ft|deg)", name)):
        return suffix[1], suffix[2]
    return name, unit


def _key(heading: str) -> str | None:
    return _KEYS.get(_parts(heading)[0])


def _values(sheet: Sheet, place: int, key: str, frame: DataFrame) -> dict[int, Any]:
    """By line, in the key's own unit, and without the blanks."""
    cells = frame[place].astype(str)
    if key in _TEXTS:
        return cells.loc[cells != ""].to_dict()
    unit = _parts(sheet.headings[place])[1] or sheet.units[place].strip("()[]")
    unit = re.sub(r"(?i) ?(/|per) ?(year|yr|y|a)$", "", unit) if key == "loss_per_year" else unit
    factor = 1.0 if plain_unit(unit) in _NO_UNIT else conversion(unit, _UNITS.get(key, ""))
    if factor is None:
        raise InputError(f"{sheet.path}: the unit {unit[:30]!r} does not suit the column {key}")
    points = cells.str.upper().map(COMPASS if key == "direction" else {}).astype(float)
    return (factor * sheet.numbers(cells.where(points.isna(), ""))).fillna(points).round(12).dropna().to_dict()
