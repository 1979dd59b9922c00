"""Adds, removes and renames the lines of an input file, in memory."""

from collections.abc import Iterable, Mapping

from ...common._text import list_items
from .inputs import InputFile

RULE = "--"
"""In place of a keyword: a section's heading, which positional readers count as a line."""
_HEADING_LINES = 2


def entry_text(key: str, value: object) -> str:
    return "====== Section added by towermpc ======" if key == RULE else f"{value}   {key}   - added by towermpc"


def is_rule(file: InputFile, index: int) -> bool:
    return index < len(file.lines) and file.lines[index].text.lstrip().startswith(("--", "=="))


def insert_after(file: InputFile, anchor: str, entries: Iterable[tuple[str, object]]) -> None:
    index = file.index(anchor) + 1
    file.splice(index, index, [entry_text(key, value) for key, value in entries])


def remove(file: InputFile, keys: Iterable[str]) -> None:
    for key in keys:
        if key in file:
            file.splice(file.index(key), file.index(key) + 1, [])


def set_present(file: InputFile, values: Mapping[str, object]) -> None:
    """Sets those of the keys that this file's release has."""
    for key, value in values.items():
        if key in file:
            file.set(key, value)


def keep_channels(file: InputFile, names: list[str]) -> None:
    """Leaves only these channels in the OutList, and drops the nodal outputs that follow it."""
    if (start := file.channel_list()) < len(file.lines):
        file.splice(start + 1, len(file.lines), [*(f'"{name}"' for name in names), "END"])


def table_rows(file: InputFile, count_key: str, with_headings: bool = False) -> list[int]:
    """The lines of the table whose length a key gives, and which starts with its headings and its units."""
    wanted = _HEADING_LINES + int(file.between(count_key, 0, len(file.lines)))
    following = range(file.index(count_key) + 1, len(file.lines))
    rows = [index for index in following if file.lines[index].text.lstrip()[:1] not in "!#%"][:wanted]
    if len(rows) < wanted or any(is_rule(file, index) for index in rows[_HEADING_LINES:]):
        raise file.error(count_key, "its table has fewer rows")
    return rows if with_headings else rows[_HEADING_LINES:]


def row_cells(file: InputFile, index: int) -> list[str]:
    return list(list_items(file.lines[index].text))
