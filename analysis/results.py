"""OpenFAST's result files, text and binary."""

import codecs
import difflib
import math
import os
import re
import struct
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from openfast_io.FAST_output_reader import load_binary_output

Array = NDArray[np.float64]
MAX_RESULT_BYTES = 2**30


class ResultError(ValueError):
    """A result file, or a request of one, that the user can mend."""


@dataclass
class Result:
    """A column for each channel, time first. `lines` gives each row's line in a text file."""

    path: Path
    names: list[str]
    units: list[str]
    data: Array
    lines: NDArray[np.int64] | None = None
    notices: list[str] = field(default_factory=list)

    @property
    def time(self) -> Array:
        return self.data[:, 0]

    def __contains__(self, name: str) -> bool:
        return name.lower() in map(str.lower, self.names)

    def __getitem__(self, name: str) -> Array:
        """A channel's values, all of them finite. As in OpenFAST, letter case does not matter."""
        values = self.data[:, self._column(name)]
        if not np.isfinite(values).all():
            raise ResultError(f"{self._where(int(np.argmin(np.isfinite(values))))}: {name} is not a number there")
        return values

    def unit(self, name: str) -> str:
        return self.units[self._column(name)]

    def name(self, name: str) -> str:
        """As the file spells it."""
        return self.names[self._column(name)]

    def after(self, skip: float) -> "Result":
        """Without the samples before the time `skip`."""
        if not 0 <= skip < math.inf:
            raise ResultError(f"cannot skip {skip:g} s: expected 0 or more")
        first = int(np.searchsorted(self.time, skip - 1e-6)) if skip else 0
        if first > len(self.time) - 2:
            raise ResultError(f"{self.path}: nothing is left after skipping {skip:g} s: it ends at {self.time[-1]:g} s")
        lines = None if self.lines is None else self.lines[first:]
        return Result(self.path, self.names, self.units, self.data[first:], lines, self.notices)

    def _where(self, row: int) -> str:
        return f"{self.path}, at {self.time[row]:g} s" if self.lines is None else f"{self.path}:{self.lines[row]}"

    def _column(self, name: str) -> int:
        columns = [index for index, known in enumerate(self.names) if known.lower() == name.lower()]
        if not columns:
            spelling = {known.lower(): known for known in self.names}
            nearest = [spelling[match] for match in difflib.get_close_matches(name.lower(), spelling, cutoff=0.5)]
            hint = f"Did you mean {' or '.join(nearest)}?" if nearest else f"It has {', '.join(self.names[:30])}"
            raise ResultError(f"{self.path}: no channel {name}. {hint}")
        if not all(np.array_equal(self.data[:, columns[0]], self.data[:, i], equal_nan=True) for i in columns[1:]):
            places = " and ".join(str(column + 1) for column in columns)
            raise ResultError(f"{self.path}: columns {places} are each named {name}, and their values differ")
        if self.units[columns[0]].upper() == "INVALID":
            raise ResultError(f"{self.path}: OpenFAST marked {name} as invalid for this deck, and wrote zeros")
        return columns[0]


def read_result(path: Path) -> Result:
    """Text or binary, told apart by content."""
    try:
        with open(path, "rb") as file:
            size, start = os.fstat(file.fileno()).st_size, file.read(2)
            if size > MAX_RESULT_BYTES:
                raise ResultError(f"{path}: larger than the limit of {MAX_RESULT_BYTES >> 30} GiB")
            binary = start[1:] == b"\0" and start[0] < 9
            content = start + file.read(64 if binary else size or MAX_RESULT_BYTES)  # a pipe has no size
        result = _read_binary(path, content, size) if binary else _read_text(path, content)
    except OSError as error:
        raise ResultError(f"{path}: cannot be read: {error.strerror}") from None
    if len(result.data) < 2:
        raise ResultError(f"{path}: fewer than two time steps; the run may have aborted at its start")
    rising = np.diff(result[result.names[0]]) > 0
    if not rising.all():
        raise ResultError(f"{result._where(int(np.argmin(rising)) + 1)}: the time does not rise")
    return result


def _read_binary(path: Path, start: bytes, size: int) -> Result:
    """The header is checked against the file's size first, since openfast-io trusts it."""
    kind, padded = start[0], start.ljust(16, b"\0")
    if kind not in (1, 2, 3, 4):
        raise ResultError(f"{path}: binary format {kind} is not one of OpenFAST's, 1 to 4")
    width, channels, steps = (
        struct.unpack_from("<hii", padded, 2) if kind == 4 else (10, *struct.unpack_from("<ii", padded, 2))
    )
    text_at = (28 if kind == 4 else 26) + (0 if kind == 3 else 8 * channels)
    with open(path, "rb") as file:
        file.seek(min(max(text_at, 0), size))
        (text,) = struct.unpack("<i", file.read(4).ljust(4, b"\0"))
    if min(width, channels) < 1 or min(steps, text) < 0:
        raise ResultError(f"{path}: not an OpenFAST binary file, or its header is cut short")
    needed = (
        text_at + 4 + text + 2 * width * (channels + 1) + steps * ((8 if kind == 3 else 2) * channels + 4 * (kind == 1))
    )
    if size < needed:
        raise ResultError(f"{path}: cut short: {size} bytes of the {needed} that its header promises")
    with np.errstate(all="ignore"):
        data, info, *_ = load_binary_output(str(path))
    return Result(path, info["attribute_names"], info["attribute_units"], data)


def _read_text(path: Path, raw: bytes) -> Result:
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = raw.decode("utf-16", "replace") if wide else raw.removeprefix(codecs.BOM_UTF8).decode("utf-8", "replace")
    lines = [(n, line) for n, line in enumerate(re.split(r"\r\n?|\n", text), 1) if line.strip(" \t\x1a")]
    for index, (_, line) in enumerate(lines[:-1]):
        names = line.split()
        if names and names[0].lower() == "time" and lines[index + 1][1].lstrip().startswith(("(", "[")):
            break
    else:
        raise ResultError(f"{path}: not an OpenFAST result: no line starts with Time and has a line of units below it")
    number, line = lines[index + 1]
    units = [unit.strip() for unit in re.findall(r"[(\[](.*?)[)\]](?=\s|$|[(\[])", line)]
    if len(units) != len(names):
        raise ResultError(f"{path}:{number}: {len(units)} units for {len(names)} channels")

    rows, notices = lines[index + 2 :], []
    if len(rows) > 1 and _is_cut(rows[-1][1], rows[-2][1], ended=text.endswith(("\n", "\r"))):
        notices.append(f"{path}:{rows.pop()[0]}: the last line is cut short, and is left out; did the run abort?")
    data = np.empty((len(rows), len(names)))
    for row, (number, line) in zip(data, rows, strict=True):
        words = line.split()
        if len(words) != len(names):
            raise ResultError(f"{path}:{number}: {len(words)} values for {len(names)} channels")
        try:
            row[:] = words
        except ValueError:
            row[:] = [_fortran_number(word) for word in words]
    return Result(path, names, units, data, np.array([number for number, _ in rows]), notices)


def _is_cut(last: str, before: str, ended: bool) -> bool:
    """A cut inside the last number leaves a valid but shorter one, so its digits are compared too."""
    words, others = last.split(), before.split()
    if len(words) < len(others):
        return True
    return not ended and bool(others) and len(words[-1].lstrip("+-")) < len(others[-1].lstrip("+-"))


def _fortran_number(word: str) -> float:
    """Fortran writes asterisks for a value too wide, and drops the E of a three-digit exponent."""
    try:
        return float(re.sub(r"[dD]|(?<=\d)(?=[+-]\d{3}$)", "e", word))
    except ValueError:
        return math.nan


def write_outb(path: Path, channels: dict[str, tuple[str, Array]], description: str, packed: bool = False) -> None:
    """Format 3 or, packed to 16 bits, format 4. Channels map a name to its unit and values; the first is the time."""
    (_, time), *rest = channels.values()
    data, width = np.column_stack([values for _, values in rest]), 20 if packed else 10
    parts = [struct.pack("<hh", 4, width) if packed else struct.pack("<h", 3)]
    parts.append(struct.pack("<iidd", len(rest), len(time), time[0], (time[-1] - time[0]) / max(len(time) - 1, 1)))
    if packed:
        scale = (65000 / np.where(np.ptp(data, axis=0) > 0, np.ptp(data, axis=0), 65000)).astype("<f4")
        offset = (-32500 - scale * data.min(axis=0)).astype("<f4")
        parts += [scale.tobytes(), offset.tobytes()]
        data = np.rint(data * scale + offset)
    labels = [*channels, *(f"({unit})" for unit, _ in channels.values())]
    parts += [struct.pack("<i", len(description.encode())), description.encode()]
    parts += [label.encode().ljust(width)[:width] for label in labels]
    path.write_bytes(b"".join(parts) + data.astype("<i2" if packed else "<f8").tobytes())
