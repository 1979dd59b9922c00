"""A job's baseline: its ROSCO file with the job's task and keys, or the deck's own controller."""

import copy
from pathlib import Path

from ...common._errors import InputError
from ...common._text import to_number
from ...controller._turbine import Turbine
from ...openfast_models._cases.case import Case
from ...openfast_models._decks.deck import Deck
from ...openfast_models._decks.inputs import InputFile
from ...openfast_models._decks.servo import LIBRARY
from ...openfast_models._rosco.baselines import rosco_input
from ...openfast_models._rosco.keys import change_keys, write_keys
from ...openfast_models._rosco.power_shares import CONSTANT, FROM_FARM
from ...openfast_models._rosco.reference import rosco_library
from ...openfast_models._rosco.task_keys import rating_keys, task_keys
from ...openfast_models._turbine.limits import is_nrel5mw
from .events import with_event
from .job import Job

_STRONG_KEYS = {"VS_MinOMSpd": "92", "VS_ConstPower": "0"}
"""A speed floor above the tower's resonance with 3P, and constant torque above rated wind."""
_BEST_KEYS = _STRONG_KEYS | {
    "VS_MinOMSpd": "34.6",
    "TRA_Mode": "1",
    "TRA_ExclSpeed": "0.82",
    "TRA_ExclBand": "0.5249",
    "TRA_RateLimit": "0.02035",
    "FA_KI": "0.08591",
    "FA_HPFCornerFreq": "1",
    "F_LPFCornerFreq": "5.117",
    "PC_GS_KP": "x1.175",
    "PC_GS_KI": "x0.2",
    "PS_BldPitchMin": "x0.9963",
    "SS_PCGain": "0.01495",
    "VS_KP": "x2.012",
}
"""The winner of examples/rosco-best.yaml."""
_NREL5MW_KEYS = {"rosco-strong": _STRONG_KEYS, "rosco-best": _BEST_KEYS}
_TASK_PREFIXES = ("PRC_", "OL_", "IND_", "SU_", "SD_", "Y_", "F_YAWERR")
_TOLD = ("PRC_Mode", "OL_Mode", "SU_Mode", "SD_Mode", "Y_ControlMode", "VS_MinOMSpd")


def rosco_keys(job: Job, deck: Deck) -> tuple[bool, dict[str, str]]:
    """Whether the job's ROSCO builds on `rosco-tuned`, and the keys that it changes beyond that."""
    if job.controller not in _NREL5MW_KEYS:
        return job.controller == "rosco-tuned", job.rosco
    if not is_nrel5mw(deck):
        raise InputError(f"{job.controller} is tuned for the NREL 5 MW: for this turbine use rosco, or `towermpc tune`")
    keys = dict(_NREL5MW_KEYS[job.controller])
    spellings = {key.lower(): key for key in keys}
    for given, value in job.rosco.items():
        key = spellings.get(given.lower(), given)
        keys[key] = _on_top_of(keys.get(key, ""), value)
    return True, keys


def _on_top_of(own: str, given: str) -> str:
    """A user's factor multiplies what the baseline has, which is itself a number or a factor."""
    factor = to_number(given[1:]) if given.lower().startswith("x") else None
    if not own or factor is None:
        return given
    return f"{'x' * own.startswith('x')}{float(own.removeprefix('x')) * factor:.8g}"


def plug_baseline(job: Job, case: Case, turbine: Turbine, folder: Path) -> tuple[str, ...]:
    """Puts the job's baseline into the case. Returns the keys whose files must be read where they are."""
    deck = case.deck
    if job.controller != "deck":
        case.use_library(rosco_library(), baseline_input(job, deck, turbine, case.is_idling, folder).path)
        return ()
    is_changed = change_own_input(job, deck, turbine, case.is_idling, folder)
    return ("DLL_FileName",) if is_changed else ("DLL_FileName", "DLL_InFile")


def baseline_input(job: Job, deck: Deck, turbine: Turbine, is_idling: bool, folder: Path) -> InputFile:
    """The file of a ROSCO baseline, which the deck then names. Any table that it needs is written into the folder."""
    tuned, keys = rosco_keys(job, deck)
    rosco = rosco_input(deck, turbine, tuned, _without_details(keys), folder)
    if rosco.number("Flp_Mode") and (job.plant == "reduced" or deck.servo.number("AfCmode", 0) != LIBRARY):
        # Mode 2 also reads an array at an index that it has not set, which can crash the run.
        deck.mend(rosco, "Flp_Mode", 0, "since no flap follows ROSCO in this run")
    if rosco.number("ZMQ_Mode", 0):
        deck.mend(rosco, "ZMQ_Mode", 0, "since the library in ROSCO's wheel is built without ZeroMQ")
    if rosco.number("PRC_Comm", CONSTANT) == FROM_FARM:
        write_keys(rosco, {"PRC_Comm": CONSTANT, "PRC_R_Torque": 1, "PRC_R_Speed": 1, "PRC_R_Pitch": 1})
    _set_task(job, deck, rosco, turbine, is_idling, folder)
    return rosco


def change_own_input(job: Job, deck: Deck, turbine: Turbine, is_idling: bool, folder: Path) -> bool:
    """Gives the deck's own controller the job's task and keys. Returns whether its file now differs from disk."""
    rosco = deck.rosco
    if rosco is None:
        if job.rosco:
            raise deck.servo.error("DLL_InFile", "not a ROSCO input file, so it has no keys to change")
        return False
    write_keys(rosco, {key: value for key, value in rating_keys(deck, turbine).items() if key in rosco})
    if "SU_Mode" in rosco:
        change_keys(rosco, _without_details(job.rosco))
        _set_task(job, deck, rosco, turbine, is_idling, folder)
    else:  # a library from before 2.10 lacks the modes, and the comparison is called unequal
        change_keys(rosco, job.rosco)
    return rosco.lines != InputFile(rosco.path).lines


def _without_details(keys: dict[str, str]) -> dict[str, str]:
    """The details of a stop, a start or another task wait until that task has its keys."""
    return {
        key: value
        for key, value in keys.items()
        if key.upper().endswith("MODE") or not key.upper().startswith(_TASK_PREFIXES)
    }


def _set_task(job: Job, deck: Deck, rosco: InputFile, turbine: Turbine, is_idling: bool, folder: Path) -> None:
    """The job's own keys have the last word on the task."""
    keys = task_keys(rosco, with_event(job, turbine).settings, turbine, is_idling, folder)
    before = copy.copy(rosco)
    write_keys(rosco, keys)
    change_keys(rosco, {key: value for key, value in job.rosco.items() if key.upper().startswith(_TASK_PREFIXES)})
    if modes := [key for key in _TOLD if key in keys and rosco.number(key) != before.number(key, 0)]:
        values = ", ".join(f"{key} {rosco.text(key)}" for key in modes)
        deck.notices.append(f"{rosco.path}: the working copy has {values}, so that ROSCO has the eMPC's task and start")
