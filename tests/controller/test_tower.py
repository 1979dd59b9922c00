import numpy as np
import pytest
from scipy.optimize import brentq
from towermpc.common._errors import InputError
from towermpc.controller._physics import structure, tower
from towermpc.controller._physics.structure import Structure
from towermpc.controller._physics.tower import TowerModes

LENGTH, DENSITY, STIFFNESS = 80.0, 4000.0, 3e11


@pytest.fixture
def beam(turbine, monkeypatch):
    """A weightless uniform cantilever with a point mass at its tip."""
    monkeypatch.setattr(tower, "GRAVITY", 0.0)
    monkeypatch.setattr(structure, "GRAVITY", 0.0)

    def make(mass):
        uniform = {"stations": (0, 1), "mass_density": (DENSITY,) * 2, "stiffness": (STIFFNESS,) * 2}
        uniform |= {"length": LENGTH, "drag_width": (0, 0), "shapes": ()}
        point = {"nacelle_mass": mass / 2, "rotor_mass": mass / 2, "nacelle_position": (0, 0), "rotor_position": (0, 0)}
        top = turbine.top.model_copy(update=point | {"shaft_height": 0, "shaft_tilt": 0})
        return turbine.model_copy(update={"tower": turbine.tower.model_copy(update=uniform), "top": top})

    return make


@pytest.mark.parametrize("ratio", [1e-9, 1.0])
def test_frequencies_solve_the_cantilevers_characteristic_equation(beam, ratio):
    def residual(x):
        return 1 + np.cos(x) * np.cosh(x) + ratio * x * (np.cos(x) * np.sinh(x) - np.sin(x) * np.cosh(x))

    grid = np.linspace(0.5, 12, 400)
    roots = [brentq(residual, grid[i], grid[i + 1]) for i in np.flatnonzero(np.diff(np.sign(residual(grid))))]
    exact = np.square(roots[:4]) * np.sqrt(STIFFNESS / DENSITY) / LENGTH**2 / (2 * np.pi)
    assert TowerModes(beam(ratio * DENSITY * LENGTH), 4).frequencies == pytest.approx(exact, rel=1e-3)


def test_static_deflection_and_moments_are_those_of_beam_theory(beam):
    turbine = beam(3e5)
    modes = TowerModes(turbine, 4)
    system = Structure(turbine, modes, 4, flap=True)
    loads = np.array([5e5, 2e6, 0])
    rest = system.static @ loads
    exact = 5e5 * LENGTH**3 / (3 * STIFFNESS) + 2e6 * LENGTH**2 / (2 * STIFFNESS)
    assert modes.top @ rest[:4] == pytest.approx(exact, rel=1e-3)
    on_state, on_loads = system.moments([0.0, 0.6])
    assert on_state @ rest + on_loads @ loads == pytest.approx(5e5 * LENGTH * np.array([1, 0.4]) + 2e6)


def test_a_free_modes_moment_is_stiffness_times_curvature(beam):
    turbine = beam(3e5)
    modes = TowerModes(turbine, 2)
    low, middle, high = modes.shape_matrix([0.29, 0.3, 0.31])[0]
    on_state, _ = Structure(turbine, modes, 2, flap=False).moments([0.3])
    assert on_state[0, 0] == pytest.approx(STIFFNESS * (low - 2 * middle + high) / (0.01 * LENGTH) ** 2, rel=5e-3)


def test_the_nrel_5mw_has_its_published_frequencies(turbine):
    """Table 9-1 of NREL/TP-500-38060, which the paper quotes."""
    assert TowerModes(turbine, 2).frequencies == pytest.approx([0.3240, 2.9003], rel=0.03)


def test_more_gauges_than_modes_give_least_squares(turbine):
    modes, heights = TowerModes(turbine, 2), [1.0, 0.72, 0.5, 0.3]
    readings = np.random.default_rng(0).normal(size=4)
    residual = readings - modes.shape_matrix(heights).T @ modes.projection(heights) @ readings
    assert modes.shape_matrix(heights) @ residual == pytest.approx([0, 0], abs=1e-12)


@pytest.mark.parametrize("heights", [[1.0], [0.7, 0.7], [1.0, 0.0], [0.7, 0.701], [0.01, 0.02]])
def test_gauges_that_cannot_tell_the_modes_apart_are_refused(turbine, heights):
    with pytest.raises(InputError, match="cannot tell 2 tower mode"):
        TowerModes(turbine, 2).projection(heights)
