"""Reports say what happened, and a turbine that stops gains nothing by it."""

import json
import re

import numpy as np
import pytest
from towermpc.analysis._reports import signal_plots
from towermpc.analysis._reports.entry import Entry
from towermpc.analysis._reports.report import Page
from towermpc.analysis._results.results import read_result, write_outb
from towermpc.scripts._commands import terminal
from towermpc.scripts._commands.results import report

TRIP = {"time": 30.0, "state": "emergency stop", "cause": "the grid is <lost>"}


@pytest.fixture(autouse=True)
def undrawn(monkeypatch):
    monkeypatch.setattr(Page, "figure", lambda *_: None)
    monkeypatch.setattr(signal_plots, "spectra", lambda _: None)


def run(folder, load, stop=np.inf, pitch=90.0, **summary):
    time = np.arange(0, 200, 0.1)
    running = time < stop
    channels = {
        "Time": ("s", time),
        "Wind1VelX": ("m/s", np.full(len(time), 14.0)),
        "GenPwr": ("kW", 5000.0 * running),
        "BldPitch1": ("deg", np.where(running, 8.0, pitch)),
        "TwrBsMyt": ("kN-m", load * np.cos(np.pi * time) * running),
    }
    folder.mkdir()
    write_outb(folder / "result.outb", channels, "")
    summary |= {"format": 1, "run": {"controller": folder.name, "skip": 20.0}, "notices": []}
    summary |= {"figures": {"tower": []}, "solver": {"steps": 0, "fallbacks": 0}}
    (folder / "summary.json").write_text(json.dumps(summary))


@pytest.mark.parametrize(
    ("ours", "theirs", "top", "verdicts"),
    [
        ({"stop": 30, "events": [TRIP]}, {}, "a was out of production from 30 s (emergency stop: the grid", {"worse"}),
        ({"events": [TRIP | {"time": 199.5}]}, {}, "a was out of production from 199.5 s", set()),
        ({"stop": 30}, {}, "a was out of production from 30 s (as its pitch and power show)", {"worse"}),
        ({}, {"stop": 30, "pitch": 20}, "b was out of production from 30 s", set()),
        ({"stop": 30, "events": [TRIP]}, {"stop": 150}, "for 170 s, and b for 50 s", {"worse"}),
        ({"stop": 30, "events": [TRIP]}, {"stop": 30, "pitch": 20}, "a stopped, while b spun on", {"worse"}),
        ({}, {"unequal": ["only b yaws"]}, "Unequal comparison: only b yaws", set()),
        ({"task": {"power": 3e6}}, {"task": {"power": 5e6}}, "power is 3,000,000 W for a and 5,000,000 W for b", set()),
        ({"stop": 100, "events": [TRIP | {"time": 90.0}]}, {"stop": 100}, None, {"better"}),
        ({"stop": 100, "pitch": 0}, {}, None, {"better", "worse"}),
        ({"events": [TRIP | {"state": "production"}]}, {}, None, {"better"}),
        ({"events": [{"time": 0.0, "state": "start-up"}, {"time": 9.0, "state": "production"}]}, {}, None, {"better"}),
    ],
    ids=["trip", "late", "bare", "baseline", "longer", "spins", "stated", "task", "both", "lull", "ridden", "started"],
)
def test_an_unequal_comparison_says_so_first_and_shows_no_gain(tmp_path, capsys, ours, theirs, top, verdicts):
    run(tmp_path / "a", 800, **ours)
    run(tmp_path / "b", 1000, **theirs)
    report([tmp_path / "a", tmp_path / "b"], tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8").partition("<body>")[2]
    shown = capsys.readouterr()
    assert set(re.findall("better|worse", page)) == set(re.findall("better|worse", shown.out)) == verdicts
    assert ("Unequal" in page) == ("Unequal" in shown.err) == bool(top)
    if top:
        assert top in page.partition('class="cards"')[0]
        assert top in shown.err.splitlines()[0]


def test_an_event_is_listed_named_and_marked(tmp_path, capsys):
    run(tmp_path / "a", 800, stop=30, events=[TRIP])
    report([tmp_path / "a"], tmp_path / "r.html")
    assert re.search("30.00 +a +emergency stop +the grid is <lost>", capsys.readouterr().out)
    assert "<td>emergency stop</td><td>the grid is &lt;lost&gt;</td>" in (tmp_path / "r.html").read_text("utf-8")
    entry = Entry("a", read_result(tmp_path / "a"), 0)
    axes = signal_plots.time_series([entry], signal_plots.turbine_panels(None)).axes
    assert [axis.collections[0].get_segments()[0][0, 0] for axis in axes] == [30] * 4
    assert [(text.get_text(), text.xy[0]) for text in axes[0].texts] == [("emergency stop", 30)]


def test_progress_estimates_each_stage_by_its_own_pace(monkeypatch, capsys):
    now = 0
    monkeypatch.setattr(terminal.time, "monotonic", lambda: now)
    with terminal.progress("Running") as advance:
        for now, done in [(0, 0), (9, 0), (19, 0.25), (20, 1), (21, 0.1), (41, 0.2)]:  # noqa: B007
            advance(done)
    assert capsys.readouterr().err == "Running: 25%, about 30 s left\nRunning: 20%, about 3 min left\n"
