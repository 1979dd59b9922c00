"""What the controller knows of a turbine, in SI units."""

import functools
import math
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from ..common._documents import Section
from ._settings import units

GRAVITY = 9.80665
_LEAST_SPECIFIC_POWER = 5.0
"""Rated power per swept area, W/m^2. Turbines have 150 to 600."""
Efficiency = Annotated[float, Field(gt=0, le=1)]
# Far beyond any turbine. They keep a slip of the pen from overflowing the modal analysis.
Offset = Annotated[float, Field(ge=-1e3, le=1e3)]
Mass = Annotated[float, Field(gt=0, le=1e9)]
Tuner = Annotated[float, Field(ge=1e-6, le=1e6)]


class Performance(Section):
    """Cp and Ct, a row for each tip-speed ratio and a column for each pitch."""

    tip_speed_ratio: tuple[PositiveFloat, ...] = Field(min_length=4)
    pitch_degrees: tuple[float, ...] = Field(min_length=4)
    power: tuple[tuple[float, ...], ...]
    thrust: tuple[tuple[float, ...], ...]

    @model_validator(mode="after")
    def _is_a_grid(self) -> Self:
        if min(np.diff(self.tip_speed_ratio).min(), np.diff(self.pitch_degrees).min()) <= 0:
            raise ValueError("tip-speed ratios and pitches must rise")
        for table in (self.power, self.thrust):
            if len(table) != len(self.tip_speed_ratio) or {len(row) for row in table} != {len(self.pitch_degrees)}:
                raise ValueError("each table needs a row for each tip-speed ratio and a column for each pitch")
        return self


class Tower(Section):
    """A cantilever. Stations are fractions of its length."""

    length: float = Field(ge=0.1, le=1e4)
    base_height: float = 0.0
    """Of the flexible length's foot above the ground, m."""
    stations: tuple[float, ...] = Field(min_length=2)
    mass_density: tuple[PositiveFloat, ...]
    """kg/m."""
    stiffness: tuple[PositiveFloat, ...]
    """Fore-aft EI, N m^2."""
    drag_width: tuple[NonNegativeFloat, ...]
    """Diameter times drag coefficient, m."""
    shapes: tuple[tuple[float, float, float, float, float], ...] = Field(default=(), max_length=2)
    """ElastoDyn's assumed shapes, as coefficients of z^2 to z^6. Without them the modes come from the beam."""
    stiffness_tuners: tuple[Tuner, Tuner] = (1.0, 1.0)
    damping: tuple[NonNegativeFloat, NonNegativeFloat] = (0.01, 0.01)
    """Damping ratios of the bare tower, without its top mass, as ElastoDyn takes them."""

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if self.stations[0] != 0 or abs(self.stations[-1] - 1) > 1e-6 or np.diff(self.stations).min() <= 0:
            raise ValueError("stations must rise from 0 to 1")
        if {len(self.mass_density), len(self.stiffness), len(self.drag_width)} != {len(self.stations)}:
            raise ValueError("mass_density, stiffness and drag_width need a value for each station")
        return self


class Top(Section):
    """The nacelle and the rotor. Positions are (downwind, up) from the tower's top, m."""

    nacelle_mass: Mass
    nacelle_position: tuple[Offset, Offset]
    rotor_mass: Mass
    rotor_position: tuple[Offset, Offset]
    shaft_height: Offset
    """Where the shaft crosses the tower's axis, m."""
    shaft_tilt: float
    """Positive with the upwind end up, rad."""
    flap_mass: Mass
    """The part of the rotor's mass that moves with the collective flap mode, kg."""
    flap_frequency: PositiveFloat
    """Of the rotating blades, Hz."""
    cone_moment: float = 0.0
    """The hub's tilt moment from the coned blades' weight, N m. For the reduced plant: the controller measures it."""


_Frequency = Annotated[float, Field(ge=1e-3, le=1e3)]
_Ratio = Annotated[float, Field(ge=0, le=10)]
_Large = Annotated[float, Field(ge=-1e20, le=1e20)]


class BladeMode(Section):
    """A bending mode phi(r) of one blade on a rigid hub, scaled so that the integral of m phi^2 is 1."""

    frequency: _Frequency
    """At rated speed, Hz."""
    damping: _Ratio
    """The structure's own damping ratio."""
    shape: tuple[Offset, ...] = Field(min_length=2, max_length=100)
    """At evenly spaced radii, from the shaft to the tip."""
    mass: _Large
    """The integral of m phi."""
    moment: _Large
    """The integral of m r phi."""


class Flexibility(Section):
    """For the reduced plant: the low-speed shaft's torsion, and one blade. A part that is left out is rigid."""

    shaft_stiffness: Annotated[float, Field(ge=1, le=1e15)] | None = None
    """N m/rad."""
    shaft_damping: float = Field(default=0.0, ge=0, le=1e15)
    """N m s/rad."""
    hub_radius: float = Field(ge=0, le=1e3)
    cone: float = Field(ge=-1, le=1)
    """Positive with the tips downwind, rad."""
    blade_moment: float = Field(gt=0, le=1e12)
    """The integral of m r, kg m."""
    blade_inertia: float = Field(gt=0, le=1e15)
    """The integral of m r^2, kg m^2."""
    flap: tuple[BladeMode, ...] = Field(default=(), max_length=2)
    edge: BladeMode | None = None

    @model_validator(mode="after")
    def _modes_are_within_the_blade(self) -> Self:
        for modes in (self.flap, [self.edge] if self.edge else []):
            if sum(mode.moment**2 for mode in modes) > self.blade_inertia:
                raise ValueError("the squares of the modes' moments must add up to less than blade_inertia")
        return self


class _PitchActuator(Section):
    """The lag from a blade's pitch demand to its pitch."""

    order: Literal[1, 2]
    frequency: PositiveFloat
    """The corner frequency, rad/s."""
    damping: NonNegativeFloat = 0.707
    """The damping ratio of a second-order lag."""
    simulated: bool = True
    """True if the controller applies the lag to its demands, as ROSCO's PA_Mode does. False if the plant has it."""
    rate_feedforward: bool = False
    """True if a second-order actuator is also given the demand's rate, as ElastoDyn's PitchDOF is."""


_Matrix = tuple[tuple[_Large, _Large], tuple[_Large, _Large]]


class _SubstructurePlane(Section):
    """M q'' + D q' + K q = the force and the moment of the tower and the waves, in one vertical plane.

    q is the reference point's shift (m) and the tilt (rad) that moves the tower's top the same way. The water's added
    mass, the buoyancy and the moorings are in the matrices; the tower and its top are not.
    """

    mass: _Matrix
    damping: _Matrix
    stiffness: _Matrix

    @model_validator(mode="after")
    def _is_physical(self) -> Self:
        for matrix in (self.mass, self.damping, self.stiffness):
            if not np.isclose(matrix[0][1], matrix[1][0]):
                raise ValueError("mass, damping and stiffness must be symmetric")
        if np.linalg.eigvalsh(self.mass)[0] <= 0:
            raise ValueError("mass must be positive definite")
        return self


class Substructure(Section):
    """A monopile, a jacket or a floater. Heights are over the still water, m."""

    reference_height: Offset
    """Of the point whose motion ElastoDyn gives."""
    fore_aft: _SubstructurePlane
    side: _SubstructurePlane
    heave: Offset = 0.0
    """At rest, m."""
    pile_foot: Offset | None = None
    """A monopile's lowest section. Other bases have none."""
    waves: tuple[tuple[PositiveFloat, _Large, _Large, _Large, _Large], ...] = ()
    """For the reduced plant. A row has a frequency (rad/s), and then the real and the imaginary part of the force and
    of the moment, per metre of a wave's elevation."""

    @model_validator(mode="after")
    def _frequencies_rise(self) -> Self:
        if (np.diff([row[0] for row in self.waves]) <= 0).any():
            raise ValueError("the frequencies of waves must rise")
        return self


class Turbine(Section):
    """What the controller knows of a turbine. `towermpc.load_turbine` derives one from a deck, or reads its file.

    Parameters
    ----------
    name : str
    air_density, rotor_radius : float
        In kg/m^3 and m.
    inertia, generator_inertia : float
        Of the whole drivetrain, and optionally of the generator alone, at the generator's shaft, in kg m^2.
    gearbox_ratio, gearbox_efficiency, generator_efficiency : float
    rated_power, rated_speed, min_speed, max_torque, max_torque_rate : float
        The generator's, in W, rad/s, rad/s, N m and N m/s.
    min_pitch, max_pitch, max_pitch_rate : float
        In rad and rad/s.
    top, tower, performance
        The masses and places of the nacelle and the rotor, the tower as a beam, and the tables of Cp and Ct.
    pitch_actuator, base, flexibility : optional
        The pitch's lag, the substructure of a tower that is not clamped, and the reduced plant's shaft and blades.
    dynamic_wake : bool, default False
        Whether the wake lags the rotor's loading, as it does with AeroDyn's DBEMT or OLAF.

    Examples
    --------
    >>> import towermpc
    >>> round(towermpc.load_turbine().rated_torque)
    43094
    """

    format: Literal[1] = 1
    name: str
    air_density: PositiveFloat
    rotor_radius: PositiveFloat
    inertia: PositiveFloat
    generator_inertia: NonNegativeFloat | None = None
    gearbox_ratio: PositiveFloat
    gearbox_efficiency: Efficiency
    generator_efficiency: Efficiency
    rated_power: PositiveFloat
    rated_speed: PositiveFloat
    min_speed: PositiveFloat
    max_torque: PositiveFloat
    max_torque_rate: PositiveFloat
    min_pitch: units.MinPitch
    max_pitch: units.MaxPitch
    max_pitch_rate: PositiveFloat
    pitch_actuator: _PitchActuator | None = None
    top: Top
    tower: Tower
    performance: Performance
    base: Substructure | None = None
    dynamic_wake: bool = False
    flexibility: Flexibility | None = None
    """Without it the reduced plant's drivetrain is rigid, and its three blades flap as one mass."""

    @model_validator(mode="after")
    def _limits_agree(self) -> Self:
        if not 20 < self.rated_speed / self.gearbox_ratio * self.rotor_radius < 150:
            raise ValueError(
                "rated_speed gives a tip speed outside 20 to 150 m/s: it is the generator's, in rad/s and not rpm"
            )
        if self.min_speed >= self.rated_speed:
            raise ValueError(f"min_speed must be below rated_speed, {self.rated_speed:g}: both are in rad/s, not rpm")
        if self.rated_power < _LEAST_SPECIFIC_POWER * np.pi * self.rotor_radius**2:
            raise ValueError(f"rated_power of {self.rated_power:g} is too little for this rotor: it is in W, not kW")
        if (self.generator_inertia or 0) >= self.inertia:
            raise ValueError("generator_inertia must be below inertia, which includes it")
        if self.max_torque < 0.99 * self.rated_torque:
            raise ValueError(f"max_torque is below the {self.rated_torque:.0f} N m that rated power and speed need")
        return self

    @property
    def efficiency(self) -> float:
        """eta, from the rotor's power to the grid's."""
        return self.gearbox_efficiency * self.generator_efficiency

    @property
    def rated_torque(self) -> float:
        return self.rated_power / (self.generator_efficiency * self.rated_speed)

    @property
    def hub_height(self) -> float:
        return self.tower.base_height + self.tower.length + self.top.rotor_position[1]

    @property
    def shaft_weight(self) -> float:
        """The share of the rotor's weight that lies along the tilted shaft, N."""
        return GRAVITY * self.top.rotor_mass * math.sin(self.top.shaft_tilt)

    @property
    def pitch_delay(self) -> float:
        """By which the blades follow a slow pitch demand, s."""
        actuator = self.pitch_actuator
        if actuator is None or actuator.rate_feedforward:
            return 0.0
        return (2 * actuator.damping if actuator.order == 2 else 1) / actuator.frequency

    def kinetic_energy(self, speed: float) -> float:
        """K at a generator speed, J."""
        return self.inertia * speed**2 / 2


@functools.cache
def nrel5mw() -> Turbine:
    """The NREL 5 MW (Jonkman et al., NREL/TP-500-38060), as derived from the deck in the rosco 2.10.6 wheel.

    That deck is under Apache-2.0. The limits are those of its DISCON.IN, and Cp and Ct are ROSCO's toolbox's.
    """
    return Turbine.model_validate_json((Path(__file__).parent / "_data" / "nrel5mw.json").read_bytes())
