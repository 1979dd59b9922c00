"""The tables of the summaries that examples/task52.py leaves."""

import json

import towermpc
from kept import SUMMARIES
from markdown_table import table
from result_tables import NOT_MEASURED


def task52(name: str, part: str = "") -> str:
    """`part` is `agreement`, or else the table is of the sprint's costs or the marathon's scores."""
    path = SUMMARIES / f"{name}.json"
    if not path.exists():
        return NOT_MEASURED
    summary = json.loads(path.read_text("utf-8"))
    rows = summary.get(part) or summary.get("costs") or summary["scores"]
    columns = list(next(iter(rows.values())))
    cells = [[row, *(f"{values[key]:.3f}" if key in values else "" for key in columns)] for row, values in rows.items()]
    conditions = [f"towermpc {summary['towermpc']}", f"OpenFAST {summary['openfast']}"]
    if "winds" in summary:
        winds, seeds = (", ".join(map(str, summary[key])) for key in ("winds", "seeds"))
        grid = f"{summary['grid']} by {summary['grid']} points"
        conditions[:0] = f"{winds} m/s", f"seed(s) {seeds}", grid, f"a time step of {summary['step']} s"
    is_current = (summary["towermpc"], summary["defaults"]) == (towermpc.__version__, towermpc.Settings().tuned_for)
    warning = "" if is_current else " **These figures are of an earlier controller.**"
    return f"{table(['', *columns], cells)}\n\n*{' · '.join(conditions)}.*{warning}"
