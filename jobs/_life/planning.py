"""The steps of a life: the baseline, the search, and the plan with its confirmation."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...analysis._loads.lifetime import Totals
from ...analysis._loads.metrics import AEP
from ...analysis._results.results import Array
from ...common._errors import InputError, RunError
from ...controller._settings.schema import Protected
from .._margins.guard import in_words, weak_loops
from .._study.cases import CampaignCase
from .._study.file import MAX_CASES, Campaign, ControllerSpec
from .._study.study import Study
from .._study.table import CaseRow, StudyTable
from .annual_damage import DAMAGE, AnnualDamage
from .evaluation import Goal, LifeEvaluation, Points
from .file import BASELINE, CURTAILED, MAX_PROTECTED, PLAN, SINGLE
from .planner import MOST_USED, attainable, best_schedule, cost, prospect_of
from .response import DIGITS, PlanGains, Response, blends_of
from .tower import Tower, run_name

_AMPLE_LIFE = 5.0
"""A section that outlasts the weakest this many times does not govern, since no plan makes it the first to fail."""
_WORTH_A_RUN = 0.1
"""A plan that keeps its limits is corrected only for a tenth more life, or a tenth of a percent more energy."""
_AS_GOOD = 1e-3


@dataclass(frozen=True)
class Confirmed:
    """A plan, and what its campaign made of it. Its totals are of the governing sections."""

    schedule: PlanGains
    gains: list[list[float]]
    """Each protected section's by wind, and last the base's."""
    controller: ControllerSpec
    table: StudyTable
    totals: Totals
    predicted: Totals


def foreseen(tower: Tower, study: Study, is_whole: bool) -> dict[str, list[CampaignCase]]:
    """Checks the inputs, and gives the most cases that each step can have. The search's are all listed if `is_whole`.

    Which sections govern is not known yet, so as many are taken as can be protected.
    """
    life, spots = tower.life, tower.spots
    protected = tower.spread(sorted(range(len(spots)), key=lambda place: spots[place].metres))
    blends, gauged = blends_of(len(protected)), tower.gauged(protected)
    settings = len(tower.bases) * (1 + len(blends) * (len(tower.levels) - 1))
    if (count := (1 + settings) * len(life.campaign.winds) * len(set(life.search.seeds))) > MAX_CASES:
        raise InputError(
            f"the search can have {count:,} cases, which is more than the limit of {MAX_CASES:,}: give it fewer gains, "
            "base_gains or seeds, or the campaign fewer winds"
        )
    strongest = tower.constant(protected, [tower.levels[-1]] * len(protected), tower.bases[-1])
    levels = tower.levels if is_whole else ()
    searched = {name: spec for level in levels for name, spec in tower.searched(protected, blends, level).items()}
    steps = {"The baseline": study.check(life.confirming({}), tower.gauged())}
    if gauged != tower.gauged():
        steps["The baseline, with gauges at the governing sections"] = study.check(life.confirming({}), gauged)
    if is_whole and (curtailed := tower.curtailed()):
        with contextlib.suppress(InputError):
            steps["The baseline, curtailed"] = _of(CURTAILED, study.check(curtailed, gauged))
    steps["The search"] = study.check(life.searching(searched or {PLAN: strongest}, life.campaign.winds), gauged)
    steps["Each plan"] = _of(PLAN, study.check(life.confirming({PLAN: strongest}), gauged))
    return steps


def _of(name: str, cases: Sequence[CampaignCase]) -> list[CampaignCase]:
    return [case for case in cases if case.name == name]


class Planning:
    """It runs the baseline and the search as it is made. It plans for the sections that govern, and protects some."""

    def __init__(self, tower: Tower, study: Study) -> None:
        self.tower, self._study, self.notices = tower, study, list[str]()
        life = self.life = tower.life
        energy = {} if life.budget is None else {AEP: 1 - life.budget}
        self.goal = Goal(energy | life.limits.by_metric(), life.wanted_years)
        foreseen(tower, study, is_whole=False)  # so that a mistake costs no run

        self._gauged, self._curtailed = tower.gauged(), None
        self.baseline = self._run("The baseline", life.confirming({}), BASELINE)
        self.winds = [wind_bin.wind for wind_bin in self.baseline.winds]
        self.everywhere = AnnualDamage(tower.spots, study.out / "cases", tower.site)
        self.governing, self.protected = self._choose()
        if tower.gauged(self.protected) != self._gauged:
            self._gauged = tower.gauged(self.protected)
            self.baseline = self._run("The baseline, with new gauges", life.confirming({}), BASELINE)
        self._curtailed = self._run_curtailed()
        self.damage = self.everywhere.at([tower.spots[place] for place in self.governing])
        self.evaluation = self.evaluate(self.damage)
        self.search, self.response = self._search(blends_of(len(self.protected)))

    def evaluate(self, damage: AnnualDamage, seed: int | None = None) -> LifeEvaluation:
        """For the spots of `damage`. The recorded years in service count as they were."""
        history, baseline = self.tower.history, damage.of(self.baseline, BASELINE, seed=seed)
        free, curtailed = history.past(self.baseline.winds, self.life.years_in_service, self.life.campaign.availability)
        runs = (self.baseline, BASELINE), (self._curtailed, CURTAILED) if self._curtailed else (self.baseline, BASELINE)
        usual, held = (np.array([own[DAMAGE] for own in damage.by_wind(*run, seed)]) for run in runs)
        past = baseline[DAMAGE] + np.tensordot(free - 1, usual, 1) + np.tensordot(curtailed, held, 1)
        return LifeEvaluation(Points(damage.spots, history.slow_damage(damage.spots)), baseline, {DAMAGE: past})

    def _choose(self) -> tuple[list[int], list[int]]:
        """The sections that govern, and those of them that are protected. The weakest have the first claim."""
        evaluation = self.evaluate(self.everywhere)
        years = np.array(evaluation.years(evaluation.baseline, MOST_USED))
        weak = [
            place for place in np.argsort(years, kind="stable").tolist() if years[place] <= _AMPLE_LIFE * min(years)
        ]
        protected = self.tower.spread(weak)
        return sorted([*protected, *(place for place in weak if place not in protected)][:MAX_PROTECTED]), protected

    def _run(self, title: str, campaign: Campaign, *needed: str) -> StudyTable:
        """Every case must run, and those of the `needed` controllers must count."""
        table = self._study.run(self._study.check(campaign, self._gauged), title)
        if failed := [row.fault for row in table.cases if row.error]:
            raise RunError(f"{len(failed)} case(s) failed; the same command tries them again. {failed[0]}")
        for name in needed:
            if why := _fault(table.rows(name)):
                raise RunError(f"no life can be given, since a case of `{name}` does not count. {why}")
        return table

    def _run_curtailed(self) -> StudyTable | None:
        if not (campaign := self.tower.curtailed()):
            return None
        try:
            table = self._run("The baseline, curtailed", campaign)
            why = _fault(table.rows(CURTAILED))
        except InputError as error:
            table, why = None, str(error)
        if why:
            self.notices.append(f"Curtailed hours count as free ones, since the baseline cannot run curtailed: {why}")
        return None if why else table

    @property
    def counts_curtailment(self) -> bool:
        return self._curtailed is not None

    def _search(self, blends: Array) -> tuple[StudyTable, Response]:
        levels, bases = self.tower.levels, self.tower.bases
        runs = {level: self.tower.searched(self.protected, blends, level) for level in levels}
        controllers = {key: spec for own in runs.values() for key, spec in own.items()}
        search = self._run("The search", self.life.searching(controllers, tuple(self.winds)), BASELINE, *runs[0.0])
        # At a wind where a setting trips the turbine, the plan stays below it.
        tops = dict.fromkeys(self.winds, levels[-1])
        for wind in self.winds:
            for lower, level in reversed(list(pairwise(levels))):
                if why := _fault([row for key in runs[level] for row in search.rows(key, wind)]):
                    tops[wind] = lower
                    self.notices.append(f"At {wind:g} m/s the gain stays below {level:g}. {why}")

        def by_level(wind: float, blend: Array, base: float) -> list[Totals]:
            return [self.damage.of(search, run_name(min(level, tops[wind]) * blend, base), wind) for level in levels]

        totals = [[[by_level(wind, blend, base) for base in bases] for blend in blends] for wind in self.winds]
        response = Response(self.winds, levels, bases, blends, totals, list(tops.values()))
        searched, confirmed = (self.damage.by_wind(table, BASELINE) for table in (search, self.baseline))
        response.calibrate(searched, confirmed, self.evaluation.baseline)
        return search, response

    def plans(self) -> tuple[dict[str, list[Confirmed]], Totals]:
        """By controller, each plan that was confirmed, and then the totals of the best single setting for all winds.

        That setting is a plan too, so it is confirmed as one if it promises more.
        """
        tried = {PLAN: self._plan(PLAN)}
        if self.life.search.single:
            tried[SINGLE] = self._plan(SINGLE, is_single=True)
            single = self.best(tried[SINGLE]).schedule
        else:
            aim = attainable(self.response, self.evaluation, self.goal.with_margins(1), is_single=True)
            single = best_schedule(self.response, self.evaluation, aim, is_single=True)
            if self._is_worth_a_run(single, tried[PLAN], _AS_GOOD):
                single = self._with_margin(PLAN, aim, is_single=True)
        if self._is_worth_a_run(single, tried[PLAN], _AS_GOOD):
            tried[PLAN].append(self._confirm(PLAN, single, "The plan, as one setting for all winds"))
        confirmed = [plan.totals for plans in tried.values() for plan in plans if plan.schedule is single]
        return tried, confirmed[-1] if confirmed else self.response.predict(single)

    def _plan(self, name: str, is_single: bool = False) -> list[Confirmed]:
        """A plan is corrected by what the earlier campaigns showed."""
        tried: list[Confirmed] = []
        for count in range(self.life.search.corrections + 1):
            aim = attainable(self.response, self.evaluation, self.goal.with_margins(max(count, 1)), is_single)
            schedule = self._with_margin(name, aim, is_single)
            if tried and not self._is_worth_a_run(schedule, tried, _WORTH_A_RUN):
                break
            tried.append(self._confirm(name, schedule, f"The {name}, correction {count}" if count else f"The {name}"))
        return tried

    def _with_margin(self, name: str, aim: Goal, is_single: bool) -> PlanGains:
        """The best schedule. At a wind where it lacks margin, the ceiling comes down to the next gain of the search."""
        while True:
            schedule = best_schedule(self.response, self.evaluation, aim, is_single)
            cases = self._study.check(self.life.confirming({name: self._scheduled(schedule)}), self._gauged)
            if not (weak := weak_loops(cases, name, self.winds, self.life.least_margin)):
                return schedule
            for loop in weak:
                index = self.winds.index(loop.wind)
                if not (
                    lower := [level for level in self.tower.levels if level < round(schedule.levels[index], DIGITS)]
                ):
                    remedy = "Change `settings`, or lower search.base_gains or least_margin"
                    raise RunError(f"no {name} keeps its margin: with no protection, {in_words(loop)}. {remedy}")
                self.response.limit(index, lower[-1])
                self.notices.append(f"At {loop.wind:g} m/s the gain is at most {lower[-1]:g}: above, {in_words(loop)}.")

    def best(self, tried: list[Confirmed]) -> Confirmed:
        return min(tried, key=lambda plan: (self._misses(plan.totals), self._cost(plan.totals)))

    def _misses(self, totals: Totals) -> int:
        """How many of the limits and the wanted life it misses."""
        is_short = min(self.evaluation.years(totals)) < (self.goal.wanted_years or 0)
        return is_short + len(self.goal.broken(self.evaluation.ratios(totals)))

    def _cost(self, totals: Totals) -> float:
        """It is set against that of a plan which misses as much, so the loads' limits have counted already."""
        energy = {key: limit for key, limit in self.goal.limits.items() if key == AEP}
        return cost(Goal(energy, self.goal.wanted_years), prospect_of(self.evaluation, totals))

    def _is_worth_a_run(self, schedule: PlanGains, tried: list[Confirmed], least_gain: float) -> bool:
        if self.response.gains(schedule) in [plan.gains for plan in tried]:
            return False
        best, predicted = self.best(tried).totals, self.response.predict(schedule)
        return self._misses(predicted) < self._misses(best) or self._cost(predicted) < self._cost(best) - least_gain

    def _scheduled(self, schedule: PlanGains) -> ControllerSpec:
        *sections, base = (tuple(zip(self.winds, own, strict=True)) for own in self.response.gains(schedule))
        pairs = zip((self.tower.spots[place].metres for place in self.protected), sections, strict=True)
        return self.life.protecting([Protected(metres=metres, by_wind=own) for metres, own in pairs], base)

    def _confirm(self, name: str, schedule: PlanGains, title: str) -> Confirmed:
        gains, controller = self.response.gains(schedule), self._scheduled(schedule)
        table = self._run(title, self.life.confirming({name: controller}))
        if why := _fault(table.rows(name)):
            raise RunError(f"the {name} does not hold in the campaign: try lower search.gains. {why}")
        totals, predicted = self.damage.of(table, name), self.response.predict(schedule)
        self.response.learn(schedule, self.damage.by_wind(table, name), totals)
        return Confirmed(schedule, gains, controller, table, totals, predicted)


def _fault(rows: Sequence[CaseRow]) -> str | None:
    return next((row.fault for row in rows if row.fault), None)
