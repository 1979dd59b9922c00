"""Imperfect sensors, a wrong model, and the estimators that need only what a turbine has."""

import math

import numpy as np
import pytest
from support import closed_loop
from towermpc.common._documents import validate
from towermpc.common._errors import InputError
from towermpc.controller._controller import Controller
from towermpc.controller._physics.tower import TowerModes
from towermpc.controller._sensing.errors import SensorErrors
from towermpc.controller._settings.schema import Settings
from towermpc.controller._signals import Measurement, Sensors
from towermpc.environment._wind.winds import staircase, steady

ROOTS = Settings().changed(model={"loads": "blade_roots"})
GOOD = Sensors(120, 0.1, 0, 14, 0, 0, 0, 5e5, 0, 1e6)


def test_a_reading_is_the_delayed_signal_plus_offset_and_noise():
    errors = {"noise": {"root_moment_2": 3}, "offset": {"pitch": 0.5}, "delay": {"pitch": 0.12}}
    sensors = SensorErrors(Settings(errors=errors).errors, 0.05)
    read = [sensors.read(Measurement(GOOD._replace(pitch=n), others={"root_moment_2": 7})) for n in range(4000)]
    assert [measurement.sensors.pitch for measurement in read[:6]] == [0.5, 0.5, 0.5, 0.5, 1.5, 2.5]
    moments = [measurement.others["root_moment_2"] for measurement in read]
    assert (np.mean(moments), np.std(moments)) == pytest.approx((7, 3), rel=0.04)
    assert read[-1].sensors._replace(pitch=0.1) == GOOD


def test_an_unknown_signal_is_refused_with_the_nearest():
    with pytest.raises(InputError, match=r"errors\.noise.*generator_speed"):
        validate({"errors": {"noise": {"generator_sped": 1}}}, Settings)


def test_blade_roots_need_no_wind_and_no_load_at_the_towers_top():
    def blind(time, measurement):
        missing = dict.fromkeys(("wind", "shaft_thrust", "hub_tilt_moment", "yaw_bearing_moment"), math.nan)
        measurement.sensors = measurement.sensors._replace(**missing)
        measurement.gauges = ()
        del measurement.others["hub_yaw_moment"]

    wind = staircase((14, 16), 20)
    run, controller, _ = closed_loop(ROOTS, wind, 80, spoil=blind)
    assert controller.statistics.fallbacks == 0
    assert controller.estimates.wind == pytest.approx(16 * math.cos(math.radians(5)), rel=0.01)
    assert controller.estimates.gauges[0, 0] == pytest.approx(run["TTDspFA"][-1], rel=0.1)
    assert (run["GenPwr"][-1], run["GenSpeed"][-1]) == pytest.approx((5000, 1173.7), rel=0.02)


@pytest.mark.parametrize("step", [0.05, 0.0125])
def test_typical_errors_leave_power_and_speed_at_rated(step):
    run, controller, _ = closed_loop(
        Settings(preset="real-sensors").changed(plant={"time_step": step}), steady(16), 150
    )
    last = run["Time"] > 120
    assert (run["GenPwr"][last].mean(), run["GenSpeed"][last].mean()) == pytest.approx((5000, 1173.7), rel=0.02)
    assert (controller.statistics.fallbacks, controller.summary()["steps"]) == (0, 1501)


def test_an_accelerometers_offset_is_soon_learnt_and_then_bends_the_estimated_tower_no_more():
    def error_of_the_top(**offset):
        def without_gauges(time, measurement):
            measurement.gauges = ()

        run, controller, _ = closed_loop(ROOTS.changed(errors={"offset": offset}), steady(9), 20, spoil=without_gauges)
        return controller.estimates.gauges[0, 0] - run["TTDspFA"][-1]

    assert error_of_the_top(nodding_acceleration=0.002) == pytest.approx(error_of_the_top(), abs=1e-3)


def test_control_resumes_after_a_root_moment_was_not_finite():
    def spoil(time, measurement):
        if 5 <= time < 7:
            measurement.others["root_moment_3"] = math.nan

    run, controller, _ = closed_loop(ROOTS, steady(15), 50, spoil=spoil)
    assert controller.statistics.fallbacks in (20, 21)
    assert run["GenPwr"][-1] == pytest.approx(5000, rel=0.01)


@pytest.mark.parametrize(
    ("settings", "name"), [(ROOTS, "root_moment_1"), (Settings(preset="individual-pitch"), "hub_yaw")]
)
def test_a_missing_signal_is_named(turbine, settings, name):
    with pytest.raises(InputError, match=f"need the signal {name}"):
        Controller(turbine, settings, 0.05).step(Measurement(GOOD))


@pytest.mark.parametrize("key", ["tower_frequency", "power_coefficient", "thrust_coefficient"])
@pytest.mark.parametrize("sign", [-1, 1])
def test_a_wrong_model_still_settles(turbine, key, sign):
    factor = 1 + sign * (0.1 if key == "tower_frequency" else 0.05)
    run, controller, _ = closed_loop(Settings(errors={key: factor}), staircase((13, 15), 5), 90)
    believed = controller.model.turbine
    ratios = {
        "tower_frequency": TowerModes(believed, 2).frequencies[0] / TowerModes(turbine, 2).frequencies[0],
        "power_coefficient": np.max(believed.performance.power) / np.max(turbine.performance.power),
        "thrust_coefficient": np.max(believed.performance.thrust) / np.max(turbine.performance.thrust),
    }
    assert ratios == pytest.approx(dict.fromkeys(ratios, 1) | {key: factor}, abs=0.006)
    assert np.ptp(run["TTDspFA"][-200:]) < 2e-3
    assert run["GenPwr"][-1] == pytest.approx(5000, rel=0.01)


def test_the_nacelles_signals_give_the_wind_and_the_towers_motion_despite_an_offset():
    def blind(time, measurement):
        loads = ("wind", "nodding_acceleration", "shaft_thrust", "hub_tilt_moment", "yaw_bearing_moment")
        measurement.sensors = measurement.sensors._replace(**dict.fromkeys(loads, math.nan))
        measurement.gauges, measurement.others = (), {}

    run, controller, _ = closed_loop(Settings(preset="standard-sensors"), staircase((14, 16), 20), 80, spoil=blind)
    assert controller.statistics.fallbacks == 0 and controller.events == []
    assert controller.estimates.wind == pytest.approx(16 * math.cos(math.radians(5)), rel=0.02)
    assert controller.estimates.gauges[0, 0] == pytest.approx(run["TTDspFA"][-1], rel=0.1)
    assert (run["GenPwr"][-1], run["GenSpeed"][-1]) == pytest.approx((5000, 1173.7), rel=0.02)


@pytest.mark.parametrize("keys", [{"model": {"individual_pitch": True}}, {"protect": [{"fraction": 0.725}]}])
def test_the_nacelles_signals_allow_no_cyclic_pitch(keys):
    with pytest.raises(InputError, match="need the blades' root moments: use the preset real-sensors"):
        validate({"preset": "standard-sensors"} | keys, Settings)
