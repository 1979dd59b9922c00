import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import towermpc
from support import cli
from towermpc.common._documents import read_document
from towermpc.common._errors import InputError, RunError
from towermpc.controller._settings.schema import Settings, load_settings
from towermpc.controller._settings.template import settings_file
from towermpc.jobs._margins import guard
from towermpc.jobs._margins.experiment import Weakest
from towermpc.jobs._single.controllers import CONTROLLERS
from towermpc.jobs._single.job import Job
from towermpc.jobs._tune.deck import _with_roscos_envelope, tuning_of
from towermpc.jobs._tune.file import Tuning
from towermpc.jobs._tune.parameters import SearchSpace
from towermpc.jobs._tune.report import summarise_tuning
from towermpc.jobs._tune.search import Trial, search
from towermpc.openfast_models._decks.inputs import InputFile
from towermpc.openfast_models._rosco.keys import change_keys
from towermpc.openfast_models._rosco.reference import open_deck, reference_input

TEXT = """
campaign: {plant: reduced, generator: builtin, winds: [16], seeds: [1], duration: 15, skip: 3}
start: {}
vary:
  weights.pitch_rate[1]: [0.01, 0.5]
trials: 3
limits: {aep: 0.9}
check_seeds: [2]
"""


def test_the_search_finds_a_known_optimum_on_a_limit_and_past_failures():
    trials = []

    def trial_at(point):
        x, y = point
        values = {"x": x, "y": y}
        load = 0.5 + (x - 0.9) ** 2 + (y - 0.7) ** 2
        load, excess, error = (None, {}, "diverged") if x < 0.1 else (load, {"sum": x + y - 1}, None)
        trials.append(Trial(values=values, load=load, metrics={}, excess=excess, error=error))
        return trials[-1]

    search([[0.3, 0.3]], 60, trial_at)
    assert min(trials, key=lambda trial: trial.rank).values == pytest.approx({"x": 0.6, "y": 0.4}, abs=0.04)


@pytest.mark.parametrize(("starts", "found"), [([[0.1]], 0.2), ([[0.1], [1.0]], 0.85)])
def test_the_search_goes_on_from_the_start_that_keeps_the_energy(starts, found):
    trials = []

    def trial_at(point):
        (x,) = point
        load, lost = (0.5 + (x - 0.2) ** 2, 0.02) if x < 0.7 else (0.6 + (x - 0.85) ** 2, -0.001)
        trials.append(Trial(values={"x": x}, load=load, metrics={}, excess={"aep": lost}, error=None))
        return trials[-1]

    search(starts, 20, trial_at)
    assert min(trials, key=lambda trial: trial.rank).values["x"] == pytest.approx(found, abs=0.03)


def test_a_start_with_far_more_load_is_not_taken_for_a_slightly_less_broken_limit():
    points = []

    def trial_at(point):
        points.append(float(point[0]))
        load, wear = (0.79, 0.31) if point[0] < 0.5 else (0.88, 0.3)
        return Trial(values={}, load=load, metrics={}, excess={"bearing_wear": wear}, error=None)

    search([[0.0], [1.0]], 4, trial_at)
    assert max(points[2:]) < 0.5


def test_a_percent_of_energy_is_graver_than_a_few_of_a_load():
    def rank(**excess):
        return Trial(values={}, load=0.8, metrics={}, excess=excess, error=None).rank

    assert rank(aep=-0.01, shaft_del=0.05) < rank(aep=0.01, shaft_del=-0.05) < rank(aep=0.01, shaft_del=0.05)


def test_another_start_changes_only_what_it_names():
    keys = {"campaign": {}, "start": {}, "vary": {"weights.power": [0, 2], "weights.power_rate": [0, 9]}}
    space = SearchSpace(Tuning.model_validate(keys | {"other_starts": [{"weights.power_rate": 9}]}))
    assert space.starts == [[0.5, 0.5], [0.5, 1.0]]
    for more, problem in [
        ({"other_starts": [{"weights.powr": 1}]}, "weights.powr is not in vary. Did you mean weights.power"),
        ({"other_starts": [{"weights.power": 3}]}, "weights.power is 3, outside its range"),
        ({"other_starts": [{}], "trials": 2}, "leave no trial for the search"),
    ]:
        with pytest.raises(ValueError, match=problem):
            Tuning.model_validate(keys | more)


@pytest.mark.usefixtures("in_process")
def test_a_tuning_leaves_settings_that_run_takes_and_resumes_from_its_cases(tmp_path):
    file, out = tmp_path / "t.yaml", tmp_path / "out"
    file.write_text(TEXT)
    towermpc.tune(file, out)
    summary = json.loads((out / "summary.json").read_text())
    (value,) = summary["winner"]["values"].values()
    assert load_settings(out / "tuned.yaml").weights.pitch_rate[1] == value
    assert "\n  pitch_rate: " in (out / "tuned.yaml").read_text()  # even if it is the default
    assert summary["trials"][0]["load"] == pytest.approx(1)
    assert summary["winner"]["load"] <= 1 and 1 < len(summary["trials"]) <= 3
    done = {path: path.stat().st_mtime_ns for path in out.glob("cases/*/summary.json")}
    assert sum("seed2" in path.parent.name for path in done) == 2
    cli("tune", file, "--out", out)
    assert done == {path: path.stat().st_mtime_ns for path in out.glob("cases/*/summary.json")}
    assert json.loads((out / "summary.json").read_text()) == summary
    assert not summary["alarms"] and "WARNING" not in (out / "tuned.yaml").read_text()

    file.write_text(TEXT.replace("aep: 0.9", "aep: 2").replace("trials: 3", "trials: 2"))
    assert towermpc.tune(file, out).summary["alarms"]
    assert "fell short" in cli("tune", file, "--out", out, ok=False).stderr
    assert (out / "tuned.yaml").read_text().startswith("# WARNING: No trial kept every limit. The nearest has Energy")
    assert load_settings(out / "tuned.yaml")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("pitch_rate[1]", "pitch_rat[1]", "Did you mean pitch_rate"),
        ("pitch_rate[1]", "pitch_rate", "not one real number"),
        ("0.01, 0.5", "1, 2", "outside its range"),
        ("weights.pitch_rate[1]", "protect[0].importance", "Give it in the settings of `start`"),
        ("weights.pitch_rate[1]", "supervisor.trip_speed", "no value to start from"),
        ("0.01, 0.5", "-1, 2", "greater than 0"),
        ("aep: 0.9", "shaft: 1.1", "Did you mean shaft_del"),
        ("check_seeds: [2]", "check_seeds: [1]", "must differ"),
        ("skip: 3", "controllers: {a: {}}", "outside `campaign`"),
    ],
)
def test_a_mistake_is_named_before_any_case_runs(tmp_path, old, new, cause):
    (tmp_path / "t.yaml").write_text(TEXT.replace(old, new))
    with pytest.raises(InputError, match=cause):
        SearchSpace(read_document(tmp_path / "t.yaml", Tuning))


@pytest.mark.usefixtures("openfast")
def test_roscos_keys_start_at_the_baselines_own_values(tmp_path):
    vary = "VS_MinOMSpd: [60, 100]\n  PC_GS_KI: {least: 0.5, greatest: 2, factor: true}"
    text = TEXT.replace("weights.pitch_rate[1]: [0.01, 0.5]", vary).replace("{}", "{controller: rosco-strong}")
    (tmp_path / "t.yaml").write_text(text)
    space = SearchSpace(read_document(tmp_path / "t.yaml", Tuning))
    assert space.controller(space.values(space.starts[0])).rosco == {"VS_MinOMSpd": "92", "PC_GS_KI": "x1"}


@pytest.mark.usefixtures("openfast")
def test_a_factor_multiplies_what_a_shipped_baseline_has():
    given = {"pc_gs_ki": "x2", "FA_KI": "x0.5", "SS_PCGain": "0.1", "VS_Rgn2K": "x3", "PC_GS_KP": "x1:0.5"}
    _, keys = CONTROLLERS["rosco-best"].rosco_keys(
        Job(plant="reduced", controller="rosco-best", rosco=given), open_deck("nrel5mw")
    )
    wanted = {
        "PC_GS_KI": "x0.234:0.73",
        "FA_KI": "0.045",
        "SS_PCGain": "0.1",
        "VS_Rgn2K": "x3",
        "PC_GS_KP": "x0.935:3",
    }
    assert wanted.items() < keys.items()


@pytest.mark.usefixtures("openfast")
@pytest.mark.parametrize(("controller", "stalls"), [("rosco-best", False), ("rosco-wide-band", True)])
def test_rosco_best_leaves_its_band_when_a_light_wind_rises(tmp_path, controller, stalls):
    (tmp_path / "rise.wnd").write_text("".join(f"{t} {v} 0 0 0 0 0 0\n" for t, v in [(0, 4), (20, 7.5), (120, 7.5)]))
    result = towermpc.simulate(controller=controller, wind=tmp_path / "rise.wnd", tmax=120)
    tip_speed_ratio = result["RotSpeed"][-1] * np.pi / 30 * 63 / 7.5
    assert tip_speed_ratio == pytest.approx(4.7 if stalls else 8.4, rel=0.1)


@pytest.mark.usefixtures("openfast")
def test_the_ends_of_a_gain_schedule_are_searched_apart_and_tilt_it(tmp_path):
    span = {"least": 0.5, "greatest": 4, "factor": True}
    keys = {"campaign": {}, "start": {"controller": "rosco", "rosco": {"PC_GS_KI": "x1:2"}}}
    space = SearchSpace(Tuning(**keys, vary={"PC_GS_KP.last": span, "PC_GS_KI.first": span}))
    tilts = space.controller(space.values([1, 0])).rosco
    assert tilts == {"PC_GS_KP": "x1:4", "PC_GS_KI": "x0.5:2"}
    rosco = InputFile(reference_input())
    gains = np.array(rosco.numbers("PC_GS_KP"))
    change_keys(rosco, tilts)
    assert rosco.numbers("PC_GS_KP") == pytest.approx(gains * 4 ** np.linspace(0, 1, len(gains)))
    for name, cause in {"PC_GS_KI": "tilts PC_GS_KI", "FA_KI.last": "only a list", "PC_GS_KP.top": "only a"}.items():
        with pytest.raises(InputError, match=cause):
            SearchSpace(Tuning(**keys, vary={name: span}))
    for key, text in [("FA_KI", "x1:2"), ("PC_GS_KP", "x0:2"), ("PC_GS_KP", "x1:"), ("PC_GS_KP", "x1:2:3")]:
        with pytest.raises(InputError, match="one factor"):
            change_keys(rosco, {key: text})


@pytest.mark.usefixtures("openfast")
@pytest.mark.parametrize(("constant_power", "max_power"), [("1", 1.0), ("0", 1.1)])
def test_a_deck_is_tuned_against_its_own_rosco_and_checked_in_openfast(constant_power, max_power):
    tuning = tuning_of("nrel5mw", Settings(preset="real-sensors"), {"VS_ConstPower": constant_power}, print)
    space = SearchSpace(tuning)
    start = space.controller(space.values(space.starts[0]))
    assert (start.settings.preset, start.settings.limits.max_power) == ("real-sensors", max_power)
    search, check = tuning.against_baseline(start), tuning.check_of(start)
    assert (search.plant, check.plant, check.generator) == ("reduced", "openfast", "turbsim")
    assert check.controllers[check.reference].controller == "rosco"
    assert set(search.seeds).isdisjoint(check.seeds) and check.winds[1] < 11.4 < check.winds[2]
    assert (tuning.limits["aep"], tuning.limits["yaw_torsion_del"], tuning.limits["bearing_wear"]) == (1, 1.03, 3)


@pytest.mark.usefixtures("openfast")
@pytest.mark.parametrize(("mode", "max_power"), [("2", 1.1), ("3", 1.0)])
def test_an_older_roscos_torque_mode_says_whether_its_power_passes_rated(mode, max_power):
    deck = open_deck("nrel5mw", {"VS_ControlMode": mode})
    for key in ("VS_ConstPower", "PRC_Mode"):
        deck.rosco.splice(deck.rosco.index(key), deck.rosco.index(key) + 1, [])
    assert _with_roscos_envelope(Settings(), deck, print).limits.max_power == max_power


@pytest.mark.parametrize(
    ("file", "options", "cause"),
    [
        ("nrel5mw-row2", {}, "is a farm"),
        ("missing.FST", {}, "no such deck"),
        ("t.yaml", {"preset": "real-sensors"}, "gives its own settings"),
        ("nrel5mw", {"wind": 12}, "not an option"),
    ],
)
def test_what_cannot_be_tuned_is_refused(tmp_path, file, options, cause):
    with pytest.raises(InputError, match=cause):
        towermpc.tune(file, tmp_path, **options)


@pytest.mark.parametrize(
    ("load", "energy", "shaft", "alarm", "finding"),
    [
        (0.85, 1.0, 1.0, None, "keeps every limit"),
        (0.8, 0.999, 1.05, None, "Shaft torque DEL 1.050 (limit 1.03, within the seeds' scatter)"),
        (0.8, 1.0, 1.2, "Shaft torque DEL 1.200 (limit 1.03)", "could not keep"),
        (0.8, 0.98, 1.0, "Energy 0.980 (limit 1)", "2.0% less energy"),
        (0.95, 1.0, 1.0, "0.950, where the search had 0.800", "5.0% less fatigue"),
    ],
)
def test_a_check_that_is_far_worse_than_the_search_is_an_alarm(load, energy, shaft, alarm, finding):
    def trial(load, energy, shaft):
        metrics = {"base_del": load, "aep": energy, "shaft_del": shaft}
        excess, intervals = (
            {"aep": 1 - energy, "shaft_del": shaft / 1.03 - 1},
            {"shaft_del": (shaft - 0.03, shaft + 0.03)},
        )
        return Trial(values={}, load=load, metrics=metrics, excess=excess, error=None, intervals=intervals)

    tuning = Tuning(campaign={}, start={}, vary={"weights.power_rate": [1, 9]}, limits={"aep": 1, "shaft_del": 1.03})
    winner = trial(0.8, 1.0, 1.0)
    summary = summarise_tuning(tuning, [winner], winner, trial(load, energy, shaft), [])
    assert [alarm in text for text in summary.alarms] == ([True] if alarm else [])
    assert finding in " ".join(summary.conclusion)


def test_a_setting_inside_a_list_or_under_a_height_can_be_searched(tmp_path):
    start = "{settings: {protect: [{fraction: 0.7}, {metres: 40}], weights: {velocity: {1: 50}}}}"
    vary = "protect[1].importance: [0.5, 4]\n  protect.0.fraction: [0.6, 0.8]\n  weights.velocity[1]: [20, 90]"
    (tmp_path / "t.yaml").write_text(TEXT.replace("{}", start).replace("weights.pitch_rate[1]: [0.01, 0.5]", vary))
    space = SearchSpace(read_document(tmp_path / "t.yaml", Tuning))
    settings = space.controller(space.values([1, 1, 1])).settings
    assert [section.importance for section in settings.protect] == [1, 4]
    assert (settings.protect[0].fraction, settings.weights.velocity) == (0.8, {1: 90})


@pytest.mark.parametrize("entry", ["mine.py", "{file: mine.py, settings: {weight: 400}}"])
def test_a_terms_own_setting_can_be_searched_and_the_winners_file_keeps_the_term(tmp_path, entry):
    shutil.copy(Path(__file__).parents[2] / "examples" / "flap_damping.py", tmp_path / "mine.py")
    text = TEXT.replace("weights.pitch_rate[1]: [0.01, 0.5]", "terms[0].settings.weight: [200, 600]")
    (tmp_path / "t.yaml").write_text(text.replace("{}", f"{{settings: {{terms: [{entry}]}}}}"))
    space = SearchSpace(read_document(tmp_path / "t.yaml", Tuning))
    assert space.starts[0] == [0.5]
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "tuned.yaml").write_text(settings_file(space.controller(space.values([1])).resolved()))
    (term,) = load_settings(tmp_path / "out" / "tuned.yaml").terms
    assert (term.file, term.settings) == (tmp_path / "mine.py", {"weight": 600})


@pytest.mark.usefixtures("in_process")
def test_a_trial_that_lacks_margin_cannot_win(tmp_path, monkeypatch):
    """Stands in for the probe, which tests/scripts/test_margins.py holds against truth."""

    def margins(turbine, settings, wind, observes):
        return [Weakest(0.6 if settings.weights.pitch_rate[1] == first else 0.1, wind, "collective", 0.7)]

    first = 0.5
    monkeypatch.setattr(guard, "quick_margins", margins)
    cases = {"plant": "reduced", "generator": "builtin", "winds": [16], "seeds": [1], "duration": 15, "skip": 3}
    keys = {"campaign": cases, "start": {"settings": {"weights": {"pitch_rate": [0.5, first]}}}, "check_seeds": [2]}
    keys |= {"vary": {"weights.pitch_rate[1]": [0.01, 0.5]}, "trials": 3, "limits": {}}
    free = towermpc.tune(keys | {"least_margin": 0}, tmp_path)
    kept = towermpc.tune(keys, tmp_path)
    assert free.settings.weights.pitch_rate[1] < first == kept.settings.weights.pitch_rate[1]
    assert any("modulus margin is 0.10, at 16 m/s and 0.70 Hz" in notice for notice in kept.summary["notices"])
    with pytest.raises(RunError, match=r"no trial keeps a margin of 0\.7: .* lower least_margin"):
        towermpc.tune(keys | {"least_margin": 0.7}, tmp_path)


@pytest.mark.usefixtures("openfast")
def test_the_distance_from_the_resonance_is_searched_only_where_the_speed_comes_near_it():
    def searched(**settings):
        tuning = tuning_of("nrel5mw", Settings(**settings), {}, print)
        return [name for name in tuning.vary if "resonance" in name], tuning.other_starts, tuning.trials

    margin, gap = "limits.resonance_margin[1]", "limits.resonance_gap[1]"
    assert searched() == ([margin, gap], ({margin: 1.1, gap: 0.9},), 25)
    # The resonance is at 66 rad/s, and 1.4 times that is 92.
    assert searched(turbine={"min_speed": 70}) == ([margin], ({margin: 1.1},), 23)
    assert searched(turbine={"min_speed": 105}) == ([], (), 20)
