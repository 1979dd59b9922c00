"""The exact discretisation of each stage's linear model, from paper (19) to paper (28b)."""

import math

import numpy as np

from .._numerics import Array, Matrix, Stack, kernel

_SERIES = np.array([1 / math.factorial(power) for power in range(9)])
_SERIES_RADIUS = 0.75
"""Within this norm that series gives exp to 2e-7."""
_MAX_HALVINGS = 64
"""Only a matrix that is not finite needs more."""


@kernel
def discretise(rates: Stack, per_load: Matrix, loads: Stack, steps: Array) -> Stack:
    """The top rows of exp(M dt) for each stage, where M is rates + per_load loads with zero rows below it.

    rates is (N, states, width), per_load (states, loads), loads (loads, N, width) and steps (N,). The result is as
    rates is. scipy's expm takes one matrix at a time, which would cost more than the whole solve.
    """
    count, states, width = rates.shape
    transition = np.empty((count, states, width))
    work = np.empty((5, states, width))
    matrix, second, third, fourth, spare = work[0], work[1], work[2], work[3], work[4]
    for stage in range(count):
        for row in range(states):
            for column in range(width):
                matrix[row, column] = rates[stage, row, column] * steps[stage]
            for load in range(len(loads)):
                factor = per_load[row, load] * steps[stage]
                if factor != 0:
                    for column in range(width):
                        matrix[row, column] += factor * loads[load, stage, column]
        _exponential(matrix, second, third, fourth, spare, transition[stage])
    return transition


def _exponential(first: Matrix, second: Matrix, third: Matrix, fourth: Matrix, spare: Matrix, out: Matrix) -> None:
    """By scaling and squaring E = exp(M) - I, which has the same zero rows as M. `first` is M; the rest is room."""
    states, width = first.shape
    _multiply(first, first, second)
    _multiply(first, second, third)
    _multiply(second, second, fourth)
    # The fourth power's norm bounds the series' error far more tightly than the norm of a badly scaled matrix.
    norm = 0.0
    for row in range(states):
        total = 0.0
        for column in range(width):
            total += abs(fourth[row, column])
        norm = max(norm, total)
    scale = 1.0
    halvings = 0
    while norm * scale**4 > _SERIES_RADIUS**4 and halvings < _MAX_HALVINGS:
        scale /= 2
        halvings += 1

    # The series is (terms 1 to 4) + M^4 (terms 5 to 8, each over M^4).
    low = _SERIES[1] * scale, _SERIES[2] * scale**2, _SERIES[3] * scale**3, _SERIES[4] * scale**4
    high = _SERIES[5] * scale**5, _SERIES[6] * scale**6, _SERIES[7] * scale**7, _SERIES[8] * scale**8
    for row in range(states):
        for column in range(width):
            powers = first[row, column], second[row, column], third[row, column], fourth[row, column]
            out[row, column] = _dot(low, powers)
            spare[row, column] = _dot(high, powers)
    _multiply(fourth, spare, first)
    for row in range(states):
        for column in range(width):
            out[row, column] += first[row, column]

    for _ in range(halvings):  # (I + E)^2 = I + 2 E + E^2
        _multiply(out, out, spare)
        for row in range(states):
            for column in range(width):
                out[row, column] = 2 * out[row, column] + spare[row, column]
    for row in range(states):
        out[row, row] += 1


def _dot(left: tuple[float, ...], right: tuple[float, ...]) -> float:
    return left[0] * right[0] + left[1] * right[1] + left[2] * right[2] + left[3] * right[3]


def _multiply(left: Matrix, right: Matrix, out: Matrix) -> None:
    """The top rows of the product of two square matrices whose other rows are zero."""
    states, width = left.shape
    for row in range(0, states, 2):  # two rows and two columns at a time, which is twice as fast
        below = min(row + 1, states - 1)
        for column in range(0, width, 2):
            beside = min(column + 1, width - 1)
            a = b = c = d = 0.0
            for inner in range(states):
                a += left[row, inner] * right[inner, column]
                b += left[row, inner] * right[inner, beside]
                c += left[below, inner] * right[inner, column]
                d += left[below, inner] * right[inner, beside]
            out[row, column], out[row, beside], out[below, column], out[below, beside] = a, b, c, d
