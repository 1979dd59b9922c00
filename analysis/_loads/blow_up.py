"""Notices a simulation that has blown up and gone on, as AeroDyn's can in a wind from far to one side."""

import numpy as np

from .._results.results import Result

_SETTLING = 3.0
"""A simulation starts with jolts that no turbine has, s."""
_THRUST_JUMP = 1.5
"""From one sample to the next, in rated thrusts. A gust or a stop gives a twentieth of that."""
_LONGEST_STEP = 0.2
"""Between samples, s. Over a longer one a real thrust can change that much."""


def blow_up_time(result: Result, rated_thrust: float) -> float | None:
    """When the shaft's thrust first jumps as no wind can make it, or None. `rated_thrust` is in N."""
    if not result.has("LSShftFxa"):
        return None
    time = result.time
    jumps = 1e3 * np.abs(np.diff(result["LSShftFxa"])) > _THRUST_JUMP * rated_thrust
    jumps &= (time[1:] > time[0] + _SETTLING) & (np.diff(time) <= _LONGEST_STEP)
    return float(time[1:][jumps][0]) if jumps.any() else None
