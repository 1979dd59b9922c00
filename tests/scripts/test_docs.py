"""The docs against the product. With UPDATE_DOCS=1 the generated tables are rewritten."""

import json
import os
import re
import shlex
from pathlib import Path

import keep
import nbformat
import pages
import pytest
import result_tables
import towermpc
from kept import SUMMARIES, Kept, without_folders
from nbclient import NotebookClient
from ruamel.yaml import YAML
from towermpc.common._documents import read_document, validate
from towermpc.jobs._life.file import Life
from towermpc.jobs._study.file import Campaign
from towermpc.jobs._tune.file import Tuning
from towermpc.scripts._cli import app
from typer.main import get_group

ROOT = Path(__file__).parents[2]


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", page.read_text("utf-8"))


@pytest.mark.parametrize(
    "page", [p for p in pages.PAGES if pages.BLOCK.search(p.read_text("utf-8"))], ids=lambda p: p.name
)
def test_the_generated_tables_are_those_of_the_code_and_the_kept_summaries(page):
    if os.environ.get("UPDATE_DOCS"):
        page.write_text(pages.remade(page), "utf-8")
    assert page.read_text("utf-8") == pages.remade(page)


@pytest.mark.usefixtures("in_process")
def test_a_kept_campaign_has_its_ratios_and_settings_and_no_path(tmp_path, monkeypatch):
    settings = tmp_path / "my settings.yaml"
    settings.write_text("weights: {pitch_rate: [0.01, 0.01]}")
    keys = {"plant": "reduced", "generator": "builtin", "winds": [16], "seeds": [1], "duration": 3, "skip": 1}
    keys |= {"gusts": False, "controllers": {"plain": {}, "soft": {"config": str(settings)}}}
    ratio = towermpc.campaign(keys, tmp_path / "out").model.ratios("soft")["pitch_travel"]
    keep.take(tmp_path / "out").write(path := tmp_path / "mine.json")
    assert tmp_path.name not in path.read_text()
    assert Kept.read(path).settings["soft"]["weights"]["pitch_rate"] == [0.01, 0.01]

    monkeypatch.setattr(result_tables, "SUMMARIES", tmp_path)
    shown = result_tables.results("lifetime", "mine")
    assert ratio > 1.01
    assert f"| Pitch travel | **{ratio:.2f}** |" in shown
    assert f"towermpc {towermpc.__version__}" in shown and "earlier controller" not in shown
    with pytest.raises(FileNotFoundError, match="'another', which is not kept"):
        result_tables.results("lifetime", "mine", "another")
    text = path.read_text()
    for today in (towermpc.__version__, towermpc.Settings().tuned_for):
        path.write_text(text.replace(f'"{today}"', '"0.1.0"'))
        assert "earlier controller" in result_tables.results("lifetime", "mine")

    summary = json.loads((tmp_path / "out/summary.json").read_text())
    summary["cases"][0]["error"] = "it failed"
    (tmp_path / "out/summary.json").write_text(json.dumps(summary))
    with pytest.raises(SystemExit, match="not final"):
        keep.take(tmp_path / "out")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("/home/a b/turbine.fst", "turbine.fst"),
        ("C:\\decks\\turbine.fst", "turbine.fst"),
        ("see /home/a/ED.dat:3 at 4 m/s and/or 2 deg/s", "see ED.dat:3 at 4 m/s and/or 2 deg/s"),
    ],
)
def test_a_path_loses_its_folders(text, expected):
    assert without_folders(text) == expected


def test_a_page_shows_every_kept_summary():
    markers = [found[1].split() for page in pages.PAGES for found in pages.BLOCK.finditer(page.read_text("utf-8"))]
    shown = {path for _, *names in markers for name in names for path in SUMMARIES.glob(f"{name}.json")}
    assert shown == set(SUMMARIES.glob("*.json"))


def test_every_command_in_the_manual_has_flags_that_exist():
    commands = get_group(app).commands
    lines = [line for page in pages.PAGES for block in blocks(page, "sh") for line in block.splitlines()]
    calls = [shlex.split(found[1], comments=True) for line in lines if (found := re.search(r"\btowermpc (.*)", line))]
    assert len(calls) > 40
    for name, *words in calls:
        known = {flag for parameter in commands[name].params for flag in parameter.opts}
        assert {word.partition("=")[0] for word in words if word.startswith("--")} <= known, (name, words)
        assert all((ROOT / word).exists() for word in words if word.startswith("examples/")), words


def test_the_tutorials_files_are_valid():
    campaign, life = map(YAML().load, blocks(ROOT / "docs/tutorial/first-steps.md", "yaml"))
    assert validate(campaign, Campaign).reference == "today"
    assert validate(life, Life).sections[0].metres == 63.5


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.yaml")), ids=lambda path: path.name)
def test_the_examples_are_valid(path):
    if "towermpc life" in path.read_text("utf-8"):
        assert read_document(path, Life).sections
        return
    is_tuning = "towermpc tune" in path.read_text("utf-8")
    document = read_document(path, Tuning if is_tuning else Campaign)
    assert len(document.vary if is_tuning else document.controllers) > 1


def test_the_python_example_runs():
    names = {}
    exec(blocks(ROOT / "docs/reference/python.md", "python")[-1], names)
    assert names["plan"]["generator_power"].to_numpy() == pytest.approx(5e6, rel=0.01)


def test_the_notebook_runs(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    assert any("image/png" in output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", []))


def test_every_link_has_its_file_and_heading():
    for page in pages.PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
                assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings], (
                    page.name,
                    anchor,
                )
