"""A campaign's summary: its table, its design loads, and what both come to in words."""

from collections.abc import Iterator, Sequence

from ...analysis._loads.extremes import describe
from ...analysis._loads.metrics import AEP, METRICS, TOWER_EXPONENT
from ...analysis._reports.table import Ratio, change
from ...analysis._results.summary import tower_key
from .._study.cases import CampaignCase
from .._study.load_cases import FATIGUE_RULES
from .._study.table import StudyTable
from .extremes import DesignLoad, compared_load_cases, design_loads, feathering, unfinished

_WORTH_A_WORD = 1.02
"""A smaller rise of another load is left to the table."""


class CampaignSummary(StudyTable):
    kind: str = "campaign"
    rated_speed: float = 0.0
    """The generator's, rad/s."""
    feathering: list[str] = []
    """What the safety chain did, in words."""
    extremes: list[DesignLoad] = []
    verdict: list[str] = []
    """What the design loads come to, in paragraphs."""

    def governing(self) -> dict[str, dict[str, DesignLoad]]:
        """The row of the load case that governs, by load and by controller."""
        table: dict[str, dict[str, DesignLoad]] = {row.load: {} for row in self.extremes}
        for row in self.extremes:
            if row.governs:
                table[row.load][row.controller] = row
        return {load: rows for load, rows in table.items() if rows}


def summarise_campaign(table: StudyTable, cases: Sequence[CampaignCase]) -> CampaignSummary:
    summary = CampaignSummary(**{key: getattr(table, key) for key in table.model_fields_set})
    summary.conclusion = [_conclusion(summary, name) for name in summary.controllers[:-1]] if table.production else []
    if table.load_cases:
        summary.rated_speed, summary.feathering = cases[0].wind.turbine.rated_speed, feathering(cases)
        summary.extremes = design_loads(table, cases)
        summary.notices = [*table.notices, *unfinished(table.cases)]
        summary.verdict = list(_verdicts(summary))
    return summary


def _conclusion(summary: CampaignSummary, name: str) -> str:
    ratios = summary.ratios(name)
    if "base_del" not in ratios:
        return f"{name} has no lifetime metrics to set against those of {summary.baseline}."
    life = summary.lifetime_of(name)
    unsure = {key for key, row in life.items() if Ratio(row.ratio, interval=row.interval).is_within_scatter}

    def found(key: str, noun: str) -> str:
        return change(ratios[key], noun, life[key].interval)

    text = f"Against {summary.baseline}, {name} has {found('base_del', 'fatigue load (DEL)')} at the tower's base"
    text += f", and {found(AEP, 'energy')}." if AEP in ratios else "."
    if summary.unequal:
        return f"{text} The comparison is unequal, so that is not the controller's doing alone."
    if "base_del" not in unsure:
        ageing = ratios["base_del"] ** TOWER_EXPONENT
        text += f" With an S-N slope of {TOWER_EXPONENT:g}, the base ages {ageing:.2f} times as fast."
    for height in summary.protected:
        if height and tower_key(height) in ratios:
            text += f" At {height:.3g} of the tower it has {found(tower_key(height), 'DEL')}."
    others = [key for key in METRICS if key != "base_del" and key not in unsure]
    worse = [key for key in others if METRICS[key].sign * ratios.get(key, 0) >= _WORTH_A_WORD]
    named = "; ".join(f"{METRICS[key].label} {ratios[key]:.2f}" for key in worse)
    return f"{text} These are worse: {named}." if worse else text


def _verdicts(summary: CampaignSummary) -> Iterator[str]:
    """A paragraph for each controller but the baseline, and one on how the baselines were stopped."""
    baseline, compared = summary.baseline, compared_load_cases(summary.extremes)
    ultimate = [case.dlc for case in summary.load_cases if case.rule not in FATIGUE_RULES]
    others, caveat = summary.controllers[:-1] if ultimate else [], ""
    if missing := [dlc for dlc in ultimate if dlc not in compared]:
        caveat += f" This leaves out DLC {', '.join(missing)}, where cases failed, so it is not final."
    if summary.unequal:
        caveat += " The comparison is unequal, so these ratios are not of the controllers alone."
    for name in others:
        if rows := [row for row in summary.extremes if row.controller == name and row.governing_ratio]:
            yield f"{name} against {baseline}, over DLC {', '.join(compared)}: {_findings(rows, summary)}{caveat}"
        else:
            yield f"{name} cannot be judged against {baseline}, since cases failed."
    if others and summary.feathering:
        yield (
            f"A safety chain feathered {'; '.join(summary.feathering)}. The loads there depend strongly on that rate, "
            "which `feather` sets, and on who has the chain, which `safety_chain` sets."
        )


def _findings(rows: list[DesignLoad], summary: CampaignSummary) -> str:
    """`rows` are one controller's governing ones. Of the tower's gauges, the one with the worst ratio counts."""

    def is_worse(row: DesignLoad, ratio: float | None) -> bool:
        return Ratio(ratio, sign=describe(row.load).sign).verdict == "worse"

    gauges = sorted((row for row in rows if row.load.startswith("tower_")), key=lambda row: row.governing_ratio or 0)
    counted = [row for row in rows if row.is_headline and row not in gauges[:-1]]
    worse = [
        f"{describe(row.load).label.lower()} {row.governing_ratio:.2f} in DLC {row.dlc}"
        for row in counted
        if is_worse(row, row.governing_ratio)
    ]
    verb = "are" if len(worse) > 1 else "is"
    text = (
        f"{len(worse)} of {len(counted)} design loads {verb} worse: {', '.join(worse)}."
        if worse
        else "no design load is worse."
    )
    # A gain in the load case that governs must not hide a loss in the others.
    base = [row for row in summary.extremes if (row.controller, row.load) == (rows[0].controller, "base_moment")]
    losses = ", ".join(f"{row.dlc} ({row.ratio:.2f})" for row in base if is_worse(row, row.ratio))
    return f"{text} Load case by load case, the tower's base is worse in DLC {losses}." if losses else text
