"""A loop's frequency response, from the difference that a periodic probe makes to a run."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import Akima1DInterpolator

from .._results.results import Array

if TYPE_CHECKING:  # slow to import
    from control import FrequencyResponseData

Complex = NDArray[np.complex128]
_UNSTABLE = 3.0
"""The distortion from which a run has an oscillation of its own."""
_SLOWEST_DRIFT = 4
"""Lines below this harmonic of the period hold a slow drift too, and say nothing of stability."""
_POINTS_PER_LINE = 8
_NO_FEEDBACK = 1e3
"""A gain margin beyond this factor is that of rounding errors."""
_FIT_BAND, _FIT_ORDER, _FIT_PASSES = 2.5, 4, 10
"""A mode is fitted to the lines within this factor of its frequency, by a ratio of polynomials of this order."""
_MODE_BAND = 1.6
"""A pole within this factor of a mode's natural frequency can be that mode."""


class Response(NamedTuple):
    """One loop, broken at its actuator while the others are closed. The frequencies are in Hz."""

    frequencies: Array
    sensitivity: Complex
    """S = 1 / (1 + L): the whole demand over the probe."""
    motions: Mapping[str, Complex]
    """Other signals over the probe."""
    distortion: float
    """The demand's greatest line between the probe's lines, over one of those. A stable linear loop has none."""

    @property
    def is_stable(self) -> bool:
        return self.distortion < _UNSTABLE

    def finer(self) -> "Response":
        """Interpolated in S, which is smooth where L has a resonance. Its other signals are left out."""
        places = np.arange(len(self.frequencies))
        between = np.linspace(0, places[-1], _POINTS_PER_LINE * places[-1] + 1)
        frequencies, parts = np.interp(between, places, self.frequencies), self.sensitivity.view(float).reshape(-1, 2)
        sensitivity = Akima1DInterpolator(self.frequencies, parts)(frequencies) @ np.array([1, 1j])
        return Response(frequencies, sensitivity, {}, self.distortion)

    @property
    def open_loop(self) -> Complex:
        return 1 / self.sensitivity - 1

    @property
    def modulus_margin(self) -> tuple[float, float]:
        """The least |1 + L| and its frequency. A loop that is not stable has no margin."""
        fine = self.finer()
        peak = np.abs(fine.sensitivity).argmax()
        return float(1 / abs(fine.sensitivity[peak])) if self.is_stable else 0.0, float(fine.frequencies[peak])

    def system(self, values: Complex, name: str) -> "FrequencyResponseData":
        import control

        return control.frd(values, 2 * np.pi * self.frequencies, smooth=True, name=name)


def measure_responses(
    difference: Mapping[str, Array], lines: Mapping[str, Sequence[float]], period: float, motions: Sequence[str] = ()
) -> dict[str, Response]:
    """`difference` is a probed run less an unprobed one, but for its `time`. Its last period is analysed.

    It has each loop's demand under the loop's name, and its probe as NAME_probe. `lines` are the probe's frequencies.
    """
    time = difference["time"]
    count = round(period / (time[1] - time[0]))

    def spectrum(name: str) -> Complex:
        last = difference[name][-count - 1 :]
        return np.fft.rfft((last - np.linspace(last[0], last[-1], count + 1))[:-1])  # less its drift

    harmonics = {loop: np.rint(np.multiply(frequencies, period)).astype(int) for loop, frequencies in lines.items()}
    between = np.setdiff1d(np.arange(_SLOWEST_DRIFT, count // 2), np.concatenate(list(harmonics.values())))
    responses = {}
    for loop, own in harmonics.items():
        demand, probe = spectrum(loop), spectrum(f"{loop}_probe")[own]
        distortion = float(np.abs(demand[between]).max() / np.abs(probe).mean())
        moved = {name: spectrum(name)[own] / probe for name in motions}
        responses[loop] = Response(own / period, demand[own] / probe, moved, distortion)
    return responses


def classical_margins(response: Response) -> tuple[float | None, float | None, float | None]:
    """The least gain margin (dB), phase margin (degrees) and delay margin (s). One is None without its crossover.

    A gain margin is negative where it is a smaller gain that would make the loop unstable.
    """
    import control

    if not response.is_stable:
        return 0.0, 0.0, 0.0
    fine = response.finer()
    gains, phases, _, _, crossovers, _ = control.stability_margins(fine.system(fine.open_loop, "L"), returnall=True)
    decibels = 20 * np.log10(gains[gains < _NO_FEEDBACK])
    delays = np.radians(np.mod(phases, 360)) / crossovers
    gain, phase, delay = (min(np.ravel(all_).tolist(), key=abs, default=None) for all_ in (decibels, phases, delays))
    return gain, phase and abs(phase), delay


def closed_loop_mode(frequencies: Array, motion: Complex, natural: float) -> tuple[float, float] | None:
    """The frequency (Hz) and damping ratio of the pole that shapes a motion most, near a mode's natural frequency.

    The poles are those of a ratio of polynomials, which is fitted by Sanathanan and Koerner's iteration.
    """
    near = (frequencies > natural / _FIT_BAND) & (frequencies < natural * _FIT_BAND)
    if near.sum() <= _FIT_ORDER + 1 or not motion[near].any():
        return None
    s, measured = 1j * frequencies[near] / natural, motion[near] / np.abs(motion[near]).max()
    powers = np.vander(s, _FIT_ORDER + 1)
    numerator = denominator = np.eye(_FIT_ORDER + 1)[-1]
    for _ in range(_FIT_PASSES):
        rows = np.c_[powers, -measured[:, None] * powers] / np.abs(powers @ denominator)[:, None]
        rows = np.r_[rows.real, rows.imag]
        numerator, denominator = np.split(np.r_[np.linalg.lstsq(rows[:, :-1], -rows[:, -1])[0], 1], 2)
    poles = np.roots(denominator)
    poles = poles[(poles.imag > 0) & (abs(poles) > 1 / _MODE_BAND) & (abs(poles) < _MODE_BAND)]
    if not len(poles):
        return None
    peaks = abs(np.polyval(numerator, poles) / np.polyval(np.polyder(denominator), poles) / poles.real)
    pole = poles[peaks.argmax()]
    return float(natural * abs(pole)), float(-pole.real / abs(pole))
