"""Migrates a MoorDyn file to the layout that MoorDyn 2 has had since OpenFAST 3.3."""

from ...common._text import fortran_number
from .editing import COLUMNS, rewrite_rows, row_cells, table_end, table_rows
from .inputs import TOKEN, InputFile
from .release import Release

_MOORDYN_2: Release = (3, 3)
_FREE_POINT = ("connect", "con")
"""The older names of a point that is neither fixed nor on the vessel."""
# Each table's count and heading, and the old column of each new one. The bending stiffness is new, and is 0.
_TABLES = (
    ("NTypes", "LINE TYPES", (0, 1, 2, 3, 4, None, 7, 5, 8, 6)),
    ("NConnects", "POINTS", (0, 1, 2, 3, 4, 5, 6, 10, 11)),
    ("NLines", "LINES", (0, 1, 4, 5, 2, 3, 6)),
)
_FORCES = slice(7, 10)
_CONTROL_CHANNEL = slice(7, 8)


def moordyn_without_counterpart(mooring: InputFile, release: Release) -> list[str]:
    """The tables with a force on a point, or a line that the controller hauls."""
    if release < _MOORDYN_2 or "NTypes" not in mooring:
        return []
    columns = {"NConnects": _FORCES, "NLines": _CONTROL_CHANNEL}
    return [
        key
        for key, lost in columns.items()
        if any(fortran_number(cell) for index in table_rows(mooring, key) for cell in row_cells(mooring, index)[lost])
    ]


def migrate_moordyn(mooring: InputFile, release: Release) -> None:
    if release < _MOORDYN_2:
        return
    if "NTypes" in mooring:
        _rewrite(mooring)
    for index, line in enumerate(mooring.lines if release >= (4, 0) else []):
        words = TOKEN.findall(line.text)
        if len(words) > 1 and words[0].isdigit() and words[1].lower() in _FREE_POINT:
            mooring.replace(index, line.text.replace(words[1], "Free", 1))


def _rewrite(mooring: InputFile) -> None:
    """MoorDyn 1 counted each table's rows. MoorDyn 2 finds its sections by their headings."""
    options = table_end(mooring, "NLines")
    outputs = next((index for index in mooring.filled(options + 1) if mooring.lines[index].is_heading), None)
    if outputs is None:
        raise mooring.error("NLines", "the solver's options and the list of outputs must follow its table")
    texts = ["------- MoorDyn input file -------", "Migrated by towermpc"]
    for key, heading, columns in _TABLES:
        rewrite_rows(mooring, key, lambda cells, order=columns: ["0" if at is None else cells[at] for at in order])
        texts += [f"------- {heading} -------", *COLUMNS, *(mooring.lines[at].text for at in table_rows(mooring, key))]
    mooring.replace(outputs, "------- OUTPUTS -------")
    mooring.splice(0, options + 1, [*texts, "------- OPTIONS -------"])
