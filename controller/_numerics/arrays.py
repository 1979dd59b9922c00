"""Array helpers that the models share."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm

Array = NDArray[np.float64]


def exponential(matrices: Array) -> Array:
    """exp of a matrix (n, n), or of each in a stack (..., n, n)."""
    return np.asarray(expm(matrices), dtype=float)
