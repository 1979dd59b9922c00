import numpy as np
import pytest
from support import set_key
from towermpc.common._errors import InputError
from towermpc.controller._settings.schema import Settings
from towermpc.environment._wind.turbulence import write_field
from towermpc.jobs._single.job import Job
from towermpc.jobs._single.plants import prepare_case


def prepared(deck_path, **fields):
    return prepare_case(Job(plant="openfast", deck=str(deck_path), **fields), deck_path.parents[1])[0]


def test_the_decks_step_channels_and_gauge_numbers_are_kept(deck_path):
    case = prepared(deck_path, wind="12", settings=Settings(protect=[{"metres": 35}]))
    channels = "\n".join(line.text.lower() for line in case.deck.elasto.lines)
    assert (case.deck.main.number("DT"), case.deck.main.number("TMax"), case.notices) == (0.0125, 30, [])
    assert case.gauges.heights[:3] == [0.125, 0.375, 0.725]
    assert [channels.count(name) for name in ("oopdefl1", "genspeed", "twht3mlyt")] == [1, 1, 1]


@pytest.mark.parametrize(("step", "interval"), [(0.025, 0.125), (0.02, 0.5), (0.00625, 0.03125), (0.003, 0.375)])
def test_the_lidars_interval_comes_round_in_single_precision(deck_path, step, interval):
    case = prepared(deck_path, changes={"DT": str(step)}, settings=Settings(lidar={"enabled": True}))
    assert (case.deck.inflow.number("MeasurementInterval"), case.notices) == (interval, [])
    times = np.arange(5000) * round(interval / step) * step
    assert (np.float32(interval) * (times / interval).astype(int).astype(np.float32) == times).all()


def test_a_step_with_no_short_exact_multiple_is_reported(deck_path):
    case = prepared(deck_path, changes={"DT": "0.0123"}, settings=Settings(lidar={"enabled": True}))
    assert case.deck.inflow.number("MeasurementInterval") == 0.0123
    assert ["double-precision" in notice for notice in case.notices] == [True]


@pytest.mark.parametrize(
    ("name", "key", "value", "corrected"),
    [
        ("servo", "PCMode", 0, "5"),
        ("servo", "VSContrl", 1, "5"),
        ("servo", "TPCOn", 30, "0"),
        ("servo", "DLL_DT", 0.5, "default"),
        ("servo", "TimGenOf", 10, "10"),
        ("elasto", "RotSpeed", 0, "9.4"),
        ("elasto", "TwFADOF2", False, "True"),
        ("elasto", "GenDOF", False, "True"),
        ("elasto", "AzimB1Up", 90, "0"),
        ("main", "DT", 0.25, "0.05"),
        ("main", "DT_Out", 1, "default"),
        ("main", "TStart", 120, "0"),
        ("main", "CompServo", 0, "1"),
        ("elasto", "BlPitch(1)", 90, "0."),
    ],
)
def test_a_misleading_setting_is_reported_with_its_line(deck_path, name, key, value, corrected):
    file = "main.fst" if name == "main" else f"{name}.dat"
    line = set_key(deck_path.parent / file, key, value)
    case = prepared(deck_path)
    assert [f"{file}:{line}: {key}" in notice for notice in case.notices] == [True]
    assert getattr(case.deck, name).text(key).startswith(corrected)


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("TwrGagNd", 28, "past the tower's last node, 20"),
        ("TwFADOF2", False, "modes: 1"),
        ("TwFADOF1", False, "rigid"),
        ("DT", 0.25, "0.1 s or less"),
    ],
)
def test_what_the_user_sets_is_refused_and_not_corrected(deck_path, key, value, cause):
    with pytest.raises(InputError, match=rf":\d+: .*{cause}"):
        prepared(deck_path, changes={key: str(value)})


def test_another_wind_gets_its_own_start_but_for_what_the_user_sets(deck_path):
    elasto = prepared(deck_path, wind="22", changes={"TTDspFA": "0.5"}).deck.elasto
    # Jonkman et al., table 7-1.
    assert (elasto.number("BlPitch(2)"), elasto.number("RotSpeed")) == pytest.approx((19.94, 12.1), rel=0.02)
    assert elasto.number("TTDspFA") == 0.5


def over_the_disc(exponent):
    """A power law's mean over the rotor, over its value at the hub, to second order."""
    return 1 + exponent * (exponent - 1) / 8 * (63 / 90) ** 2


@pytest.mark.parametrize(
    ("entries", "speed"),
    [
        ("1 WindType\n10 HWindSpeed\n45 RefHt\n0.2 PLexp", 10 * 2**0.2 * over_the_disc(0.2)),
        ("5 WindType\n10 URef\n45 RefHt_Hawc\n0.1 PLExp_Hawc\n2 WindProfile", 10 * 2**0.1 * over_the_disc(0.1)),
        ("5 WindType\n10 URef\n45 RefHt_Hawc\n0.045 Z0\n1 WindProfile", 10 * (np.log(2000) - 0.49 / 8) / np.log(1000)),
        ('2 WindType\n"w.wnd" Filename_Uni\n10 RefHt_Uni', 10.31 * 9**0.2 * over_the_disc(0.2)),
        ('7 WindType\n"scaling.ipt" FileNameRoot', 17.5 * 1.5**0.2 * over_the_disc(0.2)),
    ],
    ids=["steady", "HAWC", "logarithmic", "uniform", "native Bladed"],
)
def test_the_start_is_for_the_rotors_wind_of_any_type(deck_path, entries, speed):
    inflow = deck_path.with_name("inflow.dat")
    inflow.write_text(f"{entries}\n{inflow.read_text()}")
    inflow.with_name("scaling.ipt").write_text('UBAR 17.5\nREFHT 60\nWINDF "field.wnd"\nWSHEAR 0.2\n')
    inflow.with_name("w.wnd").write_text("0 10.31 0 0 0 0.2 0 0\n")
    assert prepared(deck_path, start_steady=True).start.wind == pytest.approx(speed, rel=2e-3)


def test_a_deck_without_gauges_gets_them(deck_path):
    set_key(deck_path.parent / "elasto.dat", "NTwGages", 0)
    set_key(deck_path.parent / "elasto.dat", "TwrGagNd", "10, 19, 28")
    assert prepared(deck_path).controller_gauges() == [(1.0, "TTDspFA"), (0.725, "TwHt3TDxt")]


def test_a_full_gauge_list_lends_its_nearest(deck_path):
    set_key(deck_path.parent / "elasto.dat", "NTwGages", 9)
    set_key(deck_path.parent / "elasto.dat", "TwrGagNd", "1 2 3 4 5 6 7 8 12")
    case = prepared(deck_path)
    assert case.controller_gauges()[1] == (0.575, "TwHt9TDxt")
    assert "height 0.72 is read at 0.575" in case.notices[0]


def test_a_wind_shorter_than_the_run(deck_path, tmp_path, turbine):
    (tmp_path / "w.wnd").write_text("0 8 0 0 0 0 0 0\n10 9 0 0 0 0 0 0\n")
    assert "ends at 10 s" in prepared(deck_path, wind=str(tmp_path / "w.wnd")).notices[0]
    write_field(deck_path.parent / "w.bts", turbine, 8, 1, 20, "B")
    set_key(deck_path.parent / "inflow.dat", "WindType", 3)
    set_key(deck_path.parent / "inflow.dat", "FileName_BTS", '"w.bts"')
    assert "lasts 20 s and the run 30 s; it is periodic" in prepared(deck_path).notices[0]
    (tmp_path / "once.bts").write_bytes(b"\7" + (deck_path.parent / "w.bts").read_bytes()[1:])  # not periodic
    with pytest.raises(InputError, match="m upwind"):
        prepared(deck_path, wind=str(tmp_path / "once.bts"), tmax=5, settings=Settings(lidar={"enabled": True}))
