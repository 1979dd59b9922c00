"""Adds, removes and renames the lines of an input file, in memory."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from ...common._text import list_items, parse_row
from .inputs import InputFile

Entries = Iterable[tuple[str, object]]
"""Keywords with their values."""
RULE = "--"
"""In place of a keyword: a section's heading, which positional readers count as a line."""
_ADDED = "- added by towermpc"
COLUMNS = ["Columns", "(-)"]
"""In place of a table's headings and units."""


def entry_text(key: str, value: object) -> str:
    return "====== Section added by towermpc ======" if key == RULE else f"{value}   {key}   {_ADDED}"


def parse_entries(text: str) -> list[tuple[str, str]]:
    """Of words such as `keyword=value`, or `--` for a section's heading. A keyword alone gets an empty value."""
    return [(key, value) for key, _, value in (word.partition("=") for word in text.split())]


def is_own(file: InputFile, key: str) -> bool:
    """Whether the user's file has this keyword, and not just its working copy."""
    return key in file and not file.lines[file.index(key)].text.endswith(_ADDED)


def insert(file: InputFile, index: int, entries: Entries) -> None:
    file.splice(index, index, [entry_text(key, value) for key, value in entries])


def insert_after(file: InputFile, anchor: str, entries: Entries) -> None:
    insert(file, file.index(anchor) + 1, entries)


def replace_entry(file: InputFile, key: str, entries: Entries) -> None:
    file.replace(file.index(key), *(entry_text(*entry) for entry in entries))


def rename(file: InputFile, names: Mapping[str, str]) -> None:
    for old, new in names.items():
        if old in file and new not in file:
            file.set_label(file.index(old), new)


def remove(file: InputFile, keys: Iterable[str]) -> None:
    for key in keys:
        if key in file:
            file.replace(file.index(key))


def remove_section(file: InputFile, keys: Sequence[str]) -> None:
    if keys[0] in file and file.lines[heading := file.index(keys[0]) - 1].is_heading:
        file.replace(heading)
    remove(file, keys)


def set_present(file: InputFile, values: Mapping[str, object]) -> None:
    """Sets those of the keys that this file's release has."""
    file.update({key: value for key, value in values.items() if key in file})


def pad_list(file: InputFile, key: str, count: int) -> None:
    """Fills a list that is too short with zeros."""
    if key in file and len(items := list(list_items(file.text(key)))) < count:
        file.set(key, ", ".join([*items, *["0"] * (count - len(items))]))


def add_module_channels(file: InputFile, names: list[str]) -> None:
    """For SeaState and SubDyn, whose channels reach OpenFAST's own output only with an OutSwtch of 2 or 3."""
    file.set("OutSwtch", max(int(file.number("OutSwtch")), 2))
    file.add_channels(names)


def keep_channels(file: InputFile, names: list[str]) -> None:
    """Leaves only these channels in the OutList, and drops the nodal outputs that follow it."""
    if (start := file.channel_list()) < len(file.lines):
        file.splice(start + 1, len(file.lines), [*(f'"{name}"' for name in names), "END"])


def table_rows(file: InputFile, count_key: str, with_headings: bool = False) -> list[int]:
    """The lines of the table whose length a key gives, and which starts with its headings and its units."""
    wanted = len(COLUMNS) + int(file.between(count_key, 0, len(file.lines)))
    rows = file.filled(file.index(count_key) + 1)[:wanted]
    if len(rows) < wanted or any(file.lines[index].is_heading for index in rows[len(COLUMNS) :]):
        raise file.error(count_key, "its table has fewer rows")
    return rows if with_headings else rows[len(COLUMNS) :]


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


def rewrite_rows(file: InputFile, key: str, change: Callable[[list[str]], list[str]], rows: Sequence[int] = ()) -> None:
    """Those of a key's table, or else the lines `rows`, which messages count to that table."""
    for index in rows or table_rows(file, key):
        try:
            cells = change(row_cells(file, index))
        except IndexError:
            raise file.error(key, f"its row at {file.lines[index].where} has too few columns") from None
        file.replace(index, "  ".join(cells))
