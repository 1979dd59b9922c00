"""Set-points against time."""

import math
from collections.abc import Sequence

import numpy as np

from .._numerics import Array
from .._settings.setpoints import SetPoints

SLOWING = 0.015
"""How fast the allowed speed may fall, in rated speeds per second. Faster would throw the tower upwind."""
_STEP_TIME = 0.01
"""What a step takes in a table whose times must rise, s."""
_DECIMALS = 3
"""Of such a table's times."""


class Timetable:
    """Straight lines between rows, held beyond the first and the last. Two rows at one time make a step.

    A limit that may fall at the rate r only starts to fall early, and so arrives on time:

        limit(t) = min over s >= t of value(s) + r (s - t)
    """

    def __init__(self, times: Sequence[float], values: Sequence[float], fall: float = math.inf) -> None:
        self._times, self._values, self._fall = np.array(times), np.array(values), fall
        if fall < math.inf:
            reach = self._values + fall * self._times
            self._least_reach = np.r_[np.minimum.accumulate(reach[::-1])[::-1], math.inf]

    def at(self, times: Array) -> Array:
        values = np.interp(times, self._times, self._values)
        if self._fall == math.inf:
            return values
        return np.minimum(values, self._least_reach[np.searchsorted(self._times, times)] - self._fall * times)

    def corners(self) -> Array:
        """The rows' times, the moments on either side of each step, and the start of each early fall."""
        times = self._times
        steps = times[1:][np.diff(times) == 0]
        drops = -np.diff(self._values)
        starts = (times[1:] - drops / self._fall)[drops > 0]
        return np.r_[times, steps - _STEP_TIME, steps + _STEP_TIME, starts].clip(min=0)


def timetables(setpoints: SetPoints) -> dict[str, Timetable]:
    """One for each column of the table."""
    table = dict(setpoints.table or {})
    times = table.pop("time", ())
    falls = {"power": setpoints.power_ramp, "speed": SLOWING}
    return {name: Timetable(times, values, falls.get(name, math.inf)) for name, values in table.items()}


def course(setpoints: SetPoints) -> dict[str, Array]:
    """Every set-point against a rising `time` that starts at 0, with the constants and the table taken together."""
    tables = timetables(setpoints)
    times = np.unique(np.concatenate([[0.0], *(table.corners() for table in tables.values())]).round(_DECIMALS))

    def column(name: str, otherwise: float) -> Array:
        return tables[name].at(times) if name in tables else np.full(len(times), otherwise)

    speed = np.minimum(column("speed", 1.0), setpoints.speed)
    return {
        "time": times,
        "power": np.minimum(np.minimum(column("power", 1.0), setpoints.power), speed),
        "reserve": np.maximum(column("reserve", 0.0), setpoints.reserve),
        "speed": speed,
        "yaw_offset": column("yaw_offset", 0.0) + setpoints.yaw_offset,
    }
