"""What a life leaves: the plan as a settings file, its tables, and a report for the person who decides."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ...analysis._reports.report import Page, png, write_csv
from ...analysis._reports.verdict import verdict
from ...controller._settings.schema import Settings
from ...controller._settings.template import settings_file
from .._campaign.page import outline
from .._single.output import write_json
from . import charts, words
from .annual_damage import AEP, WEAR
from .file import BASELINE, PLAN
from .words import FIGURES, NAMES, sentence

Row = dict[str, Any]
PLAN_FILE = "plan.yaml"
PRODUCTS = (PLAN_FILE, "sections.csv", "cases.csv", "search.csv", "life.png", "report.html", "summary.json")


def section_rows(summary: Row) -> list[Row]:
    shared = ("metres", "diameter", "thickness", "curve", "used")
    return [
        {"section": section["name"], "controller": name}
        | {key: section[key] for key in shared}
        | {key: section[key][name] for key in ("damage", "years", "last_wall")}
        for section in summary["sections"]
        for name in summary["years"]
    ]


def write_products(folder: Path, summary: Row, plan: Settings, searched: list[Row]) -> None:
    (folder / PLAN_FILE).write_text(settings_file(plan), encoding="utf-8")
    write_csv(folder / "sections.csv", section_rows(summary))
    write_csv(folder / "cases.csv", summary["cases"])
    write_csv(folder / "search.csv", searched)
    overview = charts.overview(summary)
    life_page(summary, overview).write(folder / "report.html")
    (folder / "life.png").write_bytes(png(overview))
    write_json(folder / "summary.json", summary)


def life_page(summary: Row, overview: Figure) -> Page:
    page = Page("Remaining life of the tower")
    page.note(outline(summary))
    for text in summary["alarms"]:
        page.alarm(text)
    for paragraph in summary["conclusion"]:
        page.text(paragraph)
    _cards(page, summary)
    page.figure(overview, "The years left against the energy, and along the tower")
    page.note(
        "The marks are confirmed, and their bars span the seeds. The curves of years against energy are the search's "
        f"predictions, scaled to the confirmed runs. The sound tower has welds of {summary['tower'][0]['curve']}."
    )
    for text in summary["notices"]:
        page.warning(text)
    page.heading("The sections")
    page.table(*words.section_table(summary))
    _costs(page, summary)
    page.heading("The plan")
    page.text(
        f"The plan is the file {PLAN_FILE}, which towermpc's commands run and serve take with --config. It sets each "
        "section's dial, which says how much the controller cares about that section at each mean wind. Where the "
        "base's dial is below 1, the controller spares the tower less than it usually does, and so saves energy."
    )
    names = [*(section["name"] for section in summary["sections"]), "the tower's base"]
    rows = zip(names, [*summary["dials"][PLAN], summary["base_dial"]], strict=True)
    page.table(
        ["GainSchedule at a wind of, m/s", *(f"{row['wind']:g}" for row in summary["winds"])],
        ([sentence(name), *(f"{dial:.2f}" for dial in dials)] for name, dials in rows),
    )
    for section in summary["sections"]:
        page.heading(f"Where the damage of {section['name']} comes from")
        page.figure(
            charts.damage(summary, section), "A year's damage, by the wind's speed and around the circumference"
        )
    _assumptions(page, summary)
    _attempts(page, summary)
    page.listing(
        "To rerun: the inputs and the versions", {key: summary[key] for key in ("life", "campaign", "versions")}
    )
    return page


def _cards(page: Page, summary: Row) -> None:
    ratios, cards = summary["ratios"][PLAN], []
    for name in (BASELINE, PLAN):
        seeds = words.spread(summary, name)
        detail = f"{seeds} over the seeds" if seeds else "from one seed"
        cards.append((f"Years left under {NAMES[name]}", words.years(summary["years"][name]), detail, "plain"))
    cards.append(
        ("Energy under the plan", f"{ratios[AEP] - 1:+.2%}", f"{summary['aep'][PLAN]:,.0f} MWh a year", "plain")
    )
    if WEAR in ratios:
        cards.append((FIGURES[WEAR], f"{ratios[WEAR]:.2f}", "times as fast as today", "plain"))
    page.cards(cards)


def _costs(page: Page, summary: Row) -> None:
    names, limits = list(summary["ratios"]), summary["limits"]
    ratios = {name: summary["ratios"][name] | summary["peaks"][name] for name in names}
    withheld = ["better", "worse"] * bool(summary["unequal"])
    rows = []
    for key in dict.fromkeys(key for key in (AEP, "pitch_travel", WEAR, *ratios[PLAN]) if key in ratios[PLAN]):
        limit = f"{'at least' if key == AEP else 'at most'} {limits[key]:.4g}" if key in limits else ""
        cells = [page.ratio(ratios[name].get(key), verdict(key, ratios[name].get(key), withheld)) for name in names]
        rows.append([(FIGURES[key], "past its limit" * (key in summary["broken"][PLAN])), limit, *cells])
    page.heading("What the plan costs")
    page.note("A DEL is a damage-equivalent load, the usual measure of fatigue. A peak is the highest of any case.")
    page.scores(["Over today's", "Limit", *(sentence(NAMES[name]) for name in names)], rows, bars=len(names) == 1)


def _assumptions(page: Page, summary: Row) -> None:
    page.heading("The assumptions")
    for text in words.assumptions(summary):
        page.text(text)
    pairs = list(zip(summary["sections"], summary["life"]["sections"], strict=True))
    rows = {
        "Outer diameter, m": [found["diameter"] for found, _ in pairs],
        "Wall as built, mm": [1e3 * found["thickness"] for found, _ in pairs],
        "Wall lost so far, mm": [1e3 * given["wall_lost"] for _, given in pairs],
        "Wall lost each year, mm": [1e3 * given["loss_per_year"] for _, given in pairs],
        "S-N curve": [found["curve"] for found, _ in pairs],
        "First years without corrosion": [given["sound_years"] for _, given in pairs],
        "Stress concentration": [given["stress_concentration"] for _, given in pairs],
        "Factor for a thick wall": [found["thickness_factor"] for found, _ in pairs],
        "Design fatigue factor": [given["design_fatigue_factor"] for _, given in pairs],
    }
    page.table(["", *(sentence(found["name"]) for found, _ in pairs)], ([label, *row] for label, row in rows.items()))


def _attempts(page: Page, summary: Row) -> None:
    page.heading("Each plan that was run, as predicted and as confirmed")
    keys = {"years": "Years", AEP: "Energy over today's", "pitch_travel": "Pitch travel over today's"}
    rows = [
        [sentence(NAMES[row["controller"]]) + ", as reported" * row["chosen"]]
        + [
            f"{row['predicted'][key]:.4g}, then {row['confirmed'][key]:.4g}" if key in row["predicted"] else ""
            for key in keys
        ]
        for row in summary["attempts"]
    ]
    page.table(["", *keys.values()], rows)
