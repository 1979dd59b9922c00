import csv
import json
from pathlib import Path

import numpy as np
import pytest
import typer
from towermpc.analysis._results.results import ResultError, read_result, write_outb
from towermpc.common._errors import InputError
from towermpc.scripts._commands.results import equivalent_loads
from towermpc.scripts._commands.terminal import show_table
from typer.testing import CliRunner

REFERENCE = Path(__file__).parents[1] / "data" / "rosco_tuned_16mps.outb"
app = typer.Typer()
app.command()(equivalent_loads)


def run(file, flags):
    return CliRunner().invoke(app, [str(file), *flags.split()], catch_exceptions=False)


def loads(file, flags):
    return [entry["del"] for entry in json.loads(run(file, f"{flags} --json").stdout)]


@pytest.fixture
def sine(tmp_path):
    """20 cycles in 40 s, with a range of 4 about a mean of 10, or of -10."""
    time = np.arange(0, 40.01, 0.05)
    wave = 10 + 2 * np.cos(np.pi * time)
    channels = {"Time": ("s", time), "A": ("kN", wave), "B": ("kN", -wave), "=\x1b[2J": ("\x07", wave)}
    write_outb(tmp_path / "r.outb", channels, "")
    return tmp_path / "r.outb"


def test_each_channel_has_its_own_exponent():
    flags = "--channel TwrBsMyt --m 4 --channel RootMyc1 --m 10 --skip 60"
    assert loads(REFERENCE, flags) == pytest.approx([14339.2, 6406.9], rel=2e-4)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--channel B --m 10", [4 * 0.5**0.1] * 2),
        ("--m 3 --m 5", [4 * 0.5 ** (1 / 3), 4 * 0.5**0.2]),
        ("--frequency 0.5", [4]),
        ("--cycles 320", [2]),
        ("--channel B --cycles 20 --goodman 50 --goodman 20", [5, 8]),
    ],
)
def test_the_flags_have_their_closed_forms(sine, flags, expected):
    assert loads(sine, f"--channel A {flags}") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--channel B --m 3 --m 4 --m 5", "3 times for 2 channels"),
        ("--frequency 1 --cycles 5", "not both"),
        ("--json --csv", "not both"),
        ("--frequency 0", "the frequency is 0"),
        ("--cycles nan", "the cycle count is nan"),
        ("--goodman 9", "reaches the ultimate load"),
        ("--goodman 90 --backend openfast-toolbox", "no Goodman"),
    ],
)
def test_a_wrong_flag_is_named(sine, flags, cause):
    with pytest.raises((InputError, ResultError), match=cause):
        run(sine, f"--channel A {flags}")


def test_csv_has_every_digit_and_keeps_text_as_text(sine):
    (row,) = csv.DictReader(run(sine, "--channel =\x1b[2J --csv").stdout.splitlines())
    assert float(row.pop("del")) == pytest.approx(4 * 0.5**0.25, rel=1e-12)
    assert row == {"file": str(sine), "channel": "'=\\x1b[2J", "m": "4.0", "unit": "\\x07"}


def test_no_control_character_reaches_the_terminal(sine, capsys):
    equivalent_loads([sine], ["=\x1b[2J"])
    show_table(["\x9b[bold]"], [["\r\u202e\\"]])
    shown = capsys.readouterr().out
    assert shown.replace("\n", "").isprintable()
    assert all(text in shown for text in ("=\\x1b[2J", "\\x9b[bold]", "\\r\\u202e\\ "))


@pytest.mark.parametrize(("stride", "noticed"), [(4, False), (40, True)])
def test_a_coarse_output_step_is_noticed(tmp_path, stride, noticed):
    result = read_result(REFERENCE)
    channels = {name: (result.unit(name), result[name][::stride]) for name in ("Time", "TwrBsMyt")}
    write_outb(tmp_path / "r.outb", channels, "")
    assert ("DT_Out" in run(tmp_path / "r.outb", "--channel TwrBsMyt").stderr) == noticed
