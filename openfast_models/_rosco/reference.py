"""The reference decks and the ROSCO baselines, from the rosco wheel, kept in the user's cache."""

from pathlib import Path

from ...common._cache import cache_folder
from ...common._errors import InputError
from .._decks.deck import Deck
from .._decks.inputs import InputFile
from .._decks.release import Installed
from .versions import put
from .wheels import library_in, unpacked_rosco

ROSCO_VERSION = "2.10.6"
_TOWER_ON = dict.fromkeys(("TwFADOF1", "TwFADOF2", "TwSSDOF1", "TwSSDOF2"), "True")
_IEA15 = "IEA-15-240-RWT/IEA-15-240-RWT"
REFERENCES = {
    # At this time step the yaw spring diverges, so it is switched off.
    "nrel5mw": ("NREL-5MW/NREL-5MW.fst", {"DT": "0.025", "YawDOF": "False"}),
    # The wheel's deck has a rigid tower.
    "nrel2p8": ("NREL_2p8_127/NREL-2p8-127.fst", {"DT": "0.02"} | _TOWER_ON),
    # Tight coupling lets the monopile take five times the wheel's time step.
    "iea15-monopile": (f"{_IEA15}-Monopile/IEA-15-240-RWT-Monopile.fst", {"DT": "0.025", "ModCoupling": "3"}),
    "iea15-semi": (f"{_IEA15}-UMaineSemi/IEA-15-240-RWT-UMaineSemi.fst", {}),
}


def rosco_folder() -> Path:
    """The unpacked wheel. It is downloaded on first use, without its dependencies."""
    return unpacked_rosco(ROSCO_VERSION, cache_folder())


def rosco_library() -> Path:
    return library_in(rosco_folder())


def reference_input() -> Path:
    """ROSCO's own file for the NREL 5 MW, which has every key."""
    return rosco_folder() / "Examples" / "Test_Cases" / "NREL-5MW" / "DISCON.IN"


def open_deck(name: str, changes: dict[str, str] | None = None, installed: Installed | None = None) -> Deck:
    """A reference turbine by its name, or a .fst file."""
    if name in REFERENCES:
        path, standard = REFERENCES[name]
        given = {key.lower() for key in changes or {}}
        kept = {key: value for key, value in standard.items() if key.lower() not in given}
        return Deck(rosco_folder() / "Examples" / "Test_Cases" / path, kept | (changes or {}), installed)
    if not Path(name).is_file():
        raise InputError(f"{name}: no such deck; give a .fst file or one of {', '.join(REFERENCES)}")
    return Deck(Path(name), changes, installed)


def prepare_rosco(deck: Deck, tuned: bool) -> InputFile:
    """The deck's ROSCO input, silenced. Tuned, it has slower pitch gains and the tower damper on."""
    rosco = deck.rosco
    if rosco is None:
        raise deck.servo.error("DLL_InFile", "not a ROSCO input file, which the ROSCO baselines need")
    rosco.set("LoggingLevel", 0)
    if tuned:
        for key, factor in (("PC_GS_KP", 0.5), ("PC_GS_KI", 0.25)):
            rosco.set(key, " ".join(f"{gain * factor:.4e}" for gain in rosco.numbers(key)))
        put(rosco, {"TD_Mode": 1, "FA_KI": 0.04, "FA_HPFCornerFreq": 0.2, "FA_IntSat": 0.0873})
    return rosco
