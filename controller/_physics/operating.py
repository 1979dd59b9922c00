"""A turbine's conventional steady operation, which sets its scales and its starting points."""

from typing import NamedTuple

import numpy as np

from ...common._errors import InputError
from .._turbine import Turbine
from .available import AvailablePower
from .rotor import Rotor

_WIND_STEP = 0.02
"""Of the search for the rated wind, m/s."""


class OperatingPoint(NamedTuple):
    """The generator's speed (rad/s) and torque (N m), the pitch (rad) and the thrust (N)."""

    speed: float
    pitch: float
    torque: float
    thrust: float


class Operation:
    """The best tip-speed ratio within the speed limits, and pitch to hold rated power."""

    def __init__(self, turbine: Turbine) -> None:
        self.turbine = turbine
        self.rotor = Rotor(turbine)
        self.available = AvailablePower(turbine, self.rotor)
        winds = np.arange(3, 25, _WIND_STEP)
        powers = np.array([self.available.exact(wind, self._speed(wind)) for wind in winds]) * turbine.efficiency
        if not powers[0] < turbine.rated_power <= powers.max():
            raise InputError(
                f"{turbine.name}: this rotor does not pass through {turbine.rated_power:g} W between 3 and 25 m/s; "
                "check rated_power (in W), rated_speed and the Cp table"
            )
        self.rated_wind = float(winds[np.argmax(powers >= turbine.rated_power)])
        self.rated_thrust = self.point(self.rated_wind - _WIND_STEP).thrust

    def point(self, wind: float) -> OperatingPoint:
        """The steady state in a wind along the shaft (m/s): P_r = min(P_av, P_rated / eta), and beta = Psi(P_r)."""
        turbine = self.turbine
        speed = self._speed(wind)
        available = self.available.exact(wind, speed)
        power = min(max(available, 0), turbine.rated_power / turbine.efficiency)
        pitch = self.available.pitch(available - power, wind, speed)
        torque = min(power * turbine.gearbox_efficiency / speed, turbine.max_torque)
        return OperatingPoint(speed, pitch, torque, self.rotor.loads(wind, speed, pitch).thrust)

    def _speed(self, wind: float) -> float:
        best = self.available.best_ratio * wind / self.rotor.tip_radius
        return min(max(best, self.turbine.min_speed), self.turbine.rated_speed)
