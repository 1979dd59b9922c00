"""The settings. Each key's docstring is its reference entry, and the comment in a generated file."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from ...common._documents import Section, read_document
from . import units
from .faults import BladeFault, Fault, SignalName
from .paths import FilePath
from .presets import PRESETS
from .setpoints import FarmSettings, SetPoints
from .supervision import SupervisorSettings, YawSettings
from .terms import TermFile

MAX_MODES = 8
MAX_SAMPLES = 5000
MAX_GAUGES = 16
MAX_SCHEDULE_WINDS = 64


Fraction = Annotated[float, Field(ge=0, le=1)]


_Factor = Annotated[float, Field(ge=0.5, le=2)]
_Importance = Annotated[float, Field(ge=0, le=100)]


def _rising(pairs: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if any(lower[0] >= higher[0] for lower, higher in pairwise(pairs)):
        raise ValueError("the winds of by_wind must rise, as in [[8, 0], [14, 1]]")
    return pairs


_ByWind = Annotated[
    tuple[tuple[NonNegativeFloat, _Importance], ...], Field(max_length=MAX_SCHEDULE_WINDS), AfterValidator(_rising)
]


class TurbineSettings(Section):
    """What a deck cannot tell. A value here overrides the deck's ROSCO file, or the built-in NREL 5 MW."""

    file: FilePath | None = None
    """The path of a whole turbine, as `towermpc init` writes it, for `serve` and `simulate`."""
    performance_table: FilePath | None = None
    """The path of the Cp and Ct tables, in ROSCO's text format."""
    rated_power: PositiveFloat | None = None
    """The generator's electrical power is limited to this, in W."""
    rated_speed: PositiveFloat | None = None
    """The generator turns at this speed at rated power, in rad/s."""
    min_speed: PositiveFloat | None = None
    """The generator's speed is kept above this, in rad/s."""
    max_torque: PositiveFloat | None = None
    """The generator's torque is limited to this, in N m."""
    max_torque_rate: units.TorqueRate | None = None
    """The torque demand changes no faster than this, in N m/s."""
    min_pitch: units.MinPitch | None = None
    """The blades pitch no lower than this fine pitch, in rad."""
    max_pitch: units.MaxPitch | None = None
    """The blades pitch no higher than this, in rad."""
    max_pitch_rate: units.PitchRate | None = None
    """The pitch demand changes no faster than this, in rad/s."""
    table_source: Literal["auto", "rosco", "aerodyn"] = "auto"
    """Without `performance_table`, a deck's Cp and Ct come from its ROSCO file if that has them, or are computed from
    its AeroDyn model. `auto` computes them on a monopile or a jacket, and is `rosco` elsewhere."""


class ModelSettings(Section):
    """What the controller models and measures."""

    modes: int = Field(default=2, ge=0, le=MAX_MODES)
    """The controller models this number of fore-aft tower modes, N_m. With 0 the FHOCP has no tower."""
    gauges: tuple[Fraction, ...] = Field(default=(1.0, 0.72), min_length=1, max_length=MAX_GAUGES)
    """The tower's motion is read at these heights, as fractions of its length. Each mode needs at least one."""
    fast_modes: Literal["static", "settled", "measured"] = "static"
    """A mode above the FHOCP's Nyquist frequency is `static` (only its static share counts), `settled` (each plan
    starts it at rest) or `measured`."""
    flap: bool = True
    """Whether the plan includes the blades' collective flap."""
    wake: bool = True
    """Whether the plan and the wind's filter include the lag of the wake behind the thrust, if the turbine has one."""
    pitch: Literal["planned", "psi"] = "planned"
    """With `planned` the FHOCP plans the pitch. With `psi` it plans the rotor's power, and the table Psi gives the
    pitch."""
    individual_pitch: bool = False
    """Whether the plan pitches each blade against the hub's tilt and yaw moments."""
    loads: Literal["shaft", "blade_roots"] = "shaft"
    """With `shaft` the estimators read the shaft's and the yaw bearing's loads, which only a simulation has. With
    `blade_roots` they need only speed, pitch, azimuth, the nacelle's accelerations and the blades' root moments."""
    delay: float = Field(default=0.0, ge=0, le=0.2)
    """The controller takes the signals to be this old, in s. It plans from the time at which they were true, but from
    no earlier than the last solve."""


class HorizonSettings(Section):
    """The grid and the end of the finite-horizon optimal control problem (FHOCP), and its solver."""

    sample_time: float = Field(default=0.2, ge=0.02, le=1)
    """The length of a sample, T_s, which is the FHOCP's first stage, in s."""
    solves: int = Field(default=2, ge=1, le=8)
    """The FHOCP is solved this many times in a sample, each time from the newest estimate."""
    latency: float = Field(default=0.025, ge=0, le=0.1)
    """At a time step up to this long, in s, OpenFAST takes a step while the controller works. Each demand then acts
    one step late, which the plan allows for. With 0 OpenFAST waits for every demand."""
    samples: int = Field(default=100, ge=5, le=MAX_SAMPLES)
    """The horizon is this number of samples long, N_p."""
    growth: float = Field(default=0.17, ge=0, le=1)
    """A stage lasts one sample plus this fraction of the time before it. With 0 the grid is uniform."""
    terminal_constraint: bool = False
    """Whether each plan ends in the optimal steady state."""
    solver: Literal["auto", "daqp", "piqp", "osqp", "cvxpy"] = "auto"
    """The library that solves the FHOCP. `auto` is DAQP for a planned pitch on up to 50 stages without the terminal
    constraint, and otherwise PIQP. `cvxpy` solves the readable statement, which is slower."""


class Weights(Section):
    """Per second of the horizon, in the MW, MJ, m and degrees of the NREL 5 MW. Other turbines are scaled to it."""

    power: NonNegativeFloat = 1.0
    """The worth of generator power (alpha_1), per MW."""
    curtailed: tuple[PositiveFloat, PositiveFloat] = (7.0, 0.5)
    """The factors on `weights.power` and `weights.pitch_rate` under a set-point that the wind can reach, so that the
    tower is spared with the spare wind and not with the power that was asked for."""
    available_power: NonNegativeFloat = 0.0
    """The worth of available power (alpha_2), per MW. It acts only with pitch from Psi."""
    power_rate: NonNegativeFloat = 4.5
    """The cost of the rate of generator power (alpha_3), per (MW/s)^2."""
    rotor_power_rate: NonNegativeFloat = 0.5
    """The cost of the rate of rotor power (alpha_4), per (MW/s)^2. It acts only with pitch from Psi."""
    overspeed: NonNegativeFloat = 0.0
    """The cost of kinetic energy above rated (alpha_5), per MJ."""
    overspeed_squared: NonNegativeFloat = 0.005
    """The cost of the square of that excess (alpha_6), per MJ^2."""
    velocity: dict[Fraction, NonNegativeFloat] = Field(default={1.0: 12.0}, max_length=MAX_GAUGES)
    """The costs of the tower's velocity (w_l), per (m/s)^2, at heights that are fractions of its
    length."""
    pitch_rate: tuple[PositiveFloat, PositiveFloat] = (0.19, 0.06)
    """The costs of a planned pitch's rate, per (deg/s)^2: up to rated wind, and from 1.4 times rated."""
    light_wind: float = Field(default=0.4, gt=0, le=1)
    """Up to half of rated wind, where little damage is done, this factor multiplies `weights.spread` and divides
    `weights.pitch_rate`. It fades to 1 at 0.8 of rated wind."""
    psi_pitch_rate: NonNegativeFloat = 0.0
    """With pitch from Psi, this is the cost of the pitch rate that a change of rotor power needs, per (deg/s)^2."""
    spread: tuple[NonNegativeFloat, NonNegativeFloat] = (170.0, 330.0)
    """The costs of the base moment's swing about its mean, per m^2 of equivalent top deflection: up to rated
    wind, and from 1.4 times rated."""
    base_by_wind: _ByWind = ()
    """The base's dial: pairs of a mean wind, in m/s, and a factor on the cost of the base's swing, such as
    [[8, 0], [12, 1]]. Below 1 it also lessens the shaving at `limits.base_moment`, so 0 spends no energy on either."""
    excursion: NonNegativeFloat = 1000.0
    """The cost of a base moment above `limits.base_moment`, per m^2 of equivalent top deflection."""
    overload: NonNegativeFloat = 5000.0
    """The cost of passing `limits.peak_base_moment` or `limits.peak_root_moment`, per square of that fraction. It acts
    only on a clamped tower."""
    speed_hold: NonNegativeFloat = 0.0018
    """The cost of kinetic energy away from rated where the wind has power to spare, per MJ^2. It acts only with
    a planned pitch."""
    strong_hold: PositiveFloat = 2.0
    """A factor on `weights.speed_hold` from 1.4 times rated wind, where a low speed raises the torque."""
    protected: NonNegativeFloat = 3.0
    """The swing at a protected section of importance 1 costs this multiple of `weights.spread`."""
    protected_light_wind: Fraction = 0.15
    """Up to 0.9 of rated wind, where protection costs energy, this factor multiplies `weights.protected`. It fades to 1
    at 1.3 of rated wind."""
    cyclic: tuple[PositiveFloat, PositiveFloat] = (0.08, 0.025)
    """The costs of cyclic pitch, per deg^2, and of its rate, per (deg/s)^2. They act only with protected
    heights or individual pitch."""
    hub_moment: NonNegativeFloat = 0.008
    """With individual pitch, this is the cost of the hub's tilt and yaw moments, per square of the moment of rated
    thrust on an arm of 1% of the rotor's radius."""
    crossing: NonNegativeFloat = 4.0
    """The cost of taking 3P across the tower's frequency, once for each crossing, in MJ."""
    terminal: PositiveFloat = 1000.0
    """The cost of missing the terminal constraint, once for each plan, per MJ, m or m/s."""


class Limits(Section):
    """Soft limits within the turbine's own."""

    max_speed: float = Field(default=1.12, ge=1, le=1.5)
    """The plan keeps the speed below this fraction of rated."""
    max_power: float = Field(default=1.0, ge=1, le=1.3)
    """After a lull the power may reach this fraction of rated for a short time. Its mean over any ten minutes stays
    at or below rated. It does not act while a set-point limits the power."""
    max_torque: float = Field(default=1.06, ge=1)
    """The plan keeps the torque below this fraction of rated. In strong wind the limit rises to the turbine's own."""
    resonance_margin: tuple[NonNegativeFloat, NonNegativeFloat] = (1.1, 1.47)
    """The blade-passing frequency, 3P, stays above these multiples of the tower's frequency, in steady and in turbulent
    wind. With both at 0 the resonance is not avoided."""
    resonance_gap: tuple[Fraction, Fraction] = (0.9, 0.75)
    """Where that costs less, 3P stays below these multiples instead, in steady and in turbulent wind. With both at 0 it
    never does."""
    thrust_bound: bool = False
    """Whether the linearised thrust stays between 0 and the most that any pitch gives, F_T,max."""
    base_moment: tuple[PositiveFloat, PositiveFloat] = (0.87, 0.81)
    """The base moment is shaved at these fractions of that under rated thrust, in steady and in turbulent wind. For a
    heavy rotor they move toward 1."""
    peak_base_moment: PositiveFloat = 1.07
    """The firm limit on the base moment in a gust, as a fraction of that under rated thrust."""
    peak_root_moment: PositiveFloat = 1.3
    """The firm limit on a blade's root moment out of the rotor's plane, as a fraction of that under rated thrust."""


class WindSettings(Section):
    """The wind's estimate and forecast."""

    known: bool = False
    """Whether the hub's wind along the shaft is taken as the rotor's, as in the paper. It is for the reduced
    plant only."""
    gust: tuple[PositiveFloat, PositiveFloat] = (0.36, 10.0)
    """The wind's fast part has this noise, in m/s per root second, and this time constant, in s."""
    drift: tuple[PositiveFloat, PositiveFloat] = (0.4, 20.0)
    """The wind's slow part has this noise, in m/s per root second, and this time constant, in s."""
    memory: PositiveFloat = 150.0
    """The moments' swings are taken about running means with this memory, in s."""
    flap_mass: float = Field(default=0.4, ge=0.25, le=4)
    """A factor on the flap's mass, in the filter and in the plan. Below 1 it stands for the lift's lag and the blades'
    higher modes, through which a quick change of thrust reaches the shaft."""
    ripple: PositiveFloat = 0.05
    """The thrust's 3P ripple has this noise, in rated thrusts per root second."""
    errors: tuple[PositiveFloat, PositiveFloat] = (0.04, 0.115)
    """The filter takes the speed and the thrust to be measured with these errors, as fractions of rated. Smaller ones
    make it quicker, and pass more of the drivetrain's ringing and the sensors' noise to the pitch."""
    unexplained: float = Field(default=0.5, ge=0, le=5)
    """The plan expects the measured thrust and tilt moment that the filters have not yet explained to die with this
    time constant, in s. With 0 it ignores them."""
    ripple_forecast: float = Field(default=2.2, ge=0, le=3)
    """The plan foresees this multiple of the estimated 3P ripple in thrust and tilt moment."""


class LidarSettings(Section):
    """Wind preview. Lengths are in rotor radii."""

    enabled: bool = False
    """Whether the wind is forecast from the lidar's records. `--lidar` sets it."""
    model: Literal["ideal", "realistic"] = "ideal"
    """An `ideal` lidar reads the wind at points, which then arrives unchanged. A `realistic` one reads along its beams,
    with range weighting and noise, a wind that evolves on its way."""
    frame: Literal["ground", "nacelle"] = "ground"
    """The beams' speeds and distances are over the `ground`, as InflowWind gives them, or relative to the moving
    `nacelle`, as a real lidar's are. Either is corrected for the nacelle's motion."""
    record: FilePath | None = None
    """The path of a file of readings, which replace the plant's. A row has the time, in s, and each
    beam's wind, in m/s."""
    distance: float = Field(default=2.0, ge=0.3, le=5)
    """The five beams measure this far upwind, in rotor radii."""
    radius: Fraction = 0.67
    """The beams lie on a circle of this radius, in rotor radii."""
    smoothing: PositiveFloat = 0.3
    """The measured wind is smoothed along its path by a Gaussian of this width, in rotor radii."""
    trust: Fraction = 1.0
    """The fraction of a measured gust that is expected to reach the rotor."""
    gust: tuple[PositiveFloat, PositiveFloat] = (0.2, 2.5)
    """What replaces `wind.gust` with a lidar, in m/s per root second and in s, since only the wind that the beams
    miss is then estimated."""
    drift: tuple[PositiveFloat, PositiveFloat] = (0.05, 50.0)
    """What replaces `wind.drift` with a lidar, in m/s per root second and in s."""
    restraint: PositiveFloat = 0.7
    """A factor on `weights.pitch_rate`, since a plan that sees the wind wastes less pitch travel."""
    emphasis: PositiveFloat = 1.2
    """A factor on `weights.spread`, since a plan that sees the wind buys fatigue with less energy."""


class DamperSettings(Section):
    """The dampers, which add small torques to the FHOCP's."""

    side_damping: float = Field(default=0.01, ge=0, le=0.1)
    """On a clamped tower, the side-side damper adds this damping ratio to the tower's first side-side mode."""
    shaft_decay: float = Field(default=0.0, ge=0, le=1)
    """The shaft's damper makes the drivetrain's ringing die faster by this rate, in 1/s."""


class _OffshoreSettings(Section):
    """They act only on a turbine with a moving base."""

    emphasis: tuple[PositiveFloat, PositiveFloat] = (0.07, 0.45)
    """The factors on the two of `weights.spread`, on a fixed base."""
    floating_emphasis: tuple[PositiveFloat, PositiveFloat] = (0.03, 0.75)
    """The factors on the two of `weights.spread`, on a floater."""
    velocity: tuple[NonNegativeFloat, NonNegativeFloat] = (0.3, 1.0)
    """The factors on `weights.velocity`, which acts on the tower's bending alone: on a fixed base, and on a
    floater."""
    restraint: PositiveFloat = 0.2
    """A factor on `weights.pitch_rate`."""
    smoothing: NonNegativeFloat = 10.0
    """A factor on `weights.power_rate`, of which a fixed base has 0.3. It keeps the torque from following the waves,
    which would tire the shaft."""
    overspeed: NonNegativeFloat = 0.065
    """A factor on `weights.overspeed_squared`."""
    headroom: tuple[PositiveFloat, PositiveFloat] = (1.02, 0.95)
    """The factors on `limits.base_moment`: on a fixed base, and on a floater."""
    rough_sea: PositiveFloat = 0.11
    """The plan works against the waves' swing of the base moment as if its root mean square were at most this fraction
    of the moment under rated thrust. Beyond it, pitching returns to its onshore cost."""
    foresight: Fraction = 1.0
    """The plan foresees this fraction of the waves' forecast load."""
    periods: float = Field(default=1.1, ge=0, le=5)
    """On a floater the horizon is lengthened to at least this many periods of the platform's pitch."""
    tilt_rate: NonNegativeFloat = 0.5
    """The cost of the rate of a floater's pitch, per (deg/s)^2."""
    max_tilt: float = Field(default=6.0, gt=0, le=30)
    """The plan keeps a floater's pitch below this, in degrees."""
    side: NonNegativeFloat = 60.0
    """The cost of the side-side moment's swing, per m^2 of equivalent top deflection. With 0 nothing damps
    side-side motion."""
    side_torque: PositiveFloat = 0.03
    """The cost of the torque against side-side motion, per squared percent of rated torque."""
    max_side_torque: float = Field(default=0.08, ge=0, le=0.5)
    """That torque stays within this fraction of rated."""
    side_pitch: bool = True
    """Whether cyclic pitch works against those side-side modes that its actuator is quick enough for."""
    cyclic: tuple[PositiveFloat, PositiveFloat] = (0.1, 0.2)
    """What replaces `weights.cyclic` where no height is protected, per deg^2 and per (deg/s)^2."""
    hub_moment: NonNegativeFloat = 5.0
    """A factor on `weights.hub_moment` on a floater whose pitch actuator lags."""


class ErrorSettings(Section):
    """Errors put in on purpose, in what the eMPC reads and believes. Signals are in SI units."""

    noise: dict[SignalName, NonNegativeFloat] = Field(default={})
    """Each named signal gets Gaussian noise of this standard deviation, drawn for each estimate."""
    offset: dict[SignalName, float] = Field(default={})
    """Each named signal reads too high by this much."""
    delay: dict[SignalName, Annotated[float, Field(ge=0, le=10)]] = Field(default={})
    """Each named signal comes late by this time, in s, rounded up to a whole number of estimates."""
    faults: tuple[Fault, ...] = Field(default=(), max_length=32)
    """The sensors' faults, such as [{signal: generator_speed, kind: frozen, time: 10}]."""
    seed: int = Field(default=0, ge=0)
    """The seed of the noise."""
    tower_frequency: _Factor = 1.0
    """The controller's tower is stiffer than the plant's by the square of this factor."""
    power_coefficient: _Factor = 1.0
    """A factor on the controller's Cp."""
    thrust_coefficient: _Factor = 1.0
    """A factor on the controller's Ct."""


class PlantSettings(Section):
    """The reduced plant."""

    time_step: float = Field(default=0.05, ge=0.001, le=0.1)
    """The reduced plant advances by this time step, in s."""
    modes: int = Field(default=2, ge=1, le=MAX_MODES)
    """The reduced plant has this number of fore-aft tower modes."""
    flap: bool = True
    """Whether the reduced plant's blades flap."""
    detailed: bool = True
    """Whether the reduced plant has each blade's own modes, a lagging lift and a twisting drivetrain. Without them its
    blades flap as one mass, as the controller's do."""
    dynamic_wake: bool | None = None
    """Whether the reduced plant's wake lags the rotor's loading. Without it, the turbine's `dynamic_wake`."""
    pitch_lag: NonNegativeFloat = 0.02
    """The reduced plant's pitch follows its demand with this time constant, in s."""
    torque_lag: NonNegativeFloat = 0.02
    """The reduced plant's torque follows its demand with this time constant, in s."""
    start: Literal["steady", "feathered"] = "steady"
    """Whether the reduced plant starts in steady operation, or idling with feathered blades."""
    wind_direction: units.WindDirection = 0.0
    """The yaw error that the reduced plant starts with, in rad."""
    brake: NonNegativeFloat = 0.65
    """The torque of the reduced plant's brake, as a fraction of rated."""
    grid_loss: NonNegativeFloat | None = None
    """The time at which the reduced plant loses the grid, in s."""
    blade_fault: BladeFault | None = None
    """From its `time` (s), the reduced plant's `blade` runs to a `pitch` (rad) at a `rate` (rad/s). With no rate it is
    stuck."""


class Protected(Section):
    """A section of the tower to protect. Give `fraction` or `metres`."""

    fraction: Fraction | None = None
    """The section is at this fraction of the tower's length."""
    metres: float | None = None
    """The section is this high above the ground, or offshore above the still water, in m."""
    importance: _Importance = 1.0
    """A factor on the section's weight."""
    by_wind: _ByWind = ()
    """Pairs of a mean wind, in m/s, and a further factor on the weight, such as [[8, 0], [14, 2]]. The controller
    interpolates them at its own estimate of the wind, and holds the first and the last."""

    @model_validator(mode="after")
    def _has_one_height(self) -> Self:
        if (self.fraction is None) == (self.metres is None):
            raise ValueError("give exactly one of fraction and metres")
        return self


class Settings(Section):
    """Everything a run can be told."""

    format: Literal[1] = 1
    """The version of the file's format."""
    preset: Literal[
        "default", "individual-pitch", "real-sensors", "real-lidar", "psi", "paper", "single-mode", "no-damping"
    ] = "default"
    """The preset gives the value of every key that the file leaves out."""
    protect: tuple[Protected, ...] = Field(default=(), max_length=6)
    """The sections of the tower to protect, such as [{fraction: 0.725}, {metres: 40, importance: 2}]."""
    terms: tuple[TermFile, ...] = Field(default=(), max_length=16)
    """Your own costs and limits, such as [my_term.py, {file: other.py, settings: {weight: 2}}]."""
    turbine: TurbineSettings = TurbineSettings()
    model: ModelSettings = ModelSettings()
    horizon: HorizonSettings = HorizonSettings()
    weights: Weights = Weights()
    limits: Limits = Limits()
    wind: WindSettings = WindSettings()
    lidar: LidarSettings = LidarSettings()
    damper: DamperSettings = DamperSettings()
    offshore: _OffshoreSettings = _OffshoreSettings()
    supervisor: SupervisorSettings = SupervisorSettings()
    yaw: YawSettings = YawSettings()
    setpoints: SetPoints = SetPoints()
    farm: FarmSettings = FarmSettings()
    plant: PlantSettings = PlantSettings()
    errors: ErrorSettings = ErrorSettings()

    @model_validator(mode="before")
    @classmethod
    def _over_the_preset(cls, content: Any) -> Any:
        if not isinstance(content, dict):
            return content
        # A section whose keys are all commented out reads as None.
        given = {key: value for key, value in content.items() if value is not None or key not in cls.model_fields}
        return _merged(PRESETS.get(str(content.get("preset")).strip().lower(), {}), given)

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if self.protect and (self.model.pitch == "psi" or self.model.modes == 0):
            raise ValueError("protect needs a planned pitch and a tower mode; with Psi, use weights.velocity")
        if self.model.individual_pitch and self.model.pitch == "psi":
            raise ValueError("individual_pitch needs a planned pitch")
        if self.horizon.solver == "daqp" and self.horizon.samples > 400 and self.horizon.growth < 0.02:
            raise ValueError("daqp is a dense solver: for this many stages use auto or piqp")
        return self

    @property
    def estimated_wind(self) -> WindSettings:
        """The model of the wind that is left to the estimator."""
        lidar = self.lidar
        return self.wind.model_copy(update={"gust": lidar.gust, "drift": lidar.drift}) if lidar.enabled else self.wind

    def changed(self, **sections: Any) -> "Settings":
        """A validated copy, such as `settings.changed(horizon={"samples": 50})`."""
        return Settings.model_validate(_merged(self.model_dump(), sections))


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    sections = {
        key: base[key] | value
        for key, value in changes.items()
        if type(base.get(key)) is dict and isinstance(value, dict)
    }
    return base | changes | sections


def load_settings(path: Path | None) -> Settings:
    """The settings in a file, or the defaults."""
    return Settings() if path is None else read_document(path, Settings)
