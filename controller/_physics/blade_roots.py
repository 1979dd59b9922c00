"""How the blades' root moments follow from the force that they pass to the hub."""

from typing import Any

from .operating import Operation

WIND_ARM = 0.54
"""From the root to where a gust's force acts, in rotor radii."""
_PITCH_ARM = 0.64
"""Likewise for the force that pitching sheds, which lies further out. Both are fitted to OpenFAST's NREL 5 MW."""


class RootMoments:
    """The sum of the three moments, N m, is r_wind F + (r_pitch - r_wind) (dF_T/dbeta) beta, apart from a slow offset.

    dF_T/dbeta is that at rated wind, and grows with the square of the speed.
    """

    def __init__(self, operation: Operation) -> None:
        turbine = operation.turbine
        per_pitch = operation.rotor.loads(operation.rated_wind, turbine.rated_speed, turbine.min_pitch).thrust_pitch
        self._arm = WIND_ARM * turbine.rotor_radius
        self._per_pitch = (_PITCH_ARM - WIND_ARM) * turbine.rotor_radius * per_pitch / turbine.rated_speed**2

    def total(self, force: Any, speed: Any, pitch: Any) -> Any:
        return self._arm * force + self._per_pitch * speed * speed * pitch

    def force(self, total: float, speed: float, pitch: float) -> float:
        return (total - self._per_pitch * speed * speed * pitch) / self._arm
