"""What a deck says of its base and its sea, and how a run's sea is written into it."""

import numpy as np

from ...common._errors import InputError
from ...reduced_model._sea import Sea
from .deck import Deck
from .editing import set_present
from .files import PLATFORM_SWITCHES
from .inputs import InputFile

PLATFORM_START: tuple[str, ...] = ("PtfmSurge", "PtfmSway", "PtfmHeave", "PtfmRoll", "PtfmPitch", "PtfmYaw")
SECOND_ORDER_LOADS = ("MnDrift", "NewmanApp", "DiffQTF", "SumQTF")
_FIRST_QTF = 10
"""WAMIT's files from this number on have a pair of periods in each row."""
_STILL, _JONSWAP = "0", "2"
_TO_THE_RESULT = 2
"""The OutSwtch that writes a module's channels into OpenFAST's own output."""


def has_moving_base(deck: Deck) -> bool:
    return any(deck.elasto.flag(key) for key in PLATFORM_SWITCHES)


def is_floating(deck: Deck) -> bool:
    if deck.sub:
        return bool(deck.main.number("CompMooring", 0)) and not deck.sub.number("NReact")
    return not deck.main.number("CompSub", 0)


def deck_sea(deck: Deck) -> Sea | None:
    """The deck's own waves, for the reduced plant."""
    sea = deck.sea
    if sea is None or sea.text("WaveMod") == _STILL:
        return None
    if sea.text("WaveMod") != _JONSWAP:
        raise sea.error("WaveMod", "the reduced plant has only JONSWAP waves: give a sea with --sea")
    direction, seed = sea.number("WaveDir"), int(sea.number("WaveSeed(1)"))
    return Sea(height=sea.number("WaveHs"), period=sea.positive("WaveTp"), direction=direction, seed=abs(seed))


def write_sea(deck: Deck, sea: Sea, duration: float) -> None:
    """Irregular waves that do not repeat within the run. The deck's spreading, current and second order stay."""
    file = deck.sea
    if file is None or deck.hydro is None:
        raise InputError(f"{deck.main.path}: a sea needs SeaState and HydroDyn, and this deck has not both")
    values = {"WaveMod": _JONSWAP if sea.height else _STILL, "WaveHs": f"{sea.height:g}", "WaveTp": f"{sea.period:g}"}
    values |= {"WaveDir": f"{sea.direction:g}", "WaveSeed(1)": sea.seed}
    for key in filter(deck.is_given, values):
        raise InputError(f"{key} is set, and so is the sea: give only one of them")
    set_present(file, values | ({} if deck.is_given("WaveTMax") else {"WaveTMax": f"{duration:g}"}))
    for key in SECOND_ORDER_LOADS:
        if deck.hydro.number(key, 0) and not deck.is_given(key) and not _has_heading(deck.hydro, key, sea.direction):
            deck.mend(deck.hydro, key, 0, f"since its WAMIT file has no loads for waves at {sea.direction:g} degrees")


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
        sea.set("OutSwtch", max(int(sea.number("OutSwtch")), _TO_THE_RESULT))
        sea.add_channels(["Wave1Elev"])
