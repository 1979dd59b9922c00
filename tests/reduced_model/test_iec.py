"""The winds of IEC 61400-1 for the NREL 5 MW (D = 126 m, Lambda_1 = 42 m), against sizes worked from clause 6.3."""

import numpy as np
import pytest
from openfast_io.turbsim_file import TurbSimFile
from towermpc.environment._wind.table import RotorPlacement, WindTable, read_table
from towermpc.environment._wind.winds import read_wind
from towermpc.jobs._single.job import Job
from towermpc.jobs._single.turbulence import TurbulentField
from towermpc.jobs._single.winds import wind_table


def job(iec, wind=12, **fields):
    return Job(**{"plant": "openfast", "wind": str(wind), "iec": iec, "gust_time": 10} | fields)


def at(table, column, time):
    return np.interp(time, table.time, getattr(table, column))


@pytest.mark.parametrize(
    ("wind", "fields", "size"),
    [
        (12, {}, 5.1886),
        (25, {"turbulence": "A+"}, 11.1261),
        (12, {"intensity": 0.1}, 3.0462),
        (38, {"wind_class": "III"}, 5.4),
    ],
)
def test_the_operating_gust(turbine, wind, fields, size):
    table = wind_table(job("EOG", wind, **fields), turbine)
    assert at(table, "gust", [0, 10, 11.75, 15.25, 20.5, 60]) / size == pytest.approx(
        [0, 0, -0.185, 0.74, 0, 0], abs=1e-4
    )
    assert (set(table.speed), set(table.exponent)) == ({wind}, {0.2})


@pytest.mark.parametrize(
    ("iec", "wind", "period", "turn", "gust"),
    [("EDC+", 12, 6, 29.858, 0), ("EDC-", 12, 6, -29.858, 0), ("ECD+", 12, 10, 60, 15), ("ECD-", 3.5, 10, -180, 15)],
)
def test_the_turns(turbine, iec, wind, period, turn, gust):
    table = wind_table(job(iec, wind), turbine)
    times, shares = 10 + period * np.array([0, 0.5, 1, 3]), np.array([0, 0.5, 1, 1])
    assert at(table, "direction", times) == pytest.approx(turn * shares, abs=2e-3)
    assert at(table, "gust", times) == pytest.approx(gust * shares)


@pytest.mark.parametrize(("iec", "column", "sign"), [("EWSV+", 1, 1), ("EWSV-", 1, -1), ("EWSH+", 2, -1)])
def test_the_extreme_shear_on_the_blades(turbine, iec, column, sign):
    table = wind_table(job(iec, shear=0), turbine)
    wind = table.towards_rotor(RotorPlacement.of(turbine))
    across_the_rotor = 2 * (2.5 + 0.2 * 6.4 * 2.044 * 3**0.25)
    expected = np.array([12.0, 0, 0])
    expected[column] = sign * across_the_rotor / 2 * 2 / 3  # the mean radius of a disc is 2/3
    assert wind[table.time == 16][0] == pytest.approx(expected, rel=0.01, abs=1e-9)
    assert wind[table.time >= 22] == pytest.approx(np.tile([12, 0, 0], (2, 1)))


@pytest.mark.parametrize(
    ("fields", "deviation"),
    [
        ({"iec": "ETM"}, 3.1226),
        ({"iec": "ETM", "wind_class": "III", "turbulence": "A"}, 3.5110),
        ({"iec": "NTM", "turbulence": "A+"}, 2.628),
        ({"iec": None, "intensity": 0.05}, 0.6),
    ],
)
def test_turbulence_has_the_standards_deviation(tmp_path, turbine, fields, deviation):
    def speeds(**fields):
        TurbulentField.of(job(plant="reduced", tmax=10, **fields), turbine).write(tmp_path / "w.bts")
        return TurbSimFile(str(tmp_path / "w.bts"))["u"][0, :, 4, 4]

    assert speeds(**fields).std() / speeds(iec="NTM").std() == pytest.approx(deviation / 2.044, rel=1e-3)


def test_turbsim_makes_the_same_extreme_turbulence_by_its_own_formula(tmp_path, turbine, turbsim):
    from towermpc.openfast_models._cases.turbsim import input_text
    from towermpc.openfast_models._programs.programs import run_program

    order = TurbulentField(turbine, 12, 1, 1, "A", "turbsim", grid_points=3, shear=0.14, model="ETM", wind_class="II")
    order.write(tmp_path / "ours.bts")
    text = input_text(turbine, 12, 1120, 41, "A", points=3, shear=0.14).replace('"NTM"', '"2ETM"')
    (tmp_path / "own.inp").write_text(text)
    run_program([str(turbsim), "own.inp"], tmp_path / "own.log")
    ours, own = (TurbSimFile(str(tmp_path / f"{name}.bts")) for name in ("ours", "own"))
    assert ours["u"] == pytest.approx(own["u"], abs=2e-3)
    assert ours["u"][0, :, 1].mean(axis=0) == pytest.approx(12 * (ours["z"] / 90) ** 0.14, rel=2e-3)


def test_the_rotor_meets_a_files_shear_direction_and_upflow(tmp_path, turbine):
    WindTable.of(np.arange(2.0), speed=10.31, exponent=0.2, direction=30, upflow=8).write(tmp_path / "w.wnd")
    assert read_table(tmp_path / "w.wnd").upflow.tolist() == [8, 8]
    site = RotorPlacement(90, 63, reference_height=10, reference_length=126, shaft_tilt=5, misalignment=-30)
    along_the_shaft = read_wind(tmp_path / "w.wnd", site).start_speed * np.cos(np.radians(5))
    assert along_the_shaft == pytest.approx(16 * 0.99 * np.cos(np.radians(13)), rel=2e-3)


def test_a_field_starts_at_its_mean_unless_the_rotor_meets_another_wind(tmp_path, turbine):
    TurbulentField(turbine, 12, 1, 10, "A", "builtin").write(tmp_path / "turbulent.bts")
    assert read_wind(tmp_path / "turbulent.bts", RotorPlacement.of(turbine)).start_speed == pytest.approx(12, abs=0.01)
    axis, speeds = np.linspace(-80, 80, 5), np.zeros((3, 100, 5, 5))
    speeds[0] = np.where(np.arange(100) < 50, 8, 20)[:, None, None] + 0.02 * axis
    field = TurbSimFile()
    field.update(u=speeds, y=axis, z=100 + axis, t=np.arange(100.0), ID=8)
    field.write(str(tmp_path / "step.bts"))
    wind = read_wind(tmp_path / "step.bts", RotorPlacement.of(turbine))
    assert (wind.mean, wind.start_speed) == pytest.approx((14, 7.8), abs=0.01)
