"""The deck's ROSCO file and the settings set one task for both controllers, or the comparison is called unequal."""

import copy
import functools
import math

import numpy as np
import pytest
import towermpc
from towermpc.common._errors import InputError
from towermpc.common._tasks import unequal
from towermpc.controller._settings.schema import Settings, load_settings
from towermpc.jobs._single.controllers import CONTROLLERS
from towermpc.jobs._single.job import Job
from towermpc.jobs._single.outcome import Outcome
from towermpc.jobs._single.task import adopt_task
from towermpc.openfast_models._rosco.reference import open_deck, rosco_library
from towermpc.scripts._commands.init import initialise

RATED_RPM = 1173.7
STEPS = {"time": [10, 10, 20, 20, 30], "power": [1, 0.6, 0.6, 0.8, 0.8], "speed": [1, 1, 1, 1, 0.9]}
STORM_TABLE = {"PRC_Mode": 1, "PRC_n": 4, "PRC_WindSpeeds": "3 11 22 30", "PRC_GenSpeeds": "35 122.91 122.91 73.746"}


@pytest.fixture(autouse=True, scope="module")
def rosco():
    try:
        rosco_library()
    except InputError as error:
        pytest.skip(str(error))


def texts(values):
    return {key: str(value) for key, value in (values or {}).items()}


@functools.cache
def reference_deck():
    deck = open_deck("nrel5mw", {"AfCmode": "5"})
    assert deck.rosco
    return deck


def both(turbine, folder, changes=None, settings=None, keys=None):
    """The eMPC's settings, and why it and ROSCO would be an unequal pair."""
    summaries, found = {}, {}
    for name in ("empc", "rosco"):
        job = Job(plant="openfast", controller=name, settings=settings or {}, rosco=texts(name == "rosco" and keys))
        deck = copy.copy(reference_deck())
        for key, value in (changes or {}).items():
            deck.rosco.set(key, value)
        tasked, is_idling = adopt_task(job, deck, turbine)
        controller, outcome = CONTROLLERS[name], Outcome(turbine, 600, [], [], settings=tasked.settings)
        if name == "rosco":
            controller.input_file(job, deck, turbine, is_idling, folder)
        controller.describe(job, deck, outcome, is_idling)
        summaries[name], found[name] = {"task": outcome.task, "unequal": outcome.unequal}, tasked.settings
    return found["empc"], unequal(summaries)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {}),
        ({"TD_Mode": 1, "IPC_ControlMode": 1, "PF_Mode": 2, "SD_Mode": 1}, {}),
        ({"PRC_Mode": 2, "PRC_R_Torque": 0.7}, {"setpoints": {"power": 0.7}}),
        ({"PRC_Mode": 2, "PRC_R_Torque": 0.5, "PRC_R_Speed": 0.8}, {"setpoints": {"power": 0.5, "speed": 0.8}}),
        (
            {"PRC_Mode": 2, "PRC_R_Torque": 0.5, "PRC_R_Speed": 0.8, "VS_ConstPower": 0},
            {"setpoints": {"power": 0.4, "speed": 0.8}},
        ),
        ({"SU_Mode": 1, "SU_StartTime": 7}, {"supervisor": {"start_time": 7}}),
        (
            {"SD_Mode": 1, "SD_EnableTime": 1, "SD_Time": 10, "SD_TimeActivate": 12},
            {"supervisor": {"stop_time": 12, "restart_delay": None}},
        ),
        (
            {"SD_Mode": 1, "SD_EnablePitch": 1, "SD_EnableYawError": 1, "SD_MaxYawError": 20},
            {"supervisor": {"stop_pitch": 0.40205, "trip_yaw_error": math.radians(20), "restart_delay": None}},
        ),
        (
            {"Y_ControlMode": 1, "Y_MErrSet": 10, "Y_Rate": 0.01, "F_YawErr": 0.1},
            {
                "yaw": {"enabled": True, "rate": 0.01, "threshold": math.radians(8), "memory": 10},
                "setpoints": {"yaw_offset": -math.radians(10)},
            },
        ),
    ],
)
def test_the_files_task_becomes_the_settings(turbine, tmp_path, changes, expected):
    assert both(turbine, tmp_path, changes) == (Settings(**expected), [])


def test_a_falling_table_of_speeds_is_a_storm_mode_that_never_cuts_out(turbine, tmp_path):
    settings, sentences = both(turbine, tmp_path, STORM_TABLE | {"VS_ConstPower": 0})
    assert settings.supervisor.storm == (22, 30)
    assert settings.supervisor.storm_shares == pytest.approx((0.6, 0.6), abs=1e-4)
    assert sentences == ["The cut-out wind is 30 m/s for empc and none for rosco."]


@pytest.mark.parametrize(
    "settings",
    [
        {"setpoints": {"power": 0.9}},
        {"setpoints": {"power": 0.9, "speed": 0.6}},
        {"setpoints": {"power": 0.9, "table": STEPS}},
        {"supervisor": {"stop_time": 0, "cut_out": 23, "trip_speed": 1.15, "trip_yaw_error": 0.3}},
        {"supervisor": {"storm": [20, 30], "storm_shares": [0.4, 0.6], "emergency_time": 5}},
        {"yaw": {"enabled": True, "rate": 0.02}, "setpoints": {"yaw_offset": 0.2}},
    ],
)
@pytest.mark.parametrize("changes", [{}, {"VS_ConstPower": 0, "PRC_Mode": 2, "PRC_R_Torque": 0.7}])
def test_the_settings_task_reaches_rosco_and_overrules_its_file(turbine, tmp_path, settings, changes):
    ours, sentences = both(turbine, tmp_path, changes, settings)
    assert sentences == []
    assert ours.setpoints.power == settings.get("setpoints", {}).get("power", 0.7 if changes else 1)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        *(({key: 1}, key) for key in ("AWC_Mode", "CC_Mode", "StC_Mode", "Flp_Mode", "Ext_Mode", "VS_FBP")),
        ({"PF_Mode": 1, "PF_Offsets": "0 0.02 0"}, "error in its blades' pitch"),
        ({"PF_Mode": 2, "PF_TimeStuck": "9999 5 9999"}, "sticks"),
        ({"OL_Mode": 1, "Ind_GenTq": 2}, "demands from a file"),
        ({"Y_ControlMode": 2}, "by its blades' pitch"),
        ({"PC_ControlMode": 0}, "does not pitch"),
        ({"VS_ControlMode": 0}, "no torque"),
        ({"PRC_Mode": 2, "PRC_R_Pitch": 0.5}, "below rated wind"),
        ({"PRC_Mode": 2, "PRC_R_Torque": 1.05}, "5,000,000 W for empc and 5,250,000 W for rosco"),
        (STORM_TABLE | {"PRC_WindSpeeds": "3 20 22 30"}, "not a level"),
    ],
)
def test_what_the_empc_cannot_do_is_called_unequal(turbine, tmp_path, keys, words):
    for changes, own in ((keys, None), (None, keys)):
        assert words in " ".join(both(turbine, tmp_path, changes, None, own)[1])


@pytest.mark.parametrize(
    ("settings", "keys", "words"),
    [
        ({}, {"VS_RtPwr": "x0.6"}, "3,000,000 W for rosco"),
        ({}, {"VS_ConstPower": 0, "VS_RtTq": 3e4}, "limit on power"),
        ({}, {"PC_MaxRat": 0.5}, "greatest pitch rate"),
        ({}, {"SD_Mode": 1, "SD_EnableTime": 1, "SD_Time": 10}, "stop is none for empc and 10 s for rosco"),
        ({}, {"PC_MinRat": -0.01}, "another pitch rate"),
        ({}, {"Y_ControlMode": 1}, "yaw control"),
        ({}, {"SU_Mode": 1}, "start from feather"),
        ({"setpoints": {"power": 0.7}}, {"PRC_R_Torque": 0.9}, "4,500,000 W for rosco"),
        ({"supervisor": {"cut_in": 4}}, {}, "cut-in wind"),
        ({"setpoints": {"reserve": 0.1}}, {}, "reserve is 0.1 of the available power for empc and none"),
        ({"setpoints": {"table": STEPS}, "supervisor": {"storm": [20, 30]}}, {}, "same course"),
        ({"setpoints": {"table": {"time": [0, 9], "yaw_offset": [0, 0.3]}}, "yaw": {"enabled": True}}, {}, "course"),
        ({"farm": {"address": "ipc://farm"}}, {}, "Only empc follows the farm's controller"),
    ],
)
def test_a_task_that_only_one_side_is_given_is_called_unequal(turbine, tmp_path, settings, keys, words):
    assert words in " ".join(both(turbine, tmp_path, None, settings, keys)[1])


def test_an_open_loop_file_by_time_is_a_table_for_both(turbine, tmp_path):
    (tmp_path / "ol.txt").write_text("! time, torque\n0 1\n20 1\n21 0.6\n")
    changes = {"PRC_Mode": 2, "PRC_Comm": 1, "OL_Mode": 1, "Ind_Breakpoint": 1, "Ind_R_Torque": 2}
    settings, sentences = both(turbine, tmp_path, changes | {"OL_Filename": f'"{tmp_path / "ol.txt"}"'})
    assert (settings.setpoints.table["time"], settings.setpoints.table["power"]) == ((0, 20, 21), (1, 1, 0.6))
    assert sentences == []


def test_rosco_follows_a_table_of_set_points(tmp_path):
    (tmp_path / "t.csv").write_text("time,power\n10,1\n10,0.6\n20,0.6\n20,0.8\n")
    run = towermpc.simulate(controller="rosco", wind=16, tmax=26, power=tmp_path / "t.csv")
    assert np.interp([5, 8, 10.5, 19, 25], run.time, run["GenPwr"]) == pytest.approx([5e3, 4e3, 3e3, 3e3, 4e3], abs=150)


FARM = {"ZMQ_Mode": 1, "ZMQ_CommAddress": '"ipc://farm"', "ZMQ_ID": 3, "ZMQ_UpdatePeriod": 2}


def test_a_deck_names_a_farms_controller_that_the_wheels_rosco_cannot_ask(turbine, tmp_path):
    """The task is only described here, so nothing connects."""
    settings, sentences = both(turbine, tmp_path, FARM | {"PRC_Mode": 2, "PRC_Comm": 2, "VS_ConstPower": 1})
    assert dict(settings.farm) == {"address": "ipc://farm", "id": 3, "period": 2, "timeout": 2, "ratios": "power"}
    assert sentences == ["Only empc follows the farm's controller, as ROSCO's ZMQ_Mode asks."]
    assert both(turbine, tmp_path, FARM)[0].farm.ratios == "ignored"


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("tcp://farm.invalid:5555", "name it as farm.address"),
        ("tcp://localhost.invalid:5555", "name it as farm.address"),
        ("tcp://192.0.2.1:5555", "name it as farm.address"),
        ("tcp://127.0.0.1:0;192.0.2.1:5555", "not an address"),
        ("tcp://[::1%x;farm.invalid]:5555", "not an address"),
        ("udp://127.0.0.1:5555", "not an address"),
    ],
)
def test_a_deck_alone_cannot_name_an_address_beyond_this_machine(turbine, tmp_path, address, words):
    """Likewise."""
    changes = FARM | {"ZMQ_CommAddress": f'"{address}"'}
    with pytest.raises(InputError, match=f"ZMQ_CommAddress.*{words}"):
        both(turbine, tmp_path, changes)
    assert both(turbine, tmp_path, changes, {"farm": {"address": "ipc://mine"}})[0].farm.address == "ipc://mine"


def test_a_users_keys_refine_the_start_and_the_stop_that_rosco_is_given(turbine, tmp_path):
    keys = {"SU_LoadRampDuration": "45", "SD_MaxPitchRate": "x0.5", "PC_GS_KI": "x0.2"}
    job = Job(plant="openfast", controller="rosco", settings={"supervisor": {"stop_time": 90}}, rosco=keys)
    rosco = CONTROLLERS["rosco"].input_file(job, copy.copy(reference_deck()), turbine, True, tmp_path)
    assert (rosco.number("SU_LoadRampDuration"), rosco.number("SD_MaxPitchRate")) == pytest.approx(
        (45, math.radians(2))
    )
    assert len(rosco.numbers("PC_GS_KI")) == rosco.number("PC_GS_n") == 31


def test_a_restart_that_the_baseline_cannot_make_is_called_unequal():
    def summaries(*states):
        return {"ours": {"events": [{"state": state} for state in states]}, "theirs": {"run": {"controller": "rosco"}}}

    assert unequal(summaries("idling", "start-up", "production", "normal stop", "idling")) == []
    assert "ours starts again" in unequal(summaries("normal stop", "idling", "start-up"))[0]


def test_init_writes_the_files_task_into_the_settings(tmp_path):
    job = Job(plant="openfast", deck="nrel5mw", changes={"PRC_Mode": "2", "PRC_R_Torque": "0.7"})
    initialise(job, tmp_path, "tcp://127.0.0.1:5599", None, False, lambda _: None)
    assert load_settings(tmp_path / "settings.yaml").setpoints.power == 0.7


@pytest.mark.long
def test_rosco_follows_a_storm_mode_and_stops_without_racing_beyond_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    storm = {"supervisor": {"storm": [18, 26], "storm_shares": [0.4, 0.8], "wind_time": 2}}
    halfway, beyond = (towermpc.simulate(controller="rosco", wind=wind, tmax=40, config=storm) for wind in (22, 30))
    assert (halfway["GenPwr"][-1], halfway["GenSpeed"][-1]) == pytest.approx((3500, 0.9 * RATED_RPM), rel=0.02)
    assert beyond["GenPwr"][-1] == 0 and beyond["GenSpeed"].max() < 1.05 * RATED_RPM
    assert not list(tmp_path.iterdir())


def compared(changes, **options):
    """The eMPC's and ROSCO's runs in OpenFAST."""
    comparison = towermpc.compare("nrel5mw", changes=changes, wind=16, **options)
    assert comparison.summary["unequal"] == []
    return comparison.empc, comparison.baseline


@pytest.mark.long
def test_both_are_derated_and_then_stop_as_the_file_says(openfast):
    stop = {"SD_Mode": 1, "SD_EnableTime": 1, "SD_Time": 8, "SD_MaxPitchRate": 0.1}
    for run in compared({"PRC_Mode": 2, "PRC_R_Torque": 0.7} | stop, tmax=20):
        assert run["GenPwr"][(run.time > 5) & (run.time < 8)].mean() == pytest.approx(3500, rel=0.02)
        assert run["GenSpeed"][-1] < 0.35 * RATED_RPM
        assert (run.summary["events"][0]["state"], round(run.summary["events"][0]["time"])) == ("normal stop", 8)


@pytest.mark.long
def test_both_keep_a_given_rating_and_yaw_as_the_file_says(openfast):
    changes = {"Y_ControlMode": 1, "YCMode": 5, "Y_Rate": 0.05, "F_YawErr": 1, "PropagationDir": 12}
    for run in compared(changes, rated_power="3MW", tmax=8):
        assert run.after(4)["GenPwr"].mean() == pytest.approx(3000, rel=0.02)
        assert (run["NacYaw"][0], run["NacYaw"][-1]) == pytest.approx((0, -12), abs=2)


def test_both_start_from_feather_at_the_files_time(openfast):
    for run in compared({"SU_Mode": 1, "SU_StartTime": 2}, tmax=5):
        assert run["GenSpeed"][0] < 0.05 * RATED_RPM and run["GenPwr"][run.time < 2].max() < 1
        assert np.interp(1.9, run.time, run["BldPitch1"]) > 89 and run["BldPitch1"][-1] < 85
