"""The realistic lidar, and the record that carries its readings."""

import contextlib
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openfast_io.turbsim_file import TurbSimFile
from scipy import signal
from support import cli
from towermpc.common._errors import InputError
from towermpc.controller._controller import Controller
from towermpc.controller._estimation.preview import beam_offsets
from towermpc.controller._sensing.lidar_record import LidarRecord
from towermpc.controller._settings.schema import Settings
from towermpc.environment._wind.lidar import READING_TIME, along_beams, coherence, readings
from towermpc.environment._wind.winds import WindField

LIDAR = Settings().lidar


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
    assert coherence(np.array(0.05), 126, mean, deviation, 90) ** 2 == pytest.approx(squared, abs=0.005)


def test_a_beam_takes_a_cross_wind_along_its_line_for_streamwise(tmp_path, turbine):
    field = uniform_field(tmp_path / "w.bts", np.full(50, 12.0), 2.0, -1.0)
    lateral, up = beam_offsets(LIDAR, 63)
    toward_lidar = np.array([np.full(5, 126), -lateral, -up]).T
    expected = toward_lidar @ [12, 2, -1] / 126
    assert along_beams(field, turbine, LIDAR, np.zeros(1))[0] == pytest.approx(expected, abs=0.01)


def test_a_gust_is_read_early_and_smoothed_by_a_gaussian_of_30_m(tmp_path, turbine):
    times, wave = np.arange(200) * 0.2, 2 * np.pi / 80  # per m
    field = uniform_field(tmp_path / "w.bts", 16 + np.sin(wave * 16 * times))
    width = 30 / np.sqrt(8 * np.log(2)) * np.cos(np.arctan(0.67 / 2))
    expected = 16 + np.exp(-((wave * width) ** 2) / 2) * np.sin(wave * (16 * times + 126))
    assert along_beams(field, turbine, LIDAR, times)[:, 0] == pytest.approx(expected, abs=0.03)


def test_the_readings_have_the_coherence_of_evolution(tmp_path, turbine):
    gusts = signal.lfilter([1], [1, -0.99], np.random.default_rng(1).standard_normal(150_000))
    field = uniform_field(tmp_path / "w.bts", 16 + 2.46 * (gusts - gusts.mean()) / gusts.std())
    times, speeds = readings(field, turbine, LIDAR, 29_000)
    frozen = along_beams(field, turbine, LIDAR, times).mean(axis=1)
    frequencies, measured = signal.coherence(speeds.mean(axis=1), frozen, 1 / READING_TIME, nperseg=500)
    assert measured[2:9] == pytest.approx(coherence(frequencies[2:9], 121, 16, 2.46, 90) ** 2, abs=0.08)
    assert speeds.std() == pytest.approx(frozen.std(), rel=0.1)


def test_a_run_reads_its_own_field_and_a_steady_wind_gets_the_ideal_lidar(tmp_path):
    common = "simulate", "--wind", 14, "--tmax", 20, "--preset", "real-lidar"
    cli(*common, "--turbulence", "B", "--out", tmp_path / "a")
    assert json.loads((tmp_path / "a" / "summary.json").read_text())["solver"]["fallbacks"] == 0
    assert np.loadtxt(tmp_path / "a" / "towermpc-case" / "lidar.txt", comments="!").shape == (102, 6)
    assert "ideal one" in " ".join(cli(*common, "--out", tmp_path / "b").stderr.split())


def test_a_controller_is_not_left_with_the_ideal_lidar_unawares(turbine):
    with pytest.raises(InputError, match=r"lidar\.record"):
        Controller(turbine, Settings(preset="real-lidar"), 0.05)


def test_a_records_row_holds_until_the_next_and_the_record_ends(tmp_path):
    (tmp_path / "r.txt").write_text("! beams\n1 10 11\n2 12 13\n")
    record = LidarRecord(tmp_path / "r.txt", 90)
    assert [record.beams(time) for time in (0, 1.9, 2)] == [(), ((10, 90), (11, 90)), ((12, 90), (13, 90))]
    with pytest.raises(InputError, match="ends at 2 s"):
        record.beams(3.1)


@pytest.mark.parametrize(
    ("text", "message"),
    [("0 1\n1 2 3", ":2: expected"), ("0 1\n0 2", ":2: the time"), ("0 1", "two rows"), ("0\n1", ":1:")],
)
def test_a_bad_record_is_refused_by_line(tmp_path, text, message):
    (tmp_path / "r.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        LidarRecord(tmp_path / "r.txt", 90)


@given(st.integers(0, 30), st.binary(max_size=6), st.integers(0, 6))
def test_a_damaged_record_is_read_or_refused(tmp_path_factory, place, insert, cut):
    path, good = tmp_path_factory.getbasetemp() / "fuzzed.txt", b"0 10 11\n1 12 13\n2 14 15\n3 9 8\n"
    path.write_bytes(good[:place] + insert + good[place + cut :])
    with contextlib.suppress(InputError):
        assert np.isfinite(LidarRecord(path, 90).beams(1.5)).all()
