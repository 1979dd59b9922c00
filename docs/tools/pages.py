"""Fills each block of a page, from `<!-- generated: KIND ARGUMENT... -->` to `<!-- end -->`."""

import functools
import os
import re
import shlex
from collections.abc import Callable
from pathlib import Path

import reference_tables
import result_tables
import task52_tables
from kept import DOCS

PAGES = [*sorted(DOCS.parent.glob("*.md")), *sorted(DOCS.rglob("*.md"))]
BLOCK = re.compile(r"(?ms)^<!-- generated: ([^\n]*) -->\n.*?^<!-- end -->")
_KINDS: dict[str, Callable[..., str]] = {
    "keys": reference_tables.keys,
    "profiles": reference_tables.profiles,
    "signals": reference_tables.signals,
    "metrics": reference_tables.metrics,
    "load-cases": reference_tables.load_cases,
    "task52": task52_tables.task52,
    "picture": result_tables.picture,
    **{kind: functools.partial(result_tables.results, kind) for kind in (*result_tables.TABLES, "turbines")},
}


def remade(page: Path) -> str:
    """The page's text. A block may link to any file of the manual by its bare name."""
    places = {file.name: Path(os.path.relpath(file, page.parent)).as_posix() for file in DOCS.rglob("*")}

    def block(found: re.Match[str]) -> str:
        kind, *arguments = shlex.split(found[1])
        text = re.sub(r"(?<=\]\()[\w-]+\.(md|png)", lambda name: places[name[0]], _KINDS[kind](*arguments))
        return "\n\n".join((f"<!-- generated: {found[1]} -->", text, "<!-- end -->"))

    return BLOCK.sub(block, page.read_text("utf-8"))
