"""What a campaign finds out before it runs, what its cache notices, and what a dying worker costs."""

import functools
import os
import shutil
import time

import numpy as np
import pytest
import towermpc
from distributed import Client, LocalCluster
from scipy.stats import weibull_min
from towermpc.common._documents import validate
from towermpc.common._errors import InputError
from towermpc.jobs._run.worker import is_whole
from towermpc.jobs._single.job import Job
from towermpc.jobs._study import digests
from towermpc.jobs._study.cases import list_cases
from towermpc.jobs._study.cluster import run_tasks
from towermpc.jobs._study.decimal_commas import decimal_commas
from towermpc.jobs._study.file import Campaign

KEYS = {"plant": "reduced", "generator": "builtin", "duration": 4, "skip": 1, "gusts": False}
KEYS |= {"controllers": {"ours": {}}}


def cases_of(out, notify=lambda _: None, **keys):
    return list_cases(validate(KEYS | keys, Campaign), out, None, notify)


def write_field(path, mean, swing, seconds=20, periodic=False):
    """The same sine at every point, whose standard deviation is `swing` over the root of 2."""
    from openfast_io.turbsim_file import TurbSimFile

    times, offsets = np.arange(0, seconds, 0.05), np.linspace(-70, 70, 3)
    speeds = np.zeros((3, len(times), 3, 3))
    speeds[0] = (mean + swing * np.sin(2 * np.pi * times))[:, None, None]
    field = TurbSimFile()
    field.update(u=speeds, y=offsets, z=90 + offsets, t=times, ID=8 if periodic else 7, uRef=mean, zRef=90)
    field.write(str(path))
    return path


@pytest.mark.parametrize(
    ("text", "pair"),
    [
        ("winds: [8, 12,5]", "12,5"),
        ("winds: [12,5]", "12,5"),
        ("yaw_errors: [-7,5, 0,\n  7]", "7,5"),
        ("vary: {a: [0,5, 2]}", "0,5"),
        ("winds: [8,12,16]", None),
        ("winds: [8, 12.5]  # not [8, 12,5]", None),
        ("spread: [0.5,2, 3]", None),
    ],
)
def test_a_decimal_comma_in_a_list_gets_a_notice(tmp_path, text, pair):
    (tmp_path / "c.yaml").write_text(f"format: 1\n{text}\n")
    said = [f"c.yaml:2: {pair} is read as two values" in notice for notice in decimal_commas(tmp_path / "c.yaml")]
    assert said == [True] * bool(pair)


@pytest.mark.parametrize("shape", [2, 1.6])
def test_a_weibull_scale_stands_for_its_mean(shape):
    campaign = validate(KEYS | {"weibull": {"scale": 9, "shape": shape}}, Campaign)
    stored = Campaign.model_validate(campaign.model_dump(mode="json"))
    assert stored.weibull.mean == pytest.approx(weibull_min(shape, scale=9).mean())
    with pytest.raises(InputError, match="mean or scale, not both"):
        validate(KEYS | {"weibull": {"scale": 9, "mean": 9}}, Campaign)


def test_what_cannot_run_is_refused_before_any_work(tmp_path):
    (tmp_path / "ramp.wnd").write_text("0 9 0 0 0 0 0 0\n20 11 0 0 0 0 0 0\n")
    fine = {"ours": {"settings": {"plant": {"time_step": 0.002}}}}
    for keys, cause in [
        ({"wind_files": {10: [write_field(tmp_path / "a.bts", 10, 1)]}}, "a.bts: the wind lasts .* `duration`"),
        ({"wind_files": {10: [tmp_path / "ramp.wnd"]}}, "ramp.wnd: the wind lasts 20 s"),
        ({"duration": 7000, "controllers": fine}, "3500500 time steps"),
        ({"load_cases": ["1.4"]}, "load case 1.4: .* in OpenFAST"),
    ]:
        with pytest.raises(InputError, match=cause):
            towermpc.campaign(KEYS | {"duration": 60} | keys, tmp_path / "out")
        assert not (tmp_path / "out").exists()
    notices, periodic = [], write_field(tmp_path / "b.bts", 10, 1, periodic=True)
    cases_of(tmp_path, notices.append, duration=60, wind_files={10: [periodic]})
    assert "it repeats" in notices[0]


@pytest.mark.usefixtures("in_process")
def test_own_wind_files_report_their_intensity_and_a_damaged_case_runs_again(tmp_path):
    keys, out = (
        KEYS | {"wind_files": {10: [write_field(tmp_path / "a.bts", 10, 2**0.5, periodic=True)]}},
        tmp_path / "o",
    )
    (case,) = towermpc.campaign(keys, out).summary["cases"]
    page = (out / "report.html").read_text(encoding="utf-8")
    assert case["intensity"] == pytest.approx(0.1, rel=1e-3)
    assert "intensity of 10.0%" in page and "class B" not in page

    folder = out / "cases" / case["folder"]
    for name, keeps_seal in [("summary.json", True), ("result.outb", False), ("result.outb", True)]:
        copy = shutil.copytree(folder, tmp_path / f"{name}{keeps_seal}")
        if not keeps_seal:
            (copy / "result.outb.seal").unlink()
        assert is_whole(copy)
        os.truncate(copy / name, (copy / name).stat().st_size - 40)
        assert not is_whole(copy)
    whole = (folder / "result.outb").read_bytes()
    os.truncate(folder / "result.outb", len(whole) // 2)
    assert towermpc.campaign(keys, out).summary["cases"] == [case]
    assert (folder / "result.outb").read_bytes() == whole


def test_a_damaged_wind_is_made_again(tmp_path):
    (case,) = cases_of(tmp_path, winds=[10], seeds=[1])
    case.wind.make()
    size = case.wind.path.stat().st_size
    os.truncate(case.wind.path, size // 2)
    case.wind.make()
    assert case.wind.path.stat().st_size == size


def test_the_shear_is_that_of_the_site_or_of_the_key(tmp_path):
    (usual,), (given,) = (cases_of(tmp_path, winds=[10], seeds=[1], **keys) for keys in ({}, {"shear": 0.1}))
    assert (usual.wind.turbulence.exponent, given.wind.turbulence.exponent) == (0.2, 0.1)
    assert usual.folder != given.folder


@pytest.mark.parametrize(
    ("changed", "renewed"),
    [
        ("controller/_controller.py", {"openfast empc", "reduced empc"}),
        ("bridge/discon.c", {"openfast empc", "reduced empc", "reduced rosco"}),
        ("reduced_model/_plant.py", {"reduced empc", "reduced rosco"}),
        ("openfast_models/_cases/new.py", {"openfast empc", "openfast rosco", "reduced empc", "reduced rosco"}),
        ("analysis/_loads/metrics.py", {"openfast empc", "openfast rosco", "reduced empc", "reduced rosco"}),
        ("jobs/_campaign/report.py", set()),
    ],
)
def test_changed_code_renews_the_cases_that_it_makes(tmp_path, monkeypatch, changed, renewed):
    for folder in (
        "analysis",
        "bridge",
        "common",
        "controller",
        "environment",
        "jobs",
        "openfast_models",
        "reduced_model",
    ):
        shutil.copytree(digests.PACKAGE / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(digests, "PACKAGE", tmp_path)
    jobs = {f"{p} {c}": Job(plant=p, controller=c) for p in ("openfast", "reduced") for c in ("empc", "rosco")}
    before = {name: digests.run_code(job) for name, job in jobs.items()}
    with open(tmp_path / changed, "a") as file:
        file.write("\n")
    assert {name for name, job in jobs.items() if digests.run_code(job) != before[name]} == renewed


def test_only_a_task_that_kills_workers_fails(tmp_path):
    def task(path):
        if path.name == "killer":
            os._exit(1)
        time.sleep(0.2)
        path.touch()

    paths = [tmp_path / name for name in ("a", "killer", "b", "c", "d")]
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    scheduler = {"allowed_failures": 0, "dashboard_address": "127.0.0.1:0", "dashboard": False}
    with LocalCluster(scheduler_kwargs=scheduler, silence_logs=50, **options) as cluster, Client(cluster) as client:
        errors = dict(run_tasks(client, {path: functools.partial(task, path) for path in paths}, lambda _: None))
    assert {path.name for path, error in errors.items() if error} == {"killer"}
    assert {path.name for path in tmp_path.iterdir()} == set("abcd")
