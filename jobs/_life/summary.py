"""From a finished study to its summary.json."""

from typing import Any

import numpy as np

from ...analysis._damage.circumference import ANGLES, has_side_moments, over_the_rose, read_gauges
from ...analysis._results.results import read_result
from ...controller._numerics.schedules import GainSchedule
from .annual_damage import AEP, DAMAGE, Spot, Tallies, Tally
from .evaluation import Judge, Points
from .file import BASELINE, PLAN
from .geometry import Geometry
from .planner import MOST_USED, attainable, trade_off
from .planning import Confirmed, Study
from .runs import Finished

Row = dict[str, Any]
_PEAKS = ("peak_power", "peak_speed", "peak_base_moment", "peak_blade_moment")


def summarise_life(study: Study, geometry: Geometry, tried: dict[str, list[Confirmed]], curves: Row) -> Row:
    """`tried` has the confirmed plans of each controller but the baseline."""
    life, judge, best = study.life, study.judge, {name: study.best(plans) for name, plans in tried.items()}
    runs = {BASELINE: study.baseline} | {name: plan.finished for name, plan in best.items()}
    years = {name: study.tallies.of(finished.shares(name)) for name, finished in runs.items()}
    ratios = {name: judge.ratios(years[name]) for name in best}
    confirming = runs[PLAN].summary
    return {
        "format": 1,
        "years": {name: min(judge.years(tally)) for name, tally in years.items()},
        "aep": {name: tally[AEP] for name, tally in years.items()},
        "energy_budget": life.budget,
        "wanted_years": life.wanted_years,
        "by_seed": [_of_seed(study, runs, seed) for seed in confirming["production"]["seeds"]],
        "ratios": ratios,
        "limits": dict(study.goal.limits),
        "broken": {name: [key for key, over in study.goal.excess(ratios[name]).items() if over > 0] for name in best},
        "peaks": {name: _peaks(runs[name], name) for name in best},
        "winds": confirming["winds"],
        "dials": {name: plan.dials[:-1] for name, plan in best.items()},
        "base_dial": _base_dial(study, best[PLAN]),
        "sections": [_section(study, runs, years, place) for place in range(len(life.sections))],
        "tower": _sound_tower(study, geometry, {name: runs[name] for name in (BASELINE, PLAN)}),
        "trade_off": curves,
        "attempts": [_attempt(study, name, plan, plan is best[name]) for name in tried for plan in tried[name]],
        "has_side_moments": has_side_moments(read_result(study.baseline.cases[0].folder)),
        "site_is_given": bool(life.site.weibull or life.site.winds or "weibull" in life.campaign.model_fields_set),
        "unequal": confirming["unequal"],
        "life": life.model_dump(mode="json", exclude={"campaign"}),
        **{key: confirming[key] for key in ("campaign", "production", "load_cases", "versions") if key in confirming},
        "cases": [row for name in runs for row in runs[name].summary["cases"] if row["controller"] == name],
    }


def predicted_curves(study: Study) -> Row:
    """Years against energy. The predictions are scaled to agree with every plan that has been confirmed."""
    return trade_off(study.response, study.judge, attainable(study.response, study.judge, study.goal))


def _of_seed(study: Study, runs: dict[str, Finished], seed: int) -> Row:
    """As if this seed were the only one, in the past too."""
    years = {name: study.tallies.of(finished.shares(name, seed)) for name, finished in runs.items()}
    judge = Judge(study.judge.points, years[BASELINE])
    left = {name: min(judge.years(tally)) for name, tally in years.items()}
    return {"seed": seed, "years": left, "aep": {name: tally[AEP] for name, tally in years.items()}}


def _peaks(finished: Finished, name: str) -> dict[str, float]:
    rows = (row for row in finished.summary["lifetime"] if row["controller"] == name)
    return {row["figure"]: row["ratio"] for row in rows if row["figure"] in _PEAKS and row["ratio"]}


def _base_dial(study: Study, plan: Confirmed) -> list[float]:
    """By wind, as it was run. One in the file's settings takes the place of the planner's."""
    dial = GainSchedule(plan.entrant.resolved().weights.base_by_wind)
    return [dial.at(wind) for wind in study.winds]


def _attempt(study: Study, name: str, plan: Confirmed, is_chosen: bool) -> Row:
    row: Row = {"controller": name, "chosen": is_chosen, "dials": plan.dials[:-1]}
    row["base_dial"] = _base_dial(study, plan)
    for key, tally in (("predicted", plan.predicted), ("confirmed", plan.tally)):
        row[key] = {"years": min(study.judge.years(tally))} | study.judge.ratios(tally)
    return row


def _section(study: Study, runs: dict[str, Finished], years: dict[str, Tally], place: int) -> Row:
    """A damage is that of a year, with today's wall. Those by wind are at the spot that fails first under the plan."""
    judge, section, tube = study.judge, study.life.sections[place], study.judge.points.tubes[place]
    spot = int(judge.years_around(years[PLAN], MOST_USED)[place].argmin())
    around = over_the_rose(study.life.site.rose, ANGLES)

    def at_the_spot(tally: Tally) -> float:
        return float(tube.today(judge.points.rates(tally)[place])[spot])

    left = {name: judge.years(tally)[place] for name, tally in years.items()}
    row = {"name": section.label, "metres": section.metres, "diameter": tube.diameter, "thickness": tube.wall}
    row |= {"curve": tube.curve.name, "thickness_factor": tube.curve.thickness_factor(tube.wall), "years": left}
    row |= {"used": float(judge.used[place].max()), "direction": float(judge.points.bearings[place][spot])}
    row["last_wall"] = {name: tube.wall_after(own) for name, own in left.items()}
    row["ends_with_its_wall"] = any(map(tube.ends_with_its_wall, left.values()))
    row["damage"] = {name: at_the_spot(tally) for name, tally in years.items()}
    row["damage_by_wind"] = {
        name: list(map(at_the_spot, study.by_wind(finished, name))) for name, finished in runs.items()
    }
    row["damage_around"] = {name: tube.today(around @ tally[DAMAGE][place]).tolist() for name, tally in years.items()}
    return row


def _sound_tower(study: Study, geometry: Geometry, runs: dict[str, Finished]) -> list[Row]:
    """The years of a sound weld at each gauge."""
    gauges = read_gauges(read_result(study.baseline.cases[0].folder))
    heights = np.unique(np.round([gauge.metres for gauge in gauges], 2)).tolist()
    spots = [Spot(metres, geometry.sound_tube(study.life, metres)) for metres in heights]
    tallies = Tallies(spots)
    years = {name: tallies.of(finished.shares(name)) for name, finished in runs.items()}
    judge = Judge(Points([spot.tube for spot in spots], study.life.site.rose, [None] * len(spots)), years[BASELINE])
    left = {name: judge.years(tally) for name, tally in years.items()}
    return [
        {"metres": metres, "diameter": tube.diameter, "thickness": tube.wall, "curve": tube.curve.name}
        | {"years": {name: left[name][place] for name in left}}
        for place, (metres, tube) in enumerate(spots)
    ]
