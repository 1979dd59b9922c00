"""A pure delay."""

from collections import deque
from collections.abc import Sequence


class DelayLine:
    """Values as they were `delay` ago, linear between samples that are `period` apart. Until then the first hold."""

    def __init__(self, delay: float, period: float) -> None:
        whole, self._share = divmod(round(delay / period, 4), 1)
        self._past = deque[Sequence[float]](maxlen=int(whole) + 2)

    def add(self, values: Sequence[float]) -> tuple[float, ...]:
        """Takes the newest values, and returns the delayed ones."""
        past, share = self._past, self._share
        past.extend([values] * (1 if past else past.maxlen or 1))
        if not share:
            return tuple(past[1])
        return tuple([new + share * (old - new) for old, new in zip(past[0], past[1], strict=True)])
