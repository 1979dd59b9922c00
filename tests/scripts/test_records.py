"""Made-up records with known faults: what is read from them, and what a life takes from them."""

import json

import numpy as np
import pandas
import pytest
from towermpc import InputError
from towermpc.analysis._damage.spectrum import RANGES, Spectrum
from towermpc.analysis._results import sheet
from towermpc.common._documents import validate
from towermpc.controller._physics.operating import Operation
from towermpc.controller._turbine import nrel5mw
from towermpc.jobs._life.annual_damage import Spot
from towermpc.jobs._life.history import History
from towermpc.jobs._site.reading import Source, read_site
from towermpc.jobs._study.at_hub import SiteAtHub
from towermpc.jobs._study.cases import list_cases
from towermpc.jobs._study.file import Campaign
from towermpc.jobs._study.year import WindBin
from towermpc.scripts._commands.results import site

ONE = {"plant": "reduced", "generator": "builtin", "controllers": {"ours": {}}, "gusts": False}


def mast(count=2000, step="10min"):
    """Half of its records have an intensity of 0.1, and half of 0.2."""
    random = np.random.default_rng(1)
    wind = random.uniform(4, 16, count).round(2)
    columns = {"Timestamp": pandas.date_range("2020-01-01", periods=count, freq=step), "Spd80m": wind}
    columns |= {"Spd80mStd": wind * np.resize([0.1, 0.2], count), "Spd40m": wind * 0.5**0.15}
    return pandas.DataFrame(columns | {"Dir78m": random.uniform(256, 284, count).round(1), "T2m": 10.0})


def read(tmp_path, frame, writing=None, **options):
    frame.to_csv(tmp_path / "r.csv", index=False, **writing or {})
    return read_site(Source(tmp_path / "r.csv", **options)).climate


def test_a_mast_is_scaled_to_the_hub_with_its_whole_turbulence(tmp_path, capsys):
    frame = mast()
    climate = read(tmp_path, frame)
    assert (climate.shear, climate.rose[270], climate.records) == (pytest.approx(0.15), 1, 2000)
    found = [table[10] for table in (climate.turbulence, climate.turbulence_p90, climate.effective_turbulence)]
    assert found == pytest.approx([0.15, 0.2, ((0.1**4 + 0.2**4) / 2) ** 0.25], rel=0.04)
    site(tmp_path / "r.csv", tmp_path / "out", hub_height=120, as_json=True)
    assert json.loads(capsys.readouterr().out)["mean_wind"] == pytest.approx(frame["Spd80m"].mean() * 1.5**0.15)
    assert "2,000 records" in (tmp_path / "out" / "report.html").read_text("utf-8")

    keys = ONE | {"site": {"records": str(tmp_path / "r.csv")}, "winds": [10], "seeds": [1]}
    (case,) = list_cases(validate(keys, Campaign), tmp_path, None)
    scaled = found[2] / (nrel5mw().hub_height / 80) ** 0.15
    assert (case.wind.turbulence.intensity, case.wind.turbulence.shear) == pytest.approx((scaled, 0.15), rel=0.04)


def test_each_fault_is_dropped_and_counted_and_a_calm_is_kept(tmp_path):
    frame = mast().astype({"Spd80m": object})
    frame.loc[100:119, "Spd80m"] = 7.7
    frame.loc[200:209, ["Spd80m", "T2m"]] = np.c_[np.linspace(0.5, 1.4, 10), np.full(10, -3.0)]
    frame.loc[300:302, "Spd80m"] = [-999, "#DIV/0!", ""]
    frame.loc[400:429, "Dir78m"] = 90.0
    frame.loc[500:519, ["Spd80m", "Spd80mStd", "Spd40m"]] = 0.0
    climate = read(tmp_path, pandas.concat([frame[900:], frame[:800], frame[50:55]]))
    assert climate.dropped == {
        "a doubled time": 5,
        "a frozen sensor": 20,
        "an iced sensor": 10,
        "no wind, or an impossible one": 3,
        "no direction, though the wind counts": 30,
    }
    assert (climate.records, climate.rose[90], climate.winds[0]) == (1867, 0, pytest.approx(20 / 1867, rel=1e-4))


@pytest.mark.parametrize(
    "writing",
    [
        {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M", "encoding": "cp1252"},
        {"sep": "\t", "date_format": "%m/%d/%Y %I:%M %p", "encoding": "utf-16"},
    ],
)
def test_a_spreadsheets_way_of_writing_changes_nothing(tmp_path, writing):
    plain, other = (read(tmp_path, mast(), own) for own in (None, writing))
    assert other == plain


def test_an_unclear_column_or_turbine_is_asked_for(tmp_path, monkeypatch):
    frame = mast(300)[["Timestamp", "Spd80m", "Spd40m"]].set_axis(["Timestamp", "WS_1", "WS_2 (km/h)"], axis=1)
    with pytest.raises(InputError, match=r"several columns could be the wind: WS_1, WS_2.*--column wind="):
        read(tmp_path, frame)
    named = read(tmp_path, frame, named=(("wind", "ws_2 (km/h)"),))
    assert named.mean_wind == pytest.approx(frame["WS_2 (km/h)"].mean() / 3.6)

    one = frame[["Timestamp", "WS_1"]]
    farm = pandas.concat([one.assign(Turbine="A"), one.assign(Turbine="B", WS_1=one["WS_1"] + 2)])
    means = [read(tmp_path, farm, turbine=name).mean_wind - one["WS_1"].mean() for name in ("a", None, "B")]
    assert means == pytest.approx([0, 1, 2])
    with pytest.raises(InputError, match="no turbine 'C', but A, B"):
        read(tmp_path, farm, turbine="C")
    with pytest.raises(InputError, match="as with several turbines"):
        read(tmp_path, farm.rename(columns={"Turbine": "Anlage"}))
    monkeypatch.setattr(sheet, "MAX_SHEET_BYTES", 1000)
    with pytest.raises(InputError, match="larger than the limit"):
        read(tmp_path, farm)


def history_of(tmp_path, frame):
    frame.to_csv(tmp_path / "r.csv", index=False)
    campaign = validate(ONE | {"site": {"records": str(tmp_path / "r.csv")}}, Campaign)
    return History(SiteAtHub(campaign, nrel5mw()), 90.0, has_slow_cycles=True)


def test_past_years_count_as_they_were(tmp_path):
    """The last year is windy. In it the turbine stands for a quarter of the time, and is curtailed for a quarter."""
    frame = mast(2 * 1461, "6h")[["Timestamp"]]
    wind = np.repeat([6.0, 14.0], 1461) + np.random.default_rng(1).uniform(-0.5, 0.5, 2 * 1461)
    power = np.r_[np.full(1461, 800), np.resize([5000, 0, 5000, 2000], 1461)]
    history = history_of(tmp_path, frame.assign(wind=wind, power=power))
    assert (history.availability, history.curtailed_power) == (1, 0.4)
    bins = [WindBin(wind=wind, low=wind - 4, high=wind + 4, share=0.5) for wind in (6, 14)]
    assert history.weather(bins) == pytest.approx(np.array([[0, 2], [2, 0]]))
    for years, expected in ((1, [[0, 1], [0, 0.5]]), (2, [[1, 0.5], [0, 0.25]]), (4, [[1, 0.75], [0, 0.125]])):
        assert np.array(history.past(bins, years, 1.0)) == pytest.approx(np.array(expected), abs=0.002)


def test_a_daily_swing_of_the_wind_is_one_slow_cycle_a_day(tmp_path):
    frame = mast(144 * 40)[["Timestamp"]]
    wind = 7.5 + 2.5 * np.cos(2 * np.pi * np.arange(len(frame)) / 144)
    direction = 270 + np.random.default_rng(1).uniform(-0.01, 0.01, len(frame))
    history = history_of(tmp_path, frame.assign(wind=wind, std=0.011, direction=direction))
    along, across = (history.slow_damage([Spot(30, Spectrum(1e-6), bearing)])[0, -1] for bearing in (90, 0))
    thrusts = [Operation(nrel5mw()).point(own).thrust for own in (4.978, 10.022)]
    place = np.searchsorted(RANGES, 1e-6 * 60 * np.ptp(thrusts)) - 1
    assert along[place] == pytest.approx(365.25, rel=0.02)
    assert (along[1:].sum(), across[1:].sum()) == (along[place], 0)
