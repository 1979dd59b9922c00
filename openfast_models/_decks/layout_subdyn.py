"""Migrates a SubDyn file to the installed layout.

The changes are checked against its readers from v2.0.0 to v5.0.0, since api_change.rst omits some.
"""

from . import editing
from .editing import COLUMNS, RULE, add_empty_table, entry_text, rewrite_rows, row_cells, table_end, table_rows
from .inputs import InputFile
from .release import Release

LEVER_ARM = ("GuyanLoadCorrection", "GuyanLoadCorection", "ExtraMoment", "ExtraMom")
"""One switch, as files have spelt it."""
_SPELLINGS = {"SSSum": "SumPrint", "NPropSetsX": "NXPropSets"}
_RECTANGLES: Release = (4, 1)
"""The release that added rectangular members."""
_BEAM_KINDS = ("1", "4")
_RIGID_JOINT = ["1", "0", "0", "0", "0"]
"""A joint's kind, axis and stiffness, which follow its number and its place."""
_JOINT_COLUMNS = 9
_INTERFACE_COLUMNS = 8
"""In release 5, whose second column names the transition piece."""
_FREEDOMS = 6
_ALL_MODES = -1


def migrate_subdyn(sub: InputFile, release: Release) -> None:
    if release < (4, 0):
        return
    if not sub.flag("CBMod", True):
        sub.set("Nmodes", _ALL_MODES)
    editing.remove(sub, [*LEVER_ARM, "CBMod"])
    editing.rename(sub, _SPELLINGS)
    if "GuyanDampMod" not in sub:
        _add_guyan_damping(sub)
    if any(len(row_cells(sub, index)) < _JOINT_COLUMNS for index in table_rows(sub, "NJoints")[:1]):
        _add_kinds(sub)
    if "NSpringPropSets" not in sub and "NRigidPropSets" in sub:
        add_empty_table(sub, "NRigidPropSets", "NSpringPropSets")
    circles = "NPropSetsCyl" if "NPropSetsCyl" in sub else "NPropSets"
    if release >= _RECTANGLES and sub.index("NXPropSets") == table_end(sub, circles) + 1:
        _add_rectangles(sub, circles)
    _migrate_transition_pieces(sub, has_several=release >= (5, 0))


def _add_guyan_damping(sub: InputFile) -> None:
    """None, as before release 2.6."""
    entries = [("GuyanDampMod", 0), ("RayleighDamp", "0, 0"), ("GuyanDampSize", _FREEDOMS)]
    heading = sub.index("NJoints") - 1
    sub.splice(heading, heading, [*(entry_text(*entry) for entry in entries), *[" ".join("0" * _FREEDOMS)] * _FREEDOMS])


def _add_kinds(sub: InputFile) -> None:
    """Before release 2.6 every joint was rigid, and every member a beam."""
    rewrite_rows(sub, "NJoints", lambda cells: [*cells[:4], *_RIGID_JOINT])
    rewrite_rows(sub, "NMembers", lambda cells: [*cells[:5], _BEAM_KINDS[0], "-1"])
    add_empty_table(sub, "NXPropSets", "NCablePropSets")
    add_empty_table(sub, "NCablePropSets", "NRigidPropSets")


def _add_rectangles(sub: InputFile, circles: str) -> None:
    add_empty_table(sub, circles, "NPropSetsRec")
    # A beam's last column became its spin, where it had been the number of a matrix that was never read.
    rewrite_rows(sub, "NMembers", lambda cells: [*cells[:6], "0" if cells[5] in _BEAM_KINDS else [*cells, "-1"][6]])
    # The new torsion constant had been taken as the polar moment.
    rewrite_rows(sub, "NXPropSets", lambda cells: [*cells[:10], cells[9]])


def _migrate_transition_pieces(sub: InputFile, has_several: bool) -> None:
    if "GuyanDampSize" not in sub:
        return
    start = sub.index("GuyanDampSize") + 1 + int(sub.number("GuyanDampSize"))
    joints = sub.index("NJoints") - 1
    if has_several and start == joints:
        sub.splice(start, start, [entry_text(RULE, ""), *COLUMNS, "0 0 0 0 0 0"])
        rewrite_rows(sub, "NInterf", lambda cells: [cells[0], "1", *cells[1 : _INTERFACE_COLUMNS - 1]])
    elif not has_several and start < joints:
        sub.splice(start, joints, [])
        rewrite_rows(sub, "NInterf", lambda cells: [cells[0], *cells[2:_INTERFACE_COLUMNS]])
