"""Fore-aft modes of a tower that carries a rotor and a nacelle, and the matrix S."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Legendre, Polynomial
from scipy.linalg import eigh

from ...common._errors import InputError
from .._numerics import Array
from .._turbine import GRAVITY, Turbine

MAX_GAUGE_CONDITION = 200.0
_HEIGHTS = np.linspace(0, 1, 401)


class _MomentTerms(NamedTuple):
    """The bending moment at each height, N m, from the loads on all that is above it."""

    per_displacement: Array
    """(heights, modes): from the weight that a deflection moves."""
    per_acceleration: Array
    """(heights, modes): from inertia."""
    per_wind_squared: Array
    """(heights,): from the tower's drag."""


class _Carried(NamedTuple):
    """What rigid shapes of the tower and its top share with one another, and then with the modes."""

    mass: Array
    """(shapes, shapes + modes), kg."""
    stiffness: Array
    """Likewise, from weight alone, N/m."""
    drag: Array
    """(shapes,), per (m/s)^2."""
    total: float
    """The mass of the tower and its top, kg."""


class TowerModes:
    """The lowest modes, each scaled to a largest deflection of 1 m, with the top moving downwind.

    They solve K phi = omega^2 M phi in a basis of shapes b(z), with the top's point masses added to

        M_ij = integral of rho b_i b_j dz                              paper (13)
        K_ij = integral of EI b_i'' b_j'' - g m_above b_i' b_j' dz     bending, less gravity's softening

    `mass` (kg), `damping` (N s/m) and `stiffness` (N/m) are the diagonals of M_m, D_m and K_m in paper (12), and
    `frequencies` are in Hz. Each is (modes,).

    ElastoDyn's assumed shapes are diagonalised where the turbine has enough of them, so that the modes span
    exactly what OpenFAST simulates. Otherwise the basis is one of polynomials, rich enough to converge.
    """

    def __init__(self, turbine: Turbine, count: int) -> None:
        tower = turbine.tower
        top = turbine.top
        self.count = count
        self._length = tower.length
        self._masses = [(top.nacelle_mass, *top.nacelle_position), (top.rotor_mass, *top.rotor_position)]
        self._density = np.interp(_HEIGHTS, tower.stations, tower.mass_density)
        assumed = count <= len(tower.shapes)
        if assumed:
            basis = [Polynomial([0, 0, *shape]) for shape in tower.shapes]
        else:
            basis = [Legendre.basis(degree, domain=[0, 1]).integ(2, lbnd=0) for degree in range(2 * count + 6)]
        shape, slope, bend = (np.array([b.deriv(n)(_HEIGHTS) for b in basis]) / tower.length**n for n in range(3))

        bare_mass = self._products(shape, self._density)
        elastic = self._products(bend, np.interp(_HEIGHTS, tower.stations, tower.stiffness))
        if assumed:
            tuners = np.sqrt(tower.stiffness_tuners[: len(basis)])
            elastic *= np.outer(tuners, tuners)
        carried = top.nacelle_mass + top.rotor_mass + self._above(self._density)
        bare_stiffness = elastic - GRAVITY * self._products(slope, carried)
        turn = slope[:, -1]
        mass, stiffness = self._with_top(bare_mass, bare_stiffness, shape[:, -1], turn)

        squares, vectors = eigh(stiffness, mass, subset_by_index=(0, count - 1))
        if squares[0] <= 0:
            raise InputError(f"{turbine.name}: the tower buckles under its top; check its stiffness and the masses")
        modes = vectors.T @ shape
        vectors = vectors * np.copysign(1 / np.abs(modes).max(axis=1), modes[:, -1])
        self._shapes = vectors.T @ shape
        self._slopes = vectors.T @ slope
        self._mass_above = carried
        self.top: Array = self._shapes[:, -1]
        self.top_slope: Array = vectors.T @ turn
        """rad per m of each mode."""
        self.frequencies: Array = np.sqrt(squares) / (2 * np.pi)
        self.mass: Array = np.diag(vectors.T @ mass @ vectors)
        self.stiffness: Array = self.mass * squares
        self.bare_mass: Array = vectors.T @ bare_mass @ vectors
        """The tower's alone, for a balance of loads measured at its top."""
        self.bare_stiffness: Array = vectors.T @ bare_stiffness @ vectors
        # ElastoDyn's damping is proportional to stiffness, and set at the frequencies of the bare tower.
        bare = np.diag(elastic) / np.diag(bare_mass) if assumed else eigh(elastic, bare_mass, eigvals_only=True)
        ratios = np.array([tower.damping[min(mode, 1)] for mode in range(count)])
        self.damping: Array = 2 * ratios / np.sqrt(bare[:count]) * np.diag(vectors.T @ elastic @ vectors)
        width = np.interp(_HEIGHTS, tower.stations, tower.drag_width)
        self.drag: Array = turbine.air_density / 2 * self._above(self._shapes * width)[:, 0]
        """Modal force of the wind on the tower, per (m/s)^2."""
        self._drag_density = turbine.air_density / 2 * width
        self._drag_shear = turbine.air_density / 2 * self._above(width)

    def shape_matrix(self, heights: Sequence[float]) -> Array:
        """S (modes, heights) of x_p = S^T x_m, paper (10) and (11). Heights are fractions of the tower."""
        return _at(heights, self._shapes)

    def projection(self, heights: Sequence[float]) -> Array:
        """(S^T)^+ (modes, heights), which solves paper (10) for x_m by least squares.

        Refuses gauges that cannot tell the modes apart.
        """
        matrix = self.shape_matrix(heights)
        values = np.linalg.svd(matrix, compute_uv=False) if len(heights) >= self.count else np.zeros(1)
        if values[-1] * MAX_GAUGE_CONDITION <= max(values[0], 1):
            listed = ", ".join(f"{height:g}" for height in heights)
            raise InputError(
                f"gauges at heights [{listed}] cannot tell {self.count} tower mode(s) apart: "
                "give at least one gauge for each mode, well apart and away from the base"
            )
        return np.asarray(np.linalg.pinv(matrix.T), dtype=float)

    @property
    def compliance(self) -> float:
        """The first mode's deflection of the top per force there, m/N."""
        return float(self.top[0] ** 2 / self.stiffness[0])

    def moment_terms(self, heights: Sequence[float]) -> _MomentTerms:
        """The bending moment at each height per modal displacement, per modal acceleration and per wind squared."""
        return self.shape_moments(self._shapes, self.top_slope, heights)

    def shape_moments(self, shapes: Array, top_slope: Array, heights: Sequence[float]) -> _MomentTerms:
        """Of any shapes. A height below 0 is on a monopile, where only the loads above the tower's foot count."""
        arm = self._length * (1 - _HEIGHTS)
        shear = self._above(self._density * shapes)
        weight = shear - shapes * self._above(self._density)
        inertia = self._above(shear)
        foot_shear = shear[:, 0].copy()
        for point, downwind, up in self._masses:
            sway = (shapes[:, -1] + up * top_slope)[:, None]
            weight += point * (sway - shapes)
            inertia += point * (sway * (arm + up) + downwind**2 * top_slope[:, None])
            foot_shear += point * sway[:, 0]
        depths = self._length * np.maximum(np.negative(heights), 0)
        drag = np.interp(heights, _HEIGHTS, self._above(self._drag_shear)) + depths * self._drag_shear[0]
        per_acceleration = -_at(heights, inertia).T - np.outer(depths, foot_shear)
        return _MomentTerms(GRAVITY * _at(heights, weight).T, per_acceleration, drag)

    def rigid_shapes(self, slopes: Array) -> Array:
        """Straight shapes with these slopes (rad per m), in which the top moves by 1 m."""
        return 1 - np.outer(slopes, self._length * (1 - _HEIGHTS))

    def carried(self, rigid: Array, rigid_slopes: Array) -> _Carried:
        shapes = np.r_[rigid, self._shapes]
        slopes = np.r_[np.outer(rigid_slopes, np.ones(len(_HEIGHTS))), self._slopes]
        bare = self._products(shapes, self._density), -GRAVITY * self._products(slopes, self._mass_above)
        mass, stiffness = self._with_top(*bare, shapes[:, -1], slopes[:, -1])
        drag = self._above(rigid * self._drag_density)[:, 0]
        return _Carried(mass[: len(rigid)], stiffness[: len(rigid)], drag, float(self._mass_above[0]))

    def _with_top(self, mass: Array, stiffness: Array, top: Array, turn: Array) -> tuple[Array, Array]:
        for point, downwind, up in self._masses:
            sway = top + up * turn
            mass = mass + point * (np.outer(sway, sway) + downwind**2 * np.outer(turn, turn))
            stiffness = stiffness - GRAVITY * point * up * np.outer(turn, turn)
        return mass, stiffness

    def _above(self, values: Array) -> Array:
        """The integral from each height to the top."""
        # The trapezoidal rule, by hand: importing scipy.integrate would slow every start.
        rising = (np.cumsum(values, axis=-1) - values / 2) * (_HEIGHTS[1] * self._length)
        return rising[..., -1:] - rising

    def _products(self, functions: Array, weight: Array) -> Array:
        return self._above(functions[:, None] * functions * weight)[..., 0]


def _at(heights: Sequence[float], curves: Array) -> Array:
    return np.array([np.interp(heights, _HEIGHTS, curve) for curve in curves])
