"""From a job to the deck as OpenFAST will run it."""

from collections.abc import Callable
from pathlib import Path

from ..common._errors import InputError
from ..common._text import to_number
from ..controller._turbine import Turbine
from ..openfast_models._cases.case import Case
from ..openfast_models._decks.deck import Deck
from ..openfast_models._decks.offshore import write_sea
from ..openfast_models._decks.wind import own_wind, samples_below_grid
from ..openfast_models._rosco import baselines
from ..openfast_models._rosco.reference import REFERENCES, rosco_library
from ..openfast_models._turbine.limits import is_nrel5mw
from ..reduced_model._wind.winds import UniformWind, Wind
from ._job import Job, named_wind, run_duration
from ._turbulence import turbulent_wind

ROTOR_REACH = 0.3
"""How far upwind of the tower overhang, tilt and cone can put a blade's tip, in rotor radii."""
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
    settings = job.settings
    if settings.wind.known:
        raise InputError("wind.known is for the reduced plant: OpenFAST gives a controller the wind at one point only")
    if job.controller == "deck" and (fault := baselines.own_controller_fault(deck)):
        raise InputError(f"{fault}. Name a working one with --set DLL_FileName=PATH, or use --controller rosco")
    case = Case(deck, turbine, settings, own_controller=job.controller == "deck")
    if job.turbulence:
        job = turbulent_wind(job, turbine, notify, samples_below_grid(deck, turbine))
    wind = own_wind(deck, turbine.hub_height) if job.wind is None else _replace_wind(case, job.wind, folder)

    is_reference = job.deck in REFERENCES
    lasts_as_the_deck = job.wind is None or not (is_reference or job.wind.lower() == "staircase")
    fallback = deck.main.positive("TMax") if lasts_as_the_deck else None
    looks_ahead = job.controller == "empc" and settings.lidar.enabled
    reach = turbine.rotor_radius * (ROTOR_REACH + looks_ahead * settings.lidar.distance)
    case.set_duration(run_duration(job, wind, job.wind or str(deck.wind_file), fallback, case.notices, reach))
    if job.sea:
        write_sea(deck, job.sea, deck.main.number("TMax"))
    # A deck's initial conditions belong to its own wind.
    always = is_reference or job.start_steady or job.wind is not None
    law = "empc" if job.controller == "empc" else "rosco"
    if job.start_producing or not case.is_idling:
        case.start_steady(wind.start_speed, always, None if job.start_steady else law)
    case.add_outputs(job.heights)
    if job.controller == "empc":
        case.suit_empc()
    return case


def _replace_wind(case: Case, name: str, folder: Path) -> Wind:
    wind = named_wind(name)
    if Path(name).suffix[1:].isalpha():
        case.set_wind(Path(name))
    elif isinstance(wind, UniformWind) and len(wind.times) > 1:
        wind.write(folder / "staircase.wnd")
        case.set_wind(folder / "staircase.wnd")
    else:
        case.set_wind(wind.start_speed)
    return wind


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
