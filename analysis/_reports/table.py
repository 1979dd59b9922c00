"""The one table that a terminal, a page and a CSV file all print, and its ratios with their verdicts."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, Self

from ...common._printable import printable
from .._loads.confidence import CONFIDENCE, Interval
from .._loads.metrics import ratio_of

SAME_WITHIN = 0.005
NO_VERDICT: tuple[str, ...] = ("better", "worse")
"""What an unequal comparison withholds."""


class Label(NamedTuple):
    """A cell's text, with a detail such as its unit."""

    text: str
    detail: str = ""

    def __str__(self) -> str:
        return ", ".join(filter(None, self))


class Ratio(NamedTuple):
    """A value over the baseline's, and whether that is better or worse."""

    ours: float | None
    theirs: float | None = 1.0
    sign: int = 1
    """1 where more is worse, -1 where less is, and 0 where neither."""
    withheld: Collection[str] = ()
    """The verdicts that the comparison cannot support."""
    detail: str = ""
    interval: Interval | None = None
    """Its confidence interval. With 1 inside that, there is no verdict."""

    @property
    def value(self) -> float | None:
        return ratio_of(self.ours, self.theirs)

    @property
    def verdict(self) -> str:
        """better, worse or plain. There is one even where the baseline has none of it, as with pitch in light wind."""
        if self.ours is None or self.theirs is None or self._is_same or not self.sign:
            return "plain"
        verdict = "worse" if self.sign * (self.ours - self.theirs) > 0 else "better"
        return "plain" if verdict in self.withheld or self.is_within_scatter else verdict

    @property
    def is_within_scatter(self) -> bool:
        return self.interval is not None and self.interval[0] <= 1 <= self.interval[1]

    @property
    def words(self) -> str:
        if self.is_within_scatter and not self._is_same:
            return "within the scatter"
        size = "the same" if self._is_same else "no ratio" if self.value is None else percent_change(self.value)
        return size if self.verdict == "plain" else f"{self.verdict}: {size}"

    @property
    def beside(self) -> str:
        """What stands beside the number."""
        return in_brackets(self.interval) if self.interval else self.detail

    @property
    def _is_same(self) -> bool:
        if self.value is None:
            return self.ours is not None and self.ours == self.theirs
        return abs(self.value - 1) < SAME_WITHIN

    def __str__(self) -> str:
        return " ".join(filter(None, ("" if self.value is None else f"{self.value:.3f}", self.beside, self.words)))


def in_brackets(interval: Interval) -> str:
    return "({:.3f} to {:.3f})".format(*interval)


def interval_note(seeds: int) -> str:
    if seeds < 2:
        return "One seed gives no confidence interval, and another can move a ratio by a few percent."
    return (
        f"A ratio is over all seeds, and the brackets give its {CONFIDENCE:.0%} confidence interval. "
        "Where 1 lies inside that, neither controller is called better."
    )


def percent_change(ratio: float) -> str:
    """Such as `1.2% less`."""
    size = abs(ratio - 1)
    return f"{size:.{0 if size >= 0.1 else 1}%} {'more' if ratio > 1 else 'less'}"


def change(ratio: float, noun: str, interval: Interval | None = None) -> str:
    """Such as `1.2% less energy`."""
    if abs(ratio - 1) < SAME_WITHIN / 10:
        return f"the same {noun}"
    caveat = " (within the seeds' scatter)" if Ratio(ratio, interval=interval).is_within_scatter else ""
    return f"{percent_change(ratio)} {noun}{caveat}"


def cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return "" if value is None else str(value)


class Table(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]
    """A cell is text, a number, None, a `Label` or a `Ratio`."""

    @classmethod
    def of(cls, records: Sequence[Mapping[str, object]]) -> Self:
        """With a column for every key that any record has."""
        keys = list(dict.fromkeys(key for record in records for key in record))
        return cls(keys, [[record.get(key) for key in keys] for record in records])

    def csv(self, line_end: str) -> str:
        """Numbers keep all their digits. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
        import pandas  # slow to import

        def safe(value: object) -> object:
            if not isinstance(value, str | Label | Ratio):
                return value
            text = printable(str(value))
            return f"'{text}" if str(value).lstrip().startswith(("=", "+", "-", "@")) else text

        # As objects, a column of whole numbers stays whole where it has a gap.
        rows, headings = [list(map(safe, row)) for row in self.rows], pandas.Index(list(map(safe, self.headings)))
        return pandas.DataFrame(rows, columns=headings, dtype=object).to_csv(index=False, lineterminator=line_end)


class Score(NamedTuple):
    """One quantity under each controller, the baseline last."""

    label: Label
    sign: int
    values: Sequence[float | None]
    details: Sequence[str] = ()
    """For each, what stands beside its ratio, or for the baseline beside its value."""
    intervals: Sequence[Interval | None] = ()
    """For each, its ratio's confidence interval."""


def score_table(title: str, withheld: Mapping[str, Collection[str]], scores: Iterable[Score]) -> Table:
    """Each controller's value, and then its ratio. `withheld` has every controller, the baseline last."""
    *others, baseline = withheld
    rows = []
    for label, sign, values, details, intervals in scores:
        *ours, theirs = values
        *beside, last = details or [""] * len(values)
        columns = zip(others, ours, beside, intervals[:-1] or [None] * len(ours), strict=True)
        ratios = [Ratio(value, theirs, sign, withheld[name], text, span) for name, value, text, span in columns]
        if any(value is not None for value in values):
            *shown, base = ("none" if value is None else cell(value) for value in values)
            rows.append([label, *shown, Label(base, last), *ratios])
    titles = ["Ratio"] if len(others) == 1 else [f"{name} / {baseline}" for name in others]
    return Table([title, *withheld, *titles], rows)
