"""Self-contained HTML pages and CSV tables, in which users' text stays text."""

import base64
import contextlib
import io
import json
import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...common._printable import printable
from .verdict import Verdict

# Commands import this module for `cell`, so the slow libraries wait until they are used.
if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DOTS_PER_INCH = 130
_PIXELS_PER_INCH = 100
"""On the page. The finer image stays sharp on a dense screen."""
_FULL_BAR = 1.0
"""The change from the baseline that fills a bar."""


def cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return "" if value is None else str(value)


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
        self._parts: list[tuple[str, Any]] = []

    def heading(self, text: str) -> None:
        self._parts.append(("heading", text))

    def text(self, text: str) -> None:
        self._parts.append(("text", text))

    def warning(self, text: str) -> None:
        self._parts.append(("warning", text))

    def note(self, text: str) -> None:
        self._parts.append(("note", text))

    def alarm(self, text: str) -> None:
        """Louder than a warning."""
        self._parts.append(("alarm", text))

    def cards(self, cards: Sequence[tuple[str, str, str, str]]) -> None:
        """Each has a label, a value, a detail and the kind of its verdict."""
        self._parts.append(("cards", cards))

    @contextlib.contextmanager
    def side_by_side(self) -> Iterator[None]:
        self._parts.append(("open", None))
        yield
        self._parts.append(("close", None))

    def scores(self, headings: Sequence[str], rows: Sequence[Sequence[Any]], bars: bool) -> None:
        """A row is its label with a detail, then texts and ratios. With bars, its last cell is a ratio."""
        self._parts.append(("scores", (headings, rows, bars)))

    def table(self, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        self._parts.append(("table", (headings, [[cell(value) for value in row] for row in rows])))

    def figure(self, figure: "Figure", description: str) -> None:
        width = round(figure.get_figwidth() * _PIXELS_PER_INCH)
        self._parts.append(("figure", (description, base64.b64encode(png(figure)).decode(), width)))

    def listing(self, title: str, content: Any) -> None:
        self._parts.append(("listing", (title, json.dumps(content, indent=1, ensure_ascii=False))))

    @staticmethod
    def ratio(ratio: float | None, verdict: Verdict, spread: str = "") -> dict[str, Any]:
        """A cell of `scores`."""
        return {
            "text": "" if ratio is None else f"{ratio:.3f}",
            "spread": spread,
            "verdict": verdict,
            "bar": round(50 * min(abs(verdict.change) / _FULL_BAR, 1), 1),  # percent of the cell
        }

    def write(self, path: Path) -> None:
        import jinja2

        source = (Path(__file__).parent / "data" / "report.html").read_text(encoding="utf-8")
        template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(source)
        path.write_text(template.render(title=self._title, parts=self._parts), encoding="utf-8", errors="replace")


def csv_text(rows: Sequence[dict[str, Any]], line_end: str) -> str:
    import pandas

    def safe(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + printable(value)

    # As objects, a column of whole numbers stays whole where it has a gap.
    table = pandas.DataFrame([{safe(key): safe(value) for key, value in row.items()} for row in rows], dtype=object)
    return table.to_csv(index=False, lineterminator=line_end)


def write_csv(path: Path, rows: Sequence[dict[str, Any]]) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    path.write_text(csv_text(rows, "\r\n"), encoding="utf-8", errors="replace", newline="")
