"""The wind that a job asks for, where it is made from a formula, and as the reduced plant and a lidar meet it."""

from pathlib import Path

from ...common._progress import Notify
from ...controller._sensing.lidar_record import write_record
from ...controller._settings.schema import Settings
from ...controller._turbine import Turbine
from ...environment._wind.iec import REFERENCE_INTENSITY, Transient, normal_deviation, usual_shear
from ...environment._wind.lidar import readings
from ...environment._wind.table import RotorPlacement, WindTable
from ...environment._wind.winds import Wind, met_by_rotor, read_wind, staircase, steady
from ...openfast_models._decks.deck import Deck
from ...openfast_models._decks.wind import deck_site, own_wind
from .job import Job, run_duration, run_length
from .turbulence import TurbulentField

LIDAR_RECORD = "lidar.txt"


def shear_exponent(job: Job, turbine: Turbine) -> float:
    """Of a wind without turbulence. Only the standard's winds have shear unasked."""
    if job.shear is not None:
        return job.shear
    return usual_shear(turbine) if job.iec else 0.0


def wind_table(job: Job, turbine: Turbine) -> WindTable:
    """The staircase, a steady wind or a transient, stated for this turbine's hub and diameter."""
    shear, speed = shear_exponent(job, turbine), job.speed
    if speed is None or not job.has_transient:
        wind = staircase() if speed is None else steady(speed)
        return WindTable.of(wind.times, speed=wind.speeds, exponent=shear)
    reference = REFERENCE_INTENSITY[job.turbulence or "B"]
    deviation = job.intensity * speed if job.intensity else normal_deviation(speed, reference)
    transient = Transient(speed, deviation, job.wind_class, 2 * turbine.rotor_radius, turbine.hub_height)
    return transient.table(str(job.iec), job.gust_time, run_length(job) or 0, shear)


def reduced_wind(
    job: Job, turbine: Turbine, deck: Deck | None, notices: list[str], notify: Notify
) -> tuple[Wind, float]:
    """The wind, and the run's duration. A file is read as the deck's InflowWind would read it."""
    name, site = job.wind or "staircase", RotorPlacement.of(turbine)
    if job.is_turbulent:
        wind = read_wind(TurbulentField.of(job, turbine).from_cache(notify))
    elif job.speed is None and name.lower() != "staircase":
        wind = read_wind(Path(name), deck_site(deck, turbine.hub_height) if deck else site)
    else:
        wind = met_by_rotor(wind_table(job, turbine), site)
    return wind, run_duration(job, wind, name, None, notices)


def with_lidar_readings(
    settings: Settings, turbine: Turbine, wind: Wind | Deck, duration: float, path: Path
) -> Settings:
    """With a `lidar.record`, which is written to the path, if their lidar needs one.

    The wind is the reduced plant's, or that of a deck in OpenFAST.
    """
    lidar = settings.lidar
    if not lidar.enabled or lidar.model == "ideal" or lidar.record:
        return settings
    met = own_wind(wind, turbine.hub_height) if isinstance(wind, Deck) else wind
    write_record(path, *readings(met, turbine, lidar, duration, starts_at_rotor=met is wind))
    return settings.changed(lidar={"record": path.absolute(), "frame": "ground"})
