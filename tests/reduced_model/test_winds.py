import numpy as np
import pytest
from openfast_io.turbsim_file import TurbSimFile
from towermpc.common._errors import InputError
from towermpc.controller._settings.schema import LidarSettings
from towermpc.environment._wind.turbulence import write_field
from towermpc.environment._wind.winds import read_wind, staircase
from towermpc.reduced_model._inflow import Inflow
from towermpc.reduced_model.winds import operating_gust

WIND = "! vent à 90 m\n0 8 0 0 0 0 0 0\n1.0D+01 9 60 0 0 0 0 1  ! a gust\n\n"


@pytest.mark.parametrize("content", [WIND.encode(), WIND.encode("latin-1"), WIND.replace(" ", "\t").encode("utf-16")])
def test_a_uniform_file_gives_the_wind_along_the_shaft(tmp_path, content):
    (tmp_path / "w.wnd").write_bytes(content)
    wind = read_wind(tmp_path / "w.wnd")
    assert [*wind.times, *wind.speeds] == pytest.approx([0, 10, 8, 5])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("5 9", "2 columns"),
        ("0 9 0 0 0 0 0 0", "does not rise"),
        ("5 9,5 0 0 0 0 0 0", "commas"),
        ("5 x", "'x' is not"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, message):
    (tmp_path / "w.wnd").write_text(f"0 8 0 0 0 0 0 0\n{row}\n")
    with pytest.raises(InputError, match=f"w.wnd:2: .*{message}"):
        read_wind(tmp_path / "w.wnd")


def test_the_staircase_is_the_papers():
    wind = staircase()
    assert np.interp(np.arange(50, 1200, 100), wind.times, wind.speeds).tolist() == list(range(6, 18))
    assert wind.duration == 1200


def test_the_gust_has_the_standards_size(turbine):
    size = 3.3 * 0.14 * (0.75 * 25 + 5.6) / (1 + 0.1 * 126 / 42)
    assert operating_gust(25, 0.14, turbine, 10).speeds.max() == pytest.approx(25 + 0.74 * size)


def test_builtin_turbulence_has_the_kaimal_variance(tmp_path, turbine):
    write_field(tmp_path / "f.bts", turbine, 16, 3, 600, "B")
    speeds = TurbSimFile(str(tmp_path / "f.bts"))["u"][0]
    below = lambda frequency: 1 - (1 + 6 * frequency * 340.2 / 16) ** (-2 / 3)  # noqa: E731
    sigma = 0.14 * (0.75 * 16 + 5.6) * np.sqrt(below(2.5) - below(0.5 / 600))
    assert speeds[:, 4, 4].mean() == pytest.approx(16, abs=0.01)
    assert speeds.std(axis=0).mean() == pytest.approx(sigma, rel=0.1)
    (tmp_path / "cut.bts").write_bytes((tmp_path / "f.bts").read_bytes()[:5000])
    with pytest.raises(InputError, match="cut short"):
        read_wind(tmp_path / "cut.bts")


def test_blades_and_lidar_sample_a_frozen_sheared_field(tmp_path, turbine):
    axis, time = np.linspace(-80, 80, 5), np.arange(200.0)
    speeds = np.zeros((3, 200, 5, 5))
    speeds[0] = 10 + 0.02 * axis + 0.01 * (time[:, None, None] - 99.5)
    field = TurbSimFile()
    field.update(u=speeds, y=axis, z=90 + axis, t=time, ID=8, uRef=10, zRef=90)
    field.write(str(tmp_path / "f.bts"))
    inflow = Inflow(read_wind(tmp_path / "f.bts"), turbine, LidarSettings(enabled=True, distance=2), np.array([99.5]))
    mean, shear = inflow.rotor(0, 0.4)
    assert (mean, shear) == pytest.approx((10, 0.02 * 63 * 0.6), rel=0.03)  # a load that grows as r^0.5 acts at 0.6 R
    ahead = 126 - 5.0 - 0.65 * 63 * np.sin(np.radians(2.5))  # of the blades, which overhang and are coned
    assert np.mean([beam.speed for beam in inflow.beams(0)]) == pytest.approx(10 + 0.01 * ahead / 10, abs=2e-3)
