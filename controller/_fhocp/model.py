"""The controller's model of a turbine under given settings: its structure, its scales and its FHOCP's design."""

import functools
import math
from typing import NamedTuple

import numpy as np

from ...common._errors import InputError
from .._numerics.layout import Layout
from .._physics.base import tilt_arm
from .._physics.natural import platform_period, side_modes
from .._physics.operating import Operation
from .._physics.rotor import CYCLIC_LAG
from .._physics.structure import Structure
from .._physics.tower import TowerModes
from .._settings.schema import Settings
from .._turbine import Turbine
from .parts import PARTS
from .problem import RATED_POWER, Design, stage_lengths
from .resonance import FASTEST_RATIO as FASTEST_RATIO
from .resonance import Resonance

STRUCTURE = 2
"""Where the structure starts in the FHOCP's state, for callers that read a plan by position."""
_INERTIA_RATIO_RANGE = (0.5, 4.0)
"""Beyond it the weights are scaled no further."""
_TILT_ARM = 0.25
"""The rotor's tilt moment swings like a thrust on this arm, in rotor radii."""
_REFERENCE_ENERGY = 35.083693147
"""The NREL 5 MW's rated kinetic energy, MJ."""
_REFERENCE_SWAY = 0.40001380135
"""The deflection of its tower's top under rated thrust, m."""


class Units(NamedTuple):
    """The SI value of one scaled unit. For the NREL 5 MW they are 1 MW, 1 MJ and 1 m."""

    power: float
    energy: float
    sway: float


def protected_heights(turbine: Turbine, settings: Settings) -> list[float]:
    """The protected sections as fractions of the tower. Those on a monopile are negative."""
    tower = turbine.tower
    pile_foot = turbine.base.pile_foot if turbine.base else None
    foot = tower.base_height if pile_foot is None else pile_foot
    heights = []
    for section in settings.protect:
        height = section.fraction if section.metres is None else (section.metres - tower.base_height) / tower.length
        if height is None or not (foot - tower.base_height) / tower.length <= height <= 1:
            top = tower.base_height + tower.length
            raise InputError(f"protect: {section.metres:g} m is not on the tower, {foot:g} to {top:g} m")
        heights.append(height)
    return heights


class Model:
    """Built once for a run."""

    def __init__(self, turbine: Turbine, settings: Settings, sample_time: float) -> None:
        self.turbine = turbine
        self.settings = settings
        self.operation = Operation(turbine)
        self.modes = modes = TowerModes(turbine, max(settings.model.modes, 1))
        slow = max(int((modes.frequencies < 0.5 / sample_time).sum()), 1)
        count = min(settings.model.modes, slow) if settings.model.fast_modes == "static" else settings.model.modes
        self.measured_modes = count if settings.model.fast_modes == "measured" else min(count, slow)
        """The modes that start each plan as measured. Faster ones would alias, and start at rest."""
        self.structure = Structure(turbine, modes, count, settings.model.flap)

        self.units = Units(
            power=turbine.rated_power / RATED_POWER,
            energy=turbine.kinetic_energy(turbine.rated_speed) / _REFERENCE_ENERGY,
            sway=_rated_sway(self.operation) / _REFERENCE_SWAY,
        )
        self.inertia_ratio = float(np.clip(self.units.energy / self.units.power, *_INERTIA_RATIO_RANGE))
        """Seconds of rated power stored in the rotor, relative to the NREL 5 MW. A heavy rotor takes longer than
        the horizon to regain its speed, so the plan underrates what it costs to let the speed sag."""
        self.heaviness = self.inertia_ratio
        """The former name of `inertia_ratio`."""

        self.heights = [0.0, *protected_heights(turbine, settings)]
        arms = turbine.tower.length * (1 - np.array(self.heights)) + turbine.top.shaft_height
        arms[1:] = np.hypot(arms[1:], _TILT_ARM * turbine.rotor_radius)
        self.moment_units = arms * self.operation.rated_thrust / _REFERENCE_SWAY
        """N m at each height. A moment counts as the top deflection under a thrust that would swing it as much."""
        self.rated_moment = _REFERENCE_SWAY
        """The base moment under rated thrust, scaled."""
        self._side_modes = side_modes(turbine) if turbine.base else []
        self._cyclic_lag = CYCLIC_LAG + (_actuator_delay(turbine) if turbine.base else 0.0)
        """From the cyclic pitch's demand to the hub's moment, s."""
        self.design = self._design(sample_time)
        self._resonance = Resonance(self)

    def _design(self, sample_time: float) -> Design:
        turbine = self.turbine
        structure = self.structure
        layout = Layout(coordinate for part in PARTS for coordinate in part.coordinates(self))
        weights = self.settings.weights.velocity if structure.count else {}
        shapes = self.modes.shape_matrix(list(weights))[: structure.count]
        velocities = np.zeros((len(weights), len(layout.states)))
        velocities[:, layout.indices(structure.tower_velocities)] = (shapes * np.sqrt([*weights.values()])).T
        period = platform_period(turbine)
        if turbine.base:
            fixed, floating = self.settings.offshore.velocity
            velocities *= math.sqrt(floating if period else fixed)
        terminal = ["kinetic_energy", *structure.tower_positions, *structure.tower_velocities]
        horizon = self.settings.horizon
        samples = max(horizon.samples, math.ceil(self.settings.offshore.periods * period / sample_time))
        return Design(
            settings=self.settings,
            steps=stage_lengths(horizon.model_copy(update={"samples": samples})) * sample_time,
            states=len(layout.states),
            velocities=velocities,
            terminal_states=tuple(layout[name] for name in terminal),
            rated_energy=_REFERENCE_ENERGY,
            max_energy=_REFERENCE_ENERGY * self.settings.limits.max_speed**2,
            efficiency=turbine.efficiency,
            max_pitch=math.degrees(turbine.max_pitch),
            max_pitch_rate=math.degrees(turbine.max_pitch_rate),
            layout=layout,
            platform_period=period,
            tilt_degrees=math.degrees(self.units.sway / tilt_arm(turbine)) if turbine.base else 0.0,
        )

    def min_energy(self, turbulence: float, mean_wind: float) -> float:
        """K_min of paper (20), scaled, on the side of the 3P resonance that costs less in this mean wind (m/s)."""
        side = self._resonance.cheapest(turbulence, mean_wind)
        return self._scaled_energy(self._resonance.sides(turbulence, mean_wind)[side].least)

    def _scaled_energy(self, speed: float) -> float:
        return self.turbine.kinetic_energy(speed) / self.units.energy

    def max_moment(self, turbulence: float) -> float:
        """The cap on the base moment, scaled."""
        if self.turbine.base is None:
            return self._thrust_cap(turbulence) * self.rated_moment
        per_thrust, of_weight = self._static_moments
        return (
            self._thrust_cap(turbulence) * self.operation.rated_thrust * per_thrust + of_weight
        ) / self.moment_units[0]

    @functools.cached_property
    def _static_moments(self) -> tuple[float, float]:
        """At the base, per thrust and from the top's overhang. The weight of a tilted tower adds much to both."""
        structure = self.structure
        on_state, on_loads = structure.moments([0.0])
        per_load = dict(zip(structure.layout.inputs, (on_state @ structure.static + on_loads)[0].tolist(), strict=True))
        return per_load["thrust"], per_load["tilt_moment"] * (structure.weight_moment + self.turbine.top.cone_moment)

    def _thrust_cap(self, turbulence: float) -> float:
        """Over rated thrust. A rotor n times as heavy is shaved 1 / n as deep, to keep its energy."""
        steady, turbulent = self.settings.limits.base_moment
        highest = steady + (turbulent - steady) * turbulence
        cap = highest + max(1 - highest, 0) * max(1 - 1 / self.inertia_ratio, 0)
        if self.turbine.base is None:
            return cap
        fixed, floating = self.settings.offshore.headroom
        return cap * (floating if self.design.platform_period else fixed)


def _actuator_delay(turbine: Turbine) -> float:
    """Of a slow pitch demand, s."""
    actuator = turbine.pitch_actuator
    if actuator is None:
        return 0.0
    return (2 * actuator.damping if actuator.order == 2 else 1) / actuator.frequency


def _rated_sway(operation: Operation) -> float:
    mode = TowerModes(operation.turbine, 1)
    return float(operation.rated_thrust * mode.top[0] ** 2 / mode.stiffness[0])
