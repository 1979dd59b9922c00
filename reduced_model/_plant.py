"""The reduced plant: a rigid drivetrain, Cp and Ct in the relative wind, the structure, and actuator lags."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..common._errors import InputError
from ..controller._numerics.arrays import Array, exponential
from ..controller._numerics.compiled import compile_kernels
from ..controller._physics.blade_roots import RootMoments
from ..controller._physics.operating import OperatingPoint, Operation
from ..controller._physics.parts import along_shaft
from ..controller._physics.rotor import BLADE_SPACING
from ..controller._physics.structure import Structure
from ..controller._physics.tower import TowerModes
from ..controller._settings.schema import Settings
from ..controller._signals import BLADE_PITCHES, ROOT_MOMENTS, Demand, Gauge, Measurement, Sensors
from ..controller._turbine import GRAVITY, Turbine
from . import _stepping
from ._inflow import Inflow
from ._machinery import Machinery
from ._moving_base import MovingBase
from ._sea import Sea
from ._stepping import AZIMUTH, BRAKE, FACING, PITCH, RELATIVE_WIND, SIDE_FORCE, SPEED, TORQUE, YAW_MOMENT
from ._wind.winds import Wind

RPM = 30 / math.pi
_LEAST_SPEED = 0.01
"""Over rated speed."""
_LEAST_START_WIND = 1.0
"""m/s."""


class Plant:
    """J omega_g' = P_r / omega_g - T_g / eta_gearbox, paper (1), with the `Structure` under the rotor's loads.

    It starts in steady operation, or feathered. `measure` and `advance` alternate.
    """

    def __init__(self, turbine: Turbine, settings: Settings, wind: Wind, steps: int, sea: Sea | None = None) -> None:
        if sea and sea.height and not (turbine.base and turbine.base.waves):
            raise InputError(
                f"{turbine.name}: a sea needs a base with wave loads, from a deck with SeaState and HydroDyn"
            )
        compile_kernels()
        plant = settings.plant
        operation = Operation(turbine)
        self._turbine = turbine
        self._step = plant.time_step
        self._index = 0
        self._inflow = Inflow(wind, turbine, settings.lidar, np.arange(2 * steps + 3) * plant.time_step / 2)

        self.modes = TowerModes(turbine, plant.modes)
        self.structure = structure = Structure(turbine, self.modes, plant.modes, plant.flap)
        self._layout = layout = structure.layout
        states = slice(len(layout.states))
        self._rates = np.c_[structure.dynamics, structure.inputs]
        system = np.r_[self._rates, np.zeros((len(layout.inputs), len(layout)))]
        self._transitions = [np.ascontiguousarray(exponential(system * plant.time_step * n)) for n in (0.5, 1)]
        self._heights = settings.model.gauges
        self._sensors = self._sensor_rows()
        gauges = np.r_[self.motion(self._heights, 0), self.motion(self._heights, 1)]
        self._outputs = np.r_[self._sensors, self._blade_rows(), gauges]
        self._roots = RootMoments(operation)
        self._shaft_weight = turbine.shaft_weight

        constants = _stepping.Constants(
            step=plant.time_step,
            axial=math.cos(turbine.top.shaft_tilt),
            gearbox_ratio=turbine.gearbox_ratio,
            gearbox_efficiency=turbine.gearbox_efficiency,
            rotor_radius=turbine.rotor_radius,
            least_speed=_LEAST_SPEED * turbine.rated_speed,
            weight_moment=turbine.top.cone_moment + structure.weight_moment,
            pitch_share=_half_step_share(plant.pitch_lag, plant.time_step),
            torque_share=_half_step_share(plant.torque_lag, plant.time_step),
            has_wake=plant.dynamic_wake,
        )
        tables = self._inflow.table, operation.rotor.table, operation.rotor.constants, structure.rotor_velocity
        self._model: Any = (*tables, tuple(map(float, constants)))

        self._machinery = Machinery(turbine, plant)
        facing = math.cos(plant.wind_direction)
        start = operation.point(max(constants.axial * facing * wind.start_speed, _LEAST_START_WIND))
        if plant.start == "feathered":
            start = OperatingPoint(constants.least_speed, turbine.max_pitch, 0.0, 0.0)
        self._rotor = rotor = np.zeros(_stepping.ROTOR_VALUES)
        rotor[[SPEED, TORQUE, FACING]] = start.speed, start.torque, facing
        rotor[PITCH:] = start.pitch
        self._vector = np.zeros(len(layout))
        """The structure's states and its loads, as its layout names them."""
        _stepping.apply_loads(rotor, self._vector, 0, start.speed, 0.0, *self._model)
        rotor[[_stepping.FAR_WAKE, _stepping.WAKE]] = rotor[_stepping.INDUCED]
        self._vector[states] = structure.static @ self._vector[states.stop :]
        self._base = MovingBase(turbine, structure, sea, plant.time_step, steps) if turbine.base else None
        if self._base:
            self._base.start(rotor.item(SIDE_FORCE), start.torque)
        self._lidar_moves = settings.lidar.frame == "nacelle"
        self._rotors = np.empty((steps + 1, len(rotor)))
        self._logged = np.empty((steps + 1, len(ROOT_MOMENTS) + 1))
        self._vectors = np.empty((steps + 1, len(layout)))

    def motion(self, heights: Sequence[float], order: int) -> Array:
        """Rows, on `history`, for the tower's displacement (order 0), velocity (1) or acceleration (2)."""
        return self.modes.shape_matrix(heights).T @ self._modal(order)

    def _modal(self, order: int) -> Array:
        positions = self._layout.indices(self.structure.tower_positions)
        velocities = self._layout.indices(self.structure.tower_velocities)
        return (np.eye(len(self._layout))[positions], self._rates[positions], self._rates[velocities])[order]

    def _sensor_rows(self) -> Array:
        """Fore-aft and nodding acceleration, shaft thrust less the rotor's weight at rest, yaw-bearing moment."""
        top = self._turbine.top
        structure = self.structure
        unit = np.eye(len(self._layout))
        accelerations = self._rates[structure.size :]
        shaft = unit[self._layout["thrust"]] - top.rotor_mass * self._hub_acceleration()
        shaft += GRAVITY * top.rotor_mass * math.cos(top.shaft_tilt) * structure.top_slope @ unit[: structure.size]
        if self.structure.flap:
            shaft -= top.flap_mass * self._rates[self._layout["flap_rate"]]
        bearing = np.hstack(self.structure.moments([1.0]))[0]
        return np.array([structure.top @ accelerations, structure.top_slope @ accelerations, shaft, bearing])

    def _hub_acceleration(self) -> Array:
        structure = self.structure
        return along_shaft(self._turbine, structure.top, structure.top_slope) @ self._rates[structure.size :]

    def _blade_rows(self) -> Array:
        """The force that the blades pass to the hub, and the moment that tilts the tower's top."""
        unit = np.eye(len(self._layout))
        force = unit[self._layout["thrust"]] - self._turbine.top.flap_mass * self._hub_acceleration()
        if self.structure.flap:
            force -= self._turbine.top.flap_mass * self._rates[self._layout["flap_rate"]]
        return np.array([force, unit[self._layout["tilt_moment"]]])

    def measure(self) -> Measurement:
        index = 2 * self._index
        speed, azimuth = self._rotor.item(SPEED), self._rotor.item(AZIMUTH)
        _stepping.apply_loads(self._rotor, self._vector, index, speed, azimuth, *self._model)
        others, side = {}, 0.0
        if self._base:
            self._base.load(self._vector, index, self._rotor.item(SIDE_FORCE), self._rotor.item(TORQUE))
            others, side = self._base.measure(self._vector, self._index)
        fore_aft, nodding, shaft, bearing, force, tilt, *motion = self._outputs.dot(self._vector).tolist()
        tilt -= self.structure.weight_moment
        self._rotors[self._index] = self._rotor
        self._vectors[self._index] = self._vector
        sensors = Sensors(
            generator_speed=speed,
            pitch=sum(self._rotor.tolist()[PITCH:]) / 3,
            azimuth=azimuth,
            wind=self._inflow.hub.item(index),
            fore_aft_acceleration=fore_aft,
            side_acceleration=side,
            nodding_acceleration=nodding,
            shaft_thrust=shaft + self._shaft_weight,
            hub_tilt_moment=tilt,
            yaw_bearing_moment=bearing,
        )
        yaw = self._rotor.item(YAW_MOMENT)
        torque, ratio = self._rotor.item(TORQUE), self._turbine.gearbox_ratio
        others |= zip(BLADE_PITCHES, self._rotor.tolist()[PITCH:], strict=True)
        others |= {
            "hub_yaw_moment": yaw,
            "rotor_speed": speed / ratio,
            "generator_torque": torque,
            "shaft_torque": (torque + self._rotor.item(BRAKE)) * ratio / self._turbine.gearbox_efficiency,
            "yaw_error": self._machinery.yaw_error,
        }
        mean = self._roots.total(force, speed, sensors.pitch) / 3
        for blade, name in enumerate(ROOT_MOMENTS):
            angle = azimuth + blade * BLADE_SPACING
            others[name] = mean + 2 / 3 * (tilt * math.cos(angle) + yaw * math.sin(angle))
        self._logged[self._index] = *map(others.get, ROOT_MOMENTS), self._machinery.nacelle_yaw
        count = len(self._heights)
        gauges = tuple(map(Gauge, self._heights, motion[:count], motion[count:]))
        beams = self._inflow.beams(index)
        if self._lidar_moves:
            velocity = float(self.structure.top @ self._vector[self.structure.size :][: self.structure.size])
            beams = tuple(beam._replace(speed=beam.speed - velocity) for beam in beams)
        return Measurement(sensors, gauges, beams, others)

    def advance(self, demand: Demand) -> None:
        """One time step on."""
        machinery, rotor = self._machinery, self._rotor
        torque, pitches = machinery.follow(demand, self._index * self._step, rotor.tolist()[PITCH:])
        rotor[FACING], rotor[BRAKE] = math.cos(machinery.yaw_error), machinery.brake_torque
        if not machinery.is_connected:
            rotor[TORQUE] = 0
        arguments: Any = torque, pitches, *self._transitions, *self._model
        if self._base:
            self._base.load(self._vector, 2 * self._index + 1, self._rotor.item(SIDE_FORCE), torque)
            self._base.advance()
        _stepping.advance(self._rotor, self._vector, 2 * self._index, *arguments)
        self._index += 1

    @property
    def history(self) -> Array:
        """(steps so far, states + loads), as `structure.layout` names them."""
        return self._vectors[: self._index]

    def channels(self, heights: Sequence[float]) -> dict[str, tuple[str, Array]]:
        """Unit and values under OpenFAST's channel names, with a tower gauge at each height."""
        turbine = self._turbine
        history = self.history.T
        wind = self._inflow.hub[: 2 * self._index : 2]
        logged = [RELATIVE_WIND, SPEED, TORQUE, PITCH, AZIMUTH]
        relative_wind, speed, torque, pitch, azimuth = self._rotors[: self._index, logged].T
        fore_aft, nodding, shaft, bearing = self._sensors @ history
        tilt = history[self._layout["tilt_moment"]] - self.structure.weight_moment
        base, *moments = np.hstack(self.structure.moments([0.0, *heights])) @ history / 1e3
        top, *sways = self.motion([1.0, *heights], 0) @ history
        channels = {
            "Time": ("s", np.arange(self._index) * self._step),
            "Wind1VelX": ("m/s", wind),
            "RtVAvgxh": ("m/s", relative_wind),
            "GenPwr": ("kW", torque * speed * turbine.generator_efficiency / 1e3),
            "GenTq": ("kN-m", torque / 1e3),
            "GenSpeed": ("rpm", speed * RPM),
            "RotSpeed": ("rpm", speed * RPM / turbine.gearbox_ratio),
            "BldPitch1": ("deg", np.degrees(pitch)),
            "Azimuth": ("deg", np.degrees(azimuth)),
            "TTDspFA": ("m", top),
            "YawBrTAxp": ("m/s^2", fore_aft),
            "NcIMURAys": ("deg/s^2", np.degrees(nodding)),
            "LSShftFxa": ("kN", (shaft + self._shaft_weight) / 1e3),
            "LSSTipMys": ("kN-m", tilt / 1e3),
            "YawBrMyn": ("kN-m", bearing / 1e3),
            "TwrBsMyt": ("kN-m", base),
        }
        *roots, nacelle_yaw = self._logged[: self._index].T
        for blade, (pitch, root) in enumerate(zip(self._rotors[: self._index, PITCH:].T, roots, strict=True), 1):
            channels |= {f"BldPitch{blade}": ("deg", np.degrees(pitch)), f"RootMyc{blade}": ("kN-m", root / 1e3)}
        if nacelle_yaw.any():
            channels["NacYaw"] = "deg", np.degrees(nacelle_yaw)
        for number, (moment, sway) in enumerate(zip(moments, sways, strict=True), 1):
            channels |= {f"TwHt{number}MLyt": ("kN-m", moment), f"TwHt{number}TDxt": ("m", sway)}
        return channels | (self._base.channels(history) if self._base else {})


def _half_step_share(lag: float, time_step: float) -> float:
    """How much of its error a first-order lag (s) closes in half a step."""
    return -math.expm1(-time_step / 2 / lag) if lag else 1.0
