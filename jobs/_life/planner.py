"""Spends the budget at the winds where it buys the most life."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

from ...analysis._loads.lifetime import Totals
from ...analysis._loads.metrics import AEP
from ...analysis._results.results import Array
from .evaluation import Goal, LifeEvaluation
from .response import PlanGains, Response

MOST_USED = 0.99
"""A section whose life is spent is planned for as if this much were, so that its further damage is the least."""
_PERCENT = 100.0
_PRICES = {AEP: 10.0}
"""Of each percent past a limit, in e-folds of life. Any other limit's is 1. No gain in life is worth as much."""
_SHORTFALL_PRICE = 20.0
"""Of each e-fold short of a wanted life, in percent of the energy."""
_ROUGHNESS = 0.001
"""Of the squared steps of a gain's position from wind to wind. It settles winds at which that gain does little."""
_STARTS = (0.15, 0.6)
"""Of each gain's range."""
_ABOVE_THE_NEAREST = 1.05
_SOLVER_SLACK = 1e-3
_CURVE_POINTS = 8
_NO_SUCH_ENERGY = 2.0
_LEAST_SHARE = 1e-9


class Prospect(NamedTuple):
    years: Array
    """At every point of every section."""
    ratios: dict[str, float]


def prospect_of(evaluation: LifeEvaluation, totals: Totals) -> Prospect:
    return Prospect(np.concatenate(evaluation.years_around(totals, MOST_USED)), evaluation.ratios(totals))


def cost(goal: Goal, prospect: Prospect) -> float:
    """What the planner lowers: e-folds of life, or for a wanted life percents of the energy."""
    excess = np.maximum(list(goal.excess(prospect.ratios).values()), 0.0)
    return _cost(goal, prospect.ratios, float(np.log(prospect.years.min())), excess)


def _cost(goal: Goal, ratios: dict[str, float], log_years: float, excess: Array) -> float:
    penalty = _PERCENT * float(excess @ np.array([_PRICES.get(key, 1.0) for key in goal.excess(ratios)]))
    if goal.wanted_years is None:
        return penalty - log_years
    shortfall = max(np.log(goal.wanted_years) - log_years, 0.0)
    return _SHORTFALL_PRICE * (penalty + shortfall) - _PERCENT * ratios[AEP]


def attainable(response: Response, evaluation: LifeEvaluation, goal: Goal, is_single: bool = False) -> Goal:
    """A load's limit that no schedule keeps moves to a little above the nearest, or it would take all of the life."""
    ratios = evaluation.ratios(response.predict(best_schedule(response, evaluation, goal, is_single)))
    broken = [key for key, excess in goal.excess(ratios).items() if excess > _SOLVER_SLACK and key != AEP]
    return Goal({**goal.limits, **{key: _ABOVE_THE_NEAREST * ratios[key] for key in broken}}, goal.wanted_years)


def best_schedule(response: Response, evaluation: LifeEvaluation, goal: Goal, is_single: bool = False) -> PlanGains:
    """It keeps the limits if any does, and is otherwise the nearest. A single setting is the same at all winds."""
    ceilings = response.ceilings.min(keepdims=True) if is_single else response.ceilings
    count, blends = len(ceilings), len(response.blends)
    # A point has the positions of the levels, then those of the base's gain, and then the mix.
    floor = np.r_[np.zeros(count), np.full(count, response.bases[0]), np.zeros(blends)]
    ceiling = np.r_[ceilings, np.full(count, response.bases[-1]), np.ones(blends)]

    def schedule_at(point: Array) -> PlanGains:
        levels, bases = (np.resize(own, len(response.winds)) for own in np.split(response.level(point[:-blends]), 2))
        mix = point[-blends:] + _LEAST_SHARE
        return PlanGains(levels, bases, mix / mix.sum())

    @lru_cache(maxsize=256)
    def prospect_at(point: tuple[float, ...]) -> Prospect:
        return prospect_of(evaluation, response.predict(schedule_at(np.array(point))))

    starts = [floor + share * (ceiling - floor) for share in _STARTS]
    # Threads would change the rounding, and with it the gains, so a resumed life would run its plan anew.
    with threadpool_limits(1):
        points = [floor, *(_descend(prospect_at, goal, start, (floor, ceiling), count) for start in starts)]
        return schedule_at(min(points, key=lambda point: cost(goal, prospect_at(tuple(point)))))


def _descend(
    prospect_at: Callable[[tuple[float, ...]], Prospect], goal: Goal, start: Array, box: tuple[Array, Array], winds: int
) -> Array:
    """The least life, and each excess over a limit, are variables too, so that the problem is smooth."""
    size, first = len(start), prospect_at(tuple(start))

    def objective(variables: Array) -> float:
        ratios = prospect_at(tuple(variables[:size])).ratios
        roughness = _ROUGHNESS * float(np.sum(np.diff(variables[: 2 * winds].reshape(2, -1)) ** 2))
        return _cost(goal, ratios, variables[size], variables[size + 1 :] / _PERCENT) + roughness

    def margins(variables: Array) -> Array:
        years, ratios = prospect_at(tuple(variables[:size]))
        excess = _PERCENT * np.array(list(goal.excess(ratios).values()))
        return np.r_[np.log(years) - variables[size], variables[size + 1 :] - excess]

    excess = _PERCENT * np.maximum(list(goal.excess(first.ratios).values()), 0.0)
    longest = np.log(goal.wanted_years or np.inf)
    bounds = [*zip(*box, strict=True), (None, longest), *((0.0, None) for _ in excess)]
    variables = np.r_[start, min(np.log(first.years.min()), longest), excess]
    constraints: Any = {"type": "ineq", "fun": margins}
    found = minimize(objective, variables, method="SLSQP", bounds=bounds, constraints=constraints, tol=1e-5)
    return np.clip(found.x[:size], *box)


def trade_off(
    response: Response, evaluation: LifeEvaluation, goal: Goal, single: Totals
) -> dict[str, list[tuple[float, float]]]:
    """Predicted pairs of the energy's ratio and the years: for plans, for plans without limits, and for one setting."""

    def pair(totals: Totals) -> tuple[float, float]:
        return evaluation.ratios(totals)[AEP], min(evaluation.years(totals))

    def best(limits: Mapping[str, float], is_single: bool = False) -> tuple[float, float]:
        return pair(response.predict(best_schedule(response, evaluation, Goal(limits), is_single)))

    # The ends are a plan that spares no energy, and one that is asked for more than there is.
    least, most = best({})[0], best({AEP: _NO_SUCH_ENERGY})[0]
    # The first tenths of a percent buy the most, so the points are dense there.
    energies = (most + (least - most) * np.linspace(0, 1, _CURVE_POINTS) ** 2).tolist()
    planned = [best({**goal.limits, AEP: energy}) for energy in energies]
    # A search can end at a local best, and a plan within the limits is one without them too.
    unlimited = [
        max(best({AEP: energy}), own, key=itemgetter(1)) for energy, own in zip(energies, planned, strict=True)
    ]
    return {
        "single": [best({AEP: energy}, is_single=True) for energy in energies],
        "planned": planned,
        "unlimited": unlimited,
        "best_single": [pair(single)],
    }
