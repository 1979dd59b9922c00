"""The manual's tables of results. Each is made from kept summaries, and says what made those."""

from collections.abc import Callable, Sequence
from pathlib import Path

from kept import SUMMARIES, Kept, Row
from markdown_table import table
from matplotlib.figure import Figure
from towermpc.analysis._loads.extremes import describe
from towermpc.analysis._loads.metrics import metric
from towermpc.analysis._reports.plots import against_wind
from towermpc.analysis._reports.table import Ratio, cell

_MAIN_METRICS = ("base_del", "aep", "side_side_del", "blade_flap_del", "shaft_del", "pitch_travel", "bearing_wear")
_LEFT_OUT = ("mean_power", "mean_torque", "extreme_")
_PICTURED = ("base_del", "mean_power", "pitch_travel")


def summaries_named(name: str) -> list[Path]:
    if not (paths := sorted(SUMMARIES.glob(f"{name}.json"))):
        raise FileNotFoundError(f"a page shows the summary {name!r}, which is not kept: run its command, and keep.py")
    return paths


def results(kind: str, *names: str) -> str:
    """A table of this kind for the summaries of these names, which may have wildcards."""
    summaries = [Kept.read(path) for name in names for path in summaries_named(name)]
    if kind == "turbines":
        return "\n\n".join([turbines(summaries), *map(caption, summaries)])
    return "\n\n".join(f"{TABLES[kind](kept)}\n\n{caption(kept)}" for kept in summaries)


def picture(name: str) -> str:
    """Its link is by the file's bare name."""
    kept = Kept.read(SUMMARIES / f"{name}.json")
    shown = "The years left" if kept.kind == "life" else f"Ratios to {kept.inputs['baseline']} at each mean wind"
    return f"![{shown}]({name}.png)"


def caption(kept: Kept) -> str:
    programs = f"towermpc {kept.versions['towermpc']}"
    if "openfast" in kept.versions:
        programs += f", OpenFAST {kept.versions['openfast']}"
    warnings = kept.alarms if kept.is_current else ["These figures are of an earlier controller.", *kept.alarms]
    return " ".join([f"*{kept.conditions} · {programs}.*", *(f"**{warning}**" for warning in warnings)])


def marked(value: float | None, sign: int, digits: int = 2) -> str:
    """In bold if it is on the worse side, even within the seeds' scatter."""
    if value is None:
        return ""
    text = f"{value:.{digits}f}"
    is_worse = Ratio(value, sign=sign).verdict == "worse"
    return f"**{text}**" if is_worse and float(text) != 1 else text


def _digits(key: str) -> int:
    return 3 if key in ("aep", "mean_power") else 2


def _lifetime_ratio(kept: Kept, name: str, key: str, with_interval: bool = False) -> str:
    for row in kept.tables["lifetime"]:
        if (row["controller"], row["metric"]) == (name, key):
            interval = () if row["ratio_low"] is None else (row["ratio_low"], row["ratio_high"])
            text = marked(row["ratio"], metric(key).sign, _digits(key))
            span = " to ".join(f"{end:.{_digits(key)}f}" for end in interval)
            return f"{text} ({span})" if with_interval and span else text
    return ""


def _rivals(kept: Kept) -> list[str]:
    return [row["controller"] for row in kept.tables["worst"] if row["controller"] != kept.inputs["baseline"]]


def _lifetime(kept: Kept, keys: Sequence[str], with_intervals: bool) -> str:
    names = _rivals(kept)
    rows = [[metric(key).label, *(_lifetime_ratio(kept, name, key, with_intervals) for name in names)] for key in keys]
    return table([f"ratio to `{kept.inputs['baseline']}`", *names], [row for row in rows if any(row[1:])])


def headline(kept: Kept) -> str:
    return _lifetime(kept, _MAIN_METRICS, with_intervals=False)


def lifetime(kept: Kept) -> str:
    keys = dict.fromkeys([*_MAIN_METRICS[:2], *(row["metric"] for row in kept.tables["lifetime"])])
    return _lifetime(kept, [key for key in keys if not key.startswith(_LEFT_OUT)], with_intervals=True)


def _at_winds(kept: Kept, name: str) -> list[Row]:
    return [row for row in kept.tables["winds"] if row["controller"] == name]


def winds(kept: Kept) -> str:
    """Of the first controller that is not the baseline."""
    name = _rivals(kept)[0]
    columns = _at_winds(kept, name)
    keys = [key for key in columns[0] if key not in ("controller", "wind")]
    rows = [[metric(key).label, *(marked(c[key], metric(key).sign, _digits(key)) for c in columns)] for key in keys]
    return table([f"{name}, at m/s", *(f"{column['wind']:g}" for column in columns)], rows)


def by_wind_picture(kept: Kept) -> Figure:
    columns = {name: _at_winds(kept, name) for name in _rivals(kept)}
    baseline, speeds = kept.inputs["baseline"], sorted({row["wind"] for row in kept.tables["winds"]})
    panels = {
        f"{metric(key).label} / {baseline}": {
            name: (speeds, [row[key] for row in rows]) for name, rows in columns.items()
        }
        | {baseline: (speeds, [1.0] * len(speeds))}
        for key in _PICTURED
    }
    return against_wind(panels, [*columns, baseline])


def worst(kept: Kept) -> str:
    rows = [
        [r["controller"], r["cases"], f"{r['speed']:.2f}", r["fallbacks"], r["trips"]] for r in kept.tables["worst"]
    ]
    return table(["controller", "cases", "peak speed / rated", "fallbacks", "trips"], rows)


def _highest_other_del(kept: Kept, name: str) -> str:
    own = [row for row in kept.tables["lifetime"] if row["controller"] == name and row["ratio"] is not None]
    others = [row for row in own if metric(row["metric"]).is_fatigue and row["metric"] != "base_del"]
    highest = max(others, key=lambda row: row["ratio"])
    load = metric(highest["metric"]).label.replace(" DEL", "").lower()
    return f"{marked(highest['ratio'], sign=1)} ({load})"


def turbines(summaries: Sequence[Kept]) -> str:
    keys = [*_MAIN_METRICS, "peak_power"]

    def row(kept: Kept, name: str) -> list[str]:
        ratios = [_lifetime_ratio(kept, name, key) for key in keys]
        return [f"`{kept.inputs['deck']}`", name, *ratios, _highest_other_del(kept, name)]

    rows = [row(kept, name) for kept in summaries for name in _rivals(kept)]
    return table(["deck", "controller", *(metric(key).label for key in keys), "Highest DEL but the base's"], rows)


def extremes(kept: Kept) -> str:
    """Of the first controller that is not the baseline."""
    name = _rivals(kept)[0]
    own = [row for row in kept.tables["extremes"] if row["controller"] == name]
    load_cases, rows = list(dict.fromkeys(row["dlc"] for row in own)), []
    for governing in (row for row in own if row["governs"]):
        load = describe(governing["load"])
        ratios = {row["dlc"]: row["ratio"] for row in own if row["load"] == governing["load"]}
        values = [governing["governing_ratio"], *map(ratios.get, load_cases)]
        rows.append([load.label, *(marked(value, load.sign) for value in values)])
    return table([f"{name} / `{kept.inputs['baseline']}`", "governing", *load_cases], rows)


def years(kept: Kept) -> str:
    rows = [
        [row["controller"], *(f"{row[key]:.1f}" for key in ("years", "years_p90", "next_inspection"))]
        + [marked(row.get(key, 1.0), metric(key).sign, _digits(key)) for key in ("aep", "pitch_travel")]
        + [", ".join(row["broken"]) or "none"]
        for row in kept.tables["years"]
    ]
    return table(
        ["controller", "years left", "P90", "next inspection", "energy", "pitch travel", "limits broken"], rows
    )


def margins(kept: Kept) -> str:
    """The least modulus margin of each loop, over the winds."""
    loops = kept.tables["loops"]
    names, kinds = (list(dict.fromkeys(row[key] for row in loops)) for key in ("controller", "loop"))

    def least(name: str, kind: str) -> str:
        own = [row for row in loops if (row["controller"], row["loop"]) == (name, kind)]
        weakest = min(own, key=lambda row: row["modulus_margin"])
        return f"{weakest['modulus_margin']:.2f} at {weakest['wind']:g} m/s"

    presets = ", ".join(f"`{settings['preset']}`" for settings in kept.settings.values())
    return table(
        [f"with the preset {presets}", *kinds], [[name, *(least(name, kind) for kind in kinds)] for name in names]
    )


def claims(kept: Kept) -> str:
    rows = [[row["claim"], row["measured"], "yes" if row["holds"] else "**no**"] for row in kept.tables["claims"]]
    return table(["the paper's claim", "measured", "holds"], rows)


def solvers(kept: Kept) -> str:
    keys = {"median_ms": "median, ms", "p99_ms": "99th percentile, ms", "worst_error_kw": "worst error, kW"}
    rows = [
        [f"`{row['problem']}`, {row['stages']} stages", row["solver"], *(cell(row.get(key)) for key in keys)]
        for row in kept.tables["solvers"]
    ]
    return table(["problem", "solver", *keys.values()], rows)


TABLES: dict[str, Callable[[Kept], str]] = {
    make.__name__: make for make in (headline, lifetime, winds, worst, extremes, years, margins, claims, solvers)
}
