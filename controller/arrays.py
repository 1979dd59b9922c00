"""Array helpers that the models share."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def exponential(matrices: Array) -> Array:
    """exp of a stack of small matrices, by scaling and squaring a sixth-order series.

    scipy's expm takes a stack one matrix at a time, which would cost more than the whole solve.
    """
    # The powers' norms bound the series' error far more tightly than the norm of a badly scaled matrix.
    square = matrices @ matrices
    fourth = square @ square
    size = float(np.abs(fourth).max() * matrices.shape[-1]) ** 0.25
    halvings = max(0, int(np.ceil(np.log2(max(size, 1e-9) / 0.25))))
    scale = 0.5**halvings
    identity = np.eye(matrices.shape[-1])
    first, square = matrices * scale, square * scale**2
    high = identity / 24 + first / 120 + square / 720
    result = identity + first + square @ (identity / 2 + first / 6 + square @ high)
    for _ in range(halvings):
        result = result @ result
    return result
