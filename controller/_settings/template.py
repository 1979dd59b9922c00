"""Commented files and reference tables, generated from the schema so that they cannot drift from it."""

import json
import textwrap
from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel

from ...common._documents import Section
from .schema import DEFAULTS, Settings, keys_of


def _flow(value: Any) -> str:
    """JSON is YAML, and quotes any text."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_flow(entry)}" for key, entry in value.items() if entry is not None) + "}"
    return (
        "[" + ", ".join(map(_flow, value)) + "]" if isinstance(value, list) else json.dumps(value, ensure_ascii=False)
    )


def settings_file(settings: Settings, asked: Sequence[str] = (), kept: Sequence[str] = ()) -> str:
    """Every key with its meaning. Those at the preset's value are commented out, and those `asked` left blank.

    The paths in `kept`, such as weights.spread[0], are never commented out, so they outlast a change of the defaults.
    """
    if kept:  # they have just been tuned
        settings = settings.model_copy(update={"tuned_for": DEFAULTS})
    always = {"format", "tuned_for", "preset", *(path.partition("[")[0] for path in kept)}
    lines = ["# towermpc settings. Remove the # before a key to change it."]

    def add(model: BaseModel, preset: BaseModel, section: str) -> None:
        indent = "  " if section else ""
        values = model.model_dump(mode="json")
        for name, field in type(model).model_fields.items():
            value = getattr(model, name)
            if isinstance(value, BaseModel):
                lines.extend(["", f"# {(type(value).__doc__ or '').strip()}", f"{name}:"])
                add(value, getattr(preset, name), f"{name}.")
                continue
            needed = model is settings.turbine and name in asked
            live = needed or value != getattr(preset, name) or section + name in always
            if not (live or field.repr):  # a retired key
                continue
            meaning = f"NEEDED. {field.description}" if needed else field.description or ""
            lines.extend(textwrap.wrap(meaning, 116, initial_indent=f"{indent}## ", subsequent_indent=f"{indent}## "))
            lines.append(f"{indent}{'' if live else '# '}{name}:{'' if value is None else ' ' + _flow(values[name])}")

    add(settings, Settings(preset=settings.preset), "")
    return "\n".join(lines) + "\n"


def reference_table(model: type[Section]) -> str:
    """A Markdown row for each key."""
    rows = ["| key | default | meaning |", "|---|---|---|"]
    for key, default, meaning in keys_of(model):
        shown = "" if default is None else f"`{_flow(json.loads(json.dumps(default)))}`"
        rows.append(f"| `{key}` | {shown} | {meaning} |")
    return "\n".join(rows)
