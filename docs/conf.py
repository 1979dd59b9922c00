"""Builds the manual as a site: sphinx-build -W docs out/manual."""

import re

import towermpc
from sphinx.application import Sphinx
from towermpc.scripts._cli import app as command_line
from typer.main import get_group
from typer.testing import CliRunner

project = "towermpc"
release = towermpc.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
smartquotes = False  # it would make a dash of each flag's hyphens
autodoc_typehints = "none"  # the docstrings give each type with its unit
autodoc_member_order = "bysource"
html_theme = "furo"
html_title = f"towermpc {release}"
html_show_copyright = False
highlight_language = "text"


def navigation(index: str) -> str:
    """From the index's own lists, so that the pages are listed once, and as plain Markdown."""
    parts = [(part.partition("\n")[0], re.findall(r"\]\((.*)\.md\)", part)) for part in index.split("\n## ")[1:]]
    return "".join(
        "\n".join(["\n```{toctree}", ":hidden:", f":caption: {title}", *pages, "```\n"]) for title, pages in parts
    )


def commands() -> str:
    def help_of(name: str) -> str:
        return CliRunner().invoke(command_line, [name, "--help"], prog_name="towermpc").output

    names = get_group(command_line).commands
    return "## Every flag\n\n" + "".join(f"### towermpc {name}\n\n```text\n{help_of(name)}```\n\n" for name in names)


def api() -> str:
    def entry(name: str) -> str:
        if not isinstance(getattr(towermpc, name), type):
            return f".. autofunction:: towermpc.{name}"
        if name == "Settings":  # its keys have their own page
            return ".. automethod:: towermpc.Settings.changed"
        return f".. autoclass:: towermpc.{name}\n   :members:\n   :exclude-members: model_config"

    names = sorted(towermpc.__all__, key=lambda name: (name[0].isupper(), name))
    return "## Every name\n\n" + "".join(f"```{{eval-rst}}\n{entry(name)}\n```\n\n" for name in names)


def add_what_only_the_site_has(_: Sphinx, page: str, source: list[str]) -> None:
    if page == "index":
        source[0] += navigation(source[0])
    source[0] = re.sub(r"<!-- site: (\w+) -->", lambda found: {"commands": commands, "api": api}[found[1]](), source[0])


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_what_only_the_site_has)
