"""Asks OpenFAST how a deck's base answers the tower and the waves, whichever modules make up that base.

In each vertical plane the base obeys M q'' + D q' + K q = the tower's loads + the waves', with q = (shift, tilt).
A free decay in still water gives M, D and K by least squares. What they leave unexplained in waves is the waves' load.
"""

import math
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis._results.results import Result
from ...common._cache import cached, digest, files_digest
from ...common._errors import InputError
from ...controller._numerics.arrays import Array
from ...controller._turbine import Base
from .._decks.carrying import carry
from .._decks.deck import Deck
from .._decks.editing import keep_channels, set_present
from .._decks.offshore import PLATFORM_START, is_floating
from .._decks.pile import pile_sections
from .._decks.release import Installed, openfast_if_any
from .._decks.staging import Stage
from .base_fit import PLANES, BaseRecord, fit_plane, wave_loads
from .probe import fixed_speed_copy, run_probe

_DECAY_TIMES = {True: 80.0, False: 12.0}
"""s, of a floater and of a fixed base."""
_NACELLE_SHIFT = 0.1
"""In rotor radii, downwind and aside. The weight then tilts any base about as a quarter of rated thrust would."""
_DRIFT = 0.025
"""A floater starts this far from rest, in water depths."""
_MOST_DRIFT = 6.0
"""m."""
_WAVE_PERIOD = 48.0
"""After which the probe's waves repeat, s. The table has a row for each multiple of that frequency."""
_WAVE_BAND = (0.25, 2.5)
"""rad/s."""
_WAVE_SETTLING = 8.0
"""s."""
_WHITE_NOISE = 3
_PARKED = dict.fromkeys(("RotSpeed", "Azimuth", "NacYaw", "OoPDefl", "IPDefl", "TTDspFA", "TTDspSS"), 0)
_RIGID_BLADES: dict[str, bool] = dict.fromkeys(("FlapDOF1", "FlapDOF2", "EdgeDOF"), False)
_NO_AIR = {"CompAero": 0, "CompInflow": 0, "CompIce": 0} | dict.fromkeys(
    ("InflowFile", "AeroFile", "ServoFile", "IceFile"), '"unused"'
)
_SOURCES = [Path(__file__), Path(__file__).with_name("base_fit.py")]


def derive_base(deck: Deck, progress: Callable[[float], None]) -> dict[str, Any]:
    """The `base` of the deck's turbine, from the cache if this structure has been through before."""
    installed = deck.installed or openfast_if_any()
    if installed is None:
        raise InputError(
            f"{deck.main.path}: the model of a moving base is measured in OpenFAST. Install it, or give the "
            "turbine.yaml that `towermpc init` wrote elsewhere as `turbine: {file: FILE}`, without the deck"
        )
    decay = _decay_copy(deck, installed)
    with tempfile.TemporaryDirectory() as scratch:
        Stage(decay, Path(scratch)).add(decay.main.path)
        name = digest(files_digest([*sorted(Path(scratch).iterdir()), *_SOURCES]), installed.version)

    def make(path: Path) -> None:
        path.write_text(_measured(deck, decay, installed, progress).model_dump_json(), encoding="utf-8")

    base = Base.model_validate_json(cached(f"bases/{name}.json", make).read_bytes())
    return base.model_dump() | {"pile_foot": min(pile_sections(deck), default=None)}


def _measured(deck: Deck, decay: Deck, installed: Installed, progress: Callable[[float], None]) -> Base:
    elasto = deck.elasto
    reference = elasto.number("PtfmRefzt")
    arms = elasto.number("TowerBsHt") - reference, elasto.number("TowerHt") - reference
    still = run_probe(decay, installed, lambda done: progress(done / 2))
    planes = {}
    for name, plane in PLANES.items():
        moves = [elasto.flag(key) for key in plane.switches]
        planes[name] = fit_plane(BaseRecord(still, plane, *arms), moves, str(deck.main.path))
    waves = {}
    if deck.sea and deck.hydro:
        rough = run_probe(_wave_copy(deck, installed), installed, lambda done: progress((1 + done) / 2))
        last_period = rough.after(_WAVE_SETTLING)
        record = BaseRecord(last_period, PLANES["fore_aft"], *arms)
        waves = {"waves": wave_loads(record, planes["fore_aft"], last_period["Wave1Elev"], _wave_band(deck))}
    return Base.model_validate({"reference_height": reference, "heave": _mean_heave(still)} | planes | waves)


def _mean_heave(result: Result) -> float:
    window: Array = np.hanning(len(result.time))  # the record need not hold whole swings
    return float(np.average(result["PtfmHeave"], weights=window))


def calm_copy(deck: Deck, installed: Installed, duration: float) -> Deck:
    """The parked turbine in still air and still water, at the deck's undisplaced position."""
    calm = fixed_speed_copy(deck, duration)
    carry(calm, installed)
    set_present(calm.main, _NO_AIR)
    set_present(calm.elasto, _PARKED | dict.fromkeys(PLATFORM_START, 0) | {"NTwGages": 0, "TwrGagNd": 1})
    set_present(calm.elasto, {f"BlPitch({blade})": 0 for blade in (1, 2, 3)})
    calm.elasto.add_channels(["PtfmHeave", "TwrBsFzt", *(name for plane in PLANES.values() for name in plane.channels)])
    return calm


def _decay_copy(deck: Deck, installed: Installed) -> Deck:
    floats = is_floating(deck)
    decay = calm_copy(deck, installed, _DECAY_TIMES[floats])
    elasto = decay.elasto
    shift = _NACELLE_SHIFT * elasto.number("TipRad")
    inertia = elasto.number("NacYIner") + 2 * elasto.number("NacMass") * shift**2  # ElastoDyn wants at least m r^2
    set_present(elasto, _RIGID_BLADES | {"NacCMxn": shift, "NacCMyn": shift, "NacYIner": inertia})
    if floats:
        drift = min(_DRIFT * deck.main.number("WtrDpth"), _MOST_DRIFT)
        set_present(
            elasto, {"PtfmSurge": drift * elasto.flag("PtfmSgDOF"), "PtfmSway": drift * elasto.flag("PtfmSwDOF")}
        )
    return decay


def _wave_band(deck: Deck) -> tuple[float, float]:
    """Within the deck's own cut-offs, since its potential-flow files may end there."""
    assert deck.sea
    low, high = max(_WAVE_BAND[0], deck.sea.number("WvLowCOff")), min(_WAVE_BAND[1], deck.sea.number("WvHiCOff"))
    return (low, high) if high - low > 4 * math.pi / _WAVE_PERIOD else _WAVE_BAND


def _wave_copy(deck: Deck, installed: Installed) -> Deck:
    rough = calm_copy(deck, installed, _WAVE_SETTLING + _WAVE_PERIOD)
    assert rough.sea
    low, high = _wave_band(deck)
    spectrum = {"WaveMod": _WHITE_NOISE, "WaveNDAmp": False, "WvLowCOff": low, "WvHiCOff": high}
    gauge = {"NWaveElev": 1, "WaveElevxi": 0, "WaveElevyi": 0, "OutSwtch": 2}
    set_present(rough.sea, spectrum | gauge | {"WaveTMax": _WAVE_PERIOD, "WaveDT": 0.125})
    set_present(rough.elasto, _RIGID_BLADES)
    keep_channels(rough.sea, ["Wave1Elev"])
    return rough
