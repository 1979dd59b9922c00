import cvxpy as cp
import numpy as np
import pytest
from support import closed_loop
from towermpc.analysis._results.results import read_result
from towermpc.controller._fhocp.model import Model
from towermpc.controller._fhocp.stages import StageSolver
from towermpc.controller._fhocp.statement import Statement
from towermpc.controller._fhocp.steady import steady_state
from towermpc.controller._model import stage_lengths
from towermpc.controller._settings.schema import HorizonSettings, Settings
from towermpc.environment._wind.winds import staircase, steady
from towermpc.scripts._bench.replay import RECORDING, Replay

ENERGY, ROTOR, POWER = 0, 1, 1  # places among the states, and among the inputs
SHORT = {"samples": 30}
CASES = {
    "daqp": Settings(),
    "piqp": Settings().changed(horizon={"solver": "piqp"}),
    "osqp": Settings().changed(horizon={"solver": "osqp"}),
    "overloaded": Settings(limits={"peak_base_moment": 0.7, "peak_root_moment": 0.8}),
    "derated": Settings(setpoints={"power": 0.6, "speed": 0.9}),
    "stopping": Settings(supervisor={"stop_time": 1}),
    "terminal": Settings().changed(horizon={"terminal_constraint": True}, limits={"thrust_bound": True}),
    "protected": Settings(protect=[{"fraction": 0.725}, {"metres": 30, "importance": 2}]),
    "four modes": Settings().changed(model={"modes": 4, "gauges": (1, 0.8, 0.55, 0.3), "fast_modes": "measured"}),
    "psi": Settings(preset="psi"),
    "psi by osqp": Settings(preset="psi").changed(horizon={"solver": "osqp"}),
    "paper": Settings(preset="paper").changed(horizon=SHORT),
    "single-mode": Settings(preset="single-mode").changed(horizon=SHORT),
    "no-damping": Settings(preset="no-damping").changed(horizon=SHORT),
}


@pytest.mark.parametrize("name", CASES)
def test_the_run_time_path_solves_the_cvxpy_statement(name):
    replay, statement = Replay(read_result(RECORDING), CASES[name]), None
    planner, design = replay.controller.planner, replay.controller.model.design
    for _ in range(3):
        for _ in range(12):
            replay.step()
        statement = statement or Statement(design, replay.instance)
        states, inputs = statement.solve(replay.instance, solver="CLARABEL", tol_gap_rel=1e-10, tol_gap_abs=1e-9)
        tolerance = 5e-3 if "osqp" in name else 2e-3  # MW, and likewise in the other scaled units
        assert planner.states[1, -1] == pytest.approx(inputs[0, POWER], abs=tolerance)
        assert planner.states[1, :-1] == pytest.approx(states[1], abs=tolerance)
        assert planner.states[:, ENERGY] == pytest.approx(states[:, ENERGY], abs=0.05)


@pytest.mark.parametrize("order", [1, 2])
def test_a_plan_foresees_the_pitch_actuators_lag(turbine, order):
    slow = type(turbine).model_validate(turbine.model_dump() | {"pitch_actuator": {"order": order, "frequency": 1.57}})
    settings = Settings().changed(wind={"known": True}, plant={"time_step": 0.01, "pitch_lag": 0})
    now, controller, _ = closed_loop(settings, staircase((14, 16), 5), 5.6, slow)
    later, _, _ = closed_loop(settings, staircase((14, 16), 5), 5.8, slow)
    plan, instance = controller.last_plan(), controller.planner.instance
    moved = np.radians(later["BldPitch1"][-1] - now["BldPitch1"][-1])
    assert plan["pitch"][1] - plan["pitch"][0] == pytest.approx(moved, rel=0.1)
    assert plan["pitch_demand"][0] - plan["pitch"][0] > 2 * moved > 0
    states, _ = Statement(controller.model.design, instance).solve(instance, solver="CLARABEL")
    assert controller.planner.states[:, :-1] == pytest.approx(states, abs=2e-3)


def test_the_reference_turbine_is_scaled_by_one(turbine):
    assert Model(turbine, Settings(), 0.2).units == pytest.approx((1e6, 1e6, 1), rel=1e-6)


@pytest.mark.parametrize("preset", ["default", "psi"])
def test_a_plans_first_stage_comes_true_on_the_nonlinear_plant(turbine, preset):
    plant = {"time_step": 0.01, "pitch_lag": 0, "detailed": False, "dynamic_wake": preset == "default"}  # as modelled
    settings = Settings(preset=preset, wind={"known": True, "flap_mass": 1}, horizon={"solves": 1}, plant=plant)
    wind = staircase((14, 15), 20)
    now, controller, _ = closed_loop(settings, wind, 20.4)  # while the step still speeds the rotor up
    later, _, _ = closed_loop(settings, wind, 20.6)
    plan = {name: values[1] - values[0] for name, values in controller.last_plan().items()}
    energies = [turbine.kinetic_energy(run["GenSpeed"][-1] * np.pi / 30) for run in (now, later)]
    assert plan["kinetic_energy"] == pytest.approx(energies[1] - energies[0], rel=0.1)
    assert plan["tower_mode_1"] == pytest.approx(later["TTDspFA"][-1] - now["TTDspFA"][-1], abs=1e-3)


@pytest.mark.parametrize("wind", [6, 9, 11, 16])
def test_the_steady_state_is_the_optimum_of_its_statement_and_ends_the_plan(wind):
    _, controller, _ = closed_loop(Settings(preset="paper").changed(wind={"known": True}), steady(wind), 1)
    design, given = controller.model.design, controller.planner.instance
    limits = given.cut_slopes[-1], given.cut_intercepts[-1], given.torque_limit[-1], given.min_energy
    energy, rotor = cp.Variable(), cp.Variable()
    available, power = cp.min(limits[0] * energy + limits[1]), design.efficiency * rotor
    gain = power + available - 100 * cp.pos(energy - design.rated_energy)
    within = [rotor <= available, power <= 5, power <= limits[2][0] * energy + limits[2][1], energy >= limits[3]]
    cp.Problem(cp.Maximize(gain), within).solve(solver="CLARABEL")
    assert steady_state(design, *limits) == pytest.approx((float(energy.value), float(rotor.value)), abs=1e-3)
    assert controller.planner.states[-1, list(design.terminal_states)] == pytest.approx(given.target, abs=1e-3)


def test_an_unreachable_steady_state_relaxes_the_terminal_constraint():
    _, controller, _ = closed_loop(Settings(preset="paper").changed(horizon={"samples": 5}), staircase((6, 11), 1), 2)
    assert controller.statistics.fallbacks == 0
    assert controller.planner.instance.target[0] - controller.planner.states[-1, ENERGY] > 1


def test_a_plan_keeps_the_papers_limits():
    _, controller, _ = closed_loop(Settings(preset="paper").changed(wind={"known": True}), staircase((10, 14), 2), 2.4)
    given, design = controller.planner.instance, controller.model.design
    states, inputs = StageSolver(design).solve(controller.planner.builder.build(given))
    available = (given.cut_slopes * states[1:, [ENERGY]] + given.cut_intercepts).min(axis=1)
    assert (states[1:, ROTOR] <= available + 1e-5).all()
    assert inputs[:, POWER].max() == pytest.approx(5, abs=1e-5)


@pytest.mark.parametrize("samples", [5, 50, 101, 1000])
@pytest.mark.parametrize("growth", [0, 0.17, 1])
def test_stages_cover_the_horizon_and_start_with_one_sample(samples, growth):
    lengths = stage_lengths(HorizonSettings(samples=samples, growth=growth))
    assert (lengths.sum(), lengths[0]) == (samples, 1)


@pytest.mark.parametrize("preset", ["default", "psi", "no-damping"])
def test_the_last_plan_starts_where_the_plant_is_in_si_units(preset):
    run, controller, _ = closed_loop(Settings(preset=preset).changed(horizon=SHORT), steady(15), 2)
    plan = controller.last_plan()
    assert {len(values) for values in plan.values()} == {len(controller.model.design.steps) + 1}
    assert (plan["time"][0], plan["time"][-1]) == pytest.approx((0, 6))
    assert plan["generator_speed"][0] == pytest.approx(run["GenSpeed"][-1] * np.pi / 30, rel=0.01)
    assert plan["generator_torque"][0] == pytest.approx(run["GenTq"][-1] * 1e3, rel=0.02)
    assert plan["pitch"][0] == pytest.approx(np.radians(run["BldPitch1"][-1]), rel=0.03)
    assert plan["wind"][0] == pytest.approx(15, rel=0.02)
    assert plan["tower_top_displacement"][0] == pytest.approx(run["TTDspFA"][-1] * (preset != "no-damping"), rel=0.05)
