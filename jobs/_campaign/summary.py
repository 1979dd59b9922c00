"""From the cases' results to a campaign's summary. One result at a time is in memory."""

import math
from pathlib import Path
from typing import Any

from ...analysis._loads.lifetime import flatten
from ...common._fallbacks import many_fallbacks
from ...common._tasks import unequal
from .._single.job import versions
from .._single.worker import finished
from .._study import winds
from .._study.cases import CampaignCase
from .._study.file import Campaign
from .._study.load_cases import YAW_ERROR
from . import extremes, lifetimes, tables, trips
from .conclusion import conclusions
from .verdict import verdicts

Row = dict[str, Any]
_UNSEEN = "its result cannot be seen: workers must share this file system"


def summarise(campaign: Campaign, cases: list[CampaignCase], errors: dict[Path, str]) -> dict[str, Any]:
    rows, figures, software = [], {}, versions()
    heights, protected, tasks = set[float](), set[float](), dict[str, Row]()
    for case in cases:
        summary = None if case.folder in errors else finished(case.folder)
        row = _identity(campaign, case)
        if summary:
            figures[case.folder] = flatten(summary["figures"])
            row |= figures[case.folder] | _outcome(case, summary)
            heights |= {entry["height"] for entry in summary["figures"]["tower"]}
            protected |= {entry["height"] for entry in summary["figures"]["tower"] if entry["protected"]}
            task = {key: summary[key] for key in ("run", "task", "unequal", "events") if key in summary}
            tasks.setdefault(case.condition.label, {})[case.name] = task
            software |= summary["versions"]
        else:
            row["error"] = errors.get(case.folder, _UNSEEN)
        rows.append(row)
    _discount_trips(campaign.reference, cases, rows)

    content: Row = {"format": 1, "campaign": campaign.model_dump(mode="json"), "baseline": campaign.reference}
    content |= {"heights": sorted(heights), "protected": sorted(protected), "versions": software}
    content["unequal"] = list(dict.fromkeys(sentence for runs in tasks.values() for sentence in unequal(runs)))
    content |= {"production": _production(cases), "cases": rows}
    production = tables.production(content)
    counted = {case.folder: figures[case.folder] for case, row in zip(cases, rows, strict=True) if tables.counts(row)}
    content["lifetime"] = lifetimes.lifetime_rows(production, campaign.reference, cases, counted) if production else []
    content["winds"] = winds.bins(production).to_dict("records") if production else []
    if campaign.load_cases:
        content |= extremes.summary_parts(campaign, cases, rows)
        content["verdict"] = verdicts(content)
    of_site = campaign.site.notices(campaign.winds) if campaign.site else []
    content["conclusion"] = conclusions(content)
    return content | {"notices": [*of_site, *tables.warnings(content), *tables.not_counted(rows)]}


def _identity(campaign: Campaign, case: CampaignCase) -> Row:
    condition = case.condition
    row: Row = {"controller": case.name, "kind": condition.kind, "wind": condition.mean, "seed": condition.seed}
    if campaign.load_cases:
        event = condition.event.kind if condition.event else YAW_ERROR if YAW_ERROR in condition.variant else None
        row |= {"dlc": condition.dlc, "model": condition.model, "variant": condition.variant, "event": event}
        row |= {"event_time": condition.event and condition.event.time, "yaw_error": condition.yaw_error}
    if case.wind.file:
        row["intensity"] = case.wind.intensity
    return row | {"folder": case.folder.name, "error": None, "not_counted": None}


def _outcome(case: CampaignCase, summary: dict[str, Any]) -> Row:
    figures, turbine = summary["figures"], case.wind.turbine
    return {
        "fallbacks": summary["solver"]["fallbacks"],
        "not_counted": many_fallbacks(summary["solver"]),
        "peak_speed_over_rated": figures["peak_speed"] * math.pi / 30 / turbine.rated_speed,
        "mean_torque_over_rated": figures["mean_torque"] * 1e3 / turbine.rated_torque,
    } | trips.first_stop(case, summary)


def _discount_trips(baseline: str, cases: list[CampaignCase], rows: list[Row]) -> None:
    production = [row for case, row in zip(cases, rows, strict=True) if case.condition.kind == "turbulence"]
    theirs = {(row["wind"], row["seed"]): row for row in production if row["controller"] == baseline}
    for row in production:
        row["not_counted"] = trips.unmatched_stop(row, theirs.get((row["wind"], row["seed"]), {})) or row["not_counted"]


def _production(cases: list[CampaignCase]) -> Row | None:
    """The winds, seeds and duration of the cases that stand for a lifetime, if there are any."""
    conditions = [case.condition for case in cases if case.condition.kind == "turbulence"]
    if not conditions:
        return None
    means, seeds = {condition.mean for condition in conditions}, {condition.seed or 0 for condition in conditions}
    return {"winds": sorted(means), "seeds": sorted(seeds), "duration": conditions[0].tmax - conditions[0].skip}
