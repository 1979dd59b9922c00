"""Computes Cp and Ct from a deck's own AeroDyn model.

One run of OpenFAST does it. The turbine is rigid and each time step is a whole turn of the rotor, so each is a steady
operating point: the wind steps through the tip-speed ratios again and again, while the blades pitch slowly on.
"""

import math
import tempfile
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

from ...common._cache import cached
from ...common._errors import InputError, RunError
from ...common._progress import Progress
from ...controller._turbine import Performance
from .._decks.deck import Deck
from .._decks.editing import set_present
from .._decks.files import PLATFORM_START, PLATFORM_SWITCHES, SUPPORTS, each_blade
from .._decks.migration import migrate
from .._decks.offshore import has_moving_base
from .._decks.release import Installed
from .performance import write_performance
from .probe import fixed_speed_copy, make_blades_rigid, probe_digest, run_probe

RATIOS = np.arange(1.5, 16.1, 0.5)
PITCHES = np.arange(-5.0, 36.0)
"""Degrees."""
TIP_SPEED = 75.0
"""Roughly, in m/s. It matters only where the airfoils depend on the Reynolds or the Mach number."""
_SWEEPS = len(PITCHES) + 2
"""Of the ratios: one for each degree, and one beyond each end."""
_STEPS = _SWEEPS * len(RATIOS)
_INDICIAL_STALL = (2, 3)
"""Even at rest these models of dynamic stall differ from the polars, by 5% of the NREL 5 MW's power, so they stay on.

They forget the last point within so long a step. The other models rest on the polars, and could not take the step.
"""

_RIGID_TOWER = dict.fromkeys(("TwFADOF1", "TwFADOF2", "TwSSDOF1", "TwSSDOF2"), False)
_STRAIGHT = dict.fromkeys(("OoPDefl", "IPDefl", "TTDspFA", "TTDspSS", "NacYaw", "ShftTilt", "Azimuth"), 0)
_STEADY_BEM = {"Wake_Mod": 1, "DBEMT_Mod": 0, "WakeMod": 1, "DTAero": '"default"'}
_ROTOR_ALONE = {"TwrPotent": 0, "TwrShadow": 0, "TwrAero": False, "NacelleDrag": False, "TFinAero": False}
_NO_CONTROL = dict.fromkeys(("PCMode", "YCMode", "HSSBrMode", "AfCmode", "CCmode", *(f"Num{p}StC" for p in "BNTS")), 0)
_NO_TORQUE = {"VSContrl": 1, "VS_RtGnSp": 1, "VS_RtTq": 0, "VS_Rgn2K": 0, "VS_SlPc": 10, "DT": '"default"'}


def computed_table(deck: Deck, installed: Installed, air_density: float, progress: Progress) -> Path:
    """The table in ROSCO's format, from the cache if this rotor has been through before."""
    with tempfile.TemporaryDirectory() as scratch:
        rigid = _rigid_copy(deck, installed, Path(scratch))
        name = probe_digest(rigid, installed)

        def make(path: Path) -> None:
            write_performance(path, _tabulate(rigid, installed, air_density, progress))

        return cached(f"tables/{name}.txt", make)


def _put_ashore(rigid: Deck) -> None:
    files = dict.fromkeys(("SeaStFile", "HydroFile", "SubFile", "MooringFile", "IceFile", "SoilFile"), '"unused"')
    set_present(rigid.main, dict.fromkeys((*SUPPORTS, "CompSeaSt", "CompIce"), 0) | files)
    set_present(rigid.elasto, dict.fromkeys(PLATFORM_SWITCHES, False) | dict.fromkeys(PLATFORM_START, 0))


def _rigid_copy(deck: Deck, installed: Installed, scratch: Path) -> Deck:
    step = math.ceil(4 * 2 * math.pi * deck.elasto.positive("TipRad") / TIP_SPEED) / 4  # exact in binary
    duration = _STEPS * step
    rigid = fixed_speed_copy(deck, duration)
    migrate(rigid, installed)
    if has_moving_base(rigid) or rigid.sea:
        _put_ashore(rigid)
    make_blades_rigid(rigid, scratch)
    set_present(rigid.main, {"DT": step, "ModCoupling": 1, "NumCrctn": 0, "CompServo": 1})
    set_present(rigid.elasto, _RIGID_TOWER | _STRAIGHT | {"RotSpeed": 60 / step, "DT": '"default"'})
    set_present(rigid.aero, _STEADY_BEM | _ROTOR_ALONE)
    if rigid.aero.number("UA_Mod", rigid.aero.number("UAMod", 0)) not in _INDICIAL_STALL:
        set_present(rigid.aero, {"UA_Mod": 0, "AFAeroMod": 1})
    set_present(rigid.servo, _NO_CONTROL | _NO_TORQUE | dict.fromkeys(("TYawManS", "TimGenOf"), 2 * duration))
    first = PITCHES[0] - 1
    set_present(rigid.elasto, dict.fromkeys(each_blade("BlPitch"), first))
    ramp = {"PitNeut": first, "TPitManS": 0, "PitManRat": _SWEEPS / duration, "BlPitchF": first + _SWEEPS}
    set_present(rigid.servo, {key: value for name, value in ramp.items() for key in each_blade(name)})

    # Each speed is held across its time step, so that a rounded time still finds it.
    steps = np.arange(_STEPS + 2)
    times = (steps[:, None] + [-0.25, 0.25]).ravel() * step
    speeds = np.repeat(_tip_speed(rigid) / RATIOS[steps % len(RATIOS)], 2)
    np.savetxt(scratch / "sweep.wnd", np.c_[times, speeds, np.zeros((len(times), 6))], fmt="%.9g")
    level = {"PropagationDir": 0, "VFlowAng": 0, "VelInterpCubic": False}
    set_present(rigid.inflow, level | {"WindType": 2, "Filename_Uni": scratch / "sweep.wnd"})
    rigid.elasto.add_channels(["BldPitch1"])
    rigid.aero.add_channels(["RtAeroFxh", "RtAeroMxh"])
    return rigid


def _tip_speed(rigid: Deck) -> float:
    return rigid.elasto.number("RotSpeed") * math.pi / 30 * rigid.elasto.number("TipRad")


def _tabulate(rigid: Deck, installed: Installed, air_density: float, progress: Progress) -> Performance:
    try:
        result = run_probe(rigid, installed, progress)
    except RunError as error:
        raise InputError(
            f"{rigid.main.path}: Cp and Ct could not be computed, since OpenFAST stopped: {error}. Fix that, or give "
            "a table as `turbine: {performance_table: FILE}` in the settings"
        ) from None
    radius = rigid.elasto.number("TipRad")
    winds = _tip_speed(rigid) / RATIOS
    forces = air_density / 2 * math.pi * radius**2 * winds**2
    pitch = result["BldPitch1"]

    def on_grid(channel: str) -> np.ndarray:
        """A row for each ratio. The first sweep starts before the pitch moves, and is left out."""
        samples = [slice(len(RATIOS) + row, _STEPS, len(RATIOS)) for row in range(len(RATIOS))]
        return np.array([CubicSpline(pitch[at], result[channel][at])(PITCHES) for at in samples])

    return Performance(
        tip_speed_ratio=tuple(RATIOS),
        pitch_degrees=tuple(PITCHES),
        power=(on_grid("RtAeroMxh") * (_tip_speed(rigid) / radius / (forces * winds))[:, None]).tolist(),
        thrust=(on_grid("RtAeroFxh") / forces[:, None]).tolist(),
    )
