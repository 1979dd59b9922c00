"""IEC turbulence without TurbSim, for the reduced plant: the streamwise component only."""

from pathlib import Path

import numpy as np

from ...controller._turbine import Turbine
from .iec import ONSHORE_SHEAR, REFERENCE_INTENSITY, normal_deviation, turbulence_scale

_POINTS, _STEP = 9, 0.2


def write_field(
    path: Path,
    turbine: Turbine,
    mean: float,
    seed: int,
    duration: float,
    category: str | float,
    shear: float = ONSHORE_SHEAR,
) -> None:
    """Veers's method with the Kaimal spectrum and coherence of IEC 61400-1 ed. 3, as a periodic .bts file.

    `category` is a letter for normal turbulence, or else the turbulence intensity itself.
    """
    from openfast_io.turbsim_file import TurbSimFile  # it imports pandas, which a run in OpenFAST does not need

    hub, count = turbine.hub_height, 2 * int(np.ceil(duration / _STEP / 2))
    offsets = np.linspace(-1, 1, _POINTS) * min(turbine.rotor_radius, 0.98 * hub)
    points = np.stack(np.meshgrid(offsets, offsets, indexing="ij"), axis=-1).reshape(-1, 2)
    distances = np.linalg.norm(points[:, None] - points, axis=-1)
    sigma = normal_deviation(mean, REFERENCE_INTENSITY[category]) if isinstance(category, str) else category * mean
    length = 8.1 * turbulence_scale(hub)
    frequencies = np.fft.rfftfreq(count, _STEP)
    spectrum = 4 * sigma**2 * length / mean / (1 + 6 * frequencies * length / mean) ** (5 / 3)
    random = np.random.default_rng([seed, round(mean * 100)])
    phases = np.exp(2j * np.pi * random.random((len(frequencies), len(points))))
    for row, frequency in enumerate(frequencies):
        coherence = np.exp(-12 * distances * np.hypot(frequency / mean, 0.12 / length))
        phases[row] = np.linalg.cholesky(coherence) @ phases[row]
    amplitudes = np.sqrt(2 * spectrum * frequencies[1]) * (frequencies > 0) * count / 2
    gusts = np.fft.irfft(amplitudes[:, None] * phases, count, axis=0).reshape(count, _POINTS, _POINTS)

    speeds = np.zeros((3, count, _POINTS, _POINTS))
    speeds[0] = gusts + mean * (1 + offsets / hub) ** shear
    field = TurbSimFile()
    field.update(u=speeds, y=offsets, z=hub + offsets, t=np.arange(count) * _STEP, ID=8, uRef=mean, zRef=hub)
    field.write(str(path))
