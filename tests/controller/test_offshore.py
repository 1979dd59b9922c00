"""The controller on a moving base, in the reduced plant's waves."""

import functools
import math

import numpy as np
import pytest
from offshore_support import BASES, PILE, SEA, at_sea, on_base
from towermpc.common._errors import InputError
from towermpc.controller._estimation.wave_forecast import WaveForecast
from towermpc.controller._fhocp.statement import Statement
from towermpc.controller._physics.operating import Operation
from towermpc.controller._settings.schema import Settings
from towermpc.controller._signals import Demand
from towermpc.controller._supervisor.fallback import Fallback
from towermpc.controller._turbine import Turbine
from towermpc.environment._sea import make_waves
from towermpc.environment._wind.winds import staircase
from towermpc.reduced_model._loop import make_plant

LATE = slice(1200, None)
SHAKEN = BASES | {"pile": on_base(PILE, 6e6, -7, pile_foot=-30)}
"""Ordinary waves move this stiff pile's top by a millimetre, which would try no estimator."""


def offshore(**keys):
    return Settings().changed(offshore=keys)


@functools.cache
def watched(name):
    """A run, and at each solve the estimates beside the plant's truth."""
    rows = []

    def watch(controller, plant, _):
        if controller.has_just_solved and controller.time > 60:
            truth = dict(
                zip(plant.structure.layout.states + plant.structure.layout.inputs, plant.history[-1], strict=True)
            )
            estimates = controller.estimates
            water = estimates._offshore.water_now["base_force"]
            rows.append((estimates.wind, estimates.modal[0, 0], truth["tower_mode_1"], water, truth["base_force"]))

    return *at_sea(SHAKEN[name], watch=watch), np.array(rows).T


@pytest.mark.parametrize(("name", "metres", "share"), [("spar", 0.005, 0.3), ("pile", 0.01, 1)])
def test_the_estimates_tell_wind_bending_and_waves_apart(name, metres, share):
    channels, controller, (wind, bending, true_bending, water, true_water) = watched(name)
    assert controller.statistics.fallbacks == 0
    assert np.std(bending - true_bending) < metres
    assert np.std(water - true_water) < 0.1 * np.std(true_water)
    assert np.std(wind) < share * np.std(channels["RtVAvgxh"][LATE])  # the wind is steady, and the rotor's is not


def test_a_piles_motion_is_not_taken_for_wind_where_the_blades_are_as_modelled():
    """A pile swings quickly enough to stir the detailed plant's blades, which the wind's filter has as one mass."""
    winds = []

    def watch(controller, *_):
        if controller.time > 60:
            winds.append(controller.estimates.wind)

    channels, _ = at_sea(SHAKEN["pile"], Settings(plant={"detailed": False}), duration=100, watch=watch)
    assert np.std(winds) < 0.3 * np.std(channels["RtVAvgxh"][LATE])


@pytest.mark.parametrize("name", BASES)
def test_the_run_time_path_solves_the_cvxpy_statement(name):
    controller = watched(name)[1]
    instance = controller.planner.instance
    states, _ = Statement(controller.model.design, instance).solve(instance, solver="CLARABEL", tol_gap_rel=1e-10)
    assert controller.planner.states[:6, :-1] == pytest.approx(states[:6], abs=5e-3)


def test_a_plan_foresees_the_platforms_pitch():
    plan = at_sea(BASES["spar"], duration=120)[1].last_plan()
    truth = watched("spar")[0]
    soon = plan["time"] < 4
    true_pitch = np.interp(120 + plan["time"][soon], truth["Time"], truth["PtfmPitch"])
    assert np.degrees(plan["platform_pitch"][soon]) == pytest.approx(true_pitch, abs=0.2 * np.ptp(true_pitch))


def test_the_waves_are_foreseen_for_a_quarter_period():
    force = make_waves(SEA, BASES["spar"].base, 0.2, 2000).fore_aft[:, :1]
    forecast = WaveForecast(1, np.full(10, 0.2), 0.2)
    ahead = np.array([sum(forecast.update(load))[0, -1] for load in force])
    assert np.std(ahead[1000:-10] - force[1010:, 0]) < 0.5 * np.std(force)


@pytest.mark.parametrize(
    "keys", [{"side_pitch": False, "side_torque": 0.003}, {"max_side_torque": 0}], ids=["cheap torque", "pitch"]
)
def test_either_actuator_damps_side_side_motion(keys):
    undamped, damped = (at_sea(BASES["pile"], offshore(**k), duration=100)[0] for k in ({"side": 0}, keys))
    assert np.std(damped["TwrBsMxt"][LATE]) < 0.85 * np.std(undamped["TwrBsMxt"][LATE])


def test_the_tilt_is_limited():
    free, limited = (at_sea(BASES["spar"], offshore(max_tilt=most), 11, 120, None)[0] for most in (30, 3))
    assert limited["PtfmPitch"][-600:].max() < 3.6 < free["PtfmPitch"][-600:].min()


def swings_after_a_gust(pitch):
    """The range of the platform's pitch just after a step in the wind, and three minutes later."""
    return np.ptp(pitch[400:1400]), np.ptp(pitch[-1000:])


def test_the_plan_damps_the_platform_above_rated_wind():
    channels, _ = at_sea(BASES["spar"], wind=staircase((15, 13.5), 10), duration=240, sea=None)
    early, late = swings_after_a_gust(channels["PtfmPitch"])
    assert late < 0.25 * early


@pytest.mark.parametrize("knows_the_base", [True, False])
def test_the_fallback_is_stable_on_a_floater_where_its_onshore_gains_are_not(turbine, knows_the_base):
    plant, samples = make_plant(BASES["spar"], Settings(), staircase((15, 13.5), 10), 240)
    operation = Operation(BASES["spar"] if knows_the_base else turbine)
    fallback, point = Fallback(operation, 0.05), operation.point(15)
    pitch, torque = point.pitch, point.torque
    for _ in range(samples):
        torque, pitch, *_ = fallback.command(plant.measure().sensors.generator_speed, pitch, torque)
        pitch = max(pitch, turbine.min_pitch)
        plant.advance(Demand(torque, (pitch, pitch, pitch)))
    early, late = swings_after_a_gust(plant.channels([])["PtfmPitch"][1])
    assert (late < 0.6 * early) == knows_the_base


def test_a_lidar_on_the_nacelle_is_corrected_for_its_motion():
    def gusts(plant_frame, believed_frame):
        seen = []

        def watch(controller, plant, _):
            plant._lidar_moves = plant_frame == "nacelle"
            seen.extend(controller.estimates._preview.gates._held[0] if controller.time > 10 else [])

        at_sea(BASES["spar"], Settings().changed(lidar={"enabled": True, "frame": believed_frame}), 16, 40, watch=watch)
        return np.std(seen)

    assert gusts("nacelle", "nacelle") < 0.1 * gusts("nacelle", "ground")


@pytest.mark.parametrize("preset", ["individual-pitch", "real-sensors", "psi"])
def test_other_presets_run_on_a_floater(preset):
    channels, controller = at_sea(BASES["spar"], Settings(preset=preset), duration=60)
    assert controller.statistics.fallbacks == 0
    assert channels["GenPwr"][-600:].mean() == pytest.approx(5000, rel=0.05)


def test_a_protected_mudline_is_in_the_plan():
    _, controller = at_sea(BASES["pile"], Settings(protect=[{"metres": -30}]), duration=10)
    assert controller.model.heights == pytest.approx([0, -30 / 87.6])
    assert controller.planner.instance.variations.shape[1] == 2
    assert controller.statistics.fallbacks == 0


def test_the_jolt_with_which_openfast_starts_a_monopile_is_not_taken_for_motion():
    def jolt(controller, _, measurement):
        if not controller.count:
            measurement.others |= {"platform_surge_acceleration": -40.0, "platform_sway_acceleration": 22.0}

    calm, jolted = (at_sea(BASES["pile"], duration=5, **more)[0] for more in ({}, {"watch": jolt}))
    assert jolted["GenPwr"] == pytest.approx(calm["GenPwr"], rel=1e-3)


def test_a_lost_platform_signal_is_a_fallback_and_a_missing_one_is_refused():
    def spoil(controller, _, measurement):
        if 5 < controller.time < 6:
            measurement.others["platform_pitch"] = math.nan

    channels, controller = at_sea(BASES["spar"], duration=20, watch=spoil)
    assert 8 <= controller.statistics.fallbacks <= 14
    assert np.isfinite(channels["BldPitch1"]).all()
    with pytest.raises(InputError, match="need the signal platform_surge"):
        at_sea(BASES["spar"], duration=1, watch=lambda _, __, measurement: measurement.others.clear())


def test_a_rough_sea_does_not_take_the_power():
    def run(**keys):
        return at_sea(BASES["spar"], offshore(**keys), 14, 100, SEA.model_copy(update={"height": 7, "period": 10}))[0]

    capped, uncapped = run(), run(rough_sea=10)
    assert 5000 - capped["GenPwr"][LATE].mean() < 0.6 * (5000 - uncapped["GenPwr"][LATE].mean())
    assert np.std(capped["BldPitch1"][LATE]) < 0.7 * np.std(uncapped["BldPitch1"][LATE])


@pytest.mark.parametrize("actuator", [None, {"order": 2, "frequency": 3.0}])
def test_only_a_slow_floater_spends_more_cyclic_pitch_on_its_blades(actuator):
    turbine = Turbine.model_validate(BASES["spar"].model_dump() | {"pitch_actuator": actuator})

    def cyclic_pitch(factor):
        return abs(at_sea(turbine, offshore(hub_moment=factor), duration=10, sea=None)[1].actuators.command.cyclic.tilt)

    ratio = cyclic_pitch(5) / cyclic_pitch(1)
    assert ratio > 1.5 if actuator else ratio == 1
