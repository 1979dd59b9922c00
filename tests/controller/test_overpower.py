import numpy as np
import pytest
from support import closed_loop
from towermpc.common._documents import validate
from towermpc.common._errors import InputError
from towermpc.controller._fhocp.overpower import OverpowerBudget
from towermpc.controller._fhocp.scaling import RATED_SWAY
from towermpc.controller._settings.schema import Settings
from towermpc.environment._wind.winds import staircase, steady

PERIOD = 0.1


def taken(available, most=1.1):
    """The power of a turbine that takes all that it is allowed."""
    budget, powers = OverpowerBudget(most, PERIOD), [1.0]
    for power in available:
        powers.append(min(power, budget.limit(powers[-1])))
    return np.array(powers[1:])


@pytest.mark.parametrize("seed", range(8))
def test_no_ten_minutes_have_a_mean_above_rated(seed):
    random = np.random.default_rng(seed)
    lengths = random.integers(10, [[3000], [600]], (2, 30)).T.ravel()
    levels = np.c_[np.full(30, 2.0), random.uniform(0, 1, 30)].ravel()
    powers = taken(np.r_[np.repeat(levels, lengths), np.full(8000, 2.0)])
    sums = np.cumsum(np.r_[0, powers])
    assert (sums[6000:] - sums[:-6000]).max() / 6000 < 1 + 1e-9
    assert powers.max() == pytest.approx(1.1)
    assert powers[-8000:].min() >= 0.98 - 1e-9


def test_the_power_passes_rated_only_after_a_lull_and_only_when_asked():
    assert taken(np.full(9000, 2.0)) == pytest.approx(1, abs=1e-12)
    lull = np.r_[np.full(300, 0.5), np.full(3000, 2.0)]
    assert taken(lull, most=1).max() == 1
    assert taken(lull)[400] == 1.1
    assert taken(lull)[-1] < 1.001


def test_the_plan_uses_the_budget_but_keeps_a_set_point():
    wind, wider = staircase((10, 16), 20), {"limits": {"max_power": 1.05}, "damper": {"side_damping": 0}}
    assert closed_loop(Settings(**wider), wind, 40)[0]["GenPwr"].max() == pytest.approx(5250, rel=0.005)
    curtailed = closed_loop(Settings(**wider, setpoints={"power": 0.9}), wind, 40)[0]
    assert curtailed["GenPwr"].max() == pytest.approx(4500, rel=0.02)


def test_a_sections_weight_follows_its_gain_at_the_estimated_wind():
    def weight(wind, **section):
        controller = closed_loop(Settings(protect=[{"fraction": 0.7} | section]), staircase((wind, wind + 1), 1), 3)[1]
        return controller.planner.instance.variation_weights, controller.planner.lineariser.linear.forecast.mean_wind

    for wind in (8, 15, 22):
        (base, plain), _ = weight(wind)
        (scheduled_base, scheduled), mean = weight(wind, by_wind=[(10, 0), (20, 2)])
        assert scheduled / scheduled_base == pytest.approx(plain / base * np.clip((mean - 10) / 5, 0, 2), rel=0.01)
    with pytest.raises(InputError, match="winds of by_wind must rise"):
        validate({"protect": [{"fraction": 0.7, "by_wind": [[12, 1], [8, 0]]}]}, Settings)


def test_the_bases_gain_scales_its_swing_and_lifts_the_shaving():
    def given(**weights):
        planner = closed_loop(Settings(weights=weights), staircase((11, 12), 1), 3)[1].planner
        linear = planner.lineariser.linear
        cap = (planner.instance.max_variation + linear.moments.means[0]) / RATED_SWAY
        return planner.instance.variation_weights[0] / linear.forecast.turbulence, cap

    (whole, shaved), (half, halfway) = given(), given(base_by_wind=[(0, 0.5)])
    assert half == pytest.approx(whole / 2, rel=0.02)
    assert 0.8 < shaved < 0.88
    assert halfway == pytest.approx((shaved + 1) / 2, abs=0.005)
    assert given(base_by_wind=[(14, 0), (20, 1)]) == pytest.approx((0, 1))


@pytest.mark.parametrize(("solves", "count"), [(1, 11), (2, 21), (4, 41), (8, 41)])
def test_the_fhocp_is_solved_as_often_as_asked_on_the_same_grid(solves, count):
    controller = closed_loop(Settings(horizon={"solves": solves}), steady(14), 2)[1]
    assert controller.summary()["steps"] == count
    assert controller.last_plan()["time"][[1, -1]] == pytest.approx([0.2, 20])
