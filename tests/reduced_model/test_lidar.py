"""The realistic lidar, and the record that carries its readings."""

import contextlib
import subprocess

import numpy as np
import pytest
import towermpc
from hypothesis import given
from hypothesis import strategies as st
from lidar_support import SCAN_FILE
from openfast_io.turbsim_file import TurbSimFile
from scipy import signal
from towermpc.common._errors import InputError
from towermpc.controller._controller import Controller
from towermpc.controller._lidar.setup import scan_of
from towermpc.controller._lidar.spectra import evolution
from towermpc.controller._sensing.lidar_record import LidarRecord, read_record
from towermpc.controller._settings.schema import LidarSettings, Settings
from towermpc.controller._signals import Measurement, Sensors
from towermpc.environment._wind.lidar import ROW_TIME, along_beams, readings
from towermpc.environment._wind.winds import UniformWind, WindField
from towermpc.jobs._study.cases import list_cases
from towermpc.jobs._study.file import Campaign
from towermpc.jobs._tune.file import Tuning
from towermpc.jobs._tune.parameters import SearchSpace
from towermpc.openfast_models._cases.turbsim import input_text

LIDAR = LidarSettings(model="realistic")
EXACT = LidarSettings(model="realistic", noise=0, evolution=False)
AT_REST = Measurement(Sensors(*[0.0] * 10))


def frozen(field, turbine, times):
    """(times, beams)."""
    return along_beams(field, scan_of(LIDAR, turbine), 90, 0, np.outer(times, np.ones(5)))[..., 0]


def uniform_field(path, u, v=0.0, w=0.0):
    """The same wind at every point of the grid, with a sample each 0.2 s."""
    speeds = np.array(np.broadcast_arrays(u, v, w))[:, :, None, None] * np.ones((3, 3))
    grid = np.array([-80.0, 0, 80])
    field = TurbSimFile()
    field.update(u=speeds, y=grid, z=90 + grid, t=np.arange(len(u)) * 0.2, ID=8, uRef=np.mean(u), zRef=90)
    field.write(str(path))
    return WindField(path)


@pytest.mark.parametrize(("mean", "squared"), [(8, 0.15), (16, 0.49)])
def test_the_coherence_is_evoturbs(mean, squared):
    deviation = 0.14 * (0.75 * mean + 5.6)
    assert evolution(np.array(0.05 / mean), 126, deviation / mean) ** 2 == pytest.approx(squared, abs=0.005)


def test_a_beam_takes_a_cross_wind_along_its_line_for_streamwise(tmp_path, turbine):
    field = uniform_field(tmp_path / "w.bts", np.full(50, 12.0), 2.0, -1.0)
    angles = np.radians(72 * np.arange(5))
    toward_lidar = np.array([np.full(5, 2), -0.67 * np.sin(angles), -0.67 * np.cos(angles)]).T
    assert frozen(field, turbine, np.zeros(1))[0] == pytest.approx(toward_lidar @ [12, 2, -1] / 2, abs=0.01)


def test_a_gust_is_read_early_and_smoothed_by_a_gaussian_of_30_m(tmp_path, turbine):
    times, wave = np.arange(200) * 0.2, 2 * np.pi / 80  # per m
    field = uniform_field(tmp_path / "w.bts", 16 + np.sin(wave * 16 * times))
    width = 30 / np.sqrt(8 * np.log(2)) * np.cos(np.arctan(0.67 / 2))
    expected = 16 + np.exp(-((wave * width) ** 2) / 2) * np.sin(wave * (16 * times + 126))
    assert frozen(field, turbine, times)[:, 0] == pytest.approx(expected, abs=0.03)


def test_the_readings_have_the_coherence_of_evolution(tmp_path, turbine):
    gusts = signal.lfilter([1], [1, -0.99], np.random.default_rng(1).standard_normal(150_000))
    field = uniform_field(tmp_path / "w.bts", 16 + 2.46 * (gusts - gusts.mean()) / gusts.std())
    speeds, unchanged = (readings(field, turbine, lidar, 29_000)[1].mean(axis=1) for lidar in (LIDAR, EXACT))
    frequencies, measured = signal.coherence(speeds, unchanged, 1 / ROW_TIME, nperseg=1000)
    assert measured[2:9] == pytest.approx(evolution(frequencies[2:9] / 16, 119, 2.46 / 16) ** 2, abs=0.08)
    assert speeds.std() == pytest.approx(unchanged.std(), rel=0.1)


def test_the_beams_are_read_in_turn_and_some_readings_are_lost(turbine):
    ramp = UniformWind(np.array([0.0, 1000]), np.array([10.0, 20]))
    times, speeds = readings(ramp, turbine, EXACT.model_copy(update={"gates": (0.5, 1.0)}), 400)
    ahead = (np.array([63, 126]) - 6.8) / 12  # from the blades, at the median wind of the run
    last_read = 100 + np.array([0, 0.2, 0.4, -0.4, -0.2])
    assert times[1005] == pytest.approx(100.5)
    assert speeds[1005] == pytest.approx(10 + (last_read[:, None] + ahead).ravel() / 100, abs=2e-4)
    lossy = readings(ramp, turbine, EXACT.model_copy(update={"availability": 0.7}), 400)[1]
    assert np.mean(lossy > 0) == pytest.approx(0.7, abs=0.03)


def test_a_bladed_style_field_reads_as_turbsims_own(tmp_path, turbine, turbsim):
    text = input_text(turbine, 14, 1, 20, "B", points=7).replace("False  WrBLFF", "True  WrBLFF")
    (tmp_path / "w.inp").write_text(text)
    subprocess.run([turbsim, "w.inp"], cwd=tmp_path, check=True, capture_output=True)
    bladed, own = (readings(WindField(tmp_path / name), turbine, EXACT, 10)[1] for name in ("w.wnd", "w.bts"))
    assert bladed == pytest.approx(own, abs=0.01)


def test_a_run_reads_a_files_lidar_in_its_own_field(tmp_path):
    (tmp_path / "lidar.dat").write_text(SCAN_FILE)
    config = {"lidar": {"file": tmp_path / "lidar.dat", "availability": 0.6}}
    summary = towermpc.simulate(wind=14, turbulence="B", tmax=20, config=config, out=tmp_path / "a").summary
    assert (summary["solver"]["fallbacks"], summary["events"]) == (0, [])
    assert read_record(tmp_path / "a" / "towermpc-case" / "lidar.txt").shape == (202, 1 + 4 * 2)


def test_a_campaign_runs_its_cases_again_once_the_lidars_file_has_changed(tmp_path):
    def folder(text):
        (tmp_path / "lidar.dat").write_text(text)
        controllers = {"ours": {"settings": {"lidar": {"file": tmp_path / "lidar.dat"}}}}
        campaign = Campaign(plant="reduced", generator="builtin", controllers=controllers, gusts=False)
        return list_cases(campaign, tmp_path, None)[0].folder

    assert folder(SCAN_FILE) == folder(SCAN_FILE) != folder(SCAN_FILE.replace("140.", "150."))


def test_a_lone_gust_is_met_early_and_the_constant_wind_around_it_is_no_fault():
    options = {"wind": 16, "iec": "EOG", "gust_time": 12, "tmax": 45}
    blind = towermpc.simulate(**options)
    seeing = towermpc.simulate(**options, config={"lidar": dict(EXACT, enabled=True, coherence_decay=0)})
    assert seeing.summary["events"] == []
    assert np.ptp(seeing["TwrBsMyt"][200:]) < 0.7 * np.ptp(blind["TwrBsMyt"][200:])


def test_roscos_feedforward_steadies_its_speed_and_without_gain_it_is_rosco_best():
    def speed(controller, **keys):
        return towermpc.simulate(wind=18, iec="EOG", gust_time=8, tmax=25, controller=controller, rosco=keys)[
            "GenSpeed"
        ]

    feedback = speed("rosco-best")
    assert np.ptp(speed("rosco-lidar", Fl_Kp=1, F_FlHighPassFreq=0.02, FF_CutOff=30)) < 0.7 * np.ptp(feedback)
    gains_of_rosco_best = f"x{0.935 / 0.68}:{6 / 3.04}"
    assert speed("rosco-lidar", Fl_Kp=0, PC_GS_KP=gains_of_rosco_best) == pytest.approx(feedback, rel=1e-4)


def test_the_tuner_searches_the_feedforwards_keys():
    start, vary = {"controller": "rosco-lidar", "rosco": {"FF_Lead": 1}}, {"FF_Lead": [-2, 3], "FF_CutOff": [0.2, 5]}
    space = SearchSpace(Tuning.model_validate({"campaign": {}, "start": start, "vary": vary}))
    assert space.starts[0][0] == pytest.approx(0.6)
    assert space.controller(space.values([1, 0])).rosco == {"FF_Lead": "3", "FF_CutOff": "0.2"}


def test_a_controller_is_not_left_with_the_ideal_lidar_unawares(turbine):
    with pytest.raises(InputError, match=r"lidar\.record"):
        Controller(turbine, Settings(preset="real-lidar"), 0.05)


def test_a_records_row_holds_until_the_next_and_the_record_ends(tmp_path, turbine):
    (tmp_path / "r.txt").write_text("! beams\n1 10 11\n2 12 13\n")
    record = LidarRecord(tmp_path / "r.txt", LidarSettings(), turbine, 0.1)
    beams = [record.read(AT_REST, time).beams for time in (0, 1.9, 2)]
    assert beams == [(), ((10, 126), (11, 126)), ((12, 126), (13, 126))]
    with pytest.raises(InputError, match="ends at 2 s"):
        record.read(AT_REST, 3.1)


def test_each_reading_loses_the_velocity_that_the_nacelle_had_when_it_was_taken(tmp_path, turbine):
    np.savetxt(tmp_path / "r.txt", np.c_[np.arange(60) / 10, np.full((60, 5), 12)])
    record = LidarRecord(tmp_path / "r.txt", LIDAR, turbine, 0.05)
    for time in np.arange(101) * 0.05:
        beams = record.read(Measurement(AT_REST.sensors._replace(fore_aft_acceleration=np.sin(2 * time))), time).beams
    velocities = (1 - np.cos(2 * np.array([5.0, 4.2, 4.4, 4.6, 4.8]))) / 2
    assert [beam.speed for beam in beams] == pytest.approx(12 - velocities, abs=0.03)


@pytest.mark.parametrize(
    ("text", "message"),
    [("0 1\n1 2 3", ":2: expected"), ("0 1\n0 2", ":2: the time"), ("0 1", "two rows"), ("0\n1", ":1:")],
)
def test_a_bad_record_is_refused_by_line(tmp_path, text, message):
    (tmp_path / "r.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        read_record(tmp_path / "r.txt")


@given(st.integers(0, 30), st.binary(max_size=6), st.integers(0, 6))
def test_a_damaged_record_is_read_or_refused(tmp_path_factory, place, insert, cut):
    path, good = tmp_path_factory.getbasetemp() / "fuzzed.txt", b"0 10 11\n1 12 13\n2 14 15\n3 9 8\n"
    path.write_bytes(good[:place] + insert + good[place + cut :])
    with contextlib.suppress(InputError):
        assert np.isfinite(read_record(path)).all()
