"""How a year's totals respond to the gains, from the search's runs at constant settings.

A *blend* says which of the protected sections have a gain in a run: all, or one alone. A schedule has a *level* at each
wind, the *base*'s gain at each wind, and one *mix* of the blends for all winds. The response is smooth in the level,
and linear in the mix and between the base's gains that were run.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicHermiteSpline, PchipInterpolator

from ...analysis._loads.lifetime import Totals
from ...analysis._results.results import Array

_WANDER = 0.08
"""The standard deviation of the controller's estimate of the mean wind, over that mean, in normal turbulence."""
_WANDER_POINTS = 5
_PRIOR = 0.01
"""A wind with less than this share of a metric says little of its own factor, and takes that of all winds."""
_SAME = 1e-12
"""Keeps a confirmed plan's weight finite at its own gains."""
DIGITS = 3
"""Of a gain in a settings file."""


class PlanGains(NamedTuple):
    levels: Array
    bases: Array
    mix: Array
    """It adds up to 1."""


def blends_of(count: int) -> Array:
    """(blends, protected sections), with a 1 for each section that has a gain."""
    return np.vstack([np.ones(count), np.eye(count)]) if count > 1 else np.ones((1, 1))


class Response:
    def __init__(
        self,
        winds: Sequence[float],
        levels: Sequence[float],
        bases: Sequence[float],
        blends: Array,
        runs: Sequence[Sequence[Sequence[Sequence[Totals]]]],
        ceilings: Sequence[float],
    ) -> None:
        """`runs` are by wind, blend, base and level. The levels rise from 0. No plan exceeds a wind's ceiling."""
        self.winds, self.blends, self._knee = np.array(winds), blends, levels[1]
        self.ceilings, self.bases = self.position(np.array(ceilings)), self.position(np.array(bases))
        places, weights = np.polynomial.hermite_e.hermegauss(_WANDER_POINTS)
        self._estimates, self._weights = np.outer(winds, 1 + _WANDER * places), weights / weights.sum()
        self._shapes = {key: np.shape(value) for key, value in runs[0][0][0][0].items()}
        self._ends = np.cumsum([np.prod(shape, dtype=int) for shape in self._shapes.values()])
        values = np.array([[[list(map(self._flat, own)) for own in blend] for blend in wind] for wind in runs])
        # The first level changes the most, and a plain spline would overshoot after it. These slopes never do.
        knots = self.position(np.array(levels))
        self._table = np.concatenate([values, PchipInterpolator(knots, values, axis=3)(knots, 1)], axis=3)
        """By wind, blend and base: the totals at each level, and then its slope there."""
        of_values, of_slopes = np.split(np.eye(2 * len(levels)), 2)
        self._spline = CubicHermiteSpline(knots, of_values, of_slopes)
        self._lessons: list[tuple[Array, Array]] = []
        """Of each confirmed plan, by wind: where its gains stood, and the factors by which it left the table."""

    def position(self, levels: Array) -> Array:
        """A gain's effect is about linear in this: it grows with the level at first, and then with its logarithm."""
        return np.log1p(levels / self._knee)

    def level(self, positions: Array) -> Array:
        return self._knee * np.expm1(positions)

    def limit(self, index: int, level: float) -> None:
        """No plan exceeds this level at the wind of that index."""
        self.ceilings[index] = min(self.ceilings[index], self.position(np.array(level)))

    def gains(self, schedule: PlanGains) -> list[list[float]]:
        """Each section's at each wind, and last the base's, rounded as a settings file has them."""
        return np.vstack([np.outer(schedule.mix @ self.blends, schedule.levels), schedule.bases]).round(DIGITS).tolist()

    def predict(self, schedule: PlanGains) -> Totals:
        """The nearer a confirmed plan's gains are at a wind, the more its lesson counts there."""
        place, by_wind = self._searched(schedule)
        if self._lessons:
            places, factors = map(np.array, zip(*self._lessons, strict=True))
            nearness = 1 / (np.sum((places - place) ** 2, axis=2, keepdims=True) + _SAME)
            by_wind *= (nearness * factors).sum(axis=0) / nearness.sum(axis=0)
        return self._totals(by_wind.sum(axis=0))

    def calibrate(self, searched: Sequence[Totals], confirmed: Sequence[Totals], total: Totals) -> None:
        """Scales all of the response at each wind, so that what was `searched` becomes what was `confirmed`."""
        factors = self._factors(np.array([self._flat(totals) for totals in searched]), confirmed, total)
        self._table *= factors[:, None, None, None]

    def learn(self, schedule: PlanGains, confirmed: Sequence[Totals], total: Totals) -> None:
        """From now on this schedule is predicted as its campaign showed it."""
        place, by_wind = self._searched(schedule)
        self._lessons.append((place, self._factors(by_wind, confirmed, total)))

    def _factors(self, ours: Array, confirmed: Sequence[Totals], total: Totals) -> Array:
        """By wind. The `total` also has the damage of any starts, stops and hours parked."""
        theirs = np.array([self._flat(self._totals(own) | totals) for own, totals in zip(ours, confirmed, strict=True)])
        factors = _ratio(*(side + _PRIOR * side.sum(axis=0) for side in (theirs, ours)))
        whole = self._flat(self._totals(ours.sum(axis=0)) | total)
        return factors * _ratio(whole, (factors * ours).sum(axis=0))

    def _searched(self, schedule: PlanGains) -> tuple[Array, Array]:
        """By wind: where the gains stand, and the table's totals there.

        The controller's estimate wanders, so a run at one wind also meets the gains of its neighbours.
        """
        levels, bases = (self.position(np.interp(self._estimates, self.winds, own)) for own in schedule[:2])
        of_bases = np.array([np.interp(bases, self.bases, one) for one in np.eye(len(self.bases))])
        shares = np.einsum("e,m,bwe,wel->wmbl", self._weights, schedule.mix, of_bases, self._spline(levels))
        by_wind = shares.reshape(len(shares), 1, -1) @ self._table.reshape(len(shares), -1, self._ends[-1])
        place = np.c_[np.outer(levels @ self._weights, schedule.mix), bases @ self._weights]
        return place, np.maximum(by_wind[:, 0], 0.0)

    def _flat(self, totals: Totals) -> Array:
        return np.concatenate([np.ravel(totals[key]) for key in self._shapes])

    def _totals(self, flat: Array) -> Totals:
        parts = zip(self._shapes.items(), np.split(flat, self._ends[:-1]), strict=True)
        return {key: part.reshape(shape) for (key, shape), part in parts}


def _ratio(above: Array, below: Array) -> Array:
    return np.divide(above, below, out=np.ones_like(above), where=below > 0)
