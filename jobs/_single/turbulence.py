"""IEC turbulence for one job or a campaign: how it is seeded, how long it lasts, and which generator makes it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

from ...common._cache import cached, digest
from ...common._progress import Notify
from ...controller._turbine import Turbine
from ...environment._wind import turbulence
from ...environment._wind.iec import REFERENCE_INTENSITY, WindClass, extreme_deviation, normal_deviation, usual_shear
from ...openfast_models._cases import turbsim
from .job import TURBULENT_DURATION, Job, run_length

SPARE_SECONDS = 40.0
"""Beyond the run, so that a lidar never looks round the end of the periodic field."""


@dataclass(frozen=True)
class TurbulentField:
    turbine: Turbine
    mean: float
    seed: int
    duration: float
    """Of the run."""
    category: str
    generator: Literal["turbsim", "builtin"]
    below_grid: bool = False
    """Whether the tower needs wind under the rotor's grid."""
    openfast: Path | None = None
    """TurbSim is looked for beside it."""
    grid_points: int = turbsim.GRID_POINTS
    shear: float | None = None
    """The power law's exponent. Without it, the standard's for this turbine."""
    intensity: float | None = None
    """In place of the category's."""
    model: Literal["NTM", "ETM"] = "NTM"
    wind_class: WindClass = "I"
    box: turbsim.Box | None = None
    """A farm's grid."""

    @classmethod
    def of(cls, job: Job, turbine: Turbine, below_grid: bool = False) -> Self:
        assert job.is_turbulent and job.speed
        order = job.speed, job.seed, run_length(job) or TURBULENT_DURATION, job.turbulence or "B"
        generator = "turbsim" if job.plant == "openfast" else "builtin"
        return cls(
            turbine,
            *order,
            generator,
            below_grid,
            job.openfast,
            shear=job.shear,
            intensity=job.intensity,
            model="ETM" if job.iec == "ETM" else "NTM",
            wind_class=job.wind_class,
        )

    @property
    def exponent(self) -> float:
        return usual_shear(self.turbine) if self.shear is None else self.shear

    @property
    def _level(self) -> str | float:
        """A category that TurbSim knows, or else the intensity: it has no A+, and no ETM for an intensity."""
        reference = REFERENCE_INTENSITY[self.category]
        if self.intensity:
            return self.intensity
        if self.model == "ETM":
            return extreme_deviation(self.mean, reference, self.wind_class) / self.mean
        is_named = self.category != "A+" and not self.box
        return self.category if is_named else normal_deviation(self.mean, reference) / self.mean

    def write(self, path: Path) -> None:
        """Each mean wind has its own random numbers."""
        order = self.turbine, self.mean, 1000 * self.seed + round(10 * self.mean), self.duration + SPARE_SECONDS
        if self.generator == "builtin":
            turbulence.write_field(path, *order, self._level, self.exponent)
        else:
            grid = self.below_grid, self.openfast, self.grid_points
            turbsim.write_field(path, *order, self._level, *grid, self.exponent, self.box)

    def from_cache(self, notify: Notify) -> Path:
        site = round(self.turbine.hub_height, 3), self.turbine.rotor_radius, self.below_grid, *(self.box or ())
        mark = digest(site, self.generator, self.duration, self._level, self.exponent, self.grid_points)
        name = f"{self.mean:g}mps_{self.category}_seed{self.seed}_{mark}.bts"
        level = f"class {self._level}" if isinstance(self._level, str) else f"{self._level:.1%}"

        def make(path: Path) -> None:
            notify(f"Making {level} turbulence at {self.mean:g} m/s, seed {self.seed}, for the cache")
            self.write(path)

        return cached(f"winds/{name}", make)
