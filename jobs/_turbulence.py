"""IEC turbulence for one job or a campaign: how it is seeded, how long it lasts, and which generator makes it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ..common._cache import cached, digest
from ..controller._turbine import Turbine
from ..openfast_models._cases import turbsim
from ..reduced_model._wind import turbulence
from ._job import Job

TURBULENT_DURATION = 660.0
"""The ten minutes of IEC 61400-1, and the minute that the figures leave out, s."""
SPARE_SECONDS = 40.0
"""Beyond the run, so that a lidar never looks round the end of the periodic field."""


@dataclass(frozen=True)
class Turbulence:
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

    def write(self, path: Path) -> None:
        """Each mean wind has its own random numbers."""
        order = self.turbine, self.mean, 1000 * self.seed + round(10 * self.mean), self.duration + SPARE_SECONDS
        if self.generator == "builtin":
            turbulence.write_field(path, *order, self.category)
        else:
            turbsim.write_field(path, *order, self.category, self.below_grid, self.openfast, self.grid_points)

    def from_cache(self, notify: Callable[[str], None]) -> Path:
        site = round(self.turbine.hub_height, 3), self.turbine.rotor_radius, self.below_grid
        name = f"{self.mean:g}mps_{self.category}_seed{self.seed}_{digest(site, self.generator, self.duration)}.bts"

        def make(path: Path) -> None:
            notify(f"Making class {self.category} turbulence at {self.mean:g} m/s, seed {self.seed}, for the cache")
            self.write(path)

        return cached(f"winds/{name}", make)


def turbulent_wind(job: Job, turbine: Turbine, notify: Callable[[str], None], below_grid: bool = False) -> Job:
    """The job with its turbulence made, as a wind file and a length."""
    assert job.turbulence
    duration = job.tmax or TURBULENT_DURATION
    generator = "turbsim" if job.plant == "openfast" else "builtin"
    order = Turbulence(
        turbine, float(job.wind or 0), job.seed, duration, job.turbulence, generator, below_grid, job.openfast
    )
    return job.model_copy(update={"wind": str(order.from_cache(notify)), "tmax": duration, "turbulence": None})
