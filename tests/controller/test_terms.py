"""The worked example of docs/architecture.md, and what a term's author can get wrong."""

import re
import sys
from pathlib import Path

import numpy as np
import pytest
from support import closed_loop
from towermpc.analysis._results.results import read_result
from towermpc.common._errors import InputError
from towermpc.controller._controller import Controller
from towermpc.controller._fhocp import terms
from towermpc.controller._fhocp.statement import Statement
from towermpc.controller._settings.schema import Settings
from towermpc.reduced_model._wind.winds import staircase
from towermpc.scripts._bench.replay import RECORDING, Replay

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
EXAMPLE = re.search(r"(?s)```python\n(.*?)```", PAGE).group(1)


@pytest.fixture
def add_file(tmp_path, monkeypatch):
    def add(text):
        (tmp_path / "flap_damping.py").write_text(text, encoding="utf-8")
        monkeypatch.setattr(terms, "__path__", [*terms.__path__, str(tmp_path)])

    yield add
    sys.modules.pop(f"{terms.__name__}.flap_damping", None)


def replayed(settings):
    replay = Replay(read_result(RECORDING), settings)
    for _ in range(60):
        replay.step()
    return replay, np.linalg.norm(replay.controller.last_plan()["flap_rate"][1:])


def test_the_example_calms_the_flap_and_its_two_forms_agree(add_file):
    _, before = replayed(Settings())
    add_file(EXAMPLE)
    replay, after = replayed(Settings())
    assert after < 0.9 * before
    states, _ = Statement(replay.controller.model.design, replay.instance).solve(replay.instance, solver="CLARABEL")
    assert replay.controller.planner.states[:, :-1] == pytest.approx(states, abs=2e-3)


def test_a_term_with_only_a_cvxpy_form_needs_that_solver(add_file, turbine):
    _, before = replayed(Settings())
    add_file(re.sub(r"    def stage_form.*\n.*\n", "", EXAMPLE))
    with pytest.raises(InputError, match=r"FlapDamping has only a cvxpy form: set horizon\.solver"):
        Controller(turbine, Settings(), 0.05)
    assert replayed(Settings().changed(horizon={"solver": "cvxpy"}))[1] < 0.9 * before


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ('stage.end("flap_speed")', "flap_speed"),
        ('stage.end("flap") * stage.end("flap")', "not affine"),
        ('stage.end("flap") - stage.slack("room")', "alone in its square"),
        ('stage.end("flap") - given.mean_flap', "has set given.mean_flap"),
    ],
)
def test_a_mistake_in_a_term_is_named_before_the_run(add_file, turbine, wrong, message):
    add_file(EXAMPLE.replace('stage.end("flap_rate")', wrong))
    with pytest.raises((ValueError, AttributeError), match=message):
        Controller(turbine, Settings(), 0.05)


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
    table = PAGE[PAGE.index("## The paper's equations") : PAGE.index("## Adding")]
    names = re.findall(r"`(\w+)`", table)
    assert len(names) > 15
    assert [name for name in names if not re.search(rf"(class|def) {name}\b", source)] == []
