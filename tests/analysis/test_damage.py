"""Miner's sums against closed forms, and against fatpack's own counting on what OpenFAST wrote."""

import json
import math
from pathlib import Path

import fatpack
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from support import cli
from towermpc import InputError, Result, read_result
from towermpc.analysis._damage.ageing import LONGEST_LIFE, Tube
from towermpc.analysis._damage.channel import Detail
from towermpc.analysis._damage.circumference import (
    ANGLES,
    SectionMoments,
    damage_around,
    moments_at,
    over_the_rose,
    read_gauges,
)
from towermpc.analysis._damage.curves import OwnCurve, find_curve
from towermpc.scripts._commands.results import equivalent_loads

DATA = Path(__file__).parent / "data"
WAVE = np.cos(np.pi * np.arange(201))
"""100 cycles with a range of 2."""


def modulus(diameter, wall):
    return math.pi * (diameter**4 - (diameter - 2 * wall) ** 4) / (32 * diameter)


def result_of(summary=None, **channels):
    units = ["s", *(unit for unit, _ in channels.values())]
    data = np.column_stack([np.arange(len(WAVE)), *(values for _, values in channels.values())])
    return Result(Path("made"), ["Time", *channels], units, data, summary=summary)


@pytest.mark.parametrize(
    ("given", "environment", "stress", "cycles"),
    [
        ("D", "air", 100, 10**12.164 / 100**3),
        ("d", "air", 20, 10**15.606 / 20**5),
        ("F", "air", 20, 10**15.091 / 20**5),
        ("D", "protected", 100, 10**11.764 / 100**3),
        ("D", "protected", 60, 10**15.606 / 60**5),
        ("E", "corroding", 5, 10**11.533 / 5**3),
        ("71", "air", 71, 2e6),
        ("71", "air", 40, 5e6 * (0.737 * 71 / 40) ** 5),
        ("71", "air", 0.4 * 71, 5e6 * (0.737 / 0.4) ** 5),
        ("71 cut-off", "air", 40, 5e6 * (0.737 * 71 / 40) ** 5),
        ("71 cut-off", "air", 0.4 * 71, math.inf),
        (OwnCurve(m=4, log_a=14), "air", 10, 1e10),
        (OwnCurve(m=3, log_a=12, knee=1e6, m2=5), "air", 10, 1e11),
    ],
)
def test_the_curves_are_the_standards(given, environment, stress, cycles):
    damage = find_curve(given, environment).damage(np.array([stress, 0.0]), np.array([3.0, 1.0]))
    assert damage * 1e6 == pytest.approx(3e6 / cycles, rel=0.005)


@pytest.mark.parametrize(("given", "environment"), [("X", "air"), ("72", "air"), ("71", "corroding")])
def test_a_curve_that_does_not_exist_is_refused(given, environment):
    with pytest.raises(InputError, match="DNV-RP-C203"):
        find_curve(given, environment)


@pytest.mark.parametrize(("unit", "size"), [("kN-m", 1e4), ("N*m", 1e7), ("MNm", 10)])
def test_a_sine_does_the_closed_forms_damage_in_a_thick_wall(unit, size):
    stress = 1.3 * 2e7 / modulus(5, 0.05) / 1e6 * 2**0.2
    damage = Detail(find_curve("D", "corroding"), 5, 0.05, 1.3).damage_of(result_of(M=(unit, size * WAVE)), "M")
    assert damage == pytest.approx(100 * stress**3 / 10**11.687)


@pytest.mark.parametrize(("name", "in_air"), [("C", 0.05), ("C1", 0.1)])
def test_free_corrosion_has_its_own_thickness_exponent(name, in_air):
    factors = [find_curve(name, where).thickness_factor(0.1) for where in ("air", "corroding")]
    assert factors == pytest.approx([4**in_air, 4**0.15])


def test_del_takes_a_stress_without_a_tube_and_refuses_a_failed_time(tmp_path, capsys):
    file, rows = tmp_path / "s.csv", [f"{time},{50 * value:.0f},1" for time, value in enumerate(WAVE)]
    file.write_text("\n".join(["Time,S (MPa),M (kN m)", *rows]))
    equivalent_loads([file], ["S"], curve="D", as_json=True)
    assert json.loads(capsys.readouterr().out)[0]["damage"] == pytest.approx(100 * 100**3 / 10**12.164)
    with pytest.raises(InputError, match="--diameter and --thickness"):
        equivalent_loads([file], ["M"], curve="D")
    file.write_text("\n".join(["Time,S (MPa),M (kN m)", *rows[:5], "#DIV/0!,900,1", *rows[6:]]))
    with pytest.raises(InputError, match=r"s\.csv:7: this row has numbers"):
        equivalent_loads([file], ["S"])


def test_del_gives_fatpacks_damage_of_a_real_file():
    file, tube = DATA / "elastodyn.outb", ("--curve", "D", "--diameter", 6, "--thickness", 0.025)
    (entry,) = json.loads(cli("del", file, "--channel", "TwrBsMyt", *tube, "--json").stdout)
    reversals, _ = fatpack.find_reversals(read_result(file)["TwrBsMyt"] / 1e3 / modulus(6, 0.025), k=10**6)
    cycles, residue = fatpack.find_rainflow_cycles(reversals)

    def miner(ranges):
        return np.minimum(ranges**3 / 10**12.164, ranges**5 / 10**15.606).sum()

    assert entry["damage"] == pytest.approx(miner(np.ptp(cycles, axis=1)) + miner(abs(np.diff(residue))) / 2, rel=0.005)
    for channel, wall, cause in (("GenPwr", 0.025, "bending moment"), ("TwrBsMyt", 25, "in metres")):
        with pytest.raises(InputError, match=cause):
            equivalent_loads([file], [channel], curve="D", diameter=6, thickness=wall)


@pytest.mark.parametrize("loss", [0, 1e-5, 4e-4])
def test_the_years_are_the_integral_over_a_thinning_wall(loss):
    """The stress crosses the curve's knee on the way."""
    curves = find_curve("D", "protected"), find_curve("D")
    tube = Tube(4, 0.02, curves[0], 1.0, 2.0, 0.002, loss, 6, 4, curves[1])

    def rate(wall, log_a=11.764):
        stress = 1.5e7 / modulus(4, wall) / 1e6
        return 2 * 2e4 * min(stress**3 / 10**log_a, stress**5 / 10**15.606)

    used = 4 * rate(0.02, 12.164) + quad(lambda year: rate(0.02 - 0.002 * year / 6), 0, 6)[0]
    end = 40 if loss > 1e-4 else 500
    years = brentq(lambda last: used + quad(lambda year: rate(0.018 - loss * year), 0, last)[0] - 1, 0, end)
    rates = tube.damages(np.array([1.5e7]), np.array([2e4]))[None]
    assert tube.used(rates) == pytest.approx(used, rel=0.002)
    assert tube.years_left(rates, tube.used(rates)) == pytest.approx(years, rel=0.005)
    assert tube.years_left(rates, np.array([1.2])) == 0
    assert tube.years_left(0 * rates, np.zeros(1)) == pytest.approx(0.9 * 0.018 / loss if loss else LONGEST_LIFE)


def test_the_damage_follows_the_moments_direction_and_the_rose():
    tube = Tube(4, 0.02, find_curve("D", "corroding"))
    # Seen from above with x downwind, the top swings to the right of downwind: M_y and M_x are both positive.
    around = tube.today(damage_around(tube, SectionMoments(0, 1e7 * WAVE * math.cos(math.pi / 6), 1e7 * WAVE / 2)))
    peak = 100 * (20 / modulus(4, 0.02)) ** 3 / 10**11.687
    assert around == pytest.approx(peak * abs(np.cos(np.radians(ANGLES - 30))) ** 3, abs=1e-12)
    assert ANGLES[(over_the_rose({270: 1}, ANGLES) @ around).argmax()] == 120
    even = over_the_rose(dict.fromkeys(range(0, 360, 45), 3), ANGLES) @ around
    assert even == pytest.approx(np.full(len(ANGLES), peak * 4 / (3 * math.pi)), rel=0.002)
    # Half of the time in each of two sectors of 90 degrees, which face each other.
    lobes = over_the_rose({0: 0, 90: 1, 180: 0, 270: 1}, np.array([120.0])) @ around
    assert lobes == pytest.approx(peak * quad(lambda a: math.cos(a) ** 3, 0, math.pi / 4)[0] * 4 / math.pi, rel=0.02)


def test_a_turbine_that_is_turned_with_its_wind_has_the_same_moments():
    def base(name):
        result = read_result(DATA / name).after(10)
        result.summary = {"figures": {"tower": [{"channel": "TwrBsMyt", "metres": 0.0}]}}
        (gauge,) = read_gauges(result)
        return gauge.fore_aft.mean(), gauge.side.mean()

    assert base("yaw_40.outb") == pytest.approx(base("yaw_0.outb"), abs=0.02 * base("yaw_0.outb")[0])


def test_a_height_between_the_pile_and_the_tower_is_interpolated():
    tower = [{"channel": "M1N1MKye", "metres": 0.0}, {"channel": "TwrBsMyt", "metres": 10.0}]
    channels = {"M1N1MKye": ("N*m", -3e3 * WAVE), "M1N1MKxe": ("N*m", 5e3 * WAVE)}
    channels |= {"TwrBsMyt": ("kN-m", 2 * WAVE), "TwrBsMxt": ("kN-m", WAVE)}
    gauges = read_gauges(result_of({"figures": {"tower": tower}}, **channels))
    assert moments_at(gauges, 2.5).fore_aft == pytest.approx(2750 * WAVE)
    assert moments_at(gauges, 2.5).side == pytest.approx(4000 * WAVE)
    assert moments_at(gauges, 11).fore_aft == pytest.approx(1900 * WAVE)
