"""The available power P_av, its concave approximation, and the pitch table Psi."""

import math

import numpy as np
from scipy.spatial import ConvexHull

from .._numerics import Array
from .._turbine import Turbine
from .aerodynamics import CP, CT, FIRST_RATIO, PITCH_STEP, RATIO_STEP, cell
from .rotor import RATIOS, Rotor

CHORD = math.radians(2)
"""Psi is singular at the best pitch, so over this angle it inverts the chord of Cp and not Cp itself."""
KNOTS = (0.33, 0.45, 0.6, 0.72, 0.85, 1.0, 1.15, 1.35, 1.8)
"""Corners of the concave approximation, as fractions of the best tip-speed ratio."""
_LEAST_CHORD_SLOPE = 1e-3
"""Cp per rad. It keeps Psi finite where pitch sheds no power."""


class AvailablePower:
    """P_av(v, K) = max over beta of P_r(v, K, beta), the bound on P_r in paper (21).

    P_av / v^3 is a function of K / v^2 alone, so one set of cuts serves every wind. Winds are in m/s, and speeds
    are the generator's, in rad/s.
    """

    def __init__(self, turbine: Turbine, rotor: Rotor) -> None:
        self._rotor = rotor
        self._inertia = turbine.inertia
        cp = rotor.table[:, :, CP]
        rows = np.arange(len(RATIOS))
        best = cp.argmax(axis=1)
        self._best_cp = cp[rows, best]
        self._max_ct = rotor.table[:, :, CT].max(axis=1)
        self._max_ct_slope = np.gradient(self._max_ct, RATIO_STEP)
        self.best_ratio = float(RATIOS[self._best_cp.argmax()])

        # What each pitch on the feathering side sheds from the best Cp. It rises with pitch, so Psi can invert it.
        past = np.maximum(rotor.pitches - rotor.pitches[best][:, None], 0)
        shortfall = np.maximum.accumulate(np.where(past > 0, self._best_cp[:, None] - cp, 0), axis=1)
        chord_end = np.minimum(best + round(CHORD / PITCH_STEP), len(rotor.pitches) - 1)
        self._chord_slope = np.maximum(shortfall[rows, chord_end] / CHORD, _LEAST_CHORD_SLOPE)
        chord = self._chord_slope[:, None] * np.minimum(past, CHORD)
        self._shortfall = np.where(past < CHORD, chord, np.maximum(shortfall, chord))

        # The cuts are the upper faces of the hull of the best Cp over lambda^2, which is proportional to K / v^2.
        ratios = self.best_ratio * np.array(KNOTS)
        points = np.c_[ratios**2, np.interp(ratios, RATIOS, self._best_cp)]
        faces = ConvexHull(points).equations
        faces = faces[faces[:, 1] > 0]
        squared_ratio_per_energy = 2 * rotor.tip_radius**2 / turbine.inertia
        self._slopes = -faces[:, 0] / faces[:, 1] * rotor.half_density_area * squared_ratio_per_energy
        self._intercepts = -faces[:, 2] / faces[:, 1] * rotor.half_density_area

    @property
    def cut_count(self) -> int:
        return len(self._slopes)

    def cuts(self, wind: Array, speed: float) -> tuple[Array, Array]:
        """The concave approximation of paper (21): the least, over the cuts, of slope K + intercept.

        For winds (n,) it returns slopes (n, cuts) in 1/s and intercepts (n, cuts) in W. They are lifted to be exact
        at this speed and the first wind. Otherwise the chords' sag would be power that the plan does not know of,
        and the rotor would settle too fast.
        """
        first = float(wind[0])
        chords = (self._slopes * self._inertia * speed**2 / (2 * first**2) + self._intercepts).min()
        lift = self.exact(first, speed) / first**3 - chords
        return wind[:, None] * self._slopes, wind[:, None] ** 3 * (self._intercepts + lift)

    def exact(self, wind: float, speed: float) -> float:
        """P_av = rho A v^3 max_beta Cp(lambda, beta) / 2, W."""
        return float(self.at_speeds(wind, speed))

    def at_speeds(self, wind: float, speeds: Array | float) -> Array:
        """`exact`, at each of the speeds."""
        cp = np.interp(speeds * self._rotor.tip_radius / wind, RATIOS, self._best_cp)
        return self._rotor.half_density_area * wind**3 * np.asarray(cp)

    def max_thrust(self, wind: Array, speed: float) -> tuple[Array, Array]:
        """F_T,max = rho A v^2 max_beta Ct / 2, paper (23), in N, and its slope in speed. Each is (n,), as `wind` is."""
        ratio = speed * self._rotor.tip_radius / wind
        force = self._rotor.half_density_area * wind**2
        slope = np.interp(ratio, RATIOS, self._max_ct_slope) * ratio / speed
        return force * np.interp(ratio, RATIOS, self._max_ct), force * slope

    def least_slope(self, wind: Array, speed: float) -> Array:
        """-dP_r/dbeta along the chord, (n,) in W/rad, for winds (n,)."""
        slope = np.interp(speed * self._rotor.tip_radius / wind, RATIOS, self._chord_slope)
        return self._rotor.half_density_area * wind**3 * slope

    def curtailment(self, wind: float, speed: float, pitch: float) -> float:
        """P_av - P_r at a pitch (rad), W: the inverse of `pitch`."""
        shed = np.interp(pitch, self._rotor.pitches, self._row(wind, speed))
        return float(self._rotor.half_density_area * wind**3 * shed)

    def pitch(self, curtailment: float, wind: float, speed: float) -> float:
        """beta = Psi(P_r, v, K), rad: the pitch, on the feathering side, that gives P_r = P_av - curtailment (W)."""
        row = self._row(wind, speed)
        start = int(np.searchsorted(row, 0, side="right")) - 1
        shed = curtailment / (self._rotor.half_density_area * wind**3)
        return float(np.interp(shed, row[start:], self._rotor.pitches[start:]))

    def _row(self, wind: float, speed: float) -> Array:
        i, across = cell((speed * self._rotor.tip_radius / wind - FIRST_RATIO) / RATIO_STEP, len(RATIOS))
        return self._shortfall[i] * (1 - across) + self._shortfall[i + 1] * across
