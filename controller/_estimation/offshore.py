"""The estimates offshore: the substructure's motion, the tower's bending and the waves."""

import math

import numpy as np

from .._model import TurbineModel
from .._numerics import Array
from .._physics.base import BASE_LOADS, BASE_POSITIONS, side_view
from .._physics.parts import along_shaft
from .._signals import FORE_AFT_BASE, SIDE_BASE, SIDE_SENSES, Measurement, Sensors
from .._turbine import GRAVITY
from .plane_observer import PlaneObserver
from .tower_observer import BANDWIDTH
from .wave_forecast import WaveForecast

_WATER = tuple(load.name for load in BASE_LOADS)
_SIDE_BANDWIDTH = 0.5
"""rad/s. The wind's side force is not measured, so the accelerometer is trusted further down than fore-aft."""


class OffshoreEstimates:
    def __init__(self, model: TurbineModel, period: float) -> None:
        self._model = model
        turbine = model.turbine
        top = turbine.top
        self._fore_aft = PlaneObserver(turbine, len(turbine.tower.shapes) or 2, BANDWIDTH, period)
        self._side = PlaneObserver(side_view(turbine), 1, _SIDE_BANDWIDTH, period)
        structure = self._fore_aft.structure
        self._base = structure.layout.indices(BASE_POSITIONS)
        self._hub = along_shaft(turbine, structure.top, structure.top_slope)
        self._per_water = 1 / structure.equations.forces[self._base, structure.equations.loads.indices(_WATER)]
        self._shapes = self._fore_aft.modes.shape_matrix(model.settings.model.gauges)

        self._shaft_weight = turbine.shaft_weight
        # Root moments feel the blades' weight as they feel their inertia.
        leaning = model.blade.felt_mass if model.settings.model.loads == "blade_roots" else top.rotor_mass
        self._weight_per_turn = GRAVITY * leaning * math.cos(top.shaft_tilt)

        self._side_from_forces = np.array([mode.from_forces for mode in model.side_modes])
        self._forecast = WaveForecast(len(_WATER) + len(model.side_modes), model.steps, model.period)
        self._loads: list[Array] = []
        """Since the last solve: the water's on the base, and the unexplained acceleration of each side mode."""
        self.water_now: dict[str, float] = dict.fromkeys(_WATER, 0.0)
        self.water: tuple[Array, ...] = ()
        self.side_forcing: tuple[Array, ...] = ()
        self.side_motion: tuple[tuple[float, float], ...] = ()
        """These three are as `Forecast` and `State` have them."""

    @property
    def gauges(self) -> Array:
        """(2, gauges): the tower's bending alone, as ElastoDyn's gauges give it."""
        return self._fore_aft.bending @ self._shapes

    @property
    def hub_velocity(self) -> float:
        """The substructure's share of the hub's velocity along the shaft, m/s."""
        return float(self._hub[self._base].dot(self._fore_aft.motion[1, self._base]))

    def update(self, measurement: Measurement, wind: float, torque: float, side_force: float) -> Sensors:
        """One period on. Returns the sensors without the rotor's weight that tilt puts into the shaft's thrust."""
        sensors, others = measurement.sensors, measurement.others
        turbine = self._model.turbine
        fore_aft, structure = self._fore_aft, self._fore_aft.structure
        base = np.array([others[name] for name in FORE_AFT_BASE]).reshape(3, 2)
        turn = base[0, 1] + float(fore_aft.modes.top_slope.dot(fore_aft.bending[0]))
        shaft = sensors.shaft_thrust - self._weight_per_turn * turn
        top = [sensors.fore_aft_acceleration, sensors.nodding_acceleration]
        thrust = shaft - self._shaft_weight + turbine.top.rotor_mass * along_shaft(turbine, *top)
        loads = _loads(fore_aft, thrust, sensors.hub_tilt_moment + structure.weight_moment, wind * wind)
        fore_aft.update(base, top[: structure.count], loads)

        aside = np.multiply(SIDE_SENSES, [others[name] for name in SIDE_BASE]).reshape(3, 2)
        side_loads = _loads(self._side, side_force, -torque * turbine.gearbox_ratio, 0.0)
        self._side.update(aside, [sensors.side_acceleration], side_loads)

        water = fore_aft.unexplained[self._base] * self._per_water
        self._loads.append(np.concatenate([water, self._side_from_forces.dot(self._side.unexplained)]))
        return sensors._replace(shaft_thrust=shaft)

    def prepare_solve(self, motion: Array) -> None:
        """Writes the substructure's states into `motion`, and renews the three attributes."""
        layout = self._model.structure.layout
        for order, suffix in enumerate(("", "_rate")):
            motion[layout.indices(name + suffix for name in BASE_POSITIONS)] = self._fore_aft.motion[order, self._base]
        recent = self._loads or [np.zeros(len(_WATER) + len(self._side_from_forces))]
        self.water_now = dict(zip(_WATER, recent[-1].tolist(), strict=False))
        slow, waves = self._forecast.update(sum(recent[1:], recent[0]) / len(recent))
        self._loads = []
        ahead = tuple(slow + self._model.profile.wave_forecast * waves)
        self.water, self.side_forcing = ahead[: len(_WATER)], ahead[len(_WATER) :]
        self.side_motion = tuple(
            tuple(self._side.motion[:2].dot(mode.from_positions)) for mode in self._model.side_modes
        )

    @property
    def top(self) -> tuple[float, float]:
        """The top's displacement (m) and velocity (m/s) over the ground."""
        position, velocity = self._fore_aft.motion[:2].dot(self._fore_aft.structure.top).tolist()
        return position, velocity


def _loads(observer: PlaneObserver, thrust: float, tilt_moment: float, wind_squared: float) -> Array:
    known = {"thrust": thrust, "tilt_moment": tilt_moment, "wind_squared": wind_squared}
    return np.array([known.get(name, 0.0) for name in observer.structure.layout.inputs])
