"""The settings of what only a simulation has: the reduced plant, and errors that are put in on purpose."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, NonNegativeFloat

from ...common._documents import Section
from ...common._errors import suggestion
from .._signals import SIGNAL_NAMES
from . import units
from .model import MAX_MODES


def _one_of(*groups: str) -> AfterValidator:
    def check(name: str) -> str:
        if name not in (known := [*SIGNAL_NAMES, *groups]):
            raise ValueError(f"there is no such signal. {suggestion(name, known)}")
        return name

    return AfterValidator(check)


SignalName = Annotated[str, _one_of()]
_Factor = Annotated[float, Field(ge=0.5, le=2)]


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
    pitch: units.BladePitch = 0.0
    rate: units.BladeRate = 0.0


class ErrorSettings(Section):
    """Errors put in on purpose, in what the eMPC reads and believes. Signals are in SI units."""

    noise: dict[SignalName, NonNegativeFloat] = Field(default={})
    """Each named signal gets Gaussian noise of this standard deviation, drawn for each estimate."""
    offset: dict[SignalName, float] = Field(default={})
    """Each named signal reads too high by this much."""
    delay: dict[SignalName, Annotated[float, Field(ge=0, le=10)]] = Field(default={})
    """Each named signal comes late by this time, in s, rounded up to a whole number of estimates."""
    sensor_delay: float = Field(default=0.0, ge=0, le=10)
    """All the turbine's signals reach the controller this much later still, in s. Unlike the other errors, it acts on a
    baseline too. `model.delay` tells the eMPC of it."""
    faults: tuple[Fault, ...] = Field(default=(), max_length=32)
    """The sensors' faults, such as [{signal: generator_speed, kind: frozen, time: 10}]."""
    seed: int = Field(default=0, ge=0)
    """The seed of the noise."""
    tower_frequency: _Factor = 1.0
    """The controller's tower is stiffer than the plant's by the square of this factor."""
    power_coefficient: _Factor = 1.0
    """A factor on the controller's Cp."""
    thrust_coefficient: _Factor = 1.0
    """A factor on the controller's Ct."""


class PlantSettings(Section):
    """The reduced plant."""

    time_step: float = Field(default=0.05, ge=0.001, le=0.1)
    """The reduced plant advances by this time step, in s."""
    modes: int = Field(default=2, ge=1, le=MAX_MODES)
    """The reduced plant has this number of fore-aft tower modes."""
    flap: bool = True
    """Whether the reduced plant's blades flap."""
    detailed: bool = True
    """Whether the reduced plant has each blade's own modes, a lagging lift and a twisting drivetrain. Without them its
    blades flap as one mass, as the controller's do."""
    dynamic_wake: bool | None = None
    """Whether the reduced plant's wake lags the rotor's loading. Without it, the turbine's `dynamic_wake`."""
    pitch_lag: NonNegativeFloat = 0.02
    """The reduced plant's pitch follows its demand with this time constant, in s."""
    torque_lag: NonNegativeFloat = 0.02
    """The reduced plant's torque follows its demand with this time constant, in s."""
    start: Literal["steady", "feathered"] = "steady"
    """Whether the reduced plant starts in steady operation, or idling with feathered blades."""
    wind_direction: units.WindDirection = 0.0
    """The yaw error that the reduced plant starts with, in rad."""
    brake: NonNegativeFloat = 0.65
    """The torque of the reduced plant's brake, as a fraction of rated."""
    grid_loss: NonNegativeFloat | None = None
    """The time at which the reduced plant loses the grid, in s."""
    blade_fault: BladeFault | None = None
    """From its `time` (s), the reduced plant's `blade` runs to a `pitch` (rad) at a `rate` (rad/s). With no rate it is
    stuck."""
