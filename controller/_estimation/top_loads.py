"""What the estimators need of the tower's top, where no load is measured there."""

import math

import numpy as np

from .._model import TurbineModel
from .._physics.operating import Operation
from .._signals import Sensors

OFFSET_TIME = 60.0
"""The memory of the sensors' offsets, s."""
LARGEST_SIGNAL = 1e11
_START_WINDS = np.arange(3, 30, 0.25)
"""m/s."""
_PITCH_SPAN = 0.3
"""This much pitch tells as much of the wind as the whole range of speeds, rad."""


class TopLoads:
    def __init__(self, model: TurbineModel, bending_mass: float) -> None:
        """`bending_mass` (kg) is the part of the rotor whose inertia the blades' force includes."""
        self._top = top = model.turbine.top
        self._rigid_mass = top.rotor_mass - bending_mass
        self._weight_moment = model.structure.weight_moment
        self._shaft_weight = model.turbine.shaft_weight
        self._nodding_inertia = top.nacelle_mass * math.hypot(*top.nacelle_position) ** 2
        self._nodding_inertia += top.rotor_mass * top.rotor_position[0] ** 2

    def of(self, force: float, tilt: float, fore_aft: float, nodding: float) -> tuple[float, float, float]:
        """The last three of `Sensors`, from the blades' force (N) and tilt moment (N m) and the top's accelerations."""
        top = self._top
        thrust = force - self._rigid_mass * (fore_aft + top.shaft_height * nodding)
        inertial = top.nacelle_mass * top.nacelle_position[1] * fore_aft + self._nodding_inertia * nodding
        bearing = tilt + thrust * top.shaft_height + self._weight_moment - inertial
        return thrust + self._shaft_weight, tilt, bearing


def steady_wind(operation: Operation, sensors: Sensors) -> float:
    """The wind whose steady operation is nearest to this speed and pitch."""

    def distance(wind: float) -> float:
        point = operation.point(wind)
        speed = (point.speed - sensors.generator_speed) / operation.turbine.rated_speed
        return math.hypot(speed, (point.pitch - sensors.pitch) / _PITCH_SPAN)

    return min(_START_WINDS.tolist(), key=distance)
