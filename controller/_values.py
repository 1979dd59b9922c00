"""What the estimators hand to the planner, and what the planner hands to the actuators. All is in SI units."""

from typing import NamedTuple

from ._numerics.arrays import Array


class State(NamedTuple):
    """The turbine now."""

    speed: float
    """Of the generator, rad/s."""
    pitch: float
    """The collective pitch demand, rad."""
    power: float
    """The last P_g, W."""
    structure: Array
    """The states of `Structure.layout`."""
    loads: Array
    """The inputs of `Structure.layout`."""
    cyclic: float
    """The amplitude of the cyclic pitch demand, rad."""
    cyclic_moment: float
    """The hub's tilt moment from cyclic pitch, N m."""


class Forecast(NamedTuple):
    """Each array has a mean for each stage."""

    wind: Array
    """Along the shaft, m/s."""
    thrust: Array
    """Beyond that of the Ct table, N."""
    tilt: Array
    """The hub's moment, without that of cyclic pitch, N m."""
    mean_wind: float
    """Of the last minute, m/s."""
    turbulence: float
    """From 0 in a steady wind to 1 in IEC turbulence."""


class Targets(NamedTuple):
    """Where the actuators should be one sample from now."""

    torque: float
    pitch: float
    cyclic: float
    power: float
