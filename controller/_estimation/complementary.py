"""The filter that blends a displacement from a balance of forces with a measured acceleration."""

import numpy as np

from .._numerics import Array, exponential


class ComplementaryFilter:
    """x' = v + 2 w (x_f - x) and v' = a + w^2 (x_f - x), where x_f and a are linear between samples.

    Below the bandwidth w, in rad/s, it trusts the displacement x_f, and above it the acceleration a.
    """

    def __init__(self, bandwidth: float, period: float) -> None:
        gains = np.array([2 * bandwidth, bandwidth**2])
        system = np.zeros((6, 6))
        system[:2, :4] = np.column_stack([-gains, (1, 0), gains, (0, 1)])
        system[2:4, 4:] = np.eye(2) / period
        self._step = exponential(system * period)[:4]
        """From (x, v), the last (x_f, a) and the new ones, to the next (x, v) and those new ones."""
        self._step[:, 2:4] -= self._step[:, 4:]
        self._memory: Array = np.zeros(0)

    def update(self, new: Array, first_velocity: Array | float = 0.0) -> Array:
        """Takes (x_f, a) and returns (x, v), each with a column for each coordinate."""
        if not len(self._memory):
            self._memory = np.vstack([new[0], np.zeros(new.shape[1]) + first_velocity, new])
        else:
            self._memory = self._step.dot(np.concatenate((self._memory, new)))
        return self._memory[:2]
