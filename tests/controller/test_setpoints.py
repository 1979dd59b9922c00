"""Set-points that change during a run, on the reduced plant."""

import math

import numpy as np
import pytest
import towermpc
from hypothesis import given
from hypothesis import strategies as st
from towermpc import InputError, Settings
from towermpc.controller._settings.schema import load_settings
from towermpc.controller._settings.setpoints import read_table
from towermpc.controller._settings.template import settings_file
from towermpc.controller._supervisor.timetable import Timetable
from towermpc.controller._turbine import nrel5mw
from towermpc.controller._values import FarmReferences

STEP = 0.05
TWO_PERCENT = 100
"""Of rated power, kW."""


def run(wind, duration, act=lambda time, controller: None, **content):
    """A function of a channel's name and of times, and the controller. `act` is called before each step."""
    settings = Settings(**content)
    controller = towermpc.Controller(nrel5mw(), settings, STEP)
    plant = towermpc.reduced_plant(nrel5mw(), settings, wind=wind, tmax=duration)
    winds = []
    for step in range(round(duration / STEP)):
        act(round(step * STEP, 2), controller)
        plant.advance(controller.step(plant.measure()))
        winds.append(controller.estimates.wind if controller.estimates else math.nan)
    assert controller.statistics.fallbacks == 0
    channels = {name: values for name, (_, values) in plant.channels([]).items()} | {"wind": np.array(winds)}
    return lambda name, times: channels[name][np.round(np.divide(times, STEP)).astype(int)], controller


@pytest.mark.parametrize(("preset", "wind"), [("default", 13), ("psi", 18)])
def test_a_step_of_30_percent_is_followed_both_ways_in_5_seconds(preset, wind):
    references = {5: 0.7, 15: 1.0}
    at, controller = run(wind, 25, lambda t, c: t in references and c.set_points(power=references[t]), preset=preset)
    since = np.arange(0, 2.8, 0.25)
    assert at("GenPwr", 5 + since) == pytest.approx(5000 * (1 - 0.1 * since), abs=TWO_PERCENT / 2)  # `power_ramp`
    assert at("GenPwr", np.arange(10, 15, 0.1)) == pytest.approx(3500, abs=TWO_PERCENT)
    assert at("GenPwr", np.arange(20, 24.9, 0.1)) == pytest.approx(5000, abs=TWO_PERCENT)
    assert controller.events == []


def test_a_table_is_in_the_plan_before_it_acts_and_is_met_on_time():
    table = {"time": [15, 15, 30, 30], "power": [1, 0.7, 0.7, 0.7], "speed": [1, 1, 1, 0.85]}
    plans = {}
    at, _ = run(16, 34, lambda t, c: t == 3 and plans.update(c.last_plan()), setpoints={"table": table})
    assert plans["generator_power"][[0, -1]] == pytest.approx([5e6, 3.5e6], rel=0.01)
    assert at("GenPwr", [8, 15, 33]) == pytest.approx([5000, 3500, 3500], abs=TWO_PERCENT)
    assert at("GenSpeed", [15, 31]) == pytest.approx([1173.7, 0.85 * 1173.7], rel=0.04)


@pytest.mark.parametrize("wind", [6, 9, 11, 15])
def test_a_reserve_is_a_share_of_what_the_turbine_makes_without_one(wind):
    free, _ = run(wind, 50)
    held, controller = run(wind, 50, setpoints={"reserve": 0.1})
    assert controller.available_power / 1e3 == pytest.approx(free("GenPwr", 49), abs=TWO_PERCENT)
    assert held("GenPwr", 49) == pytest.approx(0.9 * free("GenPwr", 49), abs=TWO_PERCENT)
    assert held("GenPwr", 49) == pytest.approx(0.9 * controller.available_power / 1e3, rel=0.02)
    assert held("GenSpeed", np.arange(49)).max() < 1.08 * 1173.7


def test_the_strictest_set_point_holds_and_a_bad_one_changes_nothing():
    def act(time, controller):
        if time == 1:
            controller.follow_farm(FarmReferences(power=0.8, yaw_offset=0.1))
        if time == 3:
            assert controller.power_limit == pytest.approx(4e6)
            controller.set_points(power=0.75)
            for bad in ({"power": 70}, {"reserve": math.nan}, {"powr": 0.5}, {"table": {"time": [0]}}):
                with pytest.raises(InputError, match=next(iter(bad))):
                    controller.set_points(**bad)

    _, controller = run(16, 5, act, setpoints={"power": 0.9})
    assert controller.power_limit == pytest.approx(3.75e6)
    assert ["yaw.enabled is false" in event["cause"] for event in controller.events] == [True]


def test_a_pulse_of_pitch_is_neither_taken_for_wind_nor_fought():
    def pulse(time, controller):
        controller.follow_farm(
            FarmReferences(pitch_offsets=(math.radians(2) * (1 - math.cos(time * math.tau / 30)),) * 3)
        )

    (at, controller), (calm, _) = (run(8, 50, *act, plant={"dynamic_wake": True}) for act in ([pulse], []))
    times = np.arange(20, 49)
    added = at("BldPitch1", times) - calm("BldPitch1", times)
    assert added == pytest.approx(2 * (1 - np.cos(times * math.tau / 30)), abs=0.5)
    assert at("wind", times) == pytest.approx(calm("wind", times), abs=0.2)
    assert controller.events == []


def test_individual_pitch_does_not_fight_a_helix():
    settings = Settings(preset="individual-pitch")
    pitches = []
    for size in (0, math.radians(2)):
        controller = towermpc.Controller(nrel5mw(), settings, STEP)
        plant = towermpc.reduced_plant(nrel5mw(), settings, wind=15, tmax=20)
        rows, offsets = [], []
        for step in range(400):
            measurement = plant.measure()
            angles = measurement.sensors.azimuth + step * STEP * math.tau / 40 + np.arange(3) * math.tau / 3
            offsets.append(size * np.cos(angles))
            controller.follow_farm(FarmReferences(pitch_offsets=tuple(offsets[-1].tolist())))
            plant.advance(demand := controller.step(measurement))
            rows.append(demand.pitch)
        pitches.append(np.array(rows)[200:])
    wanted = np.array(offsets)[200:]
    assert np.sum((pitches[1] - pitches[0]) * wanted) / np.sum(wanted**2) == pytest.approx(1, abs=0.25)


def test_a_stop_withdraws_the_offsets():
    def act(time, controller):
        controller.follow_farm(FarmReferences(pitch_offsets=(0.03, 0, -0.03)))

    _, controller = run(14, 6, act, supervisor={"stop_time": 3})
    assert np.ptp(controller.actuators.demand.pitch) < 1e-9
    assert [event["state"] for event in controller.events] == ["normal stop"]


@given(st.lists(st.tuples(st.integers(0, 40), st.floats(0, 1)), min_size=1, max_size=8))
def test_a_limit_keeps_under_its_table_and_never_falls_faster_than_its_ramp(rows):
    times, values = zip(*sorted(rows, key=lambda row: row[0]), strict=True)
    grid = np.arange(0.005, 45, 0.01)
    limit, table = Timetable(times, values, 0.1).at(grid), np.interp(grid, times, values)
    assert (limit <= table + 1e-9).all() and np.diff(limit).min() >= -0.001 - 1e-9
    assert limit[-1] == values[-1]


@pytest.mark.parametrize(
    "text", ["time,power\n0,1\n60,0.7\n", '\ufeff# made by hand\r\n"Time"; "Power";\r\n0; 1;\r\n\r\n6e1\t.7 # cut']
)
def test_a_table_is_read_from_the_settings_folder_and_kept_in_them(tmp_path, text):
    (tmp_path / "t.csv").write_bytes(text.encode())
    (tmp_path / "s.yaml").write_text("setpoints: {table: t.csv}")
    settings = load_settings(tmp_path / "s.yaml")
    assert settings.setpoints.table == {"time": (0, 60), "power": (1, 0.7)}
    (tmp_path / "t.csv").unlink()
    (tmp_path / "s.yaml").write_text(settings_file(settings))
    assert load_settings(tmp_path / "s.yaml") == settings


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "row of names"),
        ("time,power,power\n0,1,1", "each once"),
        ("0,1\n60,0.7", "has the column time"),
        ("time,powr\n0,1", "'powr'"),
        ("time,power\n0,70", "power is 70 at 0 s"),
        ("time,power\n0,1%", "t.csv:2"),
        ("time;power\n0;0,7", "decimal point"),
        ("time,power\n0,1\n5", "t.csv:3"),
        ("time,power\n0,1\n#REF!,0.5\n9,1", "t.csv:3: it starts with a spreadsheet's error"),
        ('time,power,speed\n0,1,1\n"1,000",0.7,', 't.csv:3: write "1,000"'),
        ("time,power\n0,nan", "not a number"),
        ("time,yaw_offset\n0,25", "in rad"),
        ("time,speed\n9,1\n5,1", "5 follows 9"),
        pytest.param("time,power\n" + "0,1\n" * 10_001, "10000 rows", id="long"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(tmp_path, text, words):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        read_table(tmp_path / "t.csv")
