"""How a year's tally responds to the dials, from the search's runs at constant settings.

A *blend* says which sections a run's dial protects: all that need it, or one alone. A schedule has a *level* at each
wind, and one *mix* of the blends for all winds. The response is smooth in the level, and linear in the mix.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicHermiteSpline, PchipInterpolator

from ...analysis._results.results import Array
from .tally import Tally

_WANDER = 0.08
"""The standard deviation of the controller's estimate of the mean wind, over that mean, in normal turbulence."""
_WANDER_POINTS = 5
_PRIOR = 0.01
"""A wind with less than this share of a figure says little of its own factor, and takes that of all winds."""
DIGITS = 3
"""Of a dial in a settings file."""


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
        places, weights = np.polynomial.hermite_e.hermegauss(_WANDER_POINTS)
        self._estimates, self._weights = np.outer(winds, 1 + _WANDER * places), weights / weights.sum()
        self._shapes = {key: np.shape(value) for key, value in tallies[0][0][0].items()}
        self._ends = np.cumsum([np.prod(shape, dtype=int) for shape in self._shapes.values()])
        values = np.array([[[self._flat(run) for run in wind] for wind in blend] for blend in tallies])
        # The first level changes the most, and a plain spline would overshoot after it. These slopes never do.
        knots = self.position(np.array(levels))
        self._table = np.concatenate([values, PchipInterpolator(knots, values, axis=2)(knots, 1)], axis=2)
        """By blend and wind: the tally at each level, and then its slope there."""
        self._spline = CubicHermiteSpline(knots, *np.split(np.eye(2 * len(levels)), 2))

    def position(self, levels: Array) -> Array:
        """A dial's effect is about linear in this: it grows with the level at first, and then with its logarithm."""
        return np.log1p(levels / self._knee)

    def level(self, positions: Array) -> Array:
        return self._knee * np.expm1(positions)

    def dials(self, schedule: Schedule) -> list[list[float]]:
        """Each section's at each wind, rounded as a settings file has them."""
        return np.outer(schedule.mix @ self.blends, schedule.levels).round(DIGITS).tolist()

    def predict(self, schedule: Schedule) -> Tally:
        return self._tally(self._by_wind(schedule).sum(axis=0))

    def predict_by_wind(self, schedule: Schedule) -> list[Tally]:
        return [self._tally(row) for row in self._by_wind(schedule)]

    def calibrate(self, searched: Sequence[Tally], confirmed: Sequence[Tally], total: Tally) -> None:
        """Scales the response at each wind so that what would be `searched` becomes what a campaign has `confirmed`.

        The `total` also has the damage of any starts, stops and hours parked.
        """
        ours = np.array([self._flat(tally) for tally in searched])
        theirs = np.array([self._flat(own | tally) for own, tally in zip(searched, confirmed, strict=True)])
        factors = _ratio(*(side + _PRIOR * side.sum(axis=0) for side in (theirs, ours)))
        whole = self._flat(self._tally(ours.sum(axis=0)) | total)
        self._table *= (factors * _ratio(whole, (factors * ours).sum(axis=0)))[:, None]

    def _by_wind(self, schedule: Schedule) -> Array:
        """The controller's estimate wanders, so a run at one wind also meets the levels of its neighbours."""
        met = self.position(np.interp(self._estimates, self.winds, schedule.levels))
        shares = (self._weights @ self._spline(met))[:, None]
        return np.maximum(np.tensordot(schedule.mix, shares @ self._table, 1)[:, 0], 0.0)

    def _flat(self, tally: Tally) -> Array:
        return np.concatenate([np.ravel(tally[key]) for key in self._shapes])

    def _tally(self, flat: Array) -> Tally:
        parts = zip(self._shapes.items(), np.split(flat, self._ends[:-1]), strict=True)
        return {key: part.reshape(shape) for (key, shape), part in parts}


def _ratio(above: Array, below: Array) -> Array:
    return np.divide(above, below, out=np.ones_like(above), where=below > 0)
