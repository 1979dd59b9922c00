"""A campaign: one table of a study, with its design loads and its report."""

from collections.abc import Mapping
from typing import Unpack

from pandas import DataFrame

from .._options import PathLike, StudyOptions, documents
from .._study.file import Campaign
from .._study.study import Study, StudyResult
from .report import PRODUCTS, write_products
from .summary import CampaignSummary, summarise_campaign


class CampaignResult(StudyResult[CampaignSummary]):
    @property
    def cases(self) -> DataFrame:
        """A row for each case, with its metrics or its error."""
        return DataFrame([row.as_dict() for row in self.model.cases])

    @property
    def extremes(self) -> DataFrame:
        """A row for each controller, load and load case, as in extremes.csv."""
        return DataFrame(self.summary.get("extremes", []))

    def to_dataframe(self) -> DataFrame:
        """A row for each controller and lifetime metric, with its value and its ratio to the baseline's."""
        return DataFrame(self.summary["lifetime"])


@documents(StudyOptions)
def campaign(file: PathLike | Mapping[str, object], out: PathLike, **options: Unpack[StudyOptions]) -> CampaignResult:
    """Compare controllers over a turbine's life, or in the design load cases. A second call resumes.

    Parameters
    ----------
    file : path or dict
        The campaign's YAML file, or its keys, which docs/reference/files.md lists.
    out : path
        The folder for the cases, the tables and the report.
    **options

    Returns
    -------
    CampaignResult
        With the DataFrames ``cases``, ``extremes`` and ``to_dataframe()``, and the dict ``summary``.
        A case that failed has its ``error``.

    Examples
    --------
    >>> keys = {"plant": "reduced", "generator": "builtin", "winds": [16], "seeds": [1], "duration": 3, "skip": 1}
    >>> result = towermpc.campaign(keys | {"gusts": False, "controllers": {"ours": {}}}, "out")
    >>> result.cases[["controller", "wind", "fallbacks"]].values.tolist()
    [['ours', 16.0, 0]]
    """
    with Study(out, "campaign", PRODUCTS, options) as study:
        document = study.read(file, Campaign)
        cases = study.check(document)
        summary = summarise_campaign(study.run(cases, "The campaign"), cases)
        study.publish(summary, lambda folder: write_products(folder, summary, study.out / "cases"))
    return CampaignResult(summary)


def check_campaign(file: PathLike, out: PathLike, **options: Unpack[StudyOptions]) -> None:
    """Checks the inputs and gives the estimate. No case runs, and nothing is written into `out`."""
    study = Study(out, "campaign", PRODUCTS, options)
    study.waiting(study.check(study.read(file, Campaign)), "The campaign")
