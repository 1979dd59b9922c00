import math

import numpy as np
import pytest
from scipy import signal
from support import closed_loop
from towermpc.controller._actuation.pitch_lag import PitchLag
from towermpc.controller._controller import Controller
from towermpc.controller._settings.schema import Settings
from towermpc.environment._wind.winds import staircase
from towermpc.reduced_model._loop import make_plant


def with_actuator(turbine, **actuator):
    return type(turbine).model_validate(turbine.model_dump() | {"pitch_actuator": actuator})


@pytest.mark.parametrize(("order", "denominator"), [(1, [1, 3]), (2, [1, 2 * 0.6 * 3, 9])])
def test_the_lag_is_its_transfer_function_by_the_trapezoidal_rule(turbine, order, denominator):
    lag = PitchLag(with_actuator(turbine, order=order, frequency=3, damping=0.6), 0.025)
    changes = 0.02 * np.sin(np.arange(200) * 0.1)
    expected = signal.lfilter(*signal.bilinear([3**order], denominator, 40), changes)
    assert [lag.step(0.2 + change) for change in changes] == pytest.approx(0.2 + expected, abs=1e-12)


@pytest.mark.parametrize(("order", "frequency"), [(1, 3.14), (2, 3.14), (2, 1.57)])
def test_the_loop_settles_with_a_slow_pitch_actuator(turbine, order, frequency):
    slow = with_actuator(turbine, order=order, frequency=frequency)
    run, controller, _ = closed_loop(Settings(), staircase((15, 17), 5), 70, slow)
    assert controller.statistics.fallbacks == 0
    assert np.ptp(run["BldPitch1"][-200:]) < 0.05
    assert np.ptp(run["TTDspFA"][-200:]) < 5e-3


def test_a_lag_that_the_plant_has_is_not_applied_again(turbine):
    def bends(simulated):
        """Between solves, a demand without a lag is a straight ramp."""
        slow = with_actuator(turbine, order=1, frequency=6, simulated=simulated)
        pitch = closed_loop(Settings(horizon={"solves": 1}), staircase((15, 17), 1), 4, slow)[2][:80, 1]
        return np.abs(np.diff(pitch.reshape(-1, 4), 2)).max()

    assert bends(False) < 1e-12 < 1e-5 < bends(True)


def test_demands_ahead_are_those_of_stepping_at_every_time_step(turbine):
    undamped = {"side_damping": 0}  # that damper reads each time step that it is given
    settings = Settings(protect=[{"fraction": 0.725}]).changed(plant={"time_step": 0.0125}, damper=undamped)
    plant, samples = make_plant(turbine, settings, staircase((15, 17), 1), 4)
    stepped, skipping = Controller(turbine, settings, 0.0125), Controller(turbine, settings, 0.0125)
    queue, calls, last = [], 0, None
    for _ in range(samples):
        measurement = plant.measure()
        if queue:  # ahead of the last measurement, the rotor turns at its speed
            turned = last.azimuth + 0.0125 * last.generator_speed / turbine.gearbox_ratio
            assert math.remainder(turned - measurement.sensors.azimuth, math.tau) == pytest.approx(0, abs=1e-3)
            measurement.sensors = last._replace(azimuth=turned)
        last = measurement.sensors
        demand = stepped.step(measurement)
        if not queue:
            queue = [skipping.step(measurement), *skipping.demands_ahead(16)]
            calls += 1
            assert (skipping.time, skipping.has_just_solved) == (stepped.time, stepped.has_just_solved)
        torque, pitch = queue.pop(0)
        assert torque == pytest.approx(demand.torque, abs=1e-6)
        assert pitch == pytest.approx(demand.pitch, abs=1e-12)
        plant.advance(demand)
    assert calls == 81
