"""Migrates a HydroDyn file to the installed layout.

The changes are checked against its readers from v2.0.0 to v5.0.0, since api_change.rst omits some.
"""

from .editing import (
    COLUMNS,
    RULE,
    add_empty_table,
    entry_text,
    insert,
    insert_after,
    parse_entries,
    remove,
    remove_section,
    rewrite_rows,
    table_end,
)
from .inputs import InputFile
from .labels import label_by_place
from .layout import Added, patch
from .release import Release

FORCE_FLAGS = ("PtfmSgF", "PtfmSwF", "PtfmHvF", "PtfmRF", "PtfmPF", "PtfmYF")
"""Before release 2.6, each switched one component of the potential flow's load."""
_HYDRODYN = (
    Added((4, 0), "ExctnMod", "ExctnDisp=0 ExctnCutOff=10"),  # the waves act where the body is at rest, as before
    Added((4, 0), "ExctnCutOff", "PtfmYMod=0 PtfmRefY=0 PtfmYCutOff=0.01 NExctnHdg=36"),
    Added((5, 0), "AMMod", "HstMod=1"),  # up to the free surface, the only way before
)
_BODIES = "NBodyMod PotFile WAMITULEN PtfmRefxt PtfmRefyt PtfmRefzt PtfmRefztRot PtfmVol0 PtfmCOBxt PtfmCOByt MnDrift"
_COEFFICIENTS = ((None, 0, 1), ("NCoefDpth", 1, 1), ("NCoefMembers", 1, 2))
"""Each table of coefficients: its count's keyword, the columns that come first, and the ends that a member has."""
_BEFORE_AXIAL_DRAG, _BEFORE_BUOYANCY = 6, 12
"""How many coefficients come before those that releases 2.6 and 4 added. Each has a twin for marine growth."""
_RECTANGLES: Release = (4, 1)
"""The release that added rectangular members."""
_RECTANGLE_COEFFICIENTS = 18
_TABLES = ("NPropSets", "NCoefDpth", "NCoefMembers")
_CYLINDER = ["1", "0"]
"""A member's MSecGeom and MSpinOrient, which follow its first five columns."""
_ANALYTICAL_BUOYANCY = "1"
"""The MHstLMod that was the only way before release 4. It follows a member's first seven columns."""


def migrate_hydrodyn(hydro: InputFile, release: Release) -> None:
    if "NBody" not in hydro:
        _allow_several_bodies(hydro)
    label_by_place(hydro, _BODIES)
    if release >= (4, 0) and "WaveDisp" not in hydro:
        _add_strip_options(hydro)
    bodies = ",".join("0" * max(int(hydro.number("NBody", 1)), 1))
    patch(hydro, [*_HYDRODYN, Added((5, 0), "PtfmCOByt", f"NAddDOF={bodies}")], release)
    if release >= _RECTANGLES and "NPropSets" in hydro:
        _add_rectangles(hydro)


def _allow_several_bodies(hydro: InputFile) -> None:
    """Release 2.6 reordered the platform's section, stood the preload in a column, and gave members an axial drag."""
    if "ExctnMod" not in hydro:
        insert_after(hydro, "PotMod", [("ExctnMod", 1)])
    moved = ["ExctnMod", "RdtnMod", "RdtnTMax", "RdtnDT"]
    values = [(key, hydro.text(key)) for key in moved]
    remove(hydro, moved)
    insert_after(hydro, "PotMod", [*values, ("NBody", 1), ("NBodyMod", 1)])
    insert_after(hydro, "WAMITULEN", [(f"PtfmRef{axis}", 0) for axis in ("xt", "yt", "zt", "ztRot")])
    remove_section(hydro, FORCE_FLAGS)
    first, *others = hydro.numbers("AddF0")[: len(FORCE_FLAGS)]
    hydro.replace(hydro.index("AddF0"), entry_text("AddF0", first), *map(str, others))
    _add_coefficient(hydro, _BEFORE_AXIAL_DRAG, "0", keeps_rest=True)


def _add_strip_options(hydro: InputFile) -> None:
    """Those of release 4: the waves and the added mass act where a member is at rest, and it has its full buoyancy."""
    insert(hydro, hydro.index("NAxCoef"), parse_entries("WaveDisp=0 AMMod=0 --"))
    _add_coefficient(hydro, _BEFORE_BUOYANCY, "1", keeps_rest=False)
    rewrite_rows(hydro, "NMembers", lambda cells: [*cells[:7], _ANALYTICAL_BUOYANCY, cells[7]])


def _add_coefficient(hydro: InputFile, after: int, value: str, keeps_rest: bool) -> None:
    for key, first, ends in _COEFFICIENTS:
        place, new = first + after * ends, [value] * 2 * ends

        def widened(cells: list[str], place: int = place, new: list[str] = new) -> list[str]:
            return [*cells[: place - 1], cells[place - 1], *new, *(cells[place:] if keeps_rest else [])]

        rewrite_rows(hydro, key or "NCoefDpth", widened, () if key else [_simple_row(hydro)])


def _simple_row(hydro: InputFile) -> int:
    """The simple coefficients have no keyword. They follow the cross-sections, a heading, and their names and units."""
    rows = hydro.filled(table_end(hydro, "NPropSets"), hydro.index("NCoefDpth"))
    if len(rows) <= len(COLUMNS) + 1:
        raise hydro.error("NCoefDpth", "the table of simple coefficients must come before it")
    return rows[len(COLUMNS) + 1]


def _add_rectangles(hydro: InputFile) -> None:
    rewrite_rows(hydro, "NMembers", lambda cells: [*cells[:5], *_CYLINDER, *cells[5:]])
    end = _simple_row(hydro) + 1
    hydro.splice(end, end, [entry_text(RULE, ""), *COLUMNS, " ".join("0" * _RECTANGLE_COEFFICIENTS)])
    for key in _TABLES:
        add_empty_table(hydro, key, f"{key}Rec")
        hydro.set_label(hydro.index(key), f"{key}Cyl")
