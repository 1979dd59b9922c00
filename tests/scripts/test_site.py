"""A site's tables, and what a campaign takes from them."""

import numpy as np
import pytest
from scipy.stats import rayleigh
from towermpc import InputError
from towermpc.common._documents import read_document, validate
from towermpc.controller._turbine import nrel5mw
from towermpc.environment._wind.winds import read_wind
from towermpc.jobs._study.at_hub import SiteAtHub
from towermpc.jobs._study.cases import list_cases
from towermpc.jobs._study.conditions import list_conditions
from towermpc.jobs._study.file import Campaign
from towermpc.jobs._study.site import Site
from towermpc.jobs._study.year import Year

ONE = {"plant": "reduced", "generator": "builtin", "controllers": {"ours": {}}, "gusts": False}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("wind,share,turbulence,shear\n4,0.25,0.2,0.1\n12.5,0.75,0.125,0.3\n", "utf-8"),
        (
            "sep=;\r\nWind shear;Wind speed (m/s);TI [%];Frequency\r\n0,1;4;20;25 %\r\n0,3;12,5;12,5;75 %\r\n;;;\r\n",
            "utf-8-sig",
        ),
        (
            "Our mast\nSpeed\tTime\tTI\tAlpha\nm/s\t%\t-\t-\n4\t25\t0.2\t0.1\n12.5\t75\t0.125\t0.3\nTotal\t100\n",
            "utf-16",
        ),
        ('"V","Share","Turbulence intensity","Shear"\n"4","0,25","0,2","0,1"\n"12,5","0,75","0,125","0,3"', "cp1252"),
    ],
)
def test_one_spreadsheet_gives_several_tables(tmp_path, text, encoding):
    (tmp_path / "Mast.csv").write_bytes(text.encode(encoding))
    (tmp_path / "site.yaml").write_text("winds: Mast.csv\nturbulence: Mast.csv\nshear: Mast.csv\n")
    site = read_document(tmp_path / "site.yaml", Site)
    assert site.winds == {4: 0.25, 12.5: 0.75}
    assert (site.turbulence, site.shear) == ({4: 0.2, 12.5: 0.125}, {4: 0.1, 12.5: 0.3})


@pytest.mark.parametrize(
    ("key", "text", "expected"),
    [
        ("rose", "N,1\nsw,3\n", {0: 1, 225: 3}),
        ("rose", "Sector;Hours\n90°;1 200\n270°;7 566\n", {90: 1200, 270: 7566}),
        ("seas", "Tp (s),Hs (m),Wind (m/s)\n8,1.5,10\n", {10: (1.5, 8)}),
        ("rose", "0,1\n360,2\n", "twice"),
        ("rose", "direction,share\n0,1\n90,x\n", "t.csv:3"),
        ("winds", "wind,share\n4,0,25\n8,0,75\n", "3 values for 2"),
        ("winds", "wind,power\n4,1\n8,2\n", "no column is the share"),
        ("rose", "sector,wind_direction,frequency\n0,0,1\n1,120,2\n2,240,3\n", {0: 1, 120: 2, 240: 3}),
        ("rose", "sector,frequency\n0,1\n1,2\n2,3\n", "not the sectors' numbers"),
        ("rose", "direction,share\n315-045,1\n045-090,0\n090-180,2\n180-315,3\n", {0: 1, 67.5: 0, 135: 2, 247.5: 3}),
        ("rose", "Direction from,to,Share\n270,90,1\n90,270,2\n", {0: 1, 180: 2}),
        ("rose", "direction (rad),share\n0,1\n3.14159265359,2\n", {0: 1, 180: 2}),
        ("rose", "ws,wd,frequency\n4,0,1\n4,180,2\n8,0,3\n8,180,4\n", {0: 4, 180: 6}),
        ("rose", "ws,N,E,S,W,Total\n4,1,2,3,4,10\n8,5,6,7,8,26\n", {0: 6, 90: 8, 180: 10, 270: 12}),
        ("rose", "Direction,Mean wind speed,Share\n0,7,1\n180,7,2\n", {0: 1, 180: 2}),
        ("winds", "Wind speed (km/h),share\n18,1\n36,2\n", {5: 1, 10: 2}),
        ("winds", "Wind speed \uff08km/h\uff09,share\n18,1\n36,2\n", {5: 1, 10: 2}),
        ("winds", "WS_knots,share\n9.719222,1\n19.438445,2\n", {5: 1, 10: 2}),
        ("winds", "Wind speed (Bft),share\n3,1\n5,2\n", "unit 'Bft'"),
        ("winds", "Wind speed from,to,Frequency (%)\n4,6,25\n6,8,75\n", {5: 0.25, 7: 0.75}),
        ("winds", "Speed upper,share\n6,1\n8,2\n", {5: 1, 7: 2}),
        ("winds", "wind,share\n4-6,1\n6-8,2\n", {5: 1, 7: 2}),
        ("winds", "wind,share\n4,1\n6,\n8,2\n", "t.csv:3: the share is missing"),
        ("winds", "wind,hours\n4,876\n6,2.940\n8,950\n", "t.csv:3: in 2.940"),
        ("winds", "wind,Cumulative frequency\n4,1\n8,2\n", "no column is the share"),
        ("winds", "WS_1,WS_2,share\n4,4,1\n8,8,2\n", "several columns could be the wind"),
        ("turbulence", "wind,Mean TI,TI P90\n4,0.1,0.2\n", {4: 0.2}),
        ("seas", "wind,Hs,Zero-crossing period Tz\n10,1.5,6\n", "peak period"),
        ("seas", "wind,Hs (cm),Tz,Tp\n10,150,6,8\n", {10: (1.5, 8)}),
        pytest.param("winds", "some words, and more\n" * 50_000, "first 1000 lines", id="text"),
        pytest.param("winds", "wind,share\n" + "4,1\n" * 30_000, "limit of 20,000 rows", id="long"),
        ("winds", "wind;hours\n4;1,200\n8;900\n", "thousands"),
        ("winds", "wind,share\n4,-1\n8,2\n", "greater than"),
        ("winds", "", "no row"),
        ("winds", "# a mast\nwind,share\n#REF!,1\n8,2\n9,1\n", "t.csv:3"),
        ("turbulence", "wind,ti\n4,20\n8,15\n", "give a fraction"),
    ],
)
def test_a_table_is_read_or_its_fault_is_named(tmp_path, key, text, expected):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    if isinstance(expected, dict):
        assert getattr(validate({key: str(tmp_path / "t.csv")}, Site), key) == expected
    else:
        with pytest.raises(InputError, match=expected):
            validate({key: str(tmp_path / "t.csv")}, Site)


def at_hub(site, **keys):
    return SiteAtHub(validate(ONE | {"site": site} | keys, Campaign), nrel5mw())


def test_a_wasp_file_and_a_joint_table_give_each_wind_its_rose(tmp_path):
    (tmp_path / "a.tab").write_text("A mast\n55.7 12.1 45\n2 1.0 0.0\n25 75\n5 800 0\n10 200 1000\n")
    (tmp_path / "a.csv").write_text("ws,wd,frequency\n2.5,0,20\n7.5,0,5\n7.5,180,75\n")
    for key, name, factor in (("winds", "a.csv", 1), ("records", "a.tab", (nrel5mw().hub_height / 45) ** 0.25)):
        site = at_hub({key: str(tmp_path / name), "shear": 0.25})
        assert np.array(list(site.campaign.site.winds.items())) == pytest.approx(
            np.array([[2.5 * factor, 20], [7.5 * factor, 80]]), rel=1e-4
        )
        assert (site.campaign.site.rose, site.rose(6, 10)) == ({0: 25, 180: 75}, {0: 5, 180: 75})


def test_bins_of_unequal_widths_keep_their_edges(tmp_path):
    (tmp_path / "t.csv").write_text("wind,share\n0-3,10\n3-5,30\n5-25,60\n")
    campaign = validate(ONE | {"site": {"winds": str(tmp_path / "t.csv")}, "winds": [4, 6]}, Campaign)
    assert [own.share for own in Year(campaign, campaign.winds).bins()] == pytest.approx([0.3, 0.06])


def test_a_mean_turbulence_is_raised_to_the_standards_quantile(tmp_path):
    """Class B has a mean deviation of 0.14 (0.75 V + 3.8), and a 90% quantile of 0.14 (0.75 V + 5.6)."""
    (tmp_path / "t.csv").write_text(f"wind,Mean TI\n10,{0.14 * 1.13}\n")
    for site in ({"turbulence": str(tmp_path / "t.csv")}, {"turbulence": 0.14 * 1.13, "turbulence_statistic": "mean"}):
        assert at_hub(site).campaign.intensity_at(10) == pytest.approx(0.14 * 1.31, abs=1e-4)
    assert at_hub({"turbulence": 0.12}).campaign.intensity_at(10) == 0.12


@pytest.mark.parametrize(
    ("keys", "mean"),
    [
        ({}, 8.5),
        ({"wind_class": "III"}, 7.5),
        ({"wind_class": "I", "weibull": {"shape": 3}}, 10),
        ({"wind_class": "III", "site": {"weibull": {"mean": 6}}}, 6),
    ],
)
def test_a_wind_class_has_its_own_mean(keys, mean):
    campaign = validate(ONE | keys, Campaign)
    assert campaign.weibull.mean == validate(campaign.model_dump(mode="json"), Campaign).weibull.mean == mean


def test_a_neighbours_wake_is_frandsens_and_comes_from_its_side():
    """The NREL 5 MW's thrust coefficient is about 0.78 at 8 m/s."""
    near, behind, far = ({"distance": 126 * d, "bearing": b} for d, b in ((5, "W"), (8, 270), (11, 90)))
    keys = {"turbulence": 0.1, "rose": dict.fromkeys(range(0, 360, 30), 1)}
    site = at_hub(keys | {"neighbours": [near, behind, far]})
    waked = np.hypot(0.1, 1 / (1.5 + 0.8 * 5 / 0.78**0.5))
    assert site.campaign.intensity_at(8) == pytest.approx((0.94 * 0.1**4 + 0.06 * waked**4) ** 0.25, rel=0.01)
    rose = site.rose(7, 9)
    assert rose[270.125] / rose[90.125] == pytest.approx((waked / 0.1) ** 4, rel=0.05)
    with pytest.raises(InputError, match="less than the rotor's diameter"):
        at_hub(keys | {"neighbours": [{"distance": 5, "bearing": 0}]})


def test_a_table_of_winds_weighs_as_the_distribution_that_it_is_of():
    year = rayleigh(scale=7 * np.sqrt(2 / np.pi))
    table = {wind + 0.5: 8766 * float(year.cdf(wind + 1) - year.cdf(wind)) for wind in range(40)}
    campaign = validate(ONE | {"site": {"winds": table}, "winds": [6, 12, 18]}, Campaign)
    stored = campaign.model_dump(mode="json")
    assert [own.share for own in Year(campaign, campaign.winds).bins()] == pytest.approx(
        np.diff(year.cdf([3, 9, 15, 21]))
    )
    assert validate(stored, Campaign) == campaign
    assert not campaign.site.notices((6,))
    assert "add up to 0.9" in Site(winds={6: 0.5, 12: 0.4}).notices((6,))[0]


def test_a_site_and_the_campaigns_own_keys_do_not_clash():
    campaign = validate(ONE | {"site": {"weibull": {"scale": 10}, "turbulence": "a", "shear": 0.1}}, Campaign)
    assert (campaign.weibull.mean, campaign.turbulence, campaign.shear) == (pytest.approx(8.862, abs=1e-3), "A", 0.1)
    assert validate(campaign.model_dump(mode="json"), Campaign).weibull.mean == campaign.weibull.mean
    with pytest.raises(InputError, match="not in both"):
        validate(ONE | {"site": {"shear": {4: 0.1}}, "shear": 0.3}, Campaign)


def test_each_wind_has_the_sites_turbulence_and_shear(tmp_path):
    site = {"turbulence": {8: 0.1, 12: 0.06}, "shear": {8: 0.4, 12: 0.2}}
    (case,) = list_cases(validate(ONE | {"site": site, "winds": [10], "seeds": [1]}, Campaign), tmp_path, None)
    case.wind.make()
    field, times = read_wind(case.wind.path), np.arange(0, 700, 0.1)
    hub, above = (field.sample(times, np.zeros((1, 1)), np.full((1, 1), z), np.ones(1)) for z in (90.0, 130.0))
    assert hub.std() / 10 == pytest.approx(0.08, rel=0.1)
    assert above.mean() / hub.mean() == pytest.approx((130 / 90) ** 0.3, rel=0.005)


def test_production_and_the_hours_parked_fill_the_year():
    keys = {"winds": list(range(4, 25, 2)), "seeds": [1], "availability": 0.9, "load_cases": ["1.2", "6.4"]}
    with pytest.raises(InputError, match="in OpenFAST"):
        validate(ONE | keys, Campaign)
    campaign = validate({"controllers": {"ours": {}}} | keys, Campaign)
    parked = [condition for condition in list_conditions(campaign, 11.4) if condition.yearly]
    shares = [condition.yearly * (condition.tmax - condition.skip) / 3600 / 8766 for condition in parked]
    below = rayleigh(scale=8.5 * np.sqrt(2 / np.pi)).cdf
    assert shares[0] == pytest.approx(below(3) + 0.1 * (below(7.2) - below(3)))
    assert sum(shares) + sum(own.share for own in Year(campaign, campaign.winds).bins()) == pytest.approx(1)
    assert all(condition.event.time < condition.skip for condition in parked)
