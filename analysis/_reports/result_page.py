"""The report of one result, or of several against a baseline."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from matplotlib.figure import Figure

from .._loads.metrics import BLADE_EXPONENT, TOWER_EXPONENT
from .._loads.signals import output_step
from .._results.results import Result
from .._results.summary import JsonObject
from . import plan_plots, plots, signal_plots
from .entry import Entry
from .overview import Compared, ComparisonSummary, overview
from .report import Page
from .table import Label, Score, score_table


def write_run_report(path: Path, result: Result, summary: JsonObject) -> None:
    """Without spectra, since every run pays for this page."""
    entry = Entry(summary["run"]["controller"], replace(result, summary=summary), summary["run"]["skip"])
    alone = ComparisonSummary.of(entry.summary)
    alone.notices, alone.results[0].path = entry.warnings, result.path.name
    result_page([entry], alone, spectra=False).write(path)


def result_page(entries: Sequence[Entry], summary: ComparisonSummary, spectra: bool = True) -> Page:
    """The last entry is the baseline."""
    *others, baseline = entries
    title = f"{turbine} under {baseline.name}" if (turbine := baseline.summary.run.get("turbine")) else baseline.name
    if others:
        title = f"{', '.join(entry.name for entry in others)} against {baseline.name}"
    page = overview(summary, title, conditions(entries), _along_tower(summary.results))
    page.note(
        f"A DEL, or damage-equivalent load, is the range that does the same damage at 1 Hz. Its Woehler exponent is "
        f"{TOWER_EXPONENT:g}, and {BLADE_EXPONENT:g} for the blade. A blade's metric is that of the blade that fares "
        "worst." + (" These ratios are of one wind: another seed can move them by a few percent." if others else "")
    )
    add_notices(page, entries)
    tower = summary.results[0].metrics.tower if baseline.result.summary and not others else None
    if series := signal_plots.time_series(entries, signal_plots.turbine_panels(tower)):
        page.figure(series, "Wind, power, speed, torque, pitch and loads against time", "Time series")
        page.note(
            "The metrics leave out the shaded time. A dotted line is the rated value, where a summary gives it. "
            "A dashed line is an event."
        )
    if not spectra:
        plan_plots.add_plans(page, baseline.result)
    elif densities := signal_plots.spectra(entries):
        page.figure(densities, "Power spectral densities", "Spectra")
        page.note(_marks(entries))
    _tower_table(page, summary)
    add_sources(page, entries, summary.results)
    return page


def conditions(entries: Sequence[Entry]) -> str:
    """What all the results share."""

    def shared(key: str, form: str) -> list[str]:
        values = {str(entry.summary.run.get(key) or "") for entry in entries}
        if len(values) > 1 or "" in values:
            return []
        # A file's folders are in the listing below.
        return [form.format(re.sub(r"^.*[/\\](?=[^/\\]*\.(bts|wnd|hh)$)", "", values.pop()))]

    ends = {f"{entry.result.time[-1]:.0f} s" for entry in entries}
    parts = [
        *(shared("turbine", "{}") or shared("deck", "{}")),
        *shared("plant", "{}"),
        *shared("wind", "wind: {}"),
        *shared("iec", "IEC {}"),
        *shared("turbulence", "turbulence category {}" if shared("iec", "{}") else "class {} turbulence"),
        *shared("seed", "seed {}"),
        *(ends if len(ends) == 1 else ()),
    ]
    return " · ".join([*parts, f"metrics leave out the first {entries[0].skip:.4g} s"])


def _along_tower(results: Sequence[Compared]) -> Figure | None:
    """Against height where every gauge's is known, and otherwise against the channels."""
    gauges = [gauge for result in results for gauge in result.metrics.tower]
    channels = sorted({gauge.channel for gauge in gauges}, key=lambda name: (name != "TwrBsMyt", name))
    if len(channels) < 2:
        return None
    placed = all(gauge.height is not None for gauge in gauges)
    profiles = {}
    for result in results:
        tower = result.metrics.tower
        places = [gauge.height if placed else channels.index(gauge.channel) for gauge in tower]
        profiles[result.name] = [(gauge.load or 0) / 1e3 for gauge in tower], places
    figure = plots.along_tower(profiles, "Fore-aft DEL, MN m", list(profiles), () if placed else channels, width=4.0)
    figure.axes[0].set_xlim(left=0)
    return figure


def add_notices(page: Page, entries: Sequence[Entry]) -> None:
    """One that all runs gave is shown once."""
    notices = dict.fromkeys(text for entry in entries for text in entry.summary.notices)
    if notices:
        page.heading("Notices")
    for text in notices:
        names = [entry.name for entry in entries if text in entry.summary.notices]
        page.warning(text if len(names) == len(entries) else f"{', '.join(names)}: {text}")


def _marks(entries: Sequence[Entry]) -> str:
    rotor = "1P and 3P are once and three times the rotor's speed; their bands hold 90% of the time."
    if signal_plots.rotor_frequencies(entries) is None:
        rotor = "1P and 3P are not marked, since no result has RotSpeed."
    if modes := signal_plots.turbine_of(entries).tower_frequencies:
        return f"{rotor} The tower's modes are at {', '.join(f'{mode:.3g}' for mode in modes)} Hz."
    return f"{rotor} The tower's modes are not marked, since no result comes with a summary that has them."


def _tower_table(page: Page, summary: ComparisonSummary) -> None:
    towers = [result.metrics.tower for result in summary.results]
    gauges = [gauge for tower in towers for gauge in tower]
    if not gauges:
        return
    page.heading("Fatigue along the tower")
    place = "height" if all(gauge.height is not None for gauge in gauges) else "channel"
    if place == "channel":
        page.note("A bare file does not give its gauges' heights, so gauges of one number are taken as one section.")
    sections = {getattr(gauge, place): gauge for gauge in reversed(gauges)}
    scores = []
    for key in sorted(sections, reverse=place == "height"):
        gauge = sections[key]
        details = (
            None if gauge.metres is None else f"{gauge.metres:.1f} m",
            gauge.channel if place == "height" else None,
            "protected" if gauge.protected else None,
        )
        label = Label(_section_label(key) if place == "height" else key, ", ".join(filter(None, details)))
        loads = [next((own.load for own in tower if getattr(own, place) == key), None) for tower in towers]
        scores.append(Score(label, 1, loads))
    page.table(*score_table("Fore-aft DEL, kN m", summary.verdicts_withheld, scores))


def _section_label(height: float) -> str:
    if height < 0:
        return "The monopile"
    return f"{height:.4g} of the tower" if height else "The base"


def add_sources(page: Page, entries: Sequence[Entry], results: Sequence[Compared]) -> None:
    page.heading("To rerun")
    timings = {"steps": "Solves", "fallbacks": "Fallbacks", "median_ms": "Median step, ms", "p99_ms": "p99 step, ms"}
    rows = []
    for entry, result in zip(entries, results, strict=True):
        solver = entry.summary.solver
        counts = [getattr(solver, key) if solver.steps else None for key in timings]
        rows.append([entry.name, result.path, float(entry.result.time[-1]), output_step(entry.result), *counts])
    page.table(["Result", "From", "End, s", "Output step, s", *timings.values()], rows)
    for entry in entries:
        if entry.result.summary:
            page.inputs(f"{entry.name}: run, settings and versions", entry.summary, "run", "settings")
