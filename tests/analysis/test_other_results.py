"""A restarted run's file, HAWC2's, and a baseline that rings."""

import sys

import numpy as np
import pytest
from towermpc import InputError, read_result
from towermpc.analysis._reports.entry import Entry
from towermpc.analysis._reports.fairness import mismatches
from towermpc.analysis._results.results import write_outb


def out_file(folder, rows):
    (folder / "run.out").write_text("Time\tGenPwr\n(s)\t(kW)\n" + "\n".join(rows.split(",")) + "\n")
    return folder / "run.out"


def test_the_rows_that_a_restart_repeats_are_dropped(tmp_path):
    result = read_result(out_file(tmp_path, "0\t1,1\t2,2\t3,3\t4,#Restarting here,2\t30,3\t40,4\t50,3\t400,4\t500"))
    assert (list(result.time), list(result["GenPwr"])) == ([0, 1, 2, 3, 4], [1, 2, 30, 400, 500])
    assert "run.out:8: the run was restarted, so 4 earlier rows" in result.notices[0]


@pytest.mark.parametrize("rows", ["0\t1,1\t2,0\t1,1\t2", "0\t1,2\t2,1\t1,3\t2", "0\t1,1\t2,1\t3,2\t2"])
def test_two_runs_and_rows_out_of_order_are_no_restart(tmp_path, rows):
    with pytest.raises(InputError, match="the time does not rise"):
        read_result(out_file(tmp_path, rows))


@pytest.fixture
def hawc2(tmp_path):
    channels = [("Time", "s"), ("Mx coo: tower", "kNm"), ("Mx coo: tower", "kNm")]
    lines = ["_", "Version ID : HAWC2MB", "", "", "_", "Result file : run.dat", "_", "Scans Channels Time Format"]
    lines += ["3 3 0.3 ASCII", "", "Channel Variable Description", ""]
    lines += [f"{number:6}      {name:31}{unit:11}Made up" for number, (name, unit) in enumerate(channels, 1)]
    (tmp_path / "run.sel").write_text("\n".join([*lines, "_", ""]))
    (tmp_path / "run.dat").write_text("0.1 5 50\n0.2 6 60\n0.3 7 70\n")
    return tmp_path / "run.sel"


def test_hawc2s_result_is_named_without_the_toolbox(hawc2, monkeypatch):
    monkeypatch.setitem(sys.modules, "openfast_toolbox.io.hawc2_dat_file", None)
    with pytest.raises(InputError, match="a result of HAWC2, which is read through openfast-toolbox"):
        read_result(hawc2)


def test_hawc2s_result_is_read_through_the_toolbox(hawc2):
    pytest.importorskip("openfast_toolbox", reason="openfast-toolbox is not on PyPI; clone it to run this test")
    result = read_result(hawc2)
    assert (list(result["Mxcoo:tower#3"]), result.unit("Mxcoo:tower#3")) == ([50, 60, 70], "kNm")


@pytest.mark.parametrize(("swing", "pitch", "rings"), [(0.6, 0.5, True), (0.15, 0.5, False), (0.6, 0.02, False)])
def test_a_comparison_says_when_its_baseline_rings(tmp_path, swing, pitch, rings):
    time = np.arange(0, 100, 0.05)
    sine = np.sin(2 * np.pi * 0.333 * time) * (time > 50)
    channels = {"Time": time, "TwrBsMyt": 5e4 * (1 + swing * sine), "BldPitch1": 4 + pitch * sine}
    write_outb(tmp_path / "r.outb", {name: ("-", values) for name, values in channels.items()}, "")
    entry = Entry("rosco", read_result(tmp_path / "r.outb"), 0)
    told = [text for text in mismatches(entry, entry) if text.startswith("The baseline rings")]
    assert ["0.33 Hz" in text and "by 60% of" in text for text in told] == ([True] if rings else [])
