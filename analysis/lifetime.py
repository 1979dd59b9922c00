"""Figures over a turbine's life, from those of runs at several mean winds."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .metrics import OTHER_LOADS, TOWER_EXPONENT
from .results import Array

HOURS_A_YEAR = 8766


def wind_shares(winds: Sequence[float], mean: float, shape: float) -> Array:
    """The share of time that each rising wind stands for: the Weibull density there, times its bin's width."""
    speeds = np.array(winds, dtype=float)
    scale = mean / math.gamma(1 + 1 / shape)
    density = shape / scale * (speeds / scale) ** (shape - 1) * np.exp(-((speeds / scale) ** shape))
    return density * (np.gradient(speeds) if len(speeds) > 1 else 1.0)


def flatten(figures: dict[str, Any]) -> dict[str, float]:
    """A run's figures with each tower height as one of its own."""
    tower = {tower_key(entry["height"]): entry["del"] for entry in figures["tower"]}
    return tower | {key: value for key, value in figures.items() if key != "tower"}


def tower_key(height: float) -> str:
    return f"tower_del_{height:.4g}" if height else "base_del"


def lifetime(runs: Sequence[Sequence[dict[str, float]]], shares: Array) -> dict[str, float]:
    """`runs` has a row for each wind, and in it the flattened figures of each seed.

    Damage and travel are averaged over the time that the winds cover. AEP is in MWh. Peaks are the highest seen.
    """
    weights, life = shares / shares.sum(), {}
    for key in runs[0][0]:
        values = np.array([[run[key] for run in row] for row in runs])
        if key == "mean_power":
            life["aep"] = float(shares @ values.mean(axis=1)) * HOURS_A_YEAR / 1e3
        elif key == "pitch_travel":
            life[key] = float(weights @ values.mean(axis=1))
        elif "del" in key.split("_"):
            exponent = OTHER_LOADS[key][1] if key in OTHER_LOADS else TOWER_EXPONENT
            life[key] = float(weights @ (values**exponent).mean(axis=1)) ** (1 / exponent)
        else:
            life[key] = float(values.max())
    return life
