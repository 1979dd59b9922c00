"""Compares results with a baseline, whoever made them."""

import itertools
import os
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...common._errors import ResultError
from .._loads.metrics import BLADE_CHANNELS, channel_figures, pile_loads, ratio_of, run_figures
from .._loads.signals import channel
from .._results.results import Result, read_result
from .._results.units import plain_unit
from .entry import Entry
from .fairness import mismatches, unequal

MAX_RESULTS = 8
"""More cannot be told apart in a plot."""
_GAUGES = 9
"""ElastoDyn's limit."""
_MOST_UNASKED_CHANNELS = 8


def compare_results(
    results: Sequence[Path], report: Path, skip: float | None = None, channels: Sequence[str] = ()
) -> dict[str, Any]:
    """Writes the report, and returns its figures. Each result is a run's folder or a file; the last is the baseline.

    skip: the time, in s, before which no result is counted. Default: the runs' own, and for files as a run would.
    channels: further ones to show. Results without a tower's load show their first few unasked.
    """
    from .result_page import result_page  # matplotlib is slow to import

    if not 1 <= len(results) <= MAX_RESULTS:
        raise ResultError(f"a report takes 1 to {MAX_RESULTS} results, not {len(results)}")
    paths = [Path(path) for path in results]
    read = [read_result(path) for path in paths]
    skip = _common_skip(read) if skip is None else skip
    # A result that has only blade 1 is compared with the others' blade 1.
    unshared = {name for name in BLADE_CHANNELS if any(channel(result.after(skip), name) is None for result in read)}
    entries = [
        Entry(name, str(path), result, skip, _figures(result, skip, unshared))
        for name, path, result in zip(_names(paths, read), paths, read, strict=True)
    ]
    _add_channels(entries, channels)
    *others, baseline = entries
    reasons = []
    for entry in others:
        entry.ratios = _ratios(entry.figures, baseline.figures)
        found, entry.withheld = unequal(entry, baseline)
        reasons += [text for text in found if text not in reasons]
    warnings = [text for entry in others for text in mismatches(entry, baseline)]
    result_page(entries, warnings, reasons).write(Path(report))

    content: dict[str, Any] = {"format": 1, "baseline": baseline.name, "skip": skip, "unequal": reasons}
    if len(others) == 1:
        content["ratios"] = others[0].ratios
    kept = ("figures", "ratios", "channels", "events", "withheld", "notices")
    content["results"] = [
        {"name": entry.name, "path": entry.source} | {key: getattr(entry, key) for key in kept} for entry in entries
    ]
    return content | {"notices": [*(text for entry in entries for text in entry.warnings), *warnings]}


def _add_channels(entries: Sequence[Entry], asked: Sequence[str]) -> None:
    results = [entry.counted for entry in entries]
    names = [results[-1].name(name) for name in asked]
    if not asked and not all(entry.figures["tower"] for entry in entries):
        varying = (name for name in dict.fromkeys(results[-1].names[1:]) if _varies_in_all(name, results))
        names = list(itertools.islice(varying, _MOST_UNASKED_CHANNELS))
    for name in names:
        if len({plain_unit(result.unit(name)) for result in results} - {""}) > 1:
            units = " and ".join(f"{result.unit(name)} in {result.path}" for result in results)
            raise ResultError(f"{name} is in {units}: give the files one unit, or choose others with --channel")
    for entry, result in zip(entries, results, strict=True):
        entry.channels = {name: channel_figures(result, name) for name in names}
        if not names and entry.figures == {"tower": []}:
            raise ResultError(
                f"{result.path}: no channel that a report shows: neither one of a turbine's, such as GenPwr or "
                "TwrBsMyt, nor one that varies and that all the results have"
            )


def _varies_in_all(name: str, results: Sequence[Result]) -> bool:
    try:
        return name != results[-1].names[0] and float(max(np.ptp(result[name]) for result in results)) > 0
    except ResultError:  # a result lacks it, or it holds text
        return False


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


def _figures(result: Result, skip: float, without: Collection[str]) -> dict[str, Any]:
    """Computed afresh, so that all results share one time window and one method."""
    heights: list[float | None] = [None] * _GAUGES
    known = {}
    if result.summary:
        known = {gauge["channel"]: gauge for gauge in result.summary["figures"]["tower"]}
        heights = [known.get(f"TwHt{n}MLyt", {"height": 0.0})["height"] for n in range(1, max(_GAUGES, len(known)) + 1)]
    figures = run_figures(result.after(skip), heights, partial=True, without=without)
    pile = {name: gauge["height"] for name, gauge in known.items() if not name.startswith("Tw")}
    figures["tower"][:0] = pile_loads(result.after(skip), pile)
    for gauge in figures["tower"]:
        stored = known.get(gauge["channel"], {})
        gauge |= {"metres": stored.get("metres"), "protected": stored.get("protected", False)}
    return figures


def _ratios(ours: dict[str, Any], theirs: dict[str, Any]) -> dict[str, Any]:
    ratios: dict[str, Any] = {key: ratio_of(ours[key], theirs[key]) for key in ours if key != "tower" and key in theirs}
    ratios["tower"] = [
        gauge | {"del": ratio_of(gauge["del"], other["del"])}
        for gauge in ours["tower"]
        for other in theirs["tower"]
        if _same_section(gauge, other)
    ]
    return ratios


def _same_section(gauge: dict[str, Any], other: dict[str, Any]) -> bool:
    if gauge["height"] is None or other["height"] is None:
        return gauge["channel"] == other["channel"]
    return gauge["height"] == other["height"]
