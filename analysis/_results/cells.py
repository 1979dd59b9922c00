"""Numbers and times in a text table, as Fortran, spreadsheets and loggers write them."""

import contextlib
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

DAY = 86400.0
_HOUR = 3600.0
_MISSING = {"", "-", "--", "na", "n/a", "#n/a", "#nv", "nat", "null", "none"}
_GROUPING = re.compile(r"(?<=\d)[\s'\u2019](?=\d{3})")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
"""Such as 1,234, whose mark may be decimal or may part thousands."""
_GROUPED = {
    decimal: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{decimal}\d*)?") for decimal, group in (".,", ",.")
}
_DATE = r"\d{1,4}[-./ ](?:\d\d?|[a-z]{3,9})[-./ ]\d{1,4}|[a-z]{3,9} \d\d?,? \d{4}"
_CLOCK = r"(\d{1,3}):(\d\d)(?::(\d\d))?([.,]\d+)? ?([ap]m)? ?(?:z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?"
_TIMESTAMP = re.compile(rf"({_DATE})?(?:(?:^|[t_]|,? +){_CLOCK})?", re.IGNORECASE)
_DATE_FORMS = [
    form.replace("%Y", year).replace("%m", month)
    for form in ("%Y %m %d", "%d %m %Y", "%m %d %Y")
    for year in ("%Y", "%y")
    for month in ("%m", "%b", "%B")
]


def number(cell: str, decimal: str | None = ".") -> float | None:
    """NaN for a missing value, and None for text. `decimal` is the file's mark, which settles a case such as 1,234."""
    cell = _GROUPING.sub("", unicodedata.normalize("NFKC", cell).strip().replace("\N{MINUS SIGN}", "-"))
    if cell.lower() in _MISSING:
        return math.nan
    if _AMBIGUOUS.fullmatch(cell):
        if decimal is None:
            return None
    else:
        decimal = _own_decimal_mark(cell) or "."
    if _GROUPED[decimal].fullmatch(cell):
        cell = cell.replace("," if decimal == "." else ".", "")
    try:  # Fortran has D for E, and drops the E of a three-digit exponent. 090-180 is no such number.
        return float(re.sub(r"[dD]|(\.\d+)(?=[+-]\d{3}$)", r"\1e", cell.replace(decimal, ".")))
    except ValueError:
        return None


def _own_decimal_mark(cell: str) -> str | None:
    """The last mark, unless it comes more than once."""
    marks = re.findall("[.,]", cell)
    if not marks or _AMBIGUOUS.fullmatch(cell):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else ",."[marks[-1] == ","]


def is_number(cell: str) -> bool:
    value = number(cell)
    return value is not None and math.isfinite(value)


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Those that the cells prove."""
    marks = set[str]()
    for cell in cells:
        mark = _own_decimal_mark(_GROUPING.sub("", cell.strip()))
        if mark and mark not in marks and is_number(cell):
            marks.add(mark)
    return marks


def is_ambiguous(cell: str) -> bool:
    return bool(_AMBIGUOUS.fullmatch(cell.strip()))


class Timestamp(NamedTuple):
    date: str
    """As written, since only all of a file's dates can tell the day from the month. Empty for a time of day."""
    seconds: float
    period: float
    """After which the clock starts again."""


def timestamp(cell: str) -> Timestamp | None:
    """A date, a time of day, or both."""
    match = _TIMESTAMP.fullmatch(cell.strip())
    if not match or not match[0]:
        return None
    date, hours, minutes, seconds, fraction, half, sign, zone_hours, zone_minutes = match.groups("")
    period = DAY
    if fraction and not seconds:  # a spreadsheet shows a time with a fraction as mm:ss.0
        hours, minutes, seconds, period = "", hours, minutes, _HOUR
    hour = int(hours or 0) % 12 + 12 * (half.lower() == "pm") if half else int(hours or 0)
    zone = int(f"{sign}1") * (60 * int(zone_hours or 0) + int(zone_minutes or 0))
    whole = 60 * (60 * hour + int(minutes or 0) - zone) + int(seconds or 0)
    return Timestamp(date, whole + float("0" + fraction.replace(",", ".")), period)


def day_numbers(dates: Sequence[str]) -> Iterator[list[int]]:
    """The dates as days, in each order of day, month and year that fits them all."""
    for form in _DATE_FORMS:
        with contextlib.suppress(ValueError):
            yield [datetime.strptime(re.sub(r"[-./, ]+", " ", date), form).toordinal() for date in dates]
