"""What a tuning gained and what it could not keep, in words."""

from collections.abc import Iterator, Sequence

from ...analysis._loads.metrics import AEP, WEAR, metric
from ...analysis._reports.table import change
from .file import Tuning
from .search import Trial

_FAR_WORSE = 0.1
"""The check is far worse than the search if its DEL is this fraction greater, or a metric this far past its limit."""
_FAR_PAST: dict[str, float] = dict.fromkeys((AEP, "peak_speed_over_rated", "mean_torque_over_rated"), 0.01)
"""The same for the metrics that the seeds move little."""
_PITCHING = {WEAR: "wear", "pitch_travel": "travel", "pitch_reversals": "reversals"}


def alarms(tuning: Tuning, winner: Trial, check: Trial) -> Iterator[str]:
    """Why the winner should not be used as it is."""
    if winner.broken:
        yield (
            f"No trial kept every limit. The nearest has {_past(tuning, winner, winner.broken)}. "
            "Ease those limits, or give the search more trials or wider ranges."
        )
    if check.load is None or winner.load is None:
        yield f"On the unseen seeds the winner failed: {check.error}"
        return
    far = [key for key, past in check.excess.items() if past > _FAR_PAST.get(key, _FAR_WORSE)]
    faults = [_past(tuning, check, far)] if set(far) - set(winner.broken) else []
    if check.load > (1 + _FAR_WORSE) * winner.load:
        faults.append(f"a DEL ratio of {check.load:.3f}, where the search had {winner.load:.3f}")
    if faults:
        yield (
            f"The check is far worse than the search: it has {'; '.join(faults)}. "
            "Search on more seeds or longer cases, and on the check's plant."
        )


def findings(tuning: Tuning, start: Trial, winner: Trial, check: Trial) -> Iterator[str]:
    """Paragraphs. They quote the check, since a search partly fits its own seeds."""
    if check.load is None:
        return
    plant = "in OpenFAST" if (tuning.check_plant or tuning.campaign.plant) == "openfast" else "on the reduced plant"
    baseline = tuning.baseline.controller if tuning.baseline else "the start"
    nouns = {"base_del": "fatigue load (DEL) at the tower's base", AEP: "energy"}
    changes = [
        change(check.metrics[k], noun, check.intervals.get(k)) for k, noun in nouns.items() if k in check.metrics
    ]
    text = f"On unseen seeds {plant}, against {baseline}, the winner has {', and '.join(changes)}."
    if costs := [
        f"{check.metrics[key]:.1f} times the {noun}" for key, noun in _PITCHING.items() if key in check.metrics
    ]:
        text += f" Its pitch bearings have {', '.join(costs)}."
    yield text
    if check.broken:
        yield f"There it could not keep {_past(tuning, check, check.broken)}."
    elif check.excess:
        yield "There it keeps every limit on a metric that the plant has."
    if start.load is not None and start is not winner:
        text = f"On its own seeds, the search took the DEL ratio from {start.load:.3f} to {winner.load:.3f}"
        mended = [key for key in start.broken if key not in winner.broken]
        yield f"{text}, and mended {_past(tuning, start, mended)}." if mended else f"{text}."


def _past(tuning: Tuning, trial: Trial, keys: Sequence[str]) -> str:
    """Such as `Shaft torque DEL 1.080 (limit 1.03)`."""

    def one(key: str) -> str:
        limit, interval = tuning.limits[key], trial.intervals.get(key)
        caveat = ", within the seeds' scatter" if interval and interval[0] <= limit <= interval[1] else ""
        return f"{metric(key).label} {trial.metrics[key]:.3f} (limit {limit:g}{caveat})"

    return "; ".join(map(one, keys))
