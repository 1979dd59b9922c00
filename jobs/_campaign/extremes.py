"""Each load's characteristic and design value in each load case, and the case and the instant that drive it."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...analysis._loads.extremes import characteristic, condition_series, describe, load_series, worst_sample
from ...analysis._results.results import Array, read_result
from .._study.cases import CampaignCase
from .._study.file import Campaign
from .._study.load_cases import LoadCase, shipped

Row = dict[str, Any]
_STOPS = ("normal-stop", "emergency-stop", "grid-loss")
_STOPPED = 0.5
"""A stop that ends above this fraction of rated speed is not over."""
_STARTED = 0.001
"""A start whose power never exceeds this fraction of rated is not over."""


class Series(NamedTuple):
    """The counted part of a case."""

    time: Array
    loads: dict[str, Array]
    conditions: dict[str, Array]
    greatest_power: float
    """In W."""


def read_series(folder: Path, rated_speed: float) -> Series:
    whole = read_result(folder)
    assert whole.summary
    result = whole.after(whole.summary["run"]["skip"])
    loads = load_series(result, whole.summary["figures"]["tower"], rated_speed)
    return Series(result.time, loads, condition_series(result), 1e3 * float(result["GenPwr"].max()))


def summary_parts(campaign: Campaign, cases: list[CampaignCase], rows: list[Row]) -> Row:
    """`rows` are the cases', and gain each load's extreme."""
    groups: dict[tuple[str, str], list[tuple[CampaignCase, Row]]] = {}
    for case, row in zip(cases, rows, strict=True):
        if case.condition.kind == "load case":
            groups.setdefault((case.name, row["dlc"]), []).append((case, row))
            row |= {} if row["error"] else _extremes_of(case)
    table = []
    for (name, dlc), members in groups.items():
        # Without a failed case, the load would be understated.
        if campaign.load_cases[dlc].is_ultimate and not any(row["error"] for _, row in members):
            table += _design_loads(name, dlc, campaign.load_cases[dlc], members)
    _compare(table, campaign.reference)
    outlines = [_outline(campaign, dlc, rows) for dlc in campaign.load_cases]
    parts = {"rated_speed": cases[0].wind.turbine.rated_speed, "feathering": _feathering(cases)}
    return parts | {"load_cases": outlines, "extremes": table}


def _feathering(cases: list[CampaignCase]) -> list[str]:
    """How the baselines were stopped, in words. It decides their loads in a fault, so it stands beside the verdict."""
    manoeuvres: dict[str, dict[str | None, None]] = {}
    for case in cases:
        if case.job.controller != "empc" and (event := case.job.event) and event.feathering_time is not None:
            rate = event.feather or math.degrees(case.wind.turbine.max_pitch_rate)
            words = f"at {rate:.3g} deg/s after {event.feathering_time - event.time:.3g} s"
            manoeuvres.setdefault(words, {})[case.condition.dlc] = None
    return [f"{words} in DLC {', '.join(map(str, dlcs))}" for words, dlcs in manoeuvres.items()]


def _extremes_of(case: CampaignCase) -> Row:
    turbine, event = case.wind.turbine, case.condition.event
    series = read_series(case.folder, turbine.rated_speed)
    row: Row = {f"extreme_{load}": float(values[worst_sample(load, values)]) for load, values in series.loads.items()}
    if event and event.kind in _STOPS and series.loads["speed"][-1] > _STOPPED:
        row["unfinished"] = f"still above {_STOPPED:g} of rated speed"
    if event and event.kind == "start-up" and series.greatest_power < _STARTED * turbine.rated_power:
        row["unfinished"] = "not yet producing"
    return row


def _design_loads(name: str, dlc: str, load_case: LoadCase, members: list[tuple[CampaignCase, Row]]) -> list[Row]:
    """The rule applies to the seeds of each condition, and the worst condition gives the characteristic load."""
    conditions: dict[tuple[float, str], list[tuple[CampaignCase, Row]]] = {}
    for case, row in members:
        conditions.setdefault((row["wind"], row["variant"]), []).append((case, row))
    table = []
    for load in (key.removeprefix("extreme_") for key in members[0][1] if key.startswith("extreme_")):
        kind, candidates = describe(load), []
        for seeds in conditions.values():
            peaks = [row[f"extreme_{load}"] for _, row in seeds]
            value, nearest = characteristic(load, peaks, load_case.rule)  # pyright: ignore[reportArgumentType]
            candidates.append((value, seeds[nearest][0]))
        value, driver = max(candidates, key=lambda candidate: kind.sign * candidate[0])
        factor = load_case.factor if kind.is_factored else 1.0
        row = {"controller": name, "load": load, "dlc": dlc, "case": driver.folder.name, "characteristic": value}
        row |= {"factor": factor, "design": factor * value, "unit": kind.unit, "ratio": None}
        table.append(row | {"governs": False, "governing_ratio": None} | _instant(driver, load))
    return table


def _instant(case: CampaignCase, load: str) -> Row:
    """Everything at the time of this load's extreme, as it was simulated, without a factor."""
    series = read_series(case.folder, case.wind.turbine.rated_speed)
    sample = worst_sample(load, series.loads[load])
    others = {f"at_{name}": float(values[sample]) for name, values in (series.conditions | series.loads).items()}
    return {"time": float(series.time[sample])} | others


def compared_load_cases(table: Sequence[Row]) -> list[str]:
    """Those that every controller with any result has whole."""
    names, pairs = {row["controller"] for row in table}, {(row["controller"], row["dlc"]) for row in table}
    return [dlc for dlc in dict.fromkeys(row["dlc"] for row in table) if all((name, dlc) in pairs for name in names)]


def _compare(table: list[Row], baseline: str) -> None:
    compared, governing = compared_load_cases(table), dict[tuple[str, str], Row]()
    theirs = {(row["load"], row["dlc"]): row["design"] for row in table if row["controller"] == baseline}
    for row in table:
        row["ratio"] = _ratio(row["design"], theirs.get((row["load"], row["dlc"])))
        key, sign = (row["controller"], row["load"]), describe(row["load"]).sign
        if row["dlc"] in compared and (key not in governing or sign * row["design"] > sign * governing[key]["design"]):
            governing[key] = row
    for (_, load), row in governing.items():
        row["governs"] = True
        row["governing_ratio"] = _ratio(row["design"], governing.get((baseline, load), {}).get("design"))


def _ratio(ours: float, theirs: float | None) -> float | None:
    return ours / theirs if theirs else None


def _outline(campaign: Campaign, dlc: str, rows: list[Row]) -> Row:
    load_case = campaign.load_cases[dlc]
    own = [row for row in rows if row["controller"] == campaign.reference and row["dlc"] == dlc]
    outline = {"dlc": dlc} | load_case.model_dump(include={"title", "rule", "factor"})
    outline |= {"winds": sorted({row["wind"] for row in own}), "seeds": len({row["seed"] for row in own} - {None})}
    return outline | {"advised_seeds": shipped().get(dlc, {}).get("seeds", 0), "cases": len(own)}
