"""A farm's ambient wind as the job asks for it, and the time that its wakes take to arrive."""

import math
from dataclasses import replace
from pathlib import Path

from ...common._errors import InputError
from ...common._progress import Notify
from ...controller._turbine import Turbine
from ...openfast_models._cases.case import Case
from ...openfast_models._cases.turbsim import Box
from ...openfast_models._decks.deck import Deck
from ...openfast_models._decks.farm import LEAST_WAKE_SPEED, ONE_FIELD, Farm, Place
from .._single.case_setup import set_wind
from .._single.job import Job
from .._single.turbulence import TurbulentField

MAX_BOX_POINTS = 2000
"""TurbSim's time grows with the cube of their number."""
_POINTS_PER_DIAMETER = 8
_CLEARANCE = 0.1
"""Of the turbulence beyond the farm's grid, m."""


def raised(turbine: Turbine, place: Place) -> Turbine:
    """With the heights that it has in the farm, so that a wind can be stated for its hub."""
    tower = turbine.tower.model_copy(update={"base_height": turbine.tower.base_height + place.position[2]})
    return turbine.model_copy(update={"tower": tower})


def set_ambient_wind(job: Job, farm: Farm, deck: Deck, turbine: Turbine, folder: Path) -> Case:
    """Turbulence stands as its mean for now. Returns a case whose wind is the farm's."""
    if farm.inflow is None:
        raise farm.main.error("Mod_AmbWind", "a precursor's files hold the grids too, so --wind cannot replace them")
    if farm.kind != ONE_FIELD:
        farm.notices.append(f"{farm.main.where('Mod_AmbWind')}: the working copy has 2, since --wind is one field")
        farm.main.set("Mod_AmbWind", ONE_FIELD)
        farm.kind = ONE_FIELD
    case = Case(farm.with_ambient_wind(deck), turbine, job.settings)
    set_wind(job, case, turbine, folder)
    if job.is_turbulent and job.speed:  # with the field's shear, for turbines at other heights
        case.set_wind(job.speed, TurbulentField.of(job, turbine).exponent)
    return case


def make_turbulence(job: Job, farm: Farm, turbine: Turbine, heading: float, notify: Notify) -> Path:
    """One field that covers the farm's grids, as they are seen from the wind's heading."""
    corners, turn = farm.corners(), math.radians(heading)
    width = 2 * (max(abs(x * math.sin(turn) + y * math.cos(turn)) for x, y, _ in corners) + _CLEARANCE)
    bottom = max(min(z for *_, z in corners) - _CLEARANCE, _CLEARANCE)
    height = max(z for *_, z in corners) + _CLEARANCE - bottom
    spacing = 2 * turbine.rotor_radius / _POINTS_PER_DIAMETER
    columns, rows = (2 * max(round(size / spacing / 2), 1) + 1 for size in (width, height))
    if columns * rows > MAX_BOX_POINTS:
        raise InputError(
            f"{farm.main.path}: turbulence {width:.0f} m wide and {height:.0f} m high needs {columns * rows} points, "
            f"and at most {MAX_BOX_POINTS} are made: give the farm its own wind files, and leave out --wind"
        )
    box = Box(round(width, 2), round(bottom, 2), round(height, 2), columns, rows, farm.main.positive("DT_High"))
    return replace(TurbulentField.of(job, turbine), box=box).from_cache(notify)


def wake_transit(farm: Farm, speed: float, heading: float) -> float:
    """The time after which the first turbine's wake has passed the last, s."""
    turn = math.radians(heading)
    downwind = [x * math.cos(turn) - y * math.sin(turn) for x, y, _ in (place.position for place in farm.places)]
    return float(round((max(downwind) - min(downwind)) / (LEAST_WAKE_SPEED * speed)))
