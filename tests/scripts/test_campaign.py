import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import towermpc
from scipy.stats import rayleigh
from support import cli, start_cli, wait_for
from towermpc.common._documents import read_document
from towermpc.common._errors import InputError
from towermpc.jobs._study.cases import list_cases
from towermpc.jobs._study.file import Campaign

TERM = Path(__file__).parents[2] / "examples" / "flap_damping.py"
NAME = "=<b>soft</b>"
TEXT = f"""
plant: reduced
generator: builtin
winds: [14, 9]
seeds: [1]
duration: 10
skip: 2
gusts: false
controllers:
  plain: {{}}
  "{NAME}": {{settings: {{weights: {{power_rate: 1e-1}}}}}}
"""


def finished(out):
    return {path: path.stat().st_mtime_ns for path in out.glob("cases/*/summary.json")}


def summary_of(out):
    return json.loads((out / "summary.json").read_text())


@pytest.mark.usefixtures("in_process")
def test_a_killed_campaign_resumes_and_a_changed_one_reruns_only_what_changed(tmp_path):
    file, out = tmp_path / "c.yaml", tmp_path / "out"
    file.write_text(TEXT)
    first = start_cli("campaign", file, "--out", out, "--workers", 1)
    done = wait_for(lambda: finished(out))
    first.kill()
    first.communicate()
    assert not (out / "summary.json").exists()
    cli("campaign", file, "--out", out)
    assert len(finished(out)) == 4
    assert done.items() <= finished(out).items()

    summary, weights = summary_of(out), np.diff(rayleigh.cdf([6.5, 11.5, 16.5], scale=8.5 / 1.2533141))
    damage = [weights @ [c["base_del"] ** 4 for c in summary["cases"] if c["controller"] == n] for n in (NAME, "plain")]
    rows = csv.DictReader((out / "lifetime.csv").read_text().splitlines())
    (row,) = [row for row in rows if (row["controller"], row["figure"]) == (f"'{NAME}", "base_del")]
    assert float(row["ratio"]) == pytest.approx((damage[0] / damage[1]) ** 0.25)
    assert "<b>soft" not in (out / "report.html").read_text()

    done = finished(out)
    file.write_text(TEXT.replace("1e-1", "0.2"))
    said = []
    towermpc.campaign(file, out, notify=said.append)
    assert "of which 2 are already done" in " ".join(said)
    assert done.items() < finished(out).items()
    assert summary_of(out / "earlier" / "1") == summary


@pytest.mark.long
def test_a_separate_scheduler_runs_seeds_and_gusts_and_survives_a_failing_controller(tmp_path):
    file, out, address = tmp_path / "c.yaml", tmp_path / "out", tmp_path / "scheduler.json"
    shutil.copy(TERM, tmp_path / "mine.py")
    text = TEXT.replace("plain: {}", "plain: {settings: {terms: [mine.py]}}")
    text = text.replace("[14, 9]", "[14]").replace("seeds: [1]", "seeds: [1, 2]").replace("gusts: false", "gusts: true")
    file.write_text(text.replace("weights: {power_rate: 1e-1}", "model: {gauges: [1]}"))
    (workers := tmp_path / "elsewhere").mkdir()
    dask = [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--scheduler-file", address, "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    commands = [["scheduler", "--port", "0"], *[["worker", "--nthreads", "1", "--no-nanny"]] * 2]
    processes = [subprocess.Popen([*dask, *c, *local], stderr=subprocess.DEVNULL, cwd=workers) for c in commands]
    try:
        wait_for(lambda: address.exists() and address.read_text().endswith("}"))
        done = cli("campaign", file, "--out", out, "--scheduler", json.loads(address.read_text())["address"], ok=False)
    finally:
        for process in processes:
            process.kill()
            process.wait()
    summary = summary_of(out)
    assert "4 of 8 cases failed" in done.stderr
    assert (done.stderr.count("cannot tell"), done.stderr.count("failed as ")) == (1, 3)
    assert ["cannot tell" in (case["error"] or "") for case in summary["cases"]] == [False] * 4 + [True] * 4
    assert {row["controller"] for row in summary["lifetime"]} == {"plain"}
    assert [1 < case["peak_speed_over_rated"] < 1.2 for case in summary["cases"][2:4]] == [True, True]
    assert summary["cases"][0]["base_del"] != summary["cases"][1]["base_del"]
    settings = summary_of(out / "cases" / summary["cases"][0]["folder"])["settings"]
    assert settings["terms"][0]["file"] == str(tmp_path / "mine.py")


def test_a_changed_term_renews_its_own_cases_and_a_broken_one_is_named_before_any_run(tmp_path):
    file, term = tmp_path / "c.yaml", shutil.copy(TERM, tmp_path / "mine.py")
    file.write_text(TEXT.replace("plain: {}", "plain: {settings: {terms: [mine.py]}}"))

    def folders():
        return [case.folder for case in list_cases(read_document(file, Campaign), tmp_path, None)]

    before = folders()
    term.write_text(term.read_text().replace("400.0", "500.0"))
    assert [old == new for old, new in zip(before, folders(), strict=True)] == [False, False, True, True]
    term.write_text("import towermpc\nundefined\n")
    with pytest.raises(InputError, match=r"mine.py:2: .*undefined"):
        folders()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("winds:", "wind:", "c.yaml:4: wind: unknown key. Did you mean winds"),
        ("power_rate", "power_rat", "c.yaml:11: .*Did you mean power_rate"),
        ("seeds: [1]", "seeds: [1, 1]", "given twice"),
        ("seeds: [1]", f"seeds: {list(range(6000))}", "limit of 20000"),
        ("plain: {}", "plain: {rosco: {TD_Mode: 1}}", "give `controller: rosco`"),
        ("winds: [14, 9]", "wind_files: {9: [a.bts], 14: []}", "as many files for each wind"),
        ("gusts: false", "baseline: rosco", "not among"),
    ],
    ids=lambda value: value[:12],
)
def test_a_mistake_in_the_file_is_named(tmp_path, old, new, cause):
    (tmp_path / "c.yaml").write_text(TEXT.replace(old, new))
    with pytest.raises(InputError, match=cause):
        read_document(tmp_path / "c.yaml", Campaign)


@pytest.mark.usefixtures("in_process")
def test_a_campaign_takes_the_users_own_wind_files(tmp_path):
    for speed in (7, 15):
        (tmp_path / f"{speed}.wnd").write_text(f"0 {speed} 0 0 0 0 0 0\n99 {speed} 0 0 0 0 0 0\n")
    keys = {"plant": "reduced", "duration": 4, "skip": 1, "gusts": False, "controllers": {"ours": {}}}
    files = {7: [tmp_path / "7.wnd"], 15: [tmp_path / "15.wnd"]}
    result = towermpc.campaign(keys | {"wind_files": files}, tmp_path / "out")
    best = 0.944 * 0.5 * 1.225 * np.pi * 63**2 * 0.466 * (7 * np.cos(np.radians(5))) ** 3 / 1e3
    assert list(result.cases["mean_power"]) == pytest.approx([best, 5000], rel=0.05)
    assert "aep" in set(result.to_dataframe()["figure"])
    with pytest.raises(InputError, match="its mean is 15 m/s, and wind_files lists it under 7"):
        towermpc.campaign(keys | {"wind_files": {7: files[15]}}, tmp_path / "out")
