"""The loads and speeds that a term can name, and the plans that a trace records."""

import numpy as np
import pandas as pd
import pytest
import towermpc
from offshore_support import BASES, at_sea
from support import closed_loop
from towermpc import InputError, Settings, Term, TermSettings
from towermpc.controller._fhocp.statement import Statement
from towermpc.environment._wind.winds import staircase, steady

ROOTS = ["RootMyc1", "RootMyc2", "RootMyc3"]


class Ceiling(Term):
    """With a slack in the output's own SI unit."""

    class Settings(TermSettings):
        output: str
        limit: float
        height: float = 0.0

    def stage_form(self, stage, params):
        own, excess = self.settings, stage.slack("excess")
        stage.limit(stage.output(own.output, own.height) - excess, None, own.limit)
        stage.add_square(1e4 / own.limit**2, excess)

    def cvxpy_form(self, plan, params):
        own, excess = self.settings, plan.slack()
        plan.limits += [plan.output(own.output, own.height) / own.limit - excess <= 1]
        plan.cost += 1e4 * excess**2


def ceiling(output, limit, height=0.0, **others):
    own = {"output": output, "limit": limit, "height": height}
    return Settings(terms=[{"file": Ceiling, "settings": own}], **others)


@pytest.fixture(scope="module")
def free():
    return closed_loop(Settings(), steady(12), 20)[0]


@pytest.mark.parametrize(
    ("output", "height", "measured"),
    [
        ("thrust", 0, lambda run: 1e3 * run["LSShftFxa"] - towermpc.load_turbine().shaft_weight),
        ("tower_moment", 0, lambda run: 1e3 * run["TwrBsMyt"]),
        ("tower_moment", 0.725, lambda run: 1e3 * run["TwHt1MLyt"]),
        ("root_moment", 0, lambda run: 1e3 * np.mean([run[name] for name in ROOTS], axis=0)),
        ("generator_speed", 0, lambda run: run["GenSpeed"] * np.pi / 30),
        ("generator_torque", 0, lambda run: 1e3 * run["GenTq"]),
        ("generator_power", 0, lambda run: 1e3 * run["GenPwr"]),
    ],
)
def test_a_limit_on_an_output_holds_on_the_plant_and_both_forms_agree(free, output, height, measured):
    limit = 0.9 * measured(free)[-100:].mean()
    run, controller, _ = closed_loop(ceiling(output, limit, height), steady(12), 25)
    assert measured(run)[-100:].mean() == pytest.approx(limit, rel=0.015)
    instance = controller.planner.instance
    states, _ = Statement(controller.model.design, instance).solve(instance, solver="CLARABEL")
    assert controller.planner.states[:, :-1] == pytest.approx(states, abs=5e-3)


def test_a_moment_can_be_limited_on_a_pile_and_with_pitch_from_psi():
    channels, _ = at_sea(BASES["pile"], ceiling("tower_moment", 40e6), 12, 25, None)
    assert channels["TwrBsMyt"][-100:].mean() == pytest.approx(40e3, rel=0.02)
    run, *_ = closed_loop(ceiling("tower_moment", 40e6, preset="psi", weights={"terminal": 1e-3}), steady(12), 15)
    assert run["TwrBsMyt"][-60:].mean() == pytest.approx(40e3, rel=0.03)


@pytest.mark.parametrize(
    ("output", "height", "message"),
    [("trust", 0, "Did you mean thrust"), ("tower_moment", 40, "a fraction"), ("thrust", 0.5, "only tower_moment")],
)
def test_an_output_that_there_is_not_is_refused(turbine, output, height, message):
    with pytest.raises(InputError, match=message):
        towermpc.Controller(turbine, ceiling(output, 1.0, height), 0.05)


@pytest.mark.parametrize("bridge", [False, True])
def test_the_recorded_plans_foretell_the_run(tmp_path, bridge):
    staircase((14, 14), 10).write(tmp_path / "wind.wnd")
    options = {"wind": tmp_path / "wind.wnd", "tmax": 12, "bridge": bridge, "out": tmp_path / "run"}
    result = towermpc.simulate(config={"trace": {"plans": 4}}, **options)
    plans, costs = (pd.read_csv(next((tmp_path / "run").rglob(name))) for name in ("plans.csv", "costs.csv"))
    assert list(costs["time"]) == list(plans["solve_time"].unique()) == pytest.approx([0, 4, 8, 12])
    assert costs["GeneratedPower"].iloc[-1] == pytest.approx(-5 * 20, rel=0.01)
    plan = plans.query("solve_time == 8 and time <= 12")
    for column, channel, unit in [
        ("base_moment", "TwrBsMyt", 1e3),
        ("generator_speed", "GenSpeed", np.pi / 30),
        ("generator_power", "GenPwr", 1e3),
        ("pitch", "BldPitch1", np.pi / 180),
    ]:
        happened = np.interp(plan["time"], result.time, result[channel] * unit)
        assert plan[column].to_numpy() == pytest.approx(happened, rel=0.05), column
