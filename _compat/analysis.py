"""Released ways to count and to plot a result, in today's terms."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..analysis._loads.lifetime import HOURS_A_YEAR, Share, bin_edges, lifetime_metrics, weibull_shares
from ..analysis._loads.metrics import METRICS, run_metrics
from ..analysis._results.results import Array, Result
from ..analysis._results.summary import JsonObject, TowerLoad, tower_key

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LABELS = {key: (own.label, own.unit) for key, own in METRICS.items()}
OTHER_LOADS = {key: (own.channel, own.power) for key, own in METRICS.items() if own.is_fatigue and key != "base_del"}


def run_figures(result: Result, gauge_heights: Sequence[float | None], *, partial: bool = False) -> JsonObject:
    return run_metrics(result, gauge_heights, partial=partial).as_dict()


def flatten(figures: JsonObject) -> dict[str, float]:
    tower = {tower_key(entry["height"]): entry["del"] for entry in figures["tower"]}
    return tower | {key: value for key, value in figures.items() if key != "tower"}


def wind_shares(winds: Sequence[float], mean: float, shape: float, cut_in: float = 3.0, cut_out: float = 25.0) -> Array:
    return weibull_shares(bin_edges(winds, cut_in, cut_out), mean, shape)


def lifetime(runs: Sequence[Sequence[dict[str, float]]], shares: Array) -> dict[str, float]:
    """`runs` has a row for each wind, and in it the flattened metrics of each seed."""
    pairs = zip(runs, (3600 * HOURS_A_YEAR * float(share) for share in shares), strict=True)
    return lifetime_metrics([Share(run, seconds / len(row)) for row, seconds in pairs for run in row])


def time_series(result: Result, tower: Sequence[Any]) -> "Figure":
    from ..analysis._reports import axes, signal_plots
    from ..analysis._reports.entry import Entry

    panels = signal_plots.turbine_panels(list(map(TowerLoad.model_validate, tower)))
    return signal_plots.time_series([Entry("", result, 0.0)], panels) or axes.stacked(list(panels), "Time, s")[0]
