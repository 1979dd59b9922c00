"""What part of a year each of a campaign's winds stands for."""

from collections.abc import Sequence

import numpy as np

from ...analysis._loads.lifetime import bin_edges, tabled_shares, weibull_shares
from ...analysis._results.results import Array
from ...analysis._results.summary import Record
from .file import Campaign

_WIDEST_BIN = 4.0
"""In m/s. Beyond it, one wind says little of its bin: power grows with the cube of the wind."""


class WindBin(Record):
    """A mean wind with the ends of its bin, in m/s, and its share of a year."""

    wind: float
    low: float
    high: float
    share: float


class Year:
    def __init__(self, campaign: Campaign, winds: Sequence[float]) -> None:
        self._campaign, self._winds = campaign, sorted(winds)
        self._table = campaign.site.winds if campaign.site else {}
        self._operation = campaign.cut_in, campaign.cut_out
        self._edges = bin_edges(self._winds, *self._operation).tolist()
        ends = (campaign.cut_in, self._edges[0]), (self._edges[-1], campaign.cut_out)
        self._gaps = [(low, high) for low, high in ends if high > low]

    def _between(self, edges: Array | Sequence[float]) -> Array:
        """The share of a year in which the wind is between each edge and the next."""
        edges, weibull = np.array(edges), self._campaign.weibull
        return tabled_shares(edges, self._table) if self._table else weibull_shares(edges, weibull.mean, weibull.shape)

    def bins(self) -> list[WindBin]:
        shares = self._campaign.availability * self._between(self._edges)
        rows = zip(self._winds, self._edges, self._edges[1:], shares, strict=False)
        return [WindBin(wind=wind, low=low, high=high, share=share) for wind, low, high, share in rows]

    def factors_if(self, factor: float) -> Array:
        """On each bin's share, in a year whose winds are all this many times as strong."""
        usual = self._between(self._edges)
        return np.divide(self._between(np.array(self._edges) / factor), usual, out=np.ones_like(usual), where=usual > 0)

    def parked_shares(self) -> dict[float, float]:
        """The share of a year that the turbine stands in the winds nearest to each of these."""
        edges = np.r_[0.0, np.convolve(self._winds, [0.5, 0.5])[1:-1], np.inf]
        running = self._campaign.availability * self._between(np.clip(edges, *self._operation))
        return dict(zip(self._winds, np.maximum(self._between(edges) - running, 0).tolist(), strict=True))

    def distribution(self) -> str:
        if self._table:
            mean = np.average(list(self._table), weights=list(self._table.values()))
            return f"a table of winds with a mean of {mean:.3g} m/s"
        return f"Weibull mean {self._campaign.weibull.mean:.3g} m/s"

    def part_covered(self) -> str | None:
        """In words, or None if the bins reach from cut-in to cut-out."""
        return f"from {self._edges[0]:g} to {self._edges[-1]:g} m/s only" if self._gaps else None

    def notices(self) -> list[str]:
        bins, found = self.bins(), []
        if gaps := [f"{a:g} to {b:g} m/s ({self._between([a, b])[0]:.1%} of the year)" for a, b in self._gaps]:
            found.append(
                f"The winds do not cover {' and '.join(gaps)}, where the turbine also runs. Lifetime metrics are of "
                f"the {sum(b.share for b in bins):.1%} of the year that they cover, so the energy is only a part of "
                "the AEP."
            )
        outside = (b.wind for b in bins if b.high == b.low)
        found += [
            f"{wind:g} m/s lies outside cut_in to cut_out, so it stands for no part of the year." for wind in outside
        ]
        if wide := [
            f"{b.wind:g} m/s stands for {b.low:g} to {b.high:g} m/s" for b in bins if b.high - b.low > _WIDEST_BIN
        ]:
            found.append(f"The winds are far apart, so lifetime metrics are rough: {', '.join(wide)}.")
        return found
