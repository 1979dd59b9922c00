"""How soon the plan answers what is measured: late signals, and loads that the filters have not yet explained."""

import numpy as np
import pytest
from support import closed_loop
from towermpc.controller._settings.schema import Settings
from towermpc.controller._values import Axes
from towermpc.environment._wind.winds import staircase, steady


@pytest.mark.parametrize(("delay", "steps_ago"), [(0.0, 0), (0.05, 1), (0.2, 2)])
def test_the_plan_starts_from_the_pitch_of_the_signals_time_and_the_demand_catches_up(delay, steps_ago):
    _, controller, demands = closed_loop(Settings(model={"delay": delay}), staircase((14, 17), 5), 6)
    pitches, plan = demands[:, 1], controller.last_plan()["pitch"]
    assert abs(pitches[-2] - pitches[-3]) > 1e-4
    assert plan[0] == pytest.approx(pitches[-2 - steps_ago], abs=1e-9)
    target = np.interp(0.1 + delay, [0, 0.2], plan[:2])
    assert pitches[-1] == pytest.approx((pitches[-2] + target) / 2, abs=1e-9)


@pytest.mark.parametrize(("signal", "load"), [("shaft_thrust", "thrust"), ("hub_tilt_moment", "tilt")])
def test_a_sudden_load_is_foreseen_at_once_and_not_for_long(signal, load):
    jump = 5e4

    def forecast(size, lasting):
        def spoil(time, measurement):
            value = getattr(measurement.sensors, signal) + size * (time > 9.99)
            measurement.sensors = measurement.sensors._replace(**{signal: value})

        controller = closed_loop(Settings(wind={"unexplained": lasting}), steady(16), 10, spoil=spoil)[1]
        return getattr(controller.planner.lineariser.linear.forecast, load)

    quick, calm = (forecast(jump, lasting) - forecast(0, lasting) for lasting in (0.5, 0))
    assert 0.6 * jump < quick[0] - calm[0] < np.exp(-0.1 / 0.5) * jump
    assert quick[-1] == pytest.approx(calm[-1], abs=0.01 * jump)


def test_a_delay_does_not_disturb_the_start():
    torques = [closed_loop(Settings(model={"delay": delay}), steady(16), 2)[2][:, 0] for delay in (0, 0.05)]
    assert torques[1] == pytest.approx(torques[0], rel=0.01)


def test_a_protected_sections_mean_moment_leaves_out_the_cyclic_pitchs_own():
    """Otherwise a cyclic pitch that has once held the moment up stays on for good."""
    controller = closed_loop(Settings(protect=[{"fraction": 0.725}]), steady(16), 1)[1]
    linear, added = controller.planner.lineariser.linear, 1e6
    loads = linear.state.loads.copy()
    loads[controller.model.structure.layout.input_index("tilt_moment")] += added

    def mean(**changes):
        linear.moments.update(linear.state._replace(**changes), linear.wind[0], forgets=True, steadiness=0.0)
        return linear.moments.means[1] * controller.model.moment_units[1]

    from_wind = mean(loads=loads, cyclic_moment=Axes())
    assert mean(loads=loads, cyclic_moment=Axes(tilt=added)) == pytest.approx(from_wind - added)
