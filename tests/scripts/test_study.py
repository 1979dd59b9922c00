import json

import keep
import numpy as np
import pytest
import result_tables
from support import cli
from towermpc.analysis._results.results import Result, read_result
from towermpc.scripts._bench.running import benchmark, tables
from towermpc.scripts._paper.runs import Run


@pytest.mark.long
def test_the_studys_verdicts_follow_from_its_runs(tmp_path):
    cli("study", "--out", tmp_path, "--step", 2)
    claims = json.loads((tmp_path / "claims.json").read_text())
    assert {tuple(claim) for claim in claims} == {("claim", "paper", "measured", "holds")}
    runs = [read_result(tmp_path / "towermpc-runs" / name / "result.outb").after(1) for name in ("paper", "no-damping")]
    ours, theirs = (np.linalg.norm(np.diff(run["TTDspFA"])) for run in runs)
    assert float(claims[0]["measured"].split()[1]) == pytest.approx(ours / theirs, abs=0.01)
    for claim in claims[:13]:
        ratio = float(claim["measured"].split()[1])  # rounded, so either verdict may stand at the threshold
        assert ratio <= 0.99 if claim["holds"] else ratio >= 0.99
    ours, theirs = (np.linalg.norm(np.diff(run["TTDspFA"][run.time <= 12])) for run in runs)
    assert float(claims[12]["measured"].split()[1]) == pytest.approx(ours / theirs, abs=0.01)
    assert claims[0]["measured"] in result_tables.claims(keep.take(tmp_path))


def test_the_tower_frequency_is_found_beside_a_trend_and_3p():
    time = np.arange(0, 500, 0.05)
    since, azimuth = np.maximum(time - 400, 0), 1.15 * time
    sway = 0.01 * np.exp(-0.15 * since) * np.cos(2 * np.pi * 0.331 * since) - 0.05 * np.exp(-since / 8)
    data = np.c_[time, sway + 0.002 * np.sin(3 * azimuth), np.degrees(azimuth)]
    result = Result(None, ["Time", "TTDspFA", "Azimuth"], ["s", "m", "deg"], data)
    assert Run(result, {}, 100).tower_frequency() == pytest.approx(0.331, rel=1e-3)


@pytest.mark.long
def test_the_benchmark_compares_at_equal_accuracy(tmp_path):
    figures = json.loads(json.dumps(benchmark(None, 6), allow_nan=False))
    default, paper = figures["default"], figures["paper"]
    fastest = paper["rivals"][figures["fastest_peer"]]
    assert figures["step_vs_cvxpy"] == default["step"]["median_ms"] / default["rivals"]["cvxpy"]["median_ms"]
    assert figures["step_vs_fastest_peer"] == default["step"]["median_ms"] / fastest["median_ms"]
    assert all(
        timing["worst_error_kw"] <= 5
        for timing in (default["step"], paper["step"], default["rivals"]["cvxpy"], fastest)
    )
    assert paper["stages"] == 100
    assert all(2 < figures["tenfold_input"][name]["memory"] < 15 for name in (".outb", ".out", ".wnd", "deck"))
    assert "Clarabel" in str(list(tables(figures)))
    (tmp_path / "bench.json").write_text(json.dumps(figures))
    shown = result_tables.solvers(keep.take(tmp_path / "bench.json"))
    assert f"| our whole step | {default['step']['median_ms']:.4g} |" in shown
