"""What a life leaves: the plan as a settings file, its tables, and a report for the person who decides."""

from pathlib import Path

from matplotlib.figure import Figure

from ...analysis._loads.metrics import AEP, WEAR, metric
from ...analysis._reports.report import REPORT, Page, png, write_csv
from ...analysis._reports.table import NO_VERDICT, Label, Ratio
from ...controller._settings.schema import Settings
from ...controller._settings.template import settings_file
from .._study.table import CaseRow
from . import charts
from .conclusion import NAMES, assumptions, capitalised, spread, years
from .file import BASELINE, PLAN
from .summary import LifeSummary

PLAN_FILE = "plan.yaml"
PRODUCTS = (PLAN_FILE, "sections.csv", "cases.csv", "search.csv", "life.png", REPORT)


def section_rows(summary: LifeSummary) -> list[dict[str, object]]:
    return [
        {"section": section.name, "controller": name}
        | {key: getattr(section, key) for key in ("metres", "diameter", "thickness", "curve", "used")}
        | {key: getattr(section, key)[name] for key in ("damage", "years", "last_wall")}
        for section in summary.sections
        for name in summary.years
    ]


def write_products(folder: Path, summary: LifeSummary, plan: Settings, searched: list[CaseRow]) -> None:
    (folder / PLAN_FILE).write_text(settings_file(plan), encoding="utf-8")
    write_csv(folder / "sections.csv", section_rows(summary))
    write_csv(folder / "cases.csv", [row.as_dict() for row in summary.cases])
    write_csv(folder / "search.csv", [row.as_dict() for row in searched])
    chart = charts.overview(summary)
    (folder / "life.png").write_bytes(png(chart))
    page = overview(summary, chart)
    _plan(page, summary)
    for section in summary.sections:
        description = "A year's damage, by the wind's speed and around the circumference"
        page.figure(charts.damage(summary, section), description, f"Where the damage of {section.name} comes from")
    _assumptions(page, summary)
    _attempts(page, summary)
    page.inputs("To rerun: the inputs and the versions", summary, "life", "campaign")
    page.write(folder / REPORT)


def overview(summary: LifeSummary, chart: Figure | None = None) -> Page:
    """The top of the report, which the terminal shows too."""
    page, ratios = Page("Remaining life of the tower"), summary.ratios_to_baseline[PLAN]
    page.opening(summary, summary.outline())
    cards = [(f"Years left under {NAMES[n]}", years(summary.years[n]), spread(summary, n)) for n in (BASELINE, PLAN)]
    cards.append(("Energy under the plan", f"{ratios[AEP] - 1:+.2%}", f"{summary.aep[PLAN]:,.0f} MWh a year"))
    if WEAR in ratios:
        cards.append((metric(WEAR).label, f"{ratios[WEAR]:.2f}", "times as fast as today"))
    page.cards([(*card, "plain") for card in cards])
    if chart:
        page.figure(chart, "The years left against the energy, and along the tower")
    page.note(
        "The marks are confirmed, and their bars span the seeds. The curves of years against energy are the search's "
        f"predictions, scaled to the confirmed runs. The sound tower has welds of {summary.tower[0].curve}."
    )
    page.heading("The sections")
    page.table(
        ["Section", "Life used so far", *(f"Years left under {NAMES[name]}" for name in summary.years)],
        ([capitalised(own.name), f"{own.used:.0%}", *map(years, own.years.values())] for own in summary.sections),
    )
    _costs(page, summary)
    return page


def _costs(page: Page, summary: LifeSummary) -> None:
    ratios = {name: own | summary.peaks[name] for name, own in summary.ratios_to_baseline.items()}
    withheld, rows = NO_VERDICT if summary.unequal else (), []
    for key in dict.fromkeys(key for key in (AEP, "pitch_travel", WEAR, *ratios[PLAN]) if key in ratios[PLAN]):
        own, limit = metric(key), summary.limits.get(key)
        label = Label(own.label, "past its limit" if key in summary.broken[PLAN] else "")
        bound = "" if limit is None else f"{'at least' if own.sign < 0 else 'at most'} {limit:.4g}"
        rows.append([label, bound, *(Ratio(each.get(key), 1.0, own.sign, withheld) for each in ratios.values())])
    page.heading("What the plan costs")
    page.note("A DEL is a damage-equivalent load, the usual measure of fatigue. A peak is the highest of any case.")
    page.table(["Over today's", "Limit", *(capitalised(NAMES[name]) for name in ratios)], rows)


def _plan(page: Page, summary: LifeSummary) -> None:
    page.heading("The plan")
    page.text(
        f"The plan is the file {PLAN_FILE}, which towermpc's commands run and serve take with --config. It has a gain "
        "schedule for each section, which says how much the controller cares about it at each mean wind. Where the "
        "base's gain is below 1, the controller spares the tower less than it usually does, and so saves energy."
    )
    names = [*(section.name for section in summary.sections), "the tower's base"]
    rows = zip(names, [*summary.gains[PLAN], summary.base_gains], strict=True)
    page.table(
        ["Gain at a wind of, m/s", *(f"{wind_bin.wind:g}" for wind_bin in summary.winds)],
        ([capitalised(name), *(f"{gain:.2f}" for gain in gains)] for name, gains in rows),
    )


def _assumptions(page: Page, summary: LifeSummary) -> None:
    page.heading("The assumptions")
    for text in assumptions(summary):
        page.text(text)
    found, given = summary.sections, summary.life.sections
    rows = {
        "Outer diameter, m": [own.diameter for own in found],
        "Wall as built, mm": [1e3 * own.thickness for own in found],
        "Wall lost so far, mm": [1e3 * own.wall_lost for own in given],
        "Wall lost each year, mm": [1e3 * own.loss_per_year for own in given],
        "S-N curve": [own.curve for own in found],
        "First years without corrosion": [own.sound_years for own in given],
        "Stress concentration": [own.stress_concentration for own in given],
        "Factor for a thick wall": [own.thickness_factor for own in found],
        "Design fatigue factor": [own.design_fatigue_factor for own in given],
    }
    page.table(["", *(capitalised(own.name) for own in found)], ([label, *row] for label, row in rows.items()))


def _attempts(page: Page, summary: LifeSummary) -> None:
    page.heading("Each plan that was run, as predicted and as confirmed")
    keys, rows = {"years": "Years", AEP: "Energy over today's", "pitch_travel": "Pitch travel over today's"}, []
    for own in summary.attempts:
        cells = [f"{own.predicted[k]:.4g}, then {own.confirmed[k]:.4g}" if k in own.predicted else "" for k in keys]
        rows.append([Label(capitalised(NAMES[own.controller]), "as reported" if own.chosen else ""), *cells])
    page.table(["", *keys.values()], rows)
