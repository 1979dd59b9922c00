"""The waves' loads ahead, from their own past."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._numerics import Array

_SLOW_TIME = 20.0
"""The memory of a load's slow part, which is drift and the model's error, and is held over the horizon, s."""
_PAST, _SPACING = 12.0, 0.4
"""A forecast is a weighted sum of the load's means over steps of this spacing, reaching this far back, s."""
_REACH = 12.0
"""Beyond it the waves are not foreseen, s."""
_MEMORY = 300.0
"""The weights are fitted to this much of the past, s."""
_LEAST_MEMORY = 15.0
"""Of examples, before which there is no forecast, s."""
_REFIT = 4.0
"""The time between fits, s."""
_RIDGE = 1e-3
"""The noise that the fit allows for, as a share of the load's variance."""


class WaveForecast:
    """A sea has a narrow spectrum, so each stage's mean load is nearly a linear function of the last few waves.

    That function is fitted by least squares as the run goes, so nothing need be told of the sea.
    """

    def __init__(self, channels: int, steps: Array, period: float) -> None:
        """`steps` are the stages' lengths, and `period` is the time between updates, s."""
        self._stride = max(round(_SPACING / period), 1)
        self._past = self._stride * max(round(_PAST / period / self._stride), 1)
        edges = np.rint(np.r_[0, np.cumsum(steps)] / period).astype(int)
        self._edges = edges[: max(int((edges * period <= _REACH).sum()), 2)]
        self._history = np.zeros((channels, round(_MEMORY / period) + self._past + self._edges[-1]))
        self._first_fit = round(_LEAST_MEMORY / period) + self._past + self._edges[-1]
        self._refit = max(round(_REFIT / period), 1)
        self._weights = np.zeros((channels, self._past // self._stride, len(steps)))
        self._slow = np.zeros(channels)  # not the first sample, which is a wave or a simulation's rough start
        self._slow_share = period / _SLOW_TIME
        self._count = 0

    def update(self, loads: Array) -> tuple[Array, Array]:
        """Takes the last period's mean loads. Returns their slow parts (channels, 1) and waves (channels, stages)."""
        self._slow = slow = self._slow + self._slow_share * (loads - self._slow)
        self._history[:, :-1] = self._history[:, 1:]
        self._history[:, -1] = loads - slow
        self._count += 1
        if self._count >= self._first_fit and self._count % self._refit == 0:
            for weights, history in zip(self._weights, self._history[:, -self._count :], strict=True):
                weights[:, : len(self._edges) - 1] = self._fit(history)
        recent = self._history[:, -self._past :].reshape(len(loads), 1, -1, self._stride).sum(axis=-1)
        return slow[:, None], (recent @ self._weights)[:, 0]

    def _fit(self, history: Array) -> Array:
        sums = sliding_window_view(np.r_[0, np.cumsum(history)], self._past + self._edges[-1] + 1)
        before = np.diff(sums[:, : self._past + 1 : self._stride])
        after = np.diff(sums[:, self._past + self._edges]) / np.diff(self._edges)
        covariance = before.T @ before
        noise = _RIDGE * covariance.diagonal().mean() + np.finfo(float).tiny
        return np.linalg.solve(covariance + noise * np.eye(len(covariance)), before.T @ after)
