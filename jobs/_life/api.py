"""Runs a life, from its file to its plan and its report."""

import logging
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pandas import DataFrame

from ...common._documents import read_document, validate
from ...controller._model import protected_heights
from ...controller._settings.schema import Protected, Settings
from ...openfast_models._decks.release import find_openfast
from ...openfast_models._rosco.reference import open_deck
from .._single.job import Job
from .._single.output import locked, refuse_existing, staged
from .._single.plants import job_turbine
from .._single.worker import finished
from .._study.cluster import connect, local_cores
from .._study.decimal_commas import decimal_commas
from .._study.study import set_aside
from . import words
from .annual_damage import Spot
from .file import PLAN, SINGLE, Life
from .geometry import Geometry
from .planning import Study
from .report import PRODUCTS, section_rows, write_products
from .runs import Runs
from .summary import predicted_curves, summarise_life

_logger = logging.getLogger("towermpc")


@dataclass(frozen=True)
class LifeResult:
    summary: dict[str, Any]
    """As in summary.json."""
    plan: Settings
    """As in plan.yaml."""

    @property
    def years(self) -> dict[str, float]:
        """Those left to the section that fails first, by controller."""
        return self.summary["years"]

    @property
    def aep(self) -> dict[str, float]:
        """In MWh, by controller."""
        return self.summary["aep"]

    def to_dataframe(self) -> DataFrame:
        """A row for each section and controller, as in sections.csv."""
        return DataFrame(section_rows(self.summary))


def life(
    file: os.PathLike[str] | str | dict[str, Any],
    out: os.PathLike[str] | str,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    openfast: os.PathLike[str] | str | None = None,
    force: bool = False,
    progress: Callable[[float], None] = lambda _: None,
    notify: Callable[[str], None] = _logger.info,
) -> LifeResult:
    """Finds the years left and the plan, for a life's file or its keys as a dict. A second call resumes."""
    document = validate(file, Life) if isinstance(file, dict) else read_document(Path(file), Life)
    folder, program = Path(out), Path(openfast) if openfast else None
    notices = [] if isinstance(file, dict) else decimal_commas(Path(file))
    geometry, spots, gauged = _locate(document, program, notices, notify)
    for notice in notices:
        notify(notice)
    with locked(folder):
        earlier = finished(folder) or {}
        refuse_existing(folder, PRODUCTS, force or "life" in earlier)
        with connect(scheduler, workers) as client:
            cores = None if scheduler else workers or local_cores()
            study = Study(document, spots, Runs(client, folder, program, cores, gauged, progress, notify))
            tried = {PLAN: study.plan(PLAN)}
            if document.search.single:
                tried[SINGLE] = study.plan(SINGLE, is_single=True)
        curves = predicted_curves(study)
        plan, summary = study.best(tried[PLAN]), summarise_life(study, geometry, tried, curves)
        summary["notices"] = [*notices, *study.notices, *plan.finished.summary["notices"], *words.cautions(summary)]
        summary |= {"alarms": words.alarms(summary), "conclusion": words.conclusion(summary)}
        with staged(folder, PRODUCTS) as work:
            write_products(work, summary, plan.entrant.resolved(), study.search.summary["cases"])
            if earlier and not force and finished(work) != earlier:
                set_aside(folder, PRODUCTS)
    return LifeResult(summary, plan.entrant.resolved())


def _locate(
    document: Life, openfast: Path | None, notices: list[str], notify: Callable[[str], None]
) -> tuple[Geometry, list[Spot], list[float]]:
    """The tower, the sections on it, and the heights at which every run needs a gauge."""
    campaign = document.campaign
    installed = find_openfast(openfast) if campaign.plant == "openfast" else None
    name = campaign.deck or ("nrel5mw" if installed else None)
    deck = open_deck(name, campaign.set, installed) if name else None
    turbine = job_turbine(Job(plant=campaign.plant, settings=document.settings), deck, notify=notify)
    geometry = Geometry(turbine, deck)
    spots = [Spot(each.metres, geometry.section_tube(document, each, notices)) for each in document.sections]
    protecting = document.protecting([Protected(metres=spot.metres) for spot in spots])
    return geometry, spots, protected_heights(turbine, protecting.resolved())
