"""Migrates an AeroDyn file to the installed layout. Release 4 renamed its options, and changed their meanings."""

import math

from ...common._text import parse_row
from .editing import COLUMNS, RULE, entry_text, insert, insert_after, parse_entries, remove, replace_entry, row_cells
from .files import DeckFiles
from .inputs import InputFile
from .layout import Added, patch
from .release import Release

_ROUND_LIFT = 0.3
_ADDED_EARLY = (
    Added((1, 0), "FrozenWake", "CavitCheck=False"),
    Added((1, 0), "SpdSound", "Patm=103500 Pvap=1700"),
    Added((2, 0), "SkewMod", 'SkewModFactor="default"'),
    Added((2, 0), "MaxIter", "-- DBEMT_Mod=2 tau1_const=4"),
    Added((2, 4), "CavitCheck", 'CompAA=False AA_InputFile="unused"'),
    Added((2, 4), "tau1_const", '-- OLAFInputFileName="unused"'),
)
_ADDED = (
    Added((3, 4), "ADBlFile(3)", "-- VolHub=0 HubCenBx=0"),
    Added((3, 4), "HubCenBx", "-- VolNac=0 NacCenB=0,0,0"),
    Added((3, 4), "NacCenB", '-- TFinAero=False TFinFile="unused"'),
    Added((4, 0), "CavitCheck", "NacelleDrag=False"),
    Added((4, 0), "NacCenB", "NacArea=0,0,0 NacCd=0,0,0 NacDragAC=0,0,0"),
    Added((4, 0), "FLookup", "IntegrationMethod=3 UAStartRad=0 UAEndRad=1"),  # what AeroDyn takes without them
)
_TOWER_COLUMNS = {"TwrElev": 0, "TwrDiam": 0, "TwrCd": 0, "TwrTI": 0.1, "TwrCb": 0, "TwrCp": 0, "TwrCa": 0}
_DYNAMIC_WAKE, _VORTEX_WAKE, UNSTEADY = 2, 3, 2
_POLAR_WAKES = 10
"""In release 3.5, WakeMod 10 to 12 were 0 to 2 in polar coordinates."""


def migrate_aerodyn(aero: InputFile, release: Release) -> None:
    if "WakeMod" in aero:
        _migrate_release_2(aero, release)
    if release >= (3, 1):
        remove(aero, ["FluidDepth"])
    if release >= (4, 0) and "WakeMod" in aero:
        _translate_options(aero)
    patch(aero, _ADDED, release)
    is_buoyant = aero.flag("Buoyancy", False)
    remove(aero, ["Buoyancy"])
    if (3, 4) <= release < (5, 0) and "CavitCheck" in aero:
        insert_after(aero, "CavitCheck", [("Buoyancy", is_buoyant)])
    if "NumTwrNds" in aero:
        _widen_tower_table(aero)


def _migrate_release_2(aero: InputFile, release: Release) -> None:
    patch(aero, _ADDED_EARLY, release)
    if "AFTabMod" not in aero and "InCol_Alfa" in aero:
        insert(aero, aero.index("InCol_Alfa"), [("AFTabMod", 1)])
    if "TwrShadow" in aero and aero.text("TwrShadow").lstrip(".")[:1].isalpha():
        aero.set("TwrShadow", int(aero.flag("TwrShadow")))  # 1 is Powles's model, the only one before 2.6


def _translate_options(aero: InputFile) -> None:
    """By the table in api_change.rst. FrozenWake acted only in a linearisation, so it is dropped."""
    is_polar, wake = divmod(int(aero.number("WakeMod")), _POLAR_WAKES)
    unsteady = aero.number("AFAeroMod") == UNSTEADY
    skew = int(aero.number("SkewMod")) - 1
    factor = aero.text("SkewModFactor")
    replace_entry(aero, "WakeMod", [("Wake_Mod", 1 if wake == _DYNAMIC_WAKE else wake)])
    if wake not in (_DYNAMIC_WAKE, _VORTEX_WAKE):
        aero.set("DBEMT_Mod", 0)
    replace_entry(aero, "UAMod", [("AoA34", unsteady), ("UA_Mod", aero.text("UAMod") if unsteady else 0)])
    momentum = f"BEM_Mod={2 if is_polar else 1} -- Skew_Mod={skew} SkewMomCorr=False"
    replace_entry(aero, "SkewMod", parse_entries(momentum))
    replace_entry(aero, "SkewModFactor", [("SkewRedistr_Mod", 1), ("SkewRedistrFactor", factor), (RULE, "")])
    sectors = [(f"SectAvg{name}", "default") for name in ("Weighting", "NPoints", "PsiBwd", "PsiFwd")]
    insert_after(aero, "MaxIter", [(RULE, ""), ("SectAvg", False), *sectors])
    remove(aero, ["AFAeroMod", "FrozenWake"])


def _widen_tower_table(aero: InputFile) -> None:
    """Each release reads the columns that it knows and passes over the rest, so all get the newest's."""
    rows = aero.filled(aero.index("NumTwrNds") + 1)[len(COLUMNS) :]
    for index in rows[: int(aero.number("NumTwrNds"))]:
        values = row_cells(aero, index)
        if missing := list(_TOWER_COLUMNS.values())[len(values) :]:
            aero.replace(index, "  ".join(map(str, values + missing)))


def steady_round_sections(deck: DeckFiles) -> None:
    """Since release 4, AeroDyn stops if the stall data that it derives for a nearly round section make no sense."""
    aero = deck.aero
    first = aero.index("AFNames")
    for index in range(first, first + int(aero.number("NumAFfiles"))):
        if index < len(aero.lines) and (named := aero.named_file(index)):
            airfoil = deck.open(named[0])
            if not airfoil.flag("InclUAdata", True) and _greatest_lift(airfoil, aero) < _ROUND_LIFT:
                deck.notices.append(f"{airfoil.where('InclUAdata')}: this nearly round section gets no dynamic stall")
                _switch_off_stall(airfoil)


def _greatest_lift(airfoil: InputFile, aero: InputFile) -> float:
    """In the first table."""
    lines = [airfoil.lines[index] for index in airfoil.filled(airfoil.index("NumAlf") + 1)]
    column, count = int(aero.positive("InCol_Cl")) - 1, int(airfoil.number("NumAlf"))
    rows = [parse_row(line.text, line.where, count=column + 1)[column:] for line in lines[:count]]
    return max((abs(lift) for row in rows for lift in row), default=math.inf)


def _switch_off_stall(airfoil: InputFile) -> None:
    """In every table. AeroDyn takes a lift slope of 0 to mean a section without dynamic stall."""
    for index in reversed(range(len(airfoil.lines))):
        if [word.lower() for word in airfoil.lines[index].text.split()[1:2]] == ["incluadata"]:
            airfoil.replace(index, entry_text("InclUAdata", True), entry_text("C_nalpha", 0))
