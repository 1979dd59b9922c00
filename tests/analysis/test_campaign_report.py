"""From cases' summaries to a campaign's tables and page, without running anything."""

import csv
import json
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import rayleigh, weibull_min
from scipy.stats import t as student
from towermpc.analysis._loads.confidence import ratio_interval
from towermpc.analysis._reports.report import Page
from towermpc.analysis.lifetime import lifetime, wind_shares
from towermpc.jobs._campaign.report import damage_shares, lifetime_table, write_products
from towermpc.jobs._campaign.summary import summarise_campaign
from towermpc.jobs._study.conditions import Condition
from towermpc.jobs._study.file import Campaign
from towermpc.jobs._study.tabulating import tabulate
from towermpc.jobs._tune.file import Tuning
from towermpc.jobs._tune.search import evaluate

SITE = rayleigh(scale=8.5 * np.sqrt(2 / np.pi))


def summary_of(folder, winds, seeds=(1,), fallbacks=0, failed=(), more=lambda name, wind: {}, names=("base", "ours")):
    """The base DEL is the wind speed under `base`, and 0.8 of it, or 0.9 with seed 2, under `ours`."""
    campaign = Campaign(winds=winds, seeds=seeds, controllers={name: {} for name in names})
    job = SimpleNamespace(is_baseline=False)
    turbine, cases = SimpleNamespace(rated_speed=120.0, rated_torque=4e4), []
    for name, wind, seed in ((n, w, s) for n in campaign.controllers for w in winds for s in seeds):
        order = SimpleNamespace(mean=wind, seed=seed, turbine=turbine, file=None)
        condition = Condition("turbulence", "NTM", wind, 60, 660, seed)
        cases.append(
            SimpleNamespace(
                name=name, wind=order, job=job, condition=condition, folder=folder / f"{name}_{wind}_{seed}"
            )
        )
        if name in failed:
            continue
        load = wind * (1.0 if name == names[0] else 0.7 + seed / 10)
        figures = {"mean_power": 1000.0, "mean_torque": 40.0, "peak_speed": 1200.0, "base_del": load}
        figures["tower"] = [{"height": 0.0, "del": load, "channel": "TwrBsMyt", "protected": False}]
        solver = {"steps": 100, "fallbacks": fallbacks * (name == "ours" and wind == winds[0])}
        cases[-1].folder.mkdir()
        content = {"format": 1, "figures": figures, "solver": solver, "run": {"skip": 60}} | more(name, wind)
        (cases[-1].folder / "summary.json").write_text(json.dumps(content))
    errors = {case.folder: "one cause" for case in cases if case.name in failed}
    return summarise_campaign(tabulate(campaign, cases, errors), cases)


def shown(summary):
    return {row[0].text: list(map(str, row[1:])) for row in lifetime_table(summary).rows}


@pytest.fixture
def page_of(tmp_path, monkeypatch):
    monkeypatch.setattr(Page, "figure", lambda *_: None)

    def write(summary):
        write_products(tmp_path, summary)
        return (tmp_path / "report.html").read_text(encoding="utf-8")

    return write


@pytest.mark.parametrize(
    ("winds", "edges"), [([4, 24], [3, 14, 25]), ([8, 12, 16, 20, 24], [6, 10, 14, 18, 22, 25]), ([9], [8.5, 9.5])]
)
def test_shares_are_bins_of_the_distribution(winds, edges):
    assert wind_shares(winds, 8.5, 2) == pytest.approx(np.diff(SITE.cdf(edges)))


@given(st.sets(st.integers(3, 40), min_size=1), st.floats(2, 20), st.floats(1, 5), st.floats(0, 10), st.floats(10, 40))
def test_shares_never_exceed_the_time_in_operation(winds, mean, shape, cut_in, cut_out):
    site = weibull_min(shape, scale=mean / weibull_min(shape).mean())
    shares = wind_shares(sorted(winds), mean, shape, cut_in, cut_out)
    assert shares.min() >= 0
    assert shares.sum() <= site.cdf(cut_out) - site.cdf(cut_in) + 1e-12
    assert lifetime([[{"base_del": 2.0}]] * len(winds), shares)["base_del"] == pytest.approx(2)


def test_lifetime_adds_variances_and_drops_what_an_older_case_lacks():
    runs = [[{"speed_std": 3.0, "power_std": 1.0}], [{"speed_std": 7.0}]]
    assert lifetime(runs, np.array([0.3, 0.1])) == pytest.approx({"speed_std": 19**0.5})


def test_a_part_of_the_year_is_not_called_aep(tmp_path):
    summary = summary_of(tmp_path, [8, 12, 16, 20, 24])
    write_products(tmp_path, summary)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"do not cover 3 to 6 m/s ({SITE.cdf(6) - SITE.cdf(3):.1%} of the year)" in summary.notices[0]
    assert summary.notices[0] in page
    assert page.count("<img") == 4
    assert ">AEP" not in page
    energy = 8766 * (SITE.cdf(25) - SITE.cdf(6))
    assert shown(summary)["Energy a year, from 6 to 25 m/s only"] == [f"{energy:,.0f}"] * 2 + ["1.000 the same"]
    rows = csv.DictReader((tmp_path / "lifetime.csv").read_text().splitlines())
    assert {row["note"] for row in rows if row["figure"] == "aep"} == {"from 6 to 25 m/s only"}


def test_each_winds_share_of_the_damage_and_the_range_of_seeds(tmp_path, page_of):
    summary = summary_of(tmp_path, [4, 24], seeds=(1, 2))
    damage = np.diff(SITE.cdf([3, 14, 25])) * np.array([4, 24]) ** 4
    mean = ((0.8**4 + 0.9**4) / 2) ** 0.25
    assert summary.at_wind("ours", 24)["base_del"] == pytest.approx(24 * mean)
    assert damage_shares(summary)["ours"] == pytest.approx(damage / damage.sum())
    rows = shown(summary)
    base = summary.lifetime_of("ours")["base_del"]
    assert (base.ratio, base.ratio_min, base.ratio_max) == pytest.approx((mean, 0.8, 0.9))
    # Two seeds that differ so much, at the one wind that matters, prove nothing.
    assert rows["Tower base DEL"][2] == f"{mean:.3f} ({base.ratio_low:.3f} to {base.ratio_high:.3f}) within the scatter"
    assert "15% less fatigue load (DEL) (within the seeds' scatter)" in summary.conclusion[0]
    assert "AEP" in rows
    assert "rough: 4 m/s stands for 3 to 14 m/s" in page_of(summary)


def test_the_interval_is_that_of_resampling_each_winds_seeds(tmp_path):
    winds, seeds = [8, 12, 16, 20], (1, 2, 3)
    summary = summary_of(tmp_path, winds, seeds)
    weights = np.array([own.share * own.wind**4 for own in summary.winds])
    drawn = np.random.default_rng(0).choice([0.8, 0.9, 1.0], (20_000, len(winds), len(seeds) - 1))
    scatter = np.std(((drawn**4).mean(axis=2) @ weights / weights.sum()) ** 0.25)
    freedom = (len(seeds) - 1) * np.sum(weights**2) ** 2 / np.sum(weights**4)
    low, high = summary.lifetime_of("ours")["base_del"].interval
    assert (high - low) / 2 == pytest.approx(student.ppf(0.975, freedom) * scatter, rel=0.02)
    assert shown(summary)["Tower base DEL"][2].endswith("better: 8.9% less")


@pytest.mark.parametrize(("winds", "seeds"), [(1, 2), (4, 2), (11, 3)])
def test_the_interval_holds_the_true_ratio_nineteen_times_in_twenty(winds, seeds):
    errors = np.random.default_rng(1).normal(size=(1000, winds, seeds)) * np.linspace(0.01, 0.03, winds)[:, None]
    intervals = [ratio_interval(1 + own.mean(axis=1).sum(), own) for own in errors]
    assert 0.93 < np.mean([low <= 1 <= high for low, high in intervals]) < 0.99


@pytest.mark.parametrize(("fallbacks", "counted"), [(2, True), (30, False)])
def test_a_case_with_many_fallbacks_is_not_counted(tmp_path, page_of, fallbacks, counted):
    summary = summary_of(tmp_path, [8, 12], fallbacks=fallbacks)
    assert ("ours" in {row.controller for row in summary.lifetime}) == counted
    assert ("base_del" in summary.at_wind("ours", 8)) == counted
    assert ('class="alarm">ours: 1 case(s) are not counted' not in page_of(summary)) == counted
    assert any("took 30 of 100" in notice for notice in summary.notices) != counted


@pytest.mark.parametrize("failed", [["base"], ["base", "ours"]])
def test_failed_cases_leave_a_report_with_their_cause_once(tmp_path, page_of, failed):
    summary = summary_of(tmp_path, [8, 12], failed=failed)
    assert page_of(summary).count("one cause") == 1
    assert {row.controller for row in summary.lifetime} == {"ours"} - set(failed)
    assert all(cells[1:] == ["none", "no ratio"] for cells in shown(summary).values())


def stops(times):
    """Each named controller stops at its time, in a wind of 12 m/s."""
    ridden_through = {"time": 1.0, "state": "production", "cause": "a sensor is frozen"}

    def more(name, wind):
        stop = [{"time": times[name], "state": "emergency stop", "cause": "overspeed"}] if name in times else []
        return {"events": [ridden_through, *stop * (wind == 12)]}

    return more


@pytest.mark.parametrize(
    ("times", "counted"),
    [({}, True), ({"ours": 90}, False), ({"ours": 90, "base": 100}, True), ({"ours": 90, "base": 600}, False)],
    ids=str,
)
def test_a_stop_that_the_baseline_lacks_is_no_gain(tmp_path, page_of, times, counted):
    summary = summary_of(tmp_path, [8, 12], more=stops(times))
    assert ("ours" in {row.controller for row in summary.lifetime}) == counted
    said = "ours tripped in 1 case(s): ours_12_1 (emergency stop at 90.0 s: overspeed)"
    assert (said in summary.notices) == (said in page_of(summary)) == bool(times)


def test_a_trial_that_tripped_cannot_win(tmp_path):
    tuning = Tuning.model_validate({"campaign": {}, "start": {}, "vary": {"weights.power_rate": [0.01, 1]}})
    trials = []
    for times in ({"trial": 90}, {}):
        (folder := tmp_path / str(len(times))).mkdir()
        trials.append(evaluate(tuning, {}, summary_of(folder, [12], more=stops(times), names=("baseline", "trial"))))
    assert trials[1].load == pytest.approx(0.8)
    assert trials[1].rank < trials[0].rank
    assert trials[0].error == "trial_12_1: it tripped where the baseline ran on (emergency stop at 90.0 s: overspeed)"


def test_an_unequal_comparison_says_so_above_its_figures(tmp_path, page_of):
    summary = summary_of(
        tmp_path, [8, 12], more=lambda name, _: {"unequal": ["Only ROSCO has flaps."] * (name == "base")}
    )
    page = page_of(summary)
    assert summary.unequal == ["Only ROSCO has flaps."]
    assert page.index("Only ROSCO has flaps.") < page.index("Lifetime metric")


def test_controllers_with_different_tasks_get_no_verdict(tmp_path, page_of):
    summary = summary_of(tmp_path, [8, 12], more=lambda name, _: {"task": {"power": 5e6 if name == "base" else 3e6}})
    assert summary.unequal == ["The limit on power is 5,000,000 W for base and 3,000,000 W for ours."]
    assert "better: " not in page_of(summary)


def test_the_report_opens_with_its_conclusion(tmp_path):
    summary = summary_of(tmp_path, (8, 12))
    write_products(tmp_path, summary)
    (paragraph,) = summary.conclusion
    assert "ours has 20% less fatigue load (DEL) at the tower's base, and the same energy" in paragraph
    assert f"{0.8**4:.2f} times as fast" in paragraph
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.index("20% less fatigue load") < page.index("<table")
