"""One result as a report sees it."""

from dataclasses import dataclass, field
from typing import Any

from ...common._fallbacks import many_fallbacks
from .._loads.signals import coarse_output, doubtful_units, gaps_in_time, unturned_moments
from .._results.results import Result


@dataclass
class Entry:
    name: str
    source: str
    result: Result
    skip: float
    figures: dict[str, Any]
    ratios: dict[str, Any] | None = None
    """To the baseline, under the keys of `figures`."""
    channels: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The statistics of further channels, by their names."""
    withheld: list[str] = field(default_factory=list)
    """The verdicts, "better" and "worse", that its ratios must not get."""

    @property
    def counted(self) -> Result:
        return self.result.after(self.skip)

    @property
    def summary(self) -> dict[str, Any]:
        """Empty for a bare file."""
        return self.result.summary or {}

    @property
    def run(self) -> dict[str, Any]:
        return self.summary.get("run", {})

    @property
    def notices(self) -> list[str]:
        """What the run told its user."""
        return self.summary.get("notices", [])

    @property
    def events(self) -> list[dict[str, Any]]:
        return self.summary.get("events", [])

    @property
    def alarm(self) -> str | None:
        many = many_fallbacks(self.summary.get("solver", {}))
        return many and f"{self.name}: {many}"

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust its figures."""
        checks = coarse_output, gaps_in_time, doubtful_units, unturned_moments
        found = [*self.result.notices, *(text for check in checks for text in check(self.result))]
        # A run draws its report before its files have their final place.
        return [*filter(None, [self.alarm]), *(text.replace(str(self.result.path), self.name, 1) for text in found)]
