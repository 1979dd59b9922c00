"""Each controller's figures over a life: its production, and any starts and stops by their yearly counts."""

from pathlib import Path
from typing import Any

from ...analysis._loads.lifetime import SECONDS_A_YEAR, lifetime
from ...analysis._loads.weighting import additive_power
from .._study import winds
from .._study.cases import CampaignCase
from .tables import label

Figures = dict[str, float]


def lifetime_rows(
    production: dict[str, Any], baseline: str, cases: list[CampaignCase], figures: dict[Path, Figures]
) -> list[dict[str, Any]]:
    """`figures` are those of the cases that count.

    A controller with a case that does not count gets no rows: leaving the case out would flatter it.
    """
    lives, event_shares = {}, {}
    for name in dict.fromkeys(case.name for case in cases):
        own = [c for c in cases if c.name == name and (c.condition.kind == "turbulence" or c.condition.yearly)]
        if all(case.folder in figures for case in own):
            lives[name], event_shares[name] = _lives(production, own, figures)
    theirs, rows = lives.get(baseline, []), []
    for name, life in lives.items():
        for key, value in life[0].items():
            ratios = [ours[key] / other[key] for ours, other in zip(life, theirs, strict=False) if other.get(key)]
            spread = (ratios[0], min(ratios[1:]), max(ratios[1:])) if len(ratios) == len(life) else (None,) * 3
            row = {"controller": name, "figure": key, "unit": label(key)[1], "value": value}
            row |= dict(zip(("ratio", "ratio_min", "ratio_max"), spread, strict=True))
            row["note"] = winds.part_covered(production) if key == "aep" else None
            rows.append(row | ({"starts_and_stops": event_shares[name].get(key)} if event_shares[name] else {}))
    return rows


def _lives(
    production: dict[str, Any], cases: list[CampaignCase], figures: dict[Path, Figures]
) -> tuple[list[Figures], Figures]:
    """The life of all seeds and then that of each, and the share of each DEL's damage that starts and stops do."""
    shares, seeds = winds.bins(production)["share"].to_numpy(), production["seeds"]
    runs = {(c.condition.mean, c.condition.seed): figures[c.folder] for c in cases if c.condition.kind == "turbulence"}
    groups = [seeds, *([seed] for seed in seeds)]
    lives = [
        lifetime([[runs[wind, seed] for seed in group] for wind in production["winds"]], shares) for group in groups
    ]
    events = [case for case in cases if case.condition.yearly]
    event_shares = {}
    for key in lives[0] if events and shares.sum() > 0 else ():
        if "del" in key.split("_") and (exponent := additive_power(key)):
            added = _yearly_damage(events, figures, key, exponent) / (shares.sum() * SECONDS_A_YEAR)
            for life in lives:
                life[key] = (life[key] ** exponent + added) ** (1 / exponent)
            event_shares[key] = added / lives[0][key] ** exponent if added else 0.0
    return lives, event_shares


def _yearly_damage(events: list[CampaignCase], figures: dict[Path, Figures], key: str, exponent: float) -> float:
    """The sum of n r^m over a year. The cases of one load case at one wind share its count."""
    damages: dict[tuple[str | None, float], list[float]] = {}
    for case in events:
        condition = case.condition
        damage = figures[case.folder][key] ** exponent * (condition.tmax - condition.skip)  # a DEL is of 1 Hz
        damages.setdefault((condition.dlc, condition.mean), []).append((condition.yearly or 0) * damage)
    return sum(sum(group) / len(group) for group in damages.values())
