"""The working copy obeys a library's contactor, brake and yaw rate."""

import math

import numpy as np
import pytest
from deck_support import plug_script, reference_deck
from support import set_key
from towermpc.openfast_models._cases.corrections import correct_control
from towermpc.openfast_models._decks.deck import Deck
from towermpc.openfast_models._decks.editing import keep_channels
from towermpc.openfast_models._decks.release import find_openfast
from towermpc.openfast_models._turbine.probe import run_probe


def add(deck_path, name, pairs):
    with deck_path.with_name(name).open("a") as file:
        file.writelines(f"{value}  {key}  - text\n" for key, value in (pair.split("=") for pair in pairs.split()))


def test_openfast_obeys_the_contactor_the_brake_and_the_yaw_rate(openfast, tmp_path):
    deck = reference_deck("nrel5mw", "TMax=4 GenTiStp=False NacYaw=10 WindType=1 HWindSpeed=8", find_openfast(openfast))
    correct_control(deck, own_controller=False, yaw=True)
    script = "R(35) = !(t > 1 && t < 2); R(36) = t > 2 && t < 3; R(47) = 20000; R(48) = 0.01;"
    plug_script(deck, tmp_path, f"{script} R(42) = R(43) = R(44) = 0;")
    keep_channels(deck.elasto, ["NacYaw", "HSSBrTq"])
    result = run_probe(deck, deck.installed)

    def at(channel, *times):
        return np.interp(times, result.time, result[channel])

    assert at("GenTq", 0.5, 1.5, 3.5) == pytest.approx([20, 0, 20], abs=0.01)
    assert at("HSSBrTq", 1.5, 2.9, 3.5) == pytest.approx([0, 28.1162, 0], abs=0.01)
    assert result["NacYaw"] == pytest.approx(10 + math.degrees(0.01) * result.time, abs=0.05)


@pytest.mark.parametrize(
    ("file", "pairs", "mode"),
    [
        ("servo.dat", "HSSBrMode=0 THSSBrDp=0 HSSBrTqF=28116", 5),
        ("servo.dat", "HSSBrMode=1 THSSBrDp=9.9999E+03 HSSBrTqF=28116", 5),
        ("servo.dat", "HSSBrMode=1 THSSBrDp=20 HSSBrTqF=28116", 1),
        ("servo.dat", "HSSBrMode=0 THSSBrDp=9999.9 HSSBrTqF=9999.9", 0),
        ("elasto.dat", "Method=1", 0),
        ("main.fst", "ModCoupling=3", 0),
    ],
)
def test_the_library_gets_only_a_brake_that_openfast_can_simulate(deck_path, file, pairs, mode):
    add(deck_path, file, pairs)
    add(deck_path, "servo.dat", "HSSBrMode=0 THSSBrDp=9999.9 HSSBrTqF=28116")
    deck = Deck(deck_path)
    correct_control(deck, own_controller=False)
    assert (deck.servo.number("HSSBrMode"), deck.notices) == (mode, [])


def test_a_time_that_the_deck_did_not_use_does_not_open_the_generator(deck_path):
    add(deck_path, "servo.dat", "GenTiStp=False")
    set_key(deck_path.with_name("servo.dat"), "TimGenOf", 0)
    deck = Deck(deck_path)
    correct_control(deck, own_controller=True)
    assert deck.servo.flag("GenTiStp")
    assert deck.servo.number("TimGenOf") > 1e6
    assert ["GenTiStp is False" in notice for notice in deck.notices] == [True]


@pytest.mark.parametrize(("rosco_mode", "asked", "mode"), [(0, False, 0), (1, False, 5), (2, False, 0), (0, True, 5)])
def test_the_yaw_is_driven_only_on_request_and_a_free_nacelle_gets_a_spring(deck_path, rosco_mode, asked, mode):
    add(deck_path, "DISCON.IN", f"Y_ControlMode={rosco_mode}")
    add(deck_path, "servo.dat", "YCMode=0 TYCOn=9999.9 YawNeut=0 YawSpr=0 YawDamp=0")
    add(deck_path, "elasto.dat", "YawDOF=False NacYIner=2.6e6")
    deck = Deck(deck_path)
    correct_control(deck, own_controller=False, yaw=asked)
    assert deck.servo.number("YCMode") == mode
    assert deck.elasto.flag("YawDOF") == (deck.servo.number("YawSpr") > 0) == bool(mode)
