"""The reference farms: rows of the NREL 5 MW along the wind. Their grids follow FAST.Farm's modelling guidance."""

import math
from collections.abc import Mapping

from ...common._errors import InputError
from ...common._text import to_number
from .._decks.editing import COLUMNS, parse_entries
from .._decks.farm import LEAST_WAKE_SPEED, Farm
from .._decks.inputs import InputFile, Line, quoted
from .._decks.layout_farm import MEANDER, PLANES_PER_MEANDER
from .._decks.release import Installed
from .._rosco.reference import open_deck

ROWS = {"nrel5mw-row2": 2, "nrel5mw-row3": 3}
ROW_TURBINE = "nrel5mw"
_LAYOUT = {"Spacing": (5.0, 2.0, 20.0), "Offset": (0.0, -2.0, 2.0)}
"""From each turbine to the next, downwind and to the left: the default, least and greatest, in diameters."""
_DIAMETER = 126.0
_STEPS, _STEPS_PER_MEANDER = (0.4, 1.0, 2.0, 3.0, 4.0), 12
"""The wakes' time step is the one of these, in s, that is nearest to so many in the shortest meander."""
_FINE_STEP = 0.2
"""Of the wind at the rotors, s."""
_FINE_SPACING, _FINE_NODES, _FINE_ORIGIN = 10.0, (16, 16, 18), (-75.0, -75.0, 1.0)
"""A box about the rotor that holds it at any yaw, m."""
_WAKE_SPACING = _DIAMETER / 8
_MARGIN, _LEAST_HALF_WIDTH, _HEIGHT = 1.5, 2.0, 2.0
"""The wakes' grid, in diameters: beyond the outermost hub, to each side of the row's middle, and upwards."""
_RADIAL_STEP, _RADII = 7.0, 28
_DURATION = 300.0


def open_row(name: str, wind: float, changes: Mapping[str, str], installed: Installed | None) -> Farm:
    """`wind` is the mean speed that the time step is chosen for. `changes` may have Spacing and Offset."""
    changes = dict(changes)
    spacing, offset = (_DIAMETER * _layout(key, changes) for key in _LAYOUT)
    count, deck = ROWS[name], open_deck(ROW_TURBINE)
    positions = [(index * spacing, index * offset - (count - 1) / 2 * offset) for index in range(count)]
    lines = ["------ FAST.Farm input file ------", f"{name}, written by towermpc"]
    for key, value in parse_entries(_entries(positions, wind)):
        lines.append("------" if key == "--" else f"{value or 'DEFAULT'}   {key}")
        if key == "NumTurbines":
            lines += [*COLUMNS, *(_table_row(x, y, quoted(deck.main.path)) for x, y in positions)]
    lines += ["OutList", *(f'"RtVAmbT{number}, RtVRelT{number}"' for number in range(1, count + 1)), "END"]
    path = deck.main.path.with_name(f"{name}.fstf")
    main = InputFile(path, [Line(line, path, number) for number, line in enumerate(lines, 1)])
    main.set("InflowFile", deck.inflow.path)
    return Farm(main, changes, installed)


def _entries(positions: list[tuple[float, float]], wind: float) -> str:
    """FAST.Farm 5's lines, in their order. A keyword without a value has its default."""
    half_width = max(_LEAST_HALF_WIDTH * _DIAMETER, abs(positions[0][1]) + _MARGIN * _DIAMETER)
    sizes = positions[-1][0] + 2 * _MARGIN * _DIAMETER, 2 * half_width, _HEIGHT * _DIAMETER
    nodes = [math.ceil(size / _WAKE_SPACING) + 1 for size in sizes]
    step = min(_STEPS, key=lambda step: abs(math.log(step * wind * _STEPS_PER_MEANDER / (MEANDER * _DIAMETER))))
    planes = sizes[0] / (LEAST_WAKE_SPEED * wind * step)
    length = math.ceil(max(sizes[0] / _DIAMETER, planes * MEANDER / PLANES_PER_MEANDER))
    cut_off = 1.28 * wind / (_DIAMETER / 2)
    return f"""
    -- Echo=False AbortLevel=FATAL TMax={_DURATION} Mod_AmbWind=2 Mod_WaveField=1 Mod_SharedMooring=0
    -- SharedMoorFile="unused" DT_Mooring={_FINE_STEP} WrMooringVis=False
    -- DT_Low_VTK=1 DT_High_VTK=1 WindFilePath="unused" ChkWndFiles=False
    -- DT_Low={step:g} DT_High={_FINE_STEP} NX_Low={nodes[0]} NY_Low={nodes[1]} NZ_Low={nodes[2]}
    X0_Low={-_MARGIN * _DIAMETER:g} Y0_Low={-half_width:g} Z0_Low={_FINE_ORIGIN[2]:g}
    dX_Low={_WAKE_SPACING} dY_Low={_WAKE_SPACING} dZ_Low={_WAKE_SPACING}
    NX_High={_FINE_NODES[0]} NY_High={_FINE_NODES[1]} NZ_High={_FINE_NODES[2]} InflowFile
    -- WindDirPrefix="unused" DirStartIndex=0 DT_Low_AMReX=1 DT_High_AMReX=1
    -- NumTurbines={len(positions)}
    -- Mod_Wake=1 RotorDiamRef={_DIAMETER} dr={_RADIAL_STEP} NumRadii={_RADII} NumDFull={length} NumDBuff
    f_c={cut_off:.3g} C_HWkDfl_O C_HWkDfl_OY C_HWkDfl_x C_HWkDfl_xY C_NearWake k_vAmb k_vShr Mod_WakeDiam C_WakeDiam
    Mod_Meander C_Meander
    -- Swirl k_VortexDecay NumVortices sigma_D FilterInit k_vCurl Mod_Projection
    -- WAT=0 WAT_BoxFile="unused" WAT_NxNyNz=2,2,2 WAT_DxDyDz=5,5,5 WAT_ScaleBox WAT_k_Def WAT_k_Grad
    -- WrDisWind=False NOutDisWindXY=0 OutDisWindZ=0 NOutDisWindYZ=0 OutDisWindX=0 NOutDisWindXZ=0 OutDisWindY=0 WrDisDT
    -- SumPrint=False ChkptTime=999999 TStart=0 OutFileFmt=1 TabDelim=True OutFmt="ES10.3E2" OutAllPlanes
    NOutRadii=0 OutRadii=0 NOutDist=0 OutDist=0 NWindVel=0 WindVelX=0 WindVelY=0 WindVelZ=0"""


def _layout(key: str, changes: dict[str, str]) -> float:
    default, least, greatest = _LAYOUT[key]
    given = [changes.pop(name) for name in list(changes) if name.lower() == key.lower()]
    value = to_number(given[-1]) if given else default
    if value is None or not least <= value <= greatest:
        raise InputError(f"{key} is {given[-1]}: expected {least:g} to {greatest:g} rotor diameters")
    return value


def _table_row(x: float, y: float, deck: str) -> str:
    grid = x + _FINE_ORIGIN[0], y + _FINE_ORIGIN[1], _FINE_ORIGIN[2], *[_FINE_SPACING] * 3
    return f"{x:g}  {y:g}  0  {deck}  " + "  ".join(f"{value:g}" for value in grid)
