"""The README's figures are those of docs/results.md, rounded."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
README, RESULTS = ((ROOT / name).read_text("utf-8") for name in ("README.md", "docs/results.md"))
SOURCES = {
    "NREL 5 MW": ("|  | towermpc | / `rosco-best`", 2),
    "with a lidar": ("| with the lidar |", 2),
    "IEA 15 MW, monopile": ("| | monopile |", 2),
    "IEA 15 MW, semi-submersible": ("| | monopile |", 4),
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
        measured = {row[0].replace("mean power, as ", ""): row[source].split()[0] for row in table(RESULTS, start)}
        for row in rows:
            shown = row[column]
            if row[0] in measured or shown != "not given":
                half_a_digit = 0.5001 * 10.0 ** -len(shown.partition(".")[2])
                assert float(shown) == pytest.approx(float(measured[row[0]]), abs=half_a_digit), (row[0], column)


def test_the_sentences():
    def percent(pattern):
        return int(re.search(pattern.replace(" ", r"\s+"), README)[1])

    _, *winds = table(RESULTS, "| protecting 0.725 /")
    for row in winds[:2]:
        assert percent(r"costs about (\d+)% of the energy at 8 and 12") == round(100 * (1 - float(row[2])))
    cuts = [round(100 * (1 - float(row[1]))) for row in winds]
    assert (percent(r"DEL there by (\d+) to"), percent(r"DEL there by \d+ to (\d+)%")) == (min(cuts), max(cuts))
    base = table(RESULTS, SOURCES["NREL 5 MW"][0])[1]
    assert percent(r"the base DEL is (\d+)% lower") == round(100 * (1 - float(base[3].split()[0])))


def test_the_line_on_extreme_loads_has_the_load_cases_ratios():
    page = (ROOT / "docs" / "load-cases.md").read_text("utf-8")
    loads = "tower base in the gusts", "blade root", "least tip clearance", "shaft torque"
    ratios = [re.search(rf"(?m)^\| {load}[^|]*, (?:MN )?m \|.*\| ([\d.]+) \|$", page)[1] for load in loads]
    line = README[README.index("- In [the design load cases]") :].partition("\n- ")[0]
    assert re.findall(r"\d\.\d\d", line) == ratios
