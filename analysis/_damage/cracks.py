"""A surface crack at a weld's toe, which grows by Paris's law: da/dN = A dK^3, above a threshold of dK.

Here a *stage* is one depth, and a *rate* is the share of the depth that is left by which it grows in a year.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from pydantic import Field, field_validator, model_validator
from scipy.integrate import cumulative_trapezoid, solve_ivp
from scipy.special import exprel

from ...common._documents import Section
from .._results.results import Array
from .ageing import LONGEST_LIFE, STAGES, Tube
from .curves import Environment, bending_stress

PARIS_EXPONENT = 3
_IN_METRES = 1e-3 * 1e3 ** (PARIS_EXPONENT / 2)
"""From N and mm to MPa and m."""
_GROWTH = {"air": 5.21e-13 * _IN_METRES, "protected": 2.3e-12 * _IN_METRES, "corroding": 2.3e-12 * _IN_METRES}
"""A, of BS 7910's simplified laws for steel, in air and in seawater."""
_THRESHOLDS = {"air": 63 / 1e3**0.5, "protected": 63 / 1e3**0.5, "corroding": 0.0}
"""Of welds, in MPa m^0.5."""
_GREATEST_THRESHOLD = 15.0
_USUAL_LENGTH = 10.0
"""In depths."""
_SURFACE = 0.15e-3
"""The depth at which BS 7910 takes the weld's factor for the crack's ends, m."""
_LEAST_RATE = 1e-30
_THINNING_STEPS = 400


class Crack(Section):
    depth: float = Field(ge=1e-5)
    """As it was found, in m."""
    length: float | None = Field(default=None, gt=0)
    """Along the surface, in m. Without it, ten depths."""
    weld_width: float | None = Field(default=None, gt=0, le=1)
    """From toe to toe, in m. Without it, the wall's thickness."""
    geometry_factor: float | None = Field(default=None, ge=0.1, le=10)
    """A constant Y, in place of the surface crack's factor and the weld's."""
    threshold: float | None = Field(default=None, ge=0)
    """A smaller range of the stress intensity does nothing, in MPa √m. Without it 1.99, or 0 in free corrosion."""
    final_depth: float | None = Field(default=None, gt=0)
    """The depth at which its life ends, in m. Without it, the wall that is left."""

    @field_validator("threshold")
    @classmethod
    def _is_in_metres(cls, threshold: float | None) -> float | None:
        if threshold and threshold > _GREATEST_THRESHOLD:
            raise ValueError(f"it is in MPa m^0.5: for {threshold:g} N/mm^1.5, write {threshold / 1e3**0.5:.3g}")
        return threshold

    @model_validator(mode="after")
    def _has_room_to_grow(self) -> Self:
        if self.final_depth and self.final_depth <= self.depth:
            raise ValueError(f"a depth of {self.depth:g} m has reached the final_depth of {self.final_depth:g} m")
        return self


def surface_factors(depth: Array, half_length: Array, wall: float) -> tuple[Array, Array]:
    """Y of a half ellipse in a wide plate under tension, at its deepest point and at its ends (Newman and Raju)."""
    aspect, share = np.minimum(depth / half_length, 1.0), depth / wall
    second = 0.89 / (0.2 + aspect) - 0.54
    fourth = 0.5 - 1 / (0.65 + aspect) + 14 * (1 - aspect) ** 24
    deepest = (1.13 - 0.09 * aspect + second * share**2 + fourth * share**4) / np.sqrt(1 + 1.464 * aspect**1.65)
    return deepest, deepest * (1.1 + 0.35 * share**2) * np.sqrt(aspect)


def weld_factor(depth: Array | float, width: float, wall: float) -> Array:
    """M_k at a weld's toe under tension, as BS 7910 has it from Maddox."""
    share, span = np.asarray(depth) / wall, min(width / wall, 2.0)
    shallow, deep = 0.51 * span**0.27 * share**-0.31, 0.83 * share ** (-0.15 * span**0.46)
    return np.maximum(np.where(share <= 0.05 * span**0.55, shallow, deep), 1.0)


@dataclass(frozen=True, kw_only=True)
class CrackedTube(Tube):
    """Its past is in the crack's depth, so the years in service do not count."""

    crack: Crack
    environment: Environment = "air"

    @property
    def law(self) -> str:
        return f"Paris's law of BS 7910, in {'air' if self.environment == 'air' else 'seawater'}"

    @property
    def scatter(self) -> float:
        """A's coefficient of variation is 0.3 to 0.4 (JCSS, Probabilistic Model Code)."""
        return math.sqrt(math.log(1 + 0.4**2))

    @property
    def threshold(self) -> float:
        return _THRESHOLDS[self.environment] if self.crack.threshold is None else self.crack.threshold

    @cached_property
    def depths(self) -> Array:
        return np.geomspace(self.crack.depth, self.crack.final_depth or self.wall_after(0), STAGES)

    @cached_property
    def geometry_factors(self) -> Array:
        """At each depth. The ends grow by the same law as the deepest point, and that sets the crack's shape."""
        crack, wall = self.crack, self.wall_after(0)
        if crack.geometry_factor:
            return np.full(STAGES, crack.geometry_factor)
        width = crack.weld_width or self.wall

        def factors(depth: Array, half_length: Array) -> tuple[Array, Array]:
            deepest, ends = surface_factors(depth, half_length, wall)
            return deepest * weld_factor(depth, width, wall), ends * weld_factor(_SURFACE, width, wall)

        def lengthening(depth: Array, half_length: Array) -> Array:
            deepest, ends = factors(depth, half_length)
            return (ends / deepest) ** PARIS_EXPONENT

        first = max(crack.length or _USUAL_LENGTH * crack.depth, 2 * crack.depth) / 2
        shape = solve_ivp(lengthening, self.depths[[0, -1]], [first], t_eval=self.depths, rtol=1e-6, atol=1e-9)
        return factors(self.depths, shape.y[0])[0]

    def damages(self, ranges: Array, counts: Array) -> Array:
        intensities = np.outer(self.geometry_factors * np.sqrt(np.pi * self.depths), self.stress * ranges)
        growth = np.where(intensities > self.threshold, intensities**PARIS_EXPONENT, 0.0) @ counts
        return self.design_factor * _GROWTH[self.environment] * growth / np.ptp(self.depths)

    def used(self, rates: Array) -> Array:
        return np.zeros(rates.shape[:-1])

    def today(self, rates: Array) -> Array:
        return rates[..., 0]

    def shares(self, parts: Array, rates: Array) -> Array:
        """Each depth counts by the time that the crack spends there."""
        rates = np.maximum(rates, _LEAST_RATE)
        return np.average(parts / rates, axis=-1, weights=self.depths / rates)

    def years_to(self, rates: Array) -> Array:
        """Until each depth, for each row of rates. Between two depths the rate follows a power of the depth."""
        slowness = np.log(self.depths / np.ptp(self.depths) / np.maximum(rates, _LEAST_RATE))
        # The logarithmic mean of each pair, which exprel gives without a division by 0.
        spans = np.exp(slowness[:, :-1]) * exprel(np.diff(slowness)) * np.diff(np.log(self.depths))
        years = np.c_[np.zeros(len(rates)), np.cumsum(spans, axis=1)]
        return np.interp(years, *self._thinning)

    def years_left(self, rates: Array, used: Array) -> Array:
        return np.minimum(self.years_to(rates)[:, -1], LONGEST_LIFE)

    @cached_property
    def _thinning(self) -> tuple[Array, Array]:
        """The years with today's wall that do as much as each number of years in which it thins, and those."""
        years = np.linspace(0, self.horizon, _THINNING_STEPS)
        stresses = np.array([bending_stress(self.diameter, self.wall_after(year)) for year in years])
        return cumulative_trapezoid((stresses / stresses[0]) ** PARIS_EXPONENT, years, initial=0), years
