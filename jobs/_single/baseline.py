"""A baseline's ROSCO file, with the job's task and keys."""

import copy
from collections.abc import Mapping
from pathlib import Path

from ...controller._turbine import Turbine
from ...openfast_models._decks.deck import Deck
from ...openfast_models._decks.inputs import InputFile
from ...openfast_models._decks.servo import LIBRARY
from ...openfast_models._rosco.baselines import rosco_input
from ...openfast_models._rosco.keys import as_factor, change_keys, factors_in, write_keys
from ...openfast_models._rosco.power_shares import CONSTANT, FROM_FARM
from ...openfast_models._rosco.task_keys import rating_keys, task_keys
from .events import with_event
from .job import Job

_TASK_PREFIXES = ("PRC_", "OL_", "IND_", "SU_", "SD_", "Y_", "F_YAWERR")
_TOLD = ("PRC_Mode", "OL_Mode", "SU_Mode", "SD_Mode", "Y_ControlMode", "VS_MinOMSpd")


def on_top_of(own: Mapping[str, str], given: Mapping[str, str]) -> dict[str, str]:
    """A user's factor multiplies what the baseline has, which is itself a number or a factor."""
    keys, spellings = dict(own), {key.lower(): key for key in own}
    for name, value in given.items():
        key = spellings.get(name.lower(), name)
        if key in own and (factors := factors_in(value)):
            first, last = factors
            if before := factors_in(own[key]):
                value = as_factor(before[0] * first, before[1] * last)
            elif first == last:
                value = f"{float(own[key]) * first:.8g}"
        keys[key] = value
    return keys


def rosco_file(
    job: Job, deck: Deck, turbine: Turbine, tuned: bool, keys: dict[str, str], is_idling: bool, folder: Path
) -> InputFile:
    """The file of a ROSCO baseline, which the deck then names. Any table that it needs is written into the folder."""
    rosco = rosco_input(deck, turbine, tuned, _without_details(keys), folder)
    if rosco.number("Flp_Mode") and (job.plant == "reduced" or deck.servo.number("AfCmode", 0) != LIBRARY):
        # Mode 2 also reads an array at an index that it has not set, which can crash the run.
        deck.correct(rosco, "Flp_Mode", 0, "since no flap follows ROSCO in this run")
    if rosco.number("ZMQ_Mode", 0):
        deck.correct(rosco, "ZMQ_Mode", 0, "since the library in ROSCO's wheel is built without ZeroMQ")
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
