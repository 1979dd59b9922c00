"""How far the power may pass rated for now, so that its mean over any ten minutes stays at or below rated."""

import numpy as np

from .._numerics import RunningMean

WINDOW = 600.0
"""Of that mean, s."""
_STEP = 2.0
"""The power is summed over steps this long, and the budget is renewed after each, s."""
_MEMORY = 100.0
"""Of the shortfall that the budget makes up for, s. So an excess is short, and follows a lull."""
_EAGERNESS = 6.0
"""The budget per mean shortfall."""
_PAYBACK = 0.02
"""The most that the limit may fall below rated, when a lull leaves the window before the excess that it earned."""
_NOTICE = 20.0
"""The time constant with which the limit falls as a window fills, s."""


class OverpowerBudget:
    """Powers are fractions of rated. Before the run the power is taken to have been rated.

    The window that began a ago has the surplus S(a), the integral of P - 1. It can still end without one while

        S(a) <= payback (WINDOW - a)

    and the limit approaches that bound no faster than exponentially, for every a.
    """

    def __init__(self, most: float, period: float) -> None:
        self._most = most
        self._period = period
        self._periods = max(round(_STEP / period), 1)
        step = self._periods * period
        steps = np.arange(np.ceil(WINDOW / step) + 1)
        self._left = np.maximum(WINDOW - step * steps, step)
        """Of the windows that began in each step, the newest first."""
        self._surpluses, self._excesses = np.zeros((2, len(steps)))
        """Each step's integral of P - 1, and of its positive part."""
        self._shortfall = RunningMean(_MEMORY, step)
        self._count = 0
        self._limit = 1.0

    def limit(self, power: float) -> float:
        """Called once a period with the present power."""
        if self._most > 1:
            self._surpluses[0] += (power - 1) * self._period
            self._excesses[0] += max(power - 1, 0.0) * self._period
            self._count += 1
            if self._count % self._periods == 0:
                self._renew()
        return self._limit

    def _renew(self) -> None:
        shortfall = self._shortfall.add(-self._surpluses.item(0) / (self._periods * self._period))
        self._surpluses, self._excesses = (np.r_[0, steps[:-1]] for steps in (self._surpluses, self._excesses))
        # A window may begin anywhere in its first step, so only that step's excess counts.
        room = _PAYBACK * self._left - (np.cumsum(self._surpluses) - self._surpluses + self._excesses)
        ceiling = 1 - _PAYBACK + max(float((room / np.minimum(self._left, _NOTICE)).min()), 0.0)
        self._limit = min(1 + _EAGERNESS * max(shortfall, 0.0), self._most, ceiling)
