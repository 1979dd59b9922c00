import doctest
import inspect
import json
import re
import subprocess
import sys

import pytest
import towermpc
from packaging.version import Version
from towermpc.jobs._margins.options import OPTIONS as MARGINS_OPTIONS
from towermpc.jobs._options import RunOptions, StudyOptions


def test_simulate_returns_a_table_and_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = towermpc.simulate(wind=14, tmax=5, protect=[0.725], config={"weights": {"protected": 1}})
    assert result.to_dataframe()["GenPwr_[kW]"].mean() == pytest.approx(5000, rel=0.01)
    assert [entry["height"] for entry in result.summary["figures"]["tower"] if entry["protected"]] == [0.725]
    assert list(tmp_path.iterdir()) == []


def test_turbulence_has_its_category_and_its_seed(tmp_path, monkeypatch):
    monkeypatch.setenv("TOWERMPC_CACHE", str(tmp_path))
    said = []
    first, again, gentle, other = (
        towermpc.simulate(wind=10, tmax=5, turbulence=category, seed=seed, notify=said.append)["Wind1VelX"]
        for category, seed in (("A", 1), ("A", 1), ("C", 1), ("A", 2))
    )
    assert (list(first) == list(again), list(first) == list(other), len(said)) == (True, False, 3)
    assert gentle.std() / first.std() == pytest.approx(0.12 / 0.16, rel=0.01)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"wnid": 14}, "Did you mean wind"),
        ({"turbulence": "B"}, "needs the mean speed"),
        ({"rated_power": "5 horses"}, "such as 3.4MW"),
        ({"rosco": {"TD_Mode": 1}}, "for a baseline"),
    ],
)
def test_a_mistake_is_named(options, cause):
    with pytest.raises(towermpc.InputError, match=cause):
        towermpc.simulate(**options)


def test_every_name_exists_and_none_is_imported_before_its_use():
    names = ["Linearisation" if name == "Outlook" else name for name in towermpc.__all__]
    assert [getattr(towermpc, name).__name__ for name in towermpc.__all__] == names
    assert Version(towermpc.__version__) > Version("0.1.0")  # which the first releases all gave
    subprocess.run([sys.executable, "-c", "import sys, towermpc; assert 'numpy' not in sys.modules"], check=True)


@pytest.mark.parametrize("name", ["towermpc", *towermpc.__all__])
def test_a_public_name_has_examples_that_run(name, tmp_path, monkeypatch, request):
    request.getfixturevalue("openfast" if name in ("run", "compare") else "in_process")
    monkeypatch.chdir(tmp_path)
    names = {"towermpc": towermpc} | {own: getattr(towermpc, own) for own in towermpc.__all__}
    public = names[name]
    finder, runner = (
        doctest.DocTestFinder(recurse=public is not towermpc),
        doctest.DocTestRunner(optionflags=doctest.ELLIPSIS),
    )
    for test in finder.find(public, name, globs=names):
        runner.run(test)
    assert runner.tries > 0 == runner.failures


@pytest.mark.parametrize("name", [name for name in towermpc.__all__ if name.islower()])
def test_a_functions_help_has_every_parameter_and_what_it_returns(name):
    function = getattr(towermpc, name)
    parameters = set(inspect.signature(function).parameters)
    if name == "margins":  # it refuses a run's other options
        parameters |= set(MARGINS_OPTIONS)
    elif "options" in parameters:
        parameters |= set((StudyOptions if "file" in parameters else RunOptions).__annotations__)
    listed, _, returned = inspect.getdoc(function).partition("Returns\n-------")
    assert returned and parameters - {"options"} <= set(re.findall(r"(?m)^(\w+) : ", listed))


def test_a_summary_names_its_kind_and_version_and_a_report_can_show_the_plans(tmp_path):
    result = towermpc.simulate(wind=14, tmax=4, plans=1, out=tmp_path)
    assert result.summary == json.loads((tmp_path / "summary.json").read_text())
    assert (result.summary["kind"], result.summary["version"]) == ("run", towermpc.__version__)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<h2>The plans</h2>" in page and "<td>GeneratedPower</td>" in page
    towermpc.simulate(wind=14, tmax=1, out=tmp_path, force=True)
    assert not (tmp_path / "plans.csv").exists() and "The plans" not in (tmp_path / "report.html").read_text("utf-8")
