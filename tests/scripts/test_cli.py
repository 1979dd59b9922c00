import errno
import json
import os
import re
import signal
from pathlib import Path

import psutil
import pytest
import typer
from support import cli, start_cli, wait_for
from towermpc.analysis._results.results import read_result
from towermpc.common._errors import InputError
from towermpc.controller._settings.schema import Settings, load_settings
from towermpc.jobs._output import locked
from towermpc.openfast_models._decks.deck import Deck
from towermpc.openfast_models._turbine.derive import derive_turbine, offline_turbine
from towermpc.scripts._cli import app

REFERENCE = Path(__file__).parents[1] / "data" / "rosco_tuned_16mps.outb"


def test_simulate_leaves_a_result_and_replaces_it_only_when_told_and_able(tmp_path):
    arguments = "simulate", "--wind", 14, "--tmax", 10, "--out", tmp_path
    cli(*arguments, "--protect", "43.8m:2")
    assert [path.name for path in tmp_path.rglob("*.outb")] == ["result.outb"]
    result, before = read_result(tmp_path / "result.outb"), (tmp_path / "summary.json").read_text()
    units = [result.unit(name) for name in ("GenPwr", "GenSpeed", "GenTq", "BldPitch1", "TTDspFA", "TwrBsMyt")]
    assert units == ["kW", "rpm", "kN-m", "deg", "m", "kN-m"]
    summary = json.loads(before)
    assert (summary["format"], summary["solver"]["steps"], summary["solver"]["fallbacks"]) == (1, 101, 0)
    assert summary["figures"]["mean_power"] == pytest.approx(5000, rel=0.01)
    assert [entry["metres"] for entry in summary["figures"]["tower"] if entry["protected"]] == [43.8]
    assert Settings.model_validate(summary["settings"]).protect[0].importance == 2
    assert (tmp_path / "report.html").read_text().count('src="data:image/png') == 2

    assert "--force" in cli(*arguments, ok=False).stderr
    cli(*arguments, "--force", "--wind", "missing.wnd", ok=False)
    assert (tmp_path / "summary.json").read_text() == before
    cli(*arguments, "--force")
    assert (tmp_path / "summary.json").read_text() != before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["simulate", "--wind", "stairs"], "a wind is `staircase`"),
        (["simulate", "--wind", "-3"], "outside 0 to 80"),
        (["simulate", "--tmax", "0"], "tmax"),
        (["simulate", "--config", "none.yaml"], "none.yaml: cannot be read"),
        (["simulate", "--protect", "63"], "such as 63.5m"),
        (["run", "nrel5mw", "--openfast", "/no/such"], "conda-forge"),
    ],
)
def test_a_mistake_gives_one_message(tmp_path, arguments, cause):
    message = cli(*arguments, "--out", tmp_path, ok=False).stderr
    assert cause in message
    assert message.count("\n") == 1


def test_del_prints_json():
    (entry,) = json.loads(cli("del", REFERENCE, "--channel", "rootmyc1", "--m", 10, "--skip", 60, "--json").stdout)
    assert entry == {"file": str(REFERENCE), "channel": "RootMyc1", "m": 10, "del": pytest.approx(6406.9, rel=2e-4)}


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals")
@pytest.mark.parametrize("blow", ["SIGINT", "SIGKILL"])
def test_an_interrupted_run_leaves_no_process_and_no_result(tmp_path, blow):
    run = start_cli("simulate", "--bridge", "--out", tmp_path)
    wait_for(lambda: list(tmp_path.rglob("towermpc.in")))
    (service,) = psutil.Process(run.pid).children()
    assert "in use by another" in cli("simulate", "--out", tmp_path, ok=False).stderr
    run.send_signal(getattr(signal, blow))
    assert "Traceback" not in run.communicate(timeout=30)[1]
    assert run.returncode != 0
    wait_for(lambda: not service.is_running() or service.status() == psutil.STATUS_ZOMBIE, 30)
    assert [path.name for path in tmp_path.iterdir() if not path.name.startswith(".")] == []


def test_two_runs_side_by_side_do_not_collide(tmp_path):
    runs = {
        wind: start_cli("simulate", "--bridge", "--wind", wind, "--tmax", 30, "--out", tmp_path / wind)
        for wind in ("8", "16")
    }
    assert [run.communicate(timeout=120) and run.returncode for run in runs.values()] == [0, 0]
    powers = [read_result(tmp_path / wind / "result.outb")["GenPwr"][-1] for wind in runs]
    assert powers == pytest.approx([1720, 5000], rel=0.02)


def test_init_asks_for_what_is_missing_and_then_writes_a_turbine_that_serve_reads(deck_path, tmp_path):
    expected, out = derive_turbine(Deck(deck_path), Settings().turbine), tmp_path / "setup"
    rosco = deck_path.parent / "DISCON.IN"
    rosco.write_text(rosco.read_text().replace("PC_RefSpd", "Other"))
    assert "cannot tell rated_speed" in cli("init", deck_path, "--out", out, ok=False).stderr
    text = (out / "settings.yaml").read_text()
    assert re.findall(r"## NEEDED.*\n(?:  ##.*\n)*  (\w+):\n", text) == ["rated_speed"]
    (out / "settings.yaml").write_text(text.replace("  rated_speed:", "  rated_speed: 122.91"))
    assert "DLL_InFile" in cli("init", deck_path, "--out", out, "--config", out / "settings.yaml", "--force").stdout
    moved = out.rename(tmp_path / "moved")
    assert offline_turbine(load_settings(moved / "settings.yaml").turbine) == expected
    assert "endpoint = " in Deck(moved / "towermpc-deck" / "main.fst").servo.file("DLL_InFile").read_text()


def test_doctor_tries_each_part(deck_path):
    lines = cli("doctor", deck_path, "--openfast", "/no/such", "--set", "NumBl=2", ok=False).stdout.splitlines()
    assert [line.split(":")[0] for line in lines if line.startswith("PROBLEM")] == ["PROBLEM OpenFAST", "PROBLEM deck"]
    assert sum(line.startswith(("ok      bridge", "ok      solver")) for line in lines) == 4


def test_the_help_says_where_to_start_and_groups_every_command_with_its_whole_description():
    start, _, groups = cli("--help").stdout.partition("Run one case:")
    assert "Start with" in start and "..." not in groups
    assert set(re.findall(r"(?m)^  (\w+)  ", groups)) == set(typer.main.get_command(app).commands)


def test_a_full_disk_names_the_folder(tmp_path):
    with pytest.raises(InputError, match=f"{tmp_path.name}: the disk is full"), locked(tmp_path):
        raise OSError(errno.ENOSPC, "No space left on device")


def test_flags_reach_a_baseline_even_from_a_file_named_like_a_key(tmp_path):
    (tmp_path / "k=1.yaml").write_text("VS_MinOMSpd: 92\n")
    flags = "--wind", 16, "--iec", "eog", "--gust-time", 20, "--tmax", 26, "--power", 0.7, "--controller", "rosco"
    cli("simulate", *flags, "--rosco", "k=1.yaml", "--out", "out", cwd=tmp_path)
    result = read_result(tmp_path / "out")
    assert (result.summary["run"]["rosco"], result.summary["run"]["iec"]) == ({"VS_MinOMSpd": "92"}, "EOG")
    assert result["GenPwr"][(result.time > 15) & (result.time < 20)].mean() == pytest.approx(3500, rel=0.02)
    assert result.time[result["Wind1VelX"].argmax()] == pytest.approx(25.25, abs=0.05)
