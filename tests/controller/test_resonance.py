"""Which side of the tower's resonance with 3P the rotor runs on, and its speed in a steady wind."""

import numpy as np
import pytest
from support import closed_loop
from towermpc.controller._physics.tower import TowerModes
from towermpc.controller._settings.schema import Settings
from towermpc.environment._wind.winds import UniformWind, steady

RATED_RPM = 1173.7


def with_resonance_at(turbine, share_of_rated):
    """The turbine with a stiffer or softer tower, and the generator's rpm at which 3P meets it."""

    def resonance(turbine):
        return TowerModes(turbine, 2).frequencies[0] / 3 * 60 * 97

    stiffness = np.array(turbine.tower.stiffness) * (share_of_rated * RATED_RPM / resonance(turbine)) ** 2
    tower = turbine.tower.model_copy(update={"stiffness": tuple(stiffness)})
    changed = turbine.model_copy(update={"tower": tower})
    return changed, resonance(changed)


@pytest.mark.parametrize("share", [0.54, 0.7])
@pytest.mark.long
def test_a_slow_change_of_wind_crosses_once_each_way_and_quickly(turbine, share):
    turbine, resonance = with_resonance_at(turbine, share)
    wind = UniformWind(np.array([0, 200, 400.0]), np.array([4, 10, 4.0]))

    def seconds_near(settings):
        run, controller, _ = closed_loop(settings, wind, 480, turbine)
        assert controller.statistics.fallbacks == 0
        ratio = run["GenSpeed"] / resonance
        assert np.count_nonzero(np.diff(ratio > 1)) == 2
        return np.count_nonzero(np.abs(ratio - 1) < 0.06) * 0.05

    assert seconds_near(Settings()) < 0.5 * seconds_near(Settings().changed(limits={"resonance_margin": (0, 0)}))


def test_a_light_wind_stays_below_since_that_gives_more_power(turbine):
    _, resonance = with_resonance_at(turbine, 0.54)
    free, _, _ = closed_loop(Settings(), steady(4), 120)
    above, _, _ = closed_loop(Settings().changed(limits={"resonance_gap": (0, 0)}), steady(4), 300)
    assert free["GenSpeed"][-1] < 0.9 * resonance < 1.05 * resonance < above["GenSpeed"][-1]
    assert free["GenPwr"][-1] > 1.1 * above["GenPwr"][-1]


@pytest.mark.parametrize("share", [0.22, 0.9, 1.05, 1.6])
def test_any_tower_gives_rated_power_in_strong_wind(turbine, share):
    run, controller, _ = closed_loop(Settings(), steady(16), 60, with_resonance_at(turbine, share)[0])
    assert (run["GenPwr"][-1], run["GenSpeed"][-1]) == pytest.approx((5000, RATED_RPM), rel=0.02)
    assert controller.statistics.fallbacks == 0


@pytest.mark.parametrize("wind", [12, 13, 18, 25])
def test_a_steady_wind_above_rated_settles_within_two_percent_of_rated_speed(wind):
    run, _, _ = closed_loop(Settings(), steady(wind), 80)
    assert run["GenSpeed"][-200:] == pytest.approx(RATED_RPM, rel=0.02)
