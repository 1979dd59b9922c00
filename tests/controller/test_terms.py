"""Users' own terms, what their authors can get wrong, and what `last_plan` tells of every term."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest
import towermpc
from support import closed_loop
from towermpc.analysis._results.results import read_result
from towermpc.common._errors import InputError
from towermpc.controller._controller import Controller
from towermpc.controller._fhocp.statement import Statement
from towermpc.controller._settings.schema import Settings, load_settings
from towermpc.environment._wind.winds import staircase
from towermpc.scripts._bench.replay import RECORDING, Replay

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/method/architecture.md").read_text(encoding="utf-8")
EXAMPLE_FILE = ROOT / "examples" / "flap_damping.py"
EXAMPLE = EXAMPLE_FILE.read_text(encoding="utf-8")


@pytest.fixture
def with_term(tmp_path):
    def settings(text, **entry):
        (tmp_path / "mine.py").write_text(text, encoding="utf-8")
        return Settings(terms=[{"file": tmp_path / "mine.py"} | entry])

    return settings


def replayed(settings):
    replay = Replay(read_result(RECORDING), settings)
    for _ in range(60):
        replay.step()
    return replay, np.linalg.norm(replay.controller.last_plan()["flap_rate"][1:])


def test_the_example_calms_the_flap_and_its_two_forms_agree(tmp_path):
    (tmp_path / "mine.py").write_text(EXAMPLE, encoding="utf-8")
    (tmp_path / "settings.yaml").write_text("terms: [mine.py]", encoding="utf-8")
    replay, after = replayed(load_settings(tmp_path / "settings.yaml"))
    assert after < 0.9 * replayed(Settings())[1]
    states, _ = Statement(replay.controller.model.design, replay.instance).solve(replay.instance, solver="CLARABEL")
    assert replay.controller.planner.states[:, :-1] == pytest.approx(states, abs=2e-3)


def test_a_terms_settings_act_and_two_terms_keep_their_values_apart():
    entries = [{"file": EXAMPLE_FILE, "settings": {"weight": weight}} for weight in (100, 300)]
    replay, both = replayed(Settings(terms=entries))
    assert both == pytest.approx(replayed(Settings(terms=[EXAMPLE_FILE]))[1], rel=1e-6)
    plan = replay.controller.last_plan()
    assert plan["cost_FlapDamping#2"] == pytest.approx(3 * plan["cost_FlapDamping"])


def test_a_class_from_python_reaches_the_service_and_acts_as_its_file_does():
    class Mine(runpy.run_path(str(EXAMPLE_FILE))["FlapDamping"]):
        def update(self, params, linear):
            params.weight = self.settings.weight

    def pitch(terms, **options):
        return towermpc.simulate(wind="staircase", tmax=3, config={"terms": terms}, **options)["BldPitch1"]

    class Stop(towermpc.Term):
        def stage_form(self, stage, params):
            stage.limit(stage.end("pitch_demand") + stage.slack("room"), least=0)
            stage.add_square(5.0, stage.end("pitch_demand") - 4)

    own = pitch([Stop, Mine])
    assert own[-1] == pytest.approx(4, abs=0.3)
    assert pitch([Stop, Mine], bridge=True) == pytest.approx(own, abs=0.01)


def test_a_changed_file_is_read_again(with_term):
    first = with_term(EXAMPLE)
    digest, calm = first.terms[0].digest(), replayed(first)[1]
    second = with_term(EXAMPLE.replace("400.0", "0.0"))
    assert second.terms[0].digest() != digest
    assert calm < 0.9 * replayed(second)[1]


def test_a_term_with_only_a_cvxpy_form_needs_that_solver(with_term, turbine):
    settings = with_term(re.sub(r"    def stage_form.*\n.*\n", "", EXAMPLE))
    with pytest.raises(InputError, match=r"FlapDamping has only a cvxpy form: set horizon\.solver"):
        Controller(turbine, settings, 0.05)
    assert replayed(settings.changed(horizon={"solver": "cvxpy"}))[1] < 0.9 * replayed(Settings())[1]


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ('stage.end("flap_rate")', 'stage.end("flap_speed")', "flap_speed.*flap_rate"),
        ('stage.end("flap_rate")', 'stage.end("flap") * stage.end("flap")', "not affine"),
        ('stage.end("flap_rate")', 'stage.end("flap") - stage.slack("room")', "alone in its square"),
        ('stage.end("flap_rate")', 'stage.end("flap") - params.mean_flap', "has set params.mean_flap"),
        ("add_square(params.weight", "add_square(-1", "negative"),
        ("= self.settings.weight *", "= -1 + 0 *", "negative"),
        ("= self.settings.weight *", "= float('nan') *", "not finite"),
        ("forecast.turbulence", "forecast.gusts", "AttributeError.*gusts"),
        ("from typing import Any", "import no_such_module", "no_such_module"),
        ("def applies(self)", "def applies(self", "never closed|syntax"),
    ],
)
def test_a_mistake_in_a_term_gives_its_file_and_line_before_the_run(with_term, turbine, right, wrong, message):
    line = EXAMPLE[: EXAMPLE.index(right)].count("\n") + 1
    with pytest.raises(InputError, match=rf"mine\.py:{line}: .*({message})"):
        Controller(turbine, with_term(EXAMPLE.replace(right, wrong)), 0.05)


@pytest.mark.parametrize(
    ("text", "entry", "message"),
    [
        (EXAMPLE, {"settings": {"wieght": 1}}, "wieght: unknown key. Did you mean weight"),
        (EXAMPLE, {"settings": {"weight": -1}}, "greater than or equal to 0"),
        (EXAMPLE, {"name": "flapdamp"}, "has no term flapdamp"),
        ("x = 1", {}, "defines no subclass"),
        (EXAMPLE, {"file": "absent.py"}, "cannot be read"),
        (EXAMPLE.replace("plan.cost +=", "plan.cost -="), {}, r"mine\.py:\d+: FlapDamping is not convex"),
    ],
    ids=range(6),
)
def test_a_term_that_cannot_be_used_is_refused(with_term, turbine, text, entry, message):
    with pytest.raises(InputError, match=message):
        Controller(turbine, with_term(text, **entry).changed(horizon={"solver": "cvxpy"}), 0.05)


def test_a_mistake_in_mid_run_is_an_error_and_no_fallback(with_term):
    text = EXAMPLE.replace("linear.forecast.turbulence", "float(1 / int(linear.last_plan is None))")
    with pytest.raises(InputError, match=r"mine\.py:\d+: ZeroDivisionError"):
        closed_loop(with_term(text), staircase(), 1)


@pytest.mark.parametrize("content", [{"protect": [{"fraction": 0.725}]}, {"preset": "psi"}], ids=str)
def test_each_terms_cost_is_that_of_its_cvxpy_form(content):
    replay, _ = replayed(Settings(**content))
    statement = Statement(replay.controller.model.design, replay.instance)
    statement.solve(replay.instance, solver="CLARABEL")
    plan = replay.controller.last_plan()
    assert len(statement.costs) > 9
    for name, cost in statement.costs.items():
        assert plan[f"cost_{name}"][1:] == pytest.approx(cost.value, abs=5e-3), name


def test_a_plans_moments_start_at_the_plants():
    run, controller, _ = closed_loop(Settings(protect=[{"fraction": 0.725}]), staircase((14, 15), 10), 30)
    plan = controller.last_plan()
    assert [name for name in plan if name.startswith("moment_")] == ["moment_0", "moment_0.725", "moment_1"]
    moments = plan["moment_0"][0], plan["moment_0.725"][0]
    assert moments == pytest.approx((run["TwrBsMyt"][-1] * 1e3, run["TwHt1MLyt"][-1] * 1e3), rel=0.02)


@pytest.mark.parametrize("preset", ["default", "psi"])
def test_cvxpy_in_the_loop_gives_the_run_time_paths_demands(preset):
    settings, wind = Settings(preset=preset), staircase((13, 15), 1)
    _, controller, demands = closed_loop(settings.changed(horizon={"solver": "cvxpy"}), wind, 4)
    assert (controller.summary()["name"], controller.summary()["fallbacks"]) == ("cvxpy", 0)
    assert demands == pytest.approx(closed_loop(settings, wind, 4)[2], rel=1e-3)


def test_a_services_first_run_reuses_the_statement_that_was_compiled_at_its_start(turbine):
    def statement(settings, time_step):
        return Controller(turbine, settings, time_step).planner._cvxpy._statement

    settings = Settings().changed(horizon={"solver": "cvxpy"})
    first = statement(settings, 0.025)
    assert statement(settings, float(np.float32(0.00625))) is first
    assert statement(settings.changed(weights={"power_rate": 1}), 0.025) is not first


def test_every_name_in_the_table_of_equations_exists():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "controller").rglob("*.py"))
    table = PAGE[PAGE.index("## The paper's equations") :]
    names = re.findall(r"`(\w+)`", table)
    assert len(names) > 15
    assert [name for name in names if not re.search(rf"(class|def) {name}\b", source)] == []


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("stage.limit(1.0, 0, None)", "needs a state"),
        ("stage.limit(stage.end('flap'), [0, 1], None)", "one for each of the"),
        ("stage.limit(stage.end('flap'), 3, 1)", "is above its greatest"),
        ("stage.limit(stage.tail.slack('room'), 0, None)", "not of this stage"),
        ("stage.tail.limit(stage.tail.start('flap'), 0, None)", "needs a slack"),
        ("stage.cap('flap', 1)", "there is no 'flap'"),
    ],
)
def test_a_limit_that_the_qp_cannot_hold_is_refused_at_its_line(with_term, line, cause):
    text = f"import towermpc\nclass Mine(towermpc.Term):\n    def stage_form(self, stage, params):\n        {line}\n"
    with pytest.raises(InputError, match=f"mine.py:4: .*{cause}"):
        closed_loop(with_term(text), staircase(), 0.1)
