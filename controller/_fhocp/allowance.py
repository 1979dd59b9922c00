"""How far the power may pass rated for now, so that its mean over any ten minutes stays at or below rated."""

from collections import deque

import numpy as np

from .._numerics.running_mean import RunningMean

WINDOW = 600.0
"""Of that mean, s."""
_STEP = 2.0
"""The power is summed over steps this long, and the allowance is renewed after each, s."""
_MEMORY = 100.0
"""Of the shortfall that the allowance makes up for, s. So an excess is short, and follows a lull."""
_EAGERNESS = 6.0
"""The allowance per mean shortfall."""
_PAYBACK = 0.02
"""The most that the limit may fall below rated, when a lull leaves the window before the excess that it earned."""
_NOTICE = 20.0
"""The time constant with which the limit falls as a window fills, s."""


class Allowance:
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
        count = int(np.ceil(WINDOW / step))
        self._left = WINDOW - step * np.arange(count)
        self._surpluses = deque([0.0] * count, count)
        """Of each step, the newest first. The present one counts as empty."""
        self._shortfall = RunningMean(_MEMORY, step)
        self._sum = 0.0
        self._count = 0
        self._wanted = self._ceiling = 1.0

    def limit(self, power: float) -> float:
        """Called once a period with the present power."""
        if self._most == 1:
            return 1.0
        self._sum += power - 1
        self._count += 1
        if self._count == self._periods:
            self._renew()
        return min(self._wanted, self._ceiling)

    def _renew(self) -> None:
        self._surpluses[0] = self._sum * self._period
        self._surpluses.appendleft(0.0)
        self._wanted = min(1 + _EAGERNESS * max(self._shortfall.add(-self._sum / self._count), 0.0), self._most)
        room = _PAYBACK * self._left - np.cumsum(self._surpluses)
        self._ceiling = 1 - _PAYBACK + max(float((room / np.minimum(self._left, _NOTICE)).min()), 0.0)
        self._sum, self._count = 0.0, 0
