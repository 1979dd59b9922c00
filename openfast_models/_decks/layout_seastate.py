"""Takes a SeaState file out of the HydroDyn file of release 2 or 3, which described the sea too."""

import math
import re

from .editing import RULE, entry_text, parse_entries, remove, remove_section, table_values
from .files import DeckFiles
from .inputs import InputFile, Line
from .layout import migrate_main
from .layout_channels import rename_channels
from .release import Release

FIRST_SEASTATE: Release = (4, 0)
_WATER = "WtrDens WtrDpth MSL2SWL"
_WAVES = (
    "WaveMod WaveStMod WaveTMax WaveDT WaveHs WaveTp WavePkShp WvLowCOff WvHiCOff WaveDir WaveDirMod WaveDirSpread "
    "WaveNDir WaveDirRange WaveSeed(1) WaveSeed(2) WaveNDAmp WvKinFile"
)
_SECOND_ORDER = "WvDiffQTF WvSumQTF WvLowCOffD WvHiCOffD WvLowCOffS WvHiCOffS"
_CURRENT = "CurrMod CurrSSV0 CurrSSDir CurrNSRef CurrNSV0 CurrNSDir CurrDIV CurrDIDir"
_ELEVATIONS = "NWaveElev WaveElevxi WaveElevyi"
_LAYOUT = f"""
    Echo=False -- {_WATER} -- {{grid}} -- {_WAVES} -- {_SECOND_ORDER}
    -- ConstWaveMod=0 CrestHmax=1 CrestTime=0 CrestXi=0 CrestYi=0 -- {_CURRENT} -- MCFD=0
    -- SeaStSum=False OutSwtch OutFmt OutSFmt {_ELEVATIONS} NWaveKin=0 WaveKinxi=0 WaveKinyi=0 WaveKinzi=0
"""
"""SeaState's file in release 4. A keyword without a value is HydroDyn's line."""
_ELEVATION_CHANNEL = re.compile(r"[-_m]?Wave\dEl(ev|v[12])", re.IGNORECASE)
_SPACING = 8.0
"""Of the grid, m. It is a fifth of the length of a wave of 5 s."""
_MAX_HALF_NODES = 7
"""In each horizontal direction. Every node holds the whole record of the waves, so memory limits their number."""
_DEPTH_NODES = 20
"""SeaState crowds them towards the surface."""


def split_off_seastate(deck: DeckFiles, hydro: InputFile) -> InputFile:
    """Removes the sea from HydroDyn's file, and returns it as a file in memory. Its lines keep their origins."""
    main = deck.main
    if "CompSeaSt" not in main:
        migrate_main(main, deck.elasto, FIRST_SEASTATE)
    water = {key: (main if hydro.is_default(key) else hydro).number(key) for key in _WATER.split()}
    moved = rename_channels(hydro, lambda name: "" if _ELEVATION_CHANNEL.fullmatch(name) else name)

    def added(text: str) -> Line:
        return hydro.lines[0]._replace(text=text)

    lines = [added("------- SeaState input file -------"), added("Made by towermpc from the HydroDyn file")]
    for key, value in parse_entries(_LAYOUT.format(grid=_grid(hydro, water["WtrDpth"] + water["MSL2SWL"]))):
        lines.append(added(entry_text(key, value)) if value or key == RULE else hydro.lines[hydro.index(key)])
    lines += map(added, ["------- OUTPUT CHANNELS -------", *(f'"{name}"' for name in moved), "END"])

    for section in (_WATER, _WAVES, _SECOND_ORDER, _CURRENT):
        remove_section(hydro, section.split())
    remove(hydro, _ELEVATIONS.split())
    sea = deck.hold(InputFile(hydro.path.with_name(f"{hydro.path.stem}_SeaState.dat"), lines))
    main.update(water | {"CompSeaSt": 1, "SeaStFile": sea.path})
    return sea


def _grid(hydro: InputFile, water_depth: float) -> str:
    """HydroDyn computed the waves at its own nodes. SeaState interpolates them, in a grid that holds those nodes."""
    joints = table_values(hydro, "NJoints", 4)
    gauges = int(hydro.number("NWaveElev"))
    places = [place for joint in joints for place in joint[1:3]]
    places += [place for key in ("WaveElevxi", "WaveElevyi") if gauges for place in hydro.numbers(key)[:gauges]]
    # It is square, since a run may turn the waves.
    half_width = max(map(abs, places), default=0) + 1
    nodes = min(math.ceil(half_width / _SPACING) + 1, _MAX_HALF_NODES)
    depth = 1 + max([0, *(hydro.number("MSL2SWL", 0) - joint[3] for joint in joints)])
    reach = f"{depth:g}" if depth < water_depth else '"default"'
    size = f"X_HalfWidth={half_width:g} Y_HalfWidth={half_width:g} Z_Depth={reach}"
    return f"{size} NX={nodes} NY={nodes} NZ={_DEPTH_NODES if joints else 2}"
