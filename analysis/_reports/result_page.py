"""The report of one result, or of several against a baseline."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from .._loads.metrics import CHANNEL_LABELS, LABELS, OTHER_LOADS, TOWER_EXPONENT, ratio_of
from .._loads.signals import output_step
from .._results.results import Result
from . import plots, signal_plots
from .entry import Entry
from .report import Page, cell
from .verdict import verdict, verdict_on_values

_HEADLINES = ("base_del", "mean_power", "speed_std", "pitch_travel")


def write_run_report(path: Path, result: Result, summary: dict[str, Any]) -> None:
    """Without spectra, since every run pays for this page."""
    run = summary["run"]
    result = replace(result, summary=summary)
    entry = Entry(run["controller"], result.path.name, result, run["skip"], summary["figures"])
    result_page([entry], spectra=False).write(path)


def result_page(
    entries: Sequence[Entry], mismatches: Sequence[str] = (), unequal: Sequence[str] = (), spectra: bool = True
) -> Page:
    """The last entry is the baseline."""
    *others, baseline = entries
    if others:
        page = Page(f"{', '.join(entry.name for entry in others)} against {baseline.name}")
    else:
        page = Page(f"{baseline.run['turbine']} under {baseline.name}" if "turbine" in baseline.run else baseline.name)
    page.note(_conditions(entries))
    for text in unequal:
        page.alarm(text)
    for entry in entries:
        for text in entry.warnings:
            (page.alarm if text == entry.alarm else page.warning)(text)
    for text in mismatches:
        page.warning(text)
    _events(page, entries)
    if any(entry.figures.keys() & LABELS.keys() for entry in entries):
        _headlines(page, entries)
        with page.side_by_side():
            _figure_table(page, entries)
            _add(page, _along_tower(entries), "The fore-aft DEL along the tower")
    _channel_table(page, entries)
    page.note(
        f"A DEL, or damage-equivalent load, is the range that does the same damage at 1 Hz. Its Woehler exponent is "
        f"{TOWER_EXPONENT:g}, and {OTHER_LOADS['blade_flap_del'][1]:g} for the blade. A blade's figure is that "
        "of the blade that fares worst."
        + " These ratios are of one wind: another seed can move them by a few percent."
        * bool(others)
    )
    _notices(page, entries)
    alone = not others and baseline.summary
    series = signal_plots.time_series(
        entries, signal_plots.turbine_panels(baseline.figures["tower"] if alone else None)
    )
    if _add(page, series, "Wind, power, speed, torque, pitch and loads against time", "Time series"):
        page.note(
            "The figures leave out the shaded time. A dotted line is the rated value, where a summary gives it."
            + " A dashed line is an event." * any(entry.events for entry in entries)
        )
    if spectra and _add(page, signal_plots.spectra(entries), "Power spectral densities", "Spectra"):
        page.note(_marks(entries))
    _tower_table(page, entries)
    _sources(page, entries)
    return page


def _add(page: Page, figure: Figure | None, description: str, heading: str | None = None) -> bool:
    if figure is not None:
        if heading:
            page.heading(heading)
        page.figure(figure, description)
    return figure is not None


def _conditions(entries: Sequence[Entry]) -> str:
    """What all the results share."""

    def shared(key: str, form: str) -> list[str]:
        values = {str(entry.run.get(key) or "") for entry in entries}
        if len(values) > 1 or "" in values:
            return []
        # A file's folders are in the listing below.
        return [form.format(re.sub(r"^.*[/\\](?=[^/\\]*\.(bts|wnd|hh)$)", "", values.pop()))]

    ends = {f"{entry.result.time[-1]:.0f} s" for entry in entries}
    parts = [
        *shared("turbine", "{}"),
        *shared("plant", "{}"),
        *shared("wind", "wind: {}"),
        *shared("iec", "IEC {}"),
        *shared("turbulence", "turbulence category {}" if shared("iec", "{}") else "class {} turbulence"),
        *shared("seed", "seed {}"),
        *(ends if len(ends) == 1 else ()),
    ]
    return " · ".join([*parts, f"figures leave out the first {entries[0].skip:.4g} s"])


def _events(page: Page, entries: Sequence[Entry]) -> None:
    rows = [
        [f"{event['time']:.2f}", entry.name, event["state"], event.get("cause")]
        for entry in entries
        for event in entry.events
    ]
    if rows:
        page.table(["Event at, s", "Result", "State from then on", "Cause"], rows)


def _headlines(page: Page, entries: Sequence[Entry]) -> None:
    if len(entries) > 2:
        return
    ours, theirs = entries[0].figures, entries[-1].figures
    cards = []
    for key in (key for key in _HEADLINES if key in ours and key in theirs):
        label, unit = LABELS[key]
        if len(entries) == 1:
            cards.append((label, cell(ours[key]), unit, "plain"))
            continue
        judged = verdict_on_values(key, ours[key], theirs[key], entries[0].withheld)
        change = f"{judged.change:+.1%}".replace("-", "\N{MINUS SIGN}") if theirs[key] > 0 else cell(ours[key])
        cards.append((label, change, f"{cell(ours[key])} against {cell(theirs[key])} {unit}", judged.kind))
    if cards:
        page.cards(cards)


def _figure_table(page: Page, entries: Sequence[Entry]) -> None:
    *others, baseline = entries
    rows = []
    for key, (label, unit) in LABELS.items():
        values = [entry.figures.get(key) for entry in entries]
        if any(value is not None for value in values):
            row: list[Any] = [(label, unit), *("none" if value is None else cell(value) for value in values)]
            for entry in others:
                ratios = entry.ratios or {}
                judged = verdict(key, None)
                if key in ratios:
                    judged = verdict_on_values(key, entry.figures[key], baseline.figures[key], entry.withheld)
                row.append(page.ratio(ratios.get(key), judged))
            rows.append(row)
    _scores(page, "Figure", entries, rows)


def _scores(page: Page, title: str, entries: Sequence[Entry], rows: Sequence[Sequence[Any]]) -> None:
    """Each row has a value for each result, and then a ratio for each but the baseline."""
    *others, baseline = entries
    ratios = ["Ratio"] if len(others) == 1 else [f"{entry.name} / {baseline.name}" for entry in others]
    page.scores([title, *(entry.name for entry in entries), *ratios], rows, bars=len(others) == 1)


def _channel_table(page: Page, entries: Sequence[Entry]) -> None:
    rows = []
    for name, theirs in entries[-1].channels.items():
        for key, label in CHANNEL_LABELS.items():
            values = [entry.channels[name][key] for entry in entries]
            ratios = [ratio_of(value, theirs[key]) for value in values[:-1]]
            marks = [page.ratio(ratio, verdict("channel", ratio)) for ratio in ratios]
            rows.append([(f"{name}, {label}", theirs["unit"]), *map(cell, values), *marks])
    if rows:
        _scores(page, "Channel", entries, rows)


def _along_tower(entries: Sequence[Entry]) -> Figure | None:
    """Against height where every gauge's is known, and otherwise against the channels."""
    gauges = [gauge for entry in entries for gauge in entry.figures["tower"]]
    channels = sorted({gauge["channel"] for gauge in gauges}, key=lambda name: (name != "TwrBsMyt", name))
    if len(channels) < 2:
        return None
    placed = all(gauge["height"] is not None for gauge in gauges)
    profiles = {}
    for entry in entries:
        tower = entry.figures["tower"]
        places = [gauge["height"] if placed else channels.index(gauge["channel"]) for gauge in tower]
        profiles[entry.name] = [gauge["del"] / 1e3 for gauge in tower], places
    figure = plots.along_tower(profiles, "Fore-aft DEL, MN m", list(profiles), () if placed else channels, width=4.0)
    figure.axes[0].set_xlim(left=0)
    return figure


def _notices(page: Page, entries: Sequence[Entry]) -> None:
    """One that all runs gave is shown once."""
    notices = dict.fromkeys(text for entry in entries for text in entry.notices)
    if notices:
        page.heading("Notices")
    for text in notices:
        names = [entry.name for entry in entries if text in entry.notices]
        page.warning(text if len(names) == len(entries) else f"{', '.join(names)}: {text}")


def _marks(entries: Sequence[Entry]) -> str:
    rotor = "1P and 3P are once and three times the rotor's speed; their bands hold 90% of the time."
    if signal_plots.rotor_frequencies(entries) is None:
        rotor = "1P and 3P are not marked, since no result has RotSpeed."
    if modes := signal_plots.tower_frequencies(entries):
        return f"{rotor} The tower's modes are at {', '.join(f'{mode:.3g}' for mode in modes)} Hz."
    return f"{rotor} The tower's modes are not marked, since no result comes with a summary that has them."


def _tower_table(page: Page, entries: Sequence[Entry]) -> None:
    *others, _ = entries
    gauges = [gauge for entry in entries for gauge in entry.figures["tower"]]
    if not gauges:
        return
    placed = all(gauge["height"] is not None for gauge in gauges)
    place = "height" if placed else "channel"
    page.heading("Fatigue along the tower")
    if not placed:
        page.note(
            "A bare file does not give its gauges' heights, so gauges of the same number are taken as one section."
        )
    sections = {gauge[place]: gauge for gauge in reversed(gauges)}
    rows = []
    for key in sorted(sections, reverse=True) if placed else dict.fromkeys(gauge[place] for gauge in gauges):
        gauge = sections[key]
        label = _section_label(key) if placed else key
        details = [f"{gauge['metres']:.1f} m"] if gauge.get("metres") is not None else []
        details += [gauge["channel"]] * placed + ["protected"] * bool(gauge.get("protected"))
        row: list[Any] = [(label, ", ".join(details))]
        row += [cell(_load_at(entry.figures, place, key)) for entry in entries]
        for entry in others:
            ratio = _load_at(entry.ratios or {}, place, key)
            row.append(page.ratio(ratio, verdict("tower", ratio, entry.withheld)))
        rows.append(row)
    _scores(page, "Fore-aft DEL, kN m", entries, rows)


def _section_label(height: float) -> str:
    if height < 0:
        return "The monopile"
    return f"{height:.4g} of the tower" if height else "The base"


def _load_at(figures: dict[str, Any], place: str, key: Any) -> float | None:
    return next((gauge["del"] for gauge in figures["tower"] if gauge[place] == key), None)


def _sources(page: Page, entries: Sequence[Entry]) -> None:
    page.heading("To rerun")
    timings = {"steps": "Solves", "fallbacks": "Fallbacks", "median_ms": "Median step, ms", "p99_ms": "p99 step, ms"}
    rows = []
    for entry in entries:
        solver = entry.summary.get("solver", {})
        counts = [solver.get(key) if solver.get("steps") else None for key in timings]
        rows.append([entry.name, entry.source, float(entry.result.time[-1]), output_step(entry.result), *counts])
    page.table(["Result", "From", "End, s", "Output step, s", *timings.values()], rows)
    for entry in entries:
        if entry.summary:
            parts = {key: entry.summary.get(key) for key in ("run", "versions", "settings")}
            page.listing(f"{entry.name}: run, versions and settings", parts)
