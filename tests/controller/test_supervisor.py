"""Starts, stops, trips, yaw and set-points, on the reduced plant."""

import numpy as np
import pytest
import towermpc
from offshore_support import BASES, at_sea
from support import closed_loop
from towermpc.controller._settings.plausible import PLAUSIBLE
from towermpc.controller._settings.schema import Settings
from towermpc.environment._wind.winds import UniformWind, steady

RATED_RPM = 1173.7


def run(wind, duration, spoil=lambda *_: None, **content):
    """The channels, with `speed` over rated, and the states that the supervisor entered."""
    wind = steady(wind) if np.isscalar(wind) else UniformWind(*np.array(wind, dtype=float).T)
    channels, controller, _ = closed_loop(Settings(**content), wind, duration, spoil=spoil)
    assert controller.statistics.fallbacks == 0
    return channels | {"speed": channels["GenSpeed"] / RATED_RPM}, controller.events


def states(events):
    return [event["state"] for event in events]


@pytest.mark.parametrize(("preset", "wind"), [("default", 12), ("default", 23), ("psi", 12), ("real-sensors", 23)])
def test_it_starts_from_feather(preset, wind):
    channels, events = run(wind, 70, preset=preset, plant={"start": "feathered"}, supervisor={"start_time": 5})
    assert states(events) == ["idling", "start-up", "production"]
    assert events[1]["time"] == pytest.approx(5)
    assert channels["speed"].max() < 1.12
    assert channels["GenPwr"][-1] == pytest.approx(5000, rel=0.02)
    assert np.count_nonzero(np.abs(channels["speed"] / 0.54 - 1) < 0.06) * 0.05 < 3  # seconds near the resonance


@pytest.mark.parametrize("preset", ["default", "psi", "individual-pitch"])
def test_a_normal_stop_is_quick_and_does_not_throw_the_tower_upwind(preset):
    channels, events = run(12, 35, preset=preset, supervisor={"stop_time": 3})
    assert states(events) == ["normal stop", "idling"]
    assert channels["speed"][round(15 / 0.05)] < 0.3
    assert channels["TwrBsMyt"].min() > -12e3
    assert (channels["GenPwr"][-1], channels["BldPitch1"][-1]) == pytest.approx((0, 90), abs=0.1)


def test_a_preset_without_a_limit_on_the_moment_is_stopped_by_the_simple_law():
    channels, events = run(12, 35, preset="single-mode", horizon={"samples": 30}, supervisor={"stop_time": 3})
    assert states(events) == ["normal stop", "idling"]
    assert channels["TwrBsMyt"].min() > -15e3


def test_the_operator_stops_and_starts_it_and_the_switches_follow(turbine):
    settings = Settings()
    controller, plant = towermpc.Controller(turbine, settings, 0.05), towermpc.reduced_plant(turbine, settings, 14, 100)
    seen = []
    for step in range(2000):
        if step == 20:
            controller.stop(emergency=True)
        if step == 800:
            controller.start()
        demand = controller.step(plant.measure())
        plant.advance(demand)
        if not seen or seen[-1] != (controller.state, demand.generator, demand.brake):
            seen.append((controller.state, demand.generator, demand.brake))
    assert seen == [
        ("production", True, False),
        ("emergency stop", True, False),
        ("emergency stop", True, True),
        ("idling", False, True),
        ("start-up", False, False),
        ("start-up", True, False),
        ("production", True, False),
    ]


def test_it_restarts_once_the_grid_is_back_and_not_before(turbine):
    settings = Settings(supervisor={"restart_delay": 5})
    controller, plant = towermpc.Controller(turbine, settings, 0.05), towermpc.reduced_plant(turbine, settings, 14, 90)
    for step in range(1800):
        demand = controller.step(plant.measure())
        plant.advance(towermpc.Demand(0.0, demand.pitch) if 40 <= step < 1400 else demand)
    assert states(controller.events) == ["emergency stop", "idling", "start-up"]
    assert "grid is lost" in controller.events[0]["cause"]
    assert controller.events[2]["time"] == pytest.approx(75, abs=0.3)


@pytest.mark.parametrize(("blade", "rate"), [(1, 0.14), (3, 0.14), (2, 0.0)])
def test_a_blade_that_goes_its_own_way_is_named(blade, rate):
    fault = {"time": 2, "blade": blade, "rate": rate}
    channels, events = run([(0, 14), (5, 14), (15, 18)], 45, plant={"blade_fault": fault})
    assert (events[0]["state"], events[0]["cause"][:7]) == ("emergency stop", f"blade {blade}")
    assert channels["speed"].max() < (1.12 if rate else 1.2)  # a stuck blade shows only once the wind has risen
    assert channels["speed"][-1] < 0.1


def shaken(time, measurement):
    measurement.sensors = measurement.sensors._replace(side_acceleration=2.5 * np.sin(2 * time))


@pytest.mark.parametrize(
    ("content", "state", "cause"),
    [
        ({"supervisor": {"trip_speed": 0.98}}, "emergency stop", "overspeed"),
        ({"spoil": shaken}, "emergency stop", "tower vibration"),
        ({"plant": {"wind_direction": -0.9}}, "normal stop", "yaw error"),
        ({"supervisor": {"stop_pitch": 0.2}}, "normal stop", "pitch is above"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_trip_names_its_cause(content, state, cause):
    channels, events = run(20, 30, **content)
    assert (events[0]["state"], cause in events[0]["cause"]) == (state, True)
    assert channels["speed"][-1] < 0.3


def racing(time, measurement):
    """All three sensors show a rotor that gains 8% of rated speed a second."""
    speed, angle = 122.9 * (1 + 0.08 * time), 122.9 / 97 * (time + 0.04 * time**2)
    measurement.sensors = measurement.sensors._replace(generator_speed=speed, azimuth=angle % (2 * np.pi))
    measurement.others["rotor_speed"] = speed / 97


def swaying(time, measurement):
    measurement.sensors = measurement.sensors._replace(fore_aft_acceleration=14 * np.sin(2 * time))


PROVOKED = {
    "trip_speed": ("overspeed", 14, {"spoil": racing}),
    "trip_acceleration": ("tower vibration", 14, {"spoil": swaying}),
    "trip_yaw_error": ("yaw error", 10, {"plant": {"wind_direction": 1.7}}),
    "trip_pitch_error": ("blade 1", 20, {"plant": {"blade_fault": {"time": 1, "pitch": -0.3, "rate": 0.14}}}),
    "stop_pitch": ("pitch is above", 40, {"setpoints": {"speed": 0.6}}),
    "cut_in": ("below cut-in", [(0, 5), (2, 0.5)], {}),
    "cut_out": ("above cut-out", [(0, 36), (8, 44)], {}),
}
"""For each setting of a stop: its cause, and a wind and a fault beyond its greatest plausible value."""


@pytest.mark.parametrize("end", [0, 1])
@pytest.mark.parametrize("key", PROVOKED)
def test_each_cause_fires_at_both_ends_of_its_plausible_range(key, end):
    (cause, wind, content), value = PROVOKED[key], PLAUSIBLE[f"supervisor.{key}"][end]
    content = content | {"supervisor": {key: (value, value) if "accel" in key else value, "wind_time": 2}}
    spoil = content.pop("spoil", lambda *_: None)
    wind = steady(wind) if np.isscalar(wind) else UniformWind(*np.array(wind, dtype=float).T)
    events = closed_loop(Settings(**content), wind, 14, spoil=spoil)[1].events
    assert cause in next(event["cause"] for event in events if "stop" in event["state"])


def test_cut_out_has_hysteresis_and_is_off_unless_asked_for():
    wind = [(0, 22), (10, 27), (40, 27), (45, 23.5), (90, 23.5), (95, 20)]
    _, events = run(wind, 120, supervisor={"cut_out": 25, "wind_time": 5, "restart_delay": 0})
    assert states(events) == ["normal stop", "idling", "start-up"]
    assert events[2]["time"] > 92
    assert run(wind, 40)[1] == []


def test_cut_in_has_hysteresis():
    wind = [(0, 5), (5, 4.4), (30, 4.4), (35, 3), (70, 3), (75, 4.6), (95, 4.6), (100, 6)]
    _, events = run(wind, 110, supervisor={"cut_in": 5, "wind_time": 3, "restart_delay": 0})
    assert states(events) == ["normal stop", "idling", "start-up"]
    assert 30 < events[0]["time"] < 45 and events[2]["time"] > 95


def test_storm_mode_lowers_power_and_speed_in_place_of_cutting_out():
    channels, events = run(25, 60, supervisor={"storm": (20, 30), "cut_out": 22})
    assert events == []
    assert (channels["GenPwr"][-1], channels["speed"][-1]) == pytest.approx((0.65 * 5000, 0.85), rel=0.03)


@pytest.mark.parametrize("preset", ["default", "psi"])
@pytest.mark.parametrize(("setpoints", "power", "speed"), [({"power": 0.7}, 3500, 1), ({"speed": 0.8}, 4000, 0.8)])
def test_a_derating_by_torque_or_by_speed(preset, setpoints, power, speed):
    channels, events = run(16, 40, preset=preset, setpoints=setpoints)
    assert channels["GenPwr"][-1] == pytest.approx(power, rel=0.01)
    assert channels["speed"][-1] == pytest.approx(speed, rel=0.08 if preset == "psi" else 0.02)  # psi holds no speed
    assert channels["TwrBsMyt"].min() > 10e3
    assert events == []


@pytest.mark.parametrize(("direction", "offset"), [(0.35, 0.0), (-0.35, 0.0), (0.0, 0.3)])
def test_yaw_control_turns_until_the_error_is_gone(direction, offset):
    yaw = {"enabled": True, "rate": 0.02, "memory": 5}
    channels, _ = run(10, 40, plant={"wind_direction": direction}, yaw=yaw, setpoints={"yaw_offset": offset})
    assert np.radians(channels["NacYaw"][-100:]) == pytest.approx(direction - offset, abs=0.02)


def test_a_floater_is_let_back_without_a_swing():
    channels, controller = at_sea(BASES["spar"], Settings(supervisor={"stop_time": 2}), 12, 70, None)
    assert controller.state == "idling"
    assert channels["PtfmPitch"].min() > -0.2 * channels["PtfmPitch"][0]


def test_a_program_with_few_signals_and_a_slow_actuator_does_not_trip():
    def bare(_, measurement):
        measurement.sensors, measurement.others = measurement.sensors._replace(azimuth=0.0), {}

    assert run([(0, 12), (5, 12), (8, 18)], 30, bare, plant={"pitch_lag": 0.4, "torque_lag": 0.3})[1] == []


def test_a_plant_that_gives_the_mean_for_each_blade_can_have_cyclic_pitch():
    def alike(time, measurement):
        measurement.others |= dict.fromkeys(("pitch_1", "pitch_2", "pitch_3"), measurement.sensors.pitch)
        measurement.others["hub_yaw_moment"] += min(time, 2) * 2.5e6

    channels, events = run(16, 12, alike, preset="individual-pitch")
    assert np.ptp(channels["BldPitch1"] - channels["BldPitch2"]) > 6
    assert events == []


def test_a_stop_that_is_ordered_before_the_first_step_holds(turbine):
    controller = towermpc.Controller(turbine, Settings(), 0.05)
    controller.stop()
    controller.step(towermpc.reduced_plant(turbine, Settings(), 14, 1).measure())
    assert controller.state == "normal stop"
