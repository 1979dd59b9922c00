"""`towermpc study`: section 4 of the paper, rerun."""

import os
from collections.abc import Sequence
from pathlib import Path

from ...analysis._reports import plots
from ...analysis._reports.report import Page
from ...analysis._results.results import read_result
from ...analysis._results.summary import write_json
from ...common._progress import Progress, ignore
from ...environment._wind.winds import STAIRCASE_SPEEDS, staircase
from ...jobs._output import locked, refuse_existing, staged
from ...jobs._run.worker import run_side_by_side
from ...jobs._single.job import versions
from ...openfast_models._programs.programs import find_program
from .claims import LOADS, Claim, Predictions, judge
from .runs import CONTROLLERS, GAUGE, Run, predict, study_jobs

PRODUCTS = ("towermpc-runs", "report.html", "claims.json")


def run_study(out: Path, openfast: bool, step: float, force: bool, progress: Progress = ignore) -> list[Claim]:
    if openfast:
        find_program("openfast")
    with locked(out):
        refuse_existing(out, PRODUCTS, force)
        with staged(out, PRODUCTS) as work:
            runs = _run_all(work / PRODUCTS[0], openfast, step, progress)
            predictions = {
                (wind, held): predict(wind, held, step / 2) for wind in (9.0, 16.0) for held in (True, False)
            }
            claims = judge(runs, predictions)
            study_page(runs, predictions, claims).write(work / "report.html")
            write_json(work / "claims.json", [claim._asdict() for claim in claims])
    return claims


def _run_all(folder: Path, openfast: bool, step: float, progress: Progress) -> dict[str, Run]:
    folder.mkdir()
    wind = staircase(step=step)
    wind.write(folder / "staircase.wnd")
    jobs = study_jobs(folder / "staircase.wnd", wind.duration, openfast)
    run_side_by_side({folder / name: job for name, job in jobs.items()}, folder.parents[1], progress, os.cpu_count())
    results = {name: read_result(folder / name) for name in jobs}
    return {name: Run(result, result.summary or {}, step) for name, result in results.items()}


def study_page(runs: dict[str, Run], predictions: Predictions, claims: list[Claim]) -> Page:
    page = Page("The study of Feng et al., rerun")
    page.text(
        f"The NREL 5 MW on a staircase from 6 to 17 m/s, {runs['paper'].step:g} s a step, with the weights of the "
        "paper's Table 1. The reduced plant's controller knows the wind. A reduction counts from 1%; settled power "
        "is the mean over the last 30% of a step. docs/method/results.md gives the reasons where a claim does not hold."
    )
    page.table(
        ("Claim", "Paper", "Measured", "Holds"), [(*claim[:3], "yes" if claim.holds else "NO") for claim in claims]
    )
    page.heading("Every run")
    page.text("single-mode-matched weights mode 1 as the paper's two heights do, so it differs by mode 2 alone.")
    rows = [
        (
            name,
            *(measure(run) for measure in LOADS.values()),
            run.power,
            run.step_ms,
            run.summary["solver"]["fallbacks"],
        )
        for name, run in runs.items()
    ]
    page.table(("Run", *LOADS, "Mean power, kW", "Step, ms", "Fallbacks"), rows)

    def channels(title: str, names: Sequence[str], shown: dict[str, str], motion: bool = False) -> None:
        rows = {label: {n: (runs[n].result.time, runs[n].result[c]) for n in names} for label, c in shown.items()}
        for order, quantity in enumerate(("Velocity", "Acceleration") if motion else (), 1):
            for height in (1, GAUGE):
                unit = "m/s" if order == 1 else "m/s²"
                rows[f"{quantity}\nz = {height}, {unit}"] = {n: runs[n].motion(height == 1, order) for n in names}
        page.heading(title)
        page.figure(plots.panels(rows, "Time, s"), title)
        settled = [(n, *runs[n].settled("GenPwr").values()) for n in names]
        page.table(("Settled kW at m/s", *map(str, STAIRCASE_SPEEDS)), settled)

    power = {"Power, kW": "GenPwr", "Pitch, deg": "BldPitch1"}
    channels("Two modes, one mode and no damping", CONTROLLERS[::-1], power, motion=True)
    channels("The horizon", ("np-50", "paper", "np-200"), power)
    channels("The terminal constraint", ("no-terminal", "paper"), power)
    rows = {
        f"{label}\nat {wind:g} m/s": {
            f"with{'' if held else 'out'} the terminal constraint": (plan.time, getattr(plan, field))
            for (at, held), plan in predictions.items()
            if at == wind
        }
        for wind in sorted({wind for wind, _ in predictions})
        for label, field in (("K, MJ", "energy"), ("v_m1, m/s", "velocity"))
    }
    page.figure(
        plots.panels(rows, "Time ahead, s", linewidth=1.5), "The predicted K and modal velocity over one horizon"
    )
    if "openfast-paper" in runs:
        channels(
            "In OpenFAST, with the wind estimated", [f"openfast-{n}" for n in CONTROLLERS[::-1]], power, motion=True
        )
        channels("The reduced plant against OpenFAST", ("openfast-default", "default"), power | {"Top, m": "TTDspFA"})
    page.listing("Versions", versions())
    return page
