"""The one place where users' text files are decoded and their numbers parsed."""

import codecs
import math
import os
import re
from pathlib import Path

from ._errors import InputError

MAX_TEXT_BYTES = 64 * 2**20
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eEdD][+-]?\d+)?", re.ASCII)


def read_text(path: Path, limit: int = MAX_TEXT_BYTES) -> str:
    """The file's text with LF line ends: UTF-8 or UTF-16, with or without a mark, or else Latin-1."""
    try:
        with open(path, "rb") as file:
            # read() reserves all that it is asked for. A pipe has no size.
            raw = file.read(min(os.fstat(file.fileno()).st_size or limit, limit) + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(raw) > limit:
        raise InputError(f"{path}: larger than the limit of {limit / 2**20:g} MiB for this kind of file")
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = raw.decode("utf-16", errors="replace")
    else:
        raw = raw.removeprefix(codecs.BOM_UTF8)
        try:
            text = raw.decode("utf-8")
        except UnicodeDecodeError:
            text = raw.decode("latin-1")
    if "\0" in text:
        raise InputError(f"{path}: not a text file (UTF-16 needs its byte-order mark; UTF-8 is safest)")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").removesuffix("\x1a")


def to_number(word: str) -> float | None:
    """A finite number in Fortran's or Python's spelling, or None."""
    if not _NUMBER.fullmatch(word):
        return None
    value = float(word.lower().replace("d", "e"))
    return value if math.isfinite(value) else None


def parse_row(line: str, where: str, allow_nan: bool = False) -> list[float]:
    """The numbers of a table's row, up to any comment."""
    content = re.split(r"[!#%]", line, maxsplit=1)[0]
    if re.search(r"\d,\d", content) and re.search(r"\d[ \t;]+[-+.\d]", content):
        raise InputError(f"{where}: commas inside numbers; use a decimal point")
    row = []
    for word in content.replace(",", " ").split():
        value = math.nan if allow_nan and word.lower().lstrip("+-") in ("nan", "inf") else to_number(word)
        if value is None:
            raise InputError(f"{where}: {word[:40]!r} is not a number")
        row.append(value)
    return row


def resolve(name: str, folder: Path) -> Path:
    """A path as a user's file spells it, relative to that file's folder."""
    return folder / name.replace("\\", "/")
