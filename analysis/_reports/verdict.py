"""Says of a ratio to the baseline whether it is better or worse."""

from collections.abc import Collection
from typing import NamedTuple

SAME_WITHIN = 0.005
_MORE_IS_BETTER = ("mean_power", "aep")
_NEITHER = ("mean_torque", "peak_power", "channel")


class Verdict(NamedTuple):
    kind: str
    """better, worse or plain."""
    words: str
    change: float
    """The ratio less one."""


def verdict(key: str, ratio: float | None, withheld: Collection[str] = ()) -> Verdict:
    """`key` is the figure's. `withheld` has the kinds of verdict that an unequal comparison cannot support."""
    if ratio is None:
        return Verdict("plain", "no ratio", 0.0)
    change = ratio - 1
    if abs(change) < SAME_WITHIN:
        return Verdict("plain", "the same", change)
    size = f"{abs(change):.{0 if abs(change) >= 0.1 else 1}%} {'more' if change > 0 else 'less'}"
    kind = "better" if (change > 0) == (key in _MORE_IS_BETTER) else "worse"
    if key in _NEITHER or kind in withheld:
        return Verdict("plain", size, change)
    return Verdict(kind, f"{kind}: {size}", change)


def verdict_on_values(key: str, ours: float, theirs: float, withheld: Collection[str] = ()) -> Verdict:
    """Also where the baseline has none of it, as with pitch travel in a light wind."""
    if theirs > 0:
        return verdict(key, ours / theirs, withheld)
    if ours == theirs:
        return verdict(key, 1.0)
    kind = verdict(key, 2.0 if ours > theirs else 0.0, withheld).kind
    return Verdict(kind, "no ratio" if kind == "plain" else f"{kind}: no ratio", 0.0)
