"""Whether a run left production. A baseline reports no events, so its signals are read too."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._results.results import Result
from .signals import BLADES, channel, recorded_time

_FEATHERED = 45.0
"""In degrees, beyond the pitch of production in any wind."""
_ABOVE_FINE_PITCH = 10.0
"""In degrees. A lull also takes the power away, but leaves the blades below this."""
_SHORTEST = 1.0
"""The time, in s, for which the signals must show a stop."""


class Stop(NamedTuple):
    time: float
    cause: str
    seconds: float
    """Out of production, in all."""


def stop_of(result: Result, events: Sequence[Mapping[str, Any]] = ()) -> Stop | None:
    """The first time out of production within the result's time, or None. `events` are those of its summary."""
    time = result.time
    steps = np.gradient(recorded_time(result))
    shown = _shows_a_stop(result)
    if steps[shown].sum() < _SHORTEST:
        shown[:] = False
    events = sorted(events, key=lambda event: event["time"])
    halted = np.array([False, *(event["state"] != "production" for event in events)])
    latest = np.searchsorted([event["time"] for event in events], time, side="right")
    told = halted[latest]
    seconds = float(steps[shown | told].sum())
    if told.any():
        event = events[latest[told.argmax()] - 1]
        return Stop(event["time"], ": ".join(filter(None, (event["state"], event.get("cause")))), seconds)
    return Stop(float(time[shown.argmax()]), "as its pitch and power show", seconds) if shown.any() else None


def _shows_a_stop(result: Result) -> np.ndarray:
    pitches = [values for blade in BLADES if (values := channel(result, f"BldPitch{blade}")) is not None]
    if not pitches:
        return np.zeros(len(result.time), bool)
    pitch = np.max(pitches, axis=0)
    power = channel(result, "GenPwr")
    is_idle = False if power is None else (power <= 0) & (pitch > _ABOVE_FINE_PITCH)
    return (pitch > _FEATHERED) | is_idle
