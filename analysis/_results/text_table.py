"""Reads a text table's rows: the output of OpenFAST, its modules or ROSCO, or a CSV file."""

import array
import contextlib
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common._errors import ResultError
from ...common._text import starts_with_failed_cell
from .cells import DAY, day_numbers, decimal_marks, is_ambiguous, is_number, number, timestamp
from .header import COMMENT_MARKS, NumberedLine, TableHeader, fitted, read_header, split
from .units import conversion

MOST_MISSING = 0.05
"""The share of a CSV channel's values that may be missing, and bridged."""
_SAMPLE_LINES = 100
"""From which the way that a file writes its numbers is learnt."""
_MAX_FOOTER_ROWS = 20
_NO_DATA_VALUES = (-99999, -9999, -9999.9, -7999, -6999, -999, -999.9, 9999, 99999)
"""What loggers write for no value."""
_EPOCH_SECONDS = 1e8
"""A later time counts from 1970, and not from the record's start."""


class Columns(NamedTuple):
    names: list[str]
    units: list[str]
    data: NDArray[np.float64]
    lines: NDArray[np.int64] | None
    notices: list[str]


def read_table(path: Path, lines: Iterator[NumberedLine]) -> Columns:
    header, first = read_header(path, lines)
    sample = [*first, *itertools.islice(lines, _SAMPLE_LINES)]
    rows = _Rows(path, header, sample)
    for (place, line), (following, _) in itertools.pairwise(itertools.chain(sample, lines, [(0, "")])):
        rows.add(place, line, is_last=not following)
    return rows.columns()


class _Rows:
    """Gathers the numbers, line by line, in little more memory than they take."""

    def __init__(self, path: Path, header: TableHeader, sample: Sequence[NumberedLine]) -> None:
        self._path = path
        self._header = header
        self._values = array.array("d")
        self._places = array.array("q")
        self._dates: dict[str, int] = {}
        self._date_of_row = array.array("q")
        self._period = DAY
        self._text_columns = set[int]()
        self._untimed: list[int] = []
        """The lines since the last row that have numbers but no time."""
        self._notices: list[str] = []

        rows = [(place, line) for place, line in sample if self._has_time(self._cells(line))]
        self._is_clock = timestamp(self._cells(rows[0][1])[header.time]) is not None
        self._decimal = self._decimal_mark(rows)
        tails = {_decimals(self._cells(line)[-1]) for _, line in rows if line.endswith("\n")}
        self._last_decimals = tails.pop() if len(tails) == 1 else 0

    def _cells(self, line: str) -> list[str]:
        return fitted(split(line, self._header.delimiter), len(self._header.names))

    def _has_time(self, cells: Sequence[str]) -> bool:
        return any(is_number(cell) or timestamp(cell) for cell in cells[self._header.time :][:1])

    def _decimal_mark(self, rows: Sequence[NumberedLine]) -> str | None:
        """None where the rows do not tell. A lone point is then decimal, as is a comma between semicolons."""
        marks = decimal_marks(cell for _, line in rows for cell in self._cells(line))
        if len(marks) == 1:
            return marks.pop()
        unclear = [(place, cell.strip()) for place, line in rows for cell in self._cells(line) if is_ambiguous(cell)]
        used = {mark for _, cell in unclear for mark in ".," if mark in cell}
        if used == {","} and self._header.delimiter == ";" and not marks:
            return ","
        for place, cell in unclear if marks or "," in used else ():
            raise ResultError(
                f"{self._path}:{place}: in {cell}, the mark may be decimal or may part thousands. Save the file with "
                "one decimal mark, and without thousands separators"
            )
        return None

    def add(self, place: int, line: str, is_last: bool) -> None:
        header, cells = self._header, self._cells(line)
        if is_last and self._places and self._has_time(cells) and self._is_cut(cells, line):
            self._notices.append(
                f"{self._path}:{place}: the last line is cut short, and is left out; did the run abort?"
            )
            return
        time, date = self._time(cells)
        if not math.isfinite(time):
            is_comment = line.startswith(COMMENT_MARKS) and not starts_with_failed_cell(line)
            if line not in header.lines and not is_comment and _has_numbers(cells, header):
                self._untimed.append(place)
                if self._places and len(self._untimed) > _MAX_FOOTER_ROWS:
                    raise self._without_time()
            return
        if self._untimed and self._places:
            raise self._without_time()
        self._leave_out_untimed()
        if len(cells) != len(header.names):
            raise ResultError(f"{self._path}:{place}: {len(cells)} values for {len(header.names)} channels")
        cells[header.time] = "0"
        values = self._numbers(cells, line)
        values[header.time] = time
        self._values.fromlist(values)
        self._places.append(place)
        if self._is_clock:
            self._date_of_row.append(self._dates.setdefault(date, len(self._dates)))

    def _is_cut(self, cells: Sequence[str], line: str) -> bool:
        """A cut inside the last number leaves a valid one, so in a fixed format its digits are counted too."""
        is_fixed = self._last_decimals > 2
        is_short = is_fixed and not line.endswith("\n") and _decimals(cells[-1]) < self._last_decimals
        return is_short or len(cells) < len(self._header.names)

    def _time(self, cells: Sequence[str]) -> tuple[float, str]:
        """The row's time, or NaN, and its date."""
        header = self._header
        if len(cells) <= max(header.time, header.date or 0):
            return math.nan, ""
        if not self._is_clock:
            time = self._number(cells[header.time])
            return math.nan if time is None else time, ""
        date = "" if header.date is None else cells[header.date].strip()
        stamp = timestamp(f"{date} {cells[header.time].strip()}")
        if stamp is None:
            return math.nan, ""
        self._period = stamp.period
        return stamp.seconds, stamp.date

    def _number(self, cell: str) -> float | None:
        if self._decimal != ",":
            with contextlib.suppress(ValueError):
                return float(cell)
        return number(cell, self._decimal or ("," if self._header.delimiter == ";" else None))

    def _numbers(self, cells: Sequence[str], line: str) -> list[float]:
        try:  # most rows need nothing more
            if self._decimal != ",":
                return list(map(float, cells))
            if "." not in line:
                return [float(cell.replace(",", ".")) for cell in cells]
        except ValueError:
            pass
        values = list(map(self._number, cells))
        self._text_columns |= {column for column, value in enumerate(values) if value is None}
        return [math.nan if value is None else value for value in values]

    def _without_time(self) -> ResultError:
        name = self._header.names[self._header.time]
        return ResultError(f"{self._path}:{self._untimed[0]}: this row has numbers, but its {name} cannot be read")

    def _leave_out_untimed(self) -> None:
        """Above the first row or below the last, such as a spreadsheet's totals."""
        if self._untimed:
            count, first = len(self._untimed), self._untimed[0]
            self._notices.append(f"{self._path}:{first}: {count} line(s) with numbers but no time are left out")
            self._untimed.clear()

    def columns(self) -> Columns:
        header = self._header
        self._leave_out_untimed()
        data = np.frombuffer(self._values).reshape(-1, len(header.names))
        places = np.frombuffer(self._places, np.int64)
        time = data[:, header.time]
        if len(time) > 1:
            time[:] = self._elapsed(time) if self._is_clock else self._seconds(time)
            if len(time) > 2 and (np.diff(time) < 0).all():  # the newest row first
                data, places = data[::-1], places[::-1]
        kept = [at for at, name in enumerate(header.names) if name and at not in (header.time, header.date)]
        # In a simulation's output, NaN is no gap: it says that the run diverged.
        if header.delimiter and self._path.suffix.lower() != ".out":
            self._bridge_gaps(data, places, [column for column in kept if column not in self._text_columns])
        if [header.time, *kept] != list(range(len(header.names))):
            data = data[:, [header.time, *kept]]
        name, unit = header.names[header.time], header.units[header.time]
        names = [name if name.lower() == "time" else "Time", *(header.names[column] for column in kept)]
        units = [unit if conversion(unit, "s") == 1 else "s", *(header.units[column] for column in kept)]
        return Columns(names, units, data, places, self._notices)

    def _seconds(self, time: NDArray[np.float64]) -> NDArray[np.float64]:
        name, unit = self._header.names[self._header.time], self._header.units[self._header.time]
        factor = conversion(unit, "s")
        if factor is None:
            # Milliseconds since 1970, or a spreadsheet's days since 1900, would pass for seconds.
            is_implausible = time[0] > 1e3 * _EPOCH_SECONDS or (time[0] > 1e4 and abs(time[1] - time[0]) < 1e-4)
            if unit.strip("-") or is_implausible:
                raise ResultError(
                    f"{self._path}: the unit of {name}, {unit or 'which is not given'}, is not known. Head the "
                    "column Time (s), or likewise with ms, min, h or d"
                )
            factor = 1.0
        return factor * (time - time.min() if factor * time.min() > _EPOCH_SECONDS else time)

    def _elapsed(self, clock: NDArray[np.float64]) -> NDArray[np.float64]:
        """Seconds from the earliest timestamp."""
        if list(self._dates) == [""]:
            wraps = np.cumsum(np.r_[False, np.diff(clock) < -self._period / 2])
            readings = [clock + self._period * wraps]
        else:
            rows = np.frombuffer(self._date_of_row, np.int64)
            readings = [clock + DAY * (np.array(days) - days[0])[rows] for days in day_numbers(list(self._dates))]
        if not readings:
            dates = ", ".join(itertools.islice(self._dates, 3))
            raise ResultError(f"{self._path}: its dates ({dates}) cannot be read: write them as 2024-03-31")
        elapsed = min(readings, key=np.ptp)
        if np.ptp(elapsed) != max(map(np.ptp, readings)):
            self._notices.append(
                f"{self._path}: its dates have several readings. The shortest is taken, {np.ptp(elapsed):g} s in all"
            )
        return np.round(elapsed - elapsed.min(), 9)

    def _bridge_gaps(self, data: NDArray[np.float64], places: NDArray[np.int64], columns: Sequence[int]) -> None:
        """A straight line adds no cycle."""
        time = data[:, self._header.time]
        for column in columns:
            values = data[:, column]
            missing = np.isnan(values) | _is_no_data(values)
            if not missing.any() or missing.all():
                continue
            where = f"{self._path}:{places[missing.argmax()]}"
            lack = f"{self._header.names[column]} lacks {missing.sum()} of its {len(values)} values, first here"
            if missing.mean() > MOST_MISSING:
                values[missing] = np.nan
                self._notices.append(f"{where}: {lack}; more than {MOST_MISSING:.0%} are not bridged")
            else:
                values[missing] = np.interp(time[missing], time[~missing], values[~missing])
                self._notices.append(f"{where}: {lack}; straight lines bridge them, so a peak may be lost")


def _is_no_data(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    """A logger's number for no value, where it lies farther from the other values than they spread."""
    suspect = np.isin(values, _NO_DATA_VALUES)
    others = values[~suspect & np.isfinite(values)]
    if not suspect.any() or not len(others):
        return np.zeros(len(values), bool)
    return suspect & ((values < others.min() - np.ptp(others)) | (values > others.max() + np.ptp(others)))


def _has_numbers(cells: Sequence[str], header: TableHeader) -> bool:
    """Between spaces, a number may be a word of a sentence."""
    count = sum(map(is_number, cells))
    return count > 0 if header.delimiter else 2 * count >= len(cells)


def _decimals(cell: str) -> int:
    """The characters after the decimal mark."""
    return len(re.split("[.,]", cell.strip())[-1]) if re.search("[.,]", cell) else 0
