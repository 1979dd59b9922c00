"""The physics that the controller believes in, as its settings choose it. All is in SI units."""

import math

import numpy as np

from ..common._errors import InputError
from ._numerics import Array
from ._physics.blade_response import BladeResponse, CyclicFit, FlapFit
from ._physics.blade_roots import RootMoments
from ._physics.natural import platform_period, side_modes
from ._physics.operating import Operation
from ._physics.structure import Structure
from ._physics.tower import TowerModes
from ._settings.schema import HorizonSettings, Settings
from ._turbine import Turbine

_LONGEST_LAST_STAGE = 1.5
"""As a multiple of its regular length. It takes in a remainder that would make a short stage."""


class TurbineModel:
    """Built once for a run, and shared by the estimators, the planner and the actuators."""

    def __init__(self, turbine: Turbine, settings: Settings, sample_time: float, period: float | None = None) -> None:
        self.turbine = turbine
        self.settings = settings
        self.period = period or sample_time
        """From one solve to the next, s."""
        self.has_wake = settings.model.wake and turbine.dynamic_wake
        self.operation = Operation(turbine)
        self.modes = modes = TowerModes(turbine, max(settings.model.modes, 1))
        slow = max(int((modes.frequencies < 0.5 / sample_time).sum()), 1)
        count = min(settings.model.modes, slow) if settings.model.fast_modes == "static" else settings.model.modes
        self.measured_modes = count if settings.model.fast_modes == "measured" else min(count, slow)
        """The modes that start each plan as measured. Faster ones would alias, and start at rest."""
        self.blade = BladeResponse(self.operation)
        self.roots = RootMoments(self.operation, self.blade)
        self.flap = FlapFit.of(turbine, self.blade, settings.wind.flap_mass)
        self.cyclic = CyclicFit.of(turbine, self.blade)
        self.structure = Structure(turbine, modes, count, settings.model.flap, self.flap)
        self.heights = [0.0, *protected_heights(turbine, settings)]
        """The base and the protected sections, as fractions of the tower."""
        self.side_modes = side_modes(turbine) if turbine.base else []
        self.platform_period = platform_period(turbine)
        """Of a floater's pitch, s. It is 0 for any other turbine."""
        kind = "floating" if self.platform_period else "fixed" if turbine.base else "clamped"
        self.profile = settings.profile_for(kind, turbine.pitch_delay > 0)
        samples = max(
            settings.horizon.samples, math.ceil(self.profile.platform_periods * self.platform_period / sample_time)
        )
        self.steps: Array = stage_lengths(settings.horizon.model_copy(update={"samples": samples})) * sample_time
        """The lengths of the horizon's stages, s."""


def stage_lengths(horizon: HorizonSettings) -> Array:
    """The stages, in samples: each is 1 + growth times those before it, rounded down. They add up to N_p."""
    lengths = []
    elapsed = 0
    while elapsed < horizon.samples:
        length = int(1 + horizon.growth * elapsed)
        left = horizon.samples - elapsed
        lengths.append(left if left < _LONGEST_LAST_STAGE * length else length)
        elapsed += lengths[-1]
    return np.array(lengths, dtype=float)


def lowest_height(turbine: Turbine) -> float:
    """As a fraction of the tower. A monopile's foot is below 0."""
    foot = turbine.base and turbine.base.pile_foot
    return 0.0 if foot is None else (foot - turbine.tower.base_height) / turbine.tower.length


def protected_heights(turbine: Turbine, settings: Settings) -> list[float]:
    """The protected sections as fractions of the tower."""
    tower, lowest = turbine.tower, lowest_height(turbine)
    heights = []
    for section in settings.protect:
        height = section.fraction if section.metres is None else (section.metres - tower.base_height) / tower.length
        if height is None or not lowest <= height <= 1:
            foot, top = (tower.base_height + end * tower.length for end in (lowest, 1))
            raise InputError(f"protect: {section.metres:g} m is not on the tower, {foot:g} to {top:g} m")
        heights.append(height)
    return heights
