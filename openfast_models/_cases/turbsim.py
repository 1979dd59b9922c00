"""IEC turbulence from TurbSim."""

from pathlib import Path
from typing import NamedTuple

from ...common._errors import RunError
from ...controller._turbine import Turbine
from ...environment._wind.iec import ONSHORE_SHEAR
from .._decks.wind import grid_extent
from .._programs.programs import find_program, run_program

GRID_POINTS = 15
_CLEARANCE = 0.01
"""Of a stretched grid above the ground, m."""
_IEC_COHERENCE = '"12.0 0.00035273"'
"""The standard's decrement and offset. FAST.Farm's guidance gives them to all components, or no wake would meander."""


class Box(NamedTuple):
    """A farm's grid, in place of one about the rotor. It is centred on y = 0, and its lengths are in m."""

    width: float
    bottom: float
    height: float
    columns: int
    rows: int
    time_step: float

    @property
    def hub(self) -> float:
        """The height that TurbSim takes for the hub's."""
        return self.bottom + self.height - min(self.width, self.height) / 2


def input_text(
    turbine: Turbine,
    mean: float,
    seed: int,
    duration: float,
    category: str | float,
    below_grid: bool = False,
    points: int = GRID_POINTS,
    shear: float = ONSHORE_SHEAR,
    box: Box | None = None,
) -> str:
    """TurbSim reads by position: three lines of heading, and two before each further group.

    `category` is A, B or C for normal turbulence, or else the turbulence intensity itself. A box needs the latter.
    """
    if box:  # TurbSim's intensity is of the speed at its own hub
        category = float(category) * (turbine.hub_height / box.hub) ** shear
    level = f'"{category}"' if isinstance(category, str) else f"{100 * category:.6f}"
    hub, size = grid_extent(turbine)
    gap = hub - size / 2
    # TurbSim puts the tower's points one spacing apart, so a smaller gap is closed by the grid itself.
    is_stretched = below_grid and gap <= size / (points - 1)
    height = round(size + gap - _CLEARANCE, 2) if is_stretched else size
    default, off = '"default"', "False"
    outputs = ("WrBHHTP", "WrFHHTP", "WrADHH", "WrADFF", "WrBLFF", "WrADTWR", "WrHAWCFF", "WrFMTFF", "WrACT")
    groups = [
        {"Echo": off, "RandSeed1": seed, "RandSeed2": "RANLUX"}
        | {name: name == "WrADFF" or (name == "WrADTWR" and below_grid) for name in outputs}
        | {"ScaleIEC": 0},
        {"NumGrid_Z": points, "NumGrid_Y": points, "TimeStep": 0.05, "AnalysisTime": duration}
        | {"UsableTime": '"ALL"', "HubHt": hub, "GridHeight": height, "GridWidth": size, "VFlowAng": 0, "HFlowAng": 0},
        {"TurbModel": '"IECKAI"', "UserFile": '"unused"', "IECstandard": '"1-Ed3"', "IECturbc": level}
        | {"IEC_WindType": '"NTM"', "ETMc": default, "WindProfileType": '"PL"', "ProfileFile": '"unused"'}
        | {"RefHt": hub, "URef": mean, "ZJetMax": default, "PLExp": shear, "Z0": default},
        {"Latitude": default, "RICH_NO": 0.05} | dict.fromkeys(("UStar", "ZI", "PC_UW", "PC_UV", "PC_VW"), default),
        dict.fromkeys(("SCMod1", "SCMod2", "SCMod3", "InCDec1", "InCDec2", "InCDec3", "CohExp"), default),
        {"CTEventPath": '"unused"', "CTEventFile": '"Random"', "Randomize": True, "DistScl": 1.0}
        | {"CTLy": 0.5, "CTLz": 0.5, "CTStartTime": 30.0},
    ]
    if box:
        groups[1] |= {"NumGrid_Z": box.rows, "NumGrid_Y": box.columns, "TimeStep": box.time_step}
        groups[1] |= {"HubHt": box.hub, "GridHeight": box.height, "GridWidth": box.width}
        groups[4] |= {"SCMod2": '"IEC"', "SCMod3": '"IEC"', "InCDec2": _IEC_COHERENCE, "InCDec3": _IEC_COHERENCE}
    body = "\n---\n".join("".join(f"{value}  {key}\n" for key, value in group.items()) for group in groups)
    return "--- TurbSim input\nWritten by towermpc\n---\n" + body


def write_field(
    path: Path,
    turbine: Turbine,
    mean: float,
    seed: int,
    duration: float,
    category: str | float,
    below_grid: bool = False,
    openfast: Path | None = None,
    points: int = GRID_POINTS,
    shear: float = ONSHORE_SHEAR,
    box: Box | None = None,
) -> None:
    """A periodic field, and with `below_grid` the tower's wind down to the ground. TurbSim's other files stay."""
    text = input_text(turbine, mean, seed, duration, category, below_grid, points, shear, box)
    path.with_suffix(".inp").write_text(text, encoding="utf-8")
    program = find_program("turbsim", beside=openfast)
    try:
        run_program([str(program), path.with_suffix(".inp").name], path.with_suffix(".log"))
    except RunError as error:
        raise RunError(f"TurbSim stopped: {error}") from None
