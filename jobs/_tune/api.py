"""A tuning: a search whose every trial is a table of one study."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Unpack

from pandas import DataFrame

from ...common._errors import InputError, RunError, suggestion
from ...controller._settings.schema import Settings
from .._margins.guard import in_words, weak_loops
from .._options import PathLike, documents
from .._single.parsing import as_text, settings_from
from .._study.cases import CampaignCase
from .._study.study import Study, StudyResult
from .._study.tabulating import trips
from .deck import is_deck, tuning_of
from .file import BASELINE, TRIAL, Tuning
from .options import OF_A_DECK, OF_THE_SETTINGS, OPTIONS, TuningOptions
from .parameters import SearchSpace
from .report import PRODUCTS, TuningSummary, summarise_tuning, write_products
from .search import Trial, evaluate, search


class TuningResult(StudyResult[TuningSummary]):
    @property
    def values(self) -> dict[str, float]:
        """The winner's, by the names in `vary`."""
        return self.model.winner.values

    @property
    def settings(self) -> Settings:
        """The winner's. Those of a ROSCO are its start's, since its keys are in `values`."""
        return SearchSpace(self.model.tuning).controller(self.values).resolved()

    def to_dataframe(self) -> DataFrame:
        """A row for each trial, as in trials.csv."""
        return DataFrame([trial.row() for trial in self.model.trials])


@documents(TuningOptions, only=OPTIONS)
def tune(
    file: PathLike | Mapping[str, object],
    out: PathLike,
    **options: Unpack[TuningOptions],  # pyright: ignore[reportGeneralTypeIssues]
) -> TuningResult:
    """Search a controller's settings for the least lifetime DEL within limits. A second call resumes.

    Parameters
    ----------
    file : path or dict
        A .fst file or a reference turbine, which is tuned against its own ROSCO and checked in OpenFAST. Or else a
        tuning's YAML file, or its keys, which docs/reference/files.md lists. The options from `config` to `changes`
        are for a deck.
    out : path
        The folder for the cases, the report and tuned.yaml, which `run` takes.
    **options

    Returns
    -------
    TuningResult
        With the winner's ``values`` and ``settings``, every trial in ``to_dataframe()``, and the dict ``summary``.
        ``summary["alarms"]`` is empty unless no trial kept the limits, or the check was far worse than the search.

    Examples
    --------
    >>> cases = {"plant": "reduced", "generator": "builtin", "winds": [16], "seeds": [1], "duration": 3, "skip": 1}
    >>> keys = {"campaign": cases, "start": {}, "vary": {"weights.power_rate": [1, 10]}, "trials": 2}
    >>> result = towermpc.tune(keys | {"check_seeds": [2], "least_margin": 0}, "out")
    >>> result.settings.weights.power_rate == result.values["weights.power_rate"]
    True
    """
    trials, notices = dict[tuple[float, ...], Trial](), list[str]()

    def run(cases: list[CampaignCase], values: dict[str, float], title: str | None = None) -> Trial:
        table = study.run(cases, title)
        if failed := next((row for row in table.rows(BASELINE) if row.error), None):
            raise RunError(f"the baseline failed in {failed.fault}")
        notices.extend(f"The comparison is unequal. {sentence}" for sentence in table.unequal)
        notices.extend(trips(table.rows(BASELINE)))
        return evaluate(tuning, values, table)

    def trial_at(point: Sequence[float]) -> Trial:
        values = space.values(point)
        if (key := tuple(values.values())) not in trials:
            cases = study.check(tuning.against_baseline(space.controller(values)))
            trial = run(cases, values)
            if not trials and trial.error:
                raise RunError(f"the controller that the search starts from failed: {trial.error}")
            # Only a trial that takes the lead can win, so the others' margins are not measured.
            takes_the_lead = not trial.error and all(trial.rank < other.rank for other in trials.values())
            if takes_the_lead and (weak := weak_loops(cases, TRIAL, tuning.campaign.winds, tuning.least_margin)):
                trial = trial.failed(in_words(min(weak)))
            trials[key] = trial
            study.notify(f"Trial {len(trials)} of up to {tuning.trials}: {trial}")
            study.progress(len(trials) / tuning.trials)
        return trials[key]

    for name in options.keys() - set(OPTIONS):
        raise InputError(f"{name} is not an option of tune. {suggestion(name, OPTIONS)}")
    of_the_study: Any = {name: value for name, value in options.items() if name not in OF_A_DECK}
    with Study(out, "tuning", PRODUCTS, of_the_study) as study:
        tuning = _tuning(file, options, study)
        space = SearchSpace(tuning)
        if tuning.check_plant:  # so that a mistake there costs no search
            study.waiting(study.check(tuning.check_of(tuning.start)), "After the search, the check")
        search(space.starts, tuning.trials, trial_at)
        winner = min(trials.values(), key=lambda trial: trial.rank)
        if winner.error:
            remedy = "Start from settings that `towermpc margins` finds sound, or lower least_margin"
            raise RunError(f"no trial keeps a margin of {tuning.least_margin:g}: at the start {winner.error}. {remedy}")
        check = run(study.check(tuning.check_of(space.controller(winner.values))), winner.values, "The check")
        summary = summarise_tuning(tuning, list(trials.values()), winner, check, list(dict.fromkeys(notices)))
        study.publish(summary, lambda folder: write_products(folder, summary, space.controller(winner.values)))
    return TuningResult(summary)


def _tuning(file: PathLike | Mapping[str, object], options: Mapping[str, Any], study: Study) -> Tuning:
    if not isinstance(file, Mapping) and is_deck(name := os.fspath(file)):
        settings = settings_from(**{key: options[key] for key in OF_THE_SETTINGS if key in options})
        return tuning_of(name, settings, as_text(options.get("changes")), study.say_once)
    if any(options.get(key) for key in OF_A_DECK):
        raise InputError("a tuning's file gives its own settings and deck keywords: put them in `start` and `campaign`")
    return study.read(file, Tuning)
