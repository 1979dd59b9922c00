"""What each column of a site's file holds, from all the words of its heading."""

# pandas has no types of its own, and those that pyright infers for it are wrong.
# pyright: reportArgumentType=false

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, get_args

import pandas

from ...analysis._results.sheet import Sheet
from ...analysis._results.units import conversion, plain_unit
from ...common._errors import InputError

Quantity = Literal[
    "time", "turbine", "wind", "deviation", "turbulence", "direction", "power", "temperature",
    "share", "shear", "hs", "tp",
]  # fmt: skip
Named = Mapping[Quantity, str | None]
"""The user's own choice of headings. None says that the file has no such column."""


class _Words(NamedTuple):
    nouns: str
    """A heading needs one of these, or else one of `weak`."""
    weak: str = ""
    """These count only in a heading of which every word is known."""
    more: str = ""
    """Further words that it may have."""
    unit: str | None = None
    """That to which it is converted. Without one, any will do."""


_SPEED = "speed windspeed spd ws wspd vhub uhub anem anemometer velocity"
_WORDS: dict[Quantity, _Words] = {
    "time": _Words("timestamp datetime date zeitstempel", "time t zeit", "stamp utc local start end tm"),
    "turbine": _Words("", "turbine wtg wec wt asset unit", "name id number no code"),
    "wind": _Words(_SPEED, "wind v u", "horizontal", "m/s"),
    "deviation": _Words("std sd stdev stddev deviation sigma dev", "", f"standard st v u {_SPEED}", "m/s"),
    "turbulence": _Words("turbulence ti intensity", "", "ambient effective", "-"),
    "direction": _Words("direction dir wd wdir winddirection bearing", "sector wa vane", "absolute true", "deg"),
    "power": _Words("power activepower", "p", "active output electrical grid"),
    "temperature": _Words("", "temperature temp t ot", "air ambient outdoor outside deg c degc celsius celcius"),
    "share": _Words(
        "share frequency freq probability occurrence hours percent count",
        "time f prob",
        f"direction relative year {_SPEED}",
    ),
    "shear": _Words("shear alpha exponent", "", "power law", "-"),
    "hs": _Words("hs hm significant", "height", "wave", "m"),
    "tp": _Words("tp peak", "period", "wave spectral period", "s"),
}
_FILLERS = (
    "wind mean avg average ave hub height at of the per in and a b n e s w ne se sw nw m bin centre center mid ch"
)
_BARRED = {
    *("rotor", "generator", "gen", "shaft", "rpm", "gust", "vertical", "vert", "beaufort", "bft", "current"),
    *("reactive", "apparent", "potential", "available", "possible", "rated", "setpoint", "factor", "density"),
    *("yaw", "error", "towards", "cumulative", "cum", "exceedance", "zero", "crossing", "tz", "te", "tm"),
    *("relative", "wave", "index", "number", "id", "no", "flag", "status", "max", "maximum", "min", "minimum"),
}
"""A heading with one of these is of something else, unless its quantity lists the word."""
_EDGES = {"low": {"from", "lower", "low", "min", "start"}, "high": {"to", "upper", "high", "max", "end"}}
_QUANTILE = re.compile(r"(?i)(?:(?<![a-z])[pq]|(?<=ti)) ?90(?!\d| ?m)|90 ?(%|th)|representative|characteristic")
_HEIGHT = re.compile(r"(?<![\d.])(\d{1,3}(?:\.\d+)?) ?m(?![a-z/]| s\b)")
_BARE_HEIGHT = re.compile(r"(?i)(?:speed|spd|ws|wd|dir|direction|std|sd|ti)[ _@]?([1-9]\d{1,2})(?![\d%])")
_AVERAGING = re.compile(r"(?i)(10|ten)[ _-]?min(ute)?s?")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_PURE_NUMBERS = {"": 1.0, "1": 1.0, "fraction": 1.0, "%": 0.01, "percent": 0.01, "pct": 0.01}
_LONGEST_HEADING = 120


@dataclass(frozen=True)
class Column:
    place: int
    heading: str
    quantity: Quantity
    doubt: int = 0
    """0 if every word is known, 1 if some are not, and 2 for a weak noun."""
    height: float | None = None
    factor: float = 1.0
    strange_unit: str = ""
    edge: str = ""
    """`low` or `high`, for the edge of a bin."""
    statistic: str = ""
    """`mean` or `p90`, if the heading says so."""
    sensor: frozenset[str] = frozenset()
    """The words that tell it from another sensor at its height."""


def readings(place: int, heading: str, unit: str = "") -> list[Column]:
    """Each quantity that a heading could be of."""
    found = (_read(place, heading, unit, quantity) for quantity in get_args(Quantity))
    return [column for column in found if column.doubt >= 0] if len(heading) <= _LONGEST_HEADING else []


def _read(place: int, heading: str, unit: str, quantity: Quantity) -> Column:
    """Its `doubt` is negative if the heading is not of this quantity."""
    own = _WORDS[quantity]
    text = _AVERAGING.sub(" ", f"{heading} ({unit.strip('()[]')})" if unit else heading)
    is_quantile, text = bool(_QUANTILE.search(text)), _QUANTILE.sub(" ", text)
    height = _HEIGHT.search(text) or _BARE_HEIGHT.search(text)
    text = _HEIGHT.sub(" ", text)
    factor = None
    for part in (*_BRACKETS.findall(text), *re.split(r"[_ ,()\[\]]+", text)[1:]):
        if factor is None and part.strip() and (factor := _factor(part, own.unit)) is not None:
            text = " ".join(text.rsplit(part, 1))
    nouns, weak = set(own.nouns.split()), set(own.weak.split())
    known = nouns | weak | set(own.more.split()) | set(_FILLERS.split())
    edge = next((name for name, words in _EDGES.items() if words & _words(text)), "")
    known |= _EDGES[edge] if edge and quantity in ("wind", "direction") else set()
    strange = [part for part in _BRACKETS.findall(text) if _words(part) - known] if own.unit else []
    words = _words(_BRACKETS.sub(" ", text) if strange or not own.unit else text)
    if quantity in ("power", "temperature"):
        words -= {"k", "kw", "mw"}
    others = {noun for each in _WORDS.values() for noun in each.nouns.split()}
    doubt = -1
    if words & nouns and not (words - known) & (others | _BARRED):
        doubt = 1 if words - known else 0
    elif words & weak and words <= known and not (quantity in ("power", "time") and height):
        doubt = 2
    statistic = "p90" if is_quantile else "mean" if words & {"mean", "avg", "average"} else ""
    return Column(
        place,
        heading,
        quantity,
        doubt,
        height=float(height[1]) if height else None,
        factor=factor or 1.0,
        strange_unit="".join(strange[:1]),
        edge=edge if quantity in ("wind", "direction") else "",
        statistic=statistic,
        sensor=frozenset(word for word in words if word in _FILLERS.split() and len(word) <= 2),
    )


def _words(text: str) -> set[str]:
    return {word.lower() for word in _WORD.findall(text)}


def _factor(text: str, unit: str | None) -> float | None:
    if unit in ("-", None):
        return _PURE_NUMBERS.get(plain_unit(text))
    return conversion(text, unit)


class Columns:
    """Finds a sheet's columns. It keeps the headings that were used, so that a report can name them."""

    def __init__(self, sheet: Sheet, named: Named, turbine: str | None = None) -> None:
        self.sheet, self._named, self._turbine = sheet, named, turbine
        self.used: dict[str, list[str]] = {}
        self._all: list[Column] = []
        for place, (heading, unit) in enumerate(zip(sheet.headings, sheet.units, strict=True)):
            before = [column for column in self._all if column.place == place - 1 and column.edge == "low"]
            if before and _words(_BRACKETS.sub("", heading)) <= _EDGES["high"]:  # as in `Wind speed from,to`
                own = _read(place, heading, unit, before[0].quantity)
                units = before[0] if own.factor == 1 and not own.strange_unit else own
                self._all.append(replace(units, place=place, heading=heading, edge="high", doubt=before[0].doubt))
            else:
                self._all += readings(place, heading, unit)
        for quantity, heading in named.items():
            self._all = [own for own in self._all if own.quantity != quantity and own.heading != heading]
        self._all += [self._by_name(quantity, heading) for quantity, heading in named.items() if heading is not None]

    def _by_name(self, quantity: Quantity, heading: str) -> Column:
        places = [place for place, own in enumerate(self.sheet.headings) if own.lower() == heading.strip().lower()]
        if len(places) != 1:
            raise InputError(f"{self.sheet.path}: {len(places)} columns are headed {heading[:40]!r}. {self._listed()}")
        column = _read(places[0], self.sheet.headings[places[0]], self.sheet.units[places[0]], quantity)
        return replace(column, doubt=0, edge="")

    def all_of(self, quantity: Quantity) -> list[Column]:
        return [column for column in self._all if column.quantity == quantity]

    def candidates(self, quantity: Quantity, edge: str = "") -> list[Column]:
        """The least doubtful. Where each turbine has its own columns, those of the chosen one."""
        found = [column for column in self.all_of(quantity) if column.edge == edge]
        if self._turbine:
            name = re.compile(rf"(?i)(?<![a-z\d]){re.escape(self._turbine)}(?!\d)")
            found = [column for column in found if name.search(column.heading)] or found
        return [column for column in found if column.doubt == min(each.doubt for each in found)]

    def one(self, quantity: Quantity, found: list[Column] | None = None) -> Column | None:
        found = self.candidates(quantity) if found is None else found
        if len(found) > 1:
            choices = ", ".join(column.heading for column in found[:8])
            raise InputError(f"{self.sheet.path}: several columns could be the {quantity}: {choices}. {_ask(quantity)}")
        return found[0] if found else None

    def missing(self, quantity: Quantity) -> InputError:
        hint = " It is the peak period, and no other." if quantity == "tp" else ""
        return InputError(f"{self.sheet.path}: no column is the {quantity}.{hint} {self._listed()} {_ask(quantity)}")

    def take(self, column: Column) -> None:
        """Notes that it is used."""
        if column.strange_unit:
            unit = _WORDS[column.quantity].unit
            raise InputError(
                f"{self.sheet.path}: the unit {column.strange_unit[:30]!r} of {column.heading} is not known: "
                f"give the {column.quantity} {'as a fraction or in %' if unit == '-' else f'in {unit}'}"
            )
        if column.doubt == 1:
            self.sheet.notices.append(f"The column {column.heading} is taken as the {column.quantity}.")
        self.used.setdefault(column.quantity, []).append(column.heading)

    def numbers(self, frame: pandas.DataFrame, column: Column, is_strict: bool = True) -> pandas.Series:
        """In the quantity's own unit."""
        self.take(column)
        cells = frame[column.place]
        values = self.sheet.numbers(cells, is_strict)
        is_percent = column.factor == _PURE_NUMBERS["%"] and _WORDS[column.quantity].unit in ("-", None)
        return (values * column.factor).mask(cells.str.contains("%"), values) if is_percent else values * column.factor

    def _listed(self) -> str:
        headings = ", ".join(heading[:40] for heading in self.sheet.headings[:20])
        return f"It has {headings}." if headings else "It has no headings."


def _ask(quantity: Quantity) -> str:
    return f"Name the right one, with `columns: {{{quantity}: HEADING}}` in `site`, or with --column {quantity}=HEADING"
