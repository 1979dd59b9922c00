"""Adds, removes and renames the lines of an input file, in memory."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from ...common._text import list_items, parse_row
from .inputs import InputFile

RULE = "--"
"""In place of a keyword: a section's heading, which positional readers count as a line."""
_ADDED = "- added by towermpc"
_HEADING_LINES = 2
COLUMNS = ["Columns", "(-)"]
"""In place of a table's headings and units."""


def entry_text(key: str, value: object) -> str:
    return "====== Section added by towermpc ======" if key == RULE else f"{value}   {key}   {_ADDED}"


def is_own(file: InputFile, key: str) -> bool:
    """Whether the user's file has this keyword, and not just its working copy."""
    return key in file and not file.lines[file.index(key)].text.endswith(_ADDED)


def is_rule(file: InputFile, index: int) -> bool:
    return index < len(file.lines) and file.lines[index].text.lstrip().startswith(("--", "=="))


def insert_after(file: InputFile, anchor: str, entries: Iterable[tuple[str, object]]) -> None:
    index = file.index(anchor) + 1
    file.splice(index, index, [entry_text(key, value) for key, value in entries])


def insert_before(file: InputFile, anchor: str, entries: Iterable[tuple[str, object]]) -> None:
    index = file.index(anchor)
    file.splice(index, index, [entry_text(key, value) for key, value in entries])


def rename(file: InputFile, names: Mapping[str, str]) -> None:
    for old, new in names.items():
        if old in file and new not in file:
            file.set_label(file.index(old), new)


def remove(file: InputFile, keys: Iterable[str]) -> None:
    for key in keys:
        if key in file:
            file.splice(file.index(key), file.index(key) + 1, [])


def remove_section(file: InputFile, keys: Sequence[str], with_heading: bool = True) -> None:
    if with_heading and keys[0] in file and is_rule(file, heading := file.index(keys[0]) - 1):
        file.splice(heading, heading + 1, [])
    remove(file, keys)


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


def table_values(file: InputFile, count_key: str, columns: int) -> list[list[float]]:
    """The first columns of a table's rows."""
    lines = [file.lines[index] for index in table_rows(file, count_key)]
    rows = [parse_row(line.text, line.where, count=columns) for line in lines]
    if any(len(row) < columns for row in rows):
        raise file.error(count_key, f"each row of its table must start with {columns} numbers")
    return rows


def table_end(file: InputFile, key: str) -> int:
    return table_rows(file, key, with_headings=True)[-1] + 1


def add_empty_table(file: InputFile, after: str, key: str) -> None:
    end = table_end(file, after)
    file.splice(end, end, [entry_text(RULE, ""), entry_text(key, 0), *COLUMNS])


def rewrite_rows(file: InputFile, key: str, change: Callable[[list[str]], list[str]]) -> None:
    change_rows(file, key, table_rows(file, key), change)


def change_rows(file: InputFile, key: str, rows: list[int], change: Callable[[list[str]], list[str]]) -> None:
    """Of these lines, which messages count to the table of a key."""
    for index in rows:
        try:
            cells = change(row_cells(file, index))
        except IndexError:
            raise file.error(key, f"its row at {file.lines[index].where} has too few columns") from None
        file.splice(index, index + 1, ["  ".join(cells)])
