"""What can be refused about a job before any work is done for it."""

from ...common._errors import InputError
from ...controller._lidar.setup import scan_of
from ...controller._turbine import Turbine
from ...environment._wind.winds import WindField
from ...openfast_models._decks.deck import Deck
from ...reduced_model._loop import MAX_STEPS
from .controllers import CONTROLLERS
from .job import Job, named_wind, run_duration, run_length

ROTOR_REACH = 0.3
"""How far upwind of the tower overhang, tilt and cone can put a blade's tip, in rotor radii."""
MAX_TURBULENT_DURATION = 20_000.0
"""TurbSim needs about 2 GB of memory for a field this long, s."""


def wind_reach(job: Job, turbine: Turbine) -> float:
    """How far upwind of the tower OpenFAST samples the wind, m."""
    lidar = job.settings.lidar
    looks_ahead = CONTROLLERS[job.controller].uses_lidar and lidar.enabled
    beams = float(scan_of(lidar, turbine).probed[..., 0].max()) if looks_ahead else 0.0
    return turbine.rotor_radius * ROTOR_REACH + beams


def check_job(job: Job, turbine: Turbine | None = None, deck: Deck | None = None) -> None:
    """Reads no more than a wind file's header or text. It finds more with the turbine and the deck."""
    wind = named_wind(job.wind) if job.wind else None
    duration = run_length(job)
    if duration or (job.plant == "reduced" and job.wind):
        reach = wind_reach(job, turbine) if turbine and job.plant == "openfast" and isinstance(wind, WindField) else 0
        duration = run_duration(job, wind, job.wind or "", None, [], reach)
    if job.plant == "reduced":
        _check_reduced(job, duration)
    elif job.settings.wind.known:
        raise InputError("wind.known is for the reduced plant: OpenFAST gives a controller the wind at one point only")
    elif job.is_turbulent and (duration or 0) > MAX_TURBULENT_DURATION:
        limit = f"TurbSim's turbulence is made for runs of up to {MAX_TURBULENT_DURATION:g} s"
        raise InputError(f"{limit}: shorten --tmax, and run more seeds")
    if turbine and job.plant == "reduced" and job.sea and job.sea.height and not (turbine.base and turbine.base.waves):
        raise InputError(
            f"{turbine.name}: a sea needs a substructure with wave loads, from a deck with SeaState and HydroDyn"
        )
    if deck:
        CONTROLLERS[job.controller].check(job, deck)


def _check_reduced(job: Job, duration: float | None) -> None:
    steps = round(duration / job.settings.plant.time_step) if duration else MAX_STEPS
    if not 2 <= steps <= MAX_STEPS:
        raise InputError(f"{duration:g} s is {steps} time steps, and the reduced plant takes 2 to {MAX_STEPS}")
    turns = (job.iec or "").startswith(("EDC", "ECD"))
    if turns or job.yaw_error:
        what = f"the wind turns in {job.iec}" if turns else "there is a yaw error"
        raise InputError(f"{what}, and the reduced plant has no loads of a skewed wind: run this case in OpenFAST")
