"""A user's own workflow in OpenFAST: a deck that names the bridge, and a service that is already running."""

import math
import shutil
import subprocess
import sys

import numpy as np
import pytest
from bridge_support import Overheard, built_bridge, serving
from support import set_key
from towermpc.analysis._results.results import read_result
from towermpc.bridge._library import write_bridge_input
from towermpc.bridge._records import SIGNALS
from towermpc.common._errors import InputError
from towermpc.jobs._single.job import Job
from towermpc.openfast_models._cases.stand_in import stand_in
from towermpc.openfast_models._decks.inputs import InputFile
from towermpc.scripts._commands.init import initialise

SECONDS = 4.0
STAND_IN = [sys.executable, "-m", "towermpc.scripts._openfast"]


def prepared(folder, name):
    built_bridge()
    initialise(Job(plant="openfast", deck=name, wind="14"), folder, "tcp://127.0.0.1:1", None, False, lambda _: None)
    return folder / "towermpc-deck"


@pytest.fixture(scope="module")
def template(tmp_path_factory, openfast):
    return prepared(tmp_path_factory.mktemp("init"), "nrel5mw")


class OwnDeck:
    def __init__(self, folder):
        self.folder = folder
        self.path = next(folder.glob("*.fst"))
        self.file = {key: InputFile(self.path).file(f"{key}File") for key in ("ED", "Servo", "Inflow")}
        set_key(self.path, "TMax", SECONDS)
        set_key(self.file["Servo"], "DLL_InFile", '"own.in"')

    def add_channels(self, names):
        elasto = InputFile(self.file["ED"])
        elasto.add_channels(names)
        self.file["ED"].write_text("".join(line.text + "\n" for line in elasto.lines), encoding="utf-8")

    def run(self, command, sessions):
        """From another folder, and with an input file that does not say which turbine this is."""
        with serving(sessions) as endpoint:
            write_bridge_input(self.folder / "own.in", endpoint)
            relative = self.path.relative_to(self.folder.parent)
            return subprocess.run([*command, relative], cwd=self.folder.parent, capture_output=True, text=True)

    def contents(self):
        return {path.name: path.read_bytes() for path in self.folder.iterdir() if path.name != "own.in"}


@pytest.fixture
def deck(template, tmp_path):
    return OwnDeck(shutil.copytree(template, tmp_path / "my deck"))


class Watched(Overheard):
    """Keeps each sample, and the tower top's displacement and velocity as the controller takes them."""

    def __init__(self, gauges):
        super().__init__(gauges=gauges)
        self.samples = []
        self.top = []

    def _step(self, session, measurement):
        demands = super()._step(session, measurement)
        controller = session.controller
        controller.catch_up()
        self.samples.append(measurement)
        self.top.append((controller.time, *controller.estimates.gauges[:, controller.estimates.heights.index(1)]))
        return demands

    def errors(self, result, offset=0):
        """Root mean square, as shares of the standard deviations of OpenFAST's displacement and velocity."""
        yaw = np.radians(result["NacYaw"])
        displacement = np.cos(yaw) * result["TTDspFA"] + np.sin(yaw) * result["TTDspSS"] + offset
        rates = [np.gradient(result[name], result.time) for name in ("TTDspFA", "TTDspSS")]
        velocity = np.cos(yaw) * rates[0] + np.sin(yaw) * rates[1]
        time, *taken = np.array([row for row in self.top if row[0] > SECONDS / 3]).T
        true = [np.interp(time, result.time, values) for values in (displacement, velocity)]
        return [np.sqrt(np.mean((ours - theirs) ** 2)) / theirs.std() for ours, theirs in zip(taken, true, strict=True)]


def yawed(deck, degrees):
    """Into a wind that has turned with it, and with a tower that starts swinging."""
    set_key(deck.file["ED"], "NacYaw", degrees)
    set_key(deck.file["ED"], "TTDspFA", 0)
    set_key(deck.file["Inflow"], "PropagationDir", -degrees)
    deck.add_channels(["NacYaw", "TTDspSS"])


def test_the_table_of_signals_names_openfasts_own_channels(deck, openfast):
    yawed(deck, 0)
    set_key(deck.file["Inflow"], "PropagationDir", 5)
    elsewhere = ("wind", "generator_torque", "yaw_error")
    deck.add_channels([name for key, signal in SIGNALS.items() if key not in elsewhere for name in signal.channels])
    set_key(deck.path, "OutFileFmt", 4)
    sessions = Watched("observer")
    assert deck.run([openfast], sessions).returncode == 0
    result = read_result(deck.path.with_suffix(".outb"))
    late = [index for index, row in enumerate(sessions.top) if row[0] > 1]
    times = [sessions.top[index][0] for index in late]
    assert sessions.samples[-1].others["yaw_error"] == pytest.approx(math.radians(-5), abs=1e-4)
    for name, signal in SIGNALS.items():
        if name == "yaw_error":  # OpenFAST has no channel for it
            continue
        sent = np.array([(sample.sensors._asdict() | sample.others)[name] for sample in sessions.samples[late[0] :]])
        channel = np.interp(times, result.time, np.mean([result[name] for name in signal.channels], axis=0))
        # ServoDyn extrapolates its inputs by a time step, so the two are close and not equal.
        assert np.median(abs(sent - signal.scale * channel)) <= 0.2 * np.median(abs(sent)), name


def test_the_observer_follows_a_yawed_tower(deck, openfast):
    yawed(deck, 60)
    sessions = Watched("observer")
    assert deck.run([openfast], sessions).returncode == 0
    # The deck's side-side shapes are not its fore-aft ones, which leaves the documented offset.
    displacement_error, velocity_error = sessions.errors(read_result(deck.path.with_suffix(".outb")), offset=-0.005)
    assert displacement_error < 0.1
    assert velocity_error < 0.05


def test_the_stand_in_measures_a_yawed_tower_and_leaves_only_openfasts_outputs(deck, openfast_library):
    yawed(deck, 60)
    before = deck.contents()
    done = deck.run(STAND_IN, sessions := Watched("measured"))
    assert done.returncode == 0, done.stderr
    after = deck.contents()
    assert {name: after[name] for name in before} == before
    assert {name.partition(".")[0] for name in set(after) - set(before)} == {deck.path.stem}
    assert {name.rpartition(".")[2] for name in set(after) - set(before)} <= {"outb", "sum"}
    result = read_result(deck.path.with_suffix(".outb"))
    assert math.isclose(result.time[-1], SECONDS, rel_tol=1e-6)
    displacement_error, velocity_error = sessions.errors(result)
    assert displacement_error < 0.01
    assert velocity_error < 0.1  # it is one time step old, which is 0.05 rad of the first mode
    assert sessions.ended[0].statistics.fallbacks == 0


def test_the_stand_in_names_the_users_file_in_an_error_and_leaves_no_copy(deck, openfast_library):
    set_key(deck.file["ED"], "HubIner", "heavy")
    before = deck.contents()
    done = deck.run(STAND_IN, Overheard())
    assert done.returncode == 1
    assert "HubIner" in done.stderr and "towermpc-" not in done.stderr
    assert deck.contents() == before


def test_the_stand_in_hands_flags_and_other_controllers_to_openfast(deck, capfd, monkeypatch):
    assert stand_in(["-v"]) == 0
    assert "OpenFAST" in capfd.readouterr().out
    set_key(deck.file["Servo"], "DLL_FileName", '"absent.so"')
    assert stand_in([str(deck.path)]) != 0
    assert "does not name the bridge" in capfd.readouterr().err
    monkeypatch.setenv("TOWERMPC_HANDED_OVER", "1")
    with pytest.raises(InputError, match="leads back"):
        stand_in(["-v"])


def test_the_records_give_away_the_2_8_mw_turbine(tmp_path, openfast):
    done = OwnDeck(prepared(tmp_path, "nrel2p8")).run([openfast], Overheard())
    assert done.returncode != 0
    assert "this is another turbine" in " ".join(done.stdout.split())
