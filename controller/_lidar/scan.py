"""Where and how a lidar measures. Lengths are in m, and places are (upwind of the tower, left, above the hub)."""

from dataclasses import dataclass, field

import numpy as np

from .._numerics import Array

_PULSE_POINTS = np.linspace(-1, 1, 7)
"""Where a pulse's weight is sampled, in widths from its middle."""


def pulse(width: float) -> Array:
    """`Scan.weighting` for a Gaussian that is this wide at half its height."""
    places = _PULSE_POINTS if width else np.zeros(1)
    weights = 0.5 ** (2 * places) ** 2
    return np.c_[width * places, weights / weights.sum()]


def ring(beams: int, radius: float) -> tuple[Array, Array]:
    """The places to the left and above the hub of beams that lie evenly on a circle, the first at its top."""
    angles = np.arange(beams) * 2 * np.pi / beams
    return radius * np.sin(angles), radius * np.cos(angles)


@dataclass(frozen=True)
class Scan:
    """The defaults are an ideal lidar's, which reads the streamwise wind at all its points at once."""

    points: Array
    """(beams, gates, 3). A row of readings has the first beam's gates first."""
    origin: Array | None = None
    """Of the lines of sight. A reading is the speed along its line, over the cosine of that line to the wind."""
    weighting: Array = field(default_factory=lambda: pulse(0.0))
    """Rows of a distance from the gate along the beam, and its share of the reading."""
    interval: float = 0.0
    """The beams are read in turn, one in this time, s."""
    noise: float = 0.0
    """The standard deviation of each reading, m/s."""
    evolves: bool = False
    """Whether the wind changes on its way to the rotor."""

    @property
    def size(self) -> int:
        """The number of readings in a row."""
        return self.points.size // 3

    @property
    def distances(self) -> Array:
        """(gates,): upwind of the tower."""
        return self.points[..., 0].mean(axis=0)

    @property
    def directions(self) -> Array:
        """(beams, 3): the unit vector along each beam."""
        if self.origin is None:
            return np.tile([1.0, 0.0, 0.0], (len(self.points), 1))
        lines = self.points[:, -1] - self.origin
        return lines / np.linalg.norm(lines, axis=1, keepdims=True)

    @property
    def probed(self) -> Array:
        """(beams, gates, weights, 3): the places whose winds make up each reading."""
        return self.points[:, :, None] + self.directions[:, None, None] * self.weighting[:, :1]

    @property
    def age(self) -> float:
        """The mean age of the beams' latest readings, s."""
        return len(self.points) * self.interval / 2

    def last_read(self, time: Array | float) -> np.ndarray:
        """(..., beams): the number of each beam's latest reading. Reading n is taken at n intervals."""
        latest, beams = np.floor(np.asarray(time)[..., None] / self.interval + 1e-6), len(self.points)
        return latest - (latest - np.arange(beams)) % beams
