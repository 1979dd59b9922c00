"""A campaign's CSV tables and its report, from its summary."""

import math
from pathlib import Path
from typing import Any

from ...analysis._loads.lifetime import tower_key
from ...analysis._reports import plots
from ...analysis._reports.report import cell, write_csv
from .._single.output import write_json
from . import page, tables
from .tables import label

PRODUCTS = ("cases.csv", "lifetime.csv", "extremes.csv", "report.html", "summary.json")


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


def write_reports(folder: Path, summary: dict[str, Any], cases: Path | None = None) -> None:
    """With the folder of the `cases`, the report shows those that drive the design loads."""
    write_csv(folder / "cases.csv", summary["cases"])
    write_csv(folder / "lifetime.csv", summary["lifetime"])
    if summary.get("extremes"):
        write_csv(folder / "extremes.csv", summary["extremes"])
    page.campaign_page(summary, comparison_figures(summary), cases).write(folder / "report.html")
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
    order = tables.baseline_last(summary)
    return {
        "Lifetime DEL along the tower": plots.along_tower(profiles, f"Lifetime DEL / {summary['baseline']}", order),
        "Energy against fatigue": plots.trade_off(points, "Energy / baseline", order),
    }
