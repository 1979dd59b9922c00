"""Design load cases: from the file to the runs, and from results with known peaks to the design loads."""

import csv
import html
import json
import re
import tracemalloc
from collections import Counter
from pathlib import Path

import keep
import numpy as np
import psutil
import pytest
import result_tables
import towermpc
from ruamel.yaml import YAML
from scipy.stats import rayleigh
from towermpc.analysis._loads.extremes import characteristic
from towermpc.analysis._loads.metrics import run_metrics
from towermpc.analysis._reports.report import Page
from towermpc.analysis._results.results import read_result, write_outb
from towermpc.common._documents import read_document, validate
from towermpc.common._errors import InputError
from towermpc.jobs._campaign.extremes import feathering
from towermpc.jobs._campaign.report import write_products
from towermpc.jobs._campaign.summary import summarise_campaign
from towermpc.jobs._run.running import execute
from towermpc.jobs._study.cases import list_cases
from towermpc.jobs._study.cluster import connect
from towermpc.jobs._study.conditions import list_conditions
from towermpc.jobs._study.file import Campaign
from towermpc.jobs._study.tabulating import tabulate
from towermpc.openfast_models._decks.inputs import InputFile

TWO = {"controllers": {"base": {}, "ours": {}}}
REDUCED = TWO | {"plant": "reduced", "generator": "builtin", "duration": 10, "skip": 2}


def conditions(**keys):
    return list_conditions(validate(TWO | keys, Campaign), 11.43)


def test_the_shipped_table_with_every_wind_and_seed():
    found = conditions(load_cases="all", winds=list(range(4, 25, 2)), seeds=list(range(1, 13)))
    assert Counter(condition.dlc for condition in found) == {
        **{"1.2": 11 * 6, "1.3": 11 * 6, "1.4": 3 * 2, "1.5": 11 * 4, "2.1": 11 * 4, "2.2": 11 * 3 * 12, "2.3": 4 * 3},
        **{"3.1": 3, "3.2": 4 * 4, "3.3": 4 * 2 * 2, "4.1": 3, "4.2": 3 * 6, "5.1": 4 * 12},
    }
    assert len({condition.label for condition in found}) == len(found)
    losses = {(c.mean, c.event.kind, c.event.time - c.gust_time) for c in found if c.dlc == "2.3"}
    assert losses == {(wind, "grid-loss", time) for wind in (9.4, 11.4, 13.4, 25) for time in (2.5, 4, 5.25)}
    assert all(c.skip <= c.event.time < c.tmax for c in found if c.event)
    assert {c.gust_time - c.event.time for c in found if c.dlc == "3.2"} == {15, 30, 45, 60}


def test_the_campaigns_winds_and_seeds_bound_a_load_case_unless_it_has_its_own():
    found = conditions(load_cases=[1.3, "DLC 5.1", {"2.1": {"seeds": 3, "winds": "rated+1"}}], winds=[12], seeds=[7])
    assert [(c.dlc, c.mean, c.seed) for c in found] == [
        ("1.3", 12, 7),
        *(("5.1", wind, 7) for wind in (9.4, 11.4, 13.4, 25)),
        *(("2.1", 12.4, seed) for seed in (7, 8, 9)),
    ]


def test_load_cases_share_winds_and_dlc_1_2_is_the_plain_campaign(tmp_path):
    plain, cases = (
        list_cases(validate(REDUCED | {"winds": [12], "duration": 60} | keys, Campaign), tmp_path, None)
        for keys in ({"gusts": False}, {"load_cases": ["1.2", "1.3", "2.1"]})
    )
    assert [case.folder for case in cases if case.condition.dlc == "1.2"] == [case.folder for case in plain]
    fields = {dlc: {case.job.wind for case in cases if case.condition.dlc == dlc} for dlc in ("1.2", "1.3", "2.1")}
    assert fields["1.2"] == fields["2.1"] and len(fields["1.2"] | fields["1.3"]) == 4


def test_the_campaigns_feathering_rate_holds_where_an_event_has_none():
    events = {"events": ["stuck-blade", {"kind": "pitch-runaway", "feather": 3}], "winds": 12}
    found = conditions(load_cases={"2.2": events, "4.2": {"winds": 12, "times": 0}}, seeds=[1], feather=6)
    assert [c.event.feather for c in found] == [6, 3, None]


def test_a_stored_campaign_has_the_same_load_cases():
    campaign = validate(TWO | {"load_cases": "all", "seeds": [1, 2, 3]}, Campaign)
    assert Campaign.model_validate(json.loads(campaign.model_dump_json())) == campaign


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[6.1]", "no load case 6.1 is shipped"),
        ("[1.3, '1.3']", "given twice"),
        ("\n  1.3: {factr: 1}", "c.yaml:[23]: .*Did you mean factor"),
        ("{2.3: {winds: [rated*2]}}", "is no wind"),
        ("{2.3: {events: [gridloss]}}", "grid-loss"),
        ("{2.3: {events: [{kind: grid-loss, time: 4}]}}", "`times`"),
        ("{3.1: {winds: [8]}}", "a count in `yearly` for each"),
        ("{mine: {rule: mean}}", "factor: 1.35"),
        ("[1.2, {mine: {rule: lifetime}}]", "only one load case"),
        ("{5.1: {winds: [rated-9]}}", "2.4 m/s is outside"),
    ],
)
def test_a_mistake_in_a_load_case_is_named(tmp_path, text, cause):
    (tmp_path / "c.yaml").write_text(f"controllers: {{a: {{}}}}\nload_cases: {text}\n")
    with pytest.raises(InputError, match=cause):
        list_conditions(read_document(tmp_path / "c.yaml", Campaign), 11.4)


@pytest.mark.parametrize(
    ("load", "rule", "expected"),
    [
        ("base_moment", "greatest", (10, 1)),
        ("base_moment", "mean", (4.4, 3)),
        ("base_moment", "upper half", (19 / 3, 4)),
        ("tip_clearance", "greatest", (1, 0)),
        ("tip_clearance", "upper half", (7 / 3, 2)),
    ],
)
def test_the_rules(load, rule, expected):
    assert characteristic(load, [1, 10, 2, 4, 5], rule) == pytest.approx(expected)


def fake_results(out, keys, size, failed=lambda case: False, samples=401):
    """Every load is a triangle that peaks in the middle of the counted time, at `size(case)` times a known factor."""
    campaign = validate(REDUCED | keys, Campaign)
    cases = list_cases(campaign, out, None)
    for case in cases:
        skip = case.job.tmax - case.job.skip  # as long again is skipped, and has greater loads
        tmax, time = 2 * skip, np.linspace(0, 2 * skip, samples)
        shape = size(case) * np.interp(time, [0, skip - 0.1, skip, (skip + tmax) / 2, tmax], [9, 9, 0, 1, 0])
        shape[samples // 2] = 0
        factors = {"TwrBsMyt": -4, "TwrBsMxt": 3, "RootMxc2": 0.6, "RootMyc2": 0.8, "RootMxc1": 0, "RootMyc1": 0.5}
        channels = {"Time": time} | {name: factor * shape for name, factor in factors.items()}
        channels |= {"TipClrnc1": 9 - shape / 100, "TipClrnc3": 8 - shape / 100, "GenSpeed": 0 * time + 587}
        channels |= dict.fromkeys(["GenPwr", "GenTq", "BldPitch1"], 0 * time + 100)
        case.folder.mkdir(parents=True)
        write_outb(case.folder / "result.outb", {name: ("-", values) for name, values in channels.items()}, "")
        figures = run_metrics(read_result(case.folder / "result.outb").after(skip), []).as_dict()
        figures["tower"][0]["protected"] = False
        summary = {"format": 1, "run": {"skip": skip}, "figures": figures, "solver": {"steps": 1, "fallbacks": 0}}
        (case.folder / "summary.json").write_text(json.dumps(summary | {"notices": [], "versions": {}}))
    return campaign, cases, {case.folder: "it crashed" for case in cases if failed(case)}


def summarise(campaign, cases, errors):
    return summarise_campaign(tabulate(campaign, cases, errors), cases)


def peak(case):
    """DLC 1.3 is worst at 16 m/s and DLC 2.3 at 25 m/s. Ours has 0.9 and 1.2 of the baseline's loads in them."""
    condition, is_ours = case.condition, case.name == "ours"
    if condition.dlc == "1.3":
        return (condition.mean + 10 * condition.seed) * (0.9 if is_ours else 1)
    return (condition.mean + condition.event.time - condition.gust_time + 3) * (1.2 if is_ours else 1)


def test_design_loads_their_drivers_and_the_verdict(tmp_path):
    summary = summarise(*fake_results(tmp_path, {"load_cases": ["1.3", "2.3"], "winds": [8, 16]}, peak))
    write_products(tmp_path, summary, tmp_path / "cases")
    table = list(csv.DictReader((tmp_path / "extremes.csv").read_text(encoding="utf-8").splitlines()))
    assert list(table[0])[:7] == ["controller", "load", "dlc", "case", "characteristic", "factor", "design"]
    rows = {(row["controller"], row["load"], row["dlc"]): row for row in summary.as_dict()["extremes"]}
    theirs, ours = rows["base", "base_moment", "1.3"], rows["ours", "base_moment", "2.3"]
    assert (theirs["characteristic"], theirs["design"]) == pytest.approx((5 * 31, 1.35 * 5 * 31))
    assert theirs["case"].startswith("base_dlc1.3_16mps_seed2_")
    assert (theirs["at_base_fore_aft"], theirs["at_blade_moment_1"]) == pytest.approx((-4 * 36, 0.5 * 36))
    assert ours["case"].startswith("ours_dlc2.3_25mps_at5.25s_")
    assert [row["governs"] for row in (theirs, ours, rows["ours", "base_moment", "1.3"])] == [True, True, False]
    assert (ours["ratio"], ours["governing_ratio"]) == pytest.approx((1.2, 1.1 * 1.2 * 33.25 / (1.35 * 31)))
    assert rows["base", "blade_moment", "2.3"]["design"] == pytest.approx(1.1 * 33.25)
    assert rows["base", "tip_clearance", "2.3"]["design"] == pytest.approx(8 - 0.3325)
    assert rows["base", "speed", "1.3"]["design"] == pytest.approx(0.5, rel=1e-3)
    least = rows["ours", "base_fore_aft_min", "2.3"]
    assert (least["design"], least["ratio"]) == pytest.approx((-4 * 1.1 * 1.2 * 33.25, 1.2))
    assert "Tower base, fore-aft, least" in (tmp_path / "report.html").read_text(encoding="utf-8")
    (verdict,) = summary.verdict
    assert "3 of 4 design loads are worse: tower base 1.05 in DLC 2.3, blade root 1.05" in verdict
    assert verdict.endswith("the tower's base is worse in DLC 2.3 (1.20).")
    page = html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert page.index(verdict) < page.index("<table") and page.count("<img") == 4


def test_the_manuals_table_of_extremes_has_each_ratio_and_the_rate_of_feathering(tmp_path):
    keys = {"load_cases": ["1.3", "2.3"], "winds": [8, 16], "feather": 5, "safety_chain": "both"}
    summary = summarise(*fake_results(tmp_path, keys, peak))
    kept = keep._campaign(summary, tmp_path)
    shown = result_tables.extremes(kept)
    assert "| ours / `base` | governing | 1.3 | 2.3 |" in shown
    assert "| Tower base | **1.05** | 0.90 | **1.20** |" in shown
    assert "every controller's blades at 5 deg/s after 0.2 s in DLC 2.3" in kept.conditions


def test_a_load_case_with_a_failed_case_is_left_out_aloud(tmp_path, monkeypatch):
    def failed(case):
        return (case.name, case.condition.dlc, case.condition.mean) == ("ours", "2.3", 25)

    summary = summarise(*fake_results(tmp_path, {"load_cases": ["1.3", "2.3"], "winds": [16]}, peak, failed))
    assert {row["dlc"] for row in summary.as_dict()["extremes"] if row["controller"] == "ours" or row["governs"]} == {
        "1.3"
    }
    assert "leaves out DLC 2.3, where cases failed" in summary.verdict[0]
    monkeypatch.setattr(Page, "figure", lambda *_: None)
    write_products(tmp_path, summary)
    assert "it crashed" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_starts_and_stops_join_the_fatigue_by_their_counts(tmp_path):
    load_cases = {"1.2": None, "4.1": {"winds": [8, 12], "yearly": [1000, 50]}}
    keys = {"load_cases": load_cases, "winds": [10], "seeds": [1]}
    summary = summarise(*fake_results(tmp_path, keys, lambda case: case.condition.mean if case.job.event else 1))
    (row,) = [
        row for row in summary.as_dict()["lifetime"] if (row["controller"], row["figure"]) == ("ours", "base_del")
    ]
    # Each case has one cycle, whose range is 4 times its size.
    seconds = 8766 * 3600 * np.diff(rayleigh.cdf([9.5, 10.5], scale=8.5 * np.sqrt(2 / np.pi)))[0]
    production, stops = seconds / 10 * 4**4, 1000 * 32**4 + 50 * 48**4
    assert row["value"] == pytest.approx(((production + stops) / seconds) ** 0.25)
    assert row["starts_and_stops"] == pytest.approx(stops / (production + stops))


def test_memory_does_not_grow_with_the_cases(tmp_path):
    peaks = []
    for count in (1, 8):
        keys = {"load_cases": {"1.3": {"seeds": count}}, "winds": [16]}
        inputs = fake_results(tmp_path / str(count), keys, peak, samples=20_001)
        tracemalloc.start()
        summarise(*inputs)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def test_a_users_own_load_case_in_openfast_has_its_channels_extremes(tmp_path, openfast):
    own = {"models": "ECD+", "winds": "rated", "events": "grid-loss", "times": 2, "lead_in": 1, "duration": 4}
    keys = {"controllers": {"rosco": {"controller": "rosco"}}}
    result = towermpc.campaign(keys | {"load_cases": {"mine": own | {"rule": "greatest", "factor": 1.2}}}, tmp_path)
    rows = result.extremes.set_index("load")
    run = read_result(tmp_path / "cases" / rows["case"]["base_moment"]).after(1)
    assert rows["design"]["base_moment"] == pytest.approx(1.2 * np.hypot(run["TwrBsMxt"], run["TwrBsMyt"]).max())
    assert run["GenPwr"][run.time < 2.9].min() > 3000 and not run["GenPwr"][run.time > 3.2].round().any()
    # A straight blade passes 13.22 m from the axis, 27.5 m above the ground, where the tower is 5.33 m wide.
    gap = min(run[f"TipClrnc{blade}"].min() for blade in (1, 2, 3)) - 5.33 / 2
    assert rows["characteristic"]["tip_clearance"] == pytest.approx(gap, abs=0.02)
    assert rows["design"]["tip_clearance"] == pytest.approx(10.55 - 1.2 * (10.55 - gap), abs=0.03)
    wanted = {"blade_moment_3", "shaft_torque", "shaft_moment", "yaw_bearing_moment", "yaw_bearing_torque", "speed"}
    assert wanted < set(rows.index)
    edgewise = np.array([run[f"RootMxb{blade}"] for blade in (1, 2, 3)])
    for name, values in {
        "base_fore_aft": run["TwrBsMyt"],
        "blade_edge": edgewise,
        "shaft_yaw": run["LSSTipMzs"],
    }.items():
        ends = [rows["design"][f"{name}_{end}"] for end in ("min", "max")]
        assert ends == pytest.approx([1.2 * values.min(), 1.2 * values.max()])
    assert {"blade_torsion_del", "shaft_bending_del", "yaw_torsion_del"} < set(result.cases.columns)


def test_a_stop_runs_to_its_end_under_one_safety_chain_for_both(tmp_path):
    keys = {"load_cases": {"2.3": {"winds": 14, "times": 1, "lead_in": 1, "duration": 3}}, "feather": 2}
    keys |= {"safety_chain": "both", "plant": "reduced", "controllers": {"ours": {}}}
    (case,) = list_cases(validate(keys, Campaign), tmp_path, None)
    execute(case.job, tmp_path / "run")
    run = read_result(tmp_path / "run")
    assert run.time[-1] == pytest.approx(35) and run["GenSpeed"][-1] < 0.2 * 1173.7
    assert np.diff(np.interp([3, 13], run.time, run["BldPitch1"])) == pytest.approx(2 * 10, abs=0.01)
    assert feathering([case]) == ["every controller's blades at 2 deg/s after 0.2 s in DLC 2.3"]


@pytest.mark.parametrize("controller", ["empc", "rosco"])
def test_a_parked_rotor_idles_without_induction_in_a_yaw_error(tmp_path, openfast, controller):
    keys = {"load_cases": {"6.4": {"models": "NWP", "winds": 20, "lead_in": 2, "duration": 2}}}
    cases = list_cases(validate(keys | {"controllers": {"a": {"controller": controller}}}, Campaign), tmp_path, None)
    assert [case.job.yaw_error for case in cases] == [-8, 8]
    execute(cases[0].job, tmp_path / "run")
    run, aero = read_result(tmp_path / "run"), InputFile(next(tmp_path.glob("run/*/*AeroDyn15.dat")))
    assert (aero.number("Wake_Mod"), aero.number("UA_Mod")) == (0, 0)
    assert run["BldPitch1"].min() > 75 and run["GenSpeed"].max() < 0.1 * 1173.7


def test_the_local_scheduler_has_no_port_for_other_users():
    with connect(None, 1) as client:
        addresses = [client.scheduler.address, *client.nthreads()]
        assert [address.partition(":")[0] for address in addresses] == ["inproc", "inproc"]
        listening = [port for port in psutil.Process().net_connections() if port.status == psutil.CONN_LISTEN]
        assert {port.laddr.ip for port in listening} <= {"127.0.0.1"}  # its pages of status


def test_the_manuals_examples_are_valid():
    text = (Path(__file__).parents[2] / "docs/guides/load-cases.md").read_text("utf-8")
    counts = [len(conditions(**YAML().load(block))) for block in re.findall(r"(?s)```yaml\n(.*?)```", text)]
    assert counts == [10 + 10 + 12, 10 + 16 + 3 + 4]
