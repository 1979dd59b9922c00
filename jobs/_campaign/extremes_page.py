"""The parts of a campaign's report on its design load cases."""

from pathlib import Path

from matplotlib.figure import Figure, SubFigure

from ...analysis._loads.extremes import describe
from ...analysis._reports.axes import Styles, styles_of, thinned
from ...analysis._reports.report import Page
from ...analysis._reports.table import Label, Ratio, cell
from ...common._printable import printable
from .._study.table import CaseRow
from .extremes import DesignLoad, Series, read_series
from .summary import CampaignSummary

_CONDITIONS = {"wind": "Wind, m/s", "pitch": "Pitch of blade 1, deg", "azimuth": "Azimuth, deg"}
_COMPONENTS = {"base_fore_aft": "Base, fore-aft, kN m", "base_side_side": "Base, side-side, kN m"}
_AROUND_THE_PEAK = 30.0
"""How much of a driving case is drawn on each side of its extreme, s."""
_MOST_DRAWN = 4
"""The number of controllers whose driving cases are drawn. The baseline is one of them."""


def details(page: Page, summary: CampaignSummary, cases: Path | None) -> None:
    """`cases` is the folder of the runs, without which there are no time series."""
    _ratios_by_load_case(page, summary)
    _components(page, summary)
    table = {
        load: found for load, found in summary.governing().items() if _is_drawn(next(iter(found.values())), summary)
    }
    if table and cases:
        page.heading("The driving cases")
        page.note(
            "Each row shows every controller in the case that drives one controller's load. A ring marks the extreme, "
            "and a dotted line the event."
        )
        for load, found in table.items():
            page.figure(_driving_cases(summary, cases, load, found), f"The cases that drive: {describe(load).label}")
    if table:
        page.heading("The loads at each driving instant")
        page.note("These are as simulated, without a factor. extremes.csv has them for every load and load case.")
    for name in summary.controllers:
        if rows := [found[name] for found in table.values() if name in found]:
            _instants(page, name, rows)
    page.heading("The load cases")
    outlines = (
        [c.dlc, c.title, ", ".join(f"{wind:g}" for wind in c.winds), c.seeds or "", c.cases, c.rule, c.factor]
        for c in summary.load_cases
    )
    page.table(["DLC", "", "Winds, m/s", "Seeds", "Cases for each controller", "Rule", "Factor"], outlines)


def _is_drawn(row: DesignLoad, summary: CampaignSummary) -> bool:
    """Of the tower, the base, the lowest section and the protected ones."""
    heights = [*summary.protected, *summary.heights[:1]]
    is_minor = row.load.startswith("tower_moment_") and row.load not in [f"tower_moment_{z:.4g}" for z in heights]
    return row.is_headline and not is_minor


def _heading(load: str) -> str:
    return ", ".join(filter(None, describe(load)[:2]))


def _ratios_by_load_case(page: Page, summary: CampaignSummary) -> None:
    for name in summary.controllers[:-1]:
        ratios = {
            (r.load, r.dlc): r.ratio for r in summary.extremes if r.controller == name and r.ratio and r.is_headline
        }
        if ratios:
            loads, dlcs = map(dict.fromkeys, zip(*ratios, strict=True))
            rows = [
                [
                    Label(describe(load).label),
                    *(Ratio(ratios.get((load, dlc)), sign=describe(load).sign) for dlc in dlcs),
                ]
                for load in loads
            ]
            page.heading(f"{name} / {summary.baseline} in each load case")
            page.table(["Design load", *(f"DLC {dlc}" for dlc in dlcs)], rows)


def _components(page: Page, summary: CampaignSummary) -> None:
    names, rows = summary.controllers, []
    for load, found in summary.governing().items():
        if describe(load).is_signed:
            own = [found.get(name) for name in names]
            values = [row and Label(cell(row.design), f"DLC {row.dlc}") for row in own]
            rows.append(
                [Label(describe(load).label), *values, *(row and Ratio(row.governing_ratio) for row in own[:-1])]
            )
    if rows:
        page.heading("Each component's least and greatest")
        page.table(["Design load, kN m", *names, *(f"{name} / {summary.baseline}" for name in names[:-1])], rows)


def _instants(page: Page, name: str, rows: list[DesignLoad]) -> None:
    """A column for each driving instant."""
    labels = _CONDITIONS | _COMPONENTS | {row.load: _heading(row.load) for row in rows}
    table = [["DLC", *(row.dlc for row in rows)], ["Time, s", *(row.time for row in rows)]]
    table += [
        [label, *(getattr(row, f"at_{key}", None) for row in rows)]
        for key, label in labels.items()
        if hasattr(rows[0], f"at_{key}")
    ]
    table.append(["Characteristic load", *(row.characteristic for row in rows)])
    page.table([f"{name}, at the extreme of", *(describe(row.load).label for row in rows)], table)


def _driving_cases(summary: CampaignSummary, cases: Path, load: str, found: dict[str, DesignLoad]) -> Figure:
    """A strip of panels for each case that drives this load for any controller."""
    names = [name for name in summary.controllers if name in found][-_MOST_DRAWN:]
    folders = {row.folder: row for row in summary.cases}
    drivers: dict[tuple[object, ...], list[DesignLoad]] = {}
    for name in names:
        drivers.setdefault(_condition(folders[found[name].case]), []).append(found[name])
    figure = Figure(figsize=(11, 0.3 + 2.1 * len(drivers)), layout="constrained")
    strips = figure.subfigures(len(drivers), squeeze=False)[:, 0]
    for strip, (condition, peaks) in zip(strips, drivers.items(), strict=True):
        rows = {row.controller: row for row in summary.cases if _condition(row) == condition}
        runs = {name: read_series(cases / rows[name].folder, summary.rated_speed) for name in names}
        _draw(strip, runs, peaks, rows[names[0]], styles_of(summary.controllers))
    return figure


def _draw(strip: SubFigure, runs: dict[str, Series], peaks: list[DesignLoad], case: CaseRow, styles: Styles) -> None:
    load, times = peaks[0].load, [peak.time for peak in peaks]
    panels = {load: _heading(load), "wind": _CONDITIONS["wind"], "speed": _heading("speed")}
    panels["pitch"] = _CONDITIONS["pitch"]
    axes = strip.subplots(1, len(panels), sharex=True, width_ratios=[2] + [1] * (len(panels) - 1))
    first, last = min(times) - _AROUND_THE_PEAK, max(times) + _AROUND_THE_PEAK
    for axis, (key, label) in zip(axes, panels.items(), strict=True):
        for name, run in runs.items():
            shown = (first <= run.time) & (run.time <= last)
            if (values := (run.loads | run.conditions).get(key)) is not None:
                axis.plot(*thinned(run.time[shown], values[shown]), linewidth=1, **styles[name])
        if case.event_time is not None and first <= case.event_time <= last:
            axis.axvline(case.event_time, color="black", linewidth=0.7, linestyle=":")
        axis.set_title(label, loc="left", fontsize="medium")
        axis.set_xlabel("Time, s")
    names = [printable(name) for name in runs]
    strip.legend(axes[0].lines[: len(runs)], names, loc="upper right", ncols=len(runs), borderaxespad=0, borderpad=0)
    axes[0].scatter(
        times, [getattr(peak, f"at_{load}") for peak in peaks], facecolors="none", edgecolors="black", zorder=5
    )
    title = f"{describe(load).label} of {' and '.join(peak.controller for peak in peaks)}: {_words(case)}"
    strip.suptitle(printable(title), x=0.005, ha="left", fontweight="bold", fontsize="medium", parse_math=False)


def _condition(row: CaseRow) -> tuple[object, ...]:
    return row.dlc, row.wind, row.variant, row.seed


def _words(row: CaseRow) -> str:
    event = row.event and row.event + (f" at {row.event_time:g} s" if row.event_time is not None else "")
    seed = "" if row.seed is None else f"seed {row.seed}"
    return ", ".join(filter(None, [f"DLC {row.dlc}", f"{row.model} at {row.wind:g} m/s", event, seed]))
