"""A page with the parts that show better and worse at a glance."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from .report import Page
from .verdict import Verdict

_FULL_BAR = 1.0
"""The change from the baseline that fills a bar."""


class Scoreboard(Page):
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

    @staticmethod
    def ratio(ratio: float | None, verdict: Verdict, spread: str = "") -> dict[str, Any]:
        """A cell of `scores`."""
        return {
            "text": "" if ratio is None else f"{ratio:.3f}",
            "spread": spread,
            "verdict": verdict,
            "bar": round(50 * min(abs(verdict.change) / _FULL_BAR, 1), 1),  # percent of the cell
        }
