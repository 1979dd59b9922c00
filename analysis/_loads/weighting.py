"""How runs at several mean winds are weighted into a year."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from .._results.results import Array
from .metrics import OTHER_LOADS, TOWER_EXPONENT


def bin_edges(winds: Sequence[float], cut_in: float, cut_out: float) -> Array:
    """Midway between rising winds, and as far beyond the outer ones. A single wind stands for 1 m/s."""
    speeds = np.array(winds, dtype=float)
    halves = np.diff(speeds) / 2 if len(speeds) > 1 else np.array([0.5])
    edges = np.r_[speeds[0] - halves[0], (speeds[:-1] + speeds[1:]) / 2, speeds[-1] + halves[-1]]
    return np.clip(edges, cut_in, cut_out)


def shares_between(edges: Array, mean: float, shape: float) -> Array:
    """The share of time that a Weibull distribution spends between each wind speed and the next."""
    scale = mean / math.gamma(1 + 1 / shape)
    above = np.exp(-((edges / scale) ** shape))
    return above[:-1] - above[1:]


def tabled_shares_between(edges: Array, table: Mapping[float, float]) -> Array:
    """The same from a table of winds and how often each blows. Each is spread evenly over its own bin."""
    winds, shares = np.array(sorted(table.items())).T
    below = np.r_[0.0, np.cumsum(shares)] / shares.sum()
    return np.diff(np.interp(edges, bin_edges(winds.tolist(), 0.0, math.inf), below))


def weights(shares: Array) -> Array:
    """They add up to 1. Winds that all lie outside operation count alike."""
    return shares / shares.sum() if shares.sum() > 0 else np.full(len(shares), 1 / len(shares))


def additive_power(key: str) -> float | None:
    """The power of a figure that adds up over time. None for a peak."""
    if key in ("mean_power", "pitch_travel"):
        return 1.0
    if key.endswith("_std"):
        return 2.0
    if "del" in key.split("_"):
        return OTHER_LOADS[key][1] if key in OTHER_LOADS else TOWER_EXPONENT
    return None
