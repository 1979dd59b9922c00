"""From a job to a farm whose turbines each have their own job, case and folder."""

import math
from collections.abc import Sequence
from pathlib import Path

from ...common._errors import InputError
from ...common._progress import Notify, Progress
from ...environment._wind.winds import Wind
from ...openfast_models._cases.ambient import ambient_wind
from ...openfast_models._cases.row import ROW_TURBINE, ROWS, open_row
from ...openfast_models._decks.changes import plain_key
from ...openfast_models._decks.deck import Deck
from ...openfast_models._decks.farm import Farm, Place
from ...openfast_models._decks.inputs import InputFile
from ...openfast_models._decks.release import Installed
from ...openfast_models._decks.wind import wrapped
from ...openfast_models._rosco.baselines import PITCH_ROUTINE
from ...openfast_models._rosco.reference import open_deck
from ...openfast_models._turbine.ignored import notice_farm
from .._single.case_setup import prepare_deck
from .._single.controllers import CONTROLLERS
from .._single.job import LONGEST_SKIP, Job, named_wind, run_duration, run_length
from .._single.outcome import TurbineCase
from .._single.plants import job_turbine
from .naming import check_names, keys_of, merged, naming, split_name
from .wind import make_turbulence, raised, set_ambient_wind, wake_transit

_ROW_WIND = "10"
"""m/s, for a reference farm that is given none."""
_ROUNDING = 1e-9
"""FAST.Farm rounds TMax down to its time step, so a whole number of steps needs this much more, s."""
_STEADY = dict.fromkeys(("turbulence", "iec", "shear", "intensity"))


def open_farm(job: Job, installed: Installed | None) -> Farm:
    name = job.deck or ""
    if name in ROWS:
        farm = open_row(name, named_wind(job.wind or _ROW_WIND).start_speed, job.changes, installed)
    else:
        farm = Farm(InputFile(Path(name).absolute()), job.changes, installed)
    owners = [split_name(key)[0] for key in (*job.changes, *job.rosco)]
    check_names([*owners, *job.turbines], [place.name for place in farm.places])
    for owner, key in map(split_name, job.changes):
        if owner and farm.inflow and plain_key(key) in farm.inflow:
            raise InputError(f"{owner}.{key}: all turbines stand in the farm's one wind, so set {key} for all")
    return farm


def open_turbine(job: Job, farm: Farm, place: Place, installed: Installed | None) -> Deck:
    """Each turbine has its own copy in memory, even of a deck that several share."""
    name = ROW_TURBINE if job.deck in ROWS else str(place.deck)
    with naming(place.name):
        return open_deck(name, keys_of(place.name, farm.turbine_changes), installed)


def prepare_farm(
    job: Job, folder: Path, installed: Installed | None, progress: Progress, notify: Notify
) -> tuple[Farm, list[TurbineCase]]:
    """All but the controllers' libraries. Each turbine starts steadily in the ambient wind."""
    if job.deck in ROWS and job.wind is None:
        job = job.model_copy(update={"wind": _ROW_WIND})
    farm = open_farm(job, installed)
    jobs = [_own_job(job, place.name) for place in farm.places]
    decks = [open_turbine(job, farm, place, installed) for place in farm.places]
    turbines, winds = [], []
    for place, own, deck in zip(farm.places, jobs, decks, strict=True):
        with naming(place.name):
            turbine = job_turbine(own, deck, progress, notify)
        turbines.append(turbine.model_copy(update={"name": f"{place.name} ({turbine.name})"}))
    notice_farm(farm, decks[0])
    first = raised(turbines[0], farm.places[0])
    ambient = set_ambient_wind(job, farm, decks[0], first, folder) if job.wind else None
    for place, deck, turbine in zip(farm.places, decks, turbines, strict=True):
        winds.append(ambient_wind(farm, place, deck, turbine.hub_height))
    times = _set_times(job, jobs, farm, *winds[0])

    members = []
    for place, own, deck, turbine, (wind, heading) in zip(farm.places, jobs, decks, turbines, winds, strict=True):
        (folder / place.name).mkdir()
        # FAST.Farm ignores a turbine's own wind, which therefore only sets its start.
        deck.inflow.set("PropagationDir", f"{wrapped(heading):g}")
        alone = _STEADY | times | {"wind": f"{wind.start_speed:.4g}", "extremes": own.extremes or bool(own.iec)}
        with naming(place.name):
            case, outcome = prepare_deck(own.model_copy(update=alone), deck, turbine, folder / place.name, notify)
        members.append(TurbineCase(own.model_copy(update=times), case, outcome, folder / place.name, place.name))
    _give_own_ids(farm, members)
    if ambient and job.is_turbulent:  # last, so that a mistake costs no field
        ambient.set_wind(make_turbulence(job.model_copy(update=times), farm, first, winds[0][1], notify))
    return farm, members


def plugged_farm(
    job: Job, folder: Path, installed: Installed, progress: Progress, notify: Notify
) -> tuple[Farm, list[TurbineCase]]:
    """As `prepare_farm`, with the controllers."""
    farm, members = prepare_farm(job, folder, installed, progress, notify)
    controller = CONTROLLERS[job.controller]
    for member in members:
        servo = member.case.deck.servo
        with naming(member.name):
            if controller.keeps_library and servo.number("PCMode") == PITCH_ROUTINE and len(members) > 1:
                raise servo.error("PCMode", "ServoDyn's routine has one state for all turbines: use rosco instead")
            controller.plug(member)
    return farm, members


def notices(farm: Farm, members: Sequence[TurbineCase]) -> list[str]:
    return farm.notices + merged({member.name: member.outcome.notices for member in members})


def _own_job(job: Job, name: str) -> Job:
    own = dict(job.turbines.get(name, ())) | {"changes": keys_of(name, job.changes), "rosco": keys_of(name, job.rosco)}
    job = job.model_copy(update=own | {"turbines": {}})
    if job.settings.lidar.enabled:
        raise InputError(f"{name}: FAST.Farm simulates no lidar: switch it off in the settings, and leave out --lidar")
    if job.gauges == "measured":
        raise InputError("FAST.Farm has no library through which gauges could be read: use --gauges observer")
    return job


def _give_own_ids(farm: Farm, members: Sequence[TurbineCase]) -> None:
    """Turbines that share a ROSCO file or settings would all be the same one to a farm's controller."""
    asking = [member.outcome.settings.farm for member in members if member.outcome.settings.farm.address]
    if len({(own.address, own.id) for own in asking}) == len(asking):
        return
    farm.notices.append("Turbines share the ID by which the farm's controller knows them, so each has its number as ID")
    for number, member in enumerate(members, 1):
        member.outcome.settings = member.outcome.settings.changed(farm={"id": number})
        if (rosco := member.case.deck.rosco) and "ZMQ_ID" in rosco:
            rosco.set("ZMQ_ID", number)


def _set_times(job: Job, jobs: Sequence[Job], farm: Farm, wind: Wind, heading: float) -> dict[str, float]:
    """The `tmax` and `skip` of all turbines. Unless they are given, the metrics wait for the wakes."""
    step, transit = farm.step, wake_transit(farm, max(wind.start_speed, 1), heading)
    onsets = [time for own in jobs for time in own.onsets.values()]
    wanted = job.tmax or max(run_length(own) or 0 for own in jobs)
    if wanted and not job.tmax:
        wanted += 0 if onsets else max(transit - LONGEST_SKIP, 0)
        wanted = step * math.ceil(wanted / step)
    is_staircase = (job.wind or "").lower() == "staircase"
    wanted = wanted or (wind.duration if is_staircase else farm.main.positive("TMax"))
    duration = round(step * math.floor(wanted / step + _ROUNDING), 6)
    if duration < 2 * step:
        raise InputError(f"a run of {wanted:g} s is shorter than two of FAST.Farm's steps of {step:g} s")
    if not math.isclose(duration, wanted):
        farm.notices.append(f"The run lasts {duration:g} s, a whole number of FAST.Farm's steps of {step:g} s")
    run_duration(job.model_copy(update={"tmax": duration}), wind, job.wind or "The ambient wind", None, farm.notices)
    farm.main.set("TMax", duration + _ROUNDING)

    skip = job.skip
    if skip is None:
        skip = min([max(job.skip_in(duration), transit * (transit <= duration / 2)), *onsets])
    if skip < transit:
        farm.notices.append(
            f"The wakes take up to {transit:g} s to cross the farm, and the metrics count from {skip:g} s: "
            "for loads in a wake, choose a longer --tmax and --skip"
        )
    return {"tmax": duration, "skip": skip}
