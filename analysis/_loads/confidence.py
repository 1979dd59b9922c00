"""How far other seeds could move a ratio of two controllers' lifetime metrics."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

CONFIDENCE = 0.95
Interval = tuple[float, float]


def ratio_interval(ratio: float, samples: ArrayLike) -> Interval | None:
    """Student's interval about `ratio`. One seed gives none.

    `samples` are each seed's own ratio. Or they have a row for each independent wind, with what the ratio would be if
    one seed alone stood for that wind.
    """
    samples = np.atleast_2d(np.asarray(samples, dtype=float))
    if samples.shape[1] < 2:
        return None
    if not (half_width := seeds_error(samples, (1 + CONFIDENCE) / 2)):
        return ratio, ratio
    return max(ratio - half_width, 0.0), ratio + half_width


def seeds_error(samples: NDArray[np.float64], probability: float) -> float:
    """The error of the sum of the rows' means that is not passed with this probability. Each column is a seed.

    It is Student's, with Welch and Satterthwaite's degrees of freedom, and needs two seeds.
    """
    from scipy.special import stdtrit  # slow to import

    seeds = samples.shape[1]
    variances = samples.var(axis=1, ddof=1) / seeds
    if not variances.any():
        return 0.0
    freedom = (seeds - 1) / np.sum((variances / variances.sum()) ** 2)
    return float(stdtrit(freedom, probability) * np.sqrt(variances.sum()))
