"""What the terminal and the page both say of a campaign's summary."""

from typing import Any

import pandas

from ...analysis._loads.metrics import LABELS
from .._study import winds
from . import trips

_LABELS = LABELS | {"aep": ("AEP", "MWh"), "mean_torque": ("Highest mean torque of a case", "kN m")}


def label(key: str) -> tuple[str, str]:
    return _LABELS.get(key) or (f"Tower DEL at z = {key.rpartition('_')[2]}", "kN m")


def production(summary: dict[str, Any]) -> dict[str, Any]:
    """The campaign's keys as they hold for its production cases. It is empty if there are none."""
    own = summary.get("production", {})
    return {} if own is None else summary.get("campaign", {}) | own


def beside_production(summary: dict[str, Any]) -> str:
    """What else the fatigue counts, in words."""
    rules = {case["rule"] for case in summary.get("load_cases", ())}
    kinds = {"counted": "starts and stops", "parked": "the hours parked"}
    return ", and ".join(words for rule, words in kinds.items() if rule in rules)


def counts(case: dict[str, Any]) -> bool:
    """Whether a case's fatigue and energy may be used."""
    return not (case["error"] or case.get("not_counted"))


def withheld(summary: dict[str, Any]) -> list[str]:
    """An unequal comparison makes nothing better or worse."""
    return ["better", "worse"] * bool(summary.get("unequal"))


def baseline_last(summary: dict[str, Any]) -> list[str]:
    """The controllers' names."""
    names = dict.fromkeys(row["controller"] for row in (*summary.get("cases", []), *summary["lifetime"]))
    return sorted(names, key=lambda name: name == summary["baseline"])


def lifetime_label(summary: dict[str, Any], key: str) -> str:
    """A part of the year's energy is not called AEP."""
    part = winds.part_covered(production(summary)) if key == "aep" and production(summary) else None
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
    seeds = production(summary).get("seeds")
    single = len(seeds) == 1 if seeds else row["ratio_min"] == row["ratio_max"]
    return "" if single else f"({row['ratio_min']:.3f} to {row['ratio_max']:.3f})"


def not_counted(cases: list[dict[str, Any]]) -> list[str]:
    """A warning for each controller with cases that tripped, or that the fallback law ran."""
    notices = []
    for name in dict.fromkeys(case["controller"] for case in cases):
        if lost := [case for case in cases if case["controller"] == name and case.get("not_counted")]:
            lost.sort(key=lambda case: case["kind"] != "turbulence")
            effect = ", so it has no lifetime figures" if lost[0]["kind"] == "turbulence" else " for fatigue"
            notices.append(
                f"{name}: {len(lost)} case(s) are not counted{effect}. {lost[0]['folder']}: {lost[0]['not_counted']}"
            )
    return notices


def warnings(summary: dict[str, Any]) -> list[str]:
    """What a reader should know before trusting the figures."""
    found = trips.notices(summary["cases"])
    unfinished: dict[tuple[str, str], list[str]] = {}
    for case in summary["cases"]:
        if case.get("unfinished"):
            unfinished.setdefault((case["controller"], case["unfinished"]), []).append(case["dlc"])
    for (name, state), dlcs in unfinished.items():
        where = f"{len(dlcs)} case(s) of DLC {', '.join(dict.fromkeys(dlcs))}"
        found.append(
            f"{name} was {state} at the end of {where}, so later loads are missed: see `unfinished` in cases.csv"
        )
    few = [case for case in summary.get("load_cases", ()) if 0 < case["seeds"] < case["advised_seeds"]]
    if few:
        usual = ", ".join(f"DLC {case['dlc']} has {case['seeds']} of {case['advised_seeds']}" for case in few)
        found.append(f"There are fewer seeds than a design basis asks for: {usual}.")
    if production(summary):
        found += winds.notices(production(summary))
    elif any(case["rule"] in ("counted", "parked") for case in summary["load_cases"]):
        found.append(
            "Starts and stops join the fatigue of production, so without DLC 1.2 there are no lifetime figures."
        )
    return found
