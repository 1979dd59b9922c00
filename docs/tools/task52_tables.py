"""The tables of the summaries that examples/task52.py leaves."""

import json
from typing import Any

import towermpc
from markdown_table import table
from result_tables import marked, summaries_named

_SIGNS = {"tower": 1, "blade": 1, "shaft": 1, "energy": -1, "pitch travel": 1}
"""Of the marathon's ratios: 1 where more is worse."""
_EXPONENTS = {"tower": 4, "blade": 10, "shaft": 4}
"""With which the seeds' DELs add up."""


def task52(name: str, part: str, *rows: str) -> str:
    """`part` is a table of the summary, of which `rows` choose some, or it is `winds` and `rows` names one row."""
    (path,) = summaries_named(name)
    summary = json.loads(path.read_text("utf-8"))
    text = _by_wind(summary, *rows) if part == "winds" else _rows(summary, part, rows)
    conditions = [f"towermpc {summary['towermpc']}", f"OpenFAST {summary['openfast']}"]
    if "winds" in summary:
        winds, seeds = (", ".join(map(str, summary[key])) for key in ("winds", "seeds"))
        grid = f"{summary['grid']} by {summary['grid']} points"
        conditions[:0] = f"{winds} m/s", f"seed(s) {seeds}", grid, f"a time step of {summary['step']} s"
    is_current = (summary["towermpc"], summary["defaults"]) == (towermpc.__version__, towermpc.Settings().tuned_for)
    warning = "" if is_current else " **These figures are of an earlier controller.**"
    return f"{text}\n\n*{' · '.join(conditions)}.*{warning}"


def _rows(summary: dict[str, Any], part: str, beginnings: tuple[str, ...]) -> str:
    rows = {name: values for name, values in summary[part].items() if name.startswith(beginnings or "")}
    columns = list(dict.fromkeys(key for values in rows.values() for key in values))
    signs = _SIGNS if part == "scores" else {}
    cells = [[name, *(marked(row.get(key), signs.get(key, 0), 3) for key in columns)] for name, row in rows.items()]
    return table(["", *columns], cells)


def _by_wind(summary: dict[str, Any], name: str) -> str:
    def ratio(key: str, wind: int) -> float:
        exponent, runs = _EXPONENTS.get(key, 1), [run for run in summary["runs"] if run["wind"] == wind]
        ours, theirs = (sum(run[key] ** exponent for run in runs if run["row"] == row) for row in (name, "rosco"))
        return (ours / theirs) ** (1 / exponent)

    rows = [
        [key, *(marked(ratio(key, wind), sign, 3 if key == "energy" else 2) for wind in summary["winds"])]
        for key, sign in _SIGNS.items()
    ]
    return table([f"{name}, at m/s", *map(str, summary["winds"])], rows)
