"""A life: its baseline, its search and its plans are tables of one study."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Unpack

from pandas import DataFrame

from ...controller._settings.schema import Settings
from .._options import PathLike, StudyOptions, documents
from .._study.study import Study, StudyResult
from .conclusion import alarms, cautions, conclusion
from .file import PLAN
from .planning import Planning, foreseen
from .report import PRODUCTS, section_rows, write_products
from .summarising import summarise_life
from .summary import LifeSummary
from .tower import Tower


@dataclass(frozen=True)
class LifeResult(StudyResult[LifeSummary]):
    plan: Settings
    """As in plan.yaml."""

    @property
    def years(self) -> dict[str, float]:
        """Those left to the section that fails first, by controller."""
        return self.model.years

    @property
    def years_p90(self) -> dict[str, float]:
        """Those that are reached with 90% probability, by controller."""
        return self.model.years_p90

    @property
    def next_inspection(self) -> dict[str, float]:
        """In years, by controller."""
        return self.model.next_inspection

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
        The YAML file of the turbine, its site and its sections, or its keys, which docs/reference/files.md lists.
    out : path
        The folder for the cases, the report and plan.yaml, which `run` takes.
    **options

    Returns
    -------
    LifeResult
        With ``years``, ``years_p90``, ``next_inspection`` (years) and ``aep`` (MWh) by controller, the ``plan`` as
        settings, ``to_dataframe()`` and ``summary``.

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
        planning = Planning(Tower(file, study), study)
        tried, single = planning.plans()
        plan, summary = planning.best(tried[PLAN]), summarise_life(planning, tried, single)
        summary.notices = [*planning.tower.notices, *planning.notices, *plan.table.notices, *cautions(summary)]
        summary.notices = list(dict.fromkeys(summary.notices))
        summary.alarms, summary.conclusion = list(alarms(summary)), conclusion(summary)
        settings = plan.controller.resolved()
        study.publish(summary, lambda folder: write_products(folder, summary, settings, planning.search.cases))
    return LifeResult(summary, settings)


def check_life(file: PathLike, out: PathLike, **options: Unpack[StudyOptions]) -> None:
    """Checks the inputs and gives the estimate. No case runs, and nothing is written into `out`."""
    study = Study(out, "life", PRODUCTS, options)
    tower = Tower(file, study)
    steps, search = foreseen(tower, study, is_whole=True), tower.life.search
    for title, cases in steps.items():
        study.waiting(cases, title)
    *before, plan = steps.values()
    plans = (search.corrections + 1) * (2 if search.single else 1) + 1
    study.waiting([*itertools.chain(*before), *plan * plans], f"In all, with at most {plans} plans")
    if tower.life.least_margin:
        study.notify("Each plan's margins are measured too, which takes some seconds at each wind.")
