"""A site's tables, and what a campaign takes from them."""

import numpy as np
import pytest
from scipy.stats import rayleigh
from towermpc import InputError
from towermpc.common._documents import read_document, validate
from towermpc.environment._wind.winds import read_wind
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
