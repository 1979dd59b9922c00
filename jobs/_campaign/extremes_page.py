"""The parts of a campaign's report on its design load cases."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure, SubFigure

from ...analysis._loads.extremes import describe
from ...analysis._reports.axes import Styles, styles_of, thinned
from ...analysis._reports.report import Page, cell
from ...common._printable import printable
from .extremes import Series, read_series
from .tables import baseline_last
from .verdict import governing, is_headline, judge

Row = dict[str, Any]
_CONDITIONS = {"wind": "Wind, m/s", "pitch": "Pitch of blade 1, deg", "azimuth": "Azimuth, deg"}
_COMPONENTS = {"base_fore_aft": "Base, fore-aft, kN m", "base_side_side": "Base, side-side, kN m"}
_AROUND_THE_PEAK = 30.0
"""How much of a driving case is drawn on each side of its extreme, s."""
_MOST_DRAWN = 4
"""The number of controllers whose driving cases are drawn. The baseline is one of them."""


def design_loads(page: Page, summary: dict[str, Any]) -> None:
    table, baseline = governing(summary), summary["baseline"]
    if not table:
        return
    names = list(next(iter(table.values())))
    others = [name for name in names if name != baseline] if baseline in names else []
    rows = []
    for load, found in table.items():
        row: list[Any] = [(describe(load).label, describe(load).unit)]
        row += [f"{cell(found[n]['design'])} · DLC {found[n]['dlc']}" if n in found else "none" for n in names]
        ratios = [found.get(name, {}).get("governing_ratio") for name in others]
        rows.append(row + [page.ratio(ratio, judge(load, ratio)) for ratio in ratios])
    page.scores(["Design load", *names, *(f"{name} / {baseline}" for name in others)], rows, bars=len(others) == 1)
    page.note(
        "A design load is the worst, over the load cases, of the characteristic load times its safety factor. "
        "A moment is the resultant of its two components. Clearance, speed and tilt have no factor."
    )


def details(page: Page, summary: dict[str, Any], cases: Path | None) -> None:
    """`cases` is the folder of the runs, without which there are no time series."""
    _ratios_by_load_case(page, summary)
    table = {load: found for load, found in governing(summary).items() if _is_drawn(load, summary)}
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
    for name in baseline_last(summary):
        if rows := [found[name] for found in table.values() if name in found]:
            _instants(page, name, rows)
    page.heading("The load cases")
    outlines = (
        [
            *(case["dlc"], case["title"], ", ".join(f"{wind:g}" for wind in case["winds"]), case["seeds"] or ""),
            *(case["cases"], case["rule"], case["factor"]),
        ]
        for case in summary["load_cases"]
    )
    page.table(["DLC", "", "Winds, m/s", "Seeds", "Cases for each controller", "Rule", "Factor"], outlines)


def _is_drawn(load: str, summary: dict[str, Any]) -> bool:
    """Of the tower, the base, the lowest section and the protected ones."""
    heights = [*summary["protected"], *summary["heights"][:1]]
    is_minor = load.startswith("tower_moment_") and load not in [f"tower_moment_{z:.4g}" for z in heights]
    return is_headline(load) and not is_minor


def _heading(load: str) -> str:
    return ", ".join(filter(None, describe(load)[:2]))


def _ratios_by_load_case(page: Page, summary: dict[str, Any]) -> None:
    for name in baseline_last(summary)[:-1]:
        rows = [row for row in summary["extremes"] if row["controller"] == name and row["ratio"]]
        if not rows:
            continue
        cells = {(row["load"], row["dlc"]): row["ratio"] for row in rows}
        loads, dlcs = (list(dict.fromkeys(row[key] for row in rows)) for key in ("load", "dlc"))
        table = []
        for load in filter(is_headline, loads):
            ratios = [cells.get((load, dlc)) for dlc in dlcs]
            marks = [page.ratio(ratio, judge(load, ratio)._replace(words="")) for ratio in ratios]
            table.append([(describe(load).label, ""), *marks])
        page.heading(f"{name} / {summary['baseline']} in each load case")
        page.scores(["Design load", *(f"DLC {dlc}" for dlc in dlcs)], table, bars=False)


def _instants(page: Page, name: str, rows: list[Row]) -> None:
    """A column for each driving instant."""
    labels = _CONDITIONS | _COMPONENTS | {row["load"]: _heading(row["load"]) for row in rows}
    table = [["DLC", *(row["dlc"] for row in rows)], ["Time, s", *(row["time"] for row in rows)]]
    table += [
        [label, *(row.get(f"at_{key}") for row in rows)] for key, label in labels.items() if f"at_{key}" in rows[0]
    ]
    table.append(["Characteristic load", *(row["characteristic"] for row in rows)])
    page.table([f"{name}, at the extreme of", *(describe(row["load"]).label for row in rows)], table)


def _driving_cases(summary: dict[str, Any], cases: Path, load: str, found: dict[str, Row]) -> Figure:
    """A strip of panels for each case that drives this load for any controller."""
    names = [name for name in baseline_last(summary) if name in found][-_MOST_DRAWN:]
    folders = {row["folder"]: row for row in summary["cases"]}
    drivers: dict[tuple[Any, ...], list[Row]] = {}
    for name in names:
        drivers.setdefault(_condition(folders[found[name]["case"]]), []).append(found[name])
    figure = Figure(figsize=(11, 0.3 + 2.1 * len(drivers)), layout="constrained")
    strips = figure.subfigures(len(drivers), squeeze=False)[:, 0]
    for strip, (condition, peaks) in zip(strips, drivers.items(), strict=True):
        rows = {row["controller"]: row for row in summary["cases"] if _condition(row) == condition}
        runs = {name: read_series(cases / rows[name]["folder"], summary["rated_speed"]) for name in names}
        _draw(strip, runs, peaks, rows[names[0]], styles_of(baseline_last(summary)))
    return figure


def _draw(strip: SubFigure, runs: dict[str, Series], peaks: list[Row], case: Row, styles: Styles) -> None:
    load, times = peaks[0]["load"], [peak["time"] for peak in peaks]
    panels = {load: _heading(load), "wind": _CONDITIONS["wind"], "speed": _heading("speed")}
    panels["pitch"] = _CONDITIONS["pitch"]
    axes = strip.subplots(1, len(panels), sharex=True, width_ratios=[2] + [1] * (len(panels) - 1))
    first, last = min(times) - _AROUND_THE_PEAK, max(times) + _AROUND_THE_PEAK
    for axis, (key, label) in zip(axes, panels.items(), strict=True):
        for name, run in runs.items():
            shown = (first <= run.time) & (run.time <= last)
            if (values := (run.loads | run.conditions).get(key)) is not None:
                axis.plot(*thinned(run.time[shown], values[shown]), linewidth=1, **styles[name])
        if case["event_time"] is not None and first <= case["event_time"] <= last:
            axis.axvline(case["event_time"], color="black", linewidth=0.7, linestyle=":")
        axis.set_title(label, loc="left", fontsize="medium")
        axis.set_xlabel("Time, s")
    names = [printable(name) for name in runs]
    strip.legend(axes[0].lines[: len(runs)], names, loc="upper right", ncols=len(runs), borderaxespad=0, borderpad=0)
    axes[0].scatter(times, [peak[f"at_{load}"] for peak in peaks], facecolors="none", edgecolors="black", zorder=5)
    title = f"{describe(load).label} of {' and '.join(peak['controller'] for peak in peaks)}: {_words(case)}"
    strip.suptitle(printable(title), x=0.005, ha="left", fontweight="bold", fontsize="medium", parse_math=False)


def _condition(row: Row) -> tuple[Any, ...]:
    return tuple(row[key] for key in ("dlc", "wind", "variant", "seed"))


def _words(row: Row) -> str:
    event = row["event"] and row["event"] + (f" at {row['event_time']:g} s" if row["event_time"] is not None else "")
    seed = "" if row["seed"] is None else f"seed {row['seed']}"
    return ", ".join(filter(None, [f"DLC {row['dlc']}", f"{row['model']} at {row['wind']:g} m/s", event, seed]))
