"""A comparison's summary, and the top of its report, which the terminal shows too. One run is a comparison of one."""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field

from .._loads.metrics import CHANNEL_METRICS, METRICS, metric
from .._results.summary import SUMMARY, Metrics, Record, RunSummary, StateChange, Summary, tower_key
from .report import Page
from .table import Label, Ratio, Score, cell, score_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HEADLINES = ("base_del", "mean_power", "speed_std", "pitch_travel")
_OF_EACH_TURBINE = (
    "mean_power",
    *(key for key in METRICS if METRICS[key].is_fatigue),
    "pitch_travel",
    "peak_speed",
)


class ChannelMetrics(Record):
    """Beside its unit, it has a number for each key of `CHANNEL_METRICS`."""

    unit: str


class Compared(Record):
    """One of the results."""

    name: str
    path: str = ""
    metrics: Annotated[Metrics, Field(alias="figures")]
    ratios: Metrics | None = None
    channels: dict[str, ChannelMetrics] = {}
    events: list[StateChange] = []
    withheld: list[str] = []
    """The verdicts that its ratios must not get."""
    notices: list[str] = []
    """What its run told its user."""


class ComparisonSummary(Summary):
    """Of the kind `comparison` or `farm comparison`."""

    kind: str = "comparison"
    baseline: str = ""
    skip: float = 0.0
    unequal: list[str] = []
    withheld: list[str] = []
    ratios: Metrics | None = None
    """Those of the first result, if there are two."""
    results: list[Compared]
    """The baseline is the last."""
    turbines: dict[str, "ComparisonSummary"] = {}

    @classmethod
    def of(cls, summary: RunSummary) -> Self:
        name, turbines = summary.run.controller, summary.turbines
        solvers = {own: turbine.solver for own, turbine in turbines.items()} or {name: summary.solver}
        return cls(
            alarms=[f"{own}: {solver.alarm}" for own, solver in solvers.items() if solver.alarm],
            notices=[f"Fallbacks: {summary.solver.fallbacks}"] if summary.solver.fallbacks else [],
            results=[Compared(name=name, metrics=summary.metrics, events=summary.events)],
            turbines={own: cls(results=[Compared(name=name, metrics=t.metrics)]) for own, t in turbines.items()},
        )

    @property
    def verdicts_withheld(self) -> Mapping[str, Sequence[str]]:
        return {result.name: result.withheld or self.withheld for result in self.results}


def stored_comparison(folder: Path) -> ComparisonSummary:
    """Of a comparison or a run that has just been written."""
    content = json.loads((folder / SUMMARY).read_text(encoding="utf-8"))
    return ComparisonSummary(**content) if "results" in content else ComparisonSummary.of(RunSummary(**content))


def overview(summary: ComparisonSummary, title: str = "", outline: str = "", beside: "Figure | None" = None) -> Page:
    """`beside` stands next to the table of metrics."""
    page, results = Page(title), summary.results
    page.opening(summary, outline)
    events = [
        [f"{event.time:.2f}", Label(result.name, event.turbine or ""), event.state, event.cause]
        for result in results
        for event in result.events
    ]
    page.table(["Event at, s", "Result", "State from then on", "Cause"], events)
    page.cards(list(_headlines(results)) if len(results) <= 2 and not summary.turbines else [])
    with page.side_by_side():
        page.table(*score_table("Metric", summary.verdicts_withheld, _metric_scores(summary)))
        if beside:
            page.figure(beside, "The fore-aft DEL along the tower")
    channels = (
        Score(Label(f"{name}, {own.label}", theirs.unit), 0, [getattr(r.channels[name], key) for r in results])
        for name, theirs in results[-1].channels.items()
        for key, own in CHANNEL_METRICS.items()
    )
    page.table(*score_table("Channel", summary.verdicts_withheld, channels))
    return page


def _metric_scores(summary: ComparisonSummary) -> Iterator[Score]:
    def scores(results: Sequence[Compared], keys: Sequence[str], prefix: str = "") -> Iterator[Score]:
        for key in keys:
            own, values = metric(key), [result.metrics.flat().get(key) for result in results]
            yield Score(Label(prefix + own.label, own.unit), own.sign, values)

    protected = [gauge.height for result in summary.results for gauge in result.metrics.tower if gauge.protected]
    keys = ["energy"] if summary.turbines else dict.fromkeys([*METRICS, *(tower_key(z or 0) for z in protected)])
    yield from scores(summary.results, list(keys))
    for name, turbine in summary.turbines.items():
        yield from scores(turbine.results, _OF_EACH_TURBINE, f"{name}: ")


def _headlines(results: Sequence[Compared]) -> Iterator[tuple[str, str, str, str]]:
    ours, theirs = results[0].metrics.flat(), results[-1].metrics.flat()
    for key in (key for key in _HEADLINES if key in ours and key in theirs):
        label, unit, *_ = METRICS[key]
        if len(results) == 1:
            yield label, cell(ours[key]), unit, "plain"
            continue
        ratio = Ratio(ours[key], theirs[key], METRICS[key].sign, results[0].withheld)
        change = cell(ours[key]) if ratio.value is None else f"{ratio.value - 1:+.1%}".replace("-", "\N{MINUS SIGN}")
        yield label, change, f"{cell(ours[key])} against {cell(theirs[key])} {unit}", ratio.verdict
