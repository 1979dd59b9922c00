"""The supervisor on the NREL 5 MW, judged by OpenFAST's channels."""

import numpy as np
import pytest
import towermpc

RATED_RPM = 1173.7
FEATHERED = {"RotSpeed": 0.5} | {f"BlPitch({blade})": 90 for blade in (1, 2, 3)}


def manoeuvre(blades, time, pitch):
    keys = {"TPitManS": time, "PitManRat": 8, "BlPitchF": pitch}
    return {f"{key}({blade})": value for blade in blades for key, value in keys.items()}


@pytest.fixture
def run(openfast):
    def run(wind, tmax, changes=None, **config):
        result = towermpc.run("nrel5mw", wind=wind, tmax=tmax, changes=changes, config=config)
        assert result.summary["solver"]["fallbacks"] == 0
        return result, result["GenSpeed"] / RATED_RPM, result.summary["events"]

    return run


def test_it_starts_from_feather(run):
    result, speed, events = run(12, 50, FEATHERED)
    assert [event["state"] for event in events] == ["idling", "start-up", "production"]
    assert speed.max() < 1.12
    assert result["GenPwr"][-1] == pytest.approx(5000, rel=0.03)


@pytest.mark.parametrize("wind", [12, 20])
def test_a_normal_stop_is_quick_and_does_not_throw_the_tower_upwind(run, wind):
    result, speed, _ = run(wind, 19, supervisor={"stop_time": 3})
    assert speed[result.time >= 15].max() < 0.3
    assert result["TwrBsMyt"].min() > -8e3


@pytest.mark.parametrize(("wind", "feathering"), [(12, 94e3), (20, 87e3)])
def test_a_lost_grid_swings_the_tower_less_than_feathering_at_full_rate(run, wind, feathering):
    result, speed, events = run(wind, 14, {"TimGenOf": 4})
    assert (events[0]["state"], events[0]["time"]) == ("emergency stop", pytest.approx(4.1, abs=0.06))
    assert "grid" in events[0]["cause"]
    assert speed.max() < 1.11
    assert np.abs(result["TwrBsMyt"]).max() < 0.7 * feathering


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (manoeuvre([2], 3, 0), "blade 2 does not follow"),
        (manoeuvre([1, 2, 3], 3, 90), "feathered from outside"),
        ({"HSSBrMode": 1, "THSSBrDp": 3}, "brake is closed from outside"),
    ],
    ids=["runaway", "feathering", "brake"],
)
def test_what_servodyn_forces_is_a_stop_with_its_cause(run, changes, cause):
    _, speed, events = run(14, 20, changes)
    assert (events[0]["state"], cause in events[0]["cause"]) == ("emergency stop", True)
    assert speed.max() < 1.12
    assert speed[-1] < 0.3


@pytest.mark.long
def test_a_lull_does_not_cost_the_generator(run, tmp_path):
    winds = [(0, 6), (2, 2.5), (15, 2.5), (18, 9)]
    (tmp_path / "lull.wnd").write_text("".join(f"{time} {wind} 0 0 0 0 0 0\n" for time, wind in winds))
    result, speed, _ = run(tmp_path / "lull.wnd", 40, {"GenTiStp": False})
    assert result["GenPwr"][-1] > 1500
    assert speed.max() < 1.12


def test_a_solution_that_blows_up_is_refused_and_kept(openfast, tmp_path):
    """ROSCO runs on with the wind 76 degrees to one side."""
    short = {"tmax": 45, "out": tmp_path, "force": True}
    with pytest.raises(towermpc.RunError, match=r"blew up at \d+\.\d+ s.*aborted\.outb"):
        for turn in ("ECD-", "ECD+"):  # both do here, but the last digits decide it
            towermpc.run("nrel5mw", controller="rosco-wide-band", wind=9.5, iec=turn, gust_time=20, **short)
    assert towermpc.read_result(tmp_path / "aborted.outb")["RotTorq"].max() > 5 * 4180
