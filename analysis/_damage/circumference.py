"""The damage around a tube, from both of its bending moments and the directions of the wind.

Opposite points see the same ranges of stress, so half a turn has them all. Angles are clockwise from above.
"""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

import numpy as np

from .._loads.fatigue import count_cycles
from .._loads.signals import channel
from .._results.results import Array, Result
from .._results.units import conversion

ANGLES = np.arange(0.0, 180.0, 15.0)
"""Of the points that are checked, in degrees."""
_ROSE_STEP = 0.25
"""In degrees. It divides the edges of the usual sectors."""
_SAME_HEIGHT = 0.05
"""A gauge this near stands for the height itself, m."""


class Counting(Protocol):
    def damages(self, ranges: Array, counts: Array) -> Array:
        """What cycles of the bending moment (N m) add to each stage."""
        ...


class SectionMoments(NamedTuple):
    """The bending moments at one height, against time."""

    metres: float
    fore_aft: Array
    side: Array
    """Both are in N m, in the nacelle's axes."""


def read_gauges(result: Result) -> list[SectionMoments]:
    """Those of a run's summary, from the lowest up. A side-side moment that the plant lacks is 0."""
    assert result.summary
    yaw = channel(result, "NacYaw")
    turn = np.exp(-1j * np.radians(0.0 if yaw is None else yaw))
    base, gauges = _moments(result, "TwrBsMyt"), []
    for entry in result.summary["figures"]["tower"]:
        moments = _moments(result, entry["channel"])
        if entry["channel"].endswith("MKye"):  # SubDyn's axes, and so its signs, follow each member's direction
            moments = _along(np.real(moments), np.real(base)) + 1j * _along(np.imag(moments), np.imag(base))
        turned = moments * turn
        gauges.append(SectionMoments(entry["metres"], np.imag(turned), np.real(turned)))
    return sorted(gauges, key=lambda gauge: gauge.metres)


def has_side_moments(result: Result) -> bool:
    assert result.summary
    return all(result.has(_about_x(entry["channel"])) for entry in result.summary["figures"]["tower"])


def _about_x(about_y: str) -> str:
    return about_y[:-2] + "x" + about_y[-1]


def _moments(result: Result, about_y: str) -> np.ndarray:
    """M_x + j M_y."""
    x, y = (
        result[name] * (conversion(result.unit(name), "N m") or 1.0) if result.has(name) else np.zeros(len(result.time))
        for name in (_about_x(about_y), about_y)
    )
    return x + 1j * y


def _along(moment: Array, reference: Array) -> Array:
    return -moment if (moment - moment.mean()) @ reference < 0 else moment


def moments_at(gauges: list[SectionMoments], metres: float) -> SectionMoments:
    """On the straight line through the two gauges around a height, or else through the nearest two."""
    nearest = min(gauges, key=lambda gauge: abs(gauge.metres - metres))
    if abs(nearest.metres - metres) <= _SAME_HEIGHT:
        return nearest
    others = [gauge for gauge in gauges if abs(gauge.metres - nearest.metres) > _SAME_HEIGHT]
    beyond = [gauge for gauge in others if (gauge.metres > metres) != (nearest.metres > metres)]
    other = min(beyond or others, key=lambda gauge: abs(gauge.metres - metres))
    share = (metres - nearest.metres) / (other.metres - nearest.metres)
    return SectionMoments(
        metres, *(near + share * (far - near) for near, far in zip(nearest[1:], other[1:], strict=True))
    )


def damage_around(tube: Counting, gauge: SectionMoments) -> Array:
    """(angles from the wind, stages)."""
    moments = (gauge.fore_aft * np.cos(angle) + gauge.side * np.sin(angle) for angle in np.radians(ANGLES))
    return np.array([tube.damages(*count_cycles(moment)) for moment in moments])


def between_angles(angles: Array) -> Array:
    """(angles, ANGLES): the weights that interpolate what is known at ANGLES."""
    return np.array([np.interp(angles, ANGLES, row, period=180) for row in np.eye(len(ANGLES))]).T


def evenly(rose: Mapping[float, float]) -> tuple[Array, Array]:
    """Fine directions, and their shares, which add up to 1.

    A direction stands for the sector that reaches halfway to its neighbours, and the wind is spread evenly over that.
    A rose of one direction has no sectors, and without a rose the wind is always from the north.
    """
    directions, shares = np.array(sorted(rose.items()) or [(0.0, 1.0)]).T
    if len(directions) > 1:
        degrees = np.arange(_ROSE_STEP / 2, 360, _ROSE_STEP)
        around = np.r_[directions[-1] - 360, directions, directions[0] + 360]
        sector = (np.searchsorted((around[1:] + around[:-1]) / 2, degrees) - 1) % len(directions)
        directions, shares = degrees, shares[sector] / np.bincount(sector)[sector]
    return directions, shares / shares.sum()


def over_the_rose(rose: Mapping[float, float], bearings: Array) -> Array:
    """(bearings, ANGLES): the share of the time for which a point at each bearing is at each angle to the wind."""
    directions, shares = evenly(rose)
    return np.array([shares @ between_angles(bearing - directions) for bearing in bearings])
