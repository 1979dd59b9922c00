"""The settings of the turbine, the controller's model and horizon, its filters, the lidar and the dampers."""

from typing import Literal

from pydantic import Field, PositiveFloat

from ...common._documents import Section
from . import units
from .units import FilePath, Fraction

MAX_MODES = 8
MAX_SAMPLES = 5000
MAX_GAUGES = 16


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
    shaft_decay: float | None = Field(default=None, ge=0, le=1)
    """The shaft's damper makes the drivetrain's ringing die faster by this rate, in 1/s. Without it, it adds a damping
    ratio of 0.02 to the first torsional mode. With 0 it is off."""
