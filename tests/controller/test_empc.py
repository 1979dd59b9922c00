import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import closed_loop
from towermpc.analysis._loads.fatigue import equivalent_load
from towermpc.controller._actuation.actuators import SideDamper
from towermpc.controller._controller import Controller
from towermpc.controller._fhocp.stages import StageSolver
from towermpc.controller._physics.operating import Operation
from towermpc.controller._qp.solvers import SolveError
from towermpc.controller._settings.schema import Settings
from towermpc.controller._signals import Measurement, Sensors
from towermpc.controller._turbine import nrel5mw
from towermpc.environment._wind.turbulence import write_field
from towermpc.environment._wind.winds import UniformWind, WindField, staircase, steady
from towermpc.reduced_model.winds import operating_gust

RATED_RPM = 1173.7


def assert_within_limits(demands, step=0.05):
    turbine = nrel5mw()
    assert (demands >= 0).all()
    assert (demands <= [turbine.max_torque, *[turbine.max_pitch] * 3]).all()
    rates = np.abs(np.diff(demands, axis=0)) / step
    assert (rates <= np.array([turbine.max_torque_rate, *[turbine.max_pitch_rate] * 3]) * (1 + 1e-9)).all()


@pytest.fixture(scope="module")
def field(tmp_path_factory, turbine):
    path = tmp_path_factory.mktemp("wind") / "field.bts"
    write_field(path, turbine, 15, 1, 200, "B")
    return WindField(path)


@pytest.mark.parametrize("preset", ["default", "psi"])
@pytest.mark.parametrize("wind", [7, 9, 16])
def test_settled_power_is_the_tables_best_or_rated(turbine, preset, wind):
    run, controller, demands = closed_loop(Settings(preset=preset), staircase((wind - 1, wind), 5), 105)
    axial = wind * np.cos(np.radians(5))
    best = 0.944 * 0.5 * 1.225 * np.pi * 63**2 * np.max(turbine.performance.power) * axial**3 / 1e3
    assert run["GenPwr"][-200:] == pytest.approx(min(best, 5000), rel=0.01)
    assert np.ptp(run["TTDspFA"][-200:]) < 2e-3
    assert controller.statistics.fallbacks == 0
    assert_within_limits(demands)


def test_a_rotor_with_three_times_the_energy_is_shaved_a_third_as_deep(turbine):
    def settled_moment(inertia, caps):
        heavy = turbine.model_copy(update={"inertia": inertia * turbine.inertia})
        run, _, _ = closed_loop(Settings().changed(limits={"base_moment": caps}), steady(11.3), 60, heavy)
        return run["TwrBsMyt"][-200:].mean()

    assert settled_moment(3, (0.55, 0.55)) == pytest.approx(settled_moment(1, (0.85, 0.85)), rel=0.02)


@pytest.mark.parametrize("wind", [11.4, 25])
def test_the_operating_gust_stays_under_the_speed_limit(turbine, wind):
    run, controller, demands = closed_loop(Settings(), operating_gust(wind, 0.14, turbine, 10), 35)
    assert run["GenSpeed"].max() < 1.2 * RATED_RPM
    assert controller.statistics.fallbacks == 0
    assert_within_limits(demands)


@pytest.mark.parametrize("wind", [11.4, 13.4])
def test_the_firm_limit_lowers_the_base_moments_peak_in_a_gust_of_any_shape(turbine, wind):
    ramp = UniformWind(np.array([0, 10, 12.0]), np.array([wind, wind, wind + 7]))
    for gust in (operating_gust(wind, 0.14, turbine, 10), ramp):
        alone = {"excursion": 0}  # the shaving of peaks does a part of the same work
        on, off = (closed_loop(Settings(weights=alone | keys), gust, 20)[0] for keys in ({}, {"overload": 0}))
        assert on["TwrBsMyt"].max() < 0.92 * off["TwrBsMyt"].max()


@pytest.mark.parametrize("wind", [11.4, 13.4])
def test_with_the_shaving_too_a_gusts_peak_is_near_the_firm_limit(turbine, wind):
    limit = Settings().limits.peak_base_moment * Operation(turbine).rated_thrust * turbine.hub_height / 1e3
    ramp = UniformWind(np.array([0, 10, 12.0]), np.array([wind, wind, wind + 5]))
    for gust in (operating_gust(wind, 0.14, turbine, 10), ramp):
        peak = closed_loop(Settings(), gust, 20)[0]["TwrBsMyt"].max()
        assert peak < 1.05 * limit  # the limit is soft
        if wind == 11.4:  # above rated wind the shaving alone keeps the peak near the limit
            assert peak < 0.92 * closed_loop(Settings(profile={"overload": 0}), gust, 20)[0]["TwrBsMyt"].max()


def test_the_limit_on_a_blades_root_holds_in_a_shear():
    class Sheared:
        start_speed = mean = 10

        def sample(self, times, lateral, height, weights):
            return (10 + 0.06 * lateral) @ weights + np.zeros((len(times), 1))

    free, limited = (closed_loop(Settings(limits={"peak_root_moment": limit}), Sheared(), 40)[0] for limit in (5, 0.9))
    thrust = 1e3 * free["LSShftFxa"][-200:].mean() - nrel5mw().shaft_weight
    under_rated_thrust = free["RootMyc1"][-200:].mean() * Operation(nrel5mw()).rated_thrust / thrust
    assert 0.8 < limited["RootMyc1"][-200:].max() / under_rated_thrust < 0.9
    assert free["RootMyc1"][-200:].max() > 1.1 * limited["RootMyc1"][-200:].max()


def test_tower_terms_protected_heights_and_lidar_each_do_their_job(field):
    def figures(**changes):
        run, controller, demands = closed_loop(Settings().changed(**changes), field, 200)
        assert controller.statistics.fallbacks == 0
        assert_within_limits(demands)
        loads = [equivalent_load(run["Time"][400:], run[name][400:]) for name in ("TwrBsMyt", "TwHt1MLyt")]
        return *loads, run["GenSpeed"][400:].std()

    default = figures()
    assert default[0] < 0.95 * figures(model={"modes": 0})[0]
    assert figures(protect=[{"fraction": 0.725}])[1] < 0.95 * default[1]
    assert figures(lidar={"enabled": True})[2] < default[2]


@pytest.mark.parametrize("step", [0.005, 0.00625, 0.02, 0.025, 0.1])
def test_a_single_precision_step_keeps_the_sample_time(turbine, step):
    model = Controller(turbine, Settings(), float(np.float32(step))).model
    assert (model.steps[0], model.period) == pytest.approx((0.2, 0.1))


def test_demands_ramp_between_solves():
    _, _, demands = closed_loop(Settings().changed(plant={"time_step": 0.025}), staircase((14, 16), 1), 4)
    changes = np.diff(demands[:160, 1], prepend=demands[0, 1]).reshape(-1, 4)[1:]
    assert np.abs(changes).max() > 1e-4
    assert np.ptp(changes, axis=1).max() < 1e-12


def test_failed_solves_are_counted_and_the_fallback_holds_the_speed(monkeypatch):
    def fail(*_):
        raise SolveError("no luck")

    monkeypatch.setattr(StageSolver, "solve", fail)
    run, controller, demands = closed_loop(Settings(), staircase((10, 13, 16), 20), 80)
    assert controller.summary()["fallbacks"] == controller.summary()["steps"] == 801
    assert "no luck" in controller.summary()["first_fallback"]
    assert run["GenSpeed"].max() < 1.2 * RATED_RPM
    assert (run["GenSpeed"][-1], run["GenPwr"][-1]) == pytest.approx((RATED_RPM, 5000), rel=0.01)
    assert_within_limits(demands)


@pytest.mark.parametrize("signal", ["generator_speed", "pitch", "shaft_thrust", "azimuth"])
def test_control_resumes_after_a_signal_was_not_finite(signal):
    def spoil(time, measurement):
        if 5 <= time < 7:
            measurement.sensors = measurement.sensors._replace(**{signal: math.nan})

    run, controller, demands = closed_loop(Settings(), steady(15), 50, spoil=spoil)
    assert controller.statistics.fallbacks in ((20, 21) if signal == "shaft_thrust" else (0,))  # the rest have sensors
    assert run["GenPwr"][-1] == pytest.approx(5000, rel=0.01)
    assert_within_limits(demands)


@pytest.mark.parametrize("safety", [True, False])
def test_without_a_speed_signal_the_rotor_is_feathered(safety):
    def spoil(time, measurement):
        if time > 2:
            measurement.sensors = measurement.sensors._replace(generator_speed=math.inf, azimuth=math.nan)
            measurement.others["rotor_speed"] = math.nan

    run, _, _ = closed_loop(Settings(supervisor={"safety": safety}), steady(18), 20, spoil=spoil)
    assert run["BldPitch1"][-1] > 89
    assert run["GenSpeed"].max() < 1.05 * RATED_RPM


@given(st.lists(st.tuples(st.integers(0, 9), st.floats() | st.floats(-200, 200)), max_size=12))
def test_no_signal_gives_a_demand_outside_the_limits(faults):
    good = Sensors(120, 0.1, 0, 14, 0, 0, 0, 5e5, 0, 1e6)
    controller = Controller(nrel5mw(), Settings(), 0.1)
    samples = [good, *(good._replace(**{good._fields[index]: value}) for index, value in faults), good, good]
    demands = [controller.step(Measurement(sensors)) for sensors in samples]
    assert_within_limits(np.array([[demand.torque, *demand.pitch] for demand in demands]), 0.1)


def test_the_side_damper_adds_the_damping_ratio_asked_for(turbine):
    model = Controller(turbine, Settings().changed(damper={"side_damping": 0.02}), 0.005).model
    damper, frequency = SideDamper(model, 0.005), 2 * np.pi * model.modes.frequencies[0]
    sway, velocity, torque, sways = 0.02, 0.0, 0.0, []
    for _ in range(12000):
        acceleration = -(frequency**2) * sway - torque * 97 * model.modes.top_slope[0] / model.modes.mass[0]
        torque = damper.torque(acceleration)
        velocity += acceleration * 0.005
        sway += velocity * 0.005
        sways.append(math.hypot(sway, velocity / frequency))
    assert math.log(sways[3999] / sways[-1]) / (40 * frequency) == pytest.approx(0.02, rel=0.1)
