"""How far other seeds could move a ratio of two controllers' lifetime metrics."""

import numpy as np
from numpy.typing import ArrayLike

CONFIDENCE = 0.95
Interval = tuple[float, float]


def ratio_interval(ratio: float, samples: ArrayLike) -> Interval | None:
    """Student's interval about `ratio`, with Welch and Satterthwaite's degrees of freedom. One seed gives none.

    `samples` are each seed's own ratio. Or they have a row for each independent wind, with what the ratio would be if
    one seed alone stood for that wind.
    """
    from scipy.special import stdtrit  # slow to import

    samples = np.atleast_2d(np.asarray(samples, dtype=float))
    seeds = samples.shape[1]
    if seeds < 2:
        return None
    variances = samples.var(axis=1, ddof=1) / seeds
    if not variances.any():
        return ratio, ratio
    freedom = (seeds - 1) / np.sum((variances / variances.sum()) ** 2)
    half_width = float(stdtrit(freedom, (1 + CONFIDENCE) / 2) * np.sqrt(variances.sum()))
    return max(ratio - half_width, 0.0), ratio + half_width
