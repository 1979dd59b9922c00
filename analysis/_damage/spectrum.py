"""A section's stress spectrum: how many cycles have each range."""

from dataclasses import dataclass

import numpy as np

from .._results.results import Array

RANGES = np.r_[0.0, 10 ** np.linspace(0, 3, 121)]
"""The edges of its bins, in MPa. The last bin also has any greater range."""


@dataclass(frozen=True)
class Spectrum:
    """It adds up over runs as a tube's damage does, with a bin in place of each stage."""

    stress: float
    """MPa for each N m."""

    def damages(self, ranges: Array, counts: Array) -> Array:
        return np.histogram(np.minimum(self.stress * ranges, RANGES[-1]), RANGES, weights=counts)[0].astype(float)
