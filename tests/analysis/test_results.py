import contextlib
import csv
import struct
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from towermpc.analysis._reports import plots
from towermpc.analysis._reports.report import Page, write_csv
from towermpc.analysis._results import reading, results
from towermpc.analysis._results.results import ResultError, read_result, write_outb

DATA = Path(__file__).parent / "data"
TEXT = (
    "\nPredictions from a café\n\nTime\tTwrBsMyt\tGenPwr\n(s)\t(kN-m)\t(kW)\n"
    "0.0\t1.000E+00\t5.000E+03\n0.5\t-2.000E+00\t5.000E+03\n1.0\t4.000E+00\t5.000E+03\n"
)


def read(tmp_path, content):
    path = tmp_path / "r.out"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_result(path)


def binary(kind):
    """The layout of WrBinFAST in OpenFAST's NWTC_IO.f90."""
    width = 12 if kind == 4 else 10
    content = struct.pack("<h", kind) + struct.pack("<h", width) * (kind == 4) + struct.pack("<ii", 1, 3)
    content += struct.pack("<dd", *((2, 10) if kind == 1 else (0, 0.5))) + struct.pack("<ff", 10, 5) * (kind != 3)
    content += (
        struct.pack("<i", 2) + b"hi" + b"".join(name.ljust(width) for name in (b"Time", b"TwrBsMyt", b"(s)", b"(kN-m)"))
    )
    content += struct.pack("<3i", 10, 11, 12) * (kind == 1)
    return content + (struct.pack("<3d", 1, -2, 4) if kind == 3 else struct.pack("<3h", 15, -15, 45))


@pytest.mark.parametrize(
    "content",
    [
        *map(binary, (1, 2, 3, 4)),
        TEXT,
        TEXT.replace("\t", "   "),
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.encode("latin-1"),
        TEXT.encode("utf-16"),
        "Time is money\nmore\n" * 5 + TEXT,
        TEXT.replace("E+", "D+"),
        TEXT.replace("5.000E+03", "*********", 1),
        TEXT.rstrip("\n"),
        TEXT + "1.5\t3.0",
        TEXT + "1.5\t3.000E+00\t5.0",
    ],
)
def test_every_form_gives_the_same_channel(tmp_path, content):
    result = read(tmp_path, content)
    assert [*result.time, *result["twrbsmyt"]] == [0, 0.5, 1, 1, -2, 4]
    assert (result.name("TWRBSMYT"), result.unit("TwrBsMyt")) == ("TwrBsMyt", "kN-m")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEXT.replace("-2.000E+00", "NaN"), "r.out:7: TwrBsMyt is not a number"),
        (TEXT.replace("-2.000E+00", "*********"), "r.out:7: TwrBsMyt is not a number"),
        (TEXT.replace("-2.000E+00\t", ""), "r.out:7: 2 values for 3 channels"),
        (TEXT.replace("0.5\t", "0.0\t"), "r.out:7: the time does not rise"),
        (TEXT.replace("GenPwr", "TwrBsMyt"), "columns 2 and 3"),
        (TEXT.replace("TwrBsMyt", "TwrBsMxt"), "Did you mean TwrBsMxt"),
        (TEXT.replace("kN-m", "INVALID"), "invalid"),
        (TEXT[: TEXT.index("0.0")], "aborted"),
        (binary(2)[:-1], "cut short"),
        (struct.pack("<hii", 2, 2**30, 2**30), "cut short"),
        ("", "not an OpenFAST result"),
    ],
)
def test_what_is_ambiguous_is_named(tmp_path, content, message):
    with pytest.raises(ResultError, match=message):
        read(tmp_path, content)["TwrBsMyt"]


@pytest.mark.parametrize("name", ["elastodyn.out", "elastodyn.outb"])
def test_a_channel_that_openfast_marks_invalid_is_refused_and_the_others_are_read(name):
    result = read_result(str(DATA / name))
    with pytest.raises(ResultError, match="marked TwHt9MLyt as invalid"):
        result["TwHt9MLyt"]
    assert (result.unit("GenPwr"), result["BldPitch1"][0]) == ("kW", pytest.approx(14.7, abs=1e-3))
    table = result.to_dataframe()
    assert table["GenPwr_[kW]"].tolist() == result["GenPwr"].tolist()
    assert [column for column in table if table[column].isna().any()] == ["TwHt9MLyt_[INVALID]"]


def test_openfast_io_reads_the_same_numbers():
    from openfast_io.FAST_output_reader import load_binary_output

    assert np.array_equal(read_result(DATA / "beamdyn.outb").data, load_binary_output(str(DATA / "beamdyn.outb"))[0])


def test_a_text_file_takes_less_memory_than_its_size(tmp_path):
    *header, row = (DATA / "elastodyn.out").read_text().splitlines(keepends=True)[:9]
    path = tmp_path / "r.out"
    path.write_text("".join([*header, *(f"{time:10.4f}{row[10:]}" for time in range(5000))]))
    tracemalloc.start()
    rows = len(read_result(path).data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert rows == 5000
    assert peak < path.stat().st_size


def test_too_little_memory_and_an_endless_line_are_named(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "MAX_LINE_CHARACTERS", 20)
    with pytest.raises(ResultError, match="out:2: not an OpenFAST result"):
        read(tmp_path, TEXT)
    monkeypatch.setattr(reading, "read_columns", lambda *_: np.empty(2**56))
    with pytest.raises(ResultError, match="do not fit in memory"):
        read(tmp_path, TEXT)


@given(st.floats(-1e9, 1e9), st.floats(0, 1e9))
def test_packing_keeps_a_channel_to_its_resolution(tmp_path, mean, amplitude):
    values = mean + amplitude * np.sin(np.arange(50.0))
    write_outb(tmp_path / "r.outb", {"Time": ("s", np.arange(50.0)), "A": ("m", values)}, "", packed=True)
    error = np.abs(read_result(tmp_path / "r.outb")["A"] - values).max()
    assert error <= max(8e-6 * np.ptp(values), 1e-9 * np.abs(values).max(), 1e-30)


def test_packing_does_not_turn_nan_into_a_number(tmp_path):
    write_outb(tmp_path / "r.outb", {"Time": ("s", np.arange(2.0)), "A": ("m", np.array([1, np.nan]))}, "", packed=True)
    assert np.array_equal(read_result(tmp_path / "r.outb").data[:, 1], [1, np.nan], equal_nan=True)


def test_skipping(tmp_path):
    assert read(tmp_path, TEXT.replace("1.000E+00", "NaN")).after(0.5)["TwrBsMyt"].tolist() == [-2, 4]
    with pytest.raises(ResultError, match="it ends at 1 s"):
        read(tmp_path, TEXT).after(60)


def test_equal_duplicates_are_one_channel_and_a_cut_line_is_reported(tmp_path):
    result = read(tmp_path, "Time A A\n(s) (m) (m)\n0 1 1\n1 2 2\n2 3")
    assert result["A"].tolist() == [1, 2]
    assert "r.out:5: the last line is cut short" in result.notices[0]


def test_a_file_past_the_limit_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(results, "MAX_RESULT_BYTES", 10)
    with pytest.raises(ResultError, match="larger than the limit"):
        read(tmp_path, TEXT)


@pytest.mark.parametrize("packed", [False, True])
def test_written_files_read_back(tmp_path, packed):
    values = np.sin(np.arange(50.0))
    write_outb(tmp_path / "r.outb", {"Time": ("s", np.arange(50) * 0.1), "A": ("m", values)}, "", packed)
    assert read_result(tmp_path / "r.outb")["A"] == pytest.approx(values, abs=1e-4 * packed)


@given(
    st.sampled_from([TEXT.encode(), *map(binary, (1, 2, 3, 4))]),
    st.integers(0, 110),
    st.binary(max_size=4),
    st.integers(0, 4),
)
def test_a_damaged_file_is_read_or_refused(tmp_path, content, place, noise, lost):
    with contextlib.suppress(ResultError):
        assert np.isfinite(read(tmp_path, content[:place] + noise + content[place + lost :])["TwrBsMyt"]).all()


def test_users_text_stays_text(tmp_path):
    name = "<script>$\\frac$"
    page = Page(name)
    page.table([name], [[name]])
    page.listing(name, {name: name})
    page.figure(plots.along_tower({name: ([1], [0]), "_b": ([2], [0])}, name), '"><script>')
    page.write(tmp_path / "p.html")
    assert "<script" not in (tmp_path / "p.html").read_text()
    write_csv(tmp_path / "t.csv", [{"name": '=cmd("a,b")', "value": -1.5}])
    assert list(csv.reader((tmp_path / "t.csv").read_text().splitlines()))[1] == ['\'=cmd("a,b")', "-1.5"]
