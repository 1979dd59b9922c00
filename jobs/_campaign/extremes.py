"""Each load's characteristic and design value in each load case, and the case and the instant that drive it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ...analysis._loads.extremes import characteristic, condition_series, describe, load_series, worst_sample
from ...analysis._loads.metrics import ratio_of
from ...analysis._results.results import Array, read_result
from ...analysis._results.summary import Record, RunSummary, TurbineRecord
from .._single.record import STILL_TURNING
from .._study.cases import CampaignCase
from .._study.load_cases import LoadCase
from .._study.table import CaseRow, StudyTable

_STOPS = ("normal-stop", "emergency-stop", "grid-loss")
_CLEARANCE = "tip_clearance"
_STARTED = 0.001
"""A start whose power never exceeds this fraction of rated is not over."""
_WHOSE = {"baseline": "the baseline's blades", "empc": "the eMPC's blades", "both": "every controller's blades"}
_Members = list[tuple[CampaignCase, CaseRow]]


class DesignLoad(Record):
    """Beside these fields, `at_pitch` and its kin have everything at the driving instant, without a factor."""

    controller: str
    load: str
    dlc: str
    case: str
    characteristic: float
    factor: float
    design: float
    unit: str
    ratio: float | None
    governs: bool
    governing_ratio: float | None
    time: float

    @property
    def is_headline(self) -> bool:
        """The single blades are summed up by the worst of them, and the components by their resultants."""
        return not self.load.startswith("blade_moment_") and not describe(self.load).is_signed


class Series(NamedTuple):
    """The counted part of a case."""

    time: Array
    loads: dict[str, Array]
    conditions: dict[str, Array]
    greatest_power: float
    """In W."""
    unloaded_gap: float | None
    """The tip clearance of a straight blade, m."""


def read_series(folder: Path, rated_speed: float) -> Series:
    whole = read_result(folder)
    summary = RunSummary.model_validate(whole.summary)
    result = whole.after(summary.run.skip)
    loads = load_series(result, summary.metrics.tower, rated_speed)
    turbine = summary.turbine or TurbineRecord()
    if _CLEARANCE in loads:  # OpenFAST's is to the tower's axis
        loads[_CLEARANCE] = loads[_CLEARANCE] - (turbine.tower_radius_at_tip or 0.0)
    power = 1e3 * float(result["GenPwr"].max())
    return Series(result.time, loads, condition_series(result), power, turbine.unloaded_tip_gap)


def design_loads(table: StudyTable, cases: Sequence[CampaignCase]) -> list[DesignLoad]:
    """The table's rows gain each load's extreme."""
    groups, loads = defaultdict[tuple[str, str], _Members](list), []
    for case, row in zip(cases, table.cases, strict=True):
        if row.kind == "load case" and row.dlc:
            groups[row.controller, row.dlc].append((case, row))
            if not row.error:
                _add_extremes(case, row)
    for (_, dlc), members in groups.items():
        # Without a failed case, the load would be understated.
        if table.campaign.load_cases[dlc].is_ultimate and not any(row.error for _, row in members):
            loads += _of_load_case(dlc, table.campaign.load_cases[dlc], members)
    _compare(loads, table.baseline)
    return loads


def _add_extremes(case: CampaignCase, row: CaseRow) -> None:
    turbine = case.wind.turbine
    series = read_series(case.folder, turbine.rated_speed)
    row.metrics.update({f"extreme_{load}": float(own[worst_sample(load, own)]) for load, own in series.loads.items()})
    if row.event in _STOPS and series.loads["speed"][-1] > STILL_TURNING:
        row.unfinished = f"still above {STILL_TURNING:g} of rated speed"
    if row.event == "start-up" and series.greatest_power < _STARTED * turbine.rated_power:
        row.unfinished = "not yet producing"


def _of_load_case(dlc: str, load_case: LoadCase, members: _Members) -> Iterator[DesignLoad]:
    """The rule applies to the seeds of each condition, and the worst condition gives the characteristic load."""
    conditions = defaultdict[tuple[float, str], _Members](list)
    for case, row in members:
        conditions[row.wind, row.variant].append((case, row))
    for load in (key.removeprefix("extreme_") for key in members[0][1].metrics if key.startswith("extreme_")):
        kind, candidates = describe(load), []
        for seeds in conditions.values():
            peaks = [row.metrics[f"extreme_{load}"] for _, row in seeds]
            value, nearest = characteristic(load, peaks, load_case.rule)  # pyright: ignore[reportArgumentType]
            candidates.append((value, seeds[nearest][0]))
        value, driver = max(candidates, key=lambda candidate: kind.sign * candidate[0])
        series = read_series(driver.folder, driver.wind.turbine.rated_speed)
        factor = load_case.factor if kind.is_factored else 1.0
        design = factor * value
        if load == _CLEARANCE and series.unloaded_gap is not None:  # the factor is on the blade's deflection
            factor = load_case.factor
            design = value - (factor - 1) * max(series.unloaded_gap - value, 0.0)
        sample = worst_sample(load, series.loads[load])
        row = {"controller": driver.name, "load": load, "dlc": dlc, "case": driver.folder.name, "unit": kind.unit}
        row |= {"characteristic": value, "factor": factor, "design": design, "time": series.time[sample]}
        row |= {f"at_{name}": float(values[sample]) for name, values in (series.conditions | series.loads).items()}
        yield DesignLoad.model_validate(row | {"ratio": None, "governs": False, "governing_ratio": None})


def compared_load_cases(loads: Sequence[DesignLoad]) -> list[str]:
    """Those that every controller with any result has whole."""
    names, pairs = {row.controller for row in loads}, {(row.controller, row.dlc) for row in loads}
    return [dlc for dlc in dict.fromkeys(row.dlc for row in loads) if all((name, dlc) in pairs for name in names)]


def _compare(loads: Sequence[DesignLoad], baseline: str) -> None:
    compared, governing = compared_load_cases(loads), dict[tuple[str, str], DesignLoad]()
    theirs = {(row.load, row.dlc): row.design for row in loads if row.controller == baseline}
    for row in loads:
        row.ratio = _ratio(row, theirs.get((row.load, row.dlc)))
        key, sign = (row.controller, row.load), describe(row.load).sign
        if row.dlc in compared and (key not in governing or sign * row.design > sign * governing[key].design):
            governing[key] = row
    for (_, load), row in governing.items():
        other = governing.get((baseline, load))
        row.governs, row.governing_ratio = True, _ratio(row, other.design if other else None)


def _ratio(row: DesignLoad, theirs: float | None) -> float | None:
    """A component's least has a ratio only where the baseline's is negative, so that above 1 is always worse."""
    kind = describe(row.load)
    sign = kind.sign if kind.is_signed else 1
    return None if theirs is None else ratio_of(sign * row.design, sign * theirs)


def feathering(cases: Sequence[CampaignCase]) -> list[str]:
    """What the safety chain did, in words. It decides the loads in a fault, so it stands beside the verdict."""
    manoeuvres = defaultdict[str, list[str]](list)
    for case in cases:
        if (event := case.job.event) and event.feathering_time is not None and event.has_chain(case.job.is_baseline):
            rate = event.feather or math.degrees(case.wind.turbine.max_pitch_rate)
            words = f"{_WHOSE[event.chain]} at {rate:.3g} deg/s after {event.feathering_time - event.time:.3g} s"
            manoeuvres[words].append(str(case.condition.dlc))
    return [f"{words} in DLC {', '.join(dict.fromkeys(dlcs))}" for words, dlcs in manoeuvres.items()]


def unfinished(rows: Sequence[CaseRow]) -> Iterator[str]:
    for name, state in dict.fromkeys((row.controller, row.unfinished) for row in rows if row.unfinished):
        dlcs = [str(row.dlc) for row in rows if (row.controller, row.unfinished) == (name, state)]
        where = f"{len(dlcs)} case(s) of DLC {', '.join(dict.fromkeys(dlcs))}"
        remedy = "see `unfinished` in cases.csv, and give a longer `duration`, or for a stop `until_stopped: true`"
        yield f"{name} was {state} at the end of {where}, so later loads are missed: {remedy}"
