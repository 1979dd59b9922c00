"""The wear of the pitch bearings."""

import numpy as np

from .._loads.signals import BLADES, channel
from .._results.results import Result

_BALL_EXPONENT = 3
"""A ball bearing's life, in revolutions, falls with this power of its load (ISO 281)."""


def bearing_wear(result: Result) -> float:
    """The pitch travel in degrees, each weighted by the cube of the root's moment in MN m, of the worst blade."""
    wears = [0.0]
    for blade in BLADES:
        pitch, flap, edge = (channel(result, f"{name}{blade}") for name in ("BldPitch", "RootMyc", "RootMxc"))
        if pitch is not None and flap is not None:
            moment = np.hypot(flap, 0.0 if edge is None else edge) / 1e3
            wears.append(float(np.abs(np.diff(pitch)) @ moment[1:] ** _BALL_EXPONENT))
    return max(wears)
