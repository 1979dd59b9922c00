"""The wake's lag. The tables hold a settled wake, but the induced wind takes seconds to follow a change of thrust.

Until it has, the blades feel the difference as more wind, so a quick pitch move does more than the tables say:

    e = (I - W) / (1 - dI/dv),   T W' = e,   I = v a(Ct)

I is the induced wind at which the wake would settle, W is the present one, and e is the extra wind.
"""

from typing import NamedTuple

_INDUCTION = (0.246, 0.0586, 0.0883)
"""The induction factor a as a cubic in Ct, from Madsen et al., Wind Energy Science 5, 1 (2020)."""
_MOST_THRUST = 1.1
"""The Ct at which a nears 1/2, where momentum theory ends."""
_MOST_FEEDBACK = 0.5
"""The most that dI/dv is taken to be. Only a rotor far above its best tip-speed ratio reaches it."""
_LENGTH, _SLOWING = 0.55, 1.3
"""T = 0.55 R / (v - 1.3 I) is half of the longer time of Oye's model, whose two lags it stands for."""


class Wake(NamedTuple):
    """At an operating point, in SI units."""

    induced: float
    per_thrust: float
    """dI/dF_T, at a fixed wind."""
    per_wind: float
    """dI/dv, at a fixed thrust."""
    gain: float
    """e per I - W."""
    rate: float
    """1 / T."""


def induction(ct: float) -> float:
    return ct * (_INDUCTION[0] + ct * (_INDUCTION[1] + ct * _INDUCTION[2]))


def wake_at(wind: float, thrust: float, thrust_wind: float, half_density_area: float, radius: float) -> Wake:
    """From the tables' thrust and its slope in the wind."""
    force = half_density_area * wind * wind
    ct = min(max(thrust / force, 0.0), _MOST_THRUST)
    factor = induction(ct)
    slope = _INDUCTION[0] + ct * (2 * _INDUCTION[1] + 3 * ct * _INDUCTION[2])
    per_thrust = slope * wind / force
    per_wind = factor - 2 * ct * slope
    feedback = min(max(per_wind + per_thrust * thrust_wind, 0.0), _MOST_FEEDBACK)
    rate = wind * (1 - _SLOWING * factor) / (_LENGTH * radius)
    return Wake(factor * wind, per_thrust, per_wind, 1 / (1 - feedback), rate)
