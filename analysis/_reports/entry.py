"""One result as a report sees it."""

from dataclasses import dataclass
from typing import Any

from ...common._fallbacks import many_fallbacks
from .._loads.signals import coarse_output, unturned_moments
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
    def alarm(self) -> str | None:
        many = many_fallbacks(self.summary.get("solver", {}))
        return many and f"{self.name}: {many}"

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust its figures."""
        found = [*self.result.notices, *coarse_output(self.result), *unturned_moments(self.result)]
        # A run draws its report before its files have their final place.
        return [*filter(None, [self.alarm]), *(text.replace(str(self.result.path), self.name, 1) for text in found)]
