import contextlib
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from towermpc.analysis._loads.metrics import metric
from towermpc.analysis._reports import axes, comparison, result_page, signal_plots
from towermpc.analysis._reports.entry import Entry
from towermpc.analysis._reports.report import Page
from towermpc.analysis._reports.table import Ratio
from towermpc.analysis._results.results import ResultError, read_result, write_outb
from towermpc.common._errors import InputError
from towermpc.common._fallbacks import many_fallbacks
from towermpc.scripts._commands.results import report

DATA = Path(__file__).parent / "data"


def compare_results(*arguments):
    return comparison.compare_results(*arguments).as_dict()


@pytest.fixture
def undrawn(monkeypatch):
    """Drawing takes most of a report's time."""
    monkeypatch.setattr(Page, "figure", lambda *_: None)
    monkeypatch.setattr(signal_plots, "spectra", lambda _: None)
    monkeypatch.setattr(signal_plots, "time_series", lambda *_: None)


def summary(name="empc", gauge=1, fallbacks=0):
    tower = [{"height": 0.0, "channel": "TwrBsMyt"}, {"height": 0.5, "channel": f"TwHt{gauge}MLyt", "metres": 44.0}]
    return {
        "format": 1,
        "run": {"controller": name, "skip": 4.0, "turbine": "T", "wind": "12"},
        "figures": {"tower": tower},
        "solver": {"steps": 200, "fallbacks": fallbacks},
        "notices": [f"{name} was corrected"],
        "turbine": {"tower_frequencies": [0.33, 2.9]},
        "events": [{"time": 2.0, "state": "production", "cause": "the start has ended"}],
        "unequal": [],
        "task": {"power": 5e6},
    }


def run(folder, load=1.0, pitch=1.0, wind=12.0, end=44, step=0.05, gauge=1, fallbacks=0, name=None):
    time = np.arange(0, end + step / 2, step)
    wave = np.cos(np.pi * time)
    channels = {
        "Time": ("s", time),
        "Wind1VelX": ("m/s", wind + wave),
        "GenPwr": ("kW", 5000 + 100 * wave),
        "RotSpeed": ("rpm", np.full(len(time), 12.0)),
        "BldPitch1": ("deg", pitch * wave),
        "TwrBsMyt": ("kN-m", 1000 * load * wave),
        f"TwHt{gauge}MLyt": ("kN-m", 400 * load**2 * wave),
    }
    folder.mkdir()
    write_outb(folder / "result.outb", channels, "")
    (folder / "summary.json").write_text(json.dumps(summary(name or folder.name, gauge, fallbacks)))
    return folder


def test_ratios_and_the_page_show_better_and_worse(tmp_path):
    ours, theirs = run(tmp_path / "a", load=0.8, pitch=1.5, name="<b>$x^"), run(tmp_path / "b", gauge=3)
    content = compare_results([ours, theirs], tmp_path / "r.html")
    ratios, figures = content["ratios"], content["results"][1]["figures"]
    assert ratios.keys() == figures.keys()
    assert figures["base_del"] == pytest.approx(2000 * 0.5**0.25)
    assert [ratios[key] for key in ("base_del", "pitch_travel", "power_std")] == pytest.approx([0.8, 1.5, 1])
    assert {gauge["height"]: gauge["del"] for gauge in ratios["tower"]} == pytest.approx({0: 0.8, 0.5: 0.64})
    assert (content["baseline"], content["skip"], content["notices"]) == ("b", 4, [])
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    for text in ("better: 20% less", "worse: 50% more", "b: b was corrected", "0.33, 2.9 Hz", "&lt;b&gt;$x^ against b"):
        assert text in page
    assert page.count("<img") == 3
    assert "<b>$" not in page


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({"wind": 12.5}, "share their wind: it differs by 0.5 m/s"),
        ({"end": 30}, "share their length: 4 to 30 s against 4 to 44 s"),
        ({"step": 0.1}, "share their output step: 0.1 s against 0.05 s"),
        ({"step": 1}, "a: its output step of 1 s misses peaks"),
        ({"fallbacks": 5}, "NOT THE eMPC"),
    ],
)
def test_what_spoils_a_comparison_is_said(tmp_path, undrawn, change, warning):
    content = compare_results([run(tmp_path / "a", **change), run(tmp_path / "b")], tmp_path / "r.html")
    assert warning in content["notices"][0]
    assert warning in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_few_fallbacks_are_not_many():
    assert [bool(many_fallbacks({"steps": 200, "fallbacks": count})) for count in (0, 4, 5)] == [False, False, True]
    assert many_fallbacks({"steps": 0, "fallbacks": 0}) is None


def test_a_baseline_without_pitch_travel_gives_no_ratio_but_a_verdict(tmp_path, undrawn):
    content = compare_results([run(tmp_path / "a"), run(tmp_path / "b", pitch=0)], tmp_path / "r.html")
    assert content["ratios"]["pitch_travel"] is None
    assert "worse: no ratio" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert [Ratio(power, 100, metric("mean_power").sign).verdict for power in (90, 100, 110)] == [
        "worse",
        "plain",
        "better",
    ]


def test_openfasts_own_files_need_no_summary_and_no_common_channels(tmp_path):
    files = [DATA / "beamdyn.outb", DATA.parents[1] / "data" / "rosco_tuned_16mps.outb", DATA / "yaw_40.outb"]
    content = compare_results(files, tmp_path / "r.html")
    beam, loads_only, _ = content["results"]
    assert [result["name"] for result in content["results"]] == ["beamdyn", "rosco_tuned_16mps", "yaw_40"]
    assert beam["ratios"]["mean_power"] == pytest.approx(1, abs=0.02)
    assert "mean_power" not in loads_only["ratios"]
    assert [(gauge["height"], gauge["channel"]) for gauge in loads_only["figures"]["tower"]][1:] == [
        (None, "TwHt3MLyt")
    ]
    assert any("may not share their wind" in notice for notice in content["notices"])


def test_a_spectrum_has_the_sines_frequency_and_variance_and_the_turbines_marks(tmp_path):
    result = read_result(run(tmp_path / "a"))
    frequencies, density = signal_plots.spectrum(result.time, result["GenPwr"])
    assert frequencies[density.argmax()] == pytest.approx(0.5, abs=0.01)
    assert np.trapezoid(density, frequencies) == pytest.approx(100**2 / 2, rel=0.01)
    axis = signal_plots.spectra([Entry("a", result, 0)]).axes[0]
    marks = {text.get_text(): text.get_position()[0] for text in axis.texts}
    assert marks == pytest.approx({"1P": 0.2, "3P": 0.6, "mode 1": 0.33, "mode 2": 2.9})


def test_thinning_keeps_a_spike():
    values = np.zeros(50_001)
    values[[777, 49_990]] = 5, -3
    time, kept = axes.thinned(np.arange(50_001.0), values)
    assert len(kept) < 3000
    assert (time[kept.argmax()], time[kept.argmin()], time[-1]) == (777, 49_990, 50_000)


def test_the_command_loses_no_file(tmp_path, undrawn, capsys):
    ours, theirs, out = run(tmp_path / "a", load=0.8), run(tmp_path / "b"), tmp_path / "new" / "r.html"
    report([ours / "result.outb", theirs / "result.outb"], out)
    assert re.search(r"Tower base DEL, kN m +\S+ +\S+ +0.800 +better", capsys.readouterr().out)
    page = out.read_bytes()
    with pytest.raises(InputError, match="--force"):
        report([ours], out)
    with pytest.raises(InputError, match="cannot be the report"):
        report([ours], ours / "result.outb", force=True)
    with pytest.raises(ResultError, match=r"no result\.outb.*such as .*a$"):
        report([tmp_path], out, force=True)
    assert list(out.parent.iterdir()) == [out]
    assert out.read_bytes() == page


@pytest.mark.parametrize(
    ("text", "cause"),
    [("{", "not valid JSON"), ("[" * 10**5, "not valid JSON"), ("[]", "not a run's"), ('{"format": 2}', "upgrade")],
    ids=["cut", "deep", "list", "newer"],
)
def test_a_bad_summary_is_named(tmp_path, text, cause):
    (run(tmp_path / "a") / "summary.json").write_text(text)
    with pytest.raises(ResultError, match=cause):
        read_result(tmp_path / "a")


def slots(content):
    for key, value in content.items() if isinstance(content, dict) else enumerate(content):
        yield content, key
        if isinstance(value, dict | list):
            yield from slots(value)


@given(st.integers(0, 99), st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.just([{}]))
def test_a_damaged_summary_is_reported_on_or_refused(tmp_path, undrawn, monkeypatch, place, value):
    monkeypatch.setattr(result_page, "_along_tower", lambda _: None)
    if not (tmp_path / "a").exists():
        run(tmp_path / "a", end=6)
    content = summary()
    every = list(slots(content))
    holder, key = every[place % len(every)]
    holder[key] = value
    (tmp_path / "a" / "summary.json").write_text(json.dumps(content))
    with contextlib.suppress(ResultError):
        assert compare_results([tmp_path / "a"] * 2, tmp_path / "r.html")["ratios"]["pitch_travel"] == 1


def test_figures_cost_no_slow_import():
    modules = ", ".join(
        f"towermpc.analysis.{name}" for name in ("_loads.metrics", "_reports.report", "_reports.comparison")
    )
    code = f"import sys, {modules}; print(*sorted({{'pandas', 'matplotlib'}} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"
