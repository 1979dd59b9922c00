"""From a job to the deck as OpenFAST will run it."""

from pathlib import Path

from ...common._progress import Notify
from ...controller._settings.plausible import settings_notices
from ...controller._turbine import Turbine
from ...openfast_models._cases.case import Case
from ...openfast_models._cases.events import write_fault, write_feathering
from ...openfast_models._decks.deck import Deck
from ...openfast_models._decks.members import notice_fine_mesh
from ...openfast_models._decks.offshore import notice_repeating_waves, write_sea
from ...openfast_models._decks.wind import own_wind, samples_below_grid, wind_angles, wrapped
from ...openfast_models._rosco.reference import REFERENCES
from .checks import check_job, wind_reach
from .controllers import CONTROLLERS
from .events import safety_chain, with_event
from .job import Job, named_wind, run_duration
from .outcome import Outcome
from .task import adopt_task
from .turbulence import TurbulentField
from .winds import shear_exponent, wind_table


def prepare_deck(job: Job, deck: Deck, turbine: Turbine, folder: Path, notify: Notify) -> tuple[Case, Outcome]:
    """All but the controller's library. A generated uniform wind is written into the folder."""
    controller = CONTROLLERS[job.controller]
    job, is_feathered = adopt_task(controller.equipped(with_event(job, turbine)), deck, turbine)
    check_job(job, turbine, deck)
    deck.notices += settings_notices(job.settings)
    case = Case(deck, turbine, job.settings, own_controller=controller.keeps_library)
    set_wind(job, case, turbine, folder)
    if job.yaw_error is not None:
        case.set_yaw_error(job.yaw_error)
    wind = own_wind(deck, turbine.hub_height)

    lasts_as_the_deck = job.wind is None or not (job.deck in REFERENCES or job.wind.lower() == "staircase")
    fallback = deck.main.positive("TMax") if lasts_as_the_deck else None
    name = job.wind or str(deck.wind_file)
    case.set_duration(run_duration(job, wind, name, fallback, case.notices, wind_reach(job, turbine)))
    if job.sea:
        direction = wrapped(job.sea.direction - wind_angles(deck)[0])
        write_sea(deck, job.sea.model_copy(update={"direction": direction}), deck.main.number("TMax"))
    else:
        notice_repeating_waves(deck)
    notice_fine_mesh(deck)
    _set_start(job, case, wind.start_speed)
    if job.event:
        write_fault(deck, turbine, job.event)
    if stop := safety_chain(job):
        write_feathering(deck, turbine, stop)
    case.add_outputs(job.heights)
    if job.extremes or job.iec or job.event:
        case.add_extreme_outputs()
    controller.adapt(job, case, turbine)
    if job.is_turbulent:  # last, so that a mistake costs no field
        case.set_wind(TurbulentField.of(job, turbine, samples_below_grid(deck, turbine)).from_cache(notify))
    if is_feathered:
        case.start_idling()
    duration, heights = deck.main.number("TMax"), case.gauges.heights
    outcome = Outcome(turbine, duration, heights, case.notices, pile_gauges=case.pile_gauges, settings=job.settings)
    outcome.tip_geometry = case.tip_geometry
    return case, outcome


def set_wind(job: Job, case: Case, turbine: Turbine, folder: Path) -> None:
    """Turbulence stands as its mean for now."""
    if job.wind is None:
        return
    wind = named_wind(job.wind)
    if job.has_transient or job.wind.lower() == "staircase":
        case.set_wind_table(wind_table(job, turbine), folder / f"{'gust' if job.iec else 'staircase'}.wnd")
    elif job.speed is None:
        case.set_wind(Path(job.wind))
    elif job.shear is None and not (job.iec or job.is_turbulent) and case.deck.is_given("PLexp"):
        case.set_wind(wind.start_speed, case.deck.inflow.number("PLexp"))
    else:
        case.set_wind(wind.start_speed, 0 if job.is_turbulent else shear_exponent(job, turbine))


def _set_start(job: Job, case: Case, wind: float) -> None:
    if job.parked:
        case.park()
    elif job.event and job.event.kind == "start-up":
        case.start_idling()
    elif job.start_producing or job.event or not case.is_idling:
        # A deck's initial conditions belong to its own wind and yaw.
        always = job.deck in REFERENCES or job.start_steady or job.wind is not None or job.yaw_error is not None
        case.start_steady(wind, always, None if job.start_steady else CONTROLLERS[job.controller].start_law)
