"""The search: the least DEL under limits, by SciPy's COBYQA, which needs no derivatives and few trials."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.optimize import Bounds, NonlinearConstraint, minimize

from ...analysis._loads.lifetime import tower_key
from .._campaign.tables import counts
from .file import TRIAL, Tuning

_FIRST_STEP, _LAST_STEP = 0.25, 0.02
"""Of the trust region, as fractions of each range. Below the last, the seeds' scatter is all that is left to fit."""
_WORST_CASE = ("peak_speed_over_rated", "mean_torque_over_rated", "peak_platform_pitch")
"""Limits on these are on the worst case's own value, and not on a ratio to the baseline."""
_FAILED_DEL, _FAILED_EXCESS = 2.0, 1.0
"""What a trial with a failed case counts as: bad enough to turn the search away, and finite."""


@dataclass(frozen=True)
class Trial:
    values: dict[str, float]
    load: float | None = None
    """The mean DEL ratio at the chosen heights, or None if a case failed or tripped."""
    figures: dict[str, float] = field(default_factory=dict)
    excess: dict[str, float] = field(default_factory=dict)
    """How far each figure is past its limit, as a fraction of that. Negative is within."""
    error: str | None = None

    @property
    def broken(self) -> list[str]:
        return [name for name, excess in self.excess.items() if excess > 0]

    @property
    def rank(self) -> tuple[float, float]:
        """Keeping the limits comes first."""
        return (np.inf, np.inf) if self.load is None else (max([0.0, *self.excess.values()]), self.load)


def judge(tuning: Tuning, values: dict[str, float], summary: dict[str, Any]) -> Trial:
    """From the summary of a trial's campaign. A limit on a load that the plant lacks is left out."""
    figures = {
        row["figure"]: row["ratio"] for row in summary["lifetime"] if row["controller"] == TRIAL and row["ratio"]
    }
    if lost := next((row for row in summary["cases"] if not counts(row)), None):
        return Trial(values, error=f"{lost['folder']}: {lost['error'] or lost['not_counted']}")
    cases = [row for row in summary["cases"] if row["controller"] == TRIAL]
    figures |= {key: max(row[key] for row in cases) for key in _WORST_CASE if all(key in row for row in cases)}
    gauges = [min(summary["heights"], key=lambda z: abs(z - height)) for height in tuning.heights]
    load = float(np.mean([figures[tower_key(z)] for z in gauges]))
    excess: dict[str, float] = {
        name: (-1 if name == "aep" else 1) * (figures[name] / limit - 1)
        for name, limit in tuning.limits.items()
        if name in figures
    }
    return Trial(values, load, figures, excess)


def search(first: Sequence[float], budget: int, trial_at: Callable[[Sequence[float]], Trial]) -> None:
    """Calls `trial_at` with points of the unit cube, in an order that depends only on what it returns."""
    limits = list(trial_at(first).excess)

    def load(point: Sequence[float]) -> float:
        return trial_at(point).load or _FAILED_DEL

    def excesses(point: Sequence[float]) -> list[float]:
        return [trial_at(point).excess.get(name, _FAILED_EXCESS) for name in limits]

    minimize(
        load,
        np.array(first),
        method="COBYQA",
        bounds=Bounds(0, 1),
        constraints=[NonlinearConstraint(excesses, -np.inf, 0)] if limits else [],
        options={"maxfev": budget - 1, "initial_tr_radius": _FIRST_STEP, "final_tr_radius": _LAST_STEP},
    )
