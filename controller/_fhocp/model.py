"""The scaled model of a turbine, with the design of its FHOCP."""

import math

import numpy as np

from .._numerics import Layout
from .._physics.base import tilt_arm
from .._settings.schema import Settings
from .._turbine import Turbine
from .envelope import thrust_cap
from .parts import PARTS
from .problem import Design
from .resonance import Resonance
from .scaling import RATED_ENERGY, ScaledModel
from .schedule import fixed_weights


class Model(ScaledModel):
    def __init__(self, turbine: Turbine, settings: Settings, sample_time: float, period: float | None = None) -> None:
        super().__init__(turbine, settings, sample_time, period)
        structure = self.structure
        layout = Layout(coordinate for part in PARTS for coordinate in part.coordinates(self))
        weights = settings.weights.velocity if structure.count else {}
        shapes = self.modes.shape_matrix(list(weights))[: structure.count]
        velocities = np.zeros((len(weights), len(layout.states)))
        velocities[:, layout.indices(structure.tower_velocities)] = (shapes * np.sqrt([*weights.values()])).T
        terminal = ["kinetic_energy", *structure.tower_positions, *structure.tower_velocities]
        self.design = Design(
            settings=settings,
            steps=self.steps,
            states=len(layout.states),
            velocities=velocities * math.sqrt(self.profile.velocity),
            terminal_states=tuple(layout[name] for name in terminal),
            rated_energy=RATED_ENERGY,
            max_energy=RATED_ENERGY * settings.limits.max_speed**2,
            efficiency=turbine.efficiency,
            max_pitch=math.degrees(turbine.max_pitch),
            max_pitch_rate=math.degrees(turbine.max_pitch_rate),
            layout=layout,
            platform_period=self.platform_period,
            tilt_degrees=math.degrees(self.units.sway / tilt_arm(turbine)) if turbine.base else 0.0,
            weights=fixed_weights(settings, self.profile, turbine.base is not None),
            profile=self.profile,
            model=self,
        )

    def min_energy(self, turbulence: float, mean_wind: float) -> float:
        """K_min of paper (20), scaled, on the side of the 3P resonance that costs less in this mean wind (m/s)."""
        resonance = Resonance(self)
        side = resonance.cheapest(turbulence, mean_wind)
        return self.scaled_energy(resonance.sides(turbulence, mean_wind, mean_wind)[side].least)

    def thrust_cap(self, turbulence: float) -> float:
        """Where the thrust is shaved, over rated thrust."""
        return thrust_cap(self, turbulence)
