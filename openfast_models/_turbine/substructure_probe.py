"""Asks OpenFAST how a deck's substructure answers the tower and the waves, whichever modules it is made of.

In each vertical plane it obeys M q'' + D q' + K q = the tower's loads + the waves', with q = (shift, tilt).
A free decay in still water gives M, D and K by least squares. What they leave unexplained in waves is the waves' load.
"""

import copy
import math
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...common._cache import cached
from ...common._errors import InputError
from ...common._progress import Progress
from ...controller._turbine import Substructure
from .._decks.deck import Deck
from .._decks.editing import keep_channels, set_present
from .._decks.files import PLATFORM_START, each_blade
from .._decks.migration import migrate
from .._decks.offshore import is_floating
from .._decks.pile import pile_sections
from .._decks.release import Installed, openfast_if_any
from .probe import (
    coarse_copy,
    fixed_speed_copy,
    make_blades_rigid,
    part_of,
    probe_digest,
    run_coarse_probe,
    set_duration,
)
from .substructure_fit import PLANES, PLATFORM_CHANNELS, PlaneFit, PlaneRecord, fit_plane, wave_loads

_STEP = 0.05
"""s. The fit needs only that the loads balance at each step, and not that the step resolves the quick modes."""
_DECAY_TIMES = {True: 80.0, False: 12.0}
"""s, of a floater and of a fixed substructure."""
_NACELLE_SHIFT = 0.1
"""In rotor radii, downwind and aside. The weight then tilts any platform about as a quarter of rated thrust would."""
_DRIFT = 0.025
"""A floater starts this far from rest, in water depths."""
_MOST_DRIFT = 6.0
"""m."""
_NEAR_SHARE = 0.2
"""Of that drift, for a second decay."""
_GOOD_FIT, _WORST_FIT = 0.1, 0.3
"""The shares of the tower's load that a fit may leave unexplained: without a second decay, and at all."""
_RIGID_TOWER = 2.5
"""Hz, of a clamped tower under the nacelle and the hub. Real ones are near a fifth of it."""
_WAVE_PERIOD = 48.0
"""After which the probe's waves repeat, s. The table has a row for each multiple of that frequency."""
_WAVE_BAND = (0.25, 2.5)
"""rad/s."""
_WAVE_SETTLING = 8.0
"""s."""
_WHITE_NOISE = 3
_PARKED = dict.fromkeys(("RotSpeed", "Azimuth", "NacYaw", "OoPDefl", "IPDefl", "TTDspFA", "TTDspSS"), 0)
_PARKED |= dict.fromkeys((*PLATFORM_START, *each_blade("BlPitch")), 0)
_NO_AIR = {"CompAero": 0, "CompInflow": 0, "CompIce": 0}
_NO_AIR_FILES = dict.fromkeys(("InflowFile", "AeroFile", "ServoFile", "IceFile"), '"unused"')
_SOURCES = [Path(__file__), Path(__file__).with_name("substructure_fit.py")]


class _Decay(NamedTuple):
    fits: dict[str, PlaneFit]
    heave: float
    unexplained: float


def derive_substructure(deck: Deck, progress: Progress) -> Substructure:
    """The `base` of the deck's turbine, from the cache if this structure has been through before."""
    _check_tower_bends(deck)
    installed = deck.installed or openfast_if_any()
    if installed is None:
        raise InputError(
            f"{deck.main.path}: the model of a substructure is measured in OpenFAST. Install it, or give the "
            "turbine.yaml that `towermpc init` wrote elsewhere as `turbine: {file: FILE}`, without the deck"
        )
    with tempfile.TemporaryDirectory() as scratch:
        parked = parked_copy(deck, installed, _DECAY_TIMES[is_floating(deck)])
        make_blades_rigid(parked, Path(scratch))
        name = probe_digest(coarse_copy(parked, _STEP), installed, *_SOURCES)

        def make(path: Path) -> None:
            path.write_text(_measured(parked, installed, progress).model_dump_json(), encoding="utf-8")

        base = Substructure.model_validate_json(cached(f"bases/{name}.json", make).read_bytes())
    return base.model_copy(update={"pile_foot": min(pile_sections(deck), default=None)})


def _check_tower_bends(deck: Deck) -> None:
    """Refuses the rigid stub that ElastoDyn is left with when SubDyn has the tower."""
    elasto, tower = deck.elasto, deck.tower
    length = elasto.number("TowerHt") - elasto.number("TowerBsHt")
    stations, stiffness = tower.table("NTwInpSt", "HtFract", "TwFAStif")
    if not deck.main.number("CompSub", 0) or stiffness.min() <= 0:
        return
    places = np.linspace(0, 1, 101)
    compliance = length**3 * np.mean((1 - places) ** 2 / np.interp(places, stations, stiffness))
    mass = elasto.number("NacMass") + elasto.number("HubMass")
    if mass * compliance / tower.positive("AdjFASt") < (math.tau * _RIGID_TOWER) ** -2:
        raise elasto.error(
            "TowerBsHt",
            f"ElastoDyn's tower is {length:g} m long and all but rigid, so the tower that bends is the substructure's. "
            "The controller takes the tower's modes and moments from ElastoDyn: move the tower into ElastoDyn's tower "
            "file, and end the substructure at the tower's foot",
        )


def _measured(parked: Deck, installed: Installed, progress: Progress) -> Substructure:
    duration = parked.main.number("TMax")
    has_waves = bool(parked.sea and parked.hydro)
    share = duration / (duration + has_waves * (_WAVE_SETTLING + _WAVE_PERIOD))
    decay = _best_decay(parked, installed, part_of(progress, 0, share))
    content: dict[str, object] = {name: fit.matrices for name, fit in decay.fits.items()}
    content |= {"reference_height": parked.elasto.number("PtfmRefzt"), "heave": decay.heave}
    if has_waves:
        rough = run_coarse_probe(_wave_copy(parked), installed, _STEP, part_of(progress, share, 1))
        last_period = rough.after(_WAVE_SETTLING)
        record = PlaneRecord(last_period, PLANES["fore_aft"], *_arms(parked))
        content["waves"] = wave_loads(record, decay.fits["fore_aft"], last_period["Wave1Elev"], _wave_band(parked))
    return Substructure.model_validate(content)


def _arms(deck: Deck) -> tuple[float, float]:
    """The heights of the tower's foot and top over the platform's reference point, m."""
    reference = deck.elasto.number("PtfmRefzt")
    return deck.elasto.number("TowerBsHt") - reference, deck.elasto.number("TowerHt") - reference


def _best_decay(parked: Deck, installed: Installed, progress: Progress) -> _Decay:
    """A floater is released far out, as the wind holds it, unless it is linear only near rest, as on tendons."""
    drift = min(_DRIFT * parked.main.number("WtrDpth"), _MOST_DRIFT) if is_floating(parked) else 0.0
    best = _decay(parked, installed, drift, progress)
    if drift and not best.unexplained < _GOOD_FIT:
        near = _decay(parked, installed, _NEAR_SHARE * drift, progress)
        best = best if best.unexplained < near.unexplained else near
    if not best.unexplained < _WORST_FIT:
        raise InputError(
            f"{parked.main.path}: a linear model leaves {best.unexplained:.0%} of the tower's load unexplained in a "
            "free decay. Check that the deck rests calmly in still water, or switch the platform's DOFs off to clamp "
            "the tower"
        )
    return best


def _decay(parked: Deck, installed: Installed, drift: float, progress: Progress) -> _Decay:
    """From `drift` metres downwind and aside, with the nacelle's weight off the axis."""
    decay = copy.copy(parked)
    elasto = decay.elasto
    shift = _NACELLE_SHIFT * elasto.number("TipRad")
    inertia = elasto.number("NacYIner") + 2 * elasto.number("NacMass") * shift**2  # ElastoDyn wants at least m r^2
    set_present(elasto, {"NacCMxn": shift, "NacCMyn": shift, "NacYIner": inertia})
    set_present(elasto, {plane.position[0]: drift * elasto.flag(plane.switches[0]) for plane in PLANES.values()})
    result = run_coarse_probe(decay, installed, _STEP, progress)
    fits = {
        name: fit_plane(PlaneRecord(result, plane, *_arms(decay)), [elasto.flag(key) for key in plane.switches])
        for name, plane in PLANES.items()
    }
    window = np.hanning(len(result.time))  # the record need not hold whole periods
    heave = float(np.average(result["PtfmHeave"], weights=window))
    return _Decay(fits, heave, max(fit.unexplained for fit in fits.values()))


def parked_copy(deck: Deck, installed: Installed, duration: float) -> Deck:
    """The parked turbine in still air and still water, at the deck's undisplaced position."""
    calm = fixed_speed_copy(deck, duration)
    migrate(calm, installed)
    set_present(calm.main, _NO_AIR | _NO_AIR_FILES)
    set_present(calm.elasto, _PARKED | {"NTwGages": 0, "TwrGagNd": 1})
    calm.elasto.add_channels(PLATFORM_CHANNELS)
    return calm


def _wave_band(deck: Deck) -> tuple[float, float]:
    """Within the deck's own cut-offs, since its potential-flow files may end there."""
    assert deck.sea
    low, high = max(_WAVE_BAND[0], deck.sea.number("WvLowCOff")), min(_WAVE_BAND[1], deck.sea.number("WvHiCOff"))
    return (low, high) if high - low > 4 * math.pi / _WAVE_PERIOD else _WAVE_BAND


def _wave_copy(parked: Deck) -> Deck:
    rough = copy.copy(parked)
    set_duration(rough, _WAVE_SETTLING + _WAVE_PERIOD)
    assert rough.sea
    low, high = _wave_band(rough)
    spectrum = {"WaveMod": _WHITE_NOISE, "WaveNDAmp": False, "WvLowCOff": low, "WvHiCOff": high}
    gauge = {"NWaveElev": 1, "WaveElevxi": 0, "WaveElevyi": 0, "OutSwtch": 2}
    set_present(rough.sea, spectrum | gauge | {"WaveTMax": _WAVE_PERIOD, "WaveDT": 0.125})
    keep_channels(rough.sea, ["Wave1Elev"])
    return rough
