"""A campaign's CSV tables and its report."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ...analysis._loads.extremes import describe
from ...analysis._loads.metrics import AEP, METRICS, TOWER_EXPONENT, metric
from ...analysis._reports import plots
from ...analysis._reports.report import REPORT, Page, write_csv
from ...analysis._reports.table import NO_VERDICT, Label, Score, Table, interval_note, score_table
from ...analysis._results.summary import tower_key
from .._study.table import CaseRow, StudyTable
from . import extremes_page
from .summary import CampaignSummary

PRODUCTS = ("cases.csv", "lifetime.csv", "extremes.csv", REPORT)
_AGAINST_WIND = ("base_del", "mean_power", "pitch_travel", "speed_std", "power_std", "peak_speed")
_USUAL_SECTION = 0.725
"""The height that is shown beside the base, where none is protected."""


def write_products(folder: Path, summary: CampaignSummary, cases: Path | None = None) -> None:
    """With the folder of the `cases`, the report shows those that drive the design loads."""
    for name, rows in (("cases", summary.cases), ("lifetime", summary.lifetime), ("extremes", summary.extremes)):
        if rows or name != "extremes":
            write_csv(folder / f"{name}.csv", [row.as_dict() for row in rows])
    page = overview(summary)
    for error in dict.fromkeys(row.error for row in summary.cases if row.error):
        page.warning(f"{', '.join(row.folder for row in summary.cases if row.error == error)} failed: {error}")
    if summary.load_cases:
        extremes_page.details(page, summary, cases)
    if summary.production:
        _by_wind(page, summary)
    for description, figure in comparison_figures(summary).items():
        page.figure(figure, description, description)
    _cases(page, summary.cases)
    page.heading("To rerun")
    page.inputs("Campaign and versions", summary, "campaign")
    page.write(folder / REPORT)


def overview(summary: CampaignSummary) -> Page:
    """The top of the report, which the terminal shows too."""
    page = Page(f"Campaign against {summary.baseline}")
    page.opening(summary, summary.outline(), summary.verdict)
    for name in summary.controllers:
        if own := [f"{r.fallbacks} steps in {r.folder}" for r in summary.rows(name) if r.fallbacks and not r.fault]:
            page.warning(f"{name}: the fallback law took {', '.join(own)}")
    if summary.extremes:
        page.table(*score_table("Design load", dict.fromkeys(summary.controllers, ()), _design_scores(summary)))
        page.note(
            "A design load is the worst, over the load cases, of the characteristic load times its safety factor. "
            "A moment is the resultant of its two components. Clearance, speed and tilt have no factor."
        )
    page.table(*lifetime_table(summary))
    if summary.production and len(summary.controllers) > 1:
        page.note(interval_note(len(summary.production.seeds)))
    bases = [row for row in summary.lifetime if row.metric == "base_del" and row.starts_and_stops is not None]
    if shares := ", ".join(f"{row.starts_and_stops:.2%} under {row.controller}" for row in bases):
        counted = ", and ".join(summary.beside_production())
        page.note(f"The DELs include {counted}. Their share of the damage at the tower's base is {shares}.")
    return page


def _design_scores(summary: CampaignSummary) -> Iterator[Score]:
    for load, found in summary.governing().items():
        kind, rows = describe(load), [found.get(name) for name in summary.controllers]
        if kind.is_signed:
            continue
        values, dlcs = [row.design if row else None for row in rows], [f"DLC {r.dlc}" if r else "" for r in rows]
        yield Score(Label(kind.label, kind.unit), kind.sign, values, dlcs)


def lifetime_table(table: StudyTable) -> Table:
    """Each ratio has its confidence interval beside it."""
    lives, scores = [table.lifetime_of(name) for name in table.controllers], []
    for key in dict.fromkeys(row.metric for row in table.lifetime):
        own, rows = metric(key), [life.get(key) for life in lives]
        name = "Highest mean torque of a case" if key == "mean_torque" else own.label
        if key == AEP:  # a part of the year's energy is not called AEP
            name = f"Energy a year, {part}" if (part := table.year.part_covered()) else "AEP"
        values, intervals = [r.value if r else None for r in rows], [r.interval if r else None for r in rows]
        scores.append(Score(Label(name, own.unit), own.sign, values, intervals=intervals))
    return score_table("Lifetime metric", dict.fromkeys(table.controllers, NO_VERDICT if table.unequal else ()), scores)


def damage_shares(table: StudyTable) -> dict[str, list[float]]:
    """Each wind's share of the damage at the tower's base, for each controller that has every wind."""
    shares = {}
    for name in table.controllers:
        loads = np.array([table.at_wind(name, wind_bin.wind).get("base_del", math.nan) for wind_bin in table.winds])
        damage = loads**TOWER_EXPONENT * [wind_bin.share for wind_bin in table.winds]
        if damage.sum() > 0:
            shares[name] = (damage / damage.sum()).tolist()
    return shares


def _by_wind(page: Page, table: StudyTable) -> None:
    names, winds = table.controllers, [wind_bin.wind for wind_bin in table.winds]
    found = {name: [table.at_wind(name, wind) for wind in winds] for name in names}
    panels = {
        ", ".join(METRICS[key][:2]): {name: (winds, [at.get(key, math.nan) for at in found[name]]) for name in names}
        for key in dict.fromkeys([*_AGAINST_WIND, *(key for key in METRICS if METRICS[key].is_fatigue)])
        if any(key in at for own in found.values() for at in own)
    }
    if panels:
        page.figure(plots.against_wind(panels, names), "Each metric against the mean wind", "Against wind speed")
    page.heading("Each wind's share of the damage")
    if shares := damage_shares(table):
        page.figure(plots.damage_shares(winds, shares, names), "Each wind's share of the base's damage")
    rows = [
        [own.wind, f"{own.low:g} to {own.high:g}", *(f"{part:.1%}" for part in (own.share, *parts))]
        for own, *parts in zip(table.winds, *shares.values(), strict=True)
    ]
    page.table(["Wind, m/s", "Stands for, m/s", "Of the year", *(f"Of {name}'s damage" for name in shares)], rows)


def comparison_figures(table: StudyTable) -> dict[str, Figure]:
    """DEL along the tower, and the trade-off with energy, by their descriptions."""
    ratios = {name: own for name in table.controllers if AEP in (own := table.ratios(name))}
    if not ratios:
        return {}
    heights = table.heights
    profiles = {name: ([own.get(tower_key(z), math.nan) for z in heights], heights) for name, own in ratios.items()}
    shown = [0.0, *(table.protected or [min(heights, key=lambda z: abs(z - _USUAL_SECTION))])]
    points = {
        f"{metric(key).label} / baseline": {name: (own.get(key, math.nan), own[AEP]) for name, own in ratios.items()}
        for key in map(tower_key, shown)
    }
    return {
        "Lifetime DEL along the tower": plots.along_tower(
            profiles, f"Lifetime DEL / {table.baseline}", table.controllers
        ),
        "Energy against fatigue": plots.trade_off(points, "Energy / baseline", table.controllers),
    }


def _cases(page: Page, cases: list[CaseRow]) -> None:
    shared = {"controller": "Controller", "wind": "Wind, m/s", "peak_speed_over_rated": "Peak speed / rated"}
    shared |= {"peak_base_moment": "Highest base moment, kN m", "fallbacks": "Fallbacks"}
    more = {"seed": "Seed", "mean_power": "Power, kW", "base_del": "Base DEL, kN m", "pitch_travel": "Pitch, deg/s"}
    if any(row.intensity for row in cases):
        more["intensity"] = "Turbulence intensity"
    for kind, title, columns in (("gust", "Extreme operating gusts", shared), ("turbulence", "Cases", shared | more)):
        if rows := [[*map(row.as_dict().get, columns), _status(row)] for row in cases if row.kind == kind]:
            page.heading(title)
            page.table([*columns.values(), ""], rows)


def _status(row: CaseRow) -> str:
    return "FAILED" if row.error else ", ".join(filter(None, [row.not_counted and "NOT COUNTED", row.stop]))
