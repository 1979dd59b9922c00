"""What a tuning leaves: the winner as a file that `run` takes, every trial, and a report."""

from pathlib import Path
from typing import Annotated

from matplotlib.figure import Figure

from ...analysis._loads.metrics import AEP, metric
from ...analysis._reports.report import REPORT, Page, write_csv
from ...analysis._reports.table import Table
from ...analysis._results.summary import JsonObject, Summary
from ...common._documents import dump
from ...controller._settings.template import settings_file
from .._single.job import versions
from .._study.file import ControllerSpec
from .._study.table import WHOLE
from .file import Tuning
from .search import Trial

TUNED = "tuned.yaml"
PRODUCTS = (TUNED, "trials.csv", REPORT)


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
    if winner.broken:
        notices.append(f"No trial kept every limit. The nearest is past the limit on {', '.join(winner.broken)}")
    if check.error:
        notices.append(f"On the unseen seeds the winner failed: {check.error}")
    elif check.broken:
        notices.append(f"On the unseen seeds the winner is past the limit on {', '.join(check.broken)}")
    conclusion = f"The best of {len(trials)} trials is in {TUNED}. To use it, give `run` the flags {flags}."
    found = {"winner": winner, "check": check, "trials": trials, "conclusion": [conclusion], "notices": notices}
    return TuningSummary(tuning=tuning, flags=flags, versions=versions(), **found)


def write_products(folder: Path, summary: TuningSummary, winner: ControllerSpec) -> None:
    text = settings_file(winner.resolved(), kept=list(summary.tuning.vary))
    if winner.is_baseline:
        text = f"# ROSCO's keys, for `towermpc run {summary.flags}`.\n{dump(winner.rosco)}"
    (folder / TUNED).write_text(text, encoding="utf-8")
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
    return page


def figure_table(summary: TuningSummary | JsonObject) -> Table:
    """Each ratio to the baseline at the start, for the winner, and on the unseen seeds."""
    summary = TuningSummary.model_validate(summary)
    columns = summary.trials[0], summary.winner, summary.check
    rows = {"DEL at the chosen heights": [*(trial.load for trial in columns), None]}
    for key in summary.winner.metrics:
        label = f"{metric(key).label}, deg" if key == "peak_platform_pitch" else metric(key).label
        rows[label] = [*(trial.metrics.get(key) for trial in columns), summary.tuning.limits.get(key)]
    return Table(
        ["Lifetime metric / baseline", "Start", "Winner", "Winner, on unseen seeds", "Limit"],
        [[label, *("" if value is None else f"{value:.3f}" for value in values)] for label, values in rows.items()],
    )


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
