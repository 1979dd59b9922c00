"""Parses OpenFAST's text and binary result files, in little more memory than their numbers take."""

import array
import codecs
import io
import itertools
import math
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common._errors import ResultError

MAX_LINE_CHARACTERS = 2**24
WITH_TIME = 1
WITHOUT_TIME = 2
UNPACKED = 3
WITH_NAME_WIDTH = 4
"""The four binary formats of WrBinFAST, in OpenFAST's NWTC_IO.f90. All but UNPACKED hold 16-bit numbers."""
NAME_WIDTH = 10
"""Of a name or unit, in the formats that do not give it."""

# OpenFAST puts no brackets around the unit of a channel that the deck does not have.
_UNIT = re.compile(r"[(\[](.*?)[)\]](?=\s|$|[(\[])|\b(invalid)\b", re.IGNORECASE)
_Lines = Iterator[tuple[int, str]]


class Columns(NamedTuple):
    names: list[str]
    units: list[str]
    data: NDArray[np.float64]
    lines: NDArray[np.int64] | None
    notices: list[str]


def read_columns(path: Path, file: io.BufferedReader, size: int, limit: int) -> Columns:
    """Text or binary, told apart by content. A pipe has no size, so text is counted against the limit as it comes."""
    start = file.peek(2)[:2]
    if start[1:] == b"\0" and start[0] < ord("\t"):
        return _read_binary(path, file, size)
    wide = start in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    with io.TextIOWrapper(file, "utf-16" if wide else "utf-8-sig", errors="replace") as text:
        return _read_text(path, _filled_lines(path, text, limit))


def _read_binary(path: Path, file: io.BufferedReader, size: int) -> Columns:
    def take(count: int) -> bytes:
        """The header is never trusted beyond the file's size."""
        if count < 0:
            raise ResultError(f"{path}: not an OpenFAST binary file: its header is damaged")
        if not file.seekable():
            raise ResultError(f"{path}: a binary result cannot be read from a pipe: give its file")
        if (end := file.tell() + count) > size:
            raise ResultError(f"{path}: cut short: it has {size} bytes, and its header promises {end} or more")
        return file.read(count)

    (kind,) = struct.unpack("<h", take(2))
    if kind not in (WITH_TIME, WITHOUT_TIME, UNPACKED, WITH_NAME_WIDTH):
        raise ResultError(f"{path}: binary format {kind} is not one of OpenFAST's, 1 to 4")
    width = struct.unpack("<h", take(2))[0] if kind == WITH_NAME_WIDTH else NAME_WIDTH
    channels, steps, *clock = struct.unpack("<iidd", take(24))
    if min(width, channels) < 1:
        raise ResultError(f"{path}: not an OpenFAST binary file: its header is damaged")
    scale, offset = (1, 0) if kind == UNPACKED else np.frombuffer(take(8 * channels), "<f4").reshape(2, -1)
    take(struct.unpack("<i", take(4))[0])  # the description
    labels = take(2 * width * (channels + 1)).decode("latin-1")
    words = [labels[place : place + width].strip() for place in range(0, len(labels), width)]
    ticks = np.frombuffer(take(4 * steps), "<i4") if kind == WITH_TIME else None
    number = np.dtype("<f8" if kind == UNPACKED else "<i2")
    stored = np.frombuffer(take(number.itemsize * steps * channels), number)

    data = np.empty((steps, channels + 1))
    with np.errstate(all="ignore"):
        data[:, 0] = clock[0] + clock[1] * np.arange(steps) if ticks is None else (ticks - clock[1]) / clock[0]
        data[:, 1:] = stored.reshape(steps, channels)
        data[:, 1:] -= offset
        data[:, 1:] /= scale
    units = [re.sub(r"^[(\[]|[)\]]$", "", unit) for unit in words[channels + 1 :]]
    return Columns(words[: channels + 1], units, data, None, [])


def _filled_lines(path: Path, text: io.TextIOWrapper, limit: int) -> _Lines:
    """Each line that is not blank, with its number and its line end."""
    total = 0
    for number, line in enumerate(iter(lambda: text.readline(MAX_LINE_CHARACTERS), ""), 1):
        total += len(line)
        if total > limit:
            raise ResultError(f"{path}: larger than the limit of {limit / 2**30:g} GiB")
        if len(line) == MAX_LINE_CHARACTERS:
            raise ResultError(f"{path}:{number}: not an OpenFAST result: the line has no end")
        if line.strip(" \t\n\x1a"):
            yield number, line


def _read_header(path: Path, lines: _Lines) -> tuple[list[str], list[str]]:
    for (_, above), (number, line) in itertools.pairwise(lines):
        names = above.split()
        if names and names[0].lower() == "time" and line.lstrip().startswith(("(", "[")):
            units = [(bracketed or bare).strip() for bracketed, bare in _UNIT.findall(line)]
            if len(units) != len(names):
                raise ResultError(f"{path}:{number}: {len(units)} units for {len(names)} channels")
            return names, units
    raise ResultError(f"{path}: not an OpenFAST result: no line starts with Time and has a line of units below it")


def _read_text(path: Path, lines: _Lines) -> Columns:
    names, units = _read_header(path, lines)
    values = array.array("d")
    numbers = array.array("q")
    notices = []
    before: list[str] = []
    for (number, line), (following, _) in itertools.pairwise(itertools.chain(lines, [(0, "")])):
        words = line.split()
        if not following and _is_cut(words, before, ended=line.endswith("\n")):
            notices.append(f"{path}:{number}: the last line is cut short, and is left out; did the run abort?")
            break
        if len(words) != len(names):
            raise ResultError(f"{path}:{number}: {len(words)} values for {len(names)} channels")
        try:
            values.fromlist(list(map(float, words)))
        except ValueError:
            values.fromlist(list(map(_fortran_number, words)))
        numbers.append(number)
        before = words
    data = np.frombuffer(values).reshape(-1, len(names))
    return Columns(names, units, data, np.frombuffer(numbers, np.int64), notices)


def _is_cut(last: list[str], before: list[str], ended: bool) -> bool:
    """A cut inside the last number leaves a valid but shorter one, so its digits are compared too."""
    if len(last) < len(before):
        return True
    return not ended and bool(before) and len(last[-1].lstrip("+-")) < len(before[-1].lstrip("+-"))


def _fortran_number(word: str) -> float:
    """Fortran writes asterisks for a value too wide, and drops the E of a three-digit exponent."""
    try:
        return float(re.sub(r"[dD]|(?<=\d)(?=[+-]\d{3}$)", "e", word))
    except ValueError:
        return math.nan
