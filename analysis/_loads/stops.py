"""Whether a run left production. A baseline reports no events, so its signals are read too."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._results.results import Result
from .._results.summary import StateChange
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
    spins_on: bool = False
    """Whether it only lost its power, and neither told of a stop nor feathered."""


def stop_of(result: Result, events: Sequence[StateChange] = ()) -> Stop | None:
    """The first time out of production within the result's time, or None. `events` are those of its summary."""
    time = result.time
    steps = np.gradient(recorded_time(result))
    feathered, powerless = _signs_of_a_stop(result)
    shown = feathered | powerless
    if steps[shown].sum() < _SHORTEST:
        shown[:] = False
    events = sorted(events, key=lambda event: event.time)
    halted = np.array([False, *(event.state != "production" for event in events)])
    latest = np.searchsorted([event.time for event in events], time, side="right")
    told = halted[latest]
    seconds = float(steps[shown | told].sum())
    if told.any():
        event = events[latest[told.argmax()] - 1]
        return Stop(event.time, ": ".join(filter(None, (event.state, event.cause))), seconds)
    if not shown.any():
        return None
    return Stop(float(time[shown.argmax()]), "as its pitch and power show", seconds, spins_on=not feathered.any())


def _signs_of_a_stop(result: Result) -> tuple[np.ndarray, np.ndarray]:
    """When it is feathered, and when it makes no power in a wind that would give some."""
    pitches = [values for blade in BLADES if (values := channel(result, f"BldPitch{blade}")) is not None]
    pitch = np.median(pitches or [np.zeros(len(result.time))], axis=0)  # one stray blade does not decide
    power = channel(result, "GenPwr")
    return pitch > _FEATHERED, (pitch > _ABOVE_FINE_PITCH) & (power is not None and power <= 0)
