"""From a job to the deck as OpenFAST will run it."""

from collections.abc import Callable
from pathlib import Path

from ..common._errors import InputError
from ..common._text import to_number
from ..controller._turbine import Turbine
from ..openfast_models._cases.case import Case
from ..openfast_models._cases.events import write_fault, write_feathering
from ..openfast_models._decks.deck import Deck
from ..openfast_models._decks.offshore import write_sea
from ..openfast_models._decks.wind import own_wind, samples_below_grid, wind_angles, wrapped
from ..openfast_models._rosco import baselines
from ..openfast_models._rosco.reference import REFERENCES, rosco_library
from ..openfast_models._turbine.limits import is_nrel5mw
from ._checks import ROTOR_REACH as ROTOR_REACH
from ._checks import check_job, wind_reach
from ._events import baseline_stop, with_event
from ._job import Job, named_wind, run_duration
from ._turbulence import Turbulence
from ._winds import shear_exponent, wind_table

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


def make_case(job: Job, deck: Deck, turbine: Turbine, folder: Path, notify: Callable[[str], None]) -> Case:
    """All but the controller's library. A generated uniform wind is written into the folder."""
    job = with_event(job, turbine)
    check_job(job, turbine, deck)
    if job.controller == "deck" and (fault := baselines.own_controller_fault(deck)):
        raise InputError(f"{fault}. Name a working one with --set DLL_FileName=PATH, or use --controller rosco")
    case = Case(deck, turbine, job.settings, own_controller=job.controller == "deck")
    _set_wind(job, case, turbine, folder)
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
    _set_start(job, case, wind.start_speed)
    if job.event:
        write_fault(deck, turbine, job.event)
    if job.controller != "empc" and (stop := baseline_stop(job)):
        write_feathering(deck, turbine, stop)
    case.add_outputs(job.heights)
    if job.extremes or job.iec or job.event:
        case.add_extreme_outputs()
    if job.controller == "empc":
        case.suit_empc()
    if job.is_turbulent:  # last, so that a mistake costs no field
        case.set_wind(Turbulence.of(job, turbine, samples_below_grid(deck, turbine)).from_cache(notify))
    return case


def _set_wind(job: Job, case: Case, turbine: Turbine, folder: Path) -> None:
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
    if job.event and job.event.kind == "start-up":
        case.start_idling()
    elif job.start_producing or job.event or not case.is_idling:
        # A deck's initial conditions belong to its own wind and yaw.
        always = job.deck in REFERENCES or job.start_steady or job.wind is not None or job.yaw_error is not None
        law = "empc" if job.controller == "empc" else "rosco"
        case.start_steady(wind, always, None if job.start_steady else law)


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
        rosco = baselines.rosco_input(deck, turbine, *rosco_keys(job, deck), folder)
        case.use_library(rosco_library(), rosco.path)
        return ()
    return ("DLL_FileName",) if change_own_input(job, deck) else ("DLL_FileName", "DLL_InFile")


def change_own_input(job: Job, deck: Deck) -> bool:
    """Gives the deck's own controller the job's ROSCO keys. Returns whether its input file now differs from disk."""
    rosco = deck.rosco
    if rosco is None:
        if job.rosco:
            raise deck.servo.error("DLL_InFile", "not a ROSCO input file, so it has no keys to change")
        return False
    baselines.change_keys(rosco, job.rosco)
    return bool(job.rosco) or any(key in rosco for key in job.changes)
