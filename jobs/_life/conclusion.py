"""What a life's summary comes to, in words."""

from collections.abc import Iterator

from ...analysis._damage.ageing import LAST_WALL, LONGEST_LIFE
from ...analysis._loads.metrics import AEP, WEAR, metric
from ...analysis._reports.table import change
from .._study.table import OTHER_FATIGUE
from .file import BASELINE, PLAN, SINGLE
from .summary import LifeSummary

NAMES = {BASELINE: "today's controller", PLAN: "the plan", SINGLE: "one setting for all winds"}
_PLANTS = {"openfast": "in OpenFAST", "reduced": "on the reduced plant"}
_THIN_WALL = 0.7
"""With less than this share of its wall, a tube's strength is uncertain too."""


def years(value: float) -> str:
    if value >= LONGEST_LIFE * 0.999:
        return f"over {LONGEST_LIFE:,.0f}"
    return f"{value:.1f}" if value < 100 else f"{value:,.0f}"


def spread(summary: LifeSummary, name: str) -> str:
    """The range of the single seeds' years."""
    own = [seed.years[name] for seed in summary.by_seed]
    return f"{years(min(own))} to {years(max(own))} over the seeds" if len(own) > 1 else "from one seed"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def conclusion(summary: LifeSummary) -> list[str]:
    """The paragraphs that the report opens with."""
    left, ratios = summary.years, summary.ratios_to_baseline[PLAN]
    weakest, planned = (min(summary.sections, key=lambda s: (s.years[name], -s.used)).name for name in (BASELINE, PLAN))
    life = f"Under today's controller, {weakest} has {years(left[BASELINE])} years left ({spread(summary, BASELINE)}). "
    life += "Under the plan it has" if planned == weakest else f"Under the plan {planned} fails first, and has"
    life += f" {years(left[PLAN])} years ({spread(summary, PLAN)})"
    life += f", which is {left[PLAN] / left[BASELINE]:.2f} times as long." if left[BASELINE] else "."

    price = (
        f"The plan makes {change(ratios[AEP], 'energy')} ({summary.aep[PLAN] - summary.aep[BASELINE]:+,.0f} MWh a year)"
    )
    price += "." if summary.energy_budget is None else f", where {100 * summary.energy_budget:g}% may be lost."
    if "pitch_travel" in ratios:
        price += f" The blades pitch {ratios['pitch_travel']:.2f} times as far"
        price += f", and their bearings wear {ratios[WEAR]:.2f} times as fast." if WEAR in ratios else "."
    if loads := [ratio for key, ratio in ratios.items() if metric(key).is_fatigue]:
        price += f" No other fatigue load is above {max(loads):.2f} times today's."
    ((energy, single),), verb = summary.trade_off["best_single"], "is predicted to give"
    if SINGLE in left:
        energy, single, verb = summary.ratios_to_baseline[SINGLE][AEP], left[SINGLE], "gives"
    price += f" The best single setting for all winds {verb} {years(single)} years, with {change(energy, 'energy')}."
    if summary.broken.get(SINGLE):
        price += " That setting does not keep every limit."

    basis = f"These are estimates from simulation {_PLANTS[summary.campaign.plant]}. They are no inspection and no "
    basis += "certificate. The ratio of two lives is far surer than either of them."
    if summary.campaign.plant != "openfast":
        basis += " Confirm the plan in OpenFAST before you rely on it."
    return [life, price, basis]


def alarms(summary: LifeSummary) -> Iterator[str]:
    yield from (f"The comparison is unequal. {text}" for text in summary.unequal)
    if part := summary.year.part_covered():
        yield f"The damage is that of the winds {part}, so the years are too many. Widen campaign.winds."
    for section in summary.sections:
        if section.used >= 1:
            yield (
                f"By this estimate {section.name} has already spent its fatigue life: its damage is "
                f"{section.used:.2f}. Have it inspected. The plan only keeps its further damage low."
            )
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
    for section, given in zip(summary.sections, summary.life.sections, strict=True):
        wall = section.thickness - given.wall_lost - left * given.loss_per_year
        if section.ends_with_its_wall and section.years[PLAN] == left:
            yield f"Corrosion ends the life of {section.name}: {LAST_WALL:.0%} of today's wall is then left."
        elif wall < _THIN_WALL * section.thickness:
            yield (
                f"By the end of the plan's years, {section.name} has {wall / section.thickness:.0%} of its wall. "
                "Its strength and its buckling are not checked here, and may end its life sooner."
            )
    if unknown := [metric(key).label for key in summary.limits if key not in summary.ratios_to_baseline[PLAN]]:
        yield f"Today's controller has no value for these, so their limits are not checked: {', '.join(unknown)}."
    if not summary.has_side_moments:
        yield "The plant gives no side-side moment at some heights, where the damage is from fore-aft alone."
    if not summary.site_is_given:
        yield f"The file does not give the site's winds, so they are assumed: {summary.year.distribution()}."


def assumptions(summary: LifeSummary) -> list[str]:
    life, campaign, counted = summary.life, summary.campaign, summary.beside_production()
    missing = [words for words in OTHER_FATIGUE.values() if words not in counted]
    corrections = sum(attempt.controller == PLAN for attempt in summary.attempts) - 1
    corrected = (
        f" It was corrected by what those seeds showed, in {corrections} further round(s)." if corrections else ""
    )
    return [
        f"The turbine has run for {life.years_in_service:g} years under today's controller, in the same winds as it "
        f"will meet from now on, with an availability of {campaign.availability:.0%}.",
        "The wind's direction follows the rose at every speed, and the nacelle faces it."
        if life.site.rose
        else "There is no wind rose, so the wind always comes from one direction. That is the worst case.",
        "A life ends when Miner's sum, times the design fatigue factor, reaches 1 at any point of the circumference. "
        "The standards' S-N curves are design curves, which most welds outlast. A crack that has been found needs "
        "fracture mechanics instead.",
        "The stress is that of bending, in the wall that is left. The thinner wall does not change the tower's motion.",
        f"The damage is that of {', '.join(['production', *counted])}. It leaves out "
        f"{', '.join([*missing, 'faults', 'the wakes of other turbines'])}, and the slow cycles from one mean wind to "
        "the next. Each of those would shorten both lives.",
        f"The plan was searched {_PLANTS[life.search.plant]}, and confirmed {_PLANTS[campaign.plant]} on other seeds. "
        f"Today's controller ran on both, which showed how to weigh the search's winds.{corrected}",
        "The bearings' wear is the pitch travel, weighted by the cube of the blade root's moment.",
    ]
