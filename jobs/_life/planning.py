"""The steps of a life: the baseline, the search, and the plan with its confirmation."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from ...analysis._loads.lifetime import Totals
from ...analysis._loads.metrics import AEP
from ...analysis._results.results import Array
from ...common._errors import RunError
from ...controller._settings.schema import Protected
from .._margins.guard import in_words, weak_loops
from .._study.file import Campaign, ControllerSpec
from .._study.study import Study
from .._study.table import CaseRow, StudyTable
from .annual_damage import AnnualDamage, Spot
from .evaluation import Goal, LifeEvaluation, Points
from .file import BASELINE, PLAN, Life
from .planner import MOST_USED, attainable, best_schedule, cost, prospect_of
from .response import DIGITS, PlanGains, Response, blends_of

_AMPLE_LIFE = 5.0
"""A section that outlasts the weakest this many times gets no gain, since no plan makes it the first to fail."""
_WORTH_A_RUN = 0.1
"""A plan that keeps its limits is corrected only for a tenth more life, or a tenth of a percent more energy."""


@dataclass(frozen=True)
class Confirmed:
    """A plan, and what its campaign made of it."""

    gains: list[list[float]]
    """Each section's by wind, and last the base's."""
    controller: ControllerSpec
    table: StudyTable
    totals: Totals
    predicted: Totals


class Planning:
    """It runs the baseline and the search as it is made. Every run has a gauge at the heights in `gauged`."""

    def __init__(self, life: Life, spots: list[Spot], study: Study, gauged: Sequence[float]) -> None:
        self.life, self._study, self._gauged = life, study, gauged
        self.damage, self.notices = AnnualDamage(spots, study.out / "cases"), list[str]()
        energy = {} if life.budget is None else {AEP: 1 - life.budget}
        self.goal = Goal(energy | life.limits.by_metric(), life.wanted_years)
        self._levels = [0.0, *sorted(set(life.search.gains))]
        # A gain schedule for the base in the settings is kept, so there is none to search for.
        self._bases = [1.0] if life.settings.weights.base_by_wind else sorted(set(life.search.base_gains))
        tried = {PLAN: self._constant([self._levels[-1]] * len(spots), self._bases[-1])}
        for campaign in (life.confirming(tried), life.searching(tried, life.campaign.winds)):
            study.check(campaign, gauged)  # so that a mistake costs no run

        self.baseline = self._run("The baseline", life.confirming({}), BASELINE)
        self.winds = [wind_bin.wind for wind_bin in self.baseline.winds]
        points = Points([spot.tube for spot in spots], life.site.rose, [each.direction for each in life.sections])
        self.evaluation = LifeEvaluation(points, self.damage.of(self.baseline, BASELINE))
        years = self.evaluation.years(self.evaluation.baseline, MOST_USED)
        self.search, self.response = self._search(blends_of([own <= _AMPLE_LIFE * min(years) for own in years]))

    def _run(self, title: str, campaign: Campaign, *needed: str) -> StudyTable:
        """Every case must run, and those of the `needed` controllers must count."""
        table = self._study.run(self._study.check(campaign, self._gauged), title)
        if failed := [row.fault for row in table.cases if row.error]:
            raise RunError(f"{len(failed)} case(s) failed; the same command tries them again. {failed[0]}")
        for name in needed:
            if why := _fault(table.rows(name)):
                raise RunError(f"no life can be given, since a case of `{name}` does not count. {why}")
        return table

    def _constant(self, gains: Sequence[float], base: float) -> ControllerSpec:
        pairs = zip(self.life.sections, gains, strict=True)
        return self.life.protecting([Protected(metres=s.metres, importance=gain) for s, gain in pairs], [(0.0, base)])

    def _search(self, blends: Array) -> tuple[StudyTable, Response]:
        def name(level: float, blend: Array, base: float) -> str:
            return f"gain {' '.join(f'{gain:g}' for gain in level * blend)} base {base:g}"

        def at(level: float) -> dict[str, ControllerSpec]:
            pairs = ((blend, base) for blend in blends for base in self._bases)
            return {name(level, blend, base): self._constant((level * blend).tolist(), base) for blend, base in pairs}

        runs = {level: at(level) for level in self._levels}
        controllers = {key: spec for own in runs.values() for key, spec in own.items()}
        search = self._run("The search", self.life.searching(controllers, tuple(self.winds)), BASELINE, *runs[0.0])
        # At a wind where a setting trips the turbine, the plan stays below it.
        tops = dict.fromkeys(self.winds, self._levels[-1])
        for wind in self.winds:
            for lower, level in reversed(list(pairwise(self._levels))):
                if why := _fault([row for key in runs[level] for row in search.rows(key, wind)]):
                    tops[wind] = lower
                    self.notices.append(f"At {wind:g} m/s the gain stays below {level:g}. {why}")

        def by_level(wind: float, blend: Array, base: float) -> list[Totals]:
            return [self.damage.of(search, name(min(level, tops[wind]), blend, base), wind) for level in self._levels]

        totals = [[[by_level(wind, blend, base) for base in self._bases] for blend in blends] for wind in self.winds]
        response = Response(self.winds, self._levels, self._bases, blends, totals, list(tops.values()))
        searched, confirmed = self.by_wind(search, BASELINE), self.by_wind(self.baseline, BASELINE)
        response.calibrate(searched, confirmed, self.evaluation.baseline)
        return search, response

    def plan(self, name: str, is_single: bool = False) -> list[Confirmed]:
        """Each plan that was confirmed, in turn. A plan is corrected by what the earlier campaigns showed."""
        tried: list[Confirmed] = []
        for count in range(self.life.search.corrections + 1):
            aim = attainable(self.response, self.evaluation, self.goal.with_margins(max(count, 1)), is_single)
            schedule = self._with_margin(name, aim, is_single)
            if tried and not self._is_worth_a_run(schedule, tried):
                break
            plan = self._confirm(name, schedule, f"The {name}, correction {count}" if count else f"The {name}")
            self.response.learn(schedule, self.by_wind(plan.table, name), plan.totals)
            tried.append(plan)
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
                if not (lower := [level for level in self._levels if level < round(schedule.levels[index], DIGITS)]):
                    remedy = "Change `settings`, or lower search.base_gains or least_margin"
                    raise RunError(f"no {name} keeps its margin: with no protection, {in_words(loop)}. {remedy}")
                self.response.limit(index, lower[-1])
                self.notices.append(f"At {loop.wind:g} m/s the gain is at most {lower[-1]:g}: above, {in_words(loop)}.")

    def by_wind(self, table: StudyTable, name: str) -> list[Totals]:
        return [self.damage.of(table, name, wind) for wind in self.winds]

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

    def _is_worth_a_run(self, schedule: PlanGains, tried: list[Confirmed]) -> bool:
        if self.response.gains(schedule) in [plan.gains for plan in tried]:
            return False
        best, predicted = self.best(tried).totals, self.response.predict(schedule)
        return self._misses(predicted) < self._misses(best) or self._cost(predicted) < self._cost(best) - _WORTH_A_RUN

    def _scheduled(self, schedule: PlanGains) -> ControllerSpec:
        *sections, base = (tuple(zip(self.winds, own, strict=True)) for own in self.response.gains(schedule))
        pairs = zip(self.life.sections, sections, strict=True)
        return self.life.protecting([Protected(metres=each.metres, by_wind=own) for each, own in pairs], base)

    def _confirm(self, name: str, schedule: PlanGains, title: str) -> Confirmed:
        gains, controller = self.response.gains(schedule), self._scheduled(schedule)
        table = self._run(title, self.life.confirming({name: controller}))
        if why := _fault(table.rows(name)):
            raise RunError(f"the {name} does not hold in the campaign: try lower search.gains. {why}")
        return Confirmed(gains, controller, table, self.damage.of(table, name), self.response.predict(schedule))


def _fault(rows: Sequence[CaseRow]) -> str | None:
    return next((row.fault for row in rows if row.fault), None)
