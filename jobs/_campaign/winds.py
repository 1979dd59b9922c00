"""What part of a year a campaign's winds stand for, and its figures at each. `campaign` is as in its summary."""

from typing import Any

import numpy as np
import pandas

from ...analysis._loads.metrics import LABELS, TOWER_EXPONENT
from ...analysis._loads.weighting import additive_power, bin_edges, shares_between, weights
from .file import Campaign

_WIDEST_BIN = 4.0
"""In m/s. Beyond it, one wind says little of its bin: power grows with the cube of the wind."""


def _share(campaign: dict[str, Any], low: float, high: float) -> float:
    return float(shares_between(np.array([low, high]), **campaign["weibull"])[0])


def _operation(campaign: dict[str, Any]) -> tuple[float, float]:
    """Cut-in and cut-out. A summary of the first release has no cut-in."""
    return campaign.get("cut_in", Campaign.model_fields["cut_in"].default), campaign["cut_out"]


def _edges(campaign: dict[str, Any]) -> list[float]:
    return bin_edges(campaign["winds"], *_operation(campaign)).tolist()


def bins(campaign: dict[str, Any]) -> pandas.DataFrame:
    """Each wind with the ends of its bin, in m/s, and its share of a year."""
    edges = np.array(_edges(campaign))
    shares = shares_between(edges, **campaign["weibull"])
    return pandas.DataFrame({"wind": campaign["winds"], "low": edges[:-1], "high": edges[1:], "share": shares})


def _gaps(campaign: dict[str, Any]) -> list[tuple[float, float]]:
    edges = _edges(campaign)
    cut_in, cut_out = _operation(campaign)
    ends = (cut_in, edges[0]), (edges[-1], cut_out)
    return [(low, high) for low, high in ends if high > low]


def part_covered(campaign: dict[str, Any]) -> str | None:
    """In words, or None if the bins reach from cut-in to cut-out."""
    edges = _edges(campaign)
    return f"from {edges[0]:g} to {edges[-1]:g} m/s only" if _gaps(campaign) else None


def notices(campaign: dict[str, Any]) -> list[str]:
    table = bins(campaign)
    found = []
    if gaps := _gaps(campaign):
        parts = " and ".join(
            f"{low:g} to {high:g} m/s ({_share(campaign, low, high):.1%} of the year)" for low, high in gaps
        )
        found.append(
            f"The winds do not cover {parts}, where the turbine also runs. Lifetime figures are of the "
            f"{table['share'].sum():.1%} of the year that they cover, so the energy is only a part of the AEP."
        )
    spans = []
    for wind, low, high, _ in table.itertuples(index=False):
        if high - low > _WIDEST_BIN:
            spans.append(f"{wind:g} m/s stands for {low:g} to {high:g} m/s")
        elif high == low:
            found.append(f"{wind:g} m/s lies outside cut_in to cut_out, so it stands for no part of the year.")
    if spans:
        found.append(f"The winds are far apart, so lifetime figures are rough: {', '.join(spans)}.")
    return found


def figures_by_wind(summary: dict[str, Any]) -> pandas.DataFrame:
    """By controller and wind, over the seeds. It is NaN where a seed failed or is not counted."""
    campaign = summary["campaign"] | summary.get("production", {})
    counted = [c for c in summary["cases"] if c["kind"] == "turbulence" and not (c["error"] or c.get("not_counted"))]
    cases = pandas.DataFrame(counted, columns=["controller", "wind", *LABELS])
    table = {}
    for key in LABELS:
        exponent = additive_power(key)
        groups: Any = (cases[key].astype(float) ** (exponent or 1)).groupby([cases["controller"], cases["wind"]])
        values = groups.mean() ** (1 / exponent) if exponent else groups.max()
        table[key] = values.where(groups.count() == len(campaign["seeds"]))
    every = pandas.MultiIndex.from_product([list(campaign["controllers"]), campaign["winds"]])
    return pandas.DataFrame(table).reindex(every)


def damage_shares(campaign: dict[str, Any], by_wind: pandas.DataFrame) -> pandas.DataFrame:
    """Each wind's share of the damage at the tower's base, with a column for each controller that has every wind."""
    loads = pandas.DataFrame({name: by_wind.loc[name, "base_del"] for name in campaign["controllers"]})
    damage = (loads**TOWER_EXPONENT).mul(weights(bins(campaign)["share"].to_numpy()), axis="index")
    return (damage / damage.sum(skipna=False)).dropna(axis="columns")
