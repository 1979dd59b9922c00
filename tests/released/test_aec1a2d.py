"""Release aec1a2d's commands, options, wire version 4 and files. Never write data/aec1a2d again with a later release.

    life life.yaml --out life
    campaign campaign.yaml --out campaign
    run nrel5mw-row2 --wind 12 --tmax 8 --out farm
    simulate --wind 14 --tmax 4 --power setpoints.csv --out curtailed

A line of commands_aec1a2d.txt has a command, one of its flags, the default, and any choices. data/wire4.hex is as
wire2.hex in test_bridge.py, with a latency of one time step. That release's `rosco-best` is now `rosco-wide-band`.
"""

import csv
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import towermpc
import typer
from bridge_support import Overheard
from released_support import assert_holds
from ruamel.yaml import YAML
from towermpc.controller.settings import Settings, load_settings
from towermpc.scripts import cli
from typer.testing import CliRunner

HERE = Path(__file__).parent
FILES = HERE / "data" / "aec1a2d"
FLAGS = [line.split() for line in (HERE / "commands_aec1a2d.txt").read_text("utf-8").splitlines()]


def stored(name):
    return json.loads((FILES / name / "summary.json").read_text("utf-8"))


def command(*words):
    return CliRunner().invoke(cli.app, list(map(str, words)), catch_exceptions=False).stdout


@pytest.mark.parametrize("name", sorted({words[0] for words in FLAGS}))
def test_a_command_keeps_its_flags_their_defaults_and_their_choices(name):
    parameters, shown = typer.main.get_command(cli.app).commands[name].params, command(name, "--help")
    today = {p.opts[0] if p.opts[0].startswith("--") else "argument": p for p in parameters}
    released = {words[1]: words[2:] for words in FLAGS if words[0] == name}
    for flag, (default, *choices) in released.items():
        assert default in ("required", f"default={today[flag].default}"), flag
        for choice in "".join(choices).lower().split("|"):
            assert choice in re.search(rf"(?m)^ *{flag} \S*|\Z", shown)[0].lower(), flag
    assert {flag for flag in today if today[flag].required} <= {f for f in released if released[f][0] == "required"}


@pytest.mark.parametrize("function", [towermpc.simulate, towermpc.run, towermpc.compare])
def test_a_function_keeps_its_options(function):
    options = dict.fromkeys((HERE / "options_aec1a2d.txt").read_text("utf-8").split())
    with pytest.raises(towermpc.InputError, match=r"^--event x:y: expected"):
        function(deck="nrel5mw", **options | {"lidar": False, "event": "x:y"})


def test_the_bridge_of_version_4_gets_the_replies_that_it_expects():
    lines = (HERE / "data" / "wire4.hex").read_text("ascii").splitlines()
    (hello, records), *rest = [tuple(map(bytes.fromhex, line.split())) for line in lines]
    sessions = Overheard(settings=Settings(lidar={"enabled": True}), gauges="measured")
    assert (hello[4], sessions.answer(b"peer", hello)[: len(records)]) == (4, records)
    for request, released in rest:
        reply = sessions.answer(b"peer", request)
        sessions.catch_up()
        assert reply[:24] == released[:24]
        assert np.frombuffer(reply[24:]) == pytest.approx(np.frombuffer(released[24:]), rel=0.02)
    assert len(sessions.ended) == 1


def test_a_farms_run_opens_whole(tmp_path):
    farm = towermpc.read_result(FILES / "farm")
    assert (farm.summary, list(farm.turbines)) == (stored("farm"), ["T1", "T2"])
    for name, turbine in farm.turbines.items():
        assert turbine.summary == stored(f"farm/turbines/{name}")
        assert farm[f"GenPwr{name}"] == pytest.approx(turbine["GenPwr"], abs=0.1)
    again = json.loads(command("report", FILES / "farm/turbines/T2", "--out", tmp_path / "r.html", "--json"))
    assert_holds(again["results"][0]["figures"], farm.summary["turbines"]["T2"]["figures"])


def test_a_table_of_set_points_gives_the_same_task():
    released = stored("curtailed")
    assert_holds(Settings.model_validate(released["settings"]).model_dump(mode="json"), released["settings"])
    summary = towermpc.simulate(wind=14, tmax=1, power=FILES / "setpoints.csv").summary
    assert_holds(summary["task"], released["task"])
    assert summary["settings"]["setpoints"] == released["settings"]["setpoints"]
    assert keys_of(released) - keys_of(released["settings"], "/settings") <= keys_of(summary)


def keys_of(content, path=""):
    """The path of every key. A list's entries share one."""
    if isinstance(content, list):
        return {key for entry in content for key in keys_of(entry, path)}
    pairs = content.items() if isinstance(content, dict) else ()
    return {key for name, entry in pairs for key in (f"{path}/{name}", *keys_of(entry, f"{path}/{name}"))}


def columns(path):
    return next(csv.reader(path.read_text("utf-8").splitlines()))


def test_a_lifes_plan_opens_whole():
    plan, summary = load_settings(FILES / "life" / "plan.yaml"), stored("life")
    written = YAML(typ="safe").load(FILES / "life" / "plan.yaml")
    assert_holds(plan.model_dump(mode="json"), {key: value for key, value in written.items() if value is not None})
    assert [gain for _, gain in plan.protect[0].by_wind] == summary["dials"]["plan"][0]
    assert [gain for _, gain in plan.weights.base_by_wind] == summary["base_dial"]


@pytest.mark.parametrize(("kind", "tables"), [("campaign", ["cases.csv", "lifetime.csv"]), ("life", ["sections.csv"])])
def test_a_study_goes_on_in_the_releases_folder_and_keeps_its_keys(tmp_path, kind, tables):
    out, released = shutil.copytree(FILES / kind, tmp_path / kind), stored(kind)
    text = (FILES / f"{kind}.yaml").read_text("utf-8")
    (tmp_path / "study.yaml").write_text(text.replace("rosco-best", "rosco-wide-band"))  # that release's keys
    summary = getattr(towermpc, kind)(tmp_path / "study.yaml", out).summary
    kept = [json.loads(path.read_text("utf-8")) for path in out.glob("earlier/1/summary.json")]
    assert (kept or [summary]) == [released]
    assert keys_of(released) <= keys_of(summary)
    for name in tables:
        assert columns(out / name)[: len(columns(FILES / kind / name))] == columns(FILES / kind / name)
    if kind == "life":  # the baseline's years do not depend on our controller
        assert summary["years"]["baseline"] == pytest.approx(released["years"]["baseline"], rel=0.02)
