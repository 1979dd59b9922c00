"""Compares results with a baseline, whoever made them."""

import itertools
import os
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np

from ...common._errors import ResultError
from .._loads.metrics import SIBLING_CHANNELS, channel_metrics, ratio_of, run_metrics
from .._loads.signals import BLADES, channel
from .._results.results import Result, read_result
from .._results.summary import Metrics, TowerLoad
from .._results.units import plain_unit
from .entry import Entry
from .fairness import mismatches, unequal
from .overview import ChannelMetrics, Compared, ComparisonSummary

MAX_RESULTS = 8
"""More cannot be told apart in a plot."""
_GAUGES = 9
"""ElastoDyn's limit."""
_MOST_UNASKED_CHANNELS = 8


def compare_results(
    results: Sequence[Path], report: Path, skip: float | None = None, channels: Sequence[str] = ()
) -> ComparisonSummary:
    """Writes the report, and returns its summary. Each result is a run's folder or a file; the last is the baseline.

    skip: the time, in s, before which no result is counted. Default: the runs' own, and for files as a run would.
    channels: further ones to show. Results without a tower's load show their first few unasked.
    """
    from .result_page import result_page  # matplotlib is slow to import

    if not 1 <= len(results) <= MAX_RESULTS:
        raise ResultError(f"a report takes 1 to {MAX_RESULTS} results, not {len(results)}")
    paths = [Path(path) for path in results]
    read = [read_result(path) for path in paths]
    skip = _common_skip(read) if skip is None else skip
    unshared = _unshared([result.after(skip) for result in read])
    entries = [Entry(name, result, skip) for name, result in zip(_names(paths, read), read, strict=True)]
    metrics = [_metrics(entry, unshared) for entry in entries]
    channels = _further_channels([entry.counted for entry in entries], metrics, channels)
    compared, reasons, warnings = [], [], []
    for entry, path, own in zip(entries, paths, metrics, strict=True):
        entry.channels, counted, summary = channels, entry.counted, entry.summary
        is_baseline = entry is entries[-1]
        found, withheld = ([], []) if is_baseline else unequal(entry, entries[-1])
        reasons += [text for text in found if text not in reasons]
        warnings += [] if is_baseline else mismatches(entry, entries[-1])
        compared.append(
            Compared(
                name=entry.name,
                path=str(path),
                metrics=own,
                ratios=None if is_baseline else ratios_of(own, metrics[-1]),
                channels={c: ChannelMetrics(unit=counted.unit(c), **channel_metrics(counted, c)) for c in channels},
                events=summary.events,
                withheld=withheld,
                notices=summary.notices,
            )
        )
    fallbacks = [f"{entry.name}: {alarm}" for entry in entries if (alarm := entry.summary.solver.alarm)]
    notices = [*fallbacks, *(text for entry in entries for text in entry.warnings), *warnings]
    summary = ComparisonSummary(
        alarms=reasons + fallbacks,
        notices=notices,
        baseline=entries[-1].name,
        skip=skip,
        unequal=reasons,
        results=compared,
    )
    if len(compared) == 2:
        summary.ratios = compared[0].ratios
    result_page(entries, summary).write(Path(report))
    return summary


def _unshared(results: Sequence[Result]) -> set[str]:
    """The channels that are not to count. A result that has only blade 1 is compared with the others' blade 1."""

    def lacking(name: str) -> int:
        return sum(channel(result, name) is None for result in results)

    # A bearing's wear counts the in-plane moment where there is one, so it needs that in all results or in none.
    unlike = {f"BearingWear{blade}" for blade in BLADES if 0 < lacking(f"RootMxc{blade}") < len(results)}
    return unlike | set(filter(lacking, SIBLING_CHANNELS))


def _further_channels(results: Sequence[Result], metrics: Sequence[Metrics], asked: Sequence[str]) -> list[str]:
    names = [results[-1].name(name) for name in asked]
    if not asked and not all(own.tower for own in metrics):
        varying = (name for name in dict.fromkeys(results[-1].names[1:]) if _varies_in_all(name, results))
        names = list(itertools.islice(varying, _MOST_UNASKED_CHANNELS))
    for name in names:
        if len({plain_unit(result.unit(name)) for result in results} - {""}) > 1:
            units = " and ".join(f"{result.unit(name)} in {result.path}" for result in results)
            raise ResultError(f"{name} is in {units}: give the files one unit, or choose others with --channel")
    for result, own in zip(results, metrics, strict=True):
        if not (names or own.tower or own.flat()):
            raise ResultError(
                f"{result.path}: no channel that a report shows: neither one of a turbine's, such as GenPwr or "
                "TwrBsMyt, nor one that varies and that all the results have"
            )
    return names


def _varies_in_all(name: str, results: Sequence[Result]) -> bool:
    try:
        return name != results[-1].names[0] and float(max(np.ptp(result[name]) for result in results)) > 0
    except ResultError:  # a result lacks it, or it holds text
        return False


def _common_skip(results: Sequence[Result]) -> float:
    end = min(float(result.time[-2]) for result in results)
    own = [float(result.summary["run"]["skip"]) for result in results if result.summary]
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


def _metrics(entry: Entry, without: Collection[str]) -> Metrics:
    """Computed afresh, so that all results share one time window and one method."""
    known = {gauge.channel: gauge for gauge in entry.summary.metrics.tower}
    unlisted = TowerLoad(height=0.0 if entry.result.summary else None, channel="TwrBsMyt")
    heights = [known.get(f"TwHt{n}MLyt", unlisted).height for n in range(1, max(_GAUGES, len(known)) + 1)]
    pile = {name: gauge.height or 0.0 for name, gauge in known.items() if not name.startswith("Tw")}
    metrics = run_metrics(entry.counted, heights, pile, partial=True, without=without)
    for gauge in metrics.tower:
        stored = known.get(gauge.channel, unlisted)
        gauge.metres, gauge.protected = stored.metres, stored.protected
    return metrics


def ratios_of(ours: Metrics, theirs: Metrics) -> Metrics:
    tower = [
        gauge.model_copy(update={"load": ratio_of(gauge.load, other.load)})
        for gauge in ours.tower
        for other in theirs.tower
        if (gauge.channel == other.channel if None in (gauge.height, other.height) else gauge.height == other.height)
    ]
    own, other = ours.model_extra or {}, theirs.model_extra or {}
    ratios = {key: ratio_of(own[key], other[key]) for key in own if key in other}
    return Metrics.model_validate({"tower": tower, **ratios})
