"""One task for every controller: the job's settings, and where they are silent the deck's ROSCO file."""

import copy

from ...controller._turbine import Turbine
from ...openfast_models._decks.deck import Deck
from ...openfast_models._decks.inputs import InputFile
from ...openfast_models._rosco.keys import change_keys
from ...openfast_models._rosco.reference import reference_input
from ...openfast_models._rosco.task import only_in_rosco, with_task
from ...openfast_models._rosco.versions import update
from .job import Job

_CASE_KEYS = ("y_controlmode", "su_mode", "su_starttime", "zmq_mode")
_FEATHERED = {"RotSpeed": 0} | {f"BlPitch({blade})": 90 for blade in (1, 2, 3)}


def adopt_task(job: Job, deck: Deck | None, turbine: Turbine) -> tuple[Job, bool]:
    """The job with the task of the ROSCO file, and whether that file's start-up has feathered the deck's start."""
    rosco = _asking_file(job, deck)
    if rosco is None:
        return job, False
    notices = deck.notices if deck and not job.is_baseline else []
    settings = with_task(job.settings, rosco, turbine, notices)
    notices += [f"{rosco.where(key)}: {sentence}" for key, sentence in only_in_rosco(rosco, turbine)]
    has_own_start = job.start_producing or job.event or (deck and any(map(deck.is_given, _FEATHERED)))
    is_feathered = bool(rosco.number("SU_Mode", 0)) and not has_own_start
    if is_feathered and job.plant == "reduced":
        settings = settings.changed(plant={"start": "feathered"})
    if is_feathered and deck:
        deck.notices.append(
            f"{rosco.where('SU_Mode')}: SU_Mode asks for a start-up, so every controller begins feathered and starts "
            f"at {settings.supervisor.start_time:g} s. Only ROSCO keeps to the file's stages"
        )
        for key, value in _FEATHERED.items():
            deck.elasto.set(key, value)
    return job.model_copy(update={"settings": settings}), is_feathered


def _asking_file(job: Job, deck: Deck | None) -> InputFile | None:
    """A baseline's own keys may ask for yaw control or a start-up too, which the case must be made for."""
    rosco = deck.rosco if deck else None
    if not job.rosco:
        return rosco
    rosco = copy.copy(rosco) if rosco else InputFile(reference_input())
    update(rosco)
    change_keys(rosco, {key: value for key, value in job.rosco.items() if key.lower() in _CASE_KEYS})
    return rosco
