"""Prepares ElastoDyn's outputs, and the job for `host.py`, so that a run has measured gauges."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._decks.inputs import InputFile

_MODES = (1, 2)
_POWERS = range(2, 7)
"""Of the height, in ElastoDyn's mode shapes."""


def _shapes(tower: InputFile, direction: str, height: float) -> list[float]:
    """Each mode's deflection at this height. The direction is FA or SS."""
    return [sum(tower.number(f"Tw{direction}M{mode}Sh({n})") * height**n for n in _POWERS) for mode in _MODES]


def gauge_job(
    elasto: InputFile, tower: InputFile, placed: Sequence[tuple[float, str]], library: Path, bridge: Path
) -> dict[str, Any]:
    """Adds the channels to `elasto`. `placed` has each gauge's height and fore-aft channel; the job lacks its deck."""
    gauges: list[dict[str, Any]] = [
        {"height": height, "channel": channel, "shapes": _shapes(tower, "FA", height)} for height, channel in placed
    ]
    elasto.add_channels([*(channel for _, channel in placed), *(f"QD_TFA{mode}" for mode in _MODES)])
    start = elasto.number("TTDspFA")
    yaw = math.radians(elasto.number("NacYaw", 0))
    if yaw or elasto.flag("YawDOF", False):
        for gauge in gauges:
            gauge["side_channel"] = gauge["channel"].replace("TDxt", "TDyt").replace("TTDspFA", "TTDspSS")
            # ElastoDyn's side-to-side coordinates count against the y axis.
            gauge["side_shapes"] = [-shape for shape in _shapes(tower, "SS", gauge["height"])]
        side_channels = [gauge["side_channel"] for gauge in gauges]
        elasto.add_channels([*side_channels, *(f"QD_TSS{mode}" for mode in _MODES), "NacYaw"])
        start = math.cos(yaw) * start + math.sin(yaw) * elasto.number("TTDspSS", 0)
    return {"library": str(library), "bridge": str(bridge), "gauges": gauges, "start": start}
