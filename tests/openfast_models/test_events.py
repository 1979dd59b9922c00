"""Winds, events and headings for one run: in the deck, and in what OpenFAST then writes."""

import numpy as np
import pytest
import towermpc
from support import set_key
from towermpc.common._errors import InputError
from towermpc.jobs._single.job import Job
from towermpc.jobs._single.plants import prepare_case
from towermpc.jobs._single.turbulence import TurbulentField


def prepared(deck_path, **fields):
    return prepare_case(Job(plant="openfast", deck=str(deck_path), **fields), deck_path.parents[1])[0]


def baseline(**options):
    return towermpc.run("nrel5mw", controller="rosco", **options)


@pytest.fixture
def no_cache(tmp_path, monkeypatch):
    """Afterwards, checks that no wind was made."""
    monkeypatch.setenv("TOWERMPC_CACHE", str(tmp_path / "cache"))
    yield
    assert not list(tmp_path.rglob("*.bts"))


@pytest.mark.parametrize("fields", [{}, {"wind": "12"}, {"wind": "12", "start_steady": True}], ids=str)
def test_a_slow_feathered_rotor_keeps_its_start(deck_path, fields):
    changes = {"RotSpeed": "0.5"}
    for blade in (1, 2, 3):
        set_key(deck_path.parent / "elasto.dat", f"BlPitch({blade})", 90)
    case = prepared(deck_path, changes=changes, **fields)
    assert (case.start, case.deck.elasto.number("BlPitch(3)"), case.notices) == (None, 90, [])
    assert prepared(deck_path, changes=changes, start_producing=True, **fields).start


def test_a_start_up_begins_feathered(deck_path):
    case = prepared(deck_path, wind="12", event={"kind": "start-up", "time": 5})
    assert (case.is_idling, case.deck.elasto.number("TTDspFA"), case.deck.main.number("TMax")) == (True, 0, 185)


def test_the_yaw_error_counts_from_the_winds_heading(openfast, tmp_path):
    job = Job(plant="openfast", deck="nrel5mw", wind="12", yaw_error=-20, changes={"PropagationDir": "170"})
    case = prepare_case(job, tmp_path)[0]
    assert (case.deck.elasto.number("NacYaw"), case.deck.servo.number("YawNeut")) == (170, 170)
    assert case.start.axial_wind == pytest.approx(12 * np.cos(np.radians(20)) * np.cos(np.radians(5)))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"turbulence": "B", "tmax": 1e5, "config": {"plant": {"time_step": 0.01}}}, "10000000 time steps"),
        ({"turbulence": "B", "tmax": 50, "skip": 50}, "nothing is left"),
        ({"turbulence": "B", "sea": "2,8"}, "a sea needs"),
        ({"iec": "ETM", "event": "grid-loss:70", "tmax": 60}, "grid-loss begins at 70 s"),
        ({"iec": "EOG", "tmax": 20}, "EOG begins at 30 s"),
        ({"iec": "ECD+"}, "run this case in OpenFAST"),
        ({"yaw_error": 8}, "run this case in OpenFAST"),
        ({"iec": "EDC"}, "EDC\\+"),
        ({"iec": "EOG", "wind": "staircase"}, "--iec needs the mean speed"),
        ({"intensity": 0.1, "turbulence": "A"}, "takes the place of a category"),
        ({"intensity": 12}, "intensity"),
        ({"shear": 0.1, "wind": "w.wnd"}, "their own shear"),
        ({"event": "grid-loss:4,5"}, "expected KIND:TIME"),
        ({"event": "grid-loss:4,rate=2"}, "rate is for pitch-runaway"),
        ({"event": "stuck-blade:4,blade=4"}, "blade"),
        ({"event": "normal-stop:4", "config": {"supervisor": {"stop_time": 9}}}, "give one"),
        ({"power": 70}, "a fraction of rated power"),
    ],
    ids=str,
)
def test_a_mistake_is_refused_before_any_wind_is_made(no_cache, options, cause):
    with pytest.raises(InputError, match=cause):
        towermpc.simulate(**{"wind": 12} | options)


def test_a_decks_mistake_is_refused_before_any_wind_is_made(deck_path, no_cache):
    with pytest.raises(InputError, match="TimGenOf is set, and the event sets it too"):
        prepared(deck_path, wind="12", turbulence="B", event={"kind": "grid-loss"}, changes={"TimGenOf": "3"})


@pytest.mark.parametrize("iec", ["ECD-", "EWSV+", "EWSH-"])
def test_inflowwind_gives_the_standards_wind(openfast, iec):
    y, z = 40, 120
    changes = {"WindVyiList": y, "WindVziList": z, "RefHt_Uni": 10, "RefLength": 1}
    result = baseline(wind=12, iec=iec, gust_time=0.5, tmax=5.5, changes=changes)
    time = np.maximum(result.time - 0.5, 0)
    rise, pulse = (1 - np.cos(np.pi * time / 10)) / 2, (1 - np.cos(2 * np.pi * time / 12)) * 5.9433 / 126
    change = {"ECD-": 15 * rise, "EWSV+": pulse * (z - 90), "EWSH-": -pulse * y}[iec]
    assert np.hypot(result["Wind1VelX"], result["Wind1VelY"]) == pytest.approx(12 * (z / 90) ** 0.2 + change, abs=0.01)
    turn = np.degrees(np.arctan2(result["Wind1VelY"], result["Wind1VelX"]))
    assert turn == pytest.approx(60 * rise * (iec == "ECD-"), abs=0.05)


def test_a_baseline_is_feathered_after_a_fault(openfast):
    result = baseline(wind=16, event="pitch-runaway:1,blade=2,rate=4,pitch=6,delay=0.5,feather=7", tmax=4)
    pitch = {blade: np.interp([1, 1.5, 2, 4], result.time, result[f"BldPitch{blade}"]) for blade in (1, 2, 3)}
    assert (pitch[2][2] - pitch[2][0], pitch[2][3]) == pytest.approx((-4, 6), abs=0.15)
    assert [pitch[blade][3] - pitch[blade][1] for blade in (1, 3)] == pytest.approx([17.5, 17.5], abs=0.25)
    assert [(event["time"], event["state"]) for event in result.summary["events"]] == [(1.5, "emergency stop")]
    assert result.summary["run"]["event"]["blade"] == 2
    wanted = ["TwHt5MLxt", "RootMxc3", "RootMyc2", "TipClrnc3", "LSSTipMzs", "RotTorq", "YawBrMzp"]
    assert all(np.ptp(result[name]) > 0 for name in wanted)


def test_the_grid_is_lost_and_a_blade_sticks(openfast):
    result = baseline(wind=16, event="grid-loss:1", tmax=2)
    assert (result["GenPwr"][result.time < 1].min() > 4500, abs(result.after(1.05)["GenTq"]).max() < 0.01) == (
        True,
        True,
    )
    result = baseline(wind=16, event="stuck-blade:1,blade=3", tmax=3).after(1.05)
    assert (np.ptp(result["BldPitch3"]) < 0.01, np.ptp(result["BldPitch1"]) > 15) == (True, True)


def test_the_start_is_steady_in_a_wind_stated_for_another_height_and_heading(openfast, tmp_path):
    (tmp_path / "w.wnd").write_text("0 10.31 40 0 0 0.2 0 0 8\n")
    turned = {"RefHt_Uni": 10, "NacYaw": -40, "YawNeut": -40}
    speed = baseline(wind=tmp_path / "w.wnd", tmax=8, changes=turned)["GenSpeed"]
    over_a_second = np.convolve(speed, np.ones(48) / 48, "valid")  # the shaft rings as it takes up the torque
    assert over_a_second == pytest.approx(1173.7, abs=21)


def test_the_lidar_looks_into_a_turned_wind(openfast, tmp_path):
    lidar = {"lidar": {"enabled": True}}
    focus = []
    for heading in (0, 90):
        changes = {"PropagationDir": str(heading), "NacYaw": str(-heading)}
        job = Job(plant="openfast", deck="nrel5mw", wind="12", settings=lidar, changes=changes)
        inflow = prepare_case(job, tmp_path)[0].deck.inflow
        from_tower = np.add(inflow.numbers("RotorApexOffsetPos"), [-5, 0, 0])[:, None]
        focus.append(from_tower + [inflow.numbers(f"FocalDistance{axis}") for axis in "XYZ"])
    (x, y, z), turned = focus
    assert x.max() < -63
    assert turned == pytest.approx(np.array([y, -x, z]), abs=0.02)  # a wind towards -y comes from +y


@pytest.mark.long
def test_offshore_the_shear_is_less_and_the_waves_follow_the_wind(openfast, tmp_path):
    sea = {"height": 2, "period": 8, "direction": 30}
    changes = {"PropagationDir": "90", "NacYaw": "-90"}
    job = Job(plant="openfast", deck="iea15-monopile", wind="12", iec="NWP", sea=sea, changes=changes)
    case, outcome = prepare_case(job, tmp_path)
    assert (case.deck.inflow.number("PLexp"), case.deck.sea.number("WaveDir")) == (0.14, -60)
    assert TurbulentField(outcome.turbine, 12, 1, 60, "B", "turbsim").exponent == 0.14


@pytest.mark.parametrize("controller", ["empc", "rosco"])
def test_both_controllers_meet_a_runaway_on_the_reduced_plant(controller):
    result = towermpc.simulate(controller=controller, wind=16, event="pitch-runaway:2,blade=2,pitch=3", tmax=14)
    assert result["BldPitch2"][-1] == pytest.approx(3, abs=0.01)
    assert min(result["BldPitch1"][-1], result["BldPitch3"][-1]) > 40
    assert 2 < result.summary["events"][0]["time"] < 3
