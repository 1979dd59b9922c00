"""The controller's pieces as the releases had them.

A program can reach the engine's own objects, such as `controller.planner`, so their former members are added to the
engine's classes. A class whose arguments have changed is a subclass.
"""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..controller import _values as new
from ..controller._actuation.actuators import Actuators
from ..controller._controller import Controller
from ..controller._estimation import preview, wind_filter
from ..controller._estimation import state as estimation
from ..controller._estimation.forecast import TiltFilter, phasor
from ..controller._fhocp import problem, schedule, stages, terms
from ..controller._fhocp.envelope import Envelope
from ..controller._fhocp.lineariser import Lineariser
from ..controller._fhocp.model import Model
from ..controller._fhocp.planner import Planner
from ..controller._fhocp.scaling import RATED_SWAY
from ..controller._fhocp.term import Linearisation, Term
from ..controller._lidar.spectra import Rotor
from ..controller._numerics import Array, Coordinate, Layout, RunningMean
from ..controller._physics.base import BASE_LOADS
from ..controller._physics.rotor import LOAD_RADIUS
from ..controller._physics.structure import Structure
from ..controller._settings.schema import LidarSettings, Settings
from ..controller._signals import Demand, Measurement, Sensors
from ..controller._supervisor.fallback import Fallback
from .controller_values import Forecast, State, Targets

Further = Mapping[str, Any] | None
Outlook = Linearisation
RIPPLE, RIPPLE_LAG, RIPPLE_DECAY = wind_filter.THREE_P, wind_filter.THREE_P_LAG, 0.38
CYCLIC_LEAD, CYCLIC_LAG = 0.3, 0.25
END_WEIGHT, FLOOR_GIVE, SPEED_LIMIT_WEIGHT = terms.StoredEnergy.weight, terms.SpeedRange.give, terms.SpeedRange.weight
RATE_LIMIT_WEIGHT, THRUST_LIMIT_WEIGHT = terms.RotorPowerRate.limit_weight, terms.ThrustBound.weight
_OLD_FIELDS = {"variations": "swings", "variation_weights": "swing_weights", "max_variation": "max_swing"}
_OLD_ARGUMENTS = {"params": "given", "linear": "outlook", "references": "orders"} | _OLD_FIELDS


def _take_old_arguments(kind: type, method: str) -> None:
    function, new_names = getattr(kind, method), {old: name for name, old in _OLD_ARGUMENTS.items()}

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        return function(*arguments, **{new_names.get(name, name): value for name, value in keywords.items()})

    signature = inspect.signature(function)
    renamed = [entry.replace(name=_OLD_ARGUMENTS.get(name, name)) for name, entry in signature.parameters.items()]
    vars(call)["__signature__"] = signature.replace(parameters=renamed)
    setattr(kind, method, call)


def _alias(name: str) -> property:
    return property(lambda self: getattr(self, name), lambda self, value: setattr(self, name, value))


def _member_of(kind: type) -> Callable[[Any], None]:
    return lambda method: setattr(kind, method.__name__, method)


def _ramp(name: str, read: Callable[[new.Command], float], spell: Callable[[float], Any] = float) -> property:
    def write(self: Actuators, value: float) -> None:
        self.command = self.command._replace(**{name: spell(value)})

    return property(lambda self: read(self.command), write)


for _kind, _name, _member in [
    *((problem.Instance, old, _alias(name)) for name, old in _OLD_FIELDS.items()),
    (Model, "heaviness", _alias("inertia_ratio")),
    (Model, "rated_moment", RATED_SWAY),
    (Structure, "retreat", _alias("rotor_velocity")),
    (RunningMean, "update", lambda self, value: np.asarray(self.add(value))),
    (TiltFilter, "SWING_TIME", new.HUB_VARIATION_TIME),
    (Lineariser, "times", property(lambda self: self.linear.times)),
    (Lineariser, "middles", property(lambda self: self.linear.middles)),
    (Actuators, "torque", _ramp("torque", lambda command: command.torque)),
    (Actuators, "pitch", _ramp("pitch", lambda command: command.pitch)),
    (Actuators, "cyclic", _ramp("cyclic", lambda command: command.cyclic.tilt, new.Axes)),
    (problem.Design, "psi", property(lambda self: self.settings.model.pitch == "psi")),
    (problem.Design, "is_offshore", property(lambda self: "base_tilt" in self.layout)),
    (problem.Design, "cyclic", property(lambda self: self.layout["cyclic_pitch"] if self.settings.protect else None)),
]:
    setattr(_kind, _name, _member)
for _name in ("prepare", "update", "stage_form", "cvxpy_form"):
    _take_old_arguments(Term, _name)
for _kind, _name in [(Linearisation, "begin"), (Controller, "follow_farm"), (problem.Instance, "__init__")]:
    _take_old_arguments(_kind, _name)


def _targets(command: new.Command) -> Targets:
    return Targets(command.torque, command.pitch, command.cyclic.tilt, command.power)


def _situation(lineariser: Lineariser, state: State, forecast: Forecast, further: Further) -> tuple[Any, ...]:
    model = lineariser.linear.model

    def given(name: str, default: float = 0.0) -> Any:
        return (further or {}).get(name, default)

    sides = [mode.name for mode in model.side_modes]
    cyclic = new.Axes(state.cyclic, given("yaw_cyclic_pitch"))
    whole_state = new.State(
        speed=state.speed,
        command=new.Command(0.0, state.pitch, state.power, cyclic, given("side_torque")),
        structure=state.structure,
        loads=state.loads,
        blade_pitch=given("pitch", state.pitch),
        blade_pitch_rate=given("pitch_rate"),
        cyclic_moment=new.Axes(state.cyclic_moment, given("yaw_cyclic_moment")),
        side_motion=tuple((given(name), given(f"{name}_rate")) for name in sides),
    )
    whole_forecast = new.Forecast(
        *Forecast._make(forecast),
        hub_mean=new.Axes(given("mean_tilt"), given("mean_yaw")),
        hub_variation=new.Axes(given("tilt_swing"), given("yaw_swing")),
        water=tuple(given(load.name) for load in BASE_LOADS if model.turbine.base),
        side_forcing=tuple(given(f"{name}_forcing") for name in sides),
    )
    return whole_state, whole_forecast, new.References()


@_member_of(Model)
def max_moment(self: Model, turbulence: float) -> float:
    return Envelope(self).max_moment(turbulence)


@_member_of(Lineariser)
def instance(
    self: Lineariser, state: State, forecast: Forecast, plan: Array | None, further_states: Further = None
) -> problem.Instance:
    whole_state, whole_forecast, references = _situation(self, state, forecast, further_states)
    return self.linearise(whole_state, whole_forecast, references, plan)


@_member_of(Planner)
def plan(self: Planner, state: State, forecast: Forecast, further_states: Further = None) -> Targets:
    return _targets(self.solve(*_situation(self.lineariser, state, forecast, further_states)))


@_member_of(estimation.Estimates)
def update(
    self: estimation.Estimates, measurement: Measurement, torque: float, cyclic: float, yaw_cyclic: float = 0.0
) -> None:
    sensors = measurement.sensors
    angles = sensors.azimuth + self._model.cyclic.lead + np.arange(3) * np.pi * 2 / 3
    self.observe(measurement, torque, tuple(sensors.pitch + cyclic * np.cos(angles) + yaw_cyclic * np.sin(angles)))


@_member_of(estimation.Estimates)
def outlook(
    self: estimation.Estimates, measurement: Measurement, pitch: float, cyclic: float, power: float
) -> tuple[State, Forecast]:
    state, forecast = self.situation(measurement, new.Command(0.0, pitch, power, new.Axes(cyclic)))
    old = State(state.speed, pitch, power, state.structure, state.loads, cyclic, state.cyclic_moment.tilt)
    return old, Forecast._make(forecast[: len(Forecast._fields)])


@_member_of(Actuators)
def aim(self: Actuators, targets: Targets, steps: int, yaw_cyclic: float = 0.0) -> None:
    cyclic = new.Axes(targets.cyclic, yaw_cyclic)
    self.ramp_to(new.Command(targets.torque, targets.pitch, targets.power, cyclic), steps)


@_member_of(Actuators)
def step(self: Actuators, azimuth: float, side_acceleration: float, speed: float | None = None) -> Demand:
    return self.advance(azimuth, side_acceleration, speed)


@_member_of(Fallback)
def targets(self: Fallback, speed: float | None, pitch: float, torque: float) -> Targets:
    return _targets(self.command(speed, pitch, torque))


class Estimates(estimation.Estimates):
    def __init__(self, model: Model, period: float, middles: Array, sensors: Sensors) -> None:
        super().__init__(model, period, sensors)
        self._middles = np.array(middles, dtype=float).reshape(model.steps.shape)
        self._preview_times[2:] = self._middles


class Preview(preview.Preview):
    def __init__(self, settings: LidarSettings, rotor_radius: float, overhang: float, period: float) -> None:
        super().__init__(settings, None, Rotor(rotor_radius, -overhang, settings.coherence_decay), period)

    def gusts(self, times: Array) -> Array:
        return self.ahead(times)[0] + self._first - self.gates.mean


class StageBuilder(stages.StageBuilder):
    def __init__(self, design: problem.Design, cuts: int = 0) -> None:
        super().__init__(design)


@dataclasses.dataclass(frozen=True)
class Design(problem.Design):
    layout: Any = None
    platform_period: float = 0.0
    tilt_degrees: float = 0.0
    weights: Any = None

    def __post_init__(self) -> None:
        layout = self.layout or _numbered_layout(self.settings, self.states)
        kind = "floating" if self.platform_period else "fixed" if "base_tilt" in layout else "clamped"
        profile = self.settings.profile_for(kind, "pitch" in layout)
        weights = self.weights or schedule.fixed_weights(self.settings, profile, kind != "clamped")
        vars(self).update(layout=layout, weights=weights, profile=profile)


def _numbered_layout(settings: Settings, count: int) -> Layout:
    command = "rotor_power" if settings.model.pitch == "psi" else "pitch_demand"
    cyclic = ["cyclic_pitch", "cyclic_moment"] if settings.protect else []
    first = ["kinetic_energy", command]
    states = [*first, *(f"structure_{n}" for n in range(count - len(first) - len(cyclic))), *cyclic]
    inputs = [f"{command}_rate", "generator_power", *(["cyclic_pitch_rate"] if cyclic else [])]
    return Layout(Coordinate(name, "", is_input=name in inputs) for name in states + inputs)


def cyclic_moment(thrust_pitch: Any, rotor_radius: float) -> Any:
    return thrust_pitch * (LOAD_RADIUS * rotor_radius / 2)


def fhocp(design: problem.Design, given: Any, x: Any, u: Any) -> Any:
    from ..controller._fhocp import statement  # slow to import

    return statement.fhocp(design, given, x, u)[0]


def ripple_ahead(passing: float, middles: Array, steps: Array) -> np.ndarray:
    return np.vectorize(phasor, otypes=[complex])(-RIPPLE_DECAY + 1j * passing, middles, steps)
