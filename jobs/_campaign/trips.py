"""Which cases stopped when they were meant to produce. A stopped turbine has a low DEL, and that is no gain."""

from collections.abc import Mapping
from typing import Any

from ...analysis._loads.stops import stop_of
from ...analysis._results.results import read_result
from .._study.cases import CampaignCase

_SAME_STOP = 30.0
"""The baseline has a case's stop too if its own comes no more than this much later, s."""


def first_stop(case: CampaignCase, summary: Mapping[str, Any]) -> dict[str, Any]:
    """Columns for a case's row. A run that kept producing has none."""
    for event in summary.get("events") or ():
        if event["state"] != "production":
            return {"stop_time": event["time"], "stop": f"{event['state']} at {event['time']:.1f} s: {event['cause']}"}
    # A baseline does not report a stop of its own, so its signals are read.
    if case.job.controller != "empc" and (stop := stop_of(read_result(case.folder))):
        return {"stop_time": stop.time, "stop": f"stopped at {stop.time:.1f} s, {stop.cause}"}
    return {}


def unmatched_stop(row: Mapping[str, Any], baseline: Mapping[str, Any]) -> str | None:
    """Why a production case cannot be set against the baseline's in the same wind, if it cannot."""
    if "stop" not in row or baseline.get("stop_time", float("inf")) <= row["stop_time"] + _SAME_STOP:
        return None
    return f"it tripped where the baseline ran on ({row['stop']})"


def notices(rows: list[dict[str, Any]]) -> list[str]:
    """A sentence for each controller that stopped in a case that has no start, stop or fault of its own."""
    stopped: dict[str, list[str]] = {}
    for row in rows:
        if row.get("stop") and not row.get("event"):
            stopped.setdefault(row["controller"], []).append(f"{row['folder']} ({row['stop']})")
    return [f"{name} tripped in {len(cases)} case(s): {'; '.join(cases)}" for name, cases in stopped.items()]
