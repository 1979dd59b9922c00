"""A life: its baseline, its search and its plans are tables of one study."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Unpack

from pandas import DataFrame

from ...controller._model import protected_heights
from ...controller._settings.schema import Protected, Settings
from ...openfast_models._decks.release import find_openfast
from ...openfast_models._rosco.reference import open_deck
from .._options import PathLike, StudyOptions, documents
from .._single.job import Job
from .._single.plants import job_turbine
from .._study.study import Study, StudyResult
from .annual_damage import Spot
from .conclusion import alarms, cautions, conclusion
from .file import PLAN, SINGLE, Life
from .geometry import Geometry
from .planning import Planning
from .report import PRODUCTS, section_rows, write_products
from .summary import LifeSummary, summarise_life


@dataclass(frozen=True)
class LifeResult(StudyResult[LifeSummary]):
    plan: Settings
    """As in plan.yaml."""

    @property
    def years(self) -> dict[str, float]:
        """Those left to the section that fails first, by controller."""
        return self.model.years

    @property
    def aep(self) -> dict[str, float]:
        """In MWh, by controller."""
        return self.model.aep

    def to_dataframe(self) -> DataFrame:
        """A row for each section and controller, as in sections.csv."""
        return DataFrame(section_rows(self.model))


@documents(StudyOptions)
def life(file: PathLike | Mapping[str, object], out: PathLike, **options: Unpack[StudyOptions]) -> LifeResult:
    """Find the years that a damaged tower has left, and the plan that buys the most. A second call resumes.

    Parameters
    ----------
    file : path or dict
        The YAML file of the turbine, its site and its damaged sections, or its keys, which docs/life.md lists.
    out : path
        The folder for the cases, the report and plan.yaml, which `run` takes.
    **options

    Returns
    -------
    LifeResult
        With ``years`` and ``aep`` (MWh) by controller, the ``plan`` as settings, ``to_dataframe()`` and ``summary``.

    Examples
    --------
    >>> cases = {"plant": "reduced", "generator": "builtin", "winds": [16], "seeds": [2], "duration": 5, "skip": 1}
    >>> keys = {"baseline": "empc", "years_in_service": 5, "sections": [{"metres": 63.5}], "campaign": cases}
    >>> keys |= {"search": {"gains": [1], "base_gains": [1], "corrections": 0}, "least_margin": 0}
    >>> result = towermpc.life(keys, "out")
    >>> list(result.years), result.plan.protect[0].metres
    (['baseline', 'plan'], 63.5)
    """
    with Study(out, "life", PRODUCTS, options) as study:
        document = study.read(file, Life)
        geometry, notices = _geometry(document, study), list[str]()
        spots = [Spot(each.metres, geometry.section_tube(document, each, notices)) for each in document.sections]
        for notice in notices:
            study.notify(notice)
        protecting = document.protecting([Protected(metres=spot.metres) for spot in spots]).resolved()
        planning = Planning(document, spots, study, protected_heights(geometry.turbine, protecting))
        tried = {PLAN: planning.plan(PLAN)}
        if document.search.single:
            tried[SINGLE] = planning.plan(SINGLE, is_single=True)
        plan, summary = planning.best(tried[PLAN]), summarise_life(planning, geometry, tried)
        summary.notices = [*notices, *planning.notices, *plan.table.notices, *cautions(summary)]
        summary.alarms, summary.conclusion = list(alarms(summary)), conclusion(summary)
        settings = plan.controller.resolved()
        study.publish(summary, lambda folder: write_products(folder, summary, settings, planning.search.cases))
    return LifeResult(summary, settings)


def _geometry(document: Life, study: Study) -> Geometry:
    campaign = document.campaign
    installed = find_openfast(study.openfast) if campaign.plant == "openfast" else None
    name = campaign.deck or ("nrel5mw" if installed else None)
    deck = open_deck(name, campaign.set, installed) if name else None
    return Geometry(job_turbine(Job(plant=campaign.plant, settings=document.settings), deck, notify=study.notify), deck)
