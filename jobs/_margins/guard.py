"""Keeps a study from delivering settings that lack margin."""

import json
from collections.abc import Iterable, Sequence
from typing import Annotated

from pydantic import Field

from ...common._cache import digest
from ...openfast_models._rosco.reference import open_deck
from .._single.plants import job_turbine
from .._study.cases import CampaignCase
from .experiment import Weakest, quick_margins

LeastMargin = Annotated[float, Field(ge=0, lt=1)]
FOLDER = "margins"


def weak_loops(cases: Sequence[CampaignCase], name: str, winds: Iterable[float], least: float) -> list[Weakest]:
    """The weakest loop of the controller `name`, at each wind where its modulus margin is below `least`.

    Each wind's is kept beside the cases, so a study that resumes does not measure it again.
    """
    case = next(case for case in cases if case.name == name)
    job, folder = case.job, case.folder.parents[1] / FOLDER
    if job.is_baseline or not least:
        return []

    def weakest(wind: float) -> Weakest:
        file = folder / f"{digest(case.folder.name, wind)}.json"
        try:
            return Weakest(**json.loads(file.read_text(encoding="utf-8")))
        except (OSError, ValueError, TypeError):
            turbine = job_turbine(job, open_deck(job.deck, job.changes) if job.deck else None)
            found = min(quick_margins(turbine, job.settings, wind, job.gauges == "observer"))
            folder.mkdir(exist_ok=True)
            file.write_text(json.dumps(found._asdict()), encoding="utf-8")
            return found

    return [loop for loop in map(weakest, winds) if loop.margin < least]


def in_words(weak: Weakest) -> str:
    where = f"at {weak.wind:g} m/s and {weak.frequency:.2f} Hz"
    return f"the {weak.loop} loop's modulus margin is {weak.margin:.2f}, {where}"
