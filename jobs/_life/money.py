"""What the years are worth today."""

import math

from pydantic import Field, field_validator

from ...analysis._loads.signals import BLADES
from ...common._documents import Section
from .._study.site import as_fraction


class Money(Section):
    price: float = Field(gt=0, le=1e9)
    """What a MWh earns, in any currency."""
    discount_rate: float = Field(ge=0)
    """A year's, such as 0.06 or `6%`."""
    running_cost: float = Field(default=0.0, ge=0, le=1e15)
    """What it costs to run the turbine for a year."""
    bearing_cost: float = Field(default=0.0, ge=0, le=1e15)
    """What it costs to replace one pitch bearing."""
    bearing_years: float = Field(default=20.0, ge=0.1, le=1000)
    """How long a pitch bearing lasts under today's controller."""
    most_years: float | None = Field(default=None, gt=0)
    """The turbine stops after so many more years in any case, as when its permit ends."""

    _rate_as_a_fraction = field_validator("discount_rate", mode="before")(as_fraction)

    @field_validator("discount_rate")
    @classmethod
    def _is_a_share(cls, rate: float) -> float:
        if rate >= 1:
            raise ValueError("it is a share: for six percent, write 0.06")
        return rate

    def present_value(self, years: float, energy: float, wear: float) -> float:
        """Of a steady income from this energy a year (MWh), while the bearings wear so many times as fast as today."""
        bearings = len(BLADES) * self.bearing_cost * wear / self.bearing_years
        years, rate = min(years, self.most_years or math.inf), math.log1p(self.discount_rate)
        annuity = -math.expm1(-rate * years) / rate if rate else years
        return annuity * (self.price * energy - self.running_cost - bearings)
