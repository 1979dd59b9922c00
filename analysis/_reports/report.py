"""A report: its parts in order, which a self-contained HTML page and a terminal both show. Users' text stays text."""

import base64
import contextlib
import io
import json
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._results.summary import Summary
from .table import Label, Ratio, Table, cell

if TYPE_CHECKING:  # slow to import
    from matplotlib.figure import Figure

REPORT = "report.html"
_DOTS_PER_INCH = 130
_PIXELS_PER_INCH = 100
"""On the page. The finer image stays sharp on a dense screen."""


def png(figure: "Figure") -> bytes:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # of a name in another script; the tables have it
        figure.savefig(image, format="png", dpi=_DOTS_PER_INCH, pil_kwargs={"compress_level": 3})
    return image.getvalue()


class Page:
    """Parts appear in the order they are added."""

    def __init__(self, title: str) -> None:
        self._title = title
        self.parts: list[tuple[str, Any]] = []

    def opening(self, summary: Summary, outline: str = "", paragraphs: Sequence[str] = ()) -> None:
        """What a reader must know before any table."""
        self.parts += [("note", outline)] if outline else []
        self.parts += [("alarm", text) for text in summary.alarms]
        self.parts += [("text", text) for text in (*summary.conclusion, *paragraphs)]
        self.parts += [("warning", text) for text in dict.fromkeys(summary.notices) if text not in summary.alarms]

    def heading(self, text: str) -> None:
        self.parts.append(("heading", text))

    def text(self, text: str) -> None:
        self.parts.append(("text", text))

    def warning(self, text: str) -> None:
        self.parts.append(("warning", text))

    def note(self, text: str) -> None:
        self.parts.append(("note", text))

    def cards(self, cards: Sequence[tuple[str, str, str, str]]) -> None:
        """Each has a label, a value, a detail and a verdict."""
        self.parts += [("cards", cards)] if cards else []

    @contextlib.contextmanager
    def side_by_side(self) -> Iterator[None]:
        self.parts.append(("open", None))
        yield
        self.parts.append(("close", None))

    def table(self, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """One without rows is left out."""
        shown = [[value if isinstance(value, Label | Ratio) else cell(value) for value in row] for row in rows]
        self.parts += [("table", Table(headings, shown))] if shown else []

    def figure(self, figure: "Figure", description: str, heading: str = "") -> None:
        self.parts += [("heading", heading)] if heading else []
        width = round(figure.get_figwidth() * _PIXELS_PER_INCH)
        self.parts.append(("figure", (description, base64.b64encode(png(figure)).decode(), width)))

    def listing(self, title: str, content: object) -> None:
        self.parts.append(("listing", (title, json.dumps(content, indent=1, ensure_ascii=False))))

    def inputs(self, title: str, summary: Summary, *keys: str) -> None:
        """These keys of the summary and its versions, with which a reader can rerun it."""
        content = summary.as_dict()
        self.listing(title, {key: content.get(key) for key in (*keys, "versions")})

    def write(self, path: Path) -> None:
        import jinja2

        environment = jinja2.Environment(autoescape=True, trim_blocks=True)
        environment.tests.update(ratio=lambda value: isinstance(value, Ratio))
        template = environment.from_string((Path(__file__).parent / "data" / REPORT).read_text(encoding="utf-8"))
        path.write_text(template.render(title=self._title, parts=self.parts), encoding="utf-8", errors="replace")


def write_csv(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    path.write_text(Table.of(rows).csv("\r\n"), encoding="utf-8", errors="replace", newline="")
