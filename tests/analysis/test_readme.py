"""The README's figures are those of docs/method/results.md, rounded."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
README, RESULTS = ((ROOT / name).read_text("utf-8") for name in ("README.md", "docs/method/results.md"))
OPTIONS, ENVELOPES = "| / `rosco-wide-band` | with a lidar", "| / `rosco-wide-band` | wider envelope"
SOURCES = {
    "wider envelope": ("|  | towermpc | / `rosco-wide-band`", 2),
    "with a lidar": (OPTIONS, 1),
    "protecting 0.725": (OPTIONS, 2),
    "two winds, wider envelope": (ENVELOPES, 1),
    "two winds, default": (ENVELOPES, 2),
}
"""Each column of the README's table, with the start of its table in results.md, and the column there."""


def table(page, start):
    lines = page[page.index(start) :].partition("\n\n")[0].splitlines()
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in lines if "---" not in line]


def test_the_table():
    heading, *rows = table(README, "| lifetime figure")
    assert heading[1:] == list(SOURCES)
    assert len(rows) >= 6
    for column, (start, source) in enumerate(SOURCES.values(), 1):
        measured = {row[0]: row[source].split()[0] for row in table(RESULTS, start)}
        for row in rows:
            half_a_digit = 0.5001 * 10.0 ** -len(row[column].partition(".")[2])
            assert float(row[column]) == pytest.approx(float(measured[row[0]]), abs=half_a_digit), (row[0], column)


def test_the_figures_without_the_baselines_stall():
    shown = re.search(r"first column has ([\d.]+) of the base DEL and ([\d.]+) of the AEP", README).groups()
    measured = re.search(r"base DEL is ([\d.]+) of the baseline's, and the AEP is (\d\.\d+)", RESULTS).groups()
    assert float(shown[0]) == pytest.approx(float(measured[0]), abs=0.0056)
    assert shown[1] == measured[1]


def test_the_line_on_extreme_loads_has_the_load_cases_ratios():
    page = (ROOT / "docs/guides/load-cases.md").read_text("utf-8")
    loads = "tower base in the gusts", "blade root", "least tip clearance", "shaft torque"
    ratios = [re.search(rf"(?m)^\| {load}[^|]*, (?:MN )?m \|.*\| ([\d.]+) \|$", page)[1] for load in loads]
    line = README[README.index("- In [the design load cases]") :].partition("\n- ")[0]
    assert re.findall(r"\d\.\d\d", line) == ratios
