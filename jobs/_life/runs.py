"""Runs the campaigns of a life, on one cluster and with one cache of cases."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from distributed import Client

from ...common._errors import RunError
from .._campaign.summary import summarise
from .._single.worker import is_whole
from .._study.cases import CampaignCase, list_cases
from .._study.cluster import run_cases
from .._study.estimate import estimate
from .._study.file import Campaign
from .annual_damage import Share, shares_of


@dataclass(frozen=True)
class Finished:
    """A campaign whose every case has a result."""

    cases: list[CampaignCase]
    summary: dict[str, Any]

    def shares(self, name: str, seed: int | None = None) -> list[Share]:
        return shares_of([case for case in self.cases if case.name == name], self.summary["winds"], seed)

    def at_wind(self, name: str, wind: float) -> list[Share]:
        """Those of production."""
        return [share for share in self.shares(name) if share.is_production and share.case.condition.mean == wind]

    def discounted(self, name: str, wind: float | None = None) -> str | None:
        """Why a controller's figures cannot be used, at a wind or at any, if they cannot."""
        rows = (row for row in self.summary["cases"] if row["controller"] == name and wind in (None, row["wind"]))
        return next((f"{row['folder']}: {row['not_counted']}" for row in rows if row["not_counted"]), None)

    def require(self, name: str) -> None:
        if why := self.discounted(name):
            raise RunError(f"no life can be given, since a case of `{name}` does not count. {why}")


@dataclass
class Runs:
    client: Client
    out: Path
    openfast: Path | None
    cores: int | None
    """A cluster's are not known."""
    gauged: list[float]
    progress: Callable[[float], None]
    notify: Callable[[str], None]
    _said: set[str] = field(default_factory=set)

    def cases_of(self, campaign: Campaign) -> list[CampaignCase]:
        """It checks the inputs."""
        return list_cases(campaign, self.out, self.openfast, self._say_once, self.gauged)

    def run(self, title: str, campaign: Campaign) -> Finished:
        cases = self.cases_of(campaign)
        waiting = [case for case in cases if not is_whole(case.folder)]
        self.notify(f"{title}: {'; '.join(line.strip() for line in estimate(cases, waiting, self.cores))}")
        if errors := run_cases(self.client, waiting, self.progress, self.notify):
            folder, error = next(iter(errors.items()))
            raise RunError(f"{len(errors)} case(s) failed; the same command tries them again. {folder.name}: {error}")
        summary = summarise(campaign, cases, {})
        if unseen := next((row for row in summary["cases"] if row["error"]), None):
            raise RunError(f"{unseen['folder']}: {unseen['error']}")
        return Finished(cases, summary)

    def _say_once(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            self.notify(text)
