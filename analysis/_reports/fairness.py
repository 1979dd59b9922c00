"""What, besides the controllers, sets a result apart from its baseline."""

import numpy as np

from ...common._tasks import unequal as unequal_tasks
from .._loads.ringing import tower_ringing
from .._loads.signals import output_step
from .._loads.stops import stop_of
from .entry import Entry
from .table import NO_VERDICT

_SAME_WIND = 0.05
"""The root-mean-square difference, in m/s, up to which two winds are the same one."""
_SAME_TIME = 0.01
"""The relative difference up to which lengths, and output steps, are the same."""
_SAME_STOP = 0.1
"""The share of the run by which two results' times out of production may differ."""
_SLOWEST_FEATHERING = 30.0
"""In s. By this much they may differ in any case, since two controllers stop and start at their own pace."""


def unequal(entry: Entry, baseline: Entry) -> tuple[list[str], list[str]]:
    """Why the two did not have the same task, and the verdicts that the entry's ratios therefore cannot get."""
    stated = unequal_tasks({side.name: side.result.summary or {} for side in (entry, baseline)})
    reasons = [f"Unequal comparison: {text}" for text in stated]
    withheld = list(NO_VERDICT) if stated else []
    ours, theirs = (stop_of(side.counted, side.summary.events) for side in (entry, baseline))
    if ours and theirs and ours.spins_on != theirs.spins_on:
        is_ours = theirs.spins_on
        stopped, other = (entry, baseline) if is_ours else (baseline, entry)
        how = f"{stopped.name} stopped, while {other.name} spun on without power"
    elif ours and theirs:
        if abs(ours.seconds - theirs.seconds) <= max(_SLOWEST_FEATHERING, _SAME_STOP * np.ptp(baseline.counted.time)):
            return reasons, withheld
        how = f"{entry.name} was out of production for {ours.seconds:.0f} s, "
        how += f"and {baseline.name} for {theirs.seconds:.0f} s"
        is_ours = ours.seconds > theirs.seconds
    elif stop := ours or theirs:
        is_ours = bool(ours)
        stopped, other = (entry, baseline) if is_ours else (baseline, entry)
        how = f"{stopped.name} was out of production from {stop.time:.4g} s ({stop.cause}), and {other.name} was not"
    else:
        return reasons, withheld
    reasons.append(f"Unequal comparison: {how}. A turbine at rest has low loads, so no ratio counts as a gain")
    return reasons, withheld or (["better"] if is_ours else list(NO_VERDICT))


def mismatches(entry: Entry, baseline: Entry) -> list[str]:
    """What else could move the ratios."""
    pair = f"{entry.name} and {baseline.name}"
    found = _wind_mismatch(entry, baseline) + _baseline_rings(baseline)
    ours, theirs = entry.counted.time, baseline.counted.time
    step, their_step = output_step(entry.result), output_step(baseline.result)
    slack = max(step, their_step, _SAME_TIME * float(np.ptp(theirs)))
    if max(abs(ours[0] - theirs[0]), abs(ours[-1] - theirs[-1])) > slack:
        spans = f"{ours[0]:g} to {ours[-1]:g} s against {theirs[0]:g} to {theirs[-1]:g} s"
        found.append(f"{pair} do not share their length: {spans}")
    if abs(step - their_step) > _SAME_TIME * their_step:
        found.append(f"{pair} do not share their output step: {step:.4g} s against {their_step:.4g} s")
    for key in ("sea", "event", "turbine", "plant") if entry.result.summary and baseline.result.summary else ():
        own, other = entry.summary.run.get(key), baseline.summary.run.get(key)
        if own != other:
            found.append(f"{pair} do not share their {key}: {own or 'none'} against {other or 'none'}")
    return found


def _baseline_rings(baseline: Entry) -> list[str]:
    modes = baseline.summary.turbine.tower_frequencies if baseline.summary.turbine else []
    ringing = tower_ringing(baseline.counted, modes[0] if modes else None)
    if ringing is None or stop_of(baseline.counted, baseline.summary.events):  # any stop swings the tower
        return []
    return [
        f"The baseline rings: under {baseline.name} the tower and the pitch swing at {ringing.frequency:.2f} Hz near "
        f"{ringing.time:.0f} s, by {ringing.swing:.0%} of the mean base moment. That flatters any ratio to it, so "
        "compare with a tuned baseline, such as rosco-best"
    ]


def _wind_mismatch(entry: Entry, baseline: Entry) -> list[str]:
    pair = f"{entry.name} and {baseline.name}"
    coarse, fine = sorted((entry.counted, baseline.counted), key=output_step, reverse=True)
    shared = (coarse.time >= fine.time[0]) & (coarse.time <= fine.time[-1])
    if (
        coarse.has("Wind1VelX") and fine.has("Wind1VelX") and shared.any() and not entry.summary.run.get("farm")
    ):  # wakes differ
        differences = [
            coarse[name][shared] - np.interp(coarse.time[shared], fine.time, fine[name])
            for name in ("Wind1VelX", "Wind1VelY")
            if coarse.has(name) and fine.has(name)
        ]
        size = float(np.sqrt(np.sum(np.square(differences)) / shared.sum()))
        return [f"{pair} do not share their wind: it differs by {size:.2g} m/s rms"] if size > _SAME_WIND else []
    winds = entry.summary.run.get("wind"), baseline.summary.run.get("wind")
    if not all(winds):
        return [f"{pair} may not share their wind: only Wind1VelX in both, over the same time, would tell"]
    return [] if winds[0] == winds[1] else [f"{pair} do not share their wind: {winds[0]} against {winds[1]}"]
