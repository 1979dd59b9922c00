"""How a year's tally responds to the dials, from the search's runs at constant settings.

A *blend* says which sections a run's dial protects: all that need it, or one alone. A schedule has a *level* at each
wind, and a *mix* of the blends that is the same at all winds. The response is smooth in the level, and linear in the mix.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from ...analysis._results.results import Array
from .tally import Tally

_WANDER = 0.08
"""The standard deviation of the controller's estimate of the mean wind, over that mean, in normal turbulence."""
_WANDER_POINTS = 5
_DIGITS = 3


class Schedule(NamedTuple):
    levels: Array
    mix: Array
    """It adds up to 1."""


def blends_of(needy: Sequence[bool]) -> Array:
    """(blends, sections), with a 1 for each section that is protected."""
    together = np.array(needy, dtype=float)
    return np.array([together, *(np.diag(together)[np.array(needy)] if together.sum() > 1 else ())])


class Response:
    def __init__(
        self,
        winds: Sequence[float],
        levels: Sequence[float],
        blends: Array,
        tallies: Sequence[Sequence[Sequence[Tally]]],
        ceilings: Sequence[float],
    ) -> None:
        """`tallies` are by blend, wind and level. The levels rise from 0. No plan exceeds a wind's ceiling."""
        self.winds, self.blends, self._knee = np.array(winds), blends, levels[1]
        self.ceilings = self.position(np.array(ceilings))
        self._spline = CubicSpline(self.position(np.array(levels)), np.eye(len(levels)), bc_type="natural")
        places, weights = np.polynomial.hermite_e.hermegauss(_WANDER_POINTS)
        self._estimates, self._weights = np.outer(winds, 1 + _WANDER * places), weights / weights.sum()
        runs = [tally for blend in tallies for wind in blend for tally in wind]
        self._shapes = {key: np.shape(value) for key, value in runs[0].items()}
        self._table = np.array([np.concatenate([np.ravel(run[key]) for key in self._shapes]) for run in runs])
        self._ends = np.cumsum([np.prod(shape, dtype=int) for shape in self._shapes.values()])
        self._scales: Tally = {}

    def position(self, levels: Array) -> Array:
        """A dial's effect is about linear in this: it grows with the level at first, and then with its logarithm."""
        return np.log1p(levels / self._knee)

    def level(self, positions: Array) -> Array:
        return self._knee * np.expm1(positions)

    def dials(self, schedule: Schedule) -> list[list[float]]:
        """Each section's at each wind, rounded as a settings file has them."""
        return np.outer(schedule.mix @ self.blends, schedule.levels).round(_DIGITS).tolist()

    def predict(self, schedule: Schedule) -> Tally:
        """The controller's estimate wanders, so a run at one wind also meets the levels of its neighbours."""
        met = self.position(np.interp(self._estimates, self.winds, schedule.levels))
        shares = np.multiply.outer(schedule.mix, self._weights @ self._spline(met))
        parts = np.split(np.maximum(shares.ravel() @ self._table, 0.0), self._ends[:-1])
        return {
            key: part.reshape(shape) * self._scales.get(key, 1.0)
            for (key, shape), part in zip(self._shapes.items(), parts, strict=True)
        }

    def calibrate(self, searched: Tally, confirmed: Tally) -> None:
        """Scales every prediction so that what would be `searched` becomes what the campaign has `confirmed`."""
        for key in self._shapes.keys() & confirmed.keys():
            is_known = np.asarray(searched[key]) > 0
            factor = np.where(is_known, confirmed[key] / np.where(is_known, searched[key], 1.0), 1.0)
            self._scales[key] = self._scales.get(key, 1.0) * factor
