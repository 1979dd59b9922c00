"""A study: one folder, one lock, one cluster and one cache of cases. It turns a campaign's cases into one table."""

import contextlib
import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Generic, TypeVar

from distributed import Client
from pydantic import BaseModel

from ...analysis._results.summary import SUMMARY, JsonObject, Summary
from ...common._documents import read_document, validate
from ...common._errors import InputError
from ...common._progress import ignore
from ...openfast_models._programs.programs import find_program
from .._options import PathLike, StudyOptions, check_names, logger
from .._output import locked, refuse_existing, staged
from .._run.worker import finished, is_whole
from .cases import CampaignCase, list_cases
from .cluster import connect, local_cores, run_cases
from .decimal_commas import decimal_commas
from .estimate import estimate
from .file import Campaign
from .table import StudyTable
from .tabulating import tabulate

_Document = TypeVar("_Document", bound=BaseModel)
_Summary = TypeVar("_Summary", bound=Summary)


@dataclass(frozen=True)
class StudyResult(Generic[_Summary]):
    model: _Summary
    """The summary, with its types."""

    @cached_property
    def summary(self) -> JsonObject:
        """As in summary.json."""
        return self.model.as_dict()


class Study(contextlib.ExitStack):
    """Within its `with` block it holds the folder from its first run, and a cluster from its first case that waits.

    `kind` is that of the summary, and `products` are the other files that it will leave.
    """

    def __init__(self, out: PathLike, kind: str, products: Sequence[str], options: StudyOptions) -> None:
        super().__init__()
        check_names(options, StudyOptions)
        self.out, self._kind, self._products = Path(out), kind, (*products, SUMMARY)
        self._scheduler, self._force = options.get("scheduler"), options.get("force", False)
        if (workers := options.get("workers")) is not None and workers < 1:
            raise InputError(f"--workers is {workers}: expected 1 or more")
        self._cores = None if self._scheduler else workers or local_cores()
        self.openfast = Path(program) if (program := options.get("openfast")) else None
        self.progress, self.notify = options.get("progress", ignore), options.get("notify", logger.info)
        self.notices: list[str] = []
        """Those of the user's file."""
        self._said: set[str] = set()

    def read(self, file: PathLike | Mapping[str, object], model: type[_Document]) -> _Document:
        """A file, or its keys."""
        if isinstance(file, Mapping):
            return validate(dict(file), model)
        document = read_document(Path(file), model)
        self.notices += decimal_commas(Path(file))
        for notice in self.notices:
            self.say_once(notice)
        return document

    def say_once(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            self.notify(text)

    def check(self, campaign: Campaign, gauged: Sequence[float] = ()) -> list[CampaignCase]:
        """Finds any mistake, and writes nothing. `gauged` are further heights at which every run needs a gauge."""
        return list_cases(campaign, self.out, self.openfast, self.say_once, gauged)

    def waiting(self, cases: Sequence[CampaignCase], title: str | None) -> list[CampaignCase]:
        """Those that the folder lacks. With a title, it says how long they will take."""
        waiting = [case for case in cases if not is_whole(case.folder)]
        if self._cores and any(c.wind.is_missing and c.wind.campaign.generator == "turbsim" for c in waiting):
            find_program("turbsim", beside=self.openfast)
        if title:
            self.notify(f"{title}: " + "\n".join(estimate(cases, waiting, self._cores)))
        return waiting

    def run(self, cases: Sequence[CampaignCase], title: str | None) -> StudyTable:
        """Those that `check` gave. Without a title it is silent. A case that fails has its `error`."""
        waiting, _ = self.waiting(cases, title), self._earlier
        watchers = (self.progress, self.notify) if title else (ignore, ignore)
        return tabulate(cases[0].wind.campaign, cases, run_cases(self._client, waiting, *watchers) if waiting else {})

    def publish(self, summary: Summary, write: Callable[[Path], None]) -> None:
        """`write` puts the products into a folder. Earlier ones whose summary differs are kept, under earlier/."""
        summary.notices = [*self.notices, *summary.notices]
        with staged(self.out, self._products) as work:
            write(work)
            summary.write(work)
            if self._earlier and not self._force and finished(work) != self._earlier:
                numbered = (self.out / "earlier" / str(number) for number in itertools.count(1))
                kept = next(path for path in numbered if not path.exists())
                kept.mkdir(parents=True)
                for name in self._products:
                    with contextlib.suppress(FileNotFoundError):
                        (self.out / name).rename(kept / name)

    @cached_property
    def _earlier(self) -> JsonObject | None:
        """Takes the lock, and gives the summary that is there. Only a study's products are replaced unasked."""
        self.enter_context(locked(self.out))
        earlier = finished(self.out)
        is_a_study = self._kind in (earlier or ()) or (self.out / "cases").is_dir()
        refuse_existing(self.out, self._products, self._force or is_a_study)
        return earlier

    @cached_property
    def _client(self) -> Client:
        return self.enter_context(connect(self._scheduler, self._cores))
