"""The reference farms: rows of the NREL 5 MW along the wind."""

import math
from collections.abc import Iterator, Mapping

from ...common._errors import InputError
from ...common._text import to_number
from .._decks.editing import COLUMNS, parse_entries
from .._decks.farm import LEAST_WAKE_SPEED, Farm
from .._decks.inputs import InputFile, Line, quoted
from .._decks.layout_farm import MEANDER, PLANES_PER_MEANDER, sections
from .._decks.release import NEWEST, Installed
from .._rosco.reference import open_deck

ROWS = {"nrel5mw-row2": 2, "nrel5mw-row3": 3}
ROW_TURBINE = "nrel5mw"
_LAYOUT = {
    "Spacing": (5.0, 2.0, 20.0),
    "Offset": (0.0, -2.0, 2.0),
    "Margin": (2.0, 1.5, 6.0),
    "Resolution": (0.08, 0.02, 0.1),
}
"""The default, least and greatest of each, in diameters. docs/guides/farms.md says what they are."""
_DIAMETER, _GREATEST_CHORD = 126.0, 4.652
_GUIDED_MARGIN, _STEPS_PER_MEANDER, _GUIDED_SPEED = 3.0, 10, 150.0
"""The guidance's side margin in diameters, its least steps in the shortest meander, and its speed for dS_Low, m/s."""
_STEPS = (0.2, 0.4, 0.6, 1.0, 1.2, 2.0, 3.0, 4.0)
"""The wakes' time steps to choose from, s. Each divides a minute, and is a multiple of the fine step."""
_FINE_STEP = 0.2
"""Of the wind at the rotors, s."""
_FINE_SIZE, _FINE_ORIGIN = (150.0, 150.0, 170.0), (-75.0, -75.0, 1.0)
"""A box about the rotor that holds it at any yaw, m."""
_WAKE_SPACING = _DIAMETER / 8
_LENGTHWISE_MARGIN, _HEIGHT = 1.5, 2.0
"""Of the wakes' grid, in diameters."""
_RADIAL_STEP, _RADII = 7.0, 28
_DURATION = 300.0


def open_row(name: str, wind: float, changes: Mapping[str, str], installed: Installed | None) -> Farm:
    """`wind` is the mean speed that the time step is chosen for. `changes` may have the keywords of the layout."""
    changes = dict(changes)
    spacing, offset, margin, resolution = (_DIAMETER * _layout(key, changes) for key in _LAYOUT)
    count, deck = ROWS[name], open_deck(ROW_TURBINE)
    positions = [(index * spacing, index * offset - (count - 1) / 2 * offset) for index in range(count)]
    values = dict(parse_entries(_entries(positions, wind, margin, resolution)))
    lines = ["------ FAST.Farm input file ------", f"{name}, written by towermpc"]
    for heading, entries in sections(NEWEST):
        lines += [heading, *(f"{values.get(key, default)}   {key}" for key, default in entries)]
        if entries[-1][0] == "NumTurbines":
            lines += [*COLUMNS, *(_table_row(x, y, quoted(deck.main.path), resolution) for x, y in positions)]
    lines += ["OutList", *(f'"RtVAmbT{number}, RtVRelT{number}"' for number in range(1, count + 1)), "END"]
    path = deck.main.path.with_name(f"{name}.fstf")
    main = InputFile(path, [Line(line, path, number) for number, line in enumerate(lines, 1)])
    main.set("InflowFile", deck.inflow.path)
    farm = Farm(main, changes, installed)
    if departures := list(_departures(wind, margin, resolution)):
        farm.notices.append(f"To save time, {name} departs from FAST.Farm's guidance: {'; '.join(departures)}")
    return farm


def _departures(wind: float, margin: float, resolution: float) -> Iterator[str]:
    if margin < _GUIDED_MARGIN * _DIAMETER:
        yield f"its side margin is {margin / _DIAMETER:g} diameters, not 3 (--set Margin=3)"
    if resolution > _GREATEST_CHORD:
        yield f"its grid at the rotors has {resolution:.3g} m, more than a chord (--set Resolution=0.035)"
    if (guided := MEANDER * _DIAMETER * wind / _GUIDED_SPEED) < _WAKE_SPACING:
        yield f"its wakes' grid has {_WAKE_SPACING:g} m, not the {guided:.3g} m of this wind"


def _entries(positions: list[tuple[float, float]], wind: float, margin: float, resolution: float) -> str:
    """Those that differ from FAST.Farm's defaults."""
    half_width = abs(positions[0][1]) + margin
    sizes = positions[-1][0] + 2 * _LENGTHWISE_MARGIN * _DIAMETER, 2 * half_width, _HEIGHT * _DIAMETER
    nodes = [math.ceil(size / _WAKE_SPACING) + 1 for size in sizes]
    fine_nodes = [math.ceil(size / resolution) + 1 for size in _FINE_SIZE]
    step = max(step for step in _STEPS if step * wind * _STEPS_PER_MEANDER <= MEANDER * _DIAMETER)
    planes = sizes[0] / (LEAST_WAKE_SPEED * wind * step)
    length = math.ceil(max(sizes[0] / _DIAMETER, planes * MEANDER / PLANES_PER_MEANDER))
    cut_off = 1.28 * wind / (_DIAMETER / 2)
    return f"""
    Echo=False AbortLevel=FATAL TMax={_DURATION} Mod_AmbWind=2 InflowFile="unused" NumTurbines={len(positions)}
    DT_Low_VTK=1 DT_High_VTK=1 WindFilePath="unused" ChkWndFiles=False
    DT_Low={step:g} NX_Low={nodes[0]} NY_Low={nodes[1]} NZ_Low={nodes[2]}
    X0_Low={-_LENGTHWISE_MARGIN * _DIAMETER:g} Y0_Low={-half_width:g} Z0_Low={_FINE_ORIGIN[2]:g}
    dX_Low={_WAKE_SPACING} dY_Low={_WAKE_SPACING} dZ_Low={_WAKE_SPACING}
    DT_High={_FINE_STEP} NX_High={fine_nodes[0]} NY_High={fine_nodes[1]} NZ_High={fine_nodes[2]}
    RotorDiamRef={_DIAMETER} dr={_RADIAL_STEP} NumRadii={_RADII} NumDFull={length} f_c={cut_off:.3g}"""


def _layout(key: str, changes: dict[str, str]) -> float:
    default, least, greatest = _LAYOUT[key]
    given = [changes.pop(name) for name in list(changes) if name.lower() == key.lower()]
    value = to_number(given[-1]) if given else default
    if value is None or not least <= value <= greatest:
        raise InputError(f"{key} is {given[-1]}: expected {least:g} to {greatest:g} rotor diameters")
    return value


def _table_row(x: float, y: float, deck: str, resolution: float) -> str:
    grid = x + _FINE_ORIGIN[0], y + _FINE_ORIGIN[1], _FINE_ORIGIN[2], *[resolution] * 3
    return f"{x:g}  {y:g}  0  {deck}  " + "  ".join(f"{value:g}" for value in grid)
