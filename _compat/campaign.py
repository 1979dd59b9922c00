"""A campaign's winds and cases, as programs written for a release make them by hand."""

import dataclasses
import functools
from pathlib import Path
from typing import Any

from ..jobs._single.job import Job
from ..jobs._single.output import locked
from ..jobs._study import cases, wind_orders
from ..jobs._study.conditions import GUST_START, Condition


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
