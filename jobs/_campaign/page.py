"""A campaign's report."""

from pathlib import Path
from typing import Any

import pandas

from ...analysis._loads.metrics import LABELS
from ...analysis._reports import plots
from ...analysis._reports.report import Page, cell
from ...analysis._reports.verdict import verdict, verdict_on_values
from .._study import winds
from . import extremes_page, tables
from .conclusion import conclusions
from .tables import baseline_last, label, lifetime_label, lifetime_rows, spread

_AGAINST_WIND = (
    "base_del",
    "mean_power",
    "pitch_travel",
    "speed_std",
    "power_std",
    "peak_speed",
    "side_side_del",
    "blade_flap_del",
    "shaft_del",
)


def campaign_page(summary: dict[str, Any], figures: dict[str, Any], cases: Path | None = None) -> Page:
    """`figures` are more to show, by their descriptions. `cases` is the folder of the runs."""
    page = Page(f"Campaign against {summary['baseline']}")
    page.note(outline(summary))
    for sentence in summary.get("unequal", ()):
        page.alarm(f"The comparison is unequal. {sentence}")
    for paragraph in (*conclusions(summary), *summary.get("verdict", ())):
        page.text(paragraph)
    _warnings(page, summary)
    extremes_page.design_loads(page, summary)
    _lifetime_table(page, summary)
    if "load_cases" in summary:
        extremes_page.details(page, summary, cases)
    if tables.production(summary):
        _by_wind(page, summary)
    for description, figure in figures.items():
        page.heading(description)
        page.figure(figure, description)
    _cases(page, summary["cases"])
    page.heading("To rerun")
    page.listing("Campaign and versions", {key: summary[key] for key in ("campaign", "versions")})
    return page


def outline(summary: dict[str, Any]) -> str:
    campaign, production = summary["campaign"], tables.production(summary)
    plant = "OpenFAST" if campaign["plant"] == "openfast" else "the reduced plant"
    parts = [f"{campaign['deck'] or 'nrel5mw'} on {plant}"]
    if "load_cases" in summary:
        site = f"class {campaign['wind_class']}{campaign['turbulence']}"
        parts.append(f"DLC {', '.join(campaign['load_cases'])} in {site}")
    if production:
        speeds, seeds = ", ".join(f"{wind:g}" for wind in production["winds"]), len(production["seeds"])
        parts.append(f"{_turbulence(summary)} at {speeds} m/s")
        parts.append(f"{seeds} seed{'s' * (seeds > 1)} of {production['duration']:g} s")
        parts.append(winds.distribution(campaign))
    return " · ".join(parts)


def _turbulence(summary: dict[str, Any]) -> str:
    campaign = summary["campaign"]
    if not campaign.get("wind_files"):
        if not isinstance((campaign.get("site") or {}).get("turbulence"), str | None):
            return "the site's own turbulence"
        return f"class {campaign['turbulence']} turbulence"
    known = sorted(case["intensity"] for case in summary["cases"] if case.get("intensity") is not None)
    span = " to ".join(dict.fromkeys(f"{intensity:.1%}" for intensity in (*known[:1], *known[-1:])))
    return "your own wind files" + f", with a turbulence intensity of {span}," * bool(known)


def _warnings(page: Page, summary: dict[str, Any]) -> None:
    cases = summary["cases"]
    alarms = tables.not_counted(cases)
    for text in alarms:
        page.alarm(text)
    for error in dict.fromkeys(case["error"] for case in cases if case["error"]):
        folders = ", ".join(case["folder"] for case in cases if case["error"] == error)
        page.warning(f"{folders} failed: {error}")
    for name in baseline_last(summary):
        own = [case for case in cases if case["controller"] == name and not case.get("not_counted")]
        if counts := [f"{case['fallbacks']} steps in {case['folder']}" for case in own if case.get("fallbacks")]:
            page.warning(f"{name}: the fallback law took {', '.join(counts)}")
    for text in dict.fromkeys([*summary.get("notices", ()), *tables.warnings(summary)]):
        if text not in alarms:
            page.warning(text)


def _lifetime_table(page: Page, summary: dict[str, Any]) -> None:
    table = lifetime_rows(summary)
    baseline = summary["baseline"]
    if table.empty:
        return
    others = [name for name in table.columns if name != baseline] if baseline in table else []
    valued = [name for name in table.columns if name not in others]
    rows = []
    for key, entries in table.to_dict("index").items():
        row: list[Any] = [(lifetime_label(summary, str(key)), label(str(key))[1])]
        row += [cell(entries[name]["value"]) if entries[name] else "none" for name in valued]
        for name in others:
            ours, theirs = entries[name], entries[baseline]
            if not (ours and theirs):
                row.append(page.ratio(None, verdict(str(key), None)))
                continue
            judged = verdict_on_values(str(key), ours["value"], theirs["value"], tables.withheld(summary))
            ratio = ours["value"] / theirs["value"] if theirs["value"] > 0 else None
            row.append(page.ratio(ratio, judged, "" if ours["ratio"] is None else spread(summary, ours)))
        rows.append(row)
    page.scores(["Lifetime figure", *valued, *(f"{name} / {baseline}" for name in others)], rows, bars=len(others) == 1)
    if others and len(tables.production(summary)["seeds"]) > 1:
        page.note("A ratio is over all seeds. The brackets give the range of single seeds.")
    events = [row for row in summary["lifetime"] if row["figure"] == "base_del" and "starts_and_stops" in row]
    if events:
        counted = tables.beside_production(summary)
        shares = ", ".join(f"{row['starts_and_stops']:.2%} under {row['controller']}" for row in events)
        page.note(f"The DELs include {counted}. Their share of the damage at the tower's base is {shares}.")


def _by_wind(page: Page, summary: dict[str, Any]) -> None:
    campaign = tables.production(summary)
    names = baseline_last(summary)
    table = winds.figures_by_wind(summary)
    panels = {
        ", ".join(LABELS[key]): {name: (campaign["winds"], table.loc[name, key].to_numpy()) for name in names}
        for key in _AGAINST_WIND
        if key in table.dropna(axis="columns", how="all")
    }
    if not panels:
        return
    page.heading("Against wind speed")
    page.figure(plots.against_wind(panels, names), "Each figure against the mean wind")
    page.heading("Each wind's share of the damage")
    shares = winds.damage_shares(campaign, table)
    if not shares.empty:
        bars = {name: shares[name].tolist() for name in names if name in shares}
        page.figure(plots.damage_shares(campaign["winds"], bars, names), "Each wind's share of the base's damage")
    rows = [
        [wind, f"{low:g} to {high:g}", f"{share:.1%}", *(f"{part:.1%}" for part in shares.loc[wind])]
        for wind, low, high, share in winds.bins(campaign).itertuples(index=False)
    ]
    page.table(["Wind, m/s", "Stands for, m/s", "Of the year", *(f"Of {name}'s damage" for name in shares)], rows)


def _cases(page: Page, cases: list[dict[str, Any]]) -> None:
    shared = {"controller": "Controller", "wind": "Wind, m/s", "peak_speed_over_rated": "Peak speed / rated"}
    shared |= {"peak_base_moment": "Highest base moment, kN m", "fallbacks": "Fallbacks"}
    more = {"seed": "Seed", "mean_power": "Power, kW", "base_del": "Base DEL, kN m", "pitch_travel": "Pitch, deg/s"}
    if any("intensity" in case for case in cases):
        more["intensity"] = "Turbulence intensity"
    table = pandas.DataFrame(cases, dtype=object).reindex(columns=["kind", *shared, *more])
    table["status"] = [_status(case) for case in cases]
    for kind, title, columns in (("gust", "Extreme operating gusts", shared), ("turbulence", "Cases", shared | more)):
        shown = table.loc[table["kind"] == kind, [*columns, "status"]].astype(object).fillna("")
        if len(shown):
            page.heading(title)
            page.table([*columns.values(), ""], shown.itertuples(index=False))


def _status(case: dict[str, Any]) -> str:
    if case["error"]:
        return "FAILED"
    return ", ".join(filter(None, ["NOT COUNTED" * bool(case.get("not_counted")), case.get("stop")]))
