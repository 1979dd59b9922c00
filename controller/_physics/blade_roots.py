"""How the blades' root moments follow from the force that they pass to the hub."""

from typing import Any

from .blade_response import BladeResponse
from .operating import Operation


class RootMoments:
    """The three blades' moments about the shaft's axis add up to r_wind F + (r_pitch - r_wind) F_own.

    F_own is the thrust at the best tip-speed ratio. It comes from the speed and the pitch and not from the wind, and
    it acts further out than a gust's force does. The cone's centrifugal moment is left out: with it, the sum follows
    the speed far more than OpenFAST's does.
    """

    def __init__(self, operation: Operation, blade: BladeResponse) -> None:
        self._blade = blade
        loads, (speed, pitch, *_) = blade.loads, blade.point
        excess_wind = blade.wind - speed * operation.rotor.tip_radius / operation.available.best_ratio
        unpitched = loads.thrust - loads.thrust_wind * excess_wind - loads.thrust_pitch * pitch
        self._unpitched, self._per_pitch = (blade.wake_gain * f / speed**2 for f in (unpitched, loads.thrust_pitch))

    def own_force(self, speed: Any, pitch: Any, one: Any = 1.0) -> Any:
        """F_own, N. `one` is 1 in the form that the pitch has."""
        return (self._unpitched * one + self._per_pitch * pitch) * speed * speed

    def total(self, force: Any, speed: Any, pitch: Any, one: Any = 1.0) -> Any:
        """The sum at the roots, once the blades have settled, N m."""
        blade = self._blade
        own = (blade.pitch_arm - blade.wind_arm) * self.own_force(speed, pitch, one)
        return blade.root_share * (blade.wind_arm * force + own)

    def as_gust(self, total: float) -> float:
        """The force that would give this sum if all of it acted where a gust's does, N."""
        return total / self._blade.root_share / self._blade.wind_arm
