"""Self-contained HTML pages and CSV tables, in which users' text stays text."""

import base64
import csv
import io
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from . import plots
from .metrics import LABELS
from .results import Result


def cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return "" if value is None else str(value)


class Page:
    """Parts appear in the order they are added."""

    def __init__(self, title: str) -> None:
        self._title, self._parts = title, list[tuple[str, Any]]()

    def heading(self, text: str) -> None:
        self._parts.append(("heading", text))

    def text(self, text: str) -> None:
        self._parts.append(("text", text))

    def warning(self, text: str) -> None:
        self._parts.append(("warning", text))

    def table(self, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        self._parts.append(("table", (headings, [[cell(value) for value in row] for row in rows])))

    def figure(self, figure: Figure, description: str) -> None:
        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=100)
        self._parts.append(("figure", (description, base64.b64encode(image.getvalue()).decode())))

    def listing(self, title: str, content: Any) -> None:
        self._parts.append(("listing", (title, json.dumps(content, indent=1, ensure_ascii=False))))

    def write(self, path: Path) -> None:
        source = (Path(__file__).parent / "data" / "report.html").read_text(encoding="utf-8")
        template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(source)
        path.write_text(template.render(title=self._title, parts=self._parts), encoding="utf-8", errors="replace")


def write_csv(path: Path, rows: Sequence[dict[str, Any]]) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def safe(value: Any) -> Any:
        return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value

    with open(path, "w", newline="", encoding="utf-8", errors="replace") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows({key: safe(value) for key, value in row.items()} for row in rows)


def write_run_report(path: Path, result: Result, summary: dict[str, Any]) -> None:
    run, figures, solver = summary["run"], summary["figures"], summary["solver"]
    page = Page(f"{run['turbine']} under {run['controller']}")
    page.text(
        f"{run['plant']}; wind: {run['wind']}; {run['duration']:g} s. Figures leave out the first {run['skip']:g} s."
    )
    for notice in summary["notices"]:
        page.warning(notice)
    rows = [(label, figures[key], unit) for key, (label, unit) in LABELS.items() if key in figures]
    if solver["steps"]:
        rows += [("Solves", solver["steps"], ""), ("Fallbacks", solver["fallbacks"], "")]
        rows += [("Control step, median", solver["median_ms"], "ms"), ("Control step, p99", solver["p99_ms"], "ms")]
    page.table(("Figure", "Value", "Unit"), rows)
    page.heading("Time series")
    page.figure(plots.time_series(result, figures["tower"]), "Wind, power, speed, pitch and tower loads against time")
    page.heading("Fatigue along the tower")
    page.text("Damage-equivalent fore-aft moment at 1 Hz, with a Woehler exponent of 4.")
    loads, heights = ([entry[key] for entry in figures["tower"]] for key in ("del", "height"))
    page.figure(plots.along_tower({"": (loads, heights)}, "DEL, kN m"), "DEL against height")
    columns = {
        "height": "Height",
        "metres": "m above ground",
        "channel": "Channel",
        "del": "DEL, kN m",
        "protected": "",
    }
    rows = [entry | {"protected": "protected" * entry["protected"]} for entry in figures["tower"]]
    page.table(list(columns.values()), ([row[key] for key in columns] for row in rows))
    page.heading("To rerun")
    page.listing("Run, versions and settings", {key: summary[key] for key in ("run", "versions", "settings")})
    page.write(path)
