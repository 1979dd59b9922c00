"""Keeps a finished command's results as docs/summaries/NAME.json, from which the manual's tables are made."""

import argparse
import json
import shutil
from collections.abc import Iterator
from pathlib import Path

from kept import SUMMARIES, Kept, Row, without_folders
from pages import PAGES
from result_tables import by_wind_picture
from towermpc.analysis._loads.metrics import ratio_of
from towermpc.analysis._margins.summary import MarginsSummary
from towermpc.analysis._reports.report import png
from towermpc.analysis._results.summary import SUMMARY, run_summary
from towermpc.jobs._campaign.summary import CampaignSummary
from towermpc.jobs._life.summary import LifeSummary
from towermpc.jobs._study.table import StudyTable

_BY_WIND = ("base_del", "mean_power", "pitch_travel", "blade_flap_del", "shaft_del")


def take(source: Path) -> Kept:
    """`source` is the folder of a campaign, a life, margins or the paper's study, or the output of `bench --json`."""
    if source.is_file():
        return _benchmark(json.loads(source.read_text("utf-8")))
    if (source / "claims.json").exists():
        return _study(source)
    content = json.loads((source / SUMMARY).read_text("utf-8"))
    if failed := [row["folder"] for row in content.get("cases", []) if row["error"]]:
        raise SystemExit(f"these results are not final, since cases failed: {', '.join(failed)}")
    match content.get("kind"):
        case "campaign":
            return _campaign(CampaignSummary.model_validate(content), source)
        case "life":
            return _life(LifeSummary.model_validate(content), source)
        case "margins":
            return _margins(MarginsSummary.model_validate(content))
        case kind:
            raise SystemExit(f"{source} holds a {kind}: give the folder of a campaign, a life, margins or a study")


def _of_a_study(summary: StudyTable, folder: Path, tables: dict[str, list[Row]]) -> Kept:
    campaign = summary.campaign
    ours = [name for name, spec in campaign.controllers.items() if not spec.is_baseline]
    cases = {name: folder / "cases" / summary.rows(name)[0].folder for name in ours}
    deck = campaign.deck or "nrel5mw"
    inputs = campaign.model_dump(mode="json", exclude_defaults=True)
    return Kept(
        kind=summary.kind,
        versions=summary.versions,
        conditions=summary.outline().replace(deck, without_folders(deck)),
        alarms=summary.alarms,
        inputs=inputs | {"deck": deck, "baseline": campaign.reference},
        settings={name: run_summary(case).settings for name, case in cases.items()},
        tables=tables,
    )


def _ratios_by_wind(summary: StudyTable) -> Iterator[Row]:
    for name in summary.controllers[:-1]:
        for wind in summary.production.winds if summary.production else ():
            ours, theirs = summary.at_wind(name, wind), summary.at_wind(summary.baseline, wind)
            yield {"controller": name, "wind": wind} | {k: ratio_of(ours.get(k), theirs.get(k)) for k in _BY_WIND}


def _worst(summary: StudyTable, name: str) -> Row:
    rows = summary.rows(name)
    return {
        "controller": name,
        "cases": len(rows),
        "speed": max(row.metrics["peak_speed_over_rated"] for row in rows),
        "fallbacks": sum(row.fallbacks for row in rows),
        "trips": sum(bool(row.stop and not row.event) for row in rows),
    }


def _campaign(summary: CampaignSummary, folder: Path) -> Kept:
    of_a_life = {"controller", "metric", "value", "ratio", "ratio_low", "ratio_high"}
    of_a_load = {"controller", "load", "dlc", "design", "ratio", "governs", "governing_ratio"}
    loads = [row for row in summary.extremes if row.is_headline and not row.load.startswith("tower_moment")]
    tables = {
        "lifetime": [row.model_dump(include=of_a_life) for row in summary.lifetime],
        "winds": list(_ratios_by_wind(summary)),
        "worst": [_worst(summary, name) for name in summary.controllers],
        "extremes": [row.model_dump(include=of_a_load) for row in loads],
    }
    kept = _of_a_study(summary, folder, tables)
    if summary.feathering:  # it decides the loads after a fault
        kept.conditions += f" · a safety chain feathered {'; '.join(summary.feathering)}"
    return kept


def _life(summary: LifeSummary, folder: Path) -> Kept:
    rows = [
        {"controller": name, "years": years, "years_p90": summary.years_p90[name]}
        | {"next_inspection": summary.next_inspection[name], "broken": summary.broken.get(name, [])}
        | summary.ratios_to_baseline.get(name, {})
        for name, years in summary.years.items()
    ]
    kept = _of_a_study(summary, folder, {"years": rows})
    kept.inputs["life"] = summary.life.model_dump(mode="json", exclude_defaults=True, exclude={"campaign"})
    return kept


def _margins(summary: MarginsSummary) -> Kept:
    loops = [{"controller": one.title} | loop.as_dict() for one in summary.measurements for loop in one.loops]
    return Kept(
        kind=summary.kind,
        versions=summary.versions,
        conditions=summary.turbine,
        alarms=summary.alarms,
        inputs=summary.inputs,
        settings={summary.controller: summary.settings},
        tables={"loops": loops},
    )


def _study(folder: Path) -> Kept:
    run = run_summary(folder / "towermpc-runs" / "paper")
    return Kept(
        kind="study",
        versions=run.versions,
        conditions=f"nrel5mw on a staircase of winds that lasts {run.run.duration:g} s",
        settings={"paper": run.settings},
        tables={"claims": json.loads((folder / "claims.json").read_text("utf-8"))},
    )


def _benchmark(timings: Row) -> Kept:
    if "step_vs_cvxpy" not in timings:
        raise SystemExit("a file must be the output of `towermpc bench --json`: for anything else, give its folder")
    solvers = [
        {"problem": name, "stages": timings[name]["stages"], "solver": solver} | timing
        for name in ("default", "paper")
        for solver, timing in ({"our whole step": timings[name]["step"]} | timings[name]["rivals"]).items()
    ]
    conditions = f"one thread of an {timings['machine']} processor"
    return Kept(kind="benchmark", versions=timings["versions"], conditions=conditions, tables={"solvers": solvers})


def _keep_picture(name: str, kept: Kept, source: Path) -> None:
    """Only one that a page shows."""
    if not any(f"generated: picture {name} " in page.read_text("utf-8") for page in PAGES):
        return
    if kept.kind == "life":
        shutil.copy(source / "life.png", SUMMARIES / f"{name}.png")
    else:
        (SUMMARIES / f"{name}.png").write_bytes(png(by_wind_picture(kept)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", help="the name by which the pages ask for it")
    parser.add_argument("source", type=Path, help="the command's --out, or a file with the output of `bench --json`")
    arguments = parser.parse_args()
    path = SUMMARIES / f"{arguments.name}.json"
    SUMMARIES.mkdir(exist_ok=True)
    take(arguments.source).write(path)
    _keep_picture(arguments.name, Kept.read(path), arguments.source)
    print(f"Kept {path}. Now run: UPDATE_DOCS=1 pytest tests/scripts/test_docs.py -k generated")


if __name__ == "__main__":
    main()
