"""What a campaign's lifetime figures come to, in words."""

from typing import Any

from ...analysis._loads.lifetime import tower_key
from ...analysis._loads.metrics import OTHER_LOADS, TOWER_EXPONENT
from ...analysis._reports.verdict import SAME_WITHIN, verdict
from . import tables

_OTHERS = ("pitch_travel", *OTHER_LOADS, "speed_std", "power_std", "peak_base_moment", "peak_blade_moment")
_WORTH_A_WORD = 0.02
"""A smaller change in one of those is left to the table."""


def change(ratio: float, noun: str) -> str:
    """Such as `1.2% less energy`."""
    if abs(ratio - 1) < SAME_WITHIN / 10:
        return f"the same {noun}"
    return f"{abs(ratio - 1):.{0 if abs(ratio - 1) >= 0.1 else 1}%} {'more' if ratio > 1 else 'less'} {noun}"


def conclusions(summary: dict[str, Any]) -> list[str]:
    """A paragraph for each controller but the baseline."""
    baseline, paragraphs = summary["baseline"], []
    for name in tables.baseline_last(summary) if tables.production(summary) else ():
        if name == baseline:
            continue
        rows = {row["figure"]: row for row in summary["lifetime"] if row["controller"] == name and row["ratio"]}
        if "base_del" in rows:
            paragraphs.append(f"Against {baseline}, {name} has {_findings(summary, rows)}")
        else:
            paragraphs.append(f"{name} has no lifetime figures to set against those of {baseline}.")
    return paragraphs


def _findings(summary: dict[str, Any], rows: dict[str, dict[str, Any]]) -> str:
    base = rows["base_del"]
    text = change(base["ratio"], "fatigue load (DEL) at the tower's base")
    text += f", and {change(rows['aep']['ratio'], 'energy')}." if "aep" in rows else "."
    if summary.get("unequal"):
        return f"{text} The comparison is unequal, so that is not the controller's doing alone."
    text += (
        f" With an S-N slope of {TOWER_EXPONENT:g}, the base ages {base['ratio'] ** TOWER_EXPONENT:.2f} times as fast."
    )
    if base["ratio_min"] < 1 < base["ratio_max"]:
        text += " The seeds disagree on which of the two is better there."
    for height in summary["protected"]:
        if height and (row := rows.get(tower_key(height))):
            text += f" At {height:.3g} of the tower it has {change(row['ratio'], 'DEL')}."
    for kind in ("worse", "better"):
        found = [
            f"{tables.label(key)[0].replace(', standard deviation', ' variation').lower().replace(' del', ' DEL')} "
            f"({ratio:.2f} times)"
            for key in _OTHERS
            if key in rows and abs((ratio := rows[key]["ratio"]) - 1) >= _WORTH_A_WORD
            if verdict(key, ratio).kind == kind
        ]
        text += f" It is {kind} in {', '.join(found)}." * bool(found)
    return text
