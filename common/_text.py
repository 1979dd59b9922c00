"""The one place where users' text files are decoded and their numbers parsed."""

import codecs
import functools
import itertools
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path

from ._errors import InputError

MAX_TEXT_BYTES = 64 * 2**20
MAX_ROW_VALUES = 1_000_000
_MAX_PATH_NAMES = 64
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eEdD][+-]?\d+)?", re.ASCII)
_FORTRAN_NUMBER = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[eEdDqQ]([+-]?\d+)|([+-]\d+))?", re.ASCII)
_REPEAT = re.compile(r"([1-9]\d{0,3})\*(.*)", re.ASCII)
_SEPARATOR = re.compile(r"\s*[,;]\s*|\s+")
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+([eEdD][+-]?\d+)?,?", re.ASCII)
_FAILED_CELL = re.compile(r'[\s"]*#([¡¿]?[A-Z/0]{3,12}[!?]|N/A|NV|#+(?=[,;\t]))("?[\s,;]+"?[-+.\d#]|$)')


def starts_with_failed_cell(line: str) -> bool:
    """Whether its # is that of a spreadsheet's error, such as #REF!, and so starts no comment."""
    return bool(_FAILED_CELL.match(line))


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


def fortran_number(word: str) -> float | None:
    """As `to_number`, with the exponents that only Fortran reads: 1.5Q3, and 1.5+3 without a letter."""
    found = _FORTRAN_NUMBER.fullmatch(word)
    return to_number(f"{found[1]}e{found[2] or found[3] or 0}") if found else None


def list_items(text: str) -> Iterator[str]:
    """The words that Fortran's list input finds: `3*0` is three zeros, and a slash or a comment ends the list.

    Two commas with nothing between them give an empty word.
    """
    content = re.split(r"[!#%]|/(?!\w)", text, maxsplit=1)[0].strip().rstrip(",; \t")
    for word in _SEPARATOR.split(content) if content else ():
        repeated = _REPEAT.fullmatch(word) if "*" in word else None
        yield from [repeated[2]] * int(repeated[1]) if repeated else [word]


def has_decimal_comma(text: str) -> bool:
    """Whether a word such as 63,5 stands in it. Fortran reads 63 and 5, which its writer hardly meant."""
    return "," in text and any(map(_DECIMAL_COMMA.fullmatch, text.replace(";", " ").split()))


def parse_row(line: str, where: str, allow_nan: bool = False, count: int | None = None) -> list[float]:
    """The numbers of a table's row, up to any comment. What follows the first `count` is passed over, as by Fortran."""
    content = re.split(r"[!#%]", line, maxsplit=1)[0]
    if has_decimal_comma(content) and re.search(r"\d[ \t;]+[-+.\d]", content):
        raise InputError(f"{where}: commas inside numbers; use a decimal point")
    row = []
    for word in itertools.islice(list_items(content), count):
        value = math.nan if allow_nan and word.lower().lstrip("+-") in ("nan", "inf") else fortran_number(word)
        if value is None:
            raise InputError(f"{where}: {word[:40]!r} is not a number" if word else f"{where}: a value is missing")
        if len(row) == MAX_ROW_VALUES:
            raise InputError(f"{where}: more than {MAX_ROW_VALUES} values on one line")
        row.append(value)
    return row


def resolve(name: str, folder: Path) -> Path:
    """A path as a user's file spells it, relative to that file's folder.

    As on Windows, backslashes part its names, and their letter case is free where that leaves no doubt. The last name
    may be the root that several files share.
    """
    if "\\" in name and os.path.lexists(folder / name):
        return folder / name
    path = folder / name.replace("\\", "/")
    if os.path.lexists(path) or len(path.parts) > _MAX_PATH_NAMES:
        return path
    found = next((parent for parent in path.parents if os.path.lexists(parent)), Path())
    for part in path.parts[len(found.parts) :]:
        if not os.path.lexists(found / part):
            spellings = _spellings(found).get(part.casefold(), ())
            part = next(iter(spellings)) if len(spellings) == 1 else part
        found /= part
    return found


def _spellings(folder: Path) -> dict[str, set[str]]:
    try:
        status = folder.stat()
        return _listing(os.path.abspath(folder), status.st_ino, status.st_mtime_ns)
    except (OSError, ValueError):
        return {}


@functools.lru_cache(maxsize=32)
def _listing(folder: str, *state: int) -> dict[str, set[str]]:
    """A folder's names, and then their roots, by their lower case. A deck asks for every word that may name a file."""
    names, roots = dict[str, set[str]](), dict[str, set[str]]()
    for name in os.listdir(folder):
        root = os.path.splitext(name)[0]
        names.setdefault(name.casefold(), set()).add(name)
        roots.setdefault(root.casefold(), set()).add(root)
    return roots | names
