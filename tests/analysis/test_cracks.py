"""Crack growth against closed forms, and against an integration in time."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from towermpc.analysis._damage.ageing import LONGEST_LIFE
from towermpc.analysis._damage.cracks import Crack, CrackedTube, surface_factors, weld_factor
from towermpc.analysis._damage.curves import bending_stress, find_curve


def years(stresses, cycles, wall=0.08, environment="air", loss=0.0, **crack):
    """Of stress ranges in MPa, with their cycles a year."""
    tube = CrackedTube(6, wall, find_curve("D"), loss_per_year=loss, crack=Crack(**crack), environment=environment)
    rates = tube.damages(np.array(stresses) / bending_stress(6, wall), np.array(cycles))[None]
    return tube.years_left(rates, tube.used(rates))[0]


@pytest.mark.parametrize(("environment", "threshold", "constant"), [("air", 0, 5.21e-13), ("corroding", None, 2.3e-12)])
def test_a_constant_factor_gives_the_closed_form(environment, threshold, constant):
    """In N and mm. In air it comes to 2.90e8 cycles."""
    cycles = 2 * (0.5**-0.5 - 40**-0.5) / (constant * (1.2 * 12 * np.pi**0.5) ** 3)
    keys = {"depth": 0.0005, "final_depth": 0.04, "geometry_factor": 1.2, "threshold": threshold}
    assert years([12], [1e6], environment=environment, **keys) == pytest.approx(cycles / 1e6, rel=1e-6)


def test_nothing_grows_below_the_threshold():
    edge = 63 / np.sqrt(np.pi * 3)
    lives = [years([share * edge], [1e6], depth=0.003, geometry_factor=1) for share in (0.99, 1.01)]
    assert lives[0] == LONGEST_LIFE
    assert lives[1] == pytest.approx(years([1.01 * edge], [1e6], depth=0.003, geometry_factor=1, threshold=0))


def test_the_factors_have_their_known_values():
    """A long shallow crack is an edge crack, a half circle is nearly a penny, and a toe acts only near the surface."""
    assert surface_factors(np.array(1e-4), np.array([1.0, 1e-4]), 1.0)[0] == pytest.approx(
        [1.12, 1.04 * 2 / np.pi], rel=0.01
    )
    assert weld_factor(np.array([0.01, 0.5]), 3.0, 1.0) == pytest.approx([0.615 * 0.01**-0.31, 1], rel=0.001)


@pytest.mark.parametrize(("loss", "tolerance"), [(0, 0.005), (1e-4, 0.05)])
def test_a_surface_crack_grows_as_it_does_in_time(loss, tolerance):
    """Here the depth and the length grow together, and the wall thins under both the stress and the factors."""
    stresses, cycles = np.geomspace(3, 90, 60), np.geomspace(1e6, 10, 60)

    def growth(year, size):
        wall = 0.03 - loss * year
        deepest, ends = surface_factors(size[0], size[1], wall)
        factors = np.array([deepest * weld_factor(size[0], 0.03, wall), ends * weld_factor(0.15e-3, 0.03, wall)])
        stress = stresses * bending_stress(6, wall) / bending_stress(6, 0.03)
        return 1e-3 * 2.3e-12 * np.outer(factors * np.sqrt(np.pi * 1e3 * size[0]), stress) ** 3 @ cycles

    def is_through(year, size):
        return size[0] - (0.03 - loss * year)

    is_through.terminal = True
    expected = solve_ivp(growth, (0, 200), [0.002, 0.004], events=is_through, rtol=1e-7, atol=1e-10).t_events[0][0]
    found = years(stresses, cycles, 0.03, "corroding", loss, depth=0.002, length=0.008)
    assert found == pytest.approx(expected, rel=tolerance)
