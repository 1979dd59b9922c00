"""What the terminal and the page both say of a campaign's summary."""

from typing import Any

import pandas

from ...analysis._loads.metrics import LABELS
from . import winds

_LABELS = LABELS | {"aep": ("AEP", "MWh"), "mean_torque": ("Highest mean torque of a case", "kN m")}


def label(key: str) -> tuple[str, str]:
    return _LABELS.get(key) or (f"Tower DEL at z = {key.rpartition('_')[2]}", "kN m")


def baseline_last(summary: dict[str, Any]) -> list[str]:
    """The controllers' names."""
    names = dict.fromkeys(row["controller"] for row in (*summary.get("cases", []), *summary["lifetime"]))
    return sorted(names, key=lambda name: name == summary["baseline"])


def lifetime_label(summary: dict[str, Any], key: str) -> str:
    """A part of the year's energy is not called AEP."""
    part = winds.part_covered(summary["campaign"]) if key == "aep" and "campaign" in summary else None
    return f"Energy a year, {part}" if part else label(key)[0]


def lifetime_rows(summary: dict[str, Any]) -> pandas.DataFrame:
    """The entries of `lifetime`, by figure and controller, in their order. A gap is None."""
    rows = summary["lifetime"]
    table = pandas.DataFrame({key: [row[key] for row in rows] for key in ("figure", "controller")} | {"row": rows})
    wide = table.pivot(index="figure", columns="controller", values="row")
    wide = wide.reindex(index=table["figure"].unique(), columns=table["controller"].unique())
    return wide.where(wide.notna(), None)


def spread(summary: dict[str, Any], row: dict[str, Any]) -> str:
    """The range of single seeds' ratios. One seed has none."""
    seeds = summary.get("campaign", {}).get("seeds")
    single = len(seeds) == 1 if seeds else row["ratio_min"] == row["ratio_max"]
    return "" if single else f"({row['ratio_min']:.3f} to {row['ratio_max']:.3f})"


def not_counted(cases: list[dict[str, Any]]) -> list[str]:
    """A warning for each controller with cases that the fallback law ran."""
    notices = []
    for name in dict.fromkeys(case["controller"] for case in cases):
        if lost := [case for case in cases if case["controller"] == name and case.get("not_counted")]:
            effect = ", so it has no lifetime figures" * any(case["kind"] == "turbulence" for case in lost)
            notices.append(
                f"{name}: {len(lost)} case(s) are not counted{effect}. {lost[0]['folder']}: {lost[0]['not_counted']}"
            )
    return notices
