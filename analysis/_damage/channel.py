"""Miner's sum of one channel of a result."""

from dataclasses import dataclass

from ...common._errors import InputError, ResultError
from .._loads.fatigue import count_cycles
from .._results.results import Result
from .._results.units import conversion
from .curves import REFERENCE_WALL, Curve, bending_stress, check_tube

_GREATEST_CONCENTRATION = 100
_THICKEST_WALL = 0.5


@dataclass(frozen=True)
class Detail:
    """A weld. A bending moment needs its tube's diameter and wall, in m, and a stress needs neither."""

    curve: Curve
    diameter: float | None = None
    wall: float | None = None
    stress_concentration: float = 1.0

    def __post_init__(self) -> None:
        if not 0 < self.stress_concentration <= _GREATEST_CONCENTRATION:
            raise InputError(
                f"--scf is {self.stress_concentration:g}: expected more than 0, and up to {_GREATEST_CONCENTRATION}"
            )
        if self.wall is not None:
            check_tube(2 * _THICKEST_WALL if self.diameter is None else self.diameter, self.wall)

    def damage_of(self, result: Result, channel: str) -> float:
        factor = self.stress_concentration * self.curve.thickness_factor(self.wall or REFERENCE_WALL)
        ranges, counts = count_cycles(result[channel])
        return self.curve.damage(factor * self._stress_of_one(result, channel) * ranges, counts)

    def _stress_of_one(self, result: Result, channel: str) -> float:
        """MPa for each of the channel's units."""
        unit = result.unit(channel)
        if to_stress := conversion(unit, "MPa"):
            return to_stress
        if not (to_moment := conversion(unit, "N m")):
            raise ResultError(
                f"{result.path}: {channel} is in {unit or 'no unit'}, and the damage needs a stress in MPa, or a "
                "bending moment in N m, kN m or MN m. In a CSV file, put the unit in the heading, as in `Stress (MPa)`"
            )
        if self.diameter is None or self.wall is None:
            raise InputError(f"{channel} is a bending moment, so give its tube's --diameter and --thickness too")
        return to_moment * bending_stress(self.diameter, self.wall)
