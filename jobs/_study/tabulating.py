"""From the cases' results to their table. One result at a time is in memory."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from ...analysis._loads.confidence import ratio_interval
from ...analysis._loads.lifetime import HOURS_A_YEAR, Share, lifetime_metrics
from ...analysis._loads.metrics import AEP, metric, ratio_of
from ...analysis._loads.stops import stop_of
from ...analysis._results.results import Array, read_result
from ...analysis._results.summary import JsonObject, RunSummary
from ...common._tasks import unequal
from .._run.worker import finished
from .._single.job import versions
from .cases import CampaignCase
from .file import Campaign
from .load_cases import YAW_ERROR, shipped
from .table import CaseRow, LifetimeRow, LoadCaseOutline, Production, StudyTable

_UNSEEN = "its result cannot be seen: workers must share this file system"
_SAME_STOP = 30.0
"""The baseline has a case's stop too if its own comes no more than this much later, s."""
_OVER_RATED = ("peak_speed_over_rated", "mean_torque_over_rated")


def tabulate(campaign: Campaign, cases: Sequence[CampaignCase], errors: Mapping[Path, str]) -> StudyTable:
    rows, software, tasks = [], versions(), dict[str, dict[str, JsonObject]]()
    heights, protected = set[float](), set[float]()
    for case in cases:
        rows.append(row := _identity(campaign, case))
        if not (content := None if case.folder in errors else finished(case.folder)):
            row.error = errors.get(case.folder, _UNSEEN)
            continue
        summary = RunSummary.model_validate(content)
        _add_outcome(row, case, summary)
        heights |= {gauge.height or 0.0 for gauge in summary.metrics.tower}
        protected |= {gauge.height or 0.0 for gauge in summary.metrics.tower if gauge.protected}
        task = {key: content[key] for key in ("run", "task", "unequal", "events") if key in content}
        tasks.setdefault(case.condition.label, {})[case.name] = task
        software |= summary.versions
    table = StudyTable(
        campaign=campaign,
        baseline=campaign.reference,
        heights=sorted(heights),
        protected=sorted(protected),
        unequal=list(dict.fromkeys(sentence for runs in tasks.values() for sentence in unequal(runs))),
        production=_production(cases),
        cases=rows,
        versions=software,
    )
    if campaign.load_cases:
        table.load_cases = [_outline(campaign, dlc, table.rows(table.baseline)) for dlc in campaign.load_cases]
    table.winds = table.year.bins() if table.production else []
    _discount_trips(table)
    _weigh(table, cases)
    table.lifetime = list(_lifetime_rows(table))
    uncounted = list(_not_counted(table))
    table.alarms = [*(f"The comparison is unequal. {sentence}" for sentence in table.unequal), *uncounted]
    table.notices = [*(campaign.site.notices(campaign.winds) if campaign.site else []), *_warnings(table), *uncounted]
    return table


def _identity(campaign: Campaign, case: CampaignCase) -> CaseRow:
    condition, event = case.condition, case.condition.event
    row = {"controller": case.name, "kind": condition.kind, "wind": condition.mean, "seed": condition.seed}
    if campaign.load_cases:
        row |= {"dlc": condition.dlc, "model": condition.model, "variant": condition.variant}
        row["event"] = event.kind if event else YAW_ERROR if YAW_ERROR in condition.variant else None
        row |= {"event_time": event and event.time, "yaw_error": condition.yaw_error}
    if case.wind.file:
        row["intensity"] = case.wind.intensity
    return CaseRow.model_validate(row | {"folder": case.folder.name, "error": None, "not_counted": None})


def _add_outcome(row: CaseRow, case: CampaignCase, summary: RunSummary) -> None:
    metrics, turbine = summary.metrics.flat(), case.wind.turbine
    speed, torque = metrics["peak_speed"] * math.pi / 30, metrics["mean_torque"] * 1e3
    row.metrics.update(metrics, peak_speed_over_rated=speed / turbine.rated_speed)
    row.metrics.update(mean_torque_over_rated=torque / turbine.rated_torque)
    row.fallbacks, row.not_counted = summary.solver.fallbacks, summary.solver.alarm
    if event := next((event for event in summary.events if event.state != "production"), None):
        row.stop_time, row.stop = event.time, f"{event.state} at {event.time:.1f} s: {event.cause}"
    elif case.job.is_baseline and (stop := stop_of(read_result(case.folder))):  # it reports no stop of its own
        row.stop_time, row.stop = stop.time, f"stopped at {stop.time:.1f} s, {stop.cause}"


def _production(cases: Sequence[CampaignCase]) -> Production | None:
    conditions = [case.condition for case in cases if case.condition.kind == "turbulence"]
    if not conditions:
        return None
    winds, seeds = {condition.mean for condition in conditions}, {condition.seed or 0 for condition in conditions}
    return Production(winds=sorted(winds), seeds=sorted(seeds), duration=conditions[0].tmax - conditions[0].skip)


def _outline(campaign: Campaign, dlc: str, rows: Sequence[CaseRow]) -> LoadCaseOutline:
    own = [row for row in rows if row.dlc == dlc]
    return LoadCaseOutline(
        dlc=dlc,
        **campaign.load_cases[dlc].model_dump(include={"title", "rule", "factor"}),
        winds=sorted({row.wind for row in own}),
        seeds=len({row.seed for row in own} - {None}),
        advised_seeds=shipped().get(dlc, {}).get("seeds", 0),
        cases=len(own),
    )


def _discount_trips(table: StudyTable) -> None:
    """A stopped turbine has a low DEL, and that is no gain."""
    theirs = {(row.wind, row.seed): row.stop_time for row in table.rows(table.baseline) if row.is_production}
    for row in table.cases:
        if row.is_production and row.stop_time is not None:
            their_stop = theirs.get((row.wind, row.seed))
            if their_stop is None or their_stop > row.stop_time + _SAME_STOP:
                row.not_counted = f"it tripped where the baseline ran on ({row.stop})"


def _weigh(table: StudyTable, cases: Sequence[CampaignCase]) -> None:
    """The cases of one load case at one wind share its time."""
    running = {wind_bin.wind: wind_bin.share * HOURS_A_YEAR for wind_bin in table.winds}
    fellows = Counter((row.controller, row.kind, row.dlc, row.wind) for row in table.cases)
    for row, case in zip(table.cases, cases, strict=True):
        yearly, hours = case.condition.yearly, (case.condition.tmax - case.condition.skip) / 3600
        if row.is_production or yearly:
            row.hours_a_year = yearly * hours if yearly else running[row.wind]
            row.hours_a_year /= fellows[row.controller, row.kind, row.dlc, row.wind]


def _lifetime_rows(table: StudyTable) -> Iterator[LifetimeRow]:
    """A controller with a case that does not count gets none: leaving the case out would flatter it."""

    def life(rows: Sequence[CaseRow], seed: int | None = None) -> dict[str, float]:
        found = lifetime_metrics([Share(r.metrics, time, r.is_production) for r, time in table.weighted(rows, seed)])
        return {key: value for key, value in found.items() if key not in _OVER_RATED}

    if not table.production:
        return
    weighed = {name: [row for row, _ in table.weighted(table.rows(name))] for name in table.campaign.controllers}
    whole = {name: rows for name, rows in weighed.items() if rows and not any(row.fault for row in rows)}
    lives = {name: [life(rows, seed) for seed in (None, *table.production.seeds)] for name, rows in whole.items()}
    for name, own in lives.items():
        producing = life([row for row in whole[name] if row.is_production])
        for key, value in own[0].items():
            pairs = zip(own, lives.get(table.baseline, ()), strict=False)
            ratios = [ours[key] / theirs[key] for ours, theirs in pairs if theirs.get(key)]
            ratio, of_seeds = (ratios[0], ratios[1:]) if len(ratios) == len(own) else (None, [])
            row = LifetimeRow(controller=name, metric=key, unit=metric(key).unit, value=value, ratio=ratio)
            row.ratio_min, row.ratio_max = min(of_seeds, default=None), max(of_seeds, default=None)
            interval = None
            if ratio is not None and name != table.baseline:
                # A peak is no sum over the winds, and a user's own files may repeat one seed at every wind.
                is_by_wind = ratio and metric(key).power and not table.campaign.wind_files
                interval = ratio_interval(ratio, _by_wind(table, name, key, ratio) if is_by_wind else of_seeds)
            row.ratio_low, row.ratio_high = interval or (None, None)
            row.note = table.year.part_covered() if key == AEP else None
            if not all(case.is_production for case in whole[name]):
                kept = ratio_of(producing[key], value) if metric(key).is_fatigue else None
                row.starts_and_stops = None if kept is None else 1 - kept ** (metric(key).power or 1)
            yield row


def _by_wind(table: StudyTable, name: str, key: str, ratio: float) -> Array:
    """What a ratio would be if one seed alone stood for one wind, to first order. It has a row for each wind."""
    key = "mean_power" if key == AEP else key
    power, winds = metric(key).power or 1, [wind_bin.wind for wind_bin in table.winds]

    def shares(controller: str) -> Array:
        """Each case's, of what adds up over a life."""
        rows = (row for row in table.rows(controller) if row.is_production or metric(key).is_fatigue)
        parts = [(row, seconds * row.metrics.get(key, 0.0) ** power) for row, seconds in table.weighted(list(rows))]
        grid = [[part for row, part in parts if row.is_production and row.wind == wind] for wind in winds]
        return np.array(grid) / (sum(part for _, part in parts) or 1.0)

    gaps = shares(name) - shares(table.baseline)
    return ratio * (1 + gaps.shape[1] * (gaps - gaps.mean(axis=1, keepdims=True)) / power)


def trips(rows: Sequence[CaseRow]) -> Iterator[str]:
    """A sentence for each controller that stopped in a case that has no start, stop or fault of its own."""
    for name in dict.fromkeys(row.controller for row in rows):
        if own := [f"{r.folder} ({r.stop})" for r in rows if r.controller == name and r.stop and not r.event]:
            yield f"{name} tripped in {len(own)} case(s): {'; '.join(own)}"


def _not_counted(table: StudyTable) -> Iterator[str]:
    for name in table.campaign.controllers:
        if lost := sorted((r for r in table.rows(name) if r.not_counted), key=lambda row: not row.is_production):
            effect = ", so it has no lifetime metrics" if lost[0].is_production else " for fatigue"
            yield f"{name}: {len(lost)} case(s) are not counted{effect}. {lost[0].fault}"


def _warnings(table: StudyTable) -> Iterator[str]:
    yield from trips(table.cases)
    if few := [
        f"DLC {c.dlc} has {c.seeds} of {c.advised_seeds}" for c in table.load_cases if 0 < c.seeds < c.advised_seeds
    ]:
        yield f"There are fewer seeds than a design basis asks for: {', '.join(few)}."
    if table.production:
        yield from table.year.notices()
    elif table.beside_production():
        yield "Starts and stops join the fatigue of production, so without DLC 1.2 there are no lifetime metrics."
