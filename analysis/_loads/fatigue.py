"""Damage-equivalent loads."""

import importlib
import math
from typing import Literal

import numpy as np
import rainflow

from ...common._errors import ResultError
from .._results.results import Array

Backend = Literal["rainflow", "openfast-toolbox"]
_LARGEST = 1e20


def equivalent_load(
    time: Array,
    signal: Array,
    exponent: float = 4.0,
    backend: Backend = "rainflow",
    *,
    frequency: float | None = None,
    cycles: float | None = None,
    ultimate: float | None = None,
) -> float:
    """The range that, repeated N times, does the signal's damage: (sum n r^m / N)^(1/m), in the signal's unit.

    Cycles are counted by ASTM E1049, and what is left over counts as half cycles.

    exponent: m, the Woehler exponent.
    frequency: N is this, in Hz, times the signal's length. 1 Hz unless this or `cycles` is given.
    cycles: N itself.
    ultimate: the load that breaks the part. With it, Goodman's correction makes each range r / (1 - |mean| / ultimate).
    """
    if not 0.1 <= exponent <= 100:
        raise ResultError(f"the Woehler exponent is {exponent:g}: expected 0.1 to 100")
    if frequency is not None and cycles is not None:
        raise ResultError("give the equivalent frequency or the equivalent cycle count, not both")
    for name, value in {"frequency": frequency, "cycle count": cycles, "ultimate load": ultimate}.items():
        if value is not None and not 1 / _LARGEST <= value <= _LARGEST:
            raise ResultError(f"the {name} is {value:g}: expected {1 / _LARGEST:g} to {_LARGEST:g}")
    if ultimate and backend == "openfast-toolbox":
        raise ResultError("openfast-toolbox has no Goodman correction: use the default back end")
    if np.ptp(signal) == 0:
        return 0.0
    duration = float(time[-1] - time[0])
    if backend == "openfast-toolbox":
        at_one_hertz = _toolbox(time, signal, exponent)
    else:
        ranges, counts = count_cycles(signal, ultimate)
        widest = ranges.max()  # so that high powers do not overflow
        at_one_hertz = float(widest * (counts @ (ranges / widest) ** exponent / duration) ** (1 / exponent))
    return at_one_hertz / (cycles / duration if cycles else frequency or 1.0) ** (1 / exponent)


def count_cycles(signal: Array, ultimate: float | None = None) -> tuple[Array, Array]:
    """Each cycle's range, and its count: 1, or 0.5 for a half cycle."""
    if np.ptp(signal) == 0:
        return np.zeros(0), np.zeros(0)
    # The library loops in Python, so it is given only the turning points.
    moving = np.r_[signal[0], signal[1:][np.diff(signal) != 0]]
    turning = moving[np.r_[True, np.diff(np.diff(moving) > 0), True]]
    size = np.ptp(turning)
    # It needs three points to see a half cycle; a repeated end adds none.
    points = (np.r_[turning, turning[-1]] / size).tolist()
    ranges, means, counts = np.array([cycle[:3] for cycle in rainflow.extract_cycles(points)]).T
    if ultimate is None:
        return size * ranges, counts
    means = size * np.abs(means)
    if means.max() >= ultimate:
        raise ResultError(
            f"a cycle's mean load, {means.max():g}, reaches the ultimate load, {ultimate:g}: "
            "give the ultimate load in the channel's unit"
        )
    return size * ranges / (1 - means / ultimate), counts


def _toolbox(time: Array, signal: Array, exponent: float) -> float:
    try:
        toolbox = importlib.import_module("openfast_toolbox.tools.fatigue")
    except ImportError as error:
        where = "clone https://github.com/OpenFAST/openfast_toolbox and `pip install -e` its folder"
        raise ResultError(f"openfast-toolbox cannot be imported ({error}): {where}") from None
    size = float(np.ptp(signal))
    unit = (signal - signal.min()) / size  # so that high powers do not overflow
    load = float(toolbox.equivalent_load(time, unit, m=exponent, Teq=1, method="rainflow_astm"))
    if not math.isfinite(load):
        raise ResultError("openfast-toolbox returned NaN for this signal: use the default back end")
    return size * load
