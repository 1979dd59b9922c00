"""The derived turbine, against what OpenFAST makes of the same deck."""

import math
import re
import subprocess

import numpy as np
import pytest
from deck_support import plug_script, reference_deck
from support import set_key
from towermpc.analysis._results.results import read_result
from towermpc.common._errors import InputError
from towermpc.controller._physics.tower import TowerModes
from towermpc.controller._settings.schema import TurbineSettings
from towermpc.openfast_models._decks.deck import Deck
from towermpc.openfast_models._decks.editing import keep_channels
from towermpc.openfast_models._decks.release import find_openfast
from towermpc.openfast_models._decks.staging import WorkingCopy
from towermpc.openfast_models._turbine.derive import derive_turbine, offline_turbine
from towermpc.openfast_models._turbine.probe import fixed_speed_copy, run_probe


@pytest.fixture
def installed(openfast):
    installed = find_openfast(openfast)
    if int(installed.version.lstrip("v").split(".")[0]) < 5:
        pytest.skip("needs OpenFAST 5")
    return installed


def add_masses(tower, *rows):
    head = ["--- masses ---", f"{len(rows)} NTwCMass - count", "TwCMassHtFract TwCMass", "(-) (kg)"]
    tower.splice(len(tower.lines), len(tower.lines), [*head, *rows])


def test_added_masses_are_those_that_elastodyn_swings(installed, tmp_path):
    masses = "YawBrMass=40000 TipMass(2)=900 PreCone(3)=-8 HubCM=1 AdjTwMa=1.3 AdjFASt=0.9 AdjBlMs=1.2"
    rigid = "FlapDOF1=False FlapDOF2=False EdgeDOF=False RotSpeed=0 TTDspFA=0.2 TwrFADmp(1)=0 DT=0.0125"
    deck = reference_deck("nrel5mw", f"{masses} {rigid}", installed)
    deck.tower.lines[:] = deck.tower.lines[: deck.tower.index("TwSSM2Sh(6)") + 1]
    without = TowerModes(derive_turbine(deck, TurbineSettings()), 2).frequencies[0]
    add_masses(deck.tower, "0.8 100000", "1.0 30000", "0.0 5000")
    turbine = derive_turbine(deck, TurbineSettings())

    free = fixed_speed_copy(deck, 20)
    for key in ("CompAero", "CompInflow"):
        free.main.set(key, 0)
    free.elasto.set("SumPrint", True)
    free.elasto.add_channels(["TTDspFA", "LSSTipMys"])
    main = WorkingCopy(free, tmp_path).add(free.main.path)
    subprocess.run([installed.path, main.name], cwd=tmp_path, check=True, capture_output=True)
    summary, result = main.with_suffix(".ED.sum").read_text(), read_result(main.with_suffix(".outb"))

    def stated(name):
        return float(re.search(rf"{name}\s+\(\S+\)\s+(\S+)", summary)[1])

    tower, top = turbine.tower, turbine.top
    assert np.trapezoid(tower.mass_density, tower.stations) * tower.length == pytest.approx(stated("Tower Mass"), 1e-3)
    assert top.nacelle_mass + top.rotor_mass == pytest.approx(stated("Tower-top Mass"), rel=1e-5)
    assert (turbine.inertia - turbine.generator_inertia) * 97**2 == pytest.approx(stated("Rotor Inertia"), rel=1e-5)
    sway = result["TTDspFA"] - result["TTDspFA"].mean()
    crossings = result.time[1:][(sway[:-1] < 0) & (sway[1:] >= 0)]
    frequency = 1 / np.diff(crossings).mean()
    assert TowerModes(turbine, 2).frequencies[0] == pytest.approx(frequency, rel=0.015)
    assert without > 1.05 * frequency


def test_the_hubs_offset_is_a_moment_on_the_shaft(installed):
    deck = reference_deck("nrel5mw", "HubCM=2 RotSpeed=0 FlapDOF1=False FlapDOF2=False EdgeDOF=False", installed)
    moment = derive_turbine(deck, TurbineSettings()).top.cone_moment
    held = fixed_speed_copy(deck, 0.1)
    for key in ("TwFADOF1", "TwFADOF2", "TwSSDOF1", "TwSSDOF2"):
        held.elasto.set(key, False)
    held.main.set("CompAero", 0)
    held.elasto.add_channels(["LSSTipMys"])
    assert moment == pytest.approx(1e3 * run_probe(held, installed)["LSSTipMys"][-1], rel=1e-3)


@pytest.mark.parametrize("row", ["1.2 1000", "0.5 -1", "0.5"])
def test_a_bad_concentrated_mass_is_refused(deck_path, row):
    deck = Deck(deck_path)
    add_masses(deck.tower, row)
    with pytest.raises(InputError, match="a fraction of the tower's height, and a mass"):
        derive_turbine(deck, TurbineSettings())


def test_concentrated_masses_are_found_by_their_place_as_in_elastodyn():
    def added(*lines):
        deck = reference_deck("nrel5mw")
        deck.tower.splice(deck.tower.index("TwSSM2Sh(6)") + 1, len(deck.tower.lines), list(lines))
        tower = derive_turbine(deck, TurbineSettings()).tower
        return np.trapezoid(tower.mass_density, tower.stations) * tower.length

    table = ["place mass", "(-) (kg)", "0.5, 1.0D5 a damper"]
    assert added("--- masses ---", "1", *table) - added() == pytest.approx(1e5)
    with pytest.raises(InputError, match="ElastoDyn leaves these masses out"):
        added("1 NTwCMass - without its heading", *table)


def test_the_pitch_actuator_has_the_response_of_elastodyns(installed, tmp_path):
    inertia, natural = 2e6, 2 * math.pi
    blade = {"PBrIner": 0.75 * inertia, "BlPIner": 0.25 * inertia, "PitSpr": inertia * natural**2}
    blade["PitDamp"] = 2 * 0.7 * inertia * natural
    pairs = " ".join(f"{key}({n})={value}" for key, value in blade.items() for n in (1, 2, 3))
    rigid = "FlapDOF1=False FlapDOF2=False EdgeDOF=False DT=0.003125 TMax=6 RotSpeed=0"
    deck = reference_deck("nrel5mw", f"PitchDOF=True {pairs} {rigid}", installed)
    lag = derive_turbine(deck, TurbineSettings()).pitch_actuator
    assert (lag.order, lag.simulated, lag.rate_feedforward) == (2, False, True)
    deck.main.set("CompAero", 0)
    hertz = np.array([0.25, 1.0, 2.0])
    waves = " + ".join(f"sin(2 * M_PI * {frequency} * t)" for frequency in hertz)
    plug_script(deck, tmp_path, f"R(42) = R(43) = R(44) = 0.01 * ({waves}); R(47) = 0;")
    keep_channels(deck.elasto, ["BldPitch1"])
    result = run_probe(deck, installed).after(2)
    s = 2j * math.pi * hertz
    measured = 2j * np.exp(-np.outer(s, result.time[1:])) @ np.radians(result["BldPitch1"][1:]) / len(result.time[1:])
    spring, damper = lag.frequency**2, 2 * lag.damping * lag.frequency
    assert measured / 0.01 == pytest.approx((damper * s + spring) / (s**2 + damper * s + spring), abs=0.05)


@pytest.mark.parametrize(("aero", "density"), [('"default"', 1.1), (0.95, 0.95)])
def test_aerodyns_own_density_wins_as_in_openfast(deck_path, aero, density):
    set_key(deck_path, "AirDens", 1.1)
    set_key(deck_path.with_name("aero.dat"), "AirDens", aero)
    assert derive_turbine(Deck(deck_path), TurbineSettings()).air_density == density


def test_a_blade_with_only_its_second_flap_mode_has_that_mode():
    flags = ("FlapDOF1=True", "FlapDOF1=False")
    first, second = (derive_turbine(reference_deck("nrel5mw", flag), TurbineSettings()).top for flag in flags)
    # Jonkman et al., NREL/TP-500-38060, table 9-1, has 0.70 and 2.02 Hz at rest.
    assert (first.flap_frequency, second.flap_frequency) == pytest.approx((0.73, 2.05), rel=0.03)
    assert second.flap_frequency != 2.0


def test_the_limits_are_those_that_hold_rosco():
    deck = reference_deck("nrel5mw", "PC_MinPit=0.02 PC_FinePit=0 PC_MinRat=-0.05")
    turbine = derive_turbine(deck, TurbineSettings(rated_power=3e6))
    assert (turbine.min_pitch, turbine.max_pitch_rate, turbine.rated_power) == (0.02, 0.05, 3e6)


def test_a_rating_beyond_the_generator_names_its_remedy(deck_path):
    for derive in (offline_turbine, lambda given: derive_turbine(Deck(deck_path), given)):
        with pytest.raises(InputError, match=r"the 51712 N m .* Lower --rated-power, or raise"):
            derive(TurbineSettings(rated_power=6e6))
