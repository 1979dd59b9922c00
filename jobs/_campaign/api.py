"""A campaign from Python."""

import logging
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pandas import DataFrame

from ...common._documents import read_document, validate
from .._study.decimal_commas import decimal_commas
from .._study.file import Campaign
from .._study.study import run_document

_logger = logging.getLogger("towermpc")


@dataclass(frozen=True)
class CampaignResult:
    summary: dict[str, Any]
    """As in summary.json."""

    @property
    def cases(self) -> DataFrame:
        """A row for each case, with its figures or its error."""
        return DataFrame(self.summary["cases"])

    @property
    def extremes(self) -> DataFrame:
        """A row for each controller, load and load case, as in extremes.csv."""
        return DataFrame(self.summary.get("extremes", []))

    def to_dataframe(self) -> DataFrame:
        """A row for each controller and lifetime figure, with its value and its ratio to the baseline's."""
        return DataFrame(self.summary["lifetime"])


def campaign(
    file: os.PathLike[str] | str | dict[str, Any],
    out: os.PathLike[str] | str,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    openfast: os.PathLike[str] | str | None = None,
    force: bool = False,
    progress: Callable[[float], None] = lambda _: None,
    notify: Callable[[str], None] = _logger.info,
) -> CampaignResult:
    """Runs a campaign's file, or its keys as a dict. A second call resumes. A failed case has its `error`."""
    document = validate(file, Campaign) if isinstance(file, dict) else read_document(Path(file), Campaign)
    program = Path(openfast) if openfast else None
    notices = [] if isinstance(file, dict) else decimal_commas(Path(file))
    summary = run_document(document, Path(out), scheduler, workers, program, force, progress, notify, notices)
    return CampaignResult(summary)
