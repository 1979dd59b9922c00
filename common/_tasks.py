"""What each run was asked to do, and where two runs were not asked the same."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

Task = dict[str, Any]
"""A number for each key of `LABELS`, or None for a duty that the controller does not have.

`table` has the set-points against `time` where they change, and `farm` the address of a farm's controller.
"""
LABELS = {
    "power": ("limit on power", "W"),
    "reserve": ("reserve", "of the available power"),
    "speed": ("generator speed above rated wind", "rad/s"),
    "max_torque": ("greatest torque", "N m"),
    "max_torque_rate": ("greatest torque rate", "N m/s"),
    "max_pitch": ("greatest pitch", "rad"),
    "max_pitch_rate": ("greatest pitch rate", "rad/s"),
    "start_time": ("time of the start from feather", "s"),
    "stop_time": ("time of the stop", "s"),
    "emergency_time": ("time of the emergency stop", "s"),
    "stop_pitch": ("pitch that stops the turbine", "rad"),
    "trip_speed": ("speed that was set to stop the turbine", "of rated"),
    "trip_yaw_error": ("yaw error that was set to stop the turbine", "rad"),
    "cut_in": ("cut-in wind", "m/s"),
    "cut_out": ("cut-out wind", "m/s"),
    "storm_wind": ("wind at which storm mode begins", "m/s"),
    "storm_power": ("power at the end of storm mode", "of rated"),
    "storm_speed": ("speed at the end of storm mode", "of rated"),
    "yaw_rate": ("rate of yaw control", "rad/s"),
    "yaw_offset": ("yaw error that yaw control keeps", "rad"),
}
TOLERANCE = 0.01
"""Files round their ratings, and a rated torque may leave out a small loss."""


def unequal(summaries: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """Why these runs, by their controllers' names, are no fair comparison. Empty if they are one."""
    tasks = {name: summary["task"] for name, summary in summaries.items() if summary.get("task")}
    sentences = [sentence for summary in summaries.values() for sentence in summary.get("unequal", ())]
    for key, (label, unit) in LABELS.items():
        values = {name: task[key] for name, task in tasks.items() if key in task}
        first = next(iter(values.values()), None)
        if not all(_is_alike(value, first, unit) for value in values.values()):
            parts = [f"{'none' if v is None else f'{v:,.7g} {unit}'} for {name}" for name, v in values.items()]
            sentences.append(f"The {label} is {' and '.join(parts)}.")
    sentences += _other_orders(tasks)
    if any(summary.get("run", {}).get("controller", "empc") != "empc" for summary in summaries.values()):
        for name in (name for name, summary in summaries.items() if _restarts(summary)):
            sentences.append(f"{name} starts again after a stop, which the baseline cannot.")
    return list(dict.fromkeys(sentences))


def _other_orders(tasks: Mapping[str, Task]) -> list[str]:
    sentences = []
    tables = [task.get("table") for task in tasks.values()]
    if not all(_is_same_table(table, tables[0]) for table in tables):
        sentences.append(f"The set-points of {' and '.join(tasks)} do not take the same course in time.")
    if len(tasks) > 1 and (followers := [name for name, task in tasks.items() if task.get("farm")]):
        if len(followers) < len(tasks):
            sentences.append(f"Only {' and '.join(followers)} follows the farm's controller, as ROSCO's ZMQ_Mode asks.")
        else:
            sentences.append("Each run asks the farm's controller for itself (ZMQ_Mode), and may get other set-points.")
    return sentences


def _is_same_table(table: Mapping[str, list[float]] | None, other: Mapping[str, list[float]] | None) -> bool:
    if not (table and other):
        return not (table or other)
    times = np.union1d(table["time"], other["time"])
    return table.keys() == other.keys() and all(
        np.allclose(
            np.interp(times, table["time"], table[key]), np.interp(times, other["time"], other[key]), 0, TOLERANCE
        )
        for key in table.keys() - {"time"}
    )


def _is_alike(value: float | None, other: float | None, unit: str) -> bool:
    if value is None or other is None:
        return value is other
    return math.isclose(value, other, rel_tol=0 if unit == "s" else TOLERANCE, abs_tol=1e-4)


def _restarts(summary: Mapping[str, Any]) -> bool:
    states = [event["state"] for event in summary.get("events", ())]
    return any(state.endswith("stop") and "start-up" in states[index:] for index, state in enumerate(states))
