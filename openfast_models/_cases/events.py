"""Something that happens to the turbine at a given time, and how ServoDyn is made to do it."""

from typing import Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat

from ...common._documents import Section

EventKind = Literal["start-up", "normal-stop", "emergency-stop", "grid-loss", "stuck-blade", "pitch-runaway"]


class Event(Section):
    """A start, a stop or a fault, which every controller meets alike."""

    kind: EventKind
    time: NonNegativeFloat = 30.0
    """When it happens, in s from the start of the run."""
    blade: Literal[1, 2, 3] = 1
    """The blade that sticks or runs away."""
    pitch: float | None = Field(default=None, ge=-90, le=90)
    """The pitch that a runaway blade goes to, in degrees. Without it, the turbine's least pitch."""
    rate: PositiveFloat | None = None
    """The rate of a runaway, in deg/s. Without it, the turbine's greatest pitch rate."""
    delay: NonNegativeFloat | None = None
    """The time from a fault until a baseline's blades start to feather, in s."""
