from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from towermpc.analysis._loads.metrics import SIBLING_CHANNELS, run_metrics
from towermpc.analysis._loads.signals import channel, doubtful_units, unturned_moments
from towermpc.analysis._results.results import Result, ResultError, read_result

DATA = Path(__file__).parent / "data"


def run_figures(*arguments, **options):
    return run_metrics(*arguments, **options).as_dict()


def stored(name):
    return read_result(DATA / f"{name}.outb").after(8)


def renamed(result, old, new):
    return replace(result, names=[new if name == old else name for name in result.names])


def test_a_sines_deviation_is_its_amplitude_over_root_two():
    time = np.arange(0, 40, 0.05)
    wave = np.sin(np.pi * time)
    data = np.c_[time, 5000 + 300 * wave, 1100 + 20 * wave, np.full(len(time), 43.1)]
    result = Result(Path("r"), ["Time", "GenPwr", "HSShftV", "GenTq"], ["s", "kW", "rpm", "kN-m"], data)
    figures = run_figures(result, [], partial=True)
    assert (figures["power_std"], figures["speed_std"]) == pytest.approx((300 / 2**0.5, 20 / 2**0.5))
    assert run_figures(replace(result, names=["Time", "A", "B", "GenPwr"]), [], partial=True)["power_std"] == 0
    with pytest.raises(ResultError, match="no channel BldPitch1"):
        run_figures(result, [])


def test_a_rounding_error_is_no_pitch_travel():
    result = Result(Path("r"), ["Time", "BldPitch1"], ["s", "deg"], np.array([[0, 0], [1, 1e-19]]))
    assert run_figures(result, [], partial=True)["pitch_travel"] == 0


def test_beamdyns_blade_has_elastodyns_moment():
    beam, elasto = stored("beamdyn"), stored("elastodyn")
    assert np.corrcoef(channel(beam, "RootMyc1"), elasto["RootMyc1"])[0, 1] > 0.99  # the other sign gives 0.79
    ours, theirs = run_figures(beam, []), run_figures(elasto, [])
    assert ours["peak_blade_moment"] == pytest.approx(theirs["peak_blade_moment"], rel=0.05)
    assert ours["blade_flap_del"] == pytest.approx(theirs["blade_flap_del"], rel=0.2)


def test_turning_a_blades_own_moments_gives_openfasts_out_of_plane_one():
    result = stored("elastodyn")
    assert channel(renamed(result, "RootMyc1", "Other"), "RootMyc1") == pytest.approx(result["RootMyc1"], abs=0.2)


@pytest.mark.parametrize("name", ["RootMxb1", "RootMyb1"])
def test_a_blades_own_moments_come_back_from_those_of_the_rotors_plane(name):
    result = stored("elastodyn")
    data = np.c_[result.time, result["BldPitch1"], channel(result, "RootMxc1"), result["RootMyc1"]]
    coned = Result(Path("r"), ["Time", "BldPitch1", "RootMxc1", "RootMyc1"], ["s", "deg", "kN-m", "kN-m"], data)
    assert channel(coned, name) == pytest.approx(result[name], abs=0.2)


def test_an_invalid_channel_gives_no_figure():
    figures = run_figures(renamed(stored("beamdyn"), "B1RootMyr", "Other"), [])
    assert {"blade_flap_del", "peak_blade_moment"}.isdisjoint(figures)
    assert [gauge["channel"] for gauge in run_figures(stored("elastodyn"), [0] * 8 + [0.5])["tower"]] == ["TwrBsMyt"]
    with pytest.raises(ResultError, match="TwrBsMyt as invalid"):
        run_figures(renamed(renamed(stored("elastodyn"), "TwrBsMyt", "Other"), "TwHt9MLyt", "TwrBsMyt"), [])


@pytest.mark.parametrize("name", ["TwrBsMyt", "TwrBsMxt", "TwHt1MLyt", "TwHt1MLxt"])
def test_a_yawed_turbine_has_the_moments_of_a_straight_one(name):
    yawed, straight = stored("yaw_40"), stored("yaw_0")
    assert channel(yawed, name).mean() == pytest.approx(straight[name].mean(), rel=0.01)
    assert yawed[name].mean() != pytest.approx(straight[name].mean(), rel=0.03)


def test_figures_use_the_turned_moments_and_say_where_they_cannot():
    yawed = stored("yaw_40")
    peak = run_figures(stored("yaw_0"), [0.475])["peak_base_moment"]
    assert run_figures(yawed, [0.475])["peak_base_moment"] == pytest.approx(peak, rel=0.03)
    assert unturned_moments(yawed) == []
    assert "without TwHt1MLxt" in unturned_moments(renamed(yawed, "TwHt1MLxt", "Other"))[0]


def made(**channels):
    time = np.arange(0, 40.01, 0.05)
    data = np.column_stack([time, *(size * np.cos(np.pi * time) for _, size in channels.values())])
    return Result(Path("r"), ["Time", *channels], ["s", *(unit for unit, _ in channels.values())], data)


def test_a_blades_figure_is_that_of_the_worst_blade_that_the_result_has():
    pitches = {"BldPitch1": ("deg", 0), "PtchPMzc2": ("deg", 3), "BldPitch3": ("INVALID", 9)}
    result = made(**pitches, RootMyc1=("kN-m", 1), RootMyc2=("kN-m", 2), RootMOoP3=("kN-m", 5))
    keys = "pitch_travel", "peak_blade_moment", "blade_flap_del"
    assert [run_figures(result, [], partial=True)[key] for key in keys] == pytest.approx([6, 5, 10 * 0.5**0.1])
    first = run_figures(result, [], partial=True, without=SIBLING_CHANNELS)
    assert [first[key] for key in keys] == pytest.approx([0, 1, 2 * 0.5**0.1])


@pytest.mark.parametrize(
    ("key", "name", "unit", "exponent"),
    [
        ("blade_edge_del", "RootMxb2", "kN-m", 10),
        ("blade_edge_del", "B3RootMxr", "N-m", 10),
        ("blade_torsion_del", "RootMzc1", "kN-m", 10),
        ("blade_torsion_del", "B2RootMzr", "N-m", 10),
        ("shaft_bending_del", "LSSTipMza", "kN-m", 4),
        ("yaw_tilt_del", "YawBrMyp", "kN-m", 4),
        ("yaw_torsion_del", "YawBrMzn", "kN-m", 4),
    ],
)
def test_each_load_of_the_fatigue_table_has_its_channel_and_exponent(key, name, unit, exponent):
    figures = run_figures(made(**{name: (unit, 3000 if unit == "N-m" else 3)}), [], partial=True)
    assert figures == {"tower": [], key: pytest.approx(6 * 0.5 ** (1 / exponent))}


def test_the_bearing_that_wears_most_counts():
    time = np.arange(0, 40.01, 0.05)
    wave, moment = np.cos(np.pi * time), np.full(len(time), 1e3)
    names = ["Time", "BldPitch1", "RootMyc1", "BldPitch2", "RootMyb2", "RootMxb2"]
    data = np.c_[time, wave, moment, wave / 2, 3 * moment, 4 * moment]
    result = Result(Path("r"), names, ["s", "deg", "kN-m", "deg", "kN-m", "kN-m"], data)
    assert run_figures(result, [], partial=True)["bearing_wear"] == pytest.approx(5**3)


def test_a_tremor_is_no_reversal():
    time = np.arange(0, 60.001, 0.01)

    def reversals(pitch):
        result = Result(Path("r"), ["Time", "BldPitch1"], ["s", "deg"], np.c_[time, pitch + 0.03 * np.sin(40 * time)])
        return run_figures(result, [], partial=True)["pitch_reversals"]

    assert [reversals(np.sin(np.pi * time / 5)), reversals(time / 10), reversals(0 * time)] == [12, 0, 0]


def test_figures_are_in_their_own_units_whatever_the_files_are():
    result = made(GenPwr=("MW", 5), GenSpeed=("rad/s", np.pi), TwrBsMyt=("N·m", 2000), BldPitch1=("rad", np.pi / 180))
    keys = "peak_power", "peak_speed", "peak_base_moment", "pitch_travel"
    assert [run_figures(result, [], partial=True)[key] for key in keys] == pytest.approx([5000, 30, 2, 2])
    assert doubtful_units(result) == doubtful_units(stored("beamdyn")) == []
    assert "HSShftV in rpm, GenPwr in kW (the file says V)" in doubtful_units(made(HSShftV=("", 1), GenPwr=("V", 1)))[0]


def test_an_uneven_step_does_not_bias_a_mean():
    time = np.r_[np.arange(0, 10, 0.01), np.arange(10, 20.01, 0.1)]
    result = Result(Path("r"), ["Time", "GenPwr"], ["s", "kW"], np.c_[time, time])
    assert run_figures(result, [], partial=True)["mean_power"] == pytest.approx(10, rel=0.005)


def test_a_result_iterates_over_its_channels_names():
    result = made(A=("m", 1))
    assert (list(result), 0 in result) == (["Time", "A"], False)
    with pytest.raises(TypeError, match="channel's name"):
        result[0]
