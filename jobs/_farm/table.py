"""The figures of a farm and of each turbine as rows, for the terminal and the report."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from ...analysis._loads.metrics import LABELS, ratio_of
from ...analysis._reports.verdict import Verdict, verdict_on_values

_SHOWN = ("mean_power", "base_del", "side_side_del", "blade_flap_del", "shaft_del", "pitch_travel", "peak_speed")


class Row(NamedTuple):
    label: str
    unit: str
    values: list[float]
    """One for each run. The last is the baseline's."""
    ratio: float | None
    verdict: Verdict


def figure_rows(summaries: Sequence[dict[str, Any]], withheld: Collection[str] = ()) -> Iterator[Row]:
    """From the summaries of one farm's run, or of a run and its baseline."""

    def row(label: str, unit: str, key: str, values: list[float]) -> Row:
        ours, theirs = values[0], values[-1]
        return Row(label, unit, values, ratio_of(ours, theirs), verdict_on_values(key, ours, theirs, withheld))

    yield row("Farm: Energy", "MWh", "mean_power", [summary["figures"]["energy"] for summary in summaries])
    for name in summaries[0]["turbines"]:
        figures = [summary["turbines"][name]["figures"] for summary in summaries]
        for key in _SHOWN:
            if all(key in own for own in figures):
                yield row(f"{name}: {LABELS[key][0]}", LABELS[key][1], key, [own[key] for own in figures])
