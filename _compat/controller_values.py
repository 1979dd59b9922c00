"""The controller's values and positions as the releases had them."""

from typing import NamedTuple

from ..controller._numerics.arrays import Array

ENERGY, ROTOR, STRUCTURE = 0, 1, 2
"""Places in the FHOCP's state: K, the rotor's command, and the structure's first state."""
ROTOR_RATE, POWER, CYCLIC_RATE = 0, 1, 2
"""Places among its inputs."""
FASTEST_RATIO = 1.35
"""Of the best tip-speed ratio, which bounded the margin above the tower's resonance."""


class State(NamedTuple):
    speed: float
    pitch: float
    power: float
    structure: Array
    loads: Array
    cyclic: float
    cyclic_moment: float


class Forecast(NamedTuple):
    wind: Array
    thrust: Array
    tilt: Array
    mean_wind: float
    turbulence: float


class Targets(NamedTuple):
    torque: float
    pitch: float
    cyclic: float
    power: float
