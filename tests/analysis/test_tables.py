"""Other people's results: the modules' own files, and CSV as spreadsheets and loggers save it."""

import contextlib
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from towermpc.analysis._loads.signals import channel
from towermpc.analysis._reports.report import Page
from towermpc.analysis._results.results import ResultError, read_result
from towermpc.scripts._commands.results import equivalent_loads, report

DATA = Path(__file__).parent / "data"
PLAIN = "Time (s),Load (kN·m)\n0,1234.5\n0.5,-2000\n1,4.25\n"
VALUES = "1234.5", "-2000", "4.25"


def read(tmp_path, content):
    path = tmp_path / "r.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_result(path)


def timed(*times, header="Timestamp,Load [kN·m]"):
    return "\n".join([header, *(f"{time},{value}" for time, value in zip(times, VALUES, strict=True))])


@pytest.mark.parametrize(
    ("name", "wanted", "unit", "last"),
    [
        ("subdyn.out", "M2N1MKxe", "N*m", (0.015, -1.1532e6)),
        ("moordyn.out", "FairTen1", "N", (0.075, 1.5726115e6)),
        ("seastate.out", "Wave1Elev", "m", (0.075, 0.13434)),
        ("map.out", "T[1]", "N", (0.075, 2.453e6)),
        ("rosco.dbg", "WE_Cp", "-", (0.05, 0.388664)),
        ("rosco.dbg2", "iStatus", "", (0.05, 1)),
        ("rosco.dbg3", "AvrSWAP(3)", "-", (0.05, 0.025)),
    ],
)
@pytest.mark.parametrize("ending", ["", "\nThis output file was closed on 19-Oct-2018 at 10:15:16.\n"])
def test_a_modules_own_file_is_read(tmp_path, name, wanted, unit, last, ending):
    (tmp_path / name).write_text((DATA / name).read_text() + ending)
    result = read_result(tmp_path / name)
    assert ((result["Time"][-1], result[wanted][-1]), result.unit(wanted), result.notices) == (last, unit, [])


def test_a_blank_unit_of_an_older_rosco_shifts_no_other(tmp_path):
    (tmp_path / "r.dbg").write_text((DATA / "rosco.dbg").read_text().replace("[-]", "   ", 2))
    assert read_result(tmp_path / "r.dbg").units == ["sec", "", "", *read_result(DATA / "rosco.dbg").units[3:]]


def test_roscos_speed_is_not_taken_for_rpm():
    assert channel(read_result(DATA / "rosco.dbg2"), "GenSpeed")[0] == pytest.approx(7.55, rel=1e-3)  # the deck's


FORMS = {
    **{code: PLAIN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "old Mac": PLAIN.replace("\n", "\r"),
    "German": "sep=;\nZeit / s;Load [kN·m];;\n0;1.234,5;;\n0,5;-2.000;;\n1;4,25;;\n;;;\n",
    "French": "Temps (s)\tLoad (kN·m)\n0\t1\u202f234,5\n0,5\t\u22122\u202f000\n1\t4,25",
    "quoted": '"Time","Load, kN·m"\n"0","1,234.50"\n"0.5","-2,000"\n"1","4.25"\n',
    "quoted commas": 'Time,Load_[kN·m]\n0,"1234,5"\n"0,5",-2000\n1,"4,25"\n',
    "titles": f"Time series of 24 loads\nStart time,12:00\nRate,2\n\n{PLAIN}Mean,-253.75\nEnd of export\n",
    "a table above": f"Date,Author\n2024-03-31,me\nTime step,Total time\n0.5,1\n{PLAIN}",
    "row of units": "Load|Note|t\nkN·m||ms\n1234.5|ok|0\n-2000|a, b|500\n4.25||1000\n",
    "pandas": ",time_min,Load_[kN·m]\n7,0.0,1234.5\n8,0.008333333333333333,-2000\n9,0.016666666666666666,4.25\n",
    "numpy": "# Time (s) Load (kN·m)\n0 1234.5\n# restarted, 2 times\n0.5 -2000\n1 4.25\n",
    "joined": PLAIN.replace("0.5,", "\ufeffTime (s),Load (kN·m)\n0.5,"),
    "Campbell": timed(
        *(f'"2024-03-31 12:00:0{second}"' for second in (0, 0.5, 1)),
        header='"TOA5","mast"\n"TIMESTAMP","Load"\n"TS","kN·m"\n"","Smp"',
    ),
    "zones": timed("2024-03-31T01:59:59.5+01:00", "2024-03-31T03:00:00+02:00", "2024-03-31T01:00:00.5Z"),
    "day first": timed("31.03.2024 23:59:59.5", "01.04.2024 00:00:00", "01.04.2024 00:00:00.5"),
    "month first": timed("3/4/24 11:59:59.5 AM", "3/4/24 12:00:00 PM", "3/4/24 12:00:00.5 PM"),
    "date apart": timed(
        "31-Mar-2024,23:59:59.5", "01-Apr-2024,00:00:00", "01-Apr-2024,00:00:00.5", header="Date,Time,Load (kN·m)"
    ),
    "no name": timed(*(f"2024-03-31 12:00:0{second}" for second in (0, 0.5, 1)), header=",Load (kN·m)"),
    "midnight": timed("23:59:59.5", "00:00:00", "00:00:00.5"),
    "minutes only": timed("59:59.5", "00:00.0", "00:00.5"),
    "since 1970": timed(1711886400, 1711886400.5, 1711886401),
    "newest first": "Time,Load (kN·m)\n1,4.25\n0.5,-2000\n0,1234.5\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_csv_gives_the_same_channel(tmp_path, form):
    result = read(tmp_path, FORMS[form])
    assert result["Time"] == pytest.approx([0, 0.5, 1], abs=1e-9)
    assert (result["load"].tolist(), result.unit("Load (kN·m)")) == ([1234.5, -2000, 4.25], "kN·m")
    assert len(result.notices) == (form == "titles")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Time\tLoad\n0\t1,234\n1\t2,345\n", "r.csv:2: in 1,234, the mark may be decimal"),
        ("Time;Load\n0.5;1,234\n1.5;2,34\n", "r.csv:2: in 1,234"),
        ("Time,Load\n0,0,1,5\n0,5,2,5\n", "r.csv:2: 4 values for 2 channels"),
        (PLAIN.replace("0.5,", ","), "r.csv:3: this row has numbers, but its Time cannot be read"),
        (PLAIN.replace("-2000", "-2000 kN"), "r.csv:3: Load is not a number"),
        (PLAIN.replace("-2000", ""), "r.csv:3: Load is not a number"),
        (PLAIN.replace("(s)", "(revolutions)"), "the unit of Time, revolutions, is not known"),
        (timed(1711886400000, 1711886400500, 1711886401000), "Head the column Time"),
        (timed(45382.5, 45382.500006, 45382.500012), "Head the column Time"),
        (timed(*["2024-03-31 12:00"] * 3), "r.csv:3: the time does not rise.*enough digits"),
        (timed("13/13/2024", "14/13/2024", "15/13/2024"), "dates .* cannot be read"),
        (",Load\n0,1\n1,2\n", "names one column Time"),
        (b"PK\x03\x04", "save the table as CSV"),
    ],
)
def test_what_a_csv_leaves_open_is_named(tmp_path, content, message):
    with pytest.raises(ResultError, match=message):
        read(tmp_path, content)["Load"]


def test_dates_that_read_two_ways_are_noticed(tmp_path):
    result = read(tmp_path, timed("01/02/2024 23:59:59.5", "02/02/2024 00:00:00", "02/02/2024 00:00:00.5"))
    assert result.time.tolist() == [0, 0.5, 1]
    assert "several readings" in result.notices[0]


def cosine(path, size=2, blank=None, lost=()):
    """A cycle lasts 2 s."""
    rows = [f"{n / 20},{blank if n == 50 and blank is not None else size * np.cos(np.pi * n / 20)}" for n in range(801)]
    path.write_text("\n".join(["Time,Strain (µm/m)", *(row for n, row in enumerate(rows) if n not in lost)]), "utf-8")
    return path


@pytest.mark.parametrize(
    ("gap", "notice"),
    [
        *(({"blank": blank}, "r.csv:52: Strain lacks 1 of its 801") for blank in ("", "NAN", "#N/A", -9999)),
        ({"lost": range(201, 601)}, "20 s of its record are missing, first after 10 s"),
    ],
)
def test_a_gap_is_noticed_and_leaves_the_del_as_it_was(tmp_path, capsys, gap, notice):
    equivalent_loads([cosine(tmp_path / "r.csv", **gap)], ["Strain"], as_json=True)
    shown = capsys.readouterr()
    assert json.loads(shown.out)[0]["del"] == pytest.approx(4 * 0.5**0.25)
    assert notice in shown.err


def test_a_report_takes_files_with_none_of_a_turbines_channels(tmp_path, capsys, monkeypatch):
    drawn = []
    monkeypatch.setattr(Page, "figure", lambda _, figure, *__: drawn.append(figure.axes[0].lines[0].get_ydata()))
    report([cosine(tmp_path / "a.csv", 1), cosine(tmp_path / "b.csv")], tmp_path / "r.html", skip=0, as_json=True)
    strain = json.loads(capsys.readouterr().out)["results"][0]["channels"]["Strain"]
    assert (strain["del"], strain["std"], strain["peak"]) == pytest.approx((2 * 0.5**0.25, 0.5**0.5, 1), rel=1e-3)
    assert (len(drawn), drawn[0].max()) == (2, 1)
    assert "50% less" in (tmp_path / "r.html").read_text(encoding="utf-8")
    report([DATA / "subdyn.out"], tmp_path / "r.html", force=True, channel=["-reactmyss"])
    assert "-ReactMYss, DEL, N*m" in capsys.readouterr().out
    (tmp_path / "c.csv").write_text((tmp_path / "a.csv").read_text("utf-8").replace("µm/m", "mm/m"), "utf-8")
    with pytest.raises(ResultError, match="give the files one unit"):
        report([tmp_path / "a.csv", tmp_path / "c.csv"], tmp_path / "r.html", force=True)


@given(st.sampled_from(list(FORMS)), st.integers(0, 130), st.text(',;."\n\t :-/(019e', max_size=3), st.integers(0, 4))
def test_a_damaged_csv_is_read_or_refused(tmp_path, form, place, noise, lost):
    content = FORMS[form] if isinstance(FORMS[form], bytes) else FORMS[form].encode()
    with contextlib.suppress(ResultError):
        result = read(tmp_path, content[:place] + noise.encode() + content[place + lost :])
        assert (np.diff(result.time) > 0).all()
        assert np.isfinite(result["Load"]).all()
