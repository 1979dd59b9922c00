from pathlib import Path

import numpy as np
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st
from towermpc.analysis._loads.fatigue import equivalent_load
from towermpc.analysis._results.results import read_result
from towermpc.analysis.lifetime import lifetime

REFERENCE = Path(__file__).parents[1] / "data" / "rosco_tuned_16mps.outb"


@pytest.mark.parametrize("backend", ["rainflow", "openfast-toolbox"])
@pytest.mark.parametrize(
    ("name", "m", "load"), [("TwrBsMyt", 4, 14339.2), ("TwHt3MLyt", 4, 4534.0), ("RootMyc1", 10, 6406.9)]
)
def test_reference_loads(backend, name, m, load):
    if backend == "openfast-toolbox":
        pytest.importorskip("openfast_toolbox", reason="openfast-toolbox is not on PyPI; clone it to run this test")
    result = read_result(REFERENCE).after(60)
    assert equivalent_load(result.time, result[name], m, backend) == pytest.approx(load, rel=2e-4)


def test_the_example_of_astm_e1049():
    counts = {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}
    exact = (sum(count * span**4 for span, count in counts.items()) / 8) ** 0.25
    assert equivalent_load(np.arange(9.0), np.array([-2.0, 1, -3, 5, -1, 3, -4, 4, -2])) == pytest.approx(exact)


@given(st.floats(1e-3, 1e30), st.sampled_from([0.25, 1, 2]), st.integers(3, 40))
def test_a_sine_has_its_closed_form(amplitude, frequency, m):
    time = np.arange(0, 40.001, 0.125)
    load = equivalent_load(time, amplitude * np.cos(2 * np.pi * frequency * time), m)
    assert load == pytest.approx(2 * amplitude * frequency ** (1 / m))


def test_a_constant_has_none_and_a_ramp_half_a_cycle():
    assert equivalent_load(np.arange(5.0), np.full(5, 7.0)) == 0
    assert equivalent_load(np.arange(2.0), np.array([0, 3.0])) == pytest.approx(3 * 0.5**0.25)


@given(st.lists(st.integers(-3, 3), min_size=3, max_size=30))
def test_dropping_all_but_turning_points_changes_no_cycle(values):
    damage = sum(count * span**4 for span, count in rainflow.count_cycles([*values, values[-1]]))
    time = np.linspace(0, 1, len(values))
    assert equivalent_load(time, np.array(values, dtype=float)) == pytest.approx(damage**0.25)


def test_lifetime_adds_damage_and_energy():
    def run(load, power):
        return {"base_del": load, "blade_flap_del": load, "mean_power": power, "peak_speed": power}

    life = lifetime([[run(1, 1000), run(3, 2000)], [run(2, 5000)] * 2], np.array([0.3, 0.1]))
    assert life["base_del"] == pytest.approx((0.75 * 41 + 0.25 * 16) ** 0.25)
    assert life["blade_flap_del"] == pytest.approx((0.75 * (1 + 3**10) / 2 + 0.25 * 2**10) ** 0.1)
    assert (life["aep"], life["peak_speed"]) == pytest.approx((950 * 8.766, 5000))
