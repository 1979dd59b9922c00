"""What part of a year a campaign's winds stand for, and its figures at each. `campaign` is as in its summary."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas

from ...analysis._loads.metrics import LABELS, TOWER_EXPONENT
from ...analysis._loads.weighting import additive_power, bin_edges, shares_between, tabled_shares_between, weights
from ...analysis._results.results import Array
from .file import Campaign

_WIDEST_BIN = 4.0
"""In m/s. Beyond it, one wind says little of its bin: power grows with the cube of the wind."""


def _shares(campaign: dict[str, Any], edges: Array) -> Array:
    """The share of a year in which the wind is between each edge and the next."""
    if table := (campaign.get("site") or {}).get("winds"):
        return tabled_shares_between(edges, {float(wind): share for wind, share in table.items()})
    return shares_between(edges, **campaign["weibull"])


def _share(campaign: dict[str, Any], low: float, high: float) -> float:
    return float(_shares(campaign, np.array([low, high]))[0])


def parked_shares(campaign: dict[str, Any], winds: Sequence[float]) -> dict[float, float]:
    """The share of a year that the turbine stands in the winds nearest to each of these."""
    rising = np.array(sorted(winds))
    edges = np.r_[0.0, (rising[:-1] + rising[1:]) / 2, np.inf]
    running = campaign["availability"] * _shares(campaign, np.clip(edges, *_operation(campaign)))
    return dict(zip(rising.tolist(), np.maximum(_shares(campaign, edges) - running, 0).tolist(), strict=True))


def distribution(campaign: dict[str, Any]) -> str:
    """In words."""
    if table := (campaign.get("site") or {}).get("winds"):
        mean = np.average([float(wind) for wind in table], weights=list(table.values()))
        return f"a table of winds with a mean of {mean:.3g} m/s"
    return f"Weibull mean {campaign['weibull']['mean']:.3g} m/s"


def _operation(campaign: dict[str, Any]) -> tuple[float, float]:
    """Cut-in and cut-out. A summary of the first release has no cut-in."""
    return campaign.get("cut_in", Campaign.model_fields["cut_in"].default), campaign["cut_out"]


def _edges(campaign: dict[str, Any]) -> list[float]:
    return bin_edges(campaign["winds"], *_operation(campaign)).tolist()


def bins(campaign: dict[str, Any]) -> pandas.DataFrame:
    """Each wind with the ends of its bin, in m/s, and its share of a year."""
    edges = np.array(_edges(campaign))
    shares = campaign.get("availability", 1.0) * _shares(campaign, edges)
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
