"""The wind ahead, from a lidar: a Wiener filter over the readings of all its gates."""

import math
from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import solve

from .._lidar.readings import GateMeans
from .._lidar.scan import Scan
from .._lidar.setup import rotor_of, scan_of
from .._lidar.spectra import GATES, SHEAR, WIND, Rotor, cross_spectra
from .._numerics import Array
from .._settings.schema import LidarSettings, WindSettings
from .._signals import Beam
from .._turbine import Turbine

_CELLS_AHEAD = 32
"""Between the farthest gate and the rotor. Each gate's past readings count over twice as many."""
_PLACES = np.r_[:40, 40:64:2, 64:257:16]
"""At which the wind is foreseen, in cells upwind of the rotor. Beyond the last it is held."""
_ROTOR = slice(WIND, SHEAR + 1)
_TRANSFORM = 2048
"""The cells over which the spectra become covariances."""
_MODEL_ERROR = 0.03
"""Of a cell's reading, over the deviation of the rotor's wind. The filter then leans on no small differences."""
_LEAST_MISSED = 0.3
"""Of the wind's noise. The filter of the rotor's own signals must still take up the errors of the rotor's model."""
_RELEASED = LidarSettings()


class WienerFilter(NamedTuple):
    """gusts = gains readings, with gains = C_rotor,gates C_gates,gates^-1 from the covariances along the wind."""

    cell: float
    """The length of air over which each reading is averaged, m."""
    places: Array
    """Of the gusts, upwind of the rotor, m."""
    gains: Array
    """(2 * places, gates * cells): the wind at each place, and then the shear. A gate's newest cell comes first."""
    missed_noise: float
    """Of the rotor's wind that the gates do not tell: its quick changes, over those of the whole wind."""
    missed_length: float
    """The length of air over which that missed wind's correlation falls to 1 / e, m."""


def wiener_filter(scan: Scan, rotor: Rotor, wind: float, smoothing: float = 0.0) -> WienerFilter:
    """For a mean wind, m/s. `smoothing` is the width of a further Gaussian along the wind, m."""
    distances = scan.distances - rotor.distance - wind * scan.age
    cell = max(float(distances.max()), rotor.radius / 4) / _CELLS_AHEAD
    wavenumbers = np.fft.rfftfreq(_TRANSFORM, cell).astype(float)
    spectra = cross_spectra(scan, rotor, wind, wavenumbers)
    averaging = np.sinc(wavenumbers * cell)[:, None, None]
    spectra[:, GATES] *= averaging
    spectra[:, :, GATES] *= averaging
    spectra[:, _ROTOR, GATES] *= np.exp(-((2 * np.pi * wavenumbers * smoothing) ** 2) / 2)[:, None, None]

    starts = np.r_[0, 0, distances - cell / 2]
    turns = np.exp(2j * np.pi * wavenumbers[:, None, None] * (starts[:, None] - starts))
    # Its entry [n, a, b] is between a's air n cells upwind of its start, and b's air at its start.
    covariance = np.fft.irfft(spectra * turns, axis=0) / (2 * cell)
    cells, size = np.arange(2 * _CELLS_AHEAD), 2 * _CELLS_AHEAD * len(distances)
    among = covariance[cells - cells[:, None], GATES, GATES].transpose(2, 0, 3, 1).reshape(size, size)
    shared = covariance[_PLACES[:, None] + cells, _ROTOR, GATES].transpose(2, 0, 3, 1).reshape(-1, size)
    whole = covariance[_PLACES, WIND, WIND]
    gains = solve(among + _MODEL_ERROR**2 * whole[0] * np.eye(size), shared.T, assume_a="sym").T

    missed = whole - gains[: len(_PLACES)] @ shared[0]
    quick = _PLACES.searchsorted(rotor.radius / 8 / cell)
    noise = math.sqrt(max(missed[0] - missed[quick], 0) / (whole[0] - whole[quick]))
    has_faded = np.r_[missed[:-1] < missed[0] / math.e, True]
    places = _PLACES * cell
    return WienerFilter(cell, places, gains, max(noise, _LEAST_MISSED), places[max(has_faded.argmax(), quick)])


class Preview:
    """Carries the gates' readings to the rotor, at the mean speed that they have shown.

    Without a `scan`, the readings' own distances tell where they are from.
    """

    def __init__(self, settings: LidarSettings, scan: Scan | None, rotor: Rotor, period: float) -> None:
        self._settings, self._rotor, self._period = settings, rotor, period
        self.gates = GateMeans(scan, settings.radius * rotor.radius, rotor.radius, period)
        self._filter: WienerFilter | None = None
        self._first = 0.0
        self._sums = np.zeros((0, 0))
        """The running sums of each gate's readings, in a ring."""
        self._count = 0

    @classmethod
    def of(cls, settings: LidarSettings, turbine: Turbine, period: float) -> Self:
        scan = scan_of(settings, turbine) if settings.record else None
        return cls(settings, scan, rotor_of(turbine, settings), period)

    def update(self, beams: tuple[Beam, ...], velocity: float = 0.0) -> None:
        """Once a period. `velocity` is the lidar's own, downwind, where the readings are relative to it, m/s."""
        speeds = self.gates.update(beams, velocity)
        if speeds is None:
            return
        if self._filter is None:
            self._start(speeds)
        self._count += 1
        self._sums[self._count % len(self._sums)] = self._sums[(self._count - 1) % len(self._sums)] + speeds

    def _start(self, speeds: Array) -> None:
        """The first readings stand for all earlier ones."""
        assert self.gates.scan
        smoothing = 0.0 if self._settings.smoothing == _RELEASED.smoothing else self._settings.smoothing
        self._first = self.gates.mean
        self._filter = wiener_filter(self.gates.scan, self._rotor, self.gates.speed, smoothing * self._rotor.radius)
        self._count = int(2 * _CELLS_AHEAD * self._filter.cell / (GateMeans.LEAST_SPEED * self._period)) + 2
        self._sums = np.outer(np.arange(self._count + 1), speeds)

    def ahead(self, times: Array) -> tuple[Array, Array]:
        """What the rotor should meet at these times from now, s.

        That is its wind less the first that was read, m/s, and that wind's slope with height, 1/s. The slope is only
        that of a gust which reaches a tilted rotor's bottom before its top.
        """
        if self._filter is None:
            return np.zeros_like(times), np.zeros_like(times)
        mean, speed, sums = self.gates.mean, self.gates.speed, self._sums
        samples = self._filter.cell / (speed * self._period)
        edges, shares = np.divmod(self._count - samples * np.arange(2 * _CELLS_AHEAD + 1), 1)
        rows = edges.astype(int)
        before, after = sums[rows % len(sums)], sums[(rows + 1) % len(sums)]
        at_edges = before + shares[:, None] * (after - before)
        cells = (at_edges[:-1] - at_edges[1:]) / samples - mean
        foreseen = self._settings.trust * self._filter.gains.dot(cells.T.ravel())
        places = speed * (times - self._period / 2)  # the newest reading stands for half a period to come, too
        gusts, shears = (np.interp(places, self._filter.places, row) for row in foreseen.reshape(2, -1))
        return mean - self._first + gusts, shears

    def missed(self, whole: WindSettings) -> list[tuple[float, float]]:
        """The gust and the drift that are left to the wind's filter. As readings are lost, they become `whole`'s."""
        share, parts = self.gates.availability, []
        for key in ("gust", "drift"):
            noise, time = own = getattr(whole, key)
            if (given := getattr(self._settings, key)) != getattr(_RELEASED, key):
                own = given
            elif self._filter:
                own = noise * self._filter.missed_noise, min(time, self._filter.missed_length / self.gates.speed)
            parts.append((noise + share * (own[0] - noise), time + share * (own[1] - time)))
        return parts
