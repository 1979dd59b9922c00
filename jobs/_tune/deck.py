"""The tuning that a deck gets without a file: the least tower fatigue at no cost against its own ROSCO."""

from pathlib import Path

from ...analysis._loads.metrics import AEP, METRICS, WEAR
from ...common._documents import validate
from ...common._errors import InputError
from ...common._progress import Notify
from ...controller._fhocp.resonance import Resonance
from ...controller._fhocp.scaling import ScaledModel
from ...controller._model import protected_heights
from ...controller._settings.schema import Settings
from ...openfast_models._cases.row import ROWS
from ...openfast_models._decks.deck import Deck
from ...openfast_models._decks.servo import has_constant_power
from ...openfast_models._rosco.reference import REFERENCES, open_deck
from .._single.job import Job
from .._single.plants import job_turbine
from .file import USUAL_LIMITS, Tuning

_WINDS = (0.6, 0.9, 1.2, 1.7)
"""Over rated wind."""
_SEARCH = {"plant": "reduced", "generator": "builtin", "seeds": [1], "duration": 300, "skip": 30}
_CHECK = {"check_plant": "openfast", "check_seeds": [901, 902], "check_duration": 300}
_MOVES = 10
"""The trials beyond the two for each setting, with which the search finds the slopes."""
_OTHER_DELS = (*(key for key in METRICS if METRICS[key].is_fatigue and key != "base_del"), "tower_del")
_LIMITS = {
    AEP: 1.0,
    WEAR: 3.0,
    **dict.fromkeys(_OTHER_DELS, 1.03),
    **{key: USUAL_LIMITS[key] for key in ("peak_base_moment", "peak_speed_over_rated", "mean_torque_over_rated")},
}
_WIDER_ENVELOPE = 1.1
"""The `limits.max_power` that matches a ROSCO with constant torque, whose power passes rated with its speed."""


def is_deck(name: str) -> bool:
    """Any other name is taken as a tuning's file."""
    return name in (*REFERENCES, *ROWS) or Path(name).suffix.lower() in (".fst", ".fstf")


def tuning_of(name: str, settings: Settings, changes: dict[str, str], notify: Notify) -> Tuning:
    """Both controllers have `settings`, and so the same task."""
    job = validate({"plant": "openfast", "deck": name, "settings": settings, "changes": changes}, Job)
    if job.is_farm:
        raise InputError(f"{name} is a farm: tune the .fst file of one of its turbines")
    deck = open_deck(name, changes)
    turbine = job_turbine(job, deck, notify=notify)
    start = _with_roscos_envelope(settings, deck, notify)
    model = ScaledModel(turbine, start, start.horizon.sample_time)
    winds = [round(share * model.operation.rated_wind, 1) for share in _WINDS]
    resonance = _resonance_distances(model)
    ranges = _ranges(start) | {name: (min(pair), max(pair)) for name, pair in resonance.items()}
    # The energy that a narrower distance wins can come in a jump, as the speed changes sides.
    other_starts = [{name: steady for name, (steady, _) in resonance.items()}] if resonance else []
    content = {
        "campaign": {"deck": name, "set": changes, "winds": winds, **_SEARCH},
        "start": {"settings": start},
        "baseline": {"controller": "rosco", "settings": settings},
        "vary": ranges,
        "other_starts": other_starts,
        "heights": sorted({0.0, *(height for height in protected_heights(turbine, settings) if height > 0)}),
        "limits": _LIMITS,
        "trials": 2 * len(ranges) + len(other_starts) + _MOVES,
    }
    return validate(content | _CHECK, Tuning)


def _with_roscos_envelope(settings: Settings, deck: Deck, notify: Notify) -> Settings:
    if settings.limits.max_power > 1 or not deck.rosco or has_constant_power(deck.rosco):
        return settings
    notify(f"This ROSCO's power passes rated, since it holds its torque, so limits.max_power is {_WIDER_ENVELOPE:g}")
    return settings.changed(limits={"max_power": _WIDER_ENVELOPE})


def _ranges(start: Settings) -> dict[str, tuple[float, float]]:
    """The few settings that trade the tower's fatigue against the shaft, the energy and the pitch bearings."""
    weights, shaving = start.weights, start.limits.base_moment[1]
    ranges = {
        "weights.torque": (weights.torque / 5, weights.torque * 10),
        "weights.spread[0]": (weights.spread[0] / 10, weights.spread[0] * 4),
        "weights.pitch_rate[0]": (weights.pitch_rate[0] / 5, weights.pitch_rate[0] * 20),
        "weights.pitch_rate[1]": (weights.pitch_rate[1] / 5, weights.pitch_rate[1] * 20),
        "limits.base_moment[1]": (shaving * 0.9, shaving * 1.2),
    }
    # A weight that the user has switched off stays off.
    return {name: (least, greatest) for name, (least, greatest) in ranges.items() if least}


def _resonance_distances(model: ScaledModel) -> dict[str, tuple[float, float]]:
    """Keeping 3P from the tower's frequency costs energy, where this turbine's speed comes near it.

    Each setting has its value in steady wind, and then in turbulent wind.
    """
    limits, wind = model.settings.limits, model.operation.rated_wind
    sides = Resonance(model).sides(1.0, wind, wind)
    pairs = {}
    if "above" in sides and sides["above"].least > model.turbine.min_speed:
        pairs["limits.resonance_margin[1]"] = limits.resonance_margin
    if "above" in sides and "below" in sides:
        pairs["limits.resonance_gap[1]"] = limits.resonance_gap
    return {name: pair for name, pair in pairs.items() if min(pair) < max(pair)}
