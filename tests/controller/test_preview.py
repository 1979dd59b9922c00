"""A lidar's file, its spectra, and the wind that is foreseen from its readings."""

import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lidar_support import SCAN_FILE, scan_file
from towermpc.common._errors import InputError
from towermpc.controller._estimation.preview import Preview
from towermpc.controller._lidar.file import read_scan
from towermpc.controller._lidar.scan import Scan
from towermpc.controller._lidar.spectra import WIND, Rotor, cross_spectra
from towermpc.controller._settings.schema import LidarSettings, Settings
from towermpc.controller._signals import Beam
from towermpc.environment._wind.lidar import readings
from towermpc.environment._wind.table import RotorPlacement
from towermpc.environment._wind.turbulence import write_field
from towermpc.environment._wind.winds import WindField

COHERENT = Rotor(63, 0, decay=0)


def read(folder, text):
    (folder / "lidar.dat").write_text(text)
    return read_scan(folder / "lidar.dat", hub_above_top=5)


def test_a_files_beams_are_placed_from_the_hub(tmp_path):
    scan = read(tmp_path, scan_file([(30, 0, 100, 200), (0, 30, 100, 200)]))
    along = 100 * np.sqrt(3) / 2
    expected = [[[along - 1, -50, -2], [2 * along - 1, -100, -2]], [[along - 1, 0, 48], [2 * along - 1, 0, 98]]]
    assert scan.points == pytest.approx(np.array(expected))
    assert (scan.interval, scan.noise, scan.evolves) == (0.5, 0, False)
    assert Settings(lidar={"file": "lidar.dat"}).lidar == LidarSettings(
        file="lidar.dat", enabled=True, model="realistic"
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("180  Yaw", "0  Yaw", ":9: YawAngle_N is 0: every beam must point"),
        ("0.25  t_", "0,25  t_", ":11: t_measurement_interval is 0,25"),
        ("2  Gates", "3  Gates", ":15: 4 numbers, where this table has 5"),
        ("4  Number", "3  Number", "its table has 4 rows"),
        ("70.0000", "-70", "every range"),
        ("False  Blade", "True  Blade", "lidar.availability"),
        ("FWHM", "Width", "no line gives FWHM"),
    ],
)
def test_a_wrong_file_is_refused_with_its_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, SCAN_FILE.replace(old, new))


@given(st.integers(0, len(SCAN_FILE)), st.text("0123456789-.,e \n!", max_size=6), st.integers(0, 6))
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, place, insert, cut):
    with contextlib.suppress(InputError):
        scan = read(tmp_path_factory.getbasetemp(), SCAN_FILE[:place] + insert + SCAN_FILE[place + cut :])
        assert np.isfinite(scan.probed).all()


def test_the_spectra_are_task_52s_for_its_circular_scan(tmp_path):
    """Against its AnalyticalModel/LidarRotorSpectra_IEA15MW_CircularCW.mat, which is for 18 m/s."""
    angles, cone = np.arange(40) * np.pi / 20, np.radians(15)
    azimuths, elevations = np.arctan(np.tan(cone) * np.cos(angles)), np.arcsin(np.sin(cone) * np.sin(angles))
    rows = np.c_[np.degrees(azimuths), np.degrees(elevations), np.full(40, 207.06)]
    distances = 27.24 * np.arange(-5, 6)
    scan = read(tmp_path, scan_file(rows, np.c_[distances, 1 / (1 + (distances / 27.24) ** 2)]))
    frequencies = np.array([0, 0.00977, 0.01953, 0.0498, 0.09961])
    spectra = cross_spectra(scan, Rotor(120, 199, 12), 18, frequencies / 18)[1:] / 18
    assert spectra[:, WIND, WIND].real == pytest.approx([72.35, 21.9, 1.975, 0.219], rel=0.05)
    assert spectra[:, -1, -1].real == pytest.approx([91.39, 29.98, 2.523, 0.209], rel=0.04)
    assert np.abs(spectra[:, WIND, -1] / spectra[:, -1, -1]) == pytest.approx([0.865, 0.808, 0.714, 0.527], abs=0.02)


def bump(time, wind=10):
    """Its half width is 20 m."""
    return np.exp(-(((time - 200) * wind / 20) ** 2))


@pytest.mark.parametrize("wind", [6, 20])
def test_a_coherent_gust_arrives_whole_and_on_time_and_tilts_a_leaning_rotor(wind):
    distances, ahead = np.array([40.0, 130.0]), np.arange(0, 5, 0.1)
    preview = Preview(LidarSettings(), None, COHERENT._replace(tilt=0.05), 0.1)
    for time in np.arange(1971) / 10:
        preview.update(tuple(map(Beam, wind + bump(time + distances / wind, wind), distances)))
    gusts, shears = preview.ahead(ahead)
    assert gusts == pytest.approx(bump(197 + ahead, wind), abs=0.06)
    slopes = -0.05 / wind * np.gradient(bump(197 + ahead, wind), ahead)
    assert shears == pytest.approx(slopes, abs=0.15 * slopes.max())


def test_blind_beams_are_passed_over_and_without_any_the_wind_is_left_to_the_rotor():
    preview, whole = Preview(LidarSettings(), None, Rotor(63, 0, 12), 0.2), Settings().wind
    for speed in [10.0] * 2000 + [12.0] * 150:
        preview.update((Beam(speed, 130), Beam(np.nan, 130), Beam(-99, 0)))
    assert preview.ahead(np.zeros(1))[0] == pytest.approx(2, abs=0.5)
    assert preview.missed(whole)[1] < whole.drift
    for _ in range(500):
        preview.update(())
    assert preview.ahead(np.zeros(1))[0] == pytest.approx(2 * 150 / 2150, abs=0.01)
    assert np.ravel(preview.missed(whole)) == pytest.approx([*whole.gust, *whole.drift])


def test_the_released_keys_act_once_they_are_changed():
    def foreseen(**keys):
        preview = Preview(LidarSettings(**keys), Scan(np.array([[[130.0, 0, 0]]])), COHERENT, 0.1)
        for time in np.arange(2001) / 10:
            preview.update((Beam(10 + bump(time + 13), 130),))
        return preview.ahead(np.zeros(1))[0].item(), preview.missed(Settings().wind)[0]

    assert foreseen(trust=0.5, gust=(0.1, 3)) == (pytest.approx(0.5, abs=0.03), pytest.approx((0.1, 3)))
    assert foreseen(smoothing=0.5)[0] == pytest.approx(1 / np.hypot(1, np.sqrt(2) * 31.5 / 20), abs=0.03)


@pytest.mark.parametrize("availability", [1, 0.5])
def test_in_turbulence_it_beats_the_delayed_mean_of_the_beams(tmp_path, turbine, availability):
    write_field(tmp_path / "w.bts", turbine, 16, 1, 400, "B")
    field, (left, height, shares) = WindField(tmp_path / "w.bts"), RotorPlacement.of(turbine).disc()
    lidar = LidarSettings(model="realistic", distance=1.5, gates=(0.5, 1), record="made below")
    times, rows = readings(field, turbine, lidar.model_copy(update={"availability": availability}), 400)
    preview, foreseen = Preview.of(lidar, turbine, 0.1), []
    for row in rows.tolist():
        preview.update(tuple(Beam(speed, 0) for speed in row))
        foreseen.append(preview.ahead(np.ones(1))[0].item())
    true = field.sample(times + 1, left[None], height[None], shares)[:, 0]
    farthest = readings(field, turbine, lidar, 400)[1][:, 1::2].mean(axis=1)
    delayed = np.interp(times + 1 - 88 / 16 + 0.5, times, farthest)
    assert np.std((true - foreseen)[300:]) < 0.75 * np.std((true - delayed)[300:])
