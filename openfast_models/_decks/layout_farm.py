"""Migrates FAST.Farm's own input file between the layouts of releases 4.0, 4.1 to 4.2, and 5.0."""

import math

from .editing import RULE, insert_after, remove, remove_section, replace_entry
from .inputs import InputFile
from .layout import Added, patch
from .release import Release

_AMREX = Added((5, 0), "InflowFile", '-- WindDirPrefix="unused" DirStartIndex=0 DT_Low_AMReX=2 DT_High_AMReX=0.5')
_FULL_WAKE, _WAKE_BUFFER, MEANDER = 15, 5, 1.9
"""Release 5's defaults of NumDFull, NumDBuff and C_Meander."""
PLANES_PER_MEANDER = 15
"""Release 5 keeps this many wake planes for each C_Meander diameters of the wake's length."""


def migrate_farm(main: InputFile, release: Release) -> None:
    _migrate_super_controller(main, release)
    patch(main, [_AMREX], release)
    planes_per_diameter = PLANES_PER_MEANDER / max(main.number("C_Meander", MEANDER), 1)
    if release >= (5, 0) and "NumPlanes" in main:
        length = max(math.ceil(main.number("NumPlanes") / planes_per_diameter), _FULL_WAKE)
        replace_entry(main, "NumPlanes", [("NumDFull", length), ("NumDBuff", _WAKE_BUFFER)])
    elif release < (5, 0) and "NumDFull" in main:
        length = main.number("NumDFull", _FULL_WAKE) + main.number("NumDBuff", _WAKE_BUFFER)
        replace_entry(main, "NumDFull", [("NumPlanes", math.ceil(length * planes_per_diameter))])
        remove(main, ["NumDBuff"])


def _migrate_super_controller(main: InputFile, release: Release) -> None:
    """Release 4.1 dropped it."""
    if release >= (4, 1):
        remove(main, ["UseSC"])
        remove_section(main, ["SC_FileName"])
    elif "UseSC" not in main:
        insert_after(main, "TMax", [("UseSC", False)])
        insert_after(main, "Mod_SharedMooring", [(RULE, ""), ("SC_FileName", '"unused"')])
