"""The reduced plant beside OpenFAST, in one TurbSim field."""

import numpy as np
import pytest
import towermpc
from towermpc.analysis._loads.fatigue import equivalent_load
from towermpc.openfast_models._cases.turbsim import write_field

DURATION, SKIP = 60, 10
CONTROLLERS = ("rosco", "rosco-wide-band")
# The bounds allow for so short a run, in which the two rotors soon meet the gusts at other azimuths.
LOADS = {"TwrBsMyt": 0.15, "RootMyc1": 0.15, "RotTorq": 0.3, "LSSTipMys": 0.15}


@pytest.fixture(scope="module")
def options(tmp_path_factory, turbine, openfast, turbsim):
    field = tmp_path_factory.mktemp("wind") / "field.bts"
    write_field(field, turbine, 18, 1, DURATION, "B")
    return {"wind": field, "tmax": DURATION, "skip": SKIP}


@pytest.fixture(scope="module")
def runs(options):
    """For each controller, the reduced plant's result and OpenFAST's."""
    return {
        name: (towermpc.simulate(controller=name, **options), towermpc.run("nrel5mw", controller=name, **options))
        for name in CONTROLLERS
    }


def fatigue(result, channel):
    counted = result.after(SKIP)
    return equivalent_load(counted.time, counted[channel], 4)


def test_both_plants_report_the_same_figures_but_for_four_loads(runs):
    ours, theirs = (result.summary["figures"] for result in runs["rosco-wide-band"])
    assert ours.keys() ^ theirs.keys() == {
        "blade_edge_del",
        "blade_torsion_del",
        "shaft_bending_del",
        "yaw_torsion_del",
    }
    assert ours["mean_power"] == pytest.approx(theirs["mean_power"], rel=0.01)
    for key in ("peak_base_moment", "peak_blade_moment", "pitch_travel", "yaw_tilt_del"):
        assert ours[key] == pytest.approx(theirs[key], rel=0.15), key


@pytest.mark.parametrize("channel", LOADS)
def test_a_load_tires_both_plants_alike(runs, channel):
    for ours, theirs in runs.values():
        assert fatigue(ours, channel) == pytest.approx(fatigue(theirs, channel), rel=LOADS[channel])


@pytest.mark.parametrize("channel", ["TwrBsMyt", "RootMyc1", "RotTorq"])
def test_a_change_of_controller_does_the_same_on_both_plants(runs, channel):
    ours, theirs = (
        fatigue(after, channel) / fatigue(before, channel) for before, after in zip(*runs.values(), strict=True)
    )
    assert ours == pytest.approx(theirs, rel=0.15)


def test_the_towers_side_is_pushed_alike_on_both_plants(runs):
    """Its DEL is that of a hardly damped ringing, and needs minutes to settle. So this takes what is slower."""
    ours, theirs = (np.array_split(result.after(SKIP)["TwrBsMxt"], 8) for result in runs["rosco-wide-band"])
    ours, theirs = ([part.mean() for part in parts] for parts in (ours, theirs))
    assert np.mean(ours) == pytest.approx(np.mean(theirs), rel=0.1)
    assert np.corrcoef(ours, theirs)[0, 1] > 0.8


def test_rosco_best_does_not_excite_the_drivetrain_in_openfast(runs, options):
    """Without its notch it has 2.6 times the DEL here, of which the reduced plant shows little."""
    best = towermpc.run("nrel5mw", controller="rosco-best", **options)
    assert fatigue(best, "RotTorq") < 1.2 * fatigue(runs["rosco"][1], "RotTorq")
