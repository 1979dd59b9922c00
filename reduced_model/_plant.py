"""The reduced plant: Cp and Ct in each blade's own wind, the flexible bodies, and actuator lags."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..common._errors import InputError
from ..controller._numerics import Array, compile_kernels
from ..controller._physics.blades import chord
from ..controller._physics.operating import OperatingPoint, Operation
from ..controller._physics.rotor import BLADE_SPACING, LOAD_RADIUS
from ..controller._physics.tower import TowerModes
from ..controller._settings.schema import Settings
from ..controller._signals import BLADE_PITCHES, ROOT_MOMENTS, Demand, Gauge, Measurement, Sensors
from ..controller._turbine import GRAVITY, Turbine
from ..environment._sea import Sea
from ..environment._wind.winds import Wind
from . import _stepping
from ._aerodynamics import FAR_WAKE, INDUCED, LIFT, MODAL_FORCE, WAKE
from ._bodies import Bodies, TowerPlane
from ._inflow import Inflow
from ._machinery import Machinery
from ._stepping import AZIMUTH, BRAKE, FACING, PITCH, RELATIVE_WIND, SPEED, TORQUE
from ._substructure import MovingSubstructure

RPM = 30 / math.pi
_LEAST_SPEED = 0.01
"""Over rated speed."""
_LEAST_START_WIND = 1.0
"""m/s."""
_START_PASSES = 8
"""The loads and the deflections depend a little on each other."""


class Plant:
    """J omega_g' = P_r / omega_g - T_g / eta_gearbox, paper (1), with the `Bodies` under the rotor's loads.

    It starts in steady operation, or feathered. `measure` and `advance` alternate.
    """

    def __init__(self, turbine: Turbine, settings: Settings, wind: Wind, steps: int, sea: Sea | None = None) -> None:
        if sea and sea.height and not (turbine.base and turbine.base.waves):
            raise InputError(
                f"{turbine.name}: a sea needs a substructure with wave loads, from a deck with SeaState and HydroDyn"
            )
        compile_kernels()
        plant = settings.plant
        if not plant.detailed:
            turbine = turbine.model_copy(update={"flexibility": None})
        operation = Operation(turbine)
        self._turbine = turbine
        self._step = plant.time_step
        self._index = 0
        self._inflow = Inflow(wind, turbine, settings.lidar, np.arange(2 * steps + 3) * plant.time_step / 2)

        self._bodies = bodies = Bodies(turbine, plant)
        self.modes: TowerModes = bodies.fore_aft.modes
        self.structure = bodies.fore_aft.structure
        self._transitions = bodies.transition(plant.time_step / 2), bodies.transition(plant.time_step)
        self._heights = settings.model.gauges
        self._outputs = self._output_rows()
        blade = bodies.blade
        self._root_weight = GRAVITY * blade.moment * math.sin(turbine.top.shaft_tilt)
        self._root_share = 1 - blade.hub_radius / (LOAD_RADIUS * turbine.rotor_radius)
        """Of a blade's moment about the shaft's axis, what is left at its root."""
        self._shaft_weight = turbine.shaft_weight
        self._least_speed = _LEAST_SPEED * turbine.rated_speed

        across, up, width, height = self._inflow.grid
        constants = _stepping.Constants(
            step=plant.time_step,
            shaft_tilt=turbine.top.shaft_tilt,
            gearbox_ratio=turbine.gearbox_ratio,
            gearbox_efficiency=turbine.gearbox_efficiency,
            rotor_radius=turbine.rotor_radius,
            least_speed=self._least_speed,
            weight_moment=turbine.top.cone_moment + self.structure.weight_moment,
            pitch_share=_half_step_share(plant.pitch_lag, plant.time_step),
            torque_share=_half_step_share(plant.torque_lag, plant.time_step),
            has_wake=turbine.dynamic_wake if plant.dynamic_wake is None else plant.dynamic_wake,
            best_ratio=operation.available.best_ratio,
            chord=chord(operation) if turbine.flexibility else 0.0,
            blade_inertia=blade.inertia,
            cone=blade.cone,
            hub_across=across,
            hub_up=up,
            cell_width=width,
            cell_height=height,
        )
        self._memory = np.zeros((3, LIFT + 3 * (MODAL_FORCE + len(blade.modes))))
        air = self._memory, self._inflow.table, operation.rotor.table, operation.rotor.constants
        blades = blade.strips(turbine.rotor_radius), np.array([mode.moment for mode in blade.modes], dtype=float)
        slots = np.r_[bodies.layout.indices(_stepping.LOADS), bodies.flap_slots()].astype(np.int64)
        self._model: Any = (*air, *blades, bodies.rotor_motion(), slots, tuple(map(float, constants)))

        self._machinery = Machinery(turbine, plant)
        self._rotor = np.zeros(_stepping.ROTOR_VALUES)
        self._vector = np.zeros(len(bodies.layout))
        """The bodies' states and loads, as their layout names them."""
        self._rotor[FACING] = facing = math.cos(plant.wind_direction)
        start = operation.point(max(math.cos(turbine.top.shaft_tilt) * facing * wind.start_speed, _LEAST_START_WIND))
        if plant.start == "feathered":
            start = OperatingPoint(self._least_speed, turbine.max_pitch, 0.0, 0.0)
        self._start(start)
        self._base = MovingSubstructure(turbine, bodies, sea, plant.time_step, steps) if turbine.base else None
        self._lidar_moves = settings.lidar.frame == "nacelle"
        self._rotors = np.empty((steps + 1, len(self._rotor)))
        self._logged = np.empty((steps + 1, len(ROOT_MOMENTS) + 3))
        self._vectors = np.empty((steps + 1, len(self._vector)))

    def _start(self, start: OperatingPoint) -> None:
        rotor, memory = self._rotor, self._memory
        rotor[[SPEED, TORQUE]] = start.speed, start.torque
        rotor[PITCH:] = start.pitch
        for _ in range(_START_PASSES):
            rotor[_stepping.LAST_INDEX] = -math.inf  # so that the lift has long built up
            _stepping.apply_loads(rotor, self._vector, 0, start.speed, 0.0, self._model)
            memory[:, FAR_WAKE] = memory[:, WAKE] = memory[:, INDUCED]
            self._bodies.settle(self._vector)

    def motion(self, heights: Sequence[float], order: int) -> Array:
        """Rows, on `history`, for the tower's displacement (order 0), velocity (1) or acceleration (2)."""
        plane = self._bodies.fore_aft
        alone = TowerPlane(plane.structure, plane.modes, np.eye(len(plane.picks)))
        return alone.bending(heights, order)

    def _output_rows(self) -> Array:
        """In the order in which `measure` takes them."""
        bodies = self._bodies
        plane = bodies.fore_aft
        drivetrain = bodies.generator_speed, bodies.hub_speed, bodies.shaft_torque
        top = plane.top(1), plane.top(2), bodies.side.top(2), plane.top_slope(2)
        loads = bodies.shaft_thrust, bodies.tilt_moment, bodies.yaw_moment, bodies.root_moment, *plane.moments([1.0])
        return np.vstack([*drivetrain, *top, *loads, plane.bending(self._heights, 0), plane.bending(self._heights, 1)])

    def measure(self) -> Measurement:
        index, rotor = 2 * self._index, self._rotor.tolist()
        mean_speed, azimuth, pitches = rotor[SPEED], rotor[AZIMUTH], rotor[PITCH:]
        _stepping.apply_loads(self._rotor, self._vector, index, mean_speed, azimuth, self._model)
        others = {}
        if self._base:
            self._base.load(self._vector, index)
            others = self._base.measure(self._vector)
        speed, hub_speed, shaft_torque, *outputs = self._outputs.dot(self._vector).tolist()
        velocity, fore_aft, side, nodding, shaft, tilt, yaw, root, bearing, *motion = outputs
        if mean_speed <= self._least_speed:  # a rotor at rest is held, and only its blades ring
            speed = hub_speed = 0.0
        speed += mean_speed
        hub_speed += mean_speed / self._turbine.gearbox_ratio
        tilt -= self.structure.weight_moment
        self._rotors[self._index] = self._rotor
        self._vectors[self._index] = self._vector
        sensors = Sensors(
            generator_speed=speed,
            pitch=sum(pitches) / 3,
            azimuth=azimuth,
            wind=self._inflow.hub.item(index),
            fore_aft_acceleration=fore_aft,
            side_acceleration=side,
            nodding_acceleration=nodding,
            shaft_thrust=shaft + self._shaft_weight,
            hub_tilt_moment=tilt,
            yaw_bearing_moment=bearing,
        )
        others |= zip(BLADE_PITCHES, pitches, strict=True)
        others |= {
            "hub_yaw_moment": yaw,
            "rotor_speed": hub_speed,
            "generator_torque": rotor[TORQUE],
            "shaft_torque": shaft_torque,
            "yaw_error": self._machinery.yaw_error,
        }
        root += self._root_weight
        for blade, name in enumerate(ROOT_MOMENTS):
            angle = azimuth + blade * BLADE_SPACING
            others[name] = self._root_share * (root + 2 / 3 * (tilt * math.cos(angle) + yaw * math.sin(angle)))
        self._logged[self._index] = speed, hub_speed, *map(others.get, ROOT_MOMENTS), self._machinery.nacelle_yaw
        count = len(self._heights)
        gauges = tuple(map(Gauge, self._heights, motion[:count], motion[count:]))
        beams = self._inflow.beams(index)
        if self._lidar_moves:
            beams = tuple(beam._replace(speed=beam.speed - velocity) for beam in beams)
        return Measurement(sensors, gauges, beams, others)

    def advance(self, demand: Demand) -> None:
        """One time step on."""
        machinery, rotor = self._machinery, self._rotor
        torque, pitches = machinery.follow(demand, self._index * self._step, rotor.tolist()[PITCH:])
        rotor[FACING], rotor[BRAKE] = math.cos(machinery.yaw_error), machinery.brake_torque
        if not machinery.is_connected:
            rotor[TORQUE] = 0
        arguments: Any = torque, pitches, *self._transitions, self._model
        if self._base:
            self._base.load(self._vector, 2 * self._index + 1)
        _stepping.advance(self._rotor, self._vector, 2 * self._index, *arguments)
        self._index += 1

    @property
    def history(self) -> Array:
        """(steps so far, states + loads) of the fore-aft plane, as `structure.layout` names them."""
        return self._vectors[: self._index] @ self._bodies.fore_aft.picks.T

    def channels(self, heights: Sequence[float]) -> dict[str, tuple[str, Array]]:
        """Unit and values under OpenFAST's channel names, with a tower gauge at each height."""
        bodies = self._bodies
        fore_aft, side = bodies.fore_aft, bodies.side
        history, rotors = self._vectors[: self._index].T, self._rotors[: self._index].T
        speed, hub_speed, *roots, nacelle_yaw = self._logged[: self._index].T
        channels = {
            "Time": ("s", np.arange(self._index) * self._step),
            "Wind1VelX": ("m/s", self._inflow.hub[: 2 * self._index : 2]),
            "RtVAvgxh": ("m/s", rotors[RELATIVE_WIND]),
            "GenPwr": ("kW", rotors[TORQUE] * speed * self._turbine.generator_efficiency / 1e3),
            "GenTq": ("kN-m", rotors[TORQUE] / 1e3),
            "GenSpeed": ("rpm", speed * RPM),
            "RotSpeed": ("rpm", hub_speed * RPM),
            "BldPitch1": ("deg", np.degrees(rotors[PITCH])),
            "Azimuth": ("deg", np.degrees(rotors[AZIMUTH])),
            "TTDspFA": ("m", fore_aft.bending([1.0], 0)[0] @ history),
            "YawBrTAxp": ("m/s^2", fore_aft.top(2) @ history),
            "NcIMURAys": ("deg/s^2", np.degrees(fore_aft.top_slope(2) @ history)),
            "LSShftFxa": ("kN", (bodies.shaft_thrust @ history + self._shaft_weight) / 1e3),
            "LSSTipMys": ("kN-m", (bodies.tilt_moment @ history - self.structure.weight_moment) / 1e3),
            "YawBrMyn": ("kN-m", fore_aft.moments([1.0])[0] @ history / 1e3),
            "TwrBsMyt": ("kN-m", fore_aft.moments([0.0])[0] @ history / 1e3),
            "TTDspSS": ("m", side.bending([1.0], 0)[0] @ history),
            "YawBrTAyp": ("m/s^2", side.top(2) @ history),
            "TwrBsMxt": ("kN-m", -side.moments([0.0])[0] @ history / 1e3),
            "RotTorq": ("kN-m", bodies.shaft_torque @ history / 1e3),
        }
        for blade, (pitch, root) in enumerate(zip(rotors[PITCH:], roots, strict=True), 1):
            channels |= {f"BldPitch{blade}": ("deg", np.degrees(pitch)), f"RootMyc{blade}": ("kN-m", root / 1e3)}
        if nacelle_yaw.any():
            channels["NacYaw"] = "deg", np.degrees(nacelle_yaw)
        for number, height in enumerate(heights, 1):
            channels[f"TwHt{number}MLyt"] = "kN-m", fore_aft.moments([height])[0] @ history / 1e3
            channels[f"TwHt{number}TDxt"] = "m", fore_aft.bending([height], 0)[0] @ history
            channels[f"TwHt{number}MLxt"] = "kN-m", -side.moments([height])[0] @ history / 1e3
        return channels | (self._base.channels(history) if self._base else {})


def _half_step_share(lag: float, time_step: float) -> float:
    """How much of its error a first-order lag (s) closes in half a step."""
    return -math.expm1(-time_step / 2 / lag) if lag else 1.0
