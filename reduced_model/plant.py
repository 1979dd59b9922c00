"""The reduced plant: a rigid drivetrain, Cp and Ct in the relative wind, the structure, and actuator lags."""

import math
from collections.abc import Sequence

import numpy as np

from ..controller.arrays import Array, exponential
from ..controller.linearise import cyclic_moment
from ..controller.operating import Operation
from ..controller.settings import Settings
from ..controller.signals import Demand, Gauge, Measurement, Sensors
from ..controller.structure import Structure
from ..controller.tower import TowerModes
from ..controller.turbine import GRAVITY, Turbine
from .inflow import Inflow
from .winds import Wind

RPM = 30 / math.pi


class Plant:
    """Starts in steady operation. `measure` and `advance` alternate."""

    def __init__(self, turbine: Turbine, settings: Settings, wind: Wind, steps: int) -> None:
        plant, operation = settings.plant, Operation(turbine)
        self._turbine, self._rotor, self._step, self._index = turbine, operation.rotor, plant.time_step, 0
        self._inflow = Inflow(wind, turbine, settings.lidar, np.arange(2 * steps + 3) * plant.time_step / 2)
        self.modes = modes = TowerModes(turbine, plant.modes)
        self.structure = structure = Structure(turbine, modes, plant.modes, plant.flap)
        self._size = size = 2 * structure.size
        self._rates = np.c_[structure.dynamics, structure.inputs]
        system = np.r_[self._rates, np.zeros((3, size + 3))]
        self._half, self._whole = (exponential(system * (plant.time_step / n))[:size] for n in (2, 1))
        self._lags = [
            -math.expm1(-plant.time_step / 2 / lag) if lag else 1.0 for lag in (plant.pitch_lag, plant.torque_lag)
        ]
        self._heights = settings.model.gauges
        self._outputs = np.r_[self._sensor_rows(), *(self.motion(self._heights, order) for order in (0, 1))]

        self._axial = math.cos(turbine.top.shaft_tilt)
        start = operation.point(max(self._axial * wind.start_speed, 1))
        self._speed, self._torque, self._azimuth, self._pitch = start.speed, start.torque, 0.0, [start.pitch] * 3
        self._vector = np.zeros(size + 3)
        """The structure's state, and then its inputs."""
        self._load(self._vector, 0, self._speed, 0.0)
        self._vector[:size] = structure.static @ self._vector[size:]
        self._spin = 0.0
        self._log = np.empty((steps + 1, 8 + size + 3))

    def motion(self, heights: Sequence[float], order: int) -> Array:
        """Rows, on the logged vector, for the tower's displacement (order 0), velocity (1) or acceleration (2)."""
        count, size = self.modes.count, self.structure.size
        modal = (np.eye(count, self._size + 3), self._rates[:count], self._rates[size : size + count])[order]
        return self.modes.shape_matrix(heights).T @ modal

    def _sensor_rows(self) -> Array:
        """Fore-aft and nodding acceleration, shaft thrust less the rotor's weight at rest, yaw-bearing moment."""
        top, count, size = self._turbine.top, self.modes.count, self.structure.size
        accelerations, unit = self._rates[size : size + count], np.eye(self._size + 3)
        shaft = unit[-3] - top.rotor_mass * self.structure.hub @ accelerations
        shaft += GRAVITY * top.rotor_mass * math.cos(top.shaft_tilt) * self.modes.top_slope @ unit[:count]
        if self.structure.flap:
            shaft -= top.flap_mass * self._rates[-1]
        bearing = np.hstack(self.structure.moments([1.0]))[0]
        return np.array([self.modes.top @ accelerations, self.modes.top_slope @ accelerations, shaft, bearing])

    def _load(self, vector: Array, index: int, speed: float, azimuth: float) -> float:
        """Writes the structure's inputs into the vector, and returns the generator's acceleration."""
        turbine, (first, second, third) = self._turbine, self._pitch
        wind, shear = self._inflow.rotor(index, azimuth)
        self._relative = relative = max(self._axial * wind - float(self.structure.retreat.dot(vector[:-3])), 0.1)
        loads = self._rotor.loads(relative, speed, (first + second + third) / 3)
        third_turn = 2 * math.pi / 3
        cyclic = (
            first * math.cos(azimuth) + second * math.cos(azimuth + third_turn) + third * math.cos(azimuth - third_turn)
        )
        tilt = cyclic_moment(loads.thrust_wind * shear + loads.thrust_pitch * cyclic * 2 / 3, turbine.rotor_radius)
        vector[-3:] = loads.thrust, tilt + turbine.top.cone_moment + self.structure.weight_moment, wind * wind
        return (loads.power / speed - self._torque / turbine.gearbox_efficiency) / turbine.inertia

    def measure(self) -> Measurement:
        index, vector, top, count = 2 * self._index, self._vector, self._turbine.top, len(self._heights)
        self._spin = self._load(vector, index, self._speed, self._azimuth)
        fore_aft, nodding, shaft, bearing, *gauges = self._outputs.dot(vector).tolist()
        shaft += GRAVITY * top.rotor_mass * math.sin(top.shaft_tilt)
        wind, tilt = float(self._inflow.hub[index]), float(vector[-2]) - self.structure.weight_moment
        row = self._log[self._index]
        row[:8], row[8:] = (
            (wind, self._relative, self._speed, self._torque, self._pitch[0], self._azimuth, shaft, tilt),
            vector,
        )
        sensors = Sensors(
            self._speed, sum(self._pitch) / 3, self._azimuth, wind, fore_aft, 0.0, nodding, shaft, tilt, bearing
        )
        return Measurement(
            sensors, tuple(map(Gauge, self._heights, gauges[:count], gauges[count:])), self._inflow.beams(index)
        )

    def advance(self, demand: Demand) -> None:
        """The midpoint rule, with the structure's own motion exact."""
        step, turn, slowest = self._step, self._step / self._turbine.gearbox_ratio, 0.01 * self._turbine.rated_speed
        self._follow(demand)
        middle = self._vector.copy()
        middle[:-3] = self._half.dot(self._vector)
        speed = max(self._speed + self._spin * step / 2, slowest)
        spin = self._load(middle, 2 * self._index + 1, speed, self._azimuth + self._speed * turn / 2)
        self._vector[-3:] = middle[-3:]
        self._vector[:-3] = self._whole.dot(self._vector)
        self._speed, self._azimuth = max(self._speed + spin * step, slowest), (self._azimuth + speed * turn) % math.tau
        self._follow(demand)
        self._index += 1

    def _follow(self, demand: Demand) -> None:
        """Half a step of the actuators."""
        self._pitch = [now + (to - now) * self._lags[0] for now, to in zip(self._pitch, demand.pitch, strict=True)]
        self._torque += (demand.torque - self._torque) * self._lags[1]

    @property
    def history(self) -> Array:
        """The structure's state and inputs at each step so far."""
        return self._log[: self._index, 8:]

    def channels(self, heights: Sequence[float]) -> dict[str, tuple[str, Array]]:
        """Unit and values under OpenFAST's channel names, with a tower gauge at each height."""
        turbine, history = self._turbine, self.history
        wind, relative, speed, torque, pitch, azimuth, shaft, tilt = self._log[: self._index, :8].T
        fore_aft, nodding, _, bearing = self._outputs[:4] @ history.T
        base, *moments = np.hstack(self.structure.moments([0.0, *heights])) @ history.T / 1e3
        top, *sways = self.motion([1.0, *heights], 0) @ history.T
        channels = {
            "Time": ("s", np.arange(self._index) * self._step),
            "Wind1VelX": ("m/s", wind),
            "RtVAvgxh": ("m/s", relative),
            "GenPwr": ("kW", torque * speed * turbine.generator_efficiency / 1e3),
            "GenTq": ("kN-m", torque / 1e3),
            "GenSpeed": ("rpm", speed * RPM),
            "RotSpeed": ("rpm", speed * RPM / turbine.gearbox_ratio),
            "BldPitch1": ("deg", np.degrees(pitch)),
            "Azimuth": ("deg", np.degrees(azimuth)),
            "TTDspFA": ("m", top),
            "YawBrTAxp": ("m/s^2", fore_aft),
            "NcIMURAys": ("deg/s^2", np.degrees(nodding)),
            "LSShftFxa": ("kN", shaft / 1e3),
            "LSSTipMys": ("kN-m", tilt / 1e3),
            "YawBrMyn": ("kN-m", bearing / 1e3),
            "TwrBsMyt": ("kN-m", base),
        }
        for number, (moment, sway) in enumerate(zip(moments, sways, strict=True), 1):
            channels |= {f"TwHt{number}MLyt": ("kN-m", moment), f"TwHt{number}TDxt": ("m", sway)}
        return channels
