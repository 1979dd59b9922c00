"""The scales that make any turbine look like the NREL 5 MW to the FHOCP, so that one set of weights serves all."""

import math
from typing import NamedTuple

import numpy as np

from .._model import TurbineModel
from .._physics.tower import TowerModes
from .._settings.schema import Settings
from .._turbine import Turbine

RATED_POWER = 5.0
"""P_g,rated of every turbine, scaled."""
RATED_ENERGY = 35.083693147
"""The NREL 5 MW's rated kinetic energy, MJ."""
RATED_SWAY = 0.40001380135
"""The deflection of its tower's top under rated thrust, m. It is also every base moment under that thrust, scaled."""
DEGREE = math.pi / 180
"""The scale of angles, rad."""
_INERTIA_RATIO_RANGE = (0.5, 4.0)
"""Beyond it the weights are scaled no further."""
_SHAVED_THRUST, _USUAL_SHAVING_LOSS = 0.9, 0.035
"""A share of rated thrust, and the share of its power that the NREL 5 MW pays for it, rounded up."""
_MOST_SHAVING_PITCH = 15
"""Degrees."""
_TILT_ARM = 0.25
"""The rotor's tilt moment varies like a thrust on this arm, in rotor radii."""


class Units(NamedTuple):
    """The SI value of one scaled unit. For the NREL 5 MW they are 1 MW, 1 MJ and 1 m."""

    power: float
    energy: float
    sway: float


class ScaledModel(TurbineModel):
    def __init__(self, turbine: Turbine, settings: Settings, sample_time: float, period: float | None = None) -> None:
        super().__init__(turbine, settings, sample_time, period)
        self.units = Units(
            power=turbine.rated_power / RATED_POWER,
            energy=turbine.kinetic_energy(turbine.rated_speed) / RATED_ENERGY,
            sway=self.operation.rated_thrust * TowerModes(turbine, 1).compliance / RATED_SWAY,
        )
        self.inertia_ratio = float(np.clip(self.units.energy / self.units.power, *_INERTIA_RATIO_RANGE))
        """Seconds of rated power stored in the rotor, relative to the NREL 5 MW. A heavy rotor takes longer than
        the horizon to regain its speed, so the plan underrates what it costs to let the speed sag."""
        self.shaving_price = max(self.inertia_ratio, self._shaving_loss() / _USUAL_SHAVING_LOSS, 1.0)
        """What peak shaving costs in energy, relative to the NREL 5 MW."""
        arms = turbine.tower.length * (1 - np.array(self.heights)) + turbine.top.shaft_height
        arms[1:] = np.hypot(arms[1:], _TILT_ARM * turbine.rotor_radius)
        self.moment_units = arms * self.operation.rated_thrust / RATED_SWAY
        """N m at each height. A moment counts as the top deflection under a thrust that would vary it as much."""

    def _shaving_loss(self) -> float:
        """The share of the power that is lost at rated wind, by pitching until the thrust is `_SHAVED_THRUST`."""
        operation, turbine = self.operation, self.turbine
        pitches = operation.point(operation.rated_wind).pitch + np.arange(_MOST_SHAVING_PITCH) * DEGREE
        loads = [operation.rotor.loads(operation.rated_wind, turbine.rated_speed, pitch) for pitch in pitches]
        shed = np.maximum.accumulate([1 - load.thrust / loads[0].thrust for load in loads])
        return float(np.interp(1 - _SHAVED_THRUST, shed, [1 - load.power / loads[0].power for load in loads]))

    def scaled_energy(self, speed: float) -> float:
        return self.turbine.kinetic_energy(speed) / self.units.energy
