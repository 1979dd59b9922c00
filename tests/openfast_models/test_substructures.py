"""Made-up bases and seas, built on the offshore reference decks. They skip where OpenFAST is absent."""

import math

import numpy as np
import pytest
import towermpc
from offshore_support import BASES
from towermpc.common._errors import InputError
from towermpc.environment._sea import Sea, jonswap
from towermpc.openfast_models._decks.editing import keep_channels, row_cells, set_present, table_rows
from towermpc.openfast_models._decks.files import PLATFORM_SWITCHES
from towermpc.openfast_models._decks.members import notice_fine_mesh
from towermpc.openfast_models._decks.offshore import deck_sea, notice_repeating_waves, write_sea
from towermpc.openfast_models._decks.release import find_openfast
from towermpc.openfast_models._decks.wind import samples_below_grid
from towermpc.openfast_models._rosco.reference import open_deck
from towermpc.openfast_models._turbine import probe
from towermpc.openfast_models._turbine.probe import run_probe
from towermpc.openfast_models._turbine.substructure_probe import derive_substructure, parked_copy

pytestmark = pytest.mark.usefixtures("openfast")


def reference(name, **changes):
    return open_deck(name, {key: str(value) for key, value in changes.items()}, find_openfast())


def substructure_of(deck):
    return derive_substructure(deck, lambda _: None).model_dump()


@pytest.mark.long
def test_a_tension_leg_platform_has_a_pendulums_stiffness(tmp_path):
    """The semi, made buoyant and held down by four tendons, which make it heave when it is far from rest."""
    tension, length, stretching, chains = 6e7, 186, 1e10, 6.08e6
    lines = [
        *("--- LINE DICTIONARY ---", "LineType Diam MassDenInAir EA CB CIntDamp Ca Cdn Cdt", "(-)"),
        f"steel 0.1 20 {stretching:g} 1 0 0 0 0",
        *("--- NODE PROPERTIES ---", "Node Type X Y Z M B FX FY FZ", "(-)"),
        *("1 fix 30 0 depth 0 0 # # #", "2 vessel 30 0 -14 0 0 # # #"),
        *("--- LINE PROPERTIES ---", "Line LineType UnstrLen NodeAnch NodeFair Flags", "(-)"),
        f"1 steel {length / (1 + tension / 4 / stretching):.5f} 1 2",
        *("--- SOLVER OPTIONS ---", "Option", "(-)", "repeat 90 180 270"),
    ]
    (tmp_path / "tendons.dat").write_text("\n".join(lines) + "\n")
    deck = reference("iea15-semi", CompMooring=1)
    deck.main.set("MooringFile", tmp_path / "tendons.dat")
    heave_row = deck.hydro.index("AddF0") + 2
    deck.hydro.splice(heave_row, heave_row + 1, [f"{tension - chains + 1.6e6:g}"])
    base = substructure_of(deck)
    for plane in ("fore_aft", "side"):
        assert base[plane]["stiffness"][0][0] == pytest.approx(tension / length, rel=0.15)


@pytest.mark.long
def test_fine_numerics_leave_the_substructure_as_it_is_and_a_damaged_one_is_measured_again(tmp_path, monkeypatch):
    """With its own BeamDyn blades, step and mesh, this deck's probes would take hours."""
    plain = substructure_of(reference("iea15-monopile"))
    deck = reference("iea15-monopile", CompElast=2, DT=0.0002, ModCoupling=1)
    (row,) = table_rows(deck.hydro, "NMembers")
    cells = row_cells(deck.hydro, row)
    deck.hydro.splice(row, row + 1, [" ".join([*cells[:7], "0.05", *cells[8:]])])
    notice_fine_mesh(deck)
    assert "MDivSize" in deck.notices[-1]
    monkeypatch.setenv("TOWERMPC_CACHE", str(tmp_path))
    seen = []
    fine = derive_substructure(deck, seen.append).model_dump()
    assert seen == sorted(seen) and len(seen) > 20 and seen[-1] == 1
    assert np.array(fine["fore_aft"]["stiffness"]) == pytest.approx(np.array(plain["fore_aft"]["stiffness"]), rel=0.02)
    assert fine["heave"] == pytest.approx(plain["heave"], rel=0.01)
    (entry,) = tmp_path.glob("bases/*.json")
    entry.write_bytes(entry.read_bytes()[:100])
    assert substructure_of(deck) == fine


@pytest.mark.parametrize(
    ("name", "value", "step"),
    [("_TOLERANCE", 1e-4, 0.05), ("_TOLERANCE", 0, 0.025), ("_IMPLICIT", {"ModCoupling": 9}, 0.025)],
    ids=["sound", "unconverged", "refused"],
)
def test_a_coarse_probe_that_fails_gives_way_to_the_decks_own_numerics(monkeypatch, name, value, step):
    monkeypatch.setattr(probe, name, value)
    installed = find_openfast()
    result = probe.run_coarse_probe(parked_copy(reference("nrel5mw"), installed, 0.5), installed, 0.05, lambda _: None)
    assert np.diff(result.time) == pytest.approx(step)


@pytest.mark.parametrize("changes", [{"TowerBsHt": 144}, {"TowerBsHt": 125}, {"TowerBsHt": 70, "AdjFASt": 1e4}])
def test_a_tower_that_is_all_in_subdyn_is_refused(changes):
    with pytest.raises(InputError, match=r"TowerBsHt .* all but rigid.* move the tower into ElastoDyn"):
        substructure_of(reference("iea15-monopile", TwFADOF2=True, **changes))


def test_a_sea_has_its_spectrum_whatever_the_deck_had():
    installed, sea, duration = find_openfast(), Sea(height=4, period=6), 300
    deck = parked_copy(reference("iea15-monopile"), installed, duration)
    other = {"WavePkShp": 1, "ConstWaveMod": 2, "CrestHmax": 12, "WaveDT": 2, "WvLowCOff": 0.8, "WvHiCOff": 1.2}
    set_present(deck.sea, other | {"WaveNDAmp": False})
    write_sea(deck, sea, 10)
    assert all(any(f": {key} is" in notice for notice in deck.notices) for key in other.keys() - {"CrestHmax"})
    # Only the waves are wanted.
    set_present(deck.main, {"CompHydro": 0, "CompSub": 0, "DT": 0.25, "ModCoupling": 3})
    modes = ("FlapDOF1", "FlapDOF2", "EdgeDOF", "TwFADOF1", "TwFADOF2", "TwSSDOF1", "TwSSDOF2")
    set_present(deck.elasto, dict.fromkeys((*PLATFORM_SWITCHES, *modes), False))
    keep_channels(deck.sea, ["Wave1Elev"])
    elevation = run_probe(deck, installed)["Wave1Elev"][:-1]
    assert 4 * elevation.std() == pytest.approx(sea.height, rel=0.05)
    density = np.abs(np.fft.rfft(elevation) * 2 / len(elevation)) ** 2 / 2 / (math.tau / duration)
    frequencies = math.tau * np.fft.rfftfreq(len(elevation), 0.25)
    peak = (frequencies > 0.85) & (frequencies < 1.25)
    assert density[peak] == pytest.approx(jonswap(sea, frequencies[peak]), rel=0.1)


def test_a_key_that_is_set_for_the_run_stays():
    deck = reference("iea15-monopile", WavePkShp=1)
    write_sea(deck, Sea(height=4, period=7), 60)
    assert deck.sea.number("WavePkShp") == 1


def test_what_a_floaters_files_keep_from_the_sea_is_noticed():
    deck = reference("iea15-semi", ExctnMod=0, WvHiCOff=1.2)
    write_sea(deck, Sea(height=4, period=7), 60)
    assert deck.sea.number("WvHiCOff") == 1.2
    assert "WvHiCOff cuts into" in deck.notices[-2] and "ExctnMod is 0" in deck.notices[-1]


def test_the_decks_own_sea_is_taken_from_the_winds_heading_and_its_limits_are_noticed():
    deck = reference("iea15-monopile", WaveDir=10, PropagationDir=20, WavePkShp=1, WaveTMax=1)
    assert deck_sea(deck).direction == 30
    notice_repeating_waves(deck)
    assert "default peak shape" in deck.notices[-2] and "repeat every 1 s" in deck.notices[-1]


def test_a_curtailed_run_starts_steady():
    result = towermpc.run("nrel5mw", wind=16, power=0.6, tmax=4)
    assert result["GenPwr"][result.time > 1].mean() == pytest.approx(3000, rel=0.02)
    assert result["RotSpeed"] == pytest.approx(12.1, rel=0.02)


def test_a_substructures_probe_is_coupled_tightly_at_any_step():
    """OpenFAST 5's loose coupling diverges on the IEA 10 MW's monopile, which version 4 runs."""
    deck = reference("iea15-monopile", DT=0.01, ModCoupling=1)
    assert probe.coarse_copy(deck, 0.01).main.number("ModCoupling") == 3


def test_a_towers_foot_at_the_still_water_needs_wind_once_it_can_heave(turbine):
    """InflowWind gives no wind at height 0, and stops the run just above it if the field does not reach there."""
    deck = reference("nrel5mw", TwrAero=True)
    (heights,) = deck.aero.table("NumTwrNds", "TwrElev")
    assert heights[0] == 0
    assert not samples_below_grid(deck, turbine)
    assert samples_below_grid(deck, BASES["spar"])
