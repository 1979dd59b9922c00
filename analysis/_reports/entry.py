"""One result as a report sees it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from .._loads.signals import coarse_output, doubtful_units, gaps_in_time, unturned_moments
from .._results.results import Result
from .._results.summary import RunSummary

_BARE_FILE = {"run": {"skip": 0}, "metrics": {"tower": []}, "solver": {"steps": 0, "fallbacks": 0}}


@dataclass
class Entry:
    name: str
    result: Result
    skip: float
    channels: Sequence[str] = ()
    """Further ones to show."""

    @property
    def counted(self) -> Result:
        return self.result.after(self.skip)

    @cached_property
    def summary(self) -> RunSummary:
        return RunSummary.model_validate(self.result.summary or _BARE_FILE)

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust its metrics."""
        checks = coarse_output, gaps_in_time, doubtful_units, unturned_moments
        found = [*self.result.notices, *(text for check in checks for text in check(self.result))]
        # A run draws its report before its files have their final place.
        return [text.replace(str(self.result.path), self.name, 1) for text in found]
