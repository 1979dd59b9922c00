"""Figures over a turbine's life, from those of runs at several mean winds."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._results.results import Array
from . import weighting

HOURS_A_YEAR = 8766
SECONDS_A_YEAR = 3600 * HOURS_A_YEAR


def wind_shares(winds: Sequence[float], mean: float, shape: float, cut_in: float = 3.0, cut_out: float = 25.0) -> Array:
    """The share of a year that each rising wind stands for: its bin of the Weibull distribution, within operation."""
    return weighting.shares_between(weighting.bin_edges(winds, cut_in, cut_out), mean, shape)


def flatten(figures: dict[str, Any]) -> dict[str, float]:
    """A run's figures with each tower height as one of its own."""
    tower = {tower_key(entry["height"]): entry["del"] for entry in figures["tower"]}
    return tower | {key: value for key, value in figures.items() if key != "tower"}


def tower_key(height: float) -> str:
    return f"tower_del_{height:.4g}" if height else "base_del"


def lifetime(runs: Sequence[Sequence[dict[str, float]]], shares: Array) -> dict[str, float]:
    """`runs` has a row for each wind, and in it the flattened figures of each seed.

    Damage, variance and travel are averaged over the time that the winds cover. Peaks are the highest seen.
    `aep` is the energy of those winds in a year, in MWh. A figure that any run lacks is left out.
    """
    weights = weighting.weights(shares)
    life = {}
    for key in runs[0][0]:
        if not all(key in run for row in runs for run in row):
            continue
        values = np.array([[run[key] for run in row] for row in runs])
        if key == "mean_power":
            life["aep"] = float(shares @ values.mean(axis=1)) * HOURS_A_YEAR / 1e3
        elif exponent := weighting.additive_power(key):
            life[key] = float(weights @ (values**exponent).mean(axis=1)) ** (1 / exponent)
        else:
            life[key] = float(values.max())
    return life
