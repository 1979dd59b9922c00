"""Carries SeaState's, HydroDyn's and SubDyn's files from OpenFAST 4 into the installed layout.

The changes are checked against those modules' readers in v4.0.0 and v5.0.0, since api_change.rst omits some.
"""

from collections.abc import Callable

from .editing import RULE, entry_text, remove, row_cells, table_rows
from .inputs import InputFile
from .layout import Added, patch
from .release import Release

_SEASTATE = (Added((5, 0), "WaveStMod", "WvCrntMod=0"),)
_HYDRODYN = (
    Added((4, 0), "ExctnCutOff", "PtfmYMod=0 PtfmRefY=0 PtfmYCutOff=0.01 NExctnHdg=36"),
    Added((5, 0), "AMMod", "HstMod=1"),  # up to the free surface, the only way before
)
_RECTANGLES: Release = (4, 1)
"""The release that added rectangular members."""
_HEADING = entry_text(RULE, "")
_COLUMNS = ["Columns", "(-)"]
_RECTANGLE_COEFFICIENTS = 18
_HYDRODYN_TABLES = ("NPropSets", "NCoefDpth", "NCoefMembers")
_CYLINDER = ["1", "0"]
"""A HydroDyn member's MSecGeom and MSpinOrient, which follow its first five columns."""
_BEAM_KINDS = ("1", "4")
_INTERFACE_COLUMNS = 8
"""In release 5, whose second column names the transition piece."""
_ALL_MODES = -1


def carry_seastate(sea: InputFile, release: Release) -> None:
    patch(sea, _SEASTATE, release)


def carry_hydrodyn(hydro: InputFile, release: Release) -> None:
    bodies = ",".join("0" * max(int(hydro.number("NBody", 1)), 1))
    patch(hydro, [*_HYDRODYN, Added((5, 0), "PtfmCOByt", f"NAddDOF={bodies}")], release)
    if release < _RECTANGLES or "NPropSets" not in hydro:
        return
    _rewrite_rows(hydro, "NMembers", lambda cells: [*cells[:5], *_CYLINDER, *cells[5:]])
    # The simple coefficients have no keyword, and stand just before the table by depth.
    before_depths = hydro.index("NCoefDpth") - 1
    hydro.splice(before_depths, before_depths, [_HEADING, *_COLUMNS, " ".join("0" * _RECTANGLE_COEFFICIENTS)])
    for key in _HYDRODYN_TABLES:
        _add_empty_table(hydro, key, f"{key}Rec")
        hydro.splice(hydro.index(key), hydro.index(key) + 1, [entry_text(f"{key}Cyl", hydro.text(key))])


def carry_subdyn(sub: InputFile, release: Release) -> None:
    if release < (4, 0):
        return
    if not sub.flag("CBMod", True):
        sub.set("Nmodes", _ALL_MODES)
    remove(sub, ["GuyanLoadCorrection", "ExtraMoment", "CBMod"])
    if "NSpringPropSets" not in sub and "NRigidPropSets" in sub:
        _add_empty_table(sub, "NRigidPropSets", "NSpringPropSets")
    circles = "NPropSetsCyl" if "NPropSetsCyl" in sub else "NPropSets"
    if release >= _RECTANGLES and sub.index("NXPropSets") == _table_end(sub, circles) + 1:
        _add_rectangles(sub, circles)
    _carry_transition_pieces(sub, has_several=release >= (5, 0))


def _add_rectangles(sub: InputFile, circles: str) -> None:
    _add_empty_table(sub, circles, "NPropSetsRec")
    # A beam's last column became its spin, where it had been the number of a matrix that was never read.
    _rewrite_rows(sub, "NMembers", lambda cells: [*cells[:6], "0" if cells[5] in _BEAM_KINDS else [*cells, "-1"][6]])
    # The new torsion constant had been taken as the polar moment.
    _rewrite_rows(sub, "NXPropSets", lambda cells: [*cells[:10], cells[9]])


def _carry_transition_pieces(sub: InputFile, has_several: bool) -> None:
    if "GuyanDampSize" not in sub:
        return
    start = sub.index("GuyanDampSize") + 1 + int(sub.number("GuyanDampSize"))
    joints = sub.index("NJoints") - 1
    if has_several and start == joints:
        sub.splice(start, start, [_HEADING, *_COLUMNS, "0 0 0 0 0 0"])
        _rewrite_rows(sub, "NInterf", lambda cells: [cells[0], "1", *cells[1 : _INTERFACE_COLUMNS - 1]])
    elif not has_several and start < joints:
        sub.splice(start, joints, [])
        _rewrite_rows(sub, "NInterf", lambda cells: [cells[0], *cells[2:_INTERFACE_COLUMNS]])


def _table_end(file: InputFile, key: str) -> int:
    return table_rows(file, key, with_headings=True)[-1] + 1


def _add_empty_table(file: InputFile, after: str, key: str) -> None:
    end = _table_end(file, after)
    file.splice(end, end, [_HEADING, entry_text(key, 0), *_COLUMNS])


def _rewrite_rows(file: InputFile, key: str, change: Callable[[list[str]], list[str]]) -> None:
    for index in table_rows(file, key):
        try:
            cells = change(row_cells(file, index))
        except IndexError:
            raise file.error(key, f"its row at {file.lines[index].where} has too few columns") from None
        file.splice(index, index + 1, ["  ".join(cells)])
