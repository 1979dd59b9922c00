"""What a tuning leaves: the winner as a file that `run` takes, every trial, and a report."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ...analysis._reports.report import Page, write_csv
from ...common._documents import dump
from ...controller._settings.template import settings_file
from .._campaign.tables import label
from .._single.job import versions
from .._single.output import write_json
from .._study.file import ControllerSpec
from .file import Tuning
from .search import Trial

TUNED = "tuned.yaml"
PRODUCTS = (TUNED, "trials.csv", "report.html", "summary.json")
_OWN_VALUES = {
    "peak_speed_over_rated": "Peak speed / rated",
    "mean_torque_over_rated": "Highest mean torque / rated",
    "peak_platform_pitch": "Highest platform pitch, deg",
}


def describe(trial: Trial) -> str:
    values = ", ".join(f"{name} {value:g}" for name, value in trial.values.items())
    if trial.load is None:
        return f"{values}: failed: {trial.error}"
    return f"{values}: DEL ratio {trial.load:.3f}" + (
        f", past the limit on {', '.join(trial.broken)}" * bool(trial.broken)
    )


def write_products(
    folder: Path,
    tuning: Tuning,
    trials: list[Trial],
    winner: Trial,
    check: Trial,
    entrant: ControllerSpec,
    notices: list[str],
) -> dict[str, Any]:
    if entrant.controller == "empc":
        flags = f"--config {TUNED}"
        text = settings_file(entrant.resolved(), kept=list(tuning.vary))
    else:
        flags = f"--controller {entrant.controller} --rosco {TUNED}"
        text = f"# ROSCO's keys, for `towermpc run {flags}`.\n{dump(entrant.rosco)}"
    (folder / TUNED).write_text(text, encoding="utf-8")
    summary = {
        "format": 1,
        "tuning": tuning.model_dump(mode="json"),
        "flags": flags,
        "notices": [*notices, *_notices(trials, winner, check)],
    }
    summary |= {"winner": asdict(winner), "check": asdict(check), "trials": list(map(asdict, trials))}
    summary["versions"] = versions()
    rows = [trial.values | {"del_ratio": trial.load} | trial.figures | {"error": trial.error} for trial in trials]
    write_csv(folder / "trials.csv", rows)
    _page(summary, trials, winner).write(folder / "report.html")
    write_json(folder / "summary.json", summary)
    return summary


def _notices(trials: list[Trial], winner: Trial, check: Trial) -> list[str]:
    notices = [f"Trial {n} does not count: {describe(trial)}" for n, trial in enumerate(trials, 1) if trial.error]
    if winner.broken:
        notices.append(f"No trial kept every limit. The nearest is past the limit on {', '.join(winner.broken)}")
    if check.error:
        notices.append(f"On the unseen seeds the winner failed: {check.error}")
    elif check.broken:
        notices.append(f"On the unseen seeds the winner is past the limit on {', '.join(check.broken)}")
    return notices


def figure_table(summary: dict[str, Any]) -> tuple[list[str], list[list[str]]]:
    """Headings and rows: each ratio to the baseline at the start, for the winner, and on the unseen seeds."""
    columns = [summary["trials"][0], summary["winner"], summary["check"]]
    limits = summary["tuning"]["limits"]

    def row(name: str, values: list[float | None]) -> list[str]:
        return [name, *("" if value is None else f"{value:.3f}" for value in values)]

    rows = [row("DEL at the chosen heights", [*(trial["load"] for trial in columns), None])]
    for key in summary["winner"]["figures"]:
        name = _OWN_VALUES.get(key) or ("Energy" if key == "aep" else label(key)[0])
        rows.append(row(name, [*(trial["figures"].get(key) for trial in columns), limits.get(key)]))
    return ["Lifetime figure / baseline", "Start", "Winner", "Winner, on unseen seeds", "Limit"], rows


def _trade_off(trials: list[Trial], winner: Trial) -> Figure:
    """The DEL against each of the two things that usually pay for it."""
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    costs = {"aep": "Energy / baseline", "pitch_travel": "Pitch travel / baseline"}
    costs = {key: name for key, name in costs.items() if key in winner.figures}
    axes = figure.subplots(1, len(costs), sharey=True, squeeze=False)[0]
    groups = {
        "past a limit": ([trial for trial in trials if trial.broken], {"marker": "x", "color": "0.55"}),
        "within the limits": ([trial for trial in trials if not trial.broken], {"marker": "o", "color": "C0"}),
        "start": (trials[:1], {"marker": "s", "color": "black", "fillstyle": "none", "markersize": 11}),
        "winner": ([winner], {"marker": "*", "color": "C1", "markersize": 14}),
    }
    for axis, (key, name) in zip(axes, costs.items(), strict=True):
        for group, (members, style) in groups.items():
            points = [(trial.figures[key], trial.load) for trial in members if key in trial.figures]
            axis.plot([x for x, _ in points], [y for _, y in points], linestyle="", label=group, **style)  # pyright: ignore
        axis.set_xlabel(name)
    axes[0].set_ylabel("Lifetime DEL / baseline")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center")
    return figure


def _page(summary: dict[str, Any], trials: list[Trial], winner: Trial) -> Page:
    page = Page(f"Tuning of {summary['tuning']['start']['controller']}")
    page.text(f"The best of {len(trials)} trials is in {TUNED}. To use it, give `run` the flags {summary['flags']}.")
    for notice in summary["notices"]:
        page.warning(notice)
    page.table(
        ("Setting", "Start", "Winner"), ((name, trials[0].values[name], value) for name, value in winner.values.items())
    )
    page.table(*figure_table(summary))
    page.text("The search fits its own seeds, so the column of the unseen seeds is the one to quote.")
    page.heading("The trade-off")
    page.figure(_trade_off(trials, winner), "Each trial's DEL against its energy and its pitch travel")
    page.heading("To rerun")
    page.listing("Tuning and versions", {key: summary[key] for key in ("tuning", "versions")})
    return page
