"""Compares results with a baseline, whoever made them."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._loads.metrics import pile_loads, run_figures
from .._loads.signals import output_step
from .._results.results import Result, ResultError, read_result
from .entry import Entry

MAX_RESULTS = 8
"""More cannot be told apart in a plot."""
_GAUGES = 9
"""ElastoDyn's limit."""
_SAME_WIND = 0.05
"""The root-mean-square difference, in m/s, up to which two winds are the same one."""
_SAME_TIME = 0.01
"""The relative difference up to which lengths, and output steps, are the same."""


def compare_results(results: Sequence[Path], report: Path, skip: float | None = None) -> dict[str, Any]:
    """Writes the report, and returns its figures. Each result is a run's folder or a file; the last is the baseline.

    skip: the time, in s, before which no result is counted. Default: the runs' own, and for files as a run would.
    """
    from .result_page import result_page  # matplotlib is slow to import

    if not 1 <= len(results) <= MAX_RESULTS:
        raise ResultError(f"a report takes 1 to {MAX_RESULTS} results, not {len(results)}")
    paths = [Path(path) for path in results]
    read = [read_result(path) for path in paths]
    skip = _common_skip(read) if skip is None else skip
    entries = [
        Entry(name, str(path), result, skip, _figures(result, skip))
        for name, path, result in zip(_names(paths, read), paths, read, strict=True)
    ]
    *others, baseline = entries
    for entry in others:
        entry.ratios = _ratios(entry.figures, baseline.figures)
    mismatches = [text for entry in others for text in _mismatches(entry, baseline)]
    result_page(entries, mismatches).write(Path(report))

    content: dict[str, Any] = {"format": 1, "baseline": baseline.name, "skip": skip}
    if len(others) == 1:
        content["ratios"] = others[0].ratios
    content["results"] = [
        {"name": e.name, "path": e.source, "figures": e.figures, "ratios": e.ratios, "notices": e.notices}
        for e in entries
    ]
    return content | {"notices": [*(text for entry in entries for text in entry.warnings), *mismatches]}


def _common_skip(results: Sequence[Result]) -> float:
    end = min(float(result.time[-2]) for result in results)
    own = [result.summary["run"]["skip"] for result in results if result.summary]
    usual = min(60.0, max(min(float(result.time[-1]) for result in results), 0.0) / 10)
    return max((skip for skip in own if skip <= end), default=usual)


def _names(paths: Sequence[Path], results: Sequence[Result]) -> list[str]:
    """The controllers' names if they differ, or else the nearest part of the paths that does."""
    whole = [Path(os.path.abspath(path)) for path in paths]
    choices = [
        [str(result.summary["run"].get("controller") or "") if result.summary else "" for result in results],
        [path.name if path.is_dir() else path.stem for path in whole],
        [path.name if path.is_dir() else path.parent.name for path in whole],
        [path.name for path in whole],
        [f"{path.parent.name}/{path.name}" for path in whole],
    ]
    distinct = (names for names in choices if all(names) and len(set(names)) == len(names))
    return next(distinct, [f"{number}: {path.name}" for number, path in enumerate(whole, 1)])


def _figures(result: Result, skip: float) -> dict[str, Any]:
    """Computed afresh, so that all results share one time window and one method."""
    heights: list[float | None] = [None] * _GAUGES
    known = {}
    if result.summary:
        known = {gauge["channel"]: gauge for gauge in result.summary["figures"]["tower"]}
        heights = [known.get(f"TwHt{n}MLyt", {"height": 0.0})["height"] for n in range(1, max(_GAUGES, len(known)) + 1)]
    figures = run_figures(result.after(skip), heights, partial=True)
    pile = {name: gauge["height"] for name, gauge in known.items() if not name.startswith("Tw")}
    figures["tower"][:0] = pile_loads(result.after(skip), pile)
    if figures == {"tower": []}:
        raise ResultError(f"{result.path}: no channel that a report shows, such as GenPwr, GenSpeed or TwrBsMyt")
    for gauge in figures["tower"]:
        stored = known.get(gauge["channel"], {})
        gauge |= {"metres": stored.get("metres"), "protected": stored.get("protected", False)}
    return figures


def _ratio(ours: float, theirs: float) -> float | None:
    """None where the baseline has nothing to divide by: no pitch travel, say, or a generator that motors."""
    return ours / theirs if theirs > 0 else None


def _ratios(ours: dict[str, Any], theirs: dict[str, Any]) -> dict[str, Any]:
    ratios: dict[str, Any] = {key: _ratio(ours[key], theirs[key]) for key in ours if key != "tower" and key in theirs}
    ratios["tower"] = [
        gauge | {"del": _ratio(gauge["del"], other["del"])}
        for gauge in ours["tower"]
        for other in theirs["tower"]
        if _same_section(gauge, other)
    ]
    return ratios


def _same_section(gauge: dict[str, Any], other: dict[str, Any]) -> bool:
    if gauge["height"] is None or other["height"] is None:
        return gauge["channel"] == other["channel"]
    return gauge["height"] == other["height"]


def _mismatches(entry: Entry, baseline: Entry) -> list[str]:
    """What, besides the controller, could move the ratios."""
    pair = f"{entry.name} and {baseline.name}"
    found = _wind_mismatch(entry, baseline)
    ours, theirs = entry.counted.time, baseline.counted.time
    step, their_step = output_step(entry.result), output_step(baseline.result)
    slack = max(step, their_step, _SAME_TIME * float(np.ptp(theirs)))
    if max(abs(ours[0] - theirs[0]), abs(ours[-1] - theirs[-1])) > slack:
        spans = f"{ours[0]:g} to {ours[-1]:g} s against {theirs[0]:g} to {theirs[-1]:g} s"
        found.append(f"{pair} do not share their length: {spans}")
    if abs(step - their_step) > _SAME_TIME * their_step:
        found.append(f"{pair} do not share their output step: {step:.4g} s against {their_step:.4g} s")
    if (seas := [side.run.get("sea") for side in (entry, baseline)])[0] != seas[1] and entry.run and baseline.run:
        found.append(f"{pair} do not share their sea")
    for key in ("turbine", "plant"):
        if entry.run.get(key) and baseline.run.get(key) and entry.run[key] != baseline.run[key]:
            found.append(f"{pair} do not share their {key}: {entry.run[key]} against {baseline.run[key]}")
    return found


def _wind_mismatch(entry: Entry, baseline: Entry) -> list[str]:
    pair = f"{entry.name} and {baseline.name}"
    coarse, fine = sorted((entry.counted, baseline.counted), key=output_step, reverse=True)
    shared = (coarse.time >= fine.time[0]) & (coarse.time <= fine.time[-1])
    if coarse.has("Wind1VelX") and fine.has("Wind1VelX") and shared.any():
        difference = coarse["Wind1VelX"][shared] - np.interp(coarse.time[shared], fine.time, fine["Wind1VelX"])
        size = float(np.sqrt(np.mean(difference**2)))
        return [f"{pair} do not share their wind: it differs by {size:.2g} m/s rms"] if size > _SAME_WIND else []
    winds = entry.run.get("wind"), baseline.run.get("wind")
    if not all(winds):
        return [f"{pair} may not share their wind: only Wind1VelX in both, over the same time, would tell"]
    return [] if winds[0] == winds[1] else [f"{pair} do not share their wind: {winds[0]} against {winds[1]}"]
