"""Programs as users wrote them for release 409356c, by its import paths. Each passes under that release too.

That release wrote data/409356c. Never write those files again with a later one:

    simulate --wind 14 --turbulence B --seed 2 --tmax 3 --protect 0.725 --lidar --out run
    compare nrel5mw --wind 14 --tmax 1 --baseline rosco-best --out comparison
    init nrel5mw --config FILE --out onshore      (real-sensors, a protected height and one weight)
    init iea15-semi --out offshore
"""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
import towermpc
from released_support import assert_holds
from ruamel.yaml import YAML
from towermpc.analysis import fatigue, lifetime, metrics, plots, report, results
from towermpc.common import documents, errors, text
from towermpc.controller.settings import Settings, load_settings
from towermpc.controller.turbine import Turbine
from towermpc.jobs import job, output, run, worker
from towermpc.openfast_models import deck, derive, inputs, performance, reference
from towermpc.reduced_model import loop, turbulence, winds
from towermpc.scripts import cli
from towermpc.scripts.commands import options, template, terminal
from typer.testing import CliRunner

FILES = Path(__file__).parent / "data" / "409356c"
RUNS = ["run", "comparison/empc", "comparison/baseline"]
BLADE_FIGURES = ("blade_flap_del", "peak_blade_moment")
"""That release took these of blade 1 alone."""


def without_blades(figures):
    return {key: value for key, value in figures.items() if key not in BLADE_FIGURES}


def command(*words):
    return CliRunner().invoke(cli.app, list(map(str, words)), catch_exceptions=False).stdout


@pytest.mark.parametrize("name", ["onshore", "offshore"])
def test_the_settings_and_the_turbine_that_init_wrote_open_whole(name):
    settings = load_settings(FILES / name / "settings.yaml")
    stored = YAML(typ="safe").load(FILES / name / "settings.yaml")
    assert settings.turbine.file == FILES / name / stored["turbine"].pop("file")
    assert_holds(settings.model_dump(mode="json"), {key: value for key, value in stored.items() if value is not None})
    turbine = documents.read_document(FILES / name / "turbine.yaml", Turbine)
    assert_holds(turbine.model_dump(mode="json"), YAML(typ="safe").load(FILES / name / "turbine.yaml"))
    assert derive.offline_turbine(settings.turbine) == towermpc.load_turbine(settings=settings) == turbine


def test_the_stored_floater_makes_its_rated_power():
    result = towermpc.simulate(config=FILES / "offshore" / "settings.yaml", wind=16, sea=(2, 8), tmax=3)
    assert result["GenPwr"].mean() == pytest.approx(15000, rel=0.03)


@pytest.mark.parametrize("name", RUNS)
def test_a_stored_run_opens_whole_and_gives_its_figures_again(name, tmp_path):
    stored = json.loads((FILES / name / "summary.json").read_text(encoding="utf-8"))
    result = towermpc.read_result(FILES / name)
    assert result.summary == worker.finished(FILES / name) == stored
    assert_holds(Settings.model_validate(stored["settings"]).model_dump(mode="json"), stored["settings"])
    again = json.loads(command("report", FILES / name, "--out", tmp_path / "r.html", "--json"))
    assert_holds(again["results"][0]["figures"], without_blades(stored["figures"]))


def test_a_stored_comparison_is_made_again_from_its_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(FILES)
    stored = json.loads((FILES / "comparison" / "summary.json").read_text(encoding="utf-8"))
    again = json.loads(command("report", *RUNS[1:], "--out", tmp_path / "r.html", "--json"))
    for entry in (stored, *stored["results"]):
        entry |= {key: without_blades(entry[key]) for key in ("figures", "ratios") if entry.get(key)}
    assert_holds(again, stored)


def test_loads_and_lifetimes(tmp_path, capsys):
    time = np.arange(0, 40.01, 0.05)
    channels = {"Time": ("s", time), "TwrBsMyt": ("kN-m", 10 + 2 * np.cos(np.pi * time))}
    results.write_outb(tmp_path / "r.outb", channels, "a cosine")
    result = results.read_result(tmp_path / "r.outb")
    expected = 4 * 0.5**0.25
    assert fatigue.equivalent_load(result.time, result["TwrBsMyt"], 4.0, "rainflow") == pytest.approx(expected)
    figures = lifetime.flatten(metrics.run_figures(result.after(2), [], partial=True))
    assert figures == pytest.approx({lifetime.tower_key(0): expected, "peak_base_moment": 12})
    shares = lifetime.wind_shares([8, 12], 8.5, 2)
    assert lifetime.lifetime([[figures], [figures]], shares) == pytest.approx(figures)
    assert metrics.settled(result, "Time", 20) == pytest.approx([17, 37], abs=0.05)
    cli.equivalent_loads([tmp_path / "r.outb"], ["TwrBsMyt"], 2.0, 0.0, "rainflow", True)
    assert json.loads(capsys.readouterr().out)[0]["del"] == pytest.approx(4 * 0.5**0.5)
    with pytest.raises(results.ResultError, match="no channel"):
        result["GenPwr"]


def test_plots_and_pages(tmp_path):
    result = results.read_result(FILES / "comparison" / "empc")
    series = plots.time_series(result, result.summary["figures"]["tower"])
    drawn = {axis.get_ylabel(): axis.lines[0].get_ydata() for axis in series.axes}
    assert drawn["Power, MW"] == pytest.approx(result["GenPwr"] / 1e3)
    assert drawn["Top deflection, m"] == pytest.approx(result["TTDspFA"])
    assert drawn["Moment, MN m"] == pytest.approx(result["TwrBsMyt"] / 1e3)
    curves = {"a": ([3, 1], [0, 0.5]), "b": ([2, 1], [0, 0.5])}
    for figure in (plots.panels({"y": curves}, "x", 2.0, marker="o"), plots.along_tower(curves, "x")):
        assert [list(line.get_xdata()) for line in figure.axes[0].lines] == [[3, 1], [2, 1]]
    trade = plots.trade_off({"x": {"a": (0.9, 1.0)}}, "y")
    assert trade.axes[0].lines[0].get_xydata().tolist() == [[0.9, 1.0]]

    page = report.Page("Title")
    for add in (page.heading, page.text, page.warning):
        add("words")
    page.table(["load"], [[12345.6]])
    page.figure(trade, "a plot")
    page.listing("keys", {"a": 1})
    page.write(tmp_path / "p.html")
    written = (tmp_path / "p.html").read_text(encoding="utf-8")
    assert (written.count(">words<"), report.cell(12345.6) in written, written.count("<img")) == (3, True, 1)
    report.write_run_report(tmp_path / "r.html", result, result.summary)
    assert report.cell(result.summary["figures"]["base_del"]) in (tmp_path / "r.html").read_text(encoding="utf-8")
    report.write_csv(tmp_path / "t.csv", [{"a": 1.5}])
    assert list(csv.DictReader((tmp_path / "t.csv").read_text(encoding="utf-8").splitlines())) == [{"a": "1.5"}]


def test_a_job_and_a_loop_of_ones_own_agree(tmp_path, turbine):
    summary = run.execute(job.Job(plant="reduced", gauges="measured", wind="14", tmax=3, report=False), tmp_path)
    assert worker.finished(tmp_path) == summary
    with pytest.raises(errors.InputError, match="--force"):
        output.refuse_existing(tmp_path, ["summary.json"], False)
    settings, torques = Settings(), []
    plant, samples = loop.make_plant(turbine, settings, job.named_wind("14"), 3)
    controller = towermpc.Controller(turbine, settings, settings.plant.time_step)

    def control(measurement):
        torque, _ = demand = controller.step(measurement)
        torques.append(torque)
        return demand

    loop.run_loop(plant, samples, control)
    assert np.mean(torques) / 1e3 == pytest.approx(summary["figures"]["mean_torque"], rel=0.01)


def test_winds(tmp_path, turbine):
    turbulence.write_field(tmp_path / "w.bts", turbine, 12, 1, 20, "B")
    assert isinstance(winds.read_wind(tmp_path / "w.bts"), winds.WindField)
    (tmp_path / "w.wnd").write_text("0 8 0 0 0 0 0 0\n10 12 0 0 0 0 0 0\n")
    assert list(winds.read_uniform(tmp_path / "w.wnd").speeds) == [8, 12]
    assert set(winds.steady(9).speeds) == {9}
    assert set(winds.staircase([6, 7], 10).speeds) == {6, 7}


def test_decks(deck_path):
    opened = reference.open_deck(str(deck_path), {"TMax": "12.5"})
    assert isinstance(opened, deck.Deck)
    assert opened.main.number("TMax") == 12.5
    radius = inputs.InputFile(opened.elasto.path).number("TipRad")
    derived = derive.derive_turbine(opened, Settings().turbine)
    assert derived.rotor_radius == pytest.approx(radius, rel=0.01)
    assert performance.read_performance(opened.rosco.file("PerfFileName")).power == derived.performance.power


def test_small_helpers(tmp_path, capsys):
    (tmp_path / "s.yaml").write_text(template.settings_file(Settings(preset="psi")), encoding="utf-8")
    assert load_settings(tmp_path / "s.yaml") == documents.validate({"preset": "psi"}, Settings)
    assert (text.to_number("1.5D2"), options.changes_from(["TMax=3"])) == (150, {"TMax": "3"})
    assert errors.suggestion("wnid", ["wind"]) == "Did you mean wind?"
    with output.locked(tmp_path), output.staged(tmp_path, ["a.json"]) as work:
        output.write_json(work / "a.json", [1])
    assert json.loads(text.read_text(tmp_path / "a.json")) == [1]
    with terminal.progress("Working") as advance:
        advance(0.5)
    terminal.show_table(["head"], [["cell"]])
    terminal.say("said")
    shown = capsys.readouterr()
    assert (shown.out.split(), shown.err) == (["head", "cell"], "said\n")
