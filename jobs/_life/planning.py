"""The steps of a life: the baseline, the search, and the plan with its confirmation."""

from dataclasses import dataclass
from itertools import pairwise

from ...analysis._results.results import Array
from ...common._errors import RunError
from ...controller._settings.schema import Protected
from .._study.file import ControllerSpec
from .annual_damage import AEP, Spot, Tallies, Tally
from .evaluation import Goal, Judge, Points
from .file import BASELINE, Life
from .planner import MOST_USED, attainable, best_schedule, cost, outcome_of
from .response import Response, Schedule, blends_of
from .runs import Finished, Runs

_AMPLE_LIFE = 5.0
"""A section that outlasts the weakest this many times gets no dial, since no plan makes it the first to fail."""
_WORTH_A_RUN = 0.1
"""A plan that keeps its limits is corrected only for a tenth more life, or a tenth of a percent more energy."""


@dataclass(frozen=True)
class Confirmed:
    """A plan, and what its campaign made of it."""

    name: str
    dials: list[list[float]]
    """Each section's by wind, and last the base's."""
    entrant: ControllerSpec
    finished: Finished
    tally: Tally
    predicted: Tally


class Study:
    """It runs the baseline and the search as it is made."""

    def __init__(self, life: Life, spots: list[Spot], runs: Runs) -> None:
        self.life, self._runs, self.tallies = life, runs, Tallies(spots)
        self.notices: list[str] = []
        energy = {} if life.budget is None else {AEP: 1 - life.budget}
        self.goal = Goal(energy | life.limits.by_figure(), life.wanted_years)
        self._levels = [0.0, *sorted(set(life.search.dials))]
        # A base's dial in the settings is kept, so there is none to search for.
        self._bases = [1.0] if life.settings.weights.base_by_wind else sorted(set(life.search.base_dials))
        tried = {"plan": self._constant([self._levels[-1]] * len(spots) + self._bases[-1:])}
        for campaign in (life.confirming(tried), life.searching(tried, life.campaign.winds)):
            runs.cases_of(campaign)  # so that a mistake costs no run

        self.baseline = runs.run("The baseline", life.confirming({}))
        self.baseline.require(BASELINE)
        self.winds: list[float] = self.baseline.summary["production"]["winds"]
        points = Points([spot.tube for spot in spots], life.site.rose, [each.direction for each in life.sections])
        self.judge = Judge(points, self.tallies.of(self.baseline.shares(BASELINE)))
        years = self.judge.years(self.judge.baseline, MOST_USED)
        self.search, self.response = self._search(blends_of([own <= _AMPLE_LIFE * min(years) for own in years]))

    def _constant(self, dials: list[float]) -> ControllerSpec:
        pairs = zip(self.life.sections, dials[:-1], strict=True)
        protect = [Protected(metres=each.metres, importance=dial) for each, dial in pairs]
        return self.life.protecting(protect, [(0.0, dials[-1])])

    def _search(self, blends: Array) -> tuple[Finished, Response]:
        def dials(level: float) -> list[list[float]]:
            return [[*(level * blend).tolist(), base] for blend in blends for base in self._bases]

        entrants = {_name(each): self._constant(each) for level in self._levels for each in dials(level)}
        search = self._runs.run("The search", self.life.searching(entrants, tuple(self.winds)))
        for name in (BASELINE, *map(_name, dials(0.0))):
            search.require(name)
        # At a wind where a setting trips the turbine, the plan stays below it.
        tops = dict.fromkeys(self.winds, self._levels[-1])
        for wind in self.winds:
            for lower, level in reversed(list(pairwise(self._levels))):
                if why := next(filter(None, (search.discounted(_name(each), wind) for each in dials(level))), None):
                    tops[wind] = lower
                    self.notices.append(f"At {wind:g} m/s the dial stays below {level:g}. {why}")

        def by_level(wind: float, blend: Array, base: float) -> list[Tally]:
            names = (_name([*(min(level, tops[wind]) * blend), base]) for level in self._levels)
            return [self.tallies.of(search.at_wind(name, wind)) for name in names]

        tallies = [[[by_level(wind, blend, base) for base in self._bases] for blend in blends] for wind in self.winds]
        response = Response(self.winds, self._levels, self._bases, blends, tallies, list(tops.values()))
        response.calibrate(self.by_wind(search, BASELINE), self.by_wind(self.baseline, BASELINE), self.judge.baseline)
        return search, response

    def plan(self, name: str, is_single: bool = False) -> list[Confirmed]:
        """Each plan that was confirmed, in turn. A plan is corrected by what the earlier campaigns showed."""
        tried: list[Confirmed] = []
        for count in range(self.life.search.corrections + 1):
            aim = attainable(self.response, self.judge, self.goal.with_margins(max(count, 1)), is_single)
            schedule = best_schedule(self.response, self.judge, aim, is_single)
            if tried and not self._is_worth_a_run(schedule, tried):
                break
            plan = self._confirm(name, schedule, f"The {name}" + f", correction {count}" * bool(count))
            self.response.learn(schedule, self.by_wind(plan.finished, name), plan.tally)
            tried.append(plan)
        return tried

    def by_wind(self, finished: Finished, name: str) -> list[Tally]:
        return [self.tallies.of(finished.at_wind(name, wind)) for wind in self.winds]

    def best(self, tried: list[Confirmed]) -> Confirmed:
        return min(tried, key=lambda plan: (self.misses(plan.tally), self._cost(plan.tally)))

    def misses(self, tally: Tally) -> int:
        """How many of the limits and the wanted life it misses."""
        is_short = min(self.judge.years(tally)) < (self.goal.wanted_years or 0)
        return is_short + sum(excess > 0 for excess in self.goal.excess(self.judge.ratios(tally)).values())

    def _cost(self, tally: Tally) -> float:
        """It is set against that of a plan which misses as much, so the loads' limits have counted already."""
        energy = {key: limit for key, limit in self.goal.limits.items() if key == AEP}
        return cost(Goal(energy, self.goal.wanted_years), outcome_of(self.judge, tally))

    def _is_worth_a_run(self, schedule: Schedule, tried: list[Confirmed]) -> bool:
        if self.response.dials(schedule) in [plan.dials for plan in tried]:
            return False
        best, predicted = self.best(tried).tally, self.response.predict(schedule)
        return self.misses(predicted) < self.misses(best) or self._cost(predicted) < self._cost(best) - _WORTH_A_RUN

    def _confirm(self, name: str, schedule: Schedule, title: str) -> Confirmed:
        dials = self.response.dials(schedule)
        protect = [
            Protected(metres=section.metres, by_wind=tuple(zip(self.winds, own, strict=True)))
            for section, own in zip(self.life.sections, dials[:-1], strict=True)
        ]
        entrant = self.life.protecting(protect, list(zip(self.winds, dials[-1], strict=True)))
        finished = self._runs.run(title, self.life.confirming({name: entrant}))
        if why := finished.discounted(name):
            raise RunError(f"the {name} does not hold in the campaign: try lower search.dials. {why}")
        tally = self.tallies.of(finished.shares(name))
        return Confirmed(name, dials, entrant, finished, tally, self.response.predict(schedule))


def _name(dials: list[float]) -> str:
    return "dial " + " ".join(f"{dial:g}" for dial in dials[:-1]) + f" base {dials[-1]:g}"
