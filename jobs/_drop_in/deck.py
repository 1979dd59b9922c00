"""The turbine and the settings of a run that the host began, from its own deck. Nothing can be corrected here."""

import contextlib
import os
import re
import shutil
from pathlib import Path
from typing import NamedTuple

import psutil

from ...common._errors import InputError
from ...controller._settings.plausible import settings_notices
from ...controller._settings.schema import Settings, load_settings
from ...controller._turbine import Turbine
from ...openfast_models._cases.case import Case
from ...openfast_models._decks.deck import Deck
from ...openfast_models._decks.farm import Farm
from ...openfast_models._decks.inputs import InputFile, is_file
from ...openfast_models._decks.servo import LIBRARY
from ...openfast_models._rosco.task import with_task
from ...openfast_models._turbine.derive import derive_turbine, offline_turbine
from .._single.job import Job
from .._single.task import adopt_task
from .._single.winds import LIDAR_RECORD, with_lidar_readings

SETTINGS_FILE = "towermpc.yaml"
_OPENFASTS_OWN = {"DT", "DLL_DT", "ModCoupling", "Linearize", "HSSBrMode", "AfCmode", "CCmode", "YawSpr"}
"""Keywords that a working copy would correct, and that the controller can take as they are."""
_FARM_TURBINE = re.compile(r"(.+)\.(T\d+)")


class HostedRun(NamedTuple):
    turbine: Turbine
    settings: Settings
    notices: list[str]


def hosted_run(root: Path, input_file: Path) -> HostedRun:
    """`input_file` is DLL_InFile."""
    path = input_file.with_name(SETTINGS_FILE)
    settings = load_settings(path if path.exists() else None)
    if deck := _deck_of(root):
        run = _from_the_deck(deck, settings, Path(f"{root}.{LIDAR_RECORD}"))
        return run._replace(notices=[*run.notices, *settings_notices(settings)])
    if not settings.turbine.file:
        raise InputError(
            f"there is no {root}.fst to take the turbine from: in {path}, give `turbine: {{file: turbine.yaml}}`, "
            "which `towermpc init` writes"
        )
    turbine, notices = offline_turbine(settings.turbine), settings_notices(settings)
    if is_file(input_file) and "PC_RefSpd" in (rosco := InputFile(input_file)):
        settings = with_task(settings, rosco, turbine, notices)
    return HostedRun(turbine, settings, notices)


def _deck_of(root: Path) -> Path | None:
    """OpenFAST takes a file with any suffix. FAST.Farm's root names end in the turbine's name."""
    if deck := _hosts_file(root, ".fst"):
        return deck
    found = _FARM_TURBINE.fullmatch(str(root))
    if found and (farm := _hosts_file(Path(found[1]), ".fstf")):
        return next((place.deck for place in Farm(InputFile(farm), {}, None).places if place.name == found[2]), None)
    return None


def _hosts_file(root: Path, suffix: str) -> Path | None:
    given = [Path(word) for word in psutil.Process(os.getppid()).cmdline()[1:] if Path(word).suffix]
    named = [path for path in given if path.absolute().with_suffix("") == root.absolute()]
    return next(filter(is_file, [*named, Path(f"{root}{suffix}")]), None)


def _from_the_deck(path: Path, settings: Settings, lidar_record: Path) -> HostedRun:
    _offer_the_hosts_openfast()
    deck, notices = Deck(path), []
    if [correction.key for correction in deck.corrections if correction.key.startswith("TwFADOF")] == ["TwFADOF2"]:
        deck, settings = Deck(path, {"TwFADOF2": "False"}), settings.changed(model={"modes": 1})
        notices.append(f"{deck.elasto.where('TwFADOF2')}: TwFADOF2 is off, so the controller has one tower mode")
    _refuse_corrections(deck)  # now, since deriving the turbine can take minutes
    turbine = derive_turbine(deck, settings.turbine)
    settings = adopt_task(Job(plant="openfast", settings=settings, start_producing=True), deck, turbine)[0].settings
    servo = deck.servo
    if servo.number("NacYaw_North", 0):
        raise servo.error("NacYaw_North", "set it to 0, since the controller takes record 37 for the nacelle's yaw")
    if not servo.number("Ptch_Cntrl") and (settings.protect or settings.model.individual_pitch):
        raise servo.error("Ptch_Cntrl", "set it to 1, since the settings ask for each blade's own pitch")
    if servo.number("HSSBrMode", 0) != LIBRARY:
        notices.append(f"{servo.where('HSSBrMode')}: HSSBrMode is not 5, so after a stop the rotor idles, unbraked")
    notices += deck.notices
    Case(deck, turbine, settings)
    _refuse_corrections(deck)
    settings = with_lidar_readings(settings, turbine, deck, deck.main.number("TMax"), lidar_record)
    return HostedRun(turbine, settings, notices)


def _refuse_corrections(deck: Deck) -> None:
    needed = [correction for correction in deck.corrections if correction.key not in _OPENFASTS_OWN]
    if needed:
        raise InputError(
            " ".join(f"{file.where(key)}: set {key} to {value}, {why}." for file, key, value, why in needed)
        )


def _offer_the_hosts_openfast() -> None:
    """A rotor's table or a substructure may have to be measured, and no environment need be active."""
    with contextlib.suppress(psutil.Error):  # the host may be another user's, or gone
        beside = Path(psutil.Process(os.getppid()).exe()).parent
        if program := shutil.which("openfast", path=beside):
            os.environ.setdefault("OPENFAST", program)
