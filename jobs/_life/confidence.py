"""The years that are reached with 90% probability.

Each source of scatter is a lognormal factor on the damage, and is given as the standard deviation of its logarithm.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ...analysis._loads.confidence import seeds_error
from ...analysis._results.results import Array
from .._study.table import StudyTable
from .annual_damage import DAMAGE, AnnualDamage
from .evaluation import LifeEvaluation
from .history import History

PROBABILITY = 0.9
_DESIGN_MARGIN = 2.0
"""A design curve lies this many standard deviations on the safe side of the mean curve."""
WIND_SCATTER = 0.06
"""Of a year's mean wind, where the records have too few years to tell."""
FEWEST_YEARS = 3
CASE_SCATTER = 0.5
"""Of one case's damage, where there is only one seed."""
_INSPECTION_SHARE = 0.5


class Scatter(NamedTuple):
    seeds: float
    wind: float
    curve: float


class Confidence(NamedTuple):
    years: float
    scatter: Scatter


def next_inspection(years: float, years_p90: float) -> float:
    """Halfway to the earlier end, so that a crack which grows twice as fast as expected is still met in time."""
    return _INSPECTION_SHARE * min(years, years_p90)


def confidences(
    damage: AnnualDamage, evaluation: LifeEvaluation, history: History, table: StudyTable, name: str
) -> list[Confidence]:
    """Of each spot under one controller. The curve's own margin and the design fatigue factor are taken out."""
    assert table.production
    totals, points, found = damage.of(table, name), evaluation.points, []
    cases = np.array([[own[DAMAGE] for own in damage.by_wind(table, name, seed)] for seed in table.production.seeds])
    weather, recorded = history.weather(table.winds), sum(year.coverage for year in history.years)
    for place, (rates, years) in enumerate(zip(points.rates(totals), evaluation.years_around(totals), strict=True)):
        tube, worst = points.tubes[place], int(np.lexsort((-points.tubes[place].today(rates), years))[0])
        # By seed and wind, as shares of the year's damage.
        shares = tube.shares(cases[:, :, place, points.checked[place][worst]], rates[worst])
        one_year = _of_a_year(shares.mean(axis=0), weather, table)
        # The long-term mean is known from the recorded years alone, and the years to come scatter about it.
        wind = one_year * math.sqrt(1 / max(recorded, 1) + 1 / max(years[worst], 1))
        scatter = Scatter(_of_the_seeds(shares), wind, tube.scatter)
        exponent = ndtri(PROBABILITY) * math.hypot(*scatter) - _DESIGN_MARGIN * scatter.curve
        factor = math.exp(exponent) / tube.design_factor
        found.append(Confidence(float(tube.years_left(factor * rates, factor * evaluation.used[place]).min()), scatter))
    return found


def _of_the_seeds(shares: Array) -> float:
    """From the standard error of the year's damage, which Student's t widens since it is itself from few seeds."""
    if len(shares) == 1:
        error = CASE_SCATTER * np.linalg.norm(shares)
    else:
        error = seeds_error(shares.T, PROBABILITY) / ndtri(PROBABILITY)
    return math.sqrt(math.log1p(error**2))


def _of_a_year(shares: Array, weather: Array, table: StudyTable) -> float:
    """The scatter of one year's damage. `shares` are each wind's, and `weather` has each year's factors on those."""
    if len(weather) >= FEWEST_YEARS:
        return float(np.log(np.maximum(1 + (weather - 1) @ shares, 1e-3)).std(ddof=1))
    windy, calm = (1 + (table.year.factors_if(1 + sign * WIND_SCATTER) - 1) @ shares for sign in (1, -1))
    return abs(math.log(max(windy, 1e-3) / max(calm, 1e-3))) / 2
