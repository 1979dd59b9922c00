"""A table in a text file, as a spreadsheet or a logger saves it: a site's winds, years of records, a list of welds."""

# pandas has no types of its own, and those that pyright infers for it are wrong.
# pyright: reportArgumentType=false, reportAttributeAccessIssue=false

import codecs
import itertools
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import pandas

from ...common._errors import InputError
from ...common._text import starts_with_failed_cell
from .cells import DAY, day_numbers, decimal_marks, is_ambiguous, number, timestamp
from .header import split

MAX_SHEET_BYTES = 2**31
_TOP_BYTES, _TOP_LINES = 2**20, 1000
"""The part of a file that shows how it is written. The headings must be in it."""
_LONGEST_LINE = 20_000
_DELIMITERS = ("\t", ";", "|", ",")
_PLAIN_SIGNS = re.compile(r"[%°º]")
_FULL_WIDTH_SIGNS = {ord(sign) + 0xFEE0: sign for sign in "()[]%/"}
_TOTALS = ("total", "totals", "sum", "all", "mean", "average")
_VALUE = re.compile(r"[-+\N{MINUS SIGN}]?[.,]?\d[\d\s.,:/%°º'+\N{EN DASH}eETZ-]*")
_LARGE_WHOLE = re.compile(r"\d{2,3}")
_EPOCH_DAY = 719_163
"""The ordinal of 1 January 1970."""
_SERIAL_TIMES = ((2e4, 8e4, DAY, -25569 * DAY), (1e8, 4e9, 1.0, 0.0), (1e11 * 5, 4e12, 1e-3, 0.0))
"""A spreadsheet's days, and seconds and milliseconds since 1970: each one's range, and its scale and offset to s."""


def is_value(cell: str) -> bool:
    """A number, a range or a time."""
    return len(cell) < 50 and bool(_VALUE.fullmatch(cell) or timestamp(cell))


class Sheet:
    """Its headings are on the last line above the rows that `is_heading` accepts. A file may also have none.

    `units` has what stands between each heading and the rows.
    """

    def __init__(self, path: Path, is_heading: Callable[[list[str]], bool]) -> None:
        self.path, self.notices = path, list[str]()
        self._encoding, lines = _top(path)
        self._delimiter = _delimiter(lines)
        rows = [(line, cells) for line, text in enumerate(lines, 1) if (cells := self._cells(text))]
        self.headings, self.units, self._start = _headings(rows, is_heading)
        self.sample = [(line, cells) for line, cells in rows if line >= self._start and not _is_remark(cells[0])]
        """The first rows, each with its line."""
        if not self.sample:
            raise InputError(f"{path}: it has no row of numbers in its first {_TOP_LINES} lines")
        self.width = len(self.headings or self.sample[0][1])
        for line, cells in self.sample:
            if len(cells) > self.width and any(map(is_value, cells[self.width :])):
                raise InputError(f"{path}:{line}: {len(cells)} values for {self.width} columns")
        self._marks = decimal_marks(_PLAIN_SIGNS.sub("", cell) for _, cells in self.sample[:50] for cell in cells)

    def _cells(self, text: str) -> list[str]:
        cells = [cell.strip().strip('"') for cell in split(text[:_LONGEST_LINE], self._delimiter)]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def read(self, columns: Iterable[int], most_rows: float = math.inf) -> pandas.DataFrame:
        """These columns' cells as text, by line. Blank lines, comments, totals and repeated headings are left out."""
        widest = max(len(cells) for _, cells in self.sample)
        wanted = sorted({0, *columns})
        try:
            frame = pandas.read_csv(
                self.path,
                sep=self._delimiter or r"\s+",
                encoding=self._encoding,
                encoding_errors="replace",
                skiprows=self.sample[0][0] - 1,
                names=range(widest),
                usecols=[column for column in wanted if column < widest],
                index_col=False,
                dtype=object,
                na_filter=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                nrows=None if math.isinf(most_rows) else int(2 * most_rows + _TOP_LINES),
            )
        except (pandas.errors.ParserError, ValueError) as error:
            raise InputError(f"{self.path}: its rows cannot be read: {str(error).strip()[:200]}") from None
        frame.index += self.sample[0][0]
        for column in wanted:
            frame[column] = _tidy(frame[column]) if column in frame else ""
        is_left_out = _mapped(frame[0], lambda cell: _is_remark(cell) or cell.lower().rstrip(":") in _TOTALS)
        is_left_out |= (frame == "").all(axis=1)
        for column in wanted if self.headings else ():
            is_left_out |= (frame[column] == self.headings[column]) & bool(self.headings[column])
        if (~is_left_out).sum() > most_rows:
            raise InputError(f"{self.path}: it has more than the limit of {most_rows:,} rows for this kind of table")
        return frame.loc[~is_left_out.astype(bool)]

    def numbers(self, cells: pandas.Series, is_strict: bool = True) -> pandas.Series:
        """NaN for a blank. Text is refused, or else is NaN too. A percent sign divides by 100."""
        texts = cells.unique().tolist()
        decimal = self._decimal_mark(cells, texts)

        def parse(cell: str) -> float:
            try:  # most cells need nothing more
                value = float(cell if decimal == "." else cell.replace(".", "x").replace(",", "."))
            except ValueError:
                value = number(_PLAIN_SIGNS.sub("", cell), decimal)
            if value is None or math.isinf(value) or cell.startswith("#"):
                if is_strict:
                    raise self.error(cells == cell, f"{cell[:40]!r} is not a number")
                return math.nan
            return value / 100 if "%" in cell else value

        return _mapped(cells, parse).astype(float)

    def _decimal_mark(self, cells: pandas.Series, texts: list[str]) -> str:
        """That of a column. A cell such as 2.940 proves none, and may as well be a number of thousands."""
        plain = [_PLAIN_SIGNS.sub("", text) for text in texts[:_TOP_LINES]]
        own = decimal_marks(plain)
        marks = own or self._marks
        if len(own | self._marks) > 1:
            raise InputError(f"{self.path}: it has both decimal points and decimal commas: save it with one of them")
        has_wholes = any(map(_LARGE_WHOLE.fullmatch, plain))
        for text, cell in zip(texts, plain, strict=False):
            if is_ambiguous(cell) and not own:
                mark = "," if "," in cell else "."
                if (has_wholes and mark in (marks or mark)) or (mark == "," and not marks):
                    raise self.error(cells == text, f"in {cell}, the mark may be decimal or may part thousands")
        return next(iter(marks), ".")

    def times(self, cells: pandas.Series) -> pandas.Series:
        """In seconds since 1970, or NaN where a cell is no date."""
        texts = cells.unique().tolist()
        stamps = {text: stamp for text in texts if (stamp := timestamp(text[:50])) and stamp.date}
        if 2 * len(stamps) < len(texts):
            serial = self.numbers(cells, is_strict=False)
            for least, greatest, scale, offset in _SERIAL_TIMES:
                if least < serial.median() < greatest:
                    return (scale * serial + offset).where(serial.between(least, greatest)).round()
            raise self.error(cells == texts[0], f"{texts[0][:40]!r} is no date: write it as 2024-03-31 12:10")
        dates = list({stamp.date for stamp in stamps.values()})
        readings = {tuple(days) for days in day_numbers(dates)}
        if not readings:
            raise InputError(f"{self.path}: its dates have no one order of day, month and year: write 2024-03-31")
        shortest, *others = sorted(readings, key=lambda days: (np.ptp(days), -max(days)))
        if others and any(not re.match(r"\d{4}", date) for date in dates):
            self.notices.append("Its dates have several readings. The one that spans the least time is taken.")
        days = dict(zip(dates, shortest, strict=True))
        seconds = {text: DAY * (days[stamp.date] - _EPOCH_DAY) + stamp.seconds for text, stamp in stamps.items()}
        return _mapped(cells, lambda cell: seconds.get(cell, math.nan)).astype(float)

    def error(self, where: pandas.Series, fault: str) -> InputError:
        """At the first line at which `where` holds."""
        return InputError(f"{self.path}:{where.idxmax()}: {fault}")


def _mapped(cells: pandas.Series, function: Callable[[str], object]) -> pandas.Series:
    """The function is called once for each distinct cell."""
    codes, texts = pandas.factorize(cells, use_na_sentinel=False)
    return pandas.Series([function(text) for text in texts.tolist()]).iloc[codes].set_axis(cells.index)


def _tidy(cells: pandas.Series) -> pandas.Series:
    """As categories, since records repeat few values. A short row's missing cells are blank."""
    codes, texts = pandas.factorize(cells.fillna(""))
    merged, stripped = pandas.factorize(texts.str.strip())
    return pandas.Series(pandas.Categorical.from_codes(merged[codes], stripped), cells.index)


def _is_remark(cell: str) -> bool:
    """A name such as #3 is none."""
    return cell.startswith("#") and not cell[1:2].isdigit() and not starts_with_failed_cell(f"{cell},0")


def _top(path: Path) -> tuple[str, list[str]]:
    """The file's encoding, and its first lines."""
    try:
        if not path.is_file() and path.exists():
            raise InputError(f"{path}: it is no plain file")
        if path.stat().st_size > MAX_SHEET_BYTES:
            raise InputError(f"{path}: larger than the limit of {MAX_SHEET_BYTES / 2**30:g} GiB: keep fewer columns")
        with path.open("rb") as file:
            raw = file.read(_TOP_BYTES)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    encoding = "utf-16" if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(raw)
    except UnicodeDecodeError:
        encoding, text = "latin-1", raw.decode("latin-1")
    if "\0" in text:
        raise InputError(f"{path}: not a text file: unpack it, or save it as CSV")
    lines = re.split(r"\r\n?|\n", text.translate(_FULL_WIDTH_SIGNS), maxsplit=_TOP_LINES)
    return encoding, lines[:-1] if len(lines) > _TOP_LINES or len(raw) == _TOP_BYTES else lines


def _delimiter(lines: list[str]) -> str | None:
    """The first that most of the last lines have. None stands for spaces."""
    last = [line for line in lines if line.strip() and not line.startswith("#")][-50:]
    counts = Counter(mark for line in last for mark in _DELIMITERS if mark in re.sub(r'"[^"]*"', "", line))
    return next((mark for mark in _DELIMITERS if 2 * counts[mark] > len(last)), None)


def _headings(
    rows: list[tuple[int, list[str]]], is_heading: Callable[[list[str]], bool]
) -> tuple[list[str], list[str], int]:
    """The headings, their units, and the line on which the rows start."""

    def is_row(cells: list[str]) -> bool:
        return any(map(is_value, cells)) and not _is_remark(cells[0])

    found = None
    for place, (_, cells) in enumerate(rows):
        if is_heading([cells[0].lstrip("# "), *cells[1:]]):
            found = place
        elif found is not None and is_row(cells):
            break
    if found is None:  # any line of text above the numbers, so that a message can list its headings
        first = next((place for place, (_, cells) in enumerate(rows) if is_row(cells)), None)
        if not first or _is_remark(rows[first - 1][1][0]) or len(rows[first - 1][1]) < len(rows[first][1]):
            return [], [], _TOP_LINES + 1 if first is None else rows[first][0]
        found = first - 1
    headings = [rows[found][1][0].lstrip("# "), *rows[found][1][1:]]
    below = list(itertools.takewhile(lambda row: not is_row(row[1]), rows[found + 1 :]))
    notes = [cells + [""] * len(headings) for _, cells in below if not _is_remark(cells[0])]
    units = [notes[0][column] if notes else "" for column in range(len(headings))]
    return headings, units, rows[found + len(below)][0] + 1
