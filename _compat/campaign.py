"""A campaign's winds, cases and reports, as programs written for a release make them by hand."""

import dataclasses
import functools
from pathlib import Path
from typing import Any, cast

from ..analysis._loads.metrics import AEP, metric
from ..analysis._results.summary import SUMMARY, JsonObject, write_json
from ..common._progress import Notify, Progress, ignore
from ..jobs._campaign import report
from ..jobs._campaign.api import campaign
from ..jobs._campaign.summary import CampaignSummary, summarise_campaign
from ..jobs._output import locked
from ..jobs._single.job import Job
from ..jobs._study import cases, wind_orders
from ..jobs._study.conditions import GUST_START, Condition
from ..jobs._study.file import Campaign
from ..jobs._study.tabulating import tabulate

PRODUCTS = (*report.PRODUCTS, SUMMARY)


class WindOrder(wind_orders.WindOrder):
    """Without a seed, it writes the operating gust into a file."""

    @property
    def path(self) -> Path:
        return self.folder / "gust.wnd" if self.seed is None and not self.file else super().path

    def make(self) -> None:
        from ..reduced_model.turbulence import REFERENCE_INTENSITY  # pyright: ignore[reportMissingImports]
        from ..reduced_model.winds import operating_gust  # pyright: ignore[reportMissingImports]

        if self.seed is not None or self.file:
            super().make()
            return
        gust = operating_gust(self.mean, REFERENCE_INTENSITY[self.campaign.turbulence], self.turbine, GUST_START)
        with locked(self.folder, wait=True):
            gust.write(self.path, self.campaign.gust_shear)


class CampaignCase(cases.CampaignCase):
    """Its condition is read from its wind and its job."""

    def __init__(self, name: str, wind: wind_orders.WindOrder, job: Job, folder: Path) -> None:
        kind, model = ("gust", "EOG") if wind.seed is None else ("turbulence", "NTM")
        condition = Condition(kind, model, wind.mean, job.skip or 0, job.tmax or 0, wind.seed)
        super().__init__(name, wind, job, folder, condition)


@functools.wraps(cases.list_cases)
def list_cases(*arguments: Any, **named: Any) -> list[cases.CampaignCase]:
    return [_as_released(case) for case in cases.list_cases(*arguments, **named)]


def _as_released(case: cases.CampaignCase) -> cases.CampaignCase:
    """A gust's wind can be made as a file, and a yaw error is among the job's changes to the deck."""
    if case.condition.kind == "gust":
        case = dataclasses.replace(case, wind=WindOrder(**vars(case.wind)))
    job = case.job
    if job.yaw_error is None or job.plant != "openfast":
        return case
    changes = job.changes | dict.fromkeys(("NacYaw", "YawNeut"), f"{job.yaw_error:g}") | {"PropagationDir": "0"}
    return dataclasses.replace(case, job=job.model_copy(update={"changes": changes, "yaw_error": None}))


def run_campaign(
    file: Path,
    out: Path,
    scheduler: str | None = None,
    workers: int | None = None,
    openfast: Path | None = None,
    force: bool = False,
    progress: Progress = ignore,
    notify: Notify = ignore,
) -> JsonObject:
    return campaign(**locals()).summary


def summarise(campaign: Campaign, cases: list[cases.CampaignCase], errors: dict[Path, str]) -> JsonObject:
    return summarise_campaign(tabulate(campaign, cases, errors), cases).as_dict()


def _typed(content: JsonObject) -> CampaignSummary:
    """In the first releases every case was one of production, and the summary did not say so."""
    own = {key: content["campaign"][key] for key in ("winds", "seeds", "duration")}
    summary = CampaignSummary.model_validate({"production": own} | content)
    if summary.production:
        summary.winds, summary.notices = summary.year.bins(), [*summary.notices, *summary.year.notices()]
    return summary


def write_reports(folder: Path, summary: JsonObject) -> None:
    report.write_products(folder, _typed(summary))
    write_json(folder / SUMMARY, summary)


def comparison_figures(summary: JsonObject) -> Any:
    return report.comparison_figures(_typed(summary))


def label(key: str) -> tuple[str, str]:
    return "AEP" if key == AEP else metric(key).label, metric(key).unit


def ratio_table(summary: JsonObject) -> tuple[list[str], list[list[str]]]:
    """The baseline's value with its unit, and the others' ratios with their range over the seeds."""
    table = _typed(summary)
    names, rows = list(dict.fromkeys(row.controller for row in table.lifetime)), []
    for (text, unit), *cells in cast(Any, report.lifetime_table(table).rows):
        shown = {name: f"{value} {unit}" for name, value in zip(table.controllers, cells, strict=False)}
        ratios = zip(table.controllers, cells[len(shown) :], strict=False)
        shown |= {
            name: f"{ratio.value:.3f} {ratio.detail}".rstrip() for name, ratio in ratios if ratio.value is not None
        }
        rows.append([text, *(shown[name] for name in names)])
    return ["Lifetime figure", *names], rows
