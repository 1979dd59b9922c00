"""What passes from the estimators and the supervisor to the planner, and on to the actuators. All is in SI units."""

import math
from enum import Enum, auto
from typing import NamedTuple

from ._numerics import Array

ESTIMATOR_PERIOD = 0.05
"""The longest time from one estimate to the next, if the time step allows, s."""
HUB_VARIATION_TIME = 12.0
"""The time constant with which a forecast lets the variation of the hub's moments die, s."""


class Axes(NamedTuple):
    """A value on each axis of the rotor. Tilt goes with the cosine of a blade's azimuth, and yaw with its sine."""

    tilt: float = 0.0
    yaw: float = 0.0


class Command(NamedTuple):
    """Where the actuators' ramps are, or where they should be at the next solve."""

    torque: float
    pitch: float
    """The collective pitch, rad."""
    power: float = 0.0
    """The P_g that the torque stands for, W."""
    cyclic: Axes = Axes()
    """The amplitudes of the cyclic pitch, rad."""
    side_torque: float = 0.0
    """The torque that is added against side-side motion, N m."""

    def toward(self, target: "Command", share: float) -> "Command":
        """This share of the way to the target."""
        if share == 1:
            return target
        now, ahead = ((*command[:3], *command.cyclic, command.side_torque) for command in (self, target))
        torque, pitch, power, tilt, yaw, side = (a + share * (b - a) for a, b in zip(now, ahead, strict=True))
        return Command(torque, pitch, power, Axes(tilt, yaw), side)


class State(NamedTuple):
    """The turbine now."""

    speed: float
    """Of the generator, rad/s."""
    command: Command
    structure: Array
    """The states of `Structure.layout`."""
    loads: Array
    """The inputs of `Structure.layout`."""
    blade_pitch: float
    """As the demands and the actuator's model give it, rad."""
    blade_pitch_rate: float = 0.0
    cyclic_moment: Axes = Axes()
    """The hub's moments from cyclic pitch, N m."""
    side_motion: tuple[tuple[float, float], ...] = ()
    """The displacement (m) and the velocity (m/s) of each of the model's side modes."""
    wake: float | None = None
    """The wind that the wake induces at the rotor, m/s. Without it the wake has settled."""
    root_moment: float = math.nan
    """The mean of the blades' root moments, where they are measured, N m."""
    cyclic_moment_rate: Axes = Axes()
    pitch_error: float = 0.0
    """The measured pitch less `blade_pitch`, rad."""


class Forecast(NamedTuple):
    """Each array has a mean for each stage."""

    wind: Array
    """Along the shaft, m/s."""
    thrust: Array
    """Beyond that of the Ct table, N."""
    tilt: Array
    """The moment that tilts the tower's top, without that of cyclic pitch, N m."""
    mean_wind: float
    """Of the last minute, m/s."""
    turbulence: float
    """From 0 in a steady wind to 1 in IEC turbulence."""
    wind_rate: float = 0.0
    """How fast the wind now changes, m/s^2."""
    hub_mean: Axes = Axes()
    """The steady part of the wind's moments on the hub, N m."""
    hub_variation: Axes = Axes()
    """The part of them that will die away, N m."""
    water: tuple[Array | float, ...] = ()
    """The force (N) and the moment (N m) on a substructure."""
    side_forcing: tuple[Array | float, ...] = ()
    """The acceleration that the waves give each side mode, m/s^2."""


class Phase(Enum):
    START = auto()
    PRODUCTION = auto()
    CHANGE = auto()
    """Production, in the seconds after a large change of the set-points."""
    STOP = auto()


class Feedback(NamedTuple):
    """What the supervisor is told of the rest of the controller."""

    command: Command
    wind: float | None
    """The filter's, while there is one, m/s."""
    turbulence: float
    stop_has_failed: bool
    """Whether no plan was found for a stop, which the simple law must then finish."""


class Decision(NamedTuple):
    """The supervisor's, for one period. The switches and the yaw rate are those of `Demand`."""

    is_planned: bool = False
    generator: bool = True
    brake: bool = False
    yaw_rate: float = 0.0
    is_curtailed: bool = False
    pitch_offsets: tuple[float, float, float] | None = None
    """A farm's, rad, or None to withdraw them."""
    spare_wind: float = 0.0


class References(NamedTuple):
    """What the supervisor asks of the plan. Each fraction of rated is one number, or one for each stage."""

    power: Array | float = 1.0
    """The limit on power."""
    speed: Array | float = 1.0
    """The speed that takes the place of rated speed."""
    phase: Phase = Phase.PRODUCTION
    back_off: float = 1.0
    """A factor on the cost of pitching, which rises once a loop has rung."""


class FarmReferences(NamedTuple):
    """What a farm's controller asks of the supervisor."""

    power: float = 1.0
    speed: float = 1.0
    """These two are limits, as fractions of rated."""
    capture: float = 1.0
    """The limit on power as a fraction of what the rotor could give, which above rated wind is more than rated."""
    yaw_offset: float = 0.0
    pitch_offsets: tuple[float, float, float] = (0.0, 0.0, 0.0)
