"""A campaign's report."""

from typing import Any

import pandas

from ...analysis._loads.metrics import LABELS
from ...analysis._reports import charts
from ...analysis._reports.report import cell
from ...analysis._reports.scoreboard import Scoreboard
from ...analysis._reports.verdict import verdict, verdict_on_values
from . import winds as _winds
from .tables import baseline_last, label, lifetime_label, lifetime_rows, not_counted, spread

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


def campaign_page(summary: dict[str, Any], figures: dict[str, Any]) -> Scoreboard:
    """`figures` are more to show, by their descriptions."""
    campaign = summary["campaign"]
    page = Scoreboard(f"Campaign against {summary['baseline']}")
    winds = ", ".join(f"{wind:g}" for wind in campaign["winds"])
    plant = "OpenFAST" if campaign["plant"] == "openfast" else "the reduced plant"
    seeds = len(campaign["seeds"])
    page.note(
        f"{campaign['deck'] or 'nrel5mw'} on {plant} · "
        f"class {campaign['turbulence']} turbulence at {winds} m/s · {seeds} seed{'s' * (seeds > 1)} of "
        f"{campaign['duration']:g} s · Weibull mean {campaign['weibull']['mean']:g} m/s"
    )
    _warnings(page, summary)
    _lifetime_table(page, summary)
    _by_wind(page, summary)
    for description, figure in figures.items():
        page.heading(description)
        page.figure(figure, description)
    _cases(page, summary["cases"])
    page.heading("To rerun")
    page.listing("Campaign and versions", {key: summary[key] for key in ("campaign", "versions")})
    return page


def _warnings(page: Scoreboard, summary: dict[str, Any]) -> None:
    cases = summary["cases"]
    for text in not_counted(cases):
        page.alarm(text)
    for error in dict.fromkeys(case["error"] for case in cases if case["error"]):
        folders = ", ".join(case["folder"] for case in cases if case["error"] == error)
        page.warning(f"{folders} failed: {error}")
    for case in cases:
        if case.get("fallbacks") and not case.get("not_counted"):
            page.warning(f"{case['controller']}, {case['folder']}: the fallback law took {case['fallbacks']} steps")
    for text in _winds.notices(summary["campaign"]):
        page.warning(text)


def _lifetime_table(page: Scoreboard, summary: dict[str, Any]) -> None:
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
            judged = verdict_on_values(str(key), ours["value"], theirs["value"])
            ratio = ours["value"] / theirs["value"] if theirs["value"] > 0 else None
            row.append(page.ratio(ratio, judged, "" if ours["ratio"] is None else spread(summary, ours)))
        rows.append(row)
    page.scores(["Lifetime figure", *valued, *(f"{name} / {baseline}" for name in others)], rows, bars=len(others) == 1)
    if others and len(summary["campaign"]["seeds"]) > 1:
        page.note("A ratio is over all seeds. The brackets give the range of single seeds.")


def _by_wind(page: Scoreboard, summary: dict[str, Any]) -> None:
    campaign = summary["campaign"]
    names = baseline_last(summary)
    table = _winds.figures_by_wind(summary)
    panels = {
        ", ".join(LABELS[key]): {name: (campaign["winds"], table.loc[name, key].to_numpy()) for name in names}
        for key in _AGAINST_WIND
        if key in table.dropna(axis="columns", how="all")
    }
    if not panels:
        return
    page.heading("Against wind speed")
    page.figure(charts.against_wind(panels, names), "Each figure against the mean wind")
    page.heading("Each wind's share of the damage")
    shares = _winds.damage_shares(campaign, table)
    if not shares.empty:
        bars = {name: shares[name].tolist() for name in names if name in shares}
        page.figure(charts.damage_shares(campaign["winds"], bars, names), "Each wind's share of the base's damage")
    rows = [
        [wind, f"{low:g} to {high:g}", f"{share:.1%}", *(f"{part:.1%}" for part in shares.loc[wind])]
        for wind, low, high, share in _winds.bins(campaign).itertuples(index=False)
    ]
    page.table(["Wind, m/s", "Stands for, m/s", "Of the year", *(f"Of {name}'s damage" for name in shares)], rows)


def _cases(page: Scoreboard, cases: list[dict[str, Any]]) -> None:
    shared = {"controller": "Controller", "wind": "Wind, m/s", "peak_speed_over_rated": "Peak speed / rated"}
    shared |= {"peak_base_moment": "Highest base moment, kN m", "fallbacks": "Fallbacks"}
    more = {"seed": "Seed", "mean_power": "Power, kW", "base_del": "Base DEL, kN m", "pitch_travel": "Pitch, deg/s"}
    table = pandas.DataFrame(cases, dtype=object).reindex(columns=["kind", *shared, *more])
    table["status"] = ["FAILED" if case["error"] else "NOT COUNTED" * bool(case.get("not_counted")) for case in cases]
    for kind, title, columns in (("gust", "Extreme operating gusts", shared), ("turbulence", "Cases", shared | more)):
        shown = table.loc[table["kind"] == kind, [*columns, "status"]].astype(object).fillna("")
        if len(shown):
            page.heading(title)
            page.table([*columns.values(), ""], shown.itertuples(index=False))
