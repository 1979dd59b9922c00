"""Opens a result file as OpenFAST's binary format, as HAWC2's, or else as text."""

import codecs
import importlib
import io
import re
import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...common._errors import ResultError
from .header import NumberedLine
from .text_table import Columns, read_table

MAX_LINE_CHARACTERS = 2**24
_MAX_RESTARTS = 100
WITH_TIME = 1
WITHOUT_TIME = 2
UNPACKED = 3
WITH_NAME_WIDTH = 4
"""The four binary formats of WrBinFAST, in OpenFAST's NWTC_IO.f90. All but UNPACKED hold 16-bit numbers."""
NAME_WIDTH = 10
"""Of a name or unit, in the formats that do not give it."""

_OTHER_FORMATS = {
    b"PK\x03\x04": "a workbook or an archive: save the table as CSV",
    b"\xd0\xcf\x11\xe0": "a workbook: save the table as CSV",
    b"\x1f\x8b": "compressed: unpack it",
}
"""By their first bytes."""

# Text that is not UTF-8 is taken as that of Windows, in which units such as ° and m² are often written.
codecs.register_error(
    "towermpc-windows",
    lambda error: (error.object[error.start : error.end].decode("cp1252", "replace"), error.end),  # type: ignore
)


def read_columns(path: Path, file: io.BufferedReader, size: int, limit: int) -> Columns:
    """Text or binary, told apart by content. A pipe has no size, so text is counted against the limit as it comes."""
    start = file.peek(4)[:4]
    if start[1:2] == b"\0" and start[0] < ord("\t"):
        return _read_binary(path, file, size)
    for signature, cause in _OTHER_FORMATS.items():
        if start.startswith(signature):
            raise ResultError(f"{path}: it is {cause}")
    if path.suffix.lower() == ".sel":
        return _read_hawc2(path, limit)
    with io.TextIOWrapper(file, _encoding(start), errors="towermpc-windows") as text:
        columns = read_table(path, _filled_lines(path, text, limit))
    return _without_overlaps(path, columns) if path.suffix.lower() == ".out" else columns


def _without_overlaps(path: Path, columns: Columns) -> Columns:
    """A restart from a checkpoint appends to the file, from a time that is already in it. The later rows count."""
    time = columns.data[:, 0]
    falls = np.flatnonzero(np.diff(time) < 0) + 1
    if not len(falls) or len(falls) > _MAX_RESTARTS or columns.lines is None:
        return columns
    if not all(time[row] > time[0] and time[row] in time[:row] for row in falls):
        return columns
    kept = np.r_[time[:-1] < np.minimum.accumulate(time[::-1])[-2::-1], True]
    where = f"{path}:{columns.lines[falls[0]]}"
    notice = f"{where}: the run was restarted, so {np.sum(~kept)} earlier rows of the same times are left out"
    return columns._replace(data=columns.data[kept], lines=columns.lines[kept], notices=[*columns.notices, notice])


def _read_hawc2(path: Path, limit: int) -> Columns:
    """The header's file, whose numbers are in the .dat file beside it. The channels have the toolbox's names."""
    try:
        reader = importlib.import_module("openfast_toolbox.io.hawc2_dat_file").HAWC2DatFile
    except ImportError:
        remedy = "clone https://github.com/OpenFAST/openfast_toolbox and `pip install -e` its folder, or export a CSV"
        raise ResultError(f"{path}: a result of HAWC2, which is read through openfast-toolbox: {remedy}") from None
    if not (numbers := path.with_suffix(".dat")).is_file() or numbers.stat().st_size > limit:
        raise ResultError(f"{path}: its numbers must be beside it, in a {numbers.name} of up to {limit / 2**30:g} GiB")
    try:
        table = reader(str(path)).toDataFrame()
    except Exception as error:  # the toolbox passes on whatever a damaged file causes
        raise ResultError(f"{path}: openfast-toolbox cannot read it as a result of HAWC2: {error}") from None
    names, _, units = zip(*(column.removesuffix("]").rpartition("_[") for column in table.columns), strict=True)
    if names[0].lower() != "time":
        raise ResultError(f"{path}: its first channel is {names[0]}, and must be the time")
    numbered = [f"{name}#{number}" if names.count(name) > 1 else name for number, name in enumerate(names, 1)]
    return Columns(numbered, list(units), table.to_numpy(dtype=float), None, [])


def _encoding(start: bytes) -> str:
    if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    return {0: "utf-16-be", 1: "utf-16-le"}.get(start.find(b"\0"), "utf-8-sig")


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


def _filled_lines(path: Path, text: io.TextIOWrapper, limit: int) -> Iterator[NumberedLine]:
    """Each line that is not blank, with its number and its line end."""
    total = 0
    for number, line in enumerate(iter(lambda: text.readline(MAX_LINE_CHARACTERS), ""), 1):
        total += len(line)
        if total > limit:
            raise ResultError(f"{path}: larger than the limit of {limit / 2**30:g} GiB")
        if len(line) == MAX_LINE_CHARACTERS:
            raise ResultError(f"{path}:{number}: not an OpenFAST result: the line has no end")
        if line.strip(" \t\n\x1a\0"):
            yield number, line.replace("\ufeff", "")  # files that were joined each bring their byte-order mark
