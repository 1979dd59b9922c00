"""How runs at several mean winds are weighted into a year."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._results.results import Array
from .metrics import AEP, metric

HOURS_A_YEAR = 8766
KILOJOULES_IN_MWH = 3.6e6
Totals = dict[str, Any]
"""For each metric that adds up, its power times the time, as a number or an array."""


class Share(NamedTuple):
    """A run's metrics, and the seconds of a year that it stands for."""

    metrics: Mapping[str, Any]
    seconds: float
    is_production: bool = True


def bin_edges(winds: Sequence[float], cut_in: float, cut_out: float) -> Array:
    """Midway between rising winds, and as far beyond the outer ones. A single wind stands for 1 m/s."""
    speeds = np.array(winds, dtype=float)
    halves = np.diff(speeds) / 2 if len(speeds) > 1 else np.array([0.5])
    edges = np.r_[speeds[0] - halves[0], (speeds[:-1] + speeds[1:]) / 2, speeds[-1] + halves[-1]]
    return np.clip(edges, cut_in, cut_out)


def weibull_shares(edges: Array, mean: float, shape: float) -> Array:
    """The share of time that a Weibull distribution spends between each wind speed and the next."""
    scale = mean / math.gamma(1 + 1 / shape)
    above = np.exp(-((edges / scale) ** shape))
    return above[:-1] - above[1:]


def tabled_shares(edges: Array, table: Mapping[float, float]) -> Array:
    """The same from a table of winds and how often each blows. Each is spread evenly over its own bin."""
    winds, shares = np.array(sorted(table.items())).T
    below = np.r_[0.0, np.cumsum(shares)] / shares.sum()
    return np.diff(np.interp(edges, bin_edges(winds.tolist(), 0.0, math.inf), below))


def totals(shares: Iterable[Share]) -> Totals:
    """Starts, stops and the hours parked add to fatigue alone."""
    total: Totals = {}
    for metrics, seconds, is_production in shares:
        for key, value in metrics.items():
            if (power := metric(key).power) and (is_production or metric(key).is_fatigue):
                total[key] = total.get(key, 0.0) + seconds * value**power
    return total


def averaged(shares: Sequence[Share]) -> dict[str, float]:
    """Over the time in production. A peak is the highest seen, and a metric that any run lacks is left out."""
    production = [share for share in shares if share.is_production]
    seconds = sum(share.seconds for share in production)
    if not production:
        return {}
    if not seconds:  # winds that all lie outside operation count alike
        return averaged([share._replace(seconds=1.0) for share in production])
    total, found = totals(shares), {}
    for key in production[0].metrics:
        if all(key in share.metrics for share in production):
            power = metric(key).power
            found[key] = (total[key] / seconds) ** (1 / power) if power else max(s.metrics[key] for s in production)
    return found


def lifetime_metrics(shares: Sequence[Share]) -> dict[str, float]:
    """As `averaged`, with the year's energy, in MWh, in place of the mean power."""
    megawatt_hours = sum(share.seconds for share in shares if share.is_production) / KILOJOULES_IN_MWH
    pairs = averaged(shares).items()
    return dict((AEP, value * megawatt_hours) if key == "mean_power" else (key, value) for key, value in pairs)
