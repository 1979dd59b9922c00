"""The settings of the turbine, the controller's model and horizon, its filters, the lidar and the dampers."""

from typing import Annotated, Any, Literal

from pydantic import Field, PositiveFloat, model_validator

from ...common._documents import Section
from . import units
from .units import FilePath, Fraction

MAX_MODES = 8
MAX_SAMPLES = 5000
MAX_GAUGES = 16
MAX_BEAMS, MAX_GATES = 100, 16


class ActuatorSettings(Section):
    """A lag from each blade's pitch demand to its pitch."""

    frequency: float = Field(ge=0.5, le=200)
    """In rad/s."""
    damping: float = Field(default=0.707, ge=0.2, le=5)
    order: Literal[1, 2] = 2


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
    pitch_actuator: ActuatorSettings | None = None
    """The pitch actuator of the eMPC and of a ROSCO alike, such as {frequency: 6.28, damping: 0.7}, in rad/s. With
    `order: 1` it is a lag of first order."""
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
    loads: Literal["shaft", "blade_roots", "nacelle"] = "shaft"
    """With `shaft` the estimators read the shaft's and the yaw bearing's loads, which only a simulation has. With
    `blade_roots` they need only speed, pitch, azimuth, the nacelle's accelerations and the blades' root moments. With
    `nacelle` they need no load and no nodding."""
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
    """The moments' variations are taken about running means with this memory, in s."""
    turbulence: Fraction | None = None
    """The turbulence level is held at this, from 0 in a steady wind to 1 in IEC turbulence. Without it, it is
    estimated."""
    flap_mass: float | None = Field(default=None, ge=0.25, le=4)
    """A factor on the flap's mass, in the filter and in the plan. Without it, the mass and its spring are fitted to
    the turbine's blades."""
    ripple: PositiveFloat = 0.05
    """The thrust's 3P load has this noise, in rated thrusts per root second. It is scaled by the rotor's speed."""
    errors: tuple[PositiveFloat, PositiveFloat] = (0.04, 0.115)
    """The filter takes the speed and the thrust to be measured with these errors, as fractions of rated. Smaller ones
    make it quicker, and pass more of the drivetrain's ringing and the sensors' noise to the pitch."""
    unexplained: float = Field(default=0.5, ge=0, le=5)
    """The plan expects the measured thrust and tilt moment that the filters have not yet explained to die with this
    time constant, in s. With 0 it ignores them."""
    ripple_forecast: float = Field(default=2.2, ge=0, le=3)
    """The plan foresees this multiple of the estimated 3P load in thrust and tilt moment."""


def _derived(default: Any) -> Any:
    """A released key whose value the preview now derives. It acts only once it has been changed."""
    return Field(default=default, repr=False, description="Retired: the preview derives it from the lidar's scan.")


class LidarSettings(Section):
    """[Wind preview](lidar.md)."""

    enabled: bool = False
    """Whether the wind is forecast from the lidar's records. `--lidar` sets it, and so does a `file`."""
    model: Literal["ideal", "realistic"] = "ideal"
    """An `ideal` lidar reads the wind at five points, which then arrives unchanged. A `realistic` one reads along its
    beams in turn, with range weighting and noise, a wind that evolves on its way."""
    file: FilePath | None = None
    """The path of a realistic lidar in the format of Task 52's LidarFile_*.dat. It takes the place of `distance`,
    `radius`, `beams`, `gates`, `scan_time` and `pulse_width`."""
    frame: Literal["ground", "nacelle"] = "ground"
    """The beams' speeds and distances are over the `ground`, as InflowWind gives them, or relative to the moving
    `nacelle`, as a real lidar's are. Either is corrected for the nacelle's motion."""
    record: FilePath | None = None
    """The path of a file of readings, which replace the plant's. A row has the time, in s, and the wind at each gate
    of each beam, in m/s."""
    distance: float = Field(default=2.0, ge=0.3, le=5)
    """The beams measure this far upwind of the tower, in rotor radii."""
    radius: Fraction = 0.67
    """There they lie on a circle of this radius, in rotor radii."""
    beams: int = Field(default=5, ge=1, le=MAX_BEAMS)
    """A realistic lidar has this number of beams."""
    gates: tuple[Annotated[float, Field(ge=0.1, le=1)], ...] = Field(default=(1.0,), min_length=1, max_length=MAX_GATES)
    """Each of them measures at these fractions of `distance`."""
    scan_time: float = Field(default=1.0, ge=0.01, le=10)
    """They are all read once in this time, in s."""
    pulse_width: float = Field(default=30.0, ge=0, le=200)
    """A reading is weighted along its beam by a Gaussian that is this wide at half its height, in m."""
    noise: float | None = Field(default=None, ge=0, le=2)
    """The standard deviation of a realistic reading's error, in m/s. Without it 0.1, and none with a `file`."""
    evolution: bool | None = None
    """Whether the wind changes on its way from a realistic lidar to the rotor. Without it, it does, unless the `file`
    says otherwise."""
    availability: Fraction = 1.0
    """This fraction of a realistic lidar's readings is good, and the rest are lost at random."""
    coherence_decay: float = Field(default=12.0, ge=0, le=50)
    """The preview takes the wind's coherence across the rotor to decay by this constant, which is IEC 61400-1's. With 0
    it takes a gust to be the same all over the rotor."""
    trust: Fraction = 1.0
    """A factor on the gusts that the preview expects."""
    restraint: PositiveFloat = 0.7
    """A factor on `weights.pitch_rate`, since a plan that sees the wind wastes less pitch travel."""
    emphasis: PositiveFloat = 1.2
    """A factor on `weights.spread`, since a plan that sees the wind buys fatigue with less energy."""
    smoothing: PositiveFloat = _derived(0.3)
    gust: tuple[PositiveFloat, PositiveFloat] = _derived((0.2, 2.5))
    drift: tuple[PositiveFloat, PositiveFloat] = _derived((0.05, 50.0))

    @model_validator(mode="before")
    @classmethod
    def _a_file_is_a_realistic_lidar(cls, content: Any) -> Any:
        if isinstance(content, dict) and content.get("file"):
            return {"enabled": True, **content, "model": "realistic"}
        return content


class DamperSettings(Section):
    """The dampers, which add small torques to the FHOCP's."""

    side_damping: float = Field(default=0.01, ge=0, le=0.1)
    """On a clamped tower, the side-side damper adds this damping ratio to the tower's first side-side mode."""
    shaft_decay: float | None = Field(default=None, ge=0, le=1)
    """The shaft's damper makes the drivetrain's ringing die faster by this rate, in 1/s. Without it, it adds a damping
    ratio of 0.02 to the first torsional mode. With 0 it is off."""
