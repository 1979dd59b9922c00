"""Runs a tuning's trials as campaigns, on one cluster and with one cache of cases."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ...common._documents import read_document
from ...common._errors import RunError
from .._campaign import trips
from .._campaign.summary import summarise
from .._single.output import locked, refuse_existing, staged
from .._single.worker import finished, is_whole
from .._study.cases import list_cases
from .._study.cluster import connect, run_cases
from .._study.decimal_commas import decimal_commas
from .._study.study import set_aside
from .file import BASELINE, Tuning
from .knobs import Knobs
from .report import PRODUCTS, describe, write_products
from .search import Trial, judge, search


def run_tuning(
    file: Path,
    out: Path,
    scheduler: str | None = None,
    workers: int | None = None,
    openfast: Path | None = None,
    force: bool = False,
    progress: Callable[[float], None] = lambda _: None,
    notify: Callable[[str], None] = lambda _: None,
) -> dict[str, Any]:
    """Returns the summary. A second call replays the search from the cache, and goes on where that ends."""
    tuning = read_document(file, Tuning)
    notices = dict.fromkeys(decimal_commas(file))
    for notice in notices:
        notify(notice)
    knobs = Knobs(tuning)
    trials: dict[tuple[float, ...], Trial] = {}
    with locked(out), connect(scheduler, workers) as client:
        earlier = finished(out) or {}
        refuse_existing(out, PRODUCTS, force or "tuning" in earlier)

        def run(values: dict[str, float], seeds: tuple[int, ...]) -> Trial:
            campaign = tuning.against_baseline(knobs.entrant(values), seeds)
            cases = list_cases(campaign, out, openfast, notify if not trials else lambda _: None)
            waiting = [case for case in cases if not is_whole(case.folder)]
            errors = run_cases(client, waiting) if waiting else {}
            for case in cases:
                if case.name == BASELINE and case.folder in errors:
                    raise RunError(f"the baseline failed in {case.folder.name}: {errors[case.folder]}")
            summary = summarise(campaign, cases, errors)
            notices.update({f"The comparison is unequal. {sentence}": None for sentence in summary["unequal"]})
            notices.update(
                dict.fromkeys(trips.notices([row for row in summary["cases"] if row["controller"] == BASELINE]))
            )
            return judge(tuning, values, summary)

        def trial_at(point: Sequence[float]) -> Trial:
            values = knobs.values(point)
            key = tuple(values.values())
            if key not in trials:
                trials[key] = trial = run(values, tuning.campaign.seeds)
                if len(trials) == 1 and trial.error:
                    raise RunError(f"the controller that the search starts from failed: {trial.error}")
                notify(f"Trial {len(trials)} of up to {tuning.trials}: {describe(trial)}")
                progress(len(trials) / (tuning.trials + 1))
            return trials[key]

        search(knobs.first_point, tuning.trials, trial_at)
        winner = min(trials.values(), key=lambda trial: trial.rank)
        check = run(winner.values, tuning.check_seeds)
        with staged(out, PRODUCTS) as work:
            entrant = knobs.entrant(winner.values)
            summary = write_products(work, tuning, list(trials.values()), winner, check, entrant, list(notices))
            if earlier.get("winner", summary["winner"]) != summary["winner"] and not force:
                set_aside(out, PRODUCTS)
    return summary
