"""A small table of numbers in a CSV file, as spreadsheets save it: a site's winds, say."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

from ...common._errors import InputError
from ...common._text import read_text
from .cells import decimal_marks, is_ambiguous, number
from .header import split

MAX_TABLE_BYTES = 2**20
_DELIMITERS = ("\t", ";", ",")
_COMMENT = re.compile(r"\s*#(?![A-Z/0#]+[!?,;\t])")
"""A spreadsheet's error, such as #VALUE!, is none."""
_PLAIN_SIGNS = re.compile(r"[%°º]")


def read_columns(path: Path, wanted: Sequence[Sequence[str]], words: dict[str, float]) -> list[tuple[float, ...]]:
    """A row of numbers for each line. A percent sign, in a cell or its heading, divides by 100.

    wanted: for each column, the words of which its heading has one. A table without headings has just these columns.
    words: what the first column may say in place of a number.
    """
    headings, rows = _headings_and_rows(path, words)
    columns = [_find(path, headings, names) for names in wanted] if headings else range(len(wanted))
    if len(set(columns)) < len(columns):
        raise InputError(f"{path}: give its columns the headings {', '.join(names[0] for names in wanted)}")
    decimal = _decimal_mark(path, [_PLAIN_SIGNS.sub("", cell) for _, cells in rows for cell in cells])
    table = []
    for line, cells in rows:
        if len(cells) > len(headings or wanted):
            raise InputError(f"{path}:{line}: {len(cells)} values for {len(headings or wanted)} columns")
        key, *values = chosen = [cells[column] if column < len(cells) else "" for column in columns]
        if key.lower() in ("total", "sum", "all") or not any(values):
            continue
        row = []
        for column, cell in zip(columns, chosen, strict=True):
            value = words.get(cell.upper()) if column == columns[0] else None
            value = number(_PLAIN_SIGNS.sub("", cell), decimal) if value is None else value
            if value is None or not math.isfinite(value):
                fault = f"{cell[:40]!r} is not a number" if cell else "a value is missing"
                raise InputError(f"{path}:{line}: {fault}")
            row.append(value / 100 if "%" in cell + "".join(headings[column : column + 1]) else value)
        table.append(tuple(row))
    if not table:
        raise InputError(f"{path}: it has no row of {' and '.join(names[0] for names in wanted)}")
    return table


def _headings_and_rows(path: Path, words: dict[str, float]) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """The headings are the last line above the numbers, with any line of units below it."""
    numbered = enumerate(read_text(path, MAX_TABLE_BYTES).split("\n"), 1)
    lines = [(place, line) for place, line in numbered if line.strip(' \t;,"') and not _COMMENT.match(line)]
    delimiter = next((mark for mark in _DELIMITERS if lines and mark in lines[-1][1]), None)
    rows = [(place, _cells(line, delimiter)) for place, line in lines]
    headings: list[str] = []
    while rows and not _starts_a_row(rows[0][1], words):
        cells = rows.pop(0)[1]
        are_units = len(cells) == len(headings) and all(re.fullmatch(r"[(\[].*|-?|%|m/s", cell) for cell in cells)
        headings = [f"{name} {unit}" for name, unit in zip(headings, cells, strict=True)] if are_units else cells
    return headings, rows


def _cells(line: str, delimiter: str | None) -> list[str]:
    cells = [cell.strip() for cell in split(line, delimiter)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _starts_a_row(cells: list[str], words: dict[str, float]) -> bool:
    values = (number(_PLAIN_SIGNS.sub("", cell)) for cell in cells)
    return any(value is not None and math.isfinite(value) for value in values) or cells[0].upper() in words


def _find(path: Path, headings: list[str], names: Sequence[str]) -> int:
    """The column whose heading is the first name, or else has another in it, or else has the first in it."""
    plain = [re.sub(r"[(\[,].*", "", heading.lower()).strip() for heading in headings]
    choices = [[column for column, heading in enumerate(plain) if heading == names[0]]]
    for name in (*names[1:], names[0]):
        choices.append([column for column, heading in enumerate(plain) if name in re.findall("[a-z]+", heading)])
    found = next(filter(None, choices), [])
    if len(found) != 1:
        raise InputError(
            f"{path}: {'several columns could be' if found else 'no column is'} the {names[0]}: "
            f"give one the heading `{names[0]}`. It has {', '.join(heading[:30] for heading in headings[:12])}"
        )
    return found[0]


def _decimal_mark(path: Path, cells: list[str]) -> str:
    marks = decimal_marks(cells)
    if len(marks) > 1:
        raise InputError(f"{path}: it has both decimal points and decimal commas: save it with one of them")
    if not marks and (unclear := next((cell for cell in cells if is_ambiguous(cell) and "," in cell), None)):
        raise InputError(f"{path}: in {unclear}, the comma may be decimal or may part thousands: save it without")
    return marks.pop() if marks else "."
