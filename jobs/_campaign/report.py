"""A campaign's summary, its CSV tables and its report."""

import math
from pathlib import Path
from typing import Any

from ...analysis._loads.lifetime import flatten, lifetime, tower_key, wind_shares
from ...analysis._reports import charts, plots
from ...analysis._reports.report import cell, write_csv
from ...common._fallbacks import many_fallbacks as _many_fallbacks
from .._job import versions
from .._output import write_json
from .._worker import finished
from . import page, tables, winds
from .cases import CampaignCase
from .file import Campaign
from .tables import label as label

PRODUCTS = ("cases.csv", "lifetime.csv", "report.html", "summary.json")


def summarise(campaign: Campaign, cases: list[CampaignCase], errors: dict[Path, str]) -> dict[str, Any]:
    rows, figures, heights, protected, software = [], {}, set[float](), set[float](), versions()
    for case in cases:
        summary, wind = finished(case.folder), case.wind
        row = {"controller": case.name, "kind": "gust" if wind.seed is None else "turbulence", "wind": wind.mean}
        row |= {"seed": wind.seed, "folder": case.folder.name, "error": None, "not_counted": None}
        if summary:
            flat = flatten(summary["figures"])
            row |= flat | {"fallbacks": summary["solver"]["fallbacks"]}
            row["not_counted"] = _many_fallbacks(summary["solver"])
            if not row["not_counted"]:
                figures[case.name, wind.mean, wind.seed] = flat
            row["peak_speed_over_rated"] = flat["peak_speed"] * math.pi / 30 / wind.turbine.rated_speed
            row["mean_torque_over_rated"] = flat["mean_torque"] * 1e3 / wind.turbine.rated_torque
            heights |= {entry["height"] for entry in summary["figures"]["tower"]}
            protected |= {entry["height"] for entry in summary["figures"]["tower"] if entry["protected"]}
            software |= summary["versions"]
        else:
            row["error"] = errors.get(case.folder, "its result cannot be seen: workers must share this file system")
        rows.append(row)
    content = {"format": 1, "campaign": campaign.model_dump(mode="json"), "baseline": campaign.reference}
    content |= {"heights": sorted(heights), "protected": sorted(protected), "versions": software}
    content |= {"lifetime": _lifetimes(campaign, figures), "cases": rows}
    content["winds"] = winds.bins(content["campaign"]).to_dict("records")
    return content | {"notices": [*winds.notices(content["campaign"]), *tables.not_counted(rows)]}


def _lifetimes(campaign: Campaign, figures: dict[Any, dict[str, float]]) -> list[dict[str, Any]]:
    """A controller with a case that failed or is not counted gets none: leaving the case out would flatter it."""
    shares = wind_shares(
        campaign.winds, campaign.weibull.mean, campaign.weibull.shape, campaign.cut_in, campaign.cut_out
    )
    groups, lives = [campaign.seeds, *([seed] for seed in campaign.seeds)], {}
    for name in campaign.controllers:
        if all((name, wind, seed) in figures for wind in campaign.winds for seed in campaign.seeds):
            runs = ([[figures[name, wind, seed] for seed in seeds] for wind in campaign.winds] for seeds in groups)
            lives[name] = [lifetime(group, shares) for group in runs]
    baseline = lives.get(campaign.reference, [])
    part = winds.part_covered(campaign.model_dump())
    rows = []
    for name, life in lives.items():
        for key, value in life[0].items():
            ratios = [ours[key] / theirs[key] for ours, theirs in zip(life, baseline, strict=False) if theirs.get(key)]
            spread = (ratios[0], min(ratios[1:]), max(ratios[1:])) if len(ratios) == len(life) else (None,) * 3
            row = {"controller": name, "figure": key, "unit": label(key)[1], "value": value}
            row |= dict(zip(("ratio", "ratio_min", "ratio_max"), spread, strict=True))
            rows.append(row | {"note": part if key == "aep" else None})
    return rows


def ratio_table(summary: dict[str, Any]) -> tuple[list[str], list[list[str]]]:
    """Headings and rows: the baseline's value, and the others' ratios with their range over the seeds."""

    def text(row: dict[str, Any] | None) -> str:
        if row is None:
            return ""
        if row["controller"] == summary["baseline"] or row["ratio"] is None:
            return f"{cell(row['value'])} {row['unit']}"
        return f"{row['ratio']:.3f} {tables.spread(summary, row)}".rstrip()

    table = tables.lifetime_rows(summary)
    rows = [[tables.lifetime_label(summary, key), *map(text, entries)] for key, *entries in table.itertuples()]
    return ["Lifetime figure", *table.columns], rows


def write_reports(folder: Path, summary: dict[str, Any]) -> None:
    write_csv(folder / "cases.csv", summary["cases"])
    write_csv(folder / "lifetime.csv", summary["lifetime"])
    page.campaign_page(summary, comparison_figures(summary)).write(folder / "report.html")
    write_json(folder / "summary.json", summary)


def comparison_figures(summary: dict[str, Any]) -> dict[str, Any]:
    """DEL along the tower, and the trade-off with energy, by their descriptions."""
    ratios = {(row["controller"], row["figure"]): row["ratio"] for row in summary["lifetime"] if row["ratio"]}
    names, heights = list(dict.fromkeys(name for name, key in ratios if key == "aep")), summary["heights"]
    if not names:
        return {}
    profiles = {name: ([ratios.get((name, tower_key(z)), math.nan) for z in heights], heights) for name in names}
    shown = [0.0, *(summary["protected"] or [min(heights, key=lambda z: abs(z - 0.725))])]
    points = {
        f"{label(key)[0]} / baseline": {
            name: (ratios.get((name, key), math.nan), ratios[name, "aep"]) for name in names
        }
        for key in map(tower_key, shown)
    }
    with charts.coloured(names, tables.baseline_last(summary)):
        return {
            "Lifetime DEL along the tower": plots.along_tower(profiles, f"Lifetime DEL / {summary['baseline']}"),
            "Energy against fatigue": plots.trade_off(points, "Energy / baseline"),
        }
