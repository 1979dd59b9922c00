"""What a deck says of its substructure and its sea, and how a run's sea is written into it."""

import functools
import math

import numpy as np

from ...common._errors import InputError
from ...environment._sea import Sea
from .deck import Deck
from .editing import add_module_channels, set_present
from .files import PLATFORM_START, PLATFORM_SWITCHES
from .inputs import InputFile
from .wind import wind_angles, wrapped

SECOND_ORDER_LOADS = ("MnDrift", "NewmanApp", "DiffQTF", "SumQTF")
_FIRST_QTF = 10
"""WAMIT's files from this number on have a pair of periods in each row."""
_STILL, _JONSWAP = "0", "2"
_IRREGULAR = (_JONSWAP, "3", "4")
"""The WaveMod of JONSWAP waves, of white noise and of the user's spectrum."""
_SPECTRUM_BAND = (0.6, 2.5)
"""In peak frequencies. The waves outside it add less than 2% to the significant height."""
_SAMPLES_PER_WAVE = 12
"""SeaState interpolates linearly in time, which lowers a wave of this many samples by 2%."""
_SHORTEST_RECORD = 300.0
"""s. A shorter one would have too few frequencies across the spectrum's peak."""


def has_moving_base(deck: Deck) -> bool:
    return any(deck.elasto.flag(key) for key in PLATFORM_SWITCHES)


def is_floating(deck: Deck) -> bool:
    if deck.sub:
        return bool(deck.main.number("CompMooring", 0)) and not deck.sub.number("NReact")
    return not deck.main.number("CompSub", 0)


def deck_sea(deck: Deck) -> Sea | None:
    """The deck's own waves, for the reduced plant."""
    file = deck.sea
    if file is None or file.text("WaveMod") == _STILL:
        return None
    if file.text("WaveMod") != _JONSWAP:
        raise file.error("WaveMod", "the reduced plant has only JONSWAP waves: give a sea with --sea")
    if not file.is_default("WavePkShp"):
        deck.notices.append(f"{file.where('WavePkShp')}: the reduced plant's waves have the default peak shape instead")
    direction, seed = wrapped(file.number("WaveDir") + wind_angles(deck)[0]), int(file.number("WaveSeed(1)"))
    return Sea(height=file.number("WaveHs"), period=file.positive("WaveTp"), direction=direction, seed=abs(seed))


def write_sea(deck: Deck, sea: Sea, duration: float) -> None:
    """JONSWAP waves that do not repeat within the run. The deck's spreading, current and second order stay."""
    file, hydro = deck.sea, deck.hydro
    if file is None or hydro is None:
        raise InputError(f"{deck.main.path}: a sea needs SeaState and HydroDyn, and this deck has not both")
    values = {"WaveMod": _JONSWAP if sea.height else _STILL, "WaveHs": f"{sea.height:g}", "WaveTp": f"{sea.period:g}"}
    values |= {"WaveDir": f"{sea.direction:g}", "WaveSeed(1)": sea.seed}
    for key in filter(deck.is_given, values):
        raise InputError(f"{key} is set, and so is the sea: give only one of them")
    record = {} if deck.is_given("WaveTMax") else {"WaveTMax": f"{max(duration, _SHORTEST_RECORD):g}"}
    set_present(file, values | record)
    _correct_spectrum(deck, file, sea)
    if sea.height and hydro.number("PotMod", 0) and not hydro.number("ExctnMod", 1):
        deck.notices.append(f"{hydro.where('ExctnMod')}: ExctnMod is 0, so the waves put no load on the WAMIT body")
    for key in SECOND_ORDER_LOADS:
        if hydro.number(key, 0) and not deck.is_given(key) and not _has_heading(hydro, key, sea.direction):
            deck.correct(hydro, key, 0, f"since its WAMIT file has no loads for waves at {sea.direction:g} degrees")


def notice_repeating_waves(deck: Deck) -> None:
    """For a run in the deck's own irregular sea."""
    sea = deck.sea
    if sea and sea.text("WaveMod") in _IRREGULAR and sea.number("WaveTMax") < deck.main.number("TMax"):
        deck.notices.append(
            f"{sea.where('WaveTMax')}: the deck's waves repeat every {sea.number('WaveTMax'):g} s, and none of them is "
            "longer than that. Raise WaveTMax, or give a sea with --sea"
        )


def _correct_spectrum(deck: Deck, file: InputFile, sea: Sea) -> None:
    """The keys that would make the waves other than the sea's. Those that the user set for this run stay."""

    correct = functools.partial(deck.correct_unless_given, file)
    if file.number("ConstWaveMod", 0):
        correct("ConstWaveMod", 0, "since the sea has no crest set into it")
    if not sea.height:
        return
    if not file.is_default("WavePkShp"):
        correct("WavePkShp", '"DEFAULT"', "which is the sea's JONSWAP peak, by IEC 61400-3")
    if file.number("WaveDT") > sea.period / _SAMPLES_PER_WAVE:
        correct("WaveDT", f"{sea.period / _SAMPLES_PER_WAVE:g}", "to resolve the sea's waves")
    low, high = (factor * math.tau / sea.period for factor in _SPECTRUM_BAND)
    clipping = {"WvLowCOff": low} if file.number("WvLowCOff") > low else {}
    clipping |= {"WvHiCOff": high} if file.number("WvHiCOff") < high else {}
    for key, edge in clipping.items():
        if deck.hydro and deck.hydro.number("PotMod", 0):  # its WAMIT files may end at the cut-off
            reach = f"which reaches {edge:.2f} rad/s"
            deck.notices.append(f"{file.where(key)}: {key} cuts into the sea's spectrum, {reach}")
        else:
            correct(key, f"{edge:.3f}", "so that the sea's spectrum is whole")


def _has_heading(hydro: InputFile, key: str, direction: float) -> bool:
    """Whether the WAMIT file of a second-order load reaches a direction. If it cannot be read, OpenFAST decides."""
    number = int(hydro.number(key))
    is_mean_drift = number < _FIRST_QTF
    suffix = "" if is_mean_drift else "s" if key == "SumQTF" else "d"
    try:
        # One period comes before the headings, or two in a QTF.
        headings = np.loadtxt(f"{hydro.location('PotFile')}.{number}{suffix}", usecols=2 - is_mean_drift, skiprows=1)
        return bool((direction - headings.min()) % 360 <= np.ptp(headings))
    except (OSError, ValueError):
        return True


def add_offshore_outputs(deck: Deck) -> None:
    if has_moving_base(deck):
        deck.elasto.add_channels(list(PLATFORM_START))
    if sea := deck.sea:
        if not sea.number("NWaveElev"):
            set_present(sea, {"NWaveElev": 1, "WaveElevxi": 0, "WaveElevyi": 0})
        add_module_channels(sea, ["Wave1Elev"])
