"""Kinds of value that users type. One that can only have been meant in another unit is refused."""

from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field, ValidationInfo

from ...common._text import resolve
from ...common._units import likely_meaning

_LEAST_TORQUE_RATE = 100.0
"""N m/s. Even a turbine of 100 kW has more."""


def _radians(least: float, greatest: float, unit: str = "rad") -> AfterValidator:
    def check(value: float) -> float:
        if least <= value <= greatest:
            return value
        meaning = likely_meaning(value, unit, least, greatest)
        raise ValueError(f"{value:g} is outside {least:g} to {greatest:g} {unit}{meaning}")

    return AfterValidator(check)


def _not_in_kilo(rate: float) -> float:
    if rate < _LEAST_TORQUE_RATE:
        raise ValueError(f"{rate:g} is too slow for a generator: the unit is N m/s, not kN m/s")
    return rate


def _from_the_file(path: Path, info: ValidationInfo) -> Path:
    return resolve(str(path), (info.context or {}).get("folder", Path())).absolute()


FilePath = Annotated[Path, AfterValidator(_from_the_file)]
Fraction = Annotated[float, Field(ge=0, le=1)]
TorqueRate = Annotated[float, Field(gt=0), AfterValidator(_not_in_kilo)]
MinPitch = Annotated[float, _radians(-0.5, 0.5)]
MaxPitch = Annotated[float, _radians(0.5, 1.6)]
# Large turbines pitch at 2 to 10 deg/s, and small ones at up to 60, so 2 can only mean degrees.
PitchRate = Annotated[float, Field(gt=0), _radians(0, 1.75, "rad/s")]
Angle = Annotated[float, Field(gt=0), _radians(0, 3.15)]
BladePitch = Annotated[float, _radians(-0.5, 1.6)]
BladeRate = Annotated[float, _radians(0, 1.75, "rad/s")]
WindDirection = Annotated[float, _radians(-3.15, 3.15)]
YawOffset = Annotated[float, _radians(-0.8, 0.8)]
YawRate = Annotated[float, Field(gt=0), _radians(0, 0.1, "rad/s")]
