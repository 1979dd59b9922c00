"""The search: the least DEL under limits, by SciPy's COBYQA, which needs no derivatives and few trials."""

from collections.abc import Callable, Sequence
from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.optimize import Bounds, NonlinearConstraint, minimize

from ...analysis._loads.confidence import Interval
from ...analysis._loads.metrics import AEP, excess
from ...analysis._results.summary import Record, tower_key
from .._study.table import StudyTable
from .file import TRIAL, Tuning

_FIRST_STEP, _LAST_STEP = 0.25, 0.02
"""Of the trust region, as fractions of each range. Below the last, the seeds' scatter is all that is left to fit."""
_WORST_CASE = ("peak_speed_over_rated", "mean_torque_over_rated", "peak_platform_pitch")
"""Limits on these are on the worst case's own value, and not on a ratio to the baseline."""
_FAILED_DEL, _FAILED_EXCESS = 2.0, 1.0
"""What a trial with a failed case counts as: bad enough to turn the search away, and finite."""
_GRAVITY = {AEP: 10.0}
"""A percent of energy past its limit is as grave as ten percent of a load."""


class Trial(Record):
    values: dict[str, float]
    load: float | None
    """The mean DEL ratio at the chosen heights, or None if a case failed or tripped, or a loop lacks margin."""
    metrics: Annotated[dict[str, float], Field(alias="figures")]
    excess: dict[str, float]
    """How far each metric is past its limit, as a fraction of that. Negative is within."""
    error: str | None
    intervals: dict[str, Interval] = Field(default_factory=dict)
    """The ratios' confidence intervals. One seed gives none."""

    @property
    def broken(self) -> list[str]:
        return [name for name, excess in self.excess.items() if excess > 0]

    def weighted_excess(self, name: str) -> float:
        return _GRAVITY.get(name, 1.0) * self.excess.get(name, _FAILED_EXCESS)

    @property
    def rank(self) -> tuple[float, float]:
        """Keeping the limits comes first."""
        return (np.inf, np.inf) if self.load is None else (sum(map(self.weighted_excess, self.broken)), self.load)

    def failed(self, error: str) -> "Trial":
        """It keeps its metrics, so that the search knows of each limit."""
        return self.model_copy(update={"load": None, "error": error})

    def row(self) -> dict[str, object]:
        return {**self.values, "del_ratio": self.load, **self.metrics, "error": self.error}

    def __str__(self) -> str:
        values = ", ".join(f"{name} {value:g}" for name, value in self.values.items())
        if self.load is None:
            return f"{values}: failed: {self.error}"
        past = f", past the limit on {', '.join(self.broken)}" if self.broken else ""
        return f"{values}: DEL ratio {self.load:.3f}{past}"


def evaluate(tuning: Tuning, values: dict[str, float], table: StudyTable) -> Trial:
    """A limit on a load that the plant lacks is left out."""
    if fault := next((row.fault for row in table.cases if row.fault), None):
        return Trial(values=values, load=None, metrics={}, excess={}, error=fault)
    metrics, cases = table.ratios(TRIAL), [row.metrics for row in table.rows(TRIAL)]
    metrics |= {key: max(case[key] for case in cases) for key in _WORST_CASE if all(key in case for case in cases)}
    if others := [metrics[tower_key(z)] for z in table.heights if z and tower_key(z) in metrics]:
        metrics["tower_del"] = max(others)
    gauges = [min(table.heights, key=lambda z: abs(z - height)) for height in tuning.heights]
    load = float(np.mean([metrics[tower_key(z)] for z in gauges]))
    past = {key: value / tuning.limits[key] for key, value in excess(metrics, tuning.limits).items()}
    life = table.lifetime_of(TRIAL)
    intervals = {key: row.interval for key, row in life.items() if row.interval and key not in _WORST_CASE}
    return Trial(values=values, load=load, metrics=metrics, excess=past, error=None, intervals=intervals)


def search(starts: Sequence[Sequence[float]], budget: int, trial_at: Callable[[Sequence[float]], Trial]) -> None:
    """Calls `trial_at` with points of the unit cube, in an order that depends only on what it returns.

    The search is local, so it goes on from the best of `starts`. It can mend a broken limit at a cost in load, so a
    start counts as the sum of the two.
    """
    first = min(starts, key=lambda point: sum(trial_at(point).rank))
    limits = list(trial_at(first).excess)

    def load(point: Sequence[float]) -> float:
        return trial_at(point).load or _FAILED_DEL

    def excesses(point: Sequence[float]) -> list[float]:
        return [trial_at(point).weighted_excess(name) for name in limits]

    minimize(
        load,
        np.array(first),
        method="COBYQA",
        bounds=Bounds(0, 1),
        constraints=[NonlinearConstraint(excesses, -np.inf, 0)] if limits else [],
        options={"maxfev": budget - len(starts), "initial_tr_radius": _FIRST_STEP, "final_tr_radius": _LAST_STEP},
    )
