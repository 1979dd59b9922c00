"""The docs against the product. With UPDATE_DOCS=1 the generated tables are rewritten."""

import os
import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from towermpc.analysis._damage.cracks import Crack
from towermpc.common._documents import read_document
from towermpc.controller._settings.schema import Settings
from towermpc.controller._settings.template import reference_table
from towermpc.jobs._life.file import Life
from towermpc.jobs._life.money import Money
from towermpc.jobs._life.sections import TowerSection
from towermpc.jobs._study.file import Campaign, ControllerSpec
from towermpc.jobs._tune.file import Tuning

ROOT = Path(__file__).parents[2]
OF_A_LIFE = (("Each section", TowerSection), ("A section's `crack`", Crack), ("Under `money`", Money))


@pytest.mark.parametrize(
    ("page", "table"),
    [
        ("reference/settings.md", reference_table(Settings)),
        (
            "guides/campaigns.md",
            f"{reference_table(Campaign)}\n\nEach controller:\n\n{reference_table(ControllerSpec)}",
        ),
        ("guides/tuning.md", reference_table(Tuning)),
        (
            "guides/life.md",
            reference_table(Life) + "".join(f"\n\n{text}:\n\n{reference_table(keys)}" for text, keys in OF_A_LIFE),
        ),
    ],
    ids=["settings", "campaigns", "tuning", "life"],
)
def test_the_key_tables_are_the_schemas(page, table):
    path = ROOT / "docs" / page
    places = {other.name: os.path.relpath(other, path.parent) for other in (ROOT / "docs").rglob("*.md")}
    table = re.sub(r"(?<=\]\()[\w-]+\.md", lambda name: places[name[0]], table)
    current = re.sub(r"(?s)(?<=<!-- keys -->\n).*(?=<!-- end -->)", lambda _: f"{table}\n", path.read_text("utf-8"))
    if os.environ.get("UPDATE_DOCS"):
        path.write_text(current, "utf-8")
    assert table in path.read_text("utf-8")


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
    exec(re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs/reference/python.md").read_text("utf-8"))[-1], names)
    assert names["plan"]["generator_power"].to_numpy() == pytest.approx(5e6, rel=0.01)


def test_the_notebook_runs(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    assert any("image/png" in output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", []))


def test_every_link_has_its_file_and_heading():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
                assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings], (
                    page.name,
                    anchor,
                )
