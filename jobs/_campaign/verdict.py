"""What a campaign's design loads come to, in words and as a table."""

from typing import Any

from ...analysis._loads.extremes import describe
from ...analysis._reports.report import cell
from ...analysis._reports.verdict import Verdict, verdict
from .._study.load_cases import FATIGUE_RULES
from .extremes import compared_load_cases

Row = dict[str, Any]
_OPPOSITE = {"better": "worse", "worse": "better"}


def judge(load: str, ratio: float | None) -> Verdict:
    judged = verdict(load, ratio)
    if describe(load).sign > 0 or judged.kind not in _OPPOSITE:
        return judged
    kind = _OPPOSITE[judged.kind]
    return Verdict(kind, judged.words.replace(judged.kind, kind), judged.change)


def governing(summary: dict[str, Any]) -> dict[str, dict[str, Row]]:
    """The row of the load case that governs, by load and by controller."""
    table: dict[str, dict[str, Row]] = {row["load"]: {} for row in summary.get("extremes", ())}
    for row in summary.get("extremes", ()):
        if row["governs"]:
            table[row["load"]][row["controller"]] = row
    return {load: rows for load, rows in table.items() if rows}


def is_headline(load: str) -> bool:
    """The single blades are summed up by the worst of them."""
    return not load.startswith("blade_moment_")


def verdicts(summary: dict[str, Any]) -> list[str]:
    """A paragraph for each controller but the baseline, and one on how the baselines were stopped."""
    baseline, compared = summary["baseline"], compared_load_cases(summary["extremes"])
    ultimate = [case["dlc"] for case in summary["load_cases"] if case["rule"] not in FATIGUE_RULES]
    missing = [dlc for dlc in ultimate if dlc not in compared]
    caveat = f" This leaves out DLC {', '.join(missing)}, where cases failed, so it is not final." * bool(missing)
    caveat += " The comparison is unequal, so these ratios are not of the controllers alone." * bool(summary["unequal"])
    paragraphs = []
    for name in summary["campaign"]["controllers"] if ultimate else ():
        if name == baseline:
            continue
        rows = [rows[name] for rows in governing(summary).values() if rows.get(name, {}).get("governing_ratio")]
        if rows:
            findings = _findings(rows, summary["extremes"])
            paragraphs.append(f"{name} against {baseline}, over DLC {', '.join(compared)}: {findings}{caveat}")
        else:
            paragraphs.append(f"{name} cannot be judged against {baseline}, since cases failed.")
    if paragraphs and (how := "; ".join(summary["feathering"])):
        paragraphs.append(
            f"A baseline has no stop of its own for a fault, so its blades were feathered {how}."
            " Its loads there depend strongly on that rate, which `feather` sets."
        )
    return paragraphs


def _findings(rows: list[Row], table: list[Row]) -> str:
    """`rows` are one controller's governing ones. Of the tower's gauges, the one with the worst ratio is named."""
    gauges = sorted((row for row in rows if row["load"].startswith("tower_")), key=lambda row: row["governing_ratio"])
    kinds: dict[str, list[str]] = {"worse": [], "better": [], "plain": []}
    for row in (row for row in rows if is_headline(row["load"]) and row not in gauges[:-1]):
        kind, label = judge(row["load"], row["governing_ratio"]).kind, describe(row["load"]).label.lower()
        kinds[kind].append(f"{label} {row['governing_ratio']:.2f}" + f" in DLC {row['dlc']}" * (kind == "worse"))
    worse, total = kinds["worse"], sum(map(len, kinds.values()))
    text = "no design load is worse."
    if worse:
        text = f"{len(worse)} of {total} design loads {'are' if len(worse) > 1 else 'is'} worse: {', '.join(worse)}."
    for kind, words in (("better", "Better"), ("plain", "The same")):
        text += f" {words}: {', '.join(kinds[kind])}." * bool(kinds[kind])
    # A gain in the load case that governs must not hide a loss in the others.
    base = [row for row in table if (row["controller"], row["load"]) == (rows[0]["controller"], "base_moment")]
    losses = [f"{row['dlc']} ({row['ratio']:.2f})" for row in base if judge(row["load"], row["ratio"]).kind == "worse"]
    return text + f" Load case by load case, the tower's base is worse in DLC {', '.join(losses)}." * bool(losses)


def design_table(summary: dict[str, Any]) -> tuple[list[str], list[list[str]]]:
    """Headings and rows: the baseline's design load and the others' ratios, each with the load case that governs."""

    def text(row: Row | None) -> str:
        if row is None:
            return ""
        if row["controller"] == summary["baseline"] or row["governing_ratio"] is None:
            return f"{cell(row['design'])} {row['unit']}".rstrip() + f" (DLC {row['dlc']})"
        return f"{row['governing_ratio']:.3f} (DLC {row['dlc']})"

    names, table = list(summary["campaign"]["controllers"]), governing(summary)
    rows = [[describe(load).label, *(text(rows.get(name)) for name in names)] for load, rows in table.items()]
    return ["Design load", *names], rows
