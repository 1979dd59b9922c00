"""The offshore reference decks in real OpenFAST. They skip where it is absent."""

import itertools
import math
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import towermpc
from support import cli
from towermpc.common._errors import InputError
from towermpc.controller._physics.natural import NaturalModes
from towermpc.controller._settings.schema import TurbineSettings
from towermpc.environment._sea import Sea
from towermpc.openfast_models._decks.editing import row_cells, set_present, table_rows
from towermpc.openfast_models._decks.migration import migrate
from towermpc.openfast_models._decks.offshore import write_sea
from towermpc.openfast_models._decks.pile import add_pile_gauges
from towermpc.openfast_models._decks.release import find_openfast
from towermpc.openfast_models._decks.staging import WorkingCopy
from towermpc.openfast_models._rosco.reference import open_deck, rosco_folder
from towermpc.openfast_models._turbine.derive import derive_turbine
from towermpc.openfast_models._turbine.probe import run_probe
from towermpc.openfast_models._turbine.substructure_probe import parked_copy

pytestmark = pytest.mark.usefixtures("openfast")


def decay_frequency(result, channel, band, others=()):
    """Of the dying sine, in Hz, that best fits a channel, besides its share of the other channels."""
    time, values, *shares = (series[::4] for series in (result.time, *(result[name] for name in (channel, *others))))

    def misfit(mode):
        frequency, damping = mode
        turn = np.exp(math.tau * frequency * time * (1j - damping))
        return np.linalg.lstsq(np.column_stack([turn.real, turn.imag, np.ones_like(time), *shares]), values)[1].sum()

    return min(itertools.product(np.geomspace(*band, 300), (0.003, 0.01, 0.03, 0.05, 0.07, 0.1)), key=misfit)[0]


def free_decay(name, duration, start):
    """Of the parked deck, beside the frequencies of the model under a rigid rotor."""
    installed = find_openfast()
    deck = parked_copy(open_deck(name, installed=installed), installed, duration)
    set_present(deck.elasto, start)
    deck.elasto.add_channels(["TTDspFA"])
    return run_probe(deck, installed), NaturalModes(towermpc.load_turbine(name)).frequencies / math.tau


def test_the_monopiles_frequency_is_that_of_a_free_decay():
    result, model = free_decay("iea15-monopile", 20, {"TTDspFA": 0.3})
    assert model[0] == pytest.approx(decay_frequency(result, "TTDspFA", (0.1, 0.3)), rel=0.05)


@pytest.mark.long
def test_the_semis_frequencies_are_those_of_a_free_decay():
    # Without air to damp it, the blades' flap would split this tower's mode in two.
    rigid = dict.fromkeys(("FlapDOF1", "FlapDOF2", "EdgeDOF"), False)
    result, model = free_decay("iea15-semi", 100, {"PtfmSurge": 4, "PtfmPitch": 1, "TTDspFA": 0.1} | rigid)
    surge = decay_frequency(result, "PtfmSurge", (0.004, 0.015), ["PtfmPitch"])
    pitch = decay_frequency(result, "PtfmPitch", (0.02, 0.06))
    tower = decay_frequency(result, "TTDspFA", (0.3, 0.8), ["PtfmPitch"])
    assert model[:3] == pytest.approx([surge, pitch, tower], rel=0.05)


@pytest.mark.parametrize(
    ("deck", "choice", "best_ratio"),
    [
        ("iea15-monopile", "auto", 9),
        ("iea15-monopile", "rosco", 8.5),
        ("iea15-semi", "auto", 8.5),
        ("iea15-semi", "aerodyn", 9),
    ],
)
def test_the_table_is_computed_on_a_fixed_substructure_or_where_asked(deck, choice, best_ratio):
    """The rotor is designed for a tip-speed ratio of 9 (NREL/TP-5000-75698), and the shipped table peaks below it."""
    table = derive_turbine(open_deck(deck), TurbineSettings(table_source=choice)).performance
    assert table.tip_speed_ratio[np.max(table.power, axis=1).argmax()] == best_ratio


def test_a_monopile_runs_and_reports_its_mudline(tmp_path):
    result = towermpc.run("iea15-monopile", wind=9, tmax=8, skip=2, sea=(0, 8), protect=["-15m"], out=tmp_path)
    assert result.summary["solver"]["fallbacks"] == 0
    mudline, protected, water, foot, *_ = result.summary["figures"]["tower"]
    assert [gauge["metres"] for gauge in (mudline, protected, water, foot)] == pytest.approx([-30, -15, 0, 15])
    assert protected["protected"]
    means = [abs(result[gauge["channel"]].mean()) for gauge in (mudline, water)]
    assert (means[0] - means[1]) / 30 == pytest.approx((means[1] - 1e3 * result["TwrBsMyt"].mean()) / 15, rel=0.1)
    assert np.ptp(result["PtfmPitch"][result.time > 1]) < 0.3 * result["PtfmPitch"].mean()
    cli("report", tmp_path, "--out", tmp_path / "again.html")
    assert "The monopile" in (tmp_path / "again.html").read_text("utf-8")


@pytest.mark.long
def test_the_semi_starts_at_its_offset_and_tilt():
    result = towermpc.run("iea15-semi", wind=14, tmax=15, sea=(0, 8))
    assert result.summary["solver"]["fallbacks"] == 0
    assert result["PtfmSurge"][0] > 8
    assert np.ptp(result["PtfmSurge"]) < 1.5
    assert np.ptp(result["PtfmPitch"]) < 0.25 * result["PtfmPitch"][0]


def test_a_sea_across_the_wind_loses_only_the_loads_that_wamit_lacks():
    for direction, loads in ((0, 12), (30, 0)):
        deck = open_deck("iea15-semi")
        write_sea(deck, Sea(height=2, period=7, direction=direction, seed=5), 660)
        assert [deck.sea.number(key) for key in ("WaveHs", "WaveDir", "WaveTMax")] == [2, direction, 660]
        assert deck.hydro.number("DiffQTF") == loads
        assert any("DiffQTF" in notice for notice in deck.notices) == (not loads)
    with pytest.raises(InputError, match="WaveHs is set, and so is the sea"):
        write_sea(open_deck("iea15-semi", {"WaveHs": "3"}), Sea(height=2, period=7), 60)
    with pytest.raises(InputError, match="needs SeaState and HydroDyn"):
        write_sea(open_deck("nrel5mw"), Sea(height=2, period=7), 60)


def test_the_copy_has_the_files_that_a_root_name_or_a_table_names(tmp_path):
    folder = shutil.copytree(rosco_folder() / "Examples/Test_Cases/IEA-15-240-RWT", tmp_path / "my deck")
    (folder / "IEA-15-240-RWT-Monopile" / "soil springs.dat").write_text("1e9 Kxx\n")
    pile = open_deck(str(folder / "IEA-15-240-RWT-Monopile/IEA-15-240-RWT-Monopile.fst"))
    (row,) = table_rows(pile.sub, "NReact")
    pile.sub.splice(row, row + 1, ['1 0 0 0 0 0 0 "soil springs.dat"'])
    for deck, name in ((pile, "soil_springs.dat"), (open_deck("iea15-semi"), "IEA-15-240-RWT-UMaineSemi.hst")):
        copy = open_deck(str(WorkingCopy(deck, tmp_path / name).add(deck.main.path)))
        assert (tmp_path / name / name).is_file()
        named = row_cells(copy.sub, row)[-1].strip('"') if copy.sub else copy.hydro.text("PotFile")
        assert name.startswith(named)


def test_a_piles_gauges_share_their_members_row():
    """SubDyn refuses a list of outputs with more rows than the pile has members."""
    installed = find_openfast()
    deck = parked_copy(open_deck("iea15-monopile", installed=installed), installed, 0.2)
    deck.sub.set("NDiv", 4)
    gauges = add_pile_gauges(deck, np.arange(-30, -20, 1.25))
    assert len(gauges) == 8
    assert deck.sub.number("NMOutputs") <= 4
    result = run_probe(deck, installed)
    assert len({result[channel][-1] for channel in gauges}) == 8


@pytest.mark.skipif("OPENFAST_4" not in os.environ, reason="OPENFAST_4 does not name an OpenFAST 4")
def test_a_monopile_migrated_from_version_4_keeps_its_motion():
    old, new = find_openfast(Path(os.environ["OPENFAST_4"])), find_openfast()
    deck = parked_copy(open_deck("iea15-monopile", {"DT": "0.005", "ModCoupling": "1"}, old), old, 2)
    set_present(deck.elasto, {"TTDspFA": 0.3})
    before = run_probe(deck, old)["PtfmPitch"]
    migrate(deck, new)
    assert run_probe(deck, new)["PtfmPitch"] == pytest.approx(before, abs=0.02 * np.ptp(before))
