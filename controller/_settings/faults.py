"""The settings of faults that are put in on purpose."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, NonNegativeFloat

from ...common._documents import Section
from ...common._errors import suggestion
from .._signals import OFFSHORE_SIGNALS, SIGNALS


def _one_of(*groups: str) -> AfterValidator:
    def check(name: str) -> str:
        if name not in (known := [*(OFFSHORE_SIGNALS | SIGNALS), *groups]):
            raise ValueError(f"there is no such signal. {suggestion(name, known)}")
        return name

    return AfterValidator(check)


SignalName = Annotated[str, _one_of()]


class Fault(Section):
    """A sensor's fault."""

    signal: Annotated[str, _one_of("lidar", "gauges")]
    kind: Literal["frozen", "dead", "scaled", "drifting", "spiking"]
    time: NonNegativeFloat = 0.0
    size: float | None = Field(default=None, ge=-1e3, le=1e3)


class BladeFault(Section):
    """A blade that goes its own way."""

    time: NonNegativeFloat
    blade: int = Field(default=1, ge=1, le=3)
    pitch: float = Field(default=0.0, ge=-0.5, le=1.6)
    rate: float = Field(default=0.0, ge=0, le=1.75)
