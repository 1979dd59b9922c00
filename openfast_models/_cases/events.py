"""Something that happens to the turbine at a given time, and how ServoDyn is made to do it."""

import math
from typing import Literal, Self

from pydantic import Field, NonNegativeFloat, model_validator

from ...common._documents import Section
from ...common._errors import InputError
from ...controller._turbine import Turbine
from .._decks.deck import Deck
from .._decks.files import BLADES

EventKind = Literal["start-up", "normal-stop", "emergency-stop", "grid-loss", "stuck-blade", "pitch-runaway"]
Chain = Literal["baseline", "empc", "both"]
BLADE_FAULTS = ("stuck-blade", "pitch-runaway")
FAULTS = ("grid-loss", *BLADE_FAULTS)
FAULT_DELAY = 0.2
"""The time that a safety chain is taken to need to notice a fault, s."""
_CREEP = 0.001
"""The rate of a stuck blade, since ServoDyn refuses 0, deg/s."""


class Event(Section):
    """A start, a stop or a fault, which every controller meets alike."""

    kind: EventKind
    time: NonNegativeFloat = 30.0
    """When it happens, in s from the start of the run."""
    blade: Literal[1, 2, 3] = 1
    """The blade that sticks or runs away."""
    pitch: float | None = Field(default=None, ge=-90, le=90)
    """The pitch that a runaway blade goes to, in degrees. Without it, the turbine's least pitch."""
    rate: float | None = Field(default=None, ge=0.01, le=90)
    """The rate of a runaway, in deg/s. Without it, the turbine's greatest pitch rate."""
    delay: NonNegativeFloat | None = None
    """The time from a fault until the safety chain feathers the blades, in s. Without it, 0.2, and 0 in an
    emergency stop."""
    feather: float | None = Field(default=None, ge=0.01, le=90)
    """The rate at which it feathers them, in deg/s. Without it, the turbine's greatest."""
    chain: Chain = "baseline"
    """The controllers whose blades that safety chain feathers: the `baseline`, the `empc` or `both`."""

    @model_validator(mode="after")
    def _keys_suit_the_kind(self) -> Self:
        users = {"blade": BLADE_FAULTS, "pitch": ("pitch-runaway",), "rate": ("pitch-runaway",)}
        for key, kinds in (users | dict.fromkeys(("delay", "feather", "chain"), (*FAULTS, "emergency-stop"))).items():
            if getattr(self, key) != type(self).model_fields[key].default and self.kind not in kinds:
                raise ValueError(f"{key} is for {' or '.join(kinds)}, and this event is {self.kind}")
        return self

    @property
    def feathering_time(self) -> float | None:
        """When the safety chain feathers the sound blades, s. Starts and normal stops are the controller's own."""
        if self.kind in ("start-up", "normal-stop"):
            return None
        usual = FAULT_DELAY if self.kind in FAULTS else 0.0
        return self.time + (usual if self.delay is None else self.delay)

    def has_chain(self, is_baseline: bool) -> bool:
        return self.feathering_time is not None and self.chain in ("both", "baseline" if is_baseline else "empc")

    def feathering_rate(self, turbine: Turbine) -> float:
        """rad/s."""
        return turbine.max_pitch_rate if self.feather is None else math.radians(self.feather)

    def blade_motion(self, turbine: Turbine) -> tuple[float, float]:
        """The pitch that a faulty blade goes to (rad), and its rate (rad/s), which is 0 if it is stuck."""
        if self.kind == "stuck-blade":
            return turbine.max_pitch, 0.0
        pitch = turbine.min_pitch if self.pitch is None else math.radians(self.pitch)
        return pitch, turbine.max_pitch_rate if self.rate is None else math.radians(self.rate)


def write_fault(deck: Deck, turbine: Turbine, event: Event) -> None:
    """The plant's part of an event, which no controller is told of."""
    if event.kind == "grid-loss":
        _take_over(deck, {"TimGenOf": f"{event.time:.10g}", "GenTiStp": True})
    elif event.kind in BLADE_FAULTS:
        _write_manoeuvre(deck, event.blade, event.time, *event.blade_motion(turbine))


def write_feathering(deck: Deck, turbine: Turbine, event: Event) -> None:
    """The safety chain's stop, which overrides the controller: every sound blade is feathered."""
    if (time := event.feathering_time) is not None:
        for blade in BLADES:
            if event.kind not in BLADE_FAULTS or blade != event.blade:
                _write_manoeuvre(deck, blade, time, turbine.max_pitch, event.feathering_rate(turbine))


def _write_manoeuvre(deck: Deck, blade: int, time: float, pitch: float, rate: float) -> None:
    values = {"TPitManS": time, "PitManRat": math.degrees(rate) or _CREEP, "BlPitchF": math.degrees(pitch)}
    _take_over(deck, {f"{key}({blade})": f"{value:.10g}" for key, value in values.items()})


def _take_over(deck: Deck, values: dict[str, object]) -> None:
    for key, value in values.items():
        if deck.is_given(key):
            raise InputError(f"{key} is set, and the event sets it too: give only one of them")
        deck.servo.set(key, value)
