"""What a life's summary comes to, in words."""

import datetime
from collections.abc import Iterator

from ...analysis._damage.ageing import LAST_WALL, LONGEST_LIFE
from ...analysis._loads.lifetime import HOURS_A_YEAR
from ...analysis._loads.metrics import AEP, WEAR, metric
from ...analysis._reports.table import SAME_WITHIN, change
from .._study.table import OTHER_FATIGUE
from .confidence import CASE_SCATTER, FEWEST_YEARS, WIND_SCATTER
from .file import BASELINE, PLAN, SINGLE
from .geometry import first_of
from .summary import LifeSummary

NAMES = {BASELINE: "today's controller", PLAN: "the plan", SINGLE: "one setting for all winds"}
_PLANTS = {"openfast": "in OpenFAST", "reduced": "on the reduced plant"}
SOURCES = {"seeds": "the seeds", "wind": "the years of wind", "curve": "the S-N or Paris curve"}
_NEAR_RATED = 0.85
"""From this share of rated wind, gusts reach rated power."""
_FARTHEST_DATE = 100.0
"""In years."""
_THIN_WALL = 0.7
"""With less than this share of its wall, a tube's strength is uncertain too."""


def years(value: float) -> str:
    if value >= LONGEST_LIFE * 0.999:
        return f"over {LONGEST_LIFE:,.0f}"
    if value < 0.095:
        return "under 0.1" if value > 0 else "0"
    return f"{value:.1f}" if value < 100 else f"{value:,.0f}"


def inspection(summary: LifeSummary, name: str) -> str:
    """Its date."""
    if (wait := summary.next_inspection[name]) > _FARTHEST_DATE:
        return f"after {summary.inspected.year + _FARTHEST_DATE:.0f}"
    return str(summary.inspected + datetime.timedelta(hours=wait * HOURS_A_YEAR))


def spread(summary: LifeSummary, name: str) -> str:
    """The range of the single seeds' years."""
    own = [seed.years[name] for seed in summary.by_seed]
    return f"{years(min(own))} to {years(max(own))} over the seeds" if len(own) > 1 else "from one seed"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def conclusion(summary: LifeSummary) -> list[str]:
    """The paragraphs that the report opens with."""
    basis = f"These are estimates from simulation {_PLANTS[summary.campaign.plant]}. They are no inspection and no "
    basis += "certificate. The ratio of two lives is far surer than either of them."
    if summary.campaign.plant != "openfast":
        basis += " Confirm the plan in OpenFAST before you rely on it."
    paragraphs = _inspection, _life, _price, _gain_of_energy, _worth
    return [*filter(None, (paragraph(summary) for paragraph in paragraphs)), basis]


def _inspection(summary: LifeSummary) -> str:
    first = min(summary.sections, key=lambda section: section.next_inspection[BASELINE])
    if not summary.next_inspection[BASELINE]:
        return f"The next inspection, of {first.name}, is due at once."
    return (
        f"The next inspection, of {first.name}, is due {_by(summary, BASELINE)} under today's controller, and "
        f"{_by(summary, PLAN)} under the plan. The years count from {summary.inspected}, and routine inspections go on."
    )


def _by(summary: LifeSummary, name: str) -> str:
    return date if (date := inspection(summary, name)).startswith("after") else f"by {date}"


def _life(summary: LifeSummary) -> str:
    left, sure = summary.years, summary.years_p90
    today, then = (SOURCES[max(own, key=own.__getitem__)] for own in map(summary.scatter.__getitem__, (BASELINE, PLAN)))
    source = f"{today} dominates" if today == then else f"{today} dominates today, and that of {then} under the plan"
    weakest, planned = (min(summary.sections, key=lambda s: (s.years[name], -s.used)).name for name in (BASELINE, PLAN))
    text = f"Under today's controller, {weakest} has {years(left[BASELINE])} years left ({spread(summary, BASELINE)}). "
    text += "Under the plan it has" if planned == weakest else f"Under the plan {planned} fails first, and has"
    text += f" {years(left[PLAN])} years ({spread(summary, PLAN)})"
    text += f", which is {left[PLAN] / left[BASELINE]:.2f} times as long." if left[BASELINE] else "."
    return (
        f"{text} Those are by the design curve. With 90% probability, {years(sure[BASELINE])} and {years(sure[PLAN])} "
        f"years are reached, and the scatter of {source}."
    )


def _price(summary: LifeSummary) -> str:
    ratios, gain = summary.ratios_to_baseline[PLAN], summary.aep[PLAN] - summary.aep[BASELINE]
    text = f"The plan makes {change(ratios[AEP], 'energy')}"
    text += f" ({gain:+,.0f} MWh a year)" if round(gain) else ""
    text += "." if summary.energy_budget is None else f", where {100 * summary.energy_budget:g}% may be lost."
    if "pitch_travel" in ratios:
        text += f" The blades pitch {ratios['pitch_travel']:.2f} times as far"
        text += f", and their bearings wear {ratios[WEAR]:.2f} times as fast." if WEAR in ratios else "."
    if loads := [ratio for key, ratio in ratios.items() if metric(key).is_fatigue]:
        text += f" No other fatigue load is above {max(loads):.2f} times today's."
    if all(len(set(gains)) == 1 for gains in (*summary.gains[PLAN], summary.base_gains)):
        return f"{text} It is one setting for all winds."
    ((energy, single),), verb = summary.trade_off["best_single"], "is predicted to give"
    if SINGLE in summary.years:
        energy, single, verb = summary.ratios_to_baseline[SINGLE][AEP], summary.years[SINGLE], "gives"
    text += f" The best single setting for all winds {verb} {years(single)} years, with {change(energy, 'energy')}."
    return text if summary.single_keeps_limits else f"{text} That setting does not keep every limit."


def _gain_of_energy(summary: LifeSummary) -> str:
    """A reader expects protection to cost energy."""
    if summary.ratios_to_baseline[PLAN][AEP] < 1 + SAME_WITHIN / 10:
        return ""
    gains = zip(summary.winds, summary.aep_by_wind[PLAN], summary.aep_by_wind[BASELINE], strict=True)
    edge = _NEAR_RATED * summary.rated_wind
    light = sum(ours - theirs for own, ours, theirs in gains if own.wind < edge)
    strong = summary.aep[PLAN] - summary.aep[BASELINE] - light
    text = (
        "The plan gains energy because it also replaces today's controller by the eMPC, which with the least gains is "
        f"predicted to make {change(summary.aep_unprotected / summary.aep[BASELINE], 'energy')}. The plan makes "
        f"{light:+z,.0f} MWh a year in winds below {edge:.0f} m/s, and {strong:+z,.0f} in stronger ones."
    )
    if strong > 0 and (most := summary.life.settings.limits.max_power) > 1:
        text += f" There limits.max_power lets it make up for lulls, with up to {most:g} times rated power."
    return text


def _worth(summary: LifeSummary) -> str:
    if not (values := summary.present_value) or not (money := summary.life.money):
        return ""
    return (
        f"The plan's present value is {values[PLAN] - values[BASELINE]:+z,.0f}: its years are worth "
        f"{values[PLAN]:z,.0f}, and today's controller's {values[BASELINE]:z,.0f}, at {money.price:g} for a MWh and a "
        f"discount rate of {100 * money.discount_rate:g}%."
    )


def alarms(summary: LifeSummary) -> Iterator[str]:
    yield from (f"The comparison is unequal. {text}" for text in summary.unequal)
    if part := summary.year.part_covered():
        yield f"The damage is that of the winds {part}, so the years are too many. Widen campaign.winds."
    spent = [
        f"By this estimate {section.name} has already spent its fatigue life: its damage is {section.used:.2f}. Have "
        "it inspected. The plan only keeps its further damage low."
        for section in sorted(summary.sections, key=lambda section: -section.used)
        if section.used >= 1
    ]
    yield from first_of(spent)
    ratios, limits, left = summary.ratios_to_baseline[PLAN], summary.limits, summary.years
    if broken := summary.broken[PLAN]:
        past = (
            f"{metric(key).label}: {ratios[key]:.4g} times today's, for a limit of {limits[key]:.4g}." for key in broken
        )
        yield f"No plan was found that keeps every limit. {' '.join(past)}"
    if left[PLAN] < (summary.wanted_years or 0):
        yield f"No plan was found that gives the wanted {summary.wanted_years:g} years within the limits."
    if left[PLAN] < left[BASELINE]:
        yield "The plan gives fewer years than today's controller, so keep that."


def cautions(summary: LifeSummary) -> Iterator[str]:
    left, weakest = summary.years[PLAN], min(summary.tower, key=lambda weld: weld.years[PLAN])
    if weakest.years[PLAN] < left:
        yield (
            f"A sound weld at {weakest.metres:g} m ({weakest.curve}) would fail first, after "
            f"{years(weakest.years[PLAN])} years under the plan. If there is one, add it to the sections."
        )
    corroded, thin = [], []
    for section, given in zip(summary.sections, summary.life.sections, strict=True):
        wall = section.thickness - given.wall_lost - left * given.loss_per_year
        if section.ends_with_its_wall and section.years[PLAN] == left:
            corroded.append(f"Corrosion ends the life of {section.name}: {LAST_WALL:.0%} of today's wall is then left.")
        elif wall < _THIN_WALL * section.thickness:
            thin.append(
                f"By the end of the plan's years, {section.name} has {wall / section.thickness:.0%} of its wall. "
                "Its strength and its buckling are not checked here, and may end its life sooner."
            )
    yield from (*first_of(corroded), *first_of(thin))
    if any(given.crack and not given.crack.final_depth for given in summary.life.sections):
        yield (
            "A crack is grown through the wall. Brittle fracture is not checked here, and may come sooner: give the "
            "depth that a fracture assessment allows as its final_depth."
        )
    if unknown := [metric(key).label for key in summary.limits if key not in summary.ratios_to_baseline[PLAN]]:
        yield f"The runs of today's controller lack these, so their limits are not checked: {', '.join(unknown)}."
    if not summary.has_side_moments:
        yield "The plant gives no side-side moment at some heights, where the damage is from fore-aft alone."
    if not summary.site_is_given:
        yield f"The file does not give the site's winds, so they are assumed: {summary.year.distribution()}."


def assumptions(summary: LifeSummary) -> list[str]:
    life, campaign = summary.life, summary.campaign
    corrections = sum(attempt.controller == PLAN for attempt in summary.attempts) - 1
    corrected = (
        f" It was corrected by what those seeds showed, in {corrections} further round(s)." if corrections else ""
    )
    return [
        _past(summary),
        _turbulence(summary),
        "The wind's direction follows the rose, and the nacelle faces it."
        if campaign.site and campaign.site.rose
        else "There is no wind rose, so the wind always comes from one direction. That is the worst case.",
        "A weld's life ends when Miner's sum, times the design fatigue factor, reaches 1 at any point of the "
        "circumference. A crack's ends at its final depth. The standards' curves are design curves, which about 98% "
        "of welds outlast. The next inspection is due after half of the years left, or of the P90 years if fewer.",
        "The stress is that of bending, in the wall that is left. The thinner wall does not change the tower's motion.",
        _left_out(summary),
        f"The plan was searched {_PLANTS[life.search.plant]}, and confirmed {_PLANTS[campaign.plant]} on other seeds. "
        f"Today's controller ran on both, which showed how to weigh the search's winds.{corrected}",
        "The bearings' wear is the pitch travel, weighted by the cube of the blade root's moment.",
    ]


def _past(summary: LifeSummary) -> str:
    text = f"The turbine has run for {summary.life.years_in_service:g} years under today's controller"
    if not (summary.site and summary.site.years):
        availability = f"with an availability of {summary.campaign.availability:.0%}"
        return f"{text}, in the same winds as it will meet from now on, {availability}."
    text += ". The last of them count as they were recorded, and any others as the records' average year does"
    text += f", as do the years to come, with an availability of {summary.campaign.availability:.1%}."
    if summary.curtailed_power:
        text += f" The curtailed hours were simulated at {summary.curtailed_power:.0%} of rated power."
    return text


def _turbulence(summary: LifeSummary) -> str:
    site, text = (
        summary.life.site,
        "The turbulence is taken as the 90% quantile at each wind, and simulated as it stands.",
    )
    if site.turbulence is None and summary.site and summary.site.effective_turbulence:
        text = "Each wind is simulated with the one turbulence that does the damage of its whole recorded distribution."
    elif site.turbulence_statistic == "mean" or (site.turbulence is None and summary.site and summary.site.turbulence):
        text = "The turbulence is given as a mean, and is raised to its 90% quantile as in IEC 61400-1."
    if site.neighbours:
        text += f" The wakes of {len(site.neighbours)} neighbour(s) add to it, as effective turbulence."
    return text


def _left_out(summary: LifeSummary) -> str:
    parts = {words: words in summary.beside_production() for words in OTHER_FATIGUE.values()}
    parts["the slow cycles from one mean wind to the next"] = summary.has_slow_cycles
    parts |= {"the wakes of listed neighbours": True} if summary.life.site.neighbours else {}
    counted, missing = ([words for words in parts if parts[words] is wanted] for wanted in (True, False))
    missing += [] if summary.life.site.neighbours else ["any wakes that the site's turbulence lacks"]
    return (
        f"The damage is that of {', '.join(['production', *counted])}. "
        f"It leaves out {', '.join(['faults', *missing])}. Each of those would shorten both lives."
    )


def how_sure(summary: LifeSummary) -> str:
    text = (
        "P90 is the years that are reached with 90% probability. It starts from the mean curve, without the design "
        "curve's margin and the design fatigue factor, so it can exceed the years left. It leaves out the error of the "
        "deck, of the stress concentration and of a crack's measured size."
    )
    if len(summary.by_seed) < 2:
        text += f" One seed shows no scatter, so {CASE_SCATTER:.0%} is assumed for the case at each wind."
    if not summary.site or sum(year.is_whole for year in summary.site.years) < FEWEST_YEARS:
        text += f" A year's mean wind is assumed to scatter by {WIND_SCATTER:.0%}."
    return text
