"""The layout of FAST.Farm's own input file in releases 4.0 to 5.0, and the migration of any since 3.0 to those.

FAST.Farm reads the whole file by its lines' places, so it is written anew, from the user's lines where there are any.
"""

import math
from collections.abc import Callable, Iterator

from ...common._errors import InputError
from ...common._text import list_items
from .editing import COLUMNS, entry_text, parse_entries
from .inputs import TITLE_LINES, InputFile, normal_key
from .release import Release

_FULL_WAKE, _WAKE_BUFFER, MEANDER = 15, 5, 1.9
"""Release 5's defaults of NumDFull, NumDBuff and C_Meander."""
PLANES_PER_MEANDER = 15
"""Release 5 keeps this many wake planes for each C_Meander diameters of the wake's length."""


# A keyword's value is for a file that lacks its line. One without a value must be given, or is derived.
_SECTIONS = {
    "Simulation control": "Echo AbortLevel TMax UseSC=False Mod_AmbWind Mod_WaveField=1 Mod_SharedMooring=0",
    "Super controller": 'SC_FileName="unused"',
    "Shared moorings": 'SharedMoorFile="unused" DT_Mooring=0.2 WrMooringVis=False',
    "Wind from VTK files": "DT_Low_VTK DT_High_VTK WindFilePath ChkWndFiles",
    "Wind from InflowWind": """DT_Low DT_High NX_Low NY_Low NZ_Low X0_Low Y0_Low Z0_Low dX_Low dY_Low dZ_Low
        NX_High NY_High NZ_High InflowFile""",
    "Wind from AMReX": 'WindDirPrefix="unused" DirStartIndex=0 DT_Low_AMReX=2 DT_High_AMReX=0.5',
    "Wind turbines": "NumTurbines",
    "Wake dynamics": """Mod_Wake=1 RotorDiamRef dr NumRadii NumPlanes NumDFull NumDBuff=DEFAULT f_c C_HWkDfl_O=DEFAULT
        C_HWkDfl_OY=DEFAULT C_HWkDfl_x=DEFAULT C_HWkDfl_xY=DEFAULT C_NearWake=DEFAULT k_vAmb=DEFAULT k_vShr=DEFAULT
        Mod_WakeDiam=DEFAULT C_WakeDiam=DEFAULT Mod_Meander=DEFAULT C_Meander=DEFAULT""",
    "Curled wake": """Swirl=DEFAULT k_VortexDecay=DEFAULT NumVortices=DEFAULT sigma_D=DEFAULT FilterInit=DEFAULT
        k_vCurl=DEFAULT Mod_Projection=DEFAULT""",
    "Wake-added turbulence": """WAT=0 WAT_BoxFile="unused" WAT_NxNyNz=2,2,2 WAT_DxDyDz=5,5,5 WAT_ScaleBox=DEFAULT
        WAT_k_Def=DEFAULT WAT_k_Grad=DEFAULT""",
    "Visualisation": """WrDisWind=False NOutDisWindXY=0 OutDisWindZ=0 NOutDisWindYZ=0 OutDisWindX=0 NOutDisWindXZ=0
        OutDisWindY=0 WrDisDT=DEFAULT""",
    "Output": """SumPrint=False ChkptTime=999999 TStart=0 OutFileFmt=1 TabDelim=True OutFmt="ES10.3E2"
        OutAllPlanes=DEFAULT NOutRadii=0 OutRadii=0 NOutDist=0 OutDist=0 NWindVel=0 WindVelX=0 WindVelY=0 WindVelZ=0""",
}
_ADDED: dict[str, tuple[int, int]] = dict.fromkeys(
    ("WindDirPrefix", "DirStartIndex", "DT_Low_AMReX", "DT_High_AMReX", "NumDFull", "NumDBuff"), (5, 0)
)
_REMOVED = {"UseSC": (4, 1), "SC_FileName": (4, 1), "NumPlanes": (5, 0)}
_FILTERS = {
    "k_vAmb": (0.05, 1.0, 0.0, 1.0, 0.01),
    "k_vShr": (0.016, 0.2, 3.0, 25.0, 0.1),
    "WAT_k_Def": (0.6, 0.0, 0.0, 2.0, 1.0),
    "WAT_k_Grad": (3.0, 0.0, 0.0, 12.0, 0.65),
}
"""The defaults of a factor and of its filter's parameters. Before release 4 the line had the factor alone."""
_FILTER_PARAMETERS = ("FMin", "DMin", "DMax", "Exp")
KEYS = [key for entries in _SECTIONS.values() for key, _ in parse_entries(entries)]
"""Those of all releases, in their order."""
_SINCE_3_0 = """Mod_WaveField Mod_SharedMooring SharedMoorFile DT_Mooring WrMooringVis Mod_Wake RotorDiamRef Swirl
    k_VortexDecay NumVortices sigma_D FilterInit k_vCurl Mod_Projection WAT WAT_BoxFile WAT_NxNyNz WAT_DxDyDz
    WAT_ScaleBox WAT_k_Def WAT_k_Grad OutAllPlanes"""
ORDER = " ".join(f"{key}?" if key in (*_SINCE_3_0.split(), *_ADDED, *_REMOVED) else key for key in KEYS)
"""As `label_by_place` reads it."""


def sections(release: Release) -> Iterator[tuple[str, list[tuple[str, str]]]]:
    """Each heading, with the keywords that this release reads under it and their values."""
    for heading, text in _SECTIONS.items():
        entries = [pair for pair in parse_entries(text) if _is_read(pair[0], release)]
        if entries:
            yield f"--- {heading} ---", entries


def _is_read(key: str, release: Release) -> bool:
    return _ADDED.get(key, release) <= release and not (key in _REMOVED and release >= _REMOVED[key])


def migrated_farm(main: InputFile, release: Release, diameter: Callable[[], float]) -> InputFile:
    """`diameter` gives the turbines', for a file from before it had RotorDiamRef."""
    values = _wake_length(main) | _filters(main)
    if "RotorDiamRef" not in main:
        values["RotorDiamRef"] = diameter()
    lines = main.lines[:TITLE_LINES]
    for heading, entries in sections(release):
        lines.append(lines[-1]._replace(text=heading))
        for key, default in entries:
            near = main.lines[main.index(key)] if key in main else lines[-1]
            if key in main and key not in values:
                lines.append(near)
            elif key in values or default:
                lines.append(near._replace(text=entry_text(key, values.get(key, default))))
            else:
                raise InputError(f"{near.where}: FAST.Farm needs a line with {key} after this one")
            if key == "NumTurbines":
                lines += main.lines[main.index(key) + 1 :][: len(COLUMNS) + int(main.number(key))]
    return InputFile(main.path, lines + main.lines[main.index("WindVelZ") + 1 :])


def unknown_keys(main: InputFile) -> list[str]:
    """Those of no release, which migration leaves out."""
    known = set(map(normal_key, KEYS + [key for factor in _FILTERS for key in _filter_keys(factor)]))
    labels = map(main.label, range(TITLE_LINES, main.index("WindVelZ")))
    return [key for key in labels if key in main and normal_key(key) not in known and main.has_value(key)]


def _wake_length(main: InputFile) -> dict[str, object]:
    """Release 5 counts it in diameters, and those before in planes. No plane is lost."""
    planes_per_diameter = PLANES_PER_MEANDER / max(main.number("C_Meander", MEANDER), 1)
    if "NumPlanes" in main:
        return {"NumDFull": max(math.ceil(main.number("NumPlanes") / planes_per_diameter), _FULL_WAKE)}
    length = main.number("NumDFull", _FULL_WAKE) + main.number("NumDBuff", _WAKE_BUFFER)
    return {"NumPlanes": math.ceil(length * planes_per_diameter)}


def _filter_keys(factor: str) -> list[str]:
    """As release 3 named a filter's parameters: C_vAmb_FMin is k_vAmb's."""
    return [f"C{factor.removeprefix('k')}_{parameter}" for parameter in _FILTER_PARAMETERS]


def _filters(main: InputFile) -> dict[str, object]:
    """The lines that lack their filter's parameters, with those."""
    values: dict[str, object] = {}
    for factor, defaults in _FILTERS.items():
        numbers = tuple(map(main.number, [factor, *_filter_keys(factor)], defaults))
        if factor in main and len(list(list_items(main.text(factor)))) == 1:
            values[factor] = "DEFAULT" if numbers == defaults else ", ".join(f"{number:g}" for number in numbers)
    return values
