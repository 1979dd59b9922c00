"""One OpenFAST or ROSCO input file, read and changed by keyword, so that its version does not matter."""

import copy
import itertools
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from ...common._errors import InputError
from ...common._text import MAX_TEXT_BYTES, fortran_number, has_decimal_comma, list_items, parse_row, read_text, resolve
from ...controller._numerics.arrays import Array

MAX_INCLUDE_DEPTH, MAX_INCLUDES = 8, 1000
TITLE_LINES = 2
_MAX_FILES_ON_A_LINE, _MAX_WORDS_IN_A_NAME = 100, 8
TOKEN = re.compile(r"(?:\"[^\"]*\")+|(?:'[^']*')+|[^\s,;]+")
"""A word, or a text in quotes, within which a quote is doubled."""
_KEYWORD = re.compile(r"!?([A-Za-z_]\w*(?:\(\d+\))?)", re.ASCII)
_OUTLIST = re.compile(r"[ \t!]*outlist", re.IGNORECASE)
_CHANNELS_HEADING = re.compile(r"\s*[-=]{2}.*(output channels|s[sd]outlist)", re.IGNORECASE)
_VALUE_WORDS = ("t", "true", "f", "false", "default", "/")
_LOGICAL = re.compile(r"\.?([tf])", re.IGNORECASE)
"""Fortran reads no further than this."""
_FIXED_COLUMNS = {"NTwInpSt": "HtFract TMassDen TwFAStif TwSSStif", "NumTwrNds": "TwrElev TwrDiam TwrCd"}
_LEAST_COLUMNS = 3


class Line(NamedTuple):
    text: str
    path: Path
    number: int

    @property
    def where(self) -> str:
        return f"{self.path}:{self.number}"

    @property
    def is_heading(self) -> bool:
        return self.text.lstrip().startswith(("--", "=="))


class _ValueSpan(NamedTuple):
    line: int
    end: int
    """Where the value's text ends."""


def unquoted(text: str) -> str:
    text = text.strip()
    is_quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "\"'"
    return text[1:-1].replace(2 * text[0], text[0]) if is_quoted else text


def quoted(text: object) -> str:
    return '"{}"'.format(str(text).replace('"', '""'))


def normal_key(key: str) -> str:
    """BldFile(1) and BldFile1 are both in use."""
    return key.lower().replace("(", "").replace(")", "")


def _is_value(token: str) -> bool:
    return token[0] in "\"'+-.0123456789" or token.strip(".").lower() in _VALUE_WORDS


def _is_row(line: Line) -> bool:
    cells = itertools.islice(list_items(line.text), _LEAST_COLUMNS)
    return sum(fortran_number(cell) is not None for cell in cells) == _LEAST_COLUMNS


def _read_lines(path: Path, depth: int, budget: list[int]) -> list[Line]:
    """With each `@file` line replaced by that file, as OpenFAST does. The budget is of bytes and of files."""
    text, lines = read_text(path), []
    budget[:] = budget[0] - len(text), budget[1] - 1
    if depth > MAX_INCLUDE_DEPTH or min(budget) < 0:
        raise InputError(f"{path}: @ files include each other in a loop, or are too many or too large")
    for number, content in enumerate(text.removesuffix("\n").split("\n"), 1):
        line = Line(content, path, number)
        if not content.lstrip().startswith("@"):
            lines.append(line)
            continue
        named = _file_at_start(content.lstrip()[1:], path.parent)
        if named is None:
            raise InputError(f"{line.where}: the file that this line includes does not exist")
        lines += _read_lines(named[0], depth + 1, budget)
    return lines


def plain_name(path: Path) -> str:
    """A file's name with only the characters that a working copy uses."""
    return re.sub(r"[^A-Za-z0-9._-]", "_", path.name)


def is_file(path: Path) -> bool:
    """Unlike `Path.is_file`, it also answers for a name that is too long to be one."""
    return os.path.isfile(path)


def _file_at_start(text: str, folder: Path) -> tuple[Path, int] | None:
    """The existing file that the text starts by naming, and where the name ends. It may have unquoted spaces."""
    for token in itertools.islice(TOKEN.finditer(text), _MAX_WORDS_IN_A_NAME):
        if token.group() in ("-", "!"):
            break
        # Fortran passes over the blanks that end a file's name.
        if (name := unquoted(text[: token.end()]).strip()) and is_file(path := resolve(name, folder)):
            return path, token.end()
        if text.lstrip()[0] in "\"'":
            break
    return None


def _named_files(line: Line) -> list[tuple[Path, int]]:
    """As `_file_at_start`, for each file that a line lists."""
    text, found, start = line.text, [], 0
    first = TOKEN.search(text)
    if not first or fortran_number(first.group()) is not None or first.group().startswith(("!", "#", "--", "==")):
        return []
    while len(found) < _MAX_FILES_ON_A_LINE and (named := _file_at_start(text[start:], line.path.parent)):
        end = start + named[1]
        found.append((named[0], end))
        start = len(text) - len(text[end:].lstrip(",; \t"))
    return found


def _keyword(line: Line) -> tuple[str, int]:
    """The line's keyword, which is empty if it has none, and where its value ends."""
    first = TOKEN.search(line.text)
    if not first or line.text.lstrip().startswith(("!", "#", "%", "--", "==")):
        return "", 0
    end = named[-1][1] if (named := _named_files(line)) else first.end()
    for token in TOKEN.finditer(line.text, first.end()):
        word = token.group()
        if word == "-":
            break
        if token.end() <= end or word in ("!", "="):
            continue
        if not _is_value(word):
            keyword = _KEYWORD.match(word)
            return keyword.group(1) if keyword else "", end
        end = token.end()
    return "", end


class InputFile:
    """Keywords match in any letter case. Changes stay in memory."""

    def __init__(self, path: Path, lines: list[Line] | None = None) -> None:
        """With `lines`, the file exists in memory alone."""
        self.path = path
        self.lines = _read_lines(path, 0, [MAX_TEXT_BYTES, MAX_INCLUDES]) if lines is None else lines
        self._entries: dict[str, _ValueSpan] | None = None

    def __copy__(self) -> Self:
        twin = type(self)(self.path, list(self.lines))
        vars(twin).update(_entries=copy.copy(self._entries))
        return twin

    @property
    def entries(self) -> dict[str, _ValueSpan]:
        if self._entries is None:
            self._entries = {}
            for index, line in enumerate(self.lines):
                may_be_title = index < TITLE_LINES and line.path == self.path
                if not (may_be_title and self.lines[0].text.lstrip().startswith("--")):
                    self._enter(index)
        return self._entries

    def _enter(self, index: int) -> None:
        key, end = _keyword(self.lines[index])
        if key:
            self.entries.setdefault(normal_key(key), _ValueSpan(index, end))

    def label(self, index: int) -> str:
        return _keyword(self.lines[index])[0]

    def set_label(self, index: int, key: str) -> None:
        """Gives a line another keyword, and keeps its value."""
        line = self.lines[index]
        self.lines[index] = line._replace(text=f"{line.text[: _keyword(line)[1]]}   {key}")
        self._entries = None

    def __contains__(self, key: str) -> bool:
        return normal_key(key) in self.entries

    def _entry(self, key: str) -> _ValueSpan:
        if key not in self:
            raise InputError(f"{self.path}: no line has the keyword {key} after a value")
        return self.entries[normal_key(key)]

    def index(self, key: str) -> int:
        """Of the key's line in `lines`."""
        return self._entry(key).line

    def where(self, key: str) -> str:
        return self.lines[self._entry(key).line].where

    def error(self, key: str, problem: str) -> InputError:
        return InputError(f"{self.where(key)}: {key} is {self.text(key)[:200]}: {problem}")

    def text(self, key: str) -> str:
        entry = self._entry(key)
        return unquoted(self.lines[entry.line].text[: entry.end])

    def is_default(self, key: str) -> bool:
        return key not in self or self.text(key).lower().startswith("default")

    def has_value(self, key: str) -> bool:
        """Whether the key's line starts with a number, a flag or "default"."""
        first = next(list_items(self.text(key)), "")
        return fortran_number(first) is not None or first.strip(".").lower() in _VALUE_WORDS

    def numbers(self, key: str) -> list[float]:
        values = [fortran_number(word) for word in list_items(self.text(key))]
        if not values or None in values:
            raise self.error(key, "expected a number")
        return [value for value in values if value is not None]

    def number(self, key: str, default: float | None = None) -> float:
        """The line's first value. OpenFAST passes over any that follow it."""
        if default is not None and self.is_default(key):
            return default
        if has_decimal_comma(self.text(key)):
            raise self.error(key, "expected one number, with a decimal point and not a comma")
        if (value := fortran_number(next(list_items(self.text(key)), ""))) is None:
            raise self.error(key, "expected a number")
        return value

    def positive(self, key: str) -> float:
        if self.number(key) <= 0:
            raise self.error(key, "expected a number above 0")
        return self.number(key)

    def between(self, key: str, low: float, high: float) -> float:
        if not low <= self.number(key) <= high:
            raise self.error(key, f"expected {low:g} to {high:g}")
        return self.number(key)

    def flag(self, key: str, default: bool | None = None) -> bool:
        if default is not None and key not in self:
            return default
        if not (letter := _LOGICAL.match(next(list_items(self.text(key)), ""))):
            raise self.error(key, "expected True or False")
        return letter[1] in "tT"

    def value(self, key: str) -> float:
        """A number, or a flag as 0 or 1."""
        return float(self.flag(key)) if _LOGICAL.match(self.text(key)) else self.number(key)

    def location(self, key: str) -> Path:
        """The path that a key names, whether or not it exists."""
        return resolve(self.text(key).strip(), self.lines[self._entry(key).line].path.parent)

    def file(self, key: str) -> Path:
        if not is_file(path := self.location(key)):
            raise self.error(key, f"there is no file {path}")
        return path

    def files(self, key: str, count: int) -> list[Path]:
        """The first files of those that a key lists."""
        paths = [path for path, _ in self.named_files(self.index(key))]
        if len(paths) < count:
            raise self.error(key, f"{count} file(s) are needed, and number {len(paths) + 1} does not exist")
        return paths[:count]

    def table(self, count_key: str, *columns: str) -> Array:
        """Columns of the table whose length a key gives. Only a blade's are found by their headings, as by OpenFAST."""
        count, wanted = int(self.positive(count_key)), [name.lower() for name in columns]
        lines = [self.lines[index] for index in self.filled(self.index(count_key))]
        start = next((index for index, line in enumerate(lines) if _is_row(line)), 0)
        headings = _FIXED_COLUMNS.get(count_key, lines[max(start - 2, 0)].text).lower().replace(",", " ").split()
        if not start or not set(wanted) <= set(headings):
            raise self.error(count_key, f"no table follows with the columns {', '.join(columns)}")
        places, rows = [headings.index(name) for name in wanted], []
        for line in itertools.takewhile(lambda line: not line.is_heading, lines[start : start + count]):
            row = parse_row(line.text, line.where, count=max(places) + 1)
            if len(row) <= max(places):
                raise InputError(f"{line.where}: this row has too few columns")
            rows.append([row[place] for place in places])
        if len(rows) < count:
            raise self.error(count_key, f"its table has {len(rows)} rows")
        if count == 1 and wanted[0].endswith("fract"):  # one station holds for the whole length
            rows = [[end, *rows[0][1:]] for end in (0.0, 1.0)]
        return np.array(rows).T

    def set(self, key: str, value: object) -> None:
        """A path is quoted; anything else is written as it prints."""
        entry, text = self._entry(key), quoted(value) if isinstance(value, Path) else str(value)
        line = self.lines[entry.line]
        self.lines[entry.line] = line._replace(text=text + line.text[entry.end :])
        self.entries[normal_key(key)] = entry._replace(end=len(text))

    def update(self, values: Mapping[str, object]) -> None:
        for key, value in values.items():
            self.set(key, value)

    def put_values_first(self) -> None:
        """OpenFAST's newer readers also take a keyword before its value."""
        for index, line in enumerate(self.lines[: self.channel_list()]):
            words = TOKEN.findall(line.text.partition(" - ")[0].partition("!")[0])
            is_pair = len(words) == 2 and _KEYWORD.fullmatch(words[0]) and _is_value(words[1])
            if index >= TITLE_LINES and is_pair and not _is_value(words[0]) and not self.named_files(index):
                self.replace(index, f"{words[1]}   {words[0]}")

    def splice(self, start: int, stop: int, texts: list[str]) -> None:
        """Replaces these lines. For messages, the new ones count as the line where they begin."""
        near = self.lines[min(start, len(self.lines) - 1)]
        new = [near._replace(text=text) for text in texts]
        shift = len(new) - len(self.lines[start:stop])
        kept = [(key, entry) for key, entry in self.entries.items() if not start <= entry.line < stop]
        self._entries = {key: _ValueSpan(line + shift * (line >= stop), end) for key, (line, end) in kept}
        self.lines[start:stop] = new
        for index in range(start, start + len(new)):
            self._enter(index)

    def replace(self, index: int, *texts: str) -> None:
        """Puts any number of lines in the place of one."""
        self.splice(index, index + 1, list(texts))

    def filled(self, start: int, stop: int | None = None) -> list[int]:
        """The lines of this span that are neither blank nor comments."""
        span = enumerate(self.lines[start:stop], start)
        return [index for index, line in span if line.text.strip()[:1] not in "!#%"]

    def named_file(self, index: int) -> tuple[Path, int] | None:
        """The file that a line names, if it does, and where the name ends."""
        return next(iter(self.named_files(index)), None)

    def named_files(self, index: int) -> list[tuple[Path, int]]:
        """As `named_file`, with every file that the line lists."""
        return _named_files(self.lines[index])

    def channel_list(self) -> int:
        """The line after which the first OutList starts, or else the file's end."""
        # SeaState, HydroDyn and SubDyn start theirs after a heading.
        marks = (_OUTLIST, _CHANNELS_HEADING)
        starts = (index for mark in marks for index, line in enumerate(self.lines) if mark.match(line.text))
        return next(starts, len(self.lines))

    def listed_channels(self, index: int) -> list[str]:
        """The names on a line of an OutList."""
        first = TOKEN.search(self.lines[index].text)
        return re.findall(r"[^\s,;]+", unquoted(first.group())) if first else []

    def add_channels(self, names: list[str]) -> None:
        """Adds to the first OutList those that it lacks."""
        have = set()
        for index in range(self.channel_list() + 1, len(self.lines)):
            listed = [name.lower() for name in self.listed_channels(index)]
            if listed and listed[0].startswith("end"):
                self.splice(index, index, [f'"{name}"' for name in dict.fromkeys(names) if name.lower() not in have])
                return
            have.update(listed)
        raise InputError(f"{self.path}: no OutList that closes with END")
