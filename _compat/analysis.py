"""Released ways to plot and to count a result, in today's terms."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..analysis._results.results import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def time_series(result: Result, tower: Sequence[dict[str, Any]]) -> "Figure":
    from ..analysis._reports import axes, signal_plots
    from ..analysis._reports.entry import Entry

    panels = signal_plots.turbine_panels(tower)
    figure = signal_plots.time_series([Entry("", "", result, 0.0, {})], panels)
    return figure or axes.stacked(list(panels), "Time, s")[0]


def equivalent_loads(
    files: list[Path],
    channel: list[str],
    m: float | list[float] | None = None,
    skip: float = 0.0,
    backend: Any = "rainflow",
    as_json: bool = False,
    *later: Any,
    **named: Any,
) -> None:
    """The first release took one exponent, as a number."""
    from ..scripts._commands import results

    exponents = [float(m)] if isinstance(m, int | float) else m
    results.equivalent_loads(files, channel, exponents, skip, backend, as_json, *later, **named)
