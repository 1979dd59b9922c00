"""Finds a text table's header among any titles: its delimiter, its time column, and its names and units."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ...common._errors import ResultError
from .cells import is_number, timestamp
from .units import conversion, name_and_unit, plain_unit

NumberedLine = tuple[int, str]
"""With its number."""
COMMENT_MARKS = ("#", "!", "%")
_DELIMITERS = ("\t", ";", ",", "|", None)
"""None stands for spaces."""
_MAX_LINES_BELOW = 1000
"""Between a header and its first row."""
_TIME_NAMES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"time|zeit|tijd|tid|temps|tiempo|tempo",
        r".*(time[ _-]?stamp|date[ _/-]*time|zeitstempel|uhrzeit).*",
        r"t|(?!start|end|total)(.*[ _%-]|sim|run|rel)?time([ _-](?!step|zone|inc|int).*)?|elapsed.*",
        r"date|datum|dato|fecha",
        r"seconds|",
    )
]
"""The likeliest first. The last could as well begin a row of units."""
_BRACKETED = r"[(\[][^)\]]{0,40}[)\]]"
_NAME = re.compile(rf'"[^"]{{0,200}}"|\S(?: ?{_BRACKETED}|\S)*')
_UNIT = re.compile(r"[(\[].{0,40}?[)\]](?=\s|$|[(\[])|\S+")
_ROSCO_UNITS = {"GenSpeed": "rad/s", "RotSpeed": "rad/s", "GenTq": "N-m"}
"""ROSCO's .dbg2 has no units, and these channels have OpenFAST's names but not its units."""


class TableHeader(NamedTuple):
    delimiter: str | None
    names: list[str]
    units: list[str]
    time: int
    """The column."""
    date: int | None
    """The column of the date, where the time is a time of day."""
    lines: set[str]
    """Of names and units, which a logger may repeat."""


class _Candidate(NamedTuple):
    delimiter: str | None
    cells: list[str]
    times: list[tuple[int, int]]
    """The rank and the column of each name that may be the time's."""


def split(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None or '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


def fitted(cells: list[str], count: int) -> list[str]:
    """Without the empty cells of delimiters at the line's end."""
    return cells[:count] if len(cells) > count and not "".join(cells[count:]).strip() else cells


def read_header(path: Path, lines: Iterator[NumberedLine]) -> tuple[TableHeader, list[NumberedLine]]:
    """Also returns the lines below it that have been read. The header is the last one above the first row."""
    candidates: list[_Candidate] = []
    title = heading = misfit = ""
    below: list[NumberedLine] = []
    for place, line in lines:
        title = title or line
        for candidate in candidates:
            cells = fitted(split(line, candidate.delimiter), len(candidate.cells))
            if (columns := _time_columns(candidate, cells)) is None:
                continue
            if len(cells) == len(candidate.cells):
                header = _header(path, candidate, columns, cells, heading, below)
                if "using ROSCO" in title:
                    header.units[:] = map(_ROSCO_UNITS.get, header.names, header.units)
                return header, [*below, (place, line)]
            misfit = misfit or f"{path}:{place}: {len(cells)} values for {len(candidate.cells)} channels"
        found = list(_candidates(line))
        if found and (not candidates or min(one.times[0][0] for one in found) < len(_TIME_NAMES) - 1):
            candidates, heading, misfit, below = found, line, "", []
        elif len(below) < _MAX_LINES_BELOW:
            below.append((place, line))
        else:
            break
    if misfit:
        raise ResultError(f"{misfit}. Each row needs the header's delimiter, and a cell for each of its names")
    if any(one.times[0][0] == 0 for one in candidates):
        raise ResultError(
            f"{path}: no row below its header has a plain number or a timestamp as its time. Take any units out of "
            "the cells; if it has no rows, the run may have aborted at its start"
        )
    raise ResultError(f"{path}: not an OpenFAST result, nor a table with a header that names one column Time")


def _candidates(line: str) -> Iterator[_Candidate]:
    line = line.lstrip("".join(COMMENT_MARKS))
    for delimiter in _DELIMITERS:
        words = split(line, delimiter) if delimiter else _NAME.findall(line)
        cells = [" ".join(word.strip().strip('"').split()) for word in words]
        times = sorted(
            (rank, column)
            for column, cell in enumerate(cells)
            for rank, pattern in enumerate(_TIME_NAMES)
            if (cell or not column) and pattern.fullmatch(name_and_unit(cell[:200], is_time=True)[0])
        )
        while len(cells) > 1 and not cells[-1]:
            cells.pop()
        # A title such as `Start time;12:00` has no name beside the time's.
        if times and sum(bool(cell) and not _is_value(cell) for cell in cells) > bool(cells[times[0][1]]):
            yield _Candidate(delimiter, cells, times)


def _is_value(cell: str) -> bool:
    return is_number(cell) or timestamp(cell) is not None


def _time_columns(candidate: _Candidate, cells: list[str]) -> tuple[int, int | None] | None:
    """Those of the time and of any date, if these cells are a row of numbers."""
    if candidate.delimiter is None and 2 * sum(map(_is_value, cells)) < len(cells):
        return None
    named = {column: cells[column] for _, column in candidate.times if column < len(cells)}
    stamps = {column: stamp for column, cell in named.items() if (stamp := timestamp(cell))}
    # A column without a name counts only by its timestamps: its numbers may be those of the rows.
    time = next((at for at, cell in named.items() if at in stamps or (candidate.cells[at] and is_number(cell))), None)
    if time is None or not any(is_number(cell) for column, cell in enumerate(cells) if column != time):
        return None
    needs_date = time in stamps and not stamps[time].date
    return time, next((at for at, stamp in stamps.items() if needs_date and stamp.date and ":" not in cells[at]), None)


def _spaced(line: str, heading: str) -> list[str]:
    """Units between spaces. Where some are blank, as in ROSCO 2.6's files, each belongs to the name above it."""
    units = list(_UNIT.finditer(line))
    names = list(_NAME.finditer(heading))
    if len(units) < len(names):
        at = {place: unit[0] for unit in units for place in (unit.start(), unit.end())}
        placed = [at.get(name.start()) or at.get(name.end(), "") for name in names]
        if list(filter(None, placed)) == [unit[0] for unit in units]:
            return placed
    return [unit[0] for unit in units]


def _header(
    path: Path,
    candidate: _Candidate,
    columns: tuple[int, int | None],
    row: list[str],
    heading: str,
    below: list[NumberedLine],
) -> TableHeader:
    time, date = columns
    count = len(candidate.cells)
    pairs = [name_and_unit(cell, column == time) for column, cell in enumerate(candidate.cells)]
    lines = {heading}
    for place, line in below:
        text = line.lstrip("".join(COMMENT_MARKS))
        words = fitted(split(text, candidate.delimiter), count) if candidate.delimiter else _spaced(text, heading)
        units = [re.sub(r"^[(\[](.*)[)\]]$", r"\1", word.strip()).strip() for word in words]
        if len(units) <= time or any(unit == "NaN" or (_is_value(unit) and unit != "1") for unit in units):
            continue
        is_bracketed = units[time] != words[time].strip()
        if is_bracketed or not units[time] or conversion(units[time], "s") or timestamp(row[time]):
            if len(units) != count and (is_bracketed or conversion(units[time], "s")):
                raise ResultError(f"{path}:{place}: {len(units)} units for {count} channels")
            if len(units) == count:
                # With a unit of its own, a name's brackets are a part of it.
                for column, unit in enumerate(units):
                    own = pairs[column][1]
                    if not own or plain_unit(unit) not in ("", plain_unit(own)):
                        pairs[column] = candidate.cells[column], unit
                lines.add(line)
                break
    names = [re.sub(r"\( (?=\d)", "(", name) for name, _ in pairs]
    names = [cell if names.count(name) > 1 else name for name, cell in zip(names, candidate.cells, strict=True)]
    return TableHeader(candidate.delimiter, names, [unit for _, unit in pairs], time, date, lines)
