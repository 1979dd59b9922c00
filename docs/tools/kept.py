"""A kept summary: what the manual's tables need of a finished command's results, and what made those."""

import json
import re
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any, Self

from pydantic import BaseModel
from towermpc.common._version import VERSION
from towermpc.controller._settings.schema import DEFAULTS

DOCS = Path(__file__).parents[1]
SUMMARIES = DOCS / "summaries"
_DIGITS = 6
_FOLDERS_IN_A_SENTENCE = re.compile(r"(?<![\w./:])(?:[A-Z]:\\|/)(?:[^\s/\\]+[/\\])+")
Row = dict[str, Any]


class Kept(BaseModel):
    kind: str
    versions: dict[str, str]
    """Of towermpc, and of what it ran on."""
    conditions: str
    """In one line."""
    alarms: list[str] = []
    inputs: Row = {}
    """The keys of the command's file."""
    settings: dict[str, Row] = {}
    """Every setting of each eMPC, by its name."""
    tables: dict[str, list[Row]]

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls.model_validate_json(path.read_text("utf-8"))

    def write(self, path: Path) -> None:
        """With a line for each row, so that a diff shows which results moved."""

        def rows(table: list[Row]) -> str:
            return "[\n" + ",\n".join(f"  {json.dumps(row)}" for row in table) + "\n ]"

        content = _portable(self.model_dump(mode="json"))
        tables = ",\n".join(f" {json.dumps(name)}: {rows(table)}" for name, table in content.pop("tables").items())
        head = "".join(f"{json.dumps(key)}: {json.dumps(value)},\n" for key, value in content.items())
        path.write_text(f'{{\n{head}"tables": {{\n{tables}\n}}}}\n', "utf-8")

    @property
    def is_current(self) -> bool:
        """Whether today's version made it, with today's default weights."""
        # A file that changes weights need not name the defaults beside which it was tuned.
        defaults = {settings["tuned_for"] for settings in self.settings.values()} - {"unknown"}
        return self.versions["towermpc"] == VERSION and defaults <= {DEFAULTS}


def _portable(value: Any) -> Any:
    """Without the folders of the machine that ran it, and without digits that mean nothing."""
    if isinstance(value, dict):
        return {key: _portable(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return list(map(_portable, value))
    if isinstance(value, float):
        return float(f"{value:.{_DIGITS}g}")
    return without_folders(value) if isinstance(value, str) else value


def without_folders(text: str) -> str:
    for path in (PurePosixPath(text), PureWindowsPath(text)):
        if path.is_absolute():
            return path.name
    return _FOLDERS_IN_A_SENTENCE.sub("", text)
