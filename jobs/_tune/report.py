"""What a tuning leaves: the winner as a file that `run` takes, every trial, and a report."""

import textwrap
from pathlib import Path
from typing import Annotated

from matplotlib.figure import Figure

from ...analysis._loads.metrics import AEP, metric
from ...analysis._reports.report import REPORT, Page, write_csv
from ...analysis._reports.table import Table, in_brackets, interval_note
from ...analysis._results.summary import JsonObject, Summary
from ...common._documents import dump
from ...common._printable import printable
from ...controller._settings.template import settings_file
from .._single.job import versions
from .._study.file import ControllerSpec
from .._study.table import WHOLE
from .file import Tuning
from .search import Trial
from .verdict import alarms, findings

TUNED = "tuned.yaml"
PRODUCTS = (TUNED, "trials.csv", REPORT)
_COMMENT_WIDTH = 116


class TuningSummary(Summary):
    kind: str = "tuning"
    tuning: Annotated[Tuning, WHOLE]
    flags: str
    """Those with which `run` takes the winner."""
    winner: Trial
    check: Trial
    """The winner on the unseen seeds."""
    trials: list[Trial]
    versions: dict[str, str]


def summarise_tuning(
    tuning: Tuning, trials: list[Trial], winner: Trial, check: Trial, notices: list[str]
) -> TuningSummary:
    start = tuning.start
    flags = f"--controller {start.controller} --rosco {TUNED}" if start.is_baseline else f"--config {TUNED}"
    notices = notices + [f"Trial {n} does not count: {trial}" for n, trial in enumerate(trials, 1) if trial.error]
    use = f"The best of {len(trials)} trials is in {TUNED}. To use it, give `run` the flags {flags}."
    return TuningSummary(
        alarms=list(alarms(tuning, winner, check)),
        conclusion=[*findings(tuning, trials[0], winner, check), use],
        notices=notices,
        tuning=tuning,
        flags=flags,
        winner=winner,
        check=check,
        trials=trials,
        versions=versions(),
    )


def write_products(folder: Path, summary: TuningSummary, winner: ControllerSpec) -> None:
    text = settings_file(winner.resolved(), kept=list(summary.tuning.vary))
    if winner.is_baseline:
        text = f"# ROSCO's keys, for `towermpc run {summary.flags}`.\n{dump(winner.rosco)}"
    paragraphs = [*(f"WARNING: {alarm}" for alarm in summary.alarms), *summary.conclusion[:-1]]
    opening = "".join(f"# {line}\n" for one in paragraphs for line in textwrap.wrap(printable(one), _COMMENT_WIDTH))
    (folder / TUNED).write_text(f"{opening}\n{text}", encoding="utf-8")
    write_csv(folder / "trials.csv", [trial.row() for trial in summary.trials])
    page = overview(summary)
    page.figure(_trade_off(summary), "Each trial's DEL against its energy and its pitch travel", "The trade-off")
    page.heading("To rerun")
    page.inputs("Tuning and versions", summary, "tuning")
    page.write(folder / REPORT)


def overview(summary: TuningSummary) -> Page:
    """The top of the report, which the terminal shows too."""
    page, start = Page(f"Tuning of {summary.tuning.start.controller}"), summary.trials[0].values
    page.opening(summary)
    page.table(
        ("Setting", "Start", "Winner"), ((name, start[name], own) for name, own in summary.winner.values.items())
    )
    page.table(*figure_table(summary))
    page.note("The search fits its own seeds, so the column of the unseen seeds is the one to quote.")
    page.note(interval_note(len(summary.tuning.check_seeds)))
    return page


def figure_table(summary: TuningSummary | JsonObject) -> Table:
    """Each ratio to the baseline at the start, for the winner, and on the unseen seeds."""
    summary = TuningSummary.model_validate(summary)
    columns, check = (summary.trials[0], summary.winner, summary.check), summary.check

    def text(value: float | None) -> str:
        return "" if value is None else f"{value:.3f}"

    rows = [["DEL at the chosen heights", *(text(trial.load) for trial in columns), ""]]
    for key in check.metrics | summary.winner.metrics:
        label = f"{metric(key).label}, deg" if key == "peak_platform_pitch" else metric(key).label
        start, winner, unseen = (text(trial.metrics.get(key)) for trial in columns)
        if key in check.intervals:
            unseen += f" {in_brackets(check.intervals[key])}"
        rows.append([label, start, winner, unseen, text(summary.tuning.limits.get(key))])
    return Table(["Lifetime metric / baseline", "Start", "Winner", "Winner, on unseen seeds", "Limit"], rows)


def _trade_off(summary: TuningSummary) -> Figure:
    """The DEL against each of the two things that usually pay for it."""
    figure, trials = Figure(figsize=(10, 3.6), layout="constrained"), summary.trials
    costs = [key for key in (AEP, "pitch_travel") if key in summary.winner.metrics]
    axes = figure.subplots(1, len(costs), sharey=True, squeeze=False)[0]
    groups = {
        "past a limit": ([trial for trial in trials if trial.broken], {"marker": "x", "color": "0.55"}),
        "within the limits": ([trial for trial in trials if not trial.broken], {"marker": "o", "color": "C0"}),
        "start": (trials[:1], {"marker": "s", "color": "black", "fillstyle": "none", "markersize": 11}),
        "winner": ([summary.winner], {"marker": "*", "color": "C1", "markersize": 14}),
    }
    for axis, key in zip(axes, costs, strict=True):
        for group, (members, style) in groups.items():
            points = [(trial.metrics[key], trial.load) for trial in members if not trial.error]
            axis.plot([x for x, _ in points], [y for _, y in points], linestyle="", label=group, **style)  # pyright: ignore
        axis.set_xlabel(f"{metric(key).label} / baseline")
    axes[0].set_ylabel("Lifetime DEL / baseline")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center")
    return figure
