import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm
from towermpc.controller._fhocp.discretise import discretise
from towermpc.controller._physics.available import CHORD
from towermpc.controller._physics.operating import Operation
from towermpc.controller._turbine import nrel5mw

TURBINE = nrel5mw()
OPERATION = Operation(TURBINE)
ROTOR, AVAILABLE = OPERATION.rotor, OPERATION.available
winds, speeds = st.floats(7, 24), st.floats(85, 130)


@pytest.mark.parametrize(("row", "column"), [(11, 5), (6, 17), (3, 27)])
def test_loads_follow_the_table(row, column):
    table = TURBINE.performance
    loads = ROTOR.loads(10, table.tip_speed_ratio[row] * 10 * 97 / 63, np.radians(table.pitch_degrees[column]))
    pressure = 0.5 * 1.225 * np.pi * 63**2 * 100
    assert loads.power / (10 * pressure) == pytest.approx(table.power[row][column], abs=2e-3)
    assert loads.thrust / pressure == pytest.approx(table.thrust[row][column], abs=2e-3)


def test_slopes_match_finite_differences():
    point = np.array([15.0, TURBINE.kinetic_energy(120), 0.17])

    def at(wind, energy, pitch):
        return ROTOR.loads(wind, np.sqrt(2 * energy / TURBINE.inertia), pitch)

    slopes = ROTOR.slopes(*point[:, None])
    for name, step in zip(("wind", "energy", "pitch"), np.diag([0.3, 1.5e6, 0.01]), strict=True):
        after, before = at(*point + step), at(*point - step)
        for load in ("power", "thrust"):
            slope = (getattr(after, load) - getattr(before, load)) / (2 * step.sum())
            assert getattr(slopes, f"{load}_{name}")[0] == pytest.approx(slope, rel=0.03)


def test_a_feathered_rotor_brakes():
    assert ROTOR.loads(20, 100, 1.5).power < 0


@given(winds, speeds, st.floats(0.05, 0.9))
def test_psi_gives_the_power_asked_for(wind, speed, share):
    available = AVAILABLE.exact(wind, speed)
    pitch = AVAILABLE.pitch(share * available, wind, speed)
    assert AVAILABLE.curtailment(wind, speed, pitch) == pytest.approx(share * available, rel=1e-6)
    if pitch > AVAILABLE.pitch(0, wind, speed) + 1.2 * CHORD:
        assert ROTOR.loads(wind, speed, pitch).power == pytest.approx((1 - share) * available, abs=0.01 * available)


@given(winds, speeds)
def test_available_power_is_the_best_over_pitch_and_its_cuts_are_close(wind, speed):
    best = max(ROTOR.loads(wind, speed, pitch).power for pitch in np.radians(np.arange(0, 25, 0.25)))
    assert AVAILABLE.exact(wind, speed) == pytest.approx(best, rel=3e-3)
    for around, error in ((speed, 3e-3), (110, 0.04)):
        slopes, intercepts = AVAILABLE.cuts(np.array([wind]), around)
        assert (slopes * TURBINE.kinetic_energy(speed) + intercepts).min() == pytest.approx(best, rel=error)


def test_rated_wind_is_the_published_one():
    assert OPERATION.rated_wind == pytest.approx(11.4, abs=0.15)


@given(st.integers(0, 1000), st.floats(0.01, 5))
def test_the_discretisation_is_scipys_exponential(seed, size):
    random = np.random.default_rng(seed)
    rates = size * (random.normal(size=(3, 4, 6)) - 3 * np.eye(4, 6))
    per_load, loads, steps = random.normal(size=(4, 2)), random.normal(size=(2, 3, 6)), np.array([0.2, 1, 3])
    matrices = np.pad(rates + per_load @ loads.transpose(1, 0, 2), [(0, 0), (0, 2), (0, 0)]) * steps[:, None, None]
    assert discretise(rates, per_load, loads, steps) == pytest.approx(expm(matrices)[:, :4], rel=1e-4, abs=1e-6)
