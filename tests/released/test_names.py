"""Each release's public names still import from their old paths and take their old arguments.

names.txt is of 9666068, and the others of the release that they name. A line is `module:name(parameters)`, where `=`
marks a parameter with a default.
"""

import dataclasses
import importlib
import inspect
import operator
from pathlib import Path

import numpy as np
import pytest

NAMES = [line for path in Path(__file__).parent.glob("names*.txt") for line in path.read_text("utf-8").splitlines()]


def check(module, line):
    name, is_called, parameters = line.partition(":")[2].rstrip(")").partition("(")
    found = operator.attrgetter(name)(module)
    if not is_called:
        return
    signature = inspect.signature(found)
    in_order, _, by_name = (part.split() for part in f" {parameters} ".partition(" * "))
    in_order = [word for word in in_order if not word.startswith("*")]
    names = [word.rstrip("=") for word in in_order]
    assert list(signature.bind_partial(*names).arguments.items()) == [(name, name) for name in names]
    words = [word for word in in_order + by_name if not word.startswith("*")]
    signature.bind(**{word.rstrip("="): None for word in words})
    signature.bind(**{word: None for word in words if not word.endswith("=")})


@pytest.mark.parametrize("path", sorted({line.partition(":")[0] for line in NAMES}))
def test_a_released_modules_names_take_their_old_arguments(path):
    module = importlib.import_module(f"towermpc.{path}".rstrip("."))
    broken = []
    for line in NAMES:
        if line.startswith(f"{path}:"):
            try:
                check(module, line)
            except (AttributeError, TypeError, AssertionError) as error:
                broken.append(f"{line}: {error}")
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize("content", [{}, {"protect": [{"fraction": 0.7}]}, {"preset": "psi"}], ids=str)
def test_a_program_can_still_run_the_controllers_pieces_itself(content):
    from towermpc.controller.actuators import Actuators
    from towermpc.controller.empc import Controller
    from towermpc.controller.estimates import Estimates
    from towermpc.controller.forms import Banded
    from towermpc.controller.linearise import Lineariser
    from towermpc.controller.model import STRUCTURE, Model
    from towermpc.controller.planner import Planner
    from towermpc.controller.problem import ENERGY, POWER, Design, Instance
    from towermpc.controller.settings import Settings
    from towermpc.controller.signals import Measurement, Sensors
    from towermpc.controller.solvers import Piqp, StageSolver
    from towermpc.controller.stages import StageBuilder
    from towermpc.controller.statement import Statement
    from towermpc.controller.turbine import nrel5mw

    turbine, settings = nrel5mw(), Settings(**content)
    measurement = Measurement(Sensors(120, 0.1, 0, 13, 0, 0, 0, 600000, 0, 1000000))
    model = Model(turbine, settings, 0.2)
    lineariser = Lineariser(model)
    estimates = Estimates(model, 0.05, lineariser.middles, measurement.sensors)
    estimates.update(measurement, 40000, 0)
    speed, pitch, power, structure, *_ = state = estimates.outlook(measurement, 0.1, 0, 4.5e6)[0]
    forecast = estimates.outlook(measurement, pitch, 0, power)[1]
    instance = Instance(*dataclasses.astuple(lineariser.instance(state, forecast, None)))
    assert instance.initial[ENERGY] == pytest.approx(turbine.kinetic_energy(speed) / model.units.energy)
    assert instance.initial[STRUCTURE] == pytest.approx(structure[0] / model.units.sway)
    assert (model.heaviness, model.structure.retreat[-1]) == pytest.approx((1, 1))

    fields = "settings steps states velocities terminal_states rated_energy max_energy efficiency max_pitch"
    design = Design(*(getattr(model.design, name) for name in fields.split()), model.design.max_pitch_rate)
    qp = StageBuilder(design, model.operation.available.cut_count).build(instance)
    form = Banded(qp)
    plans = [
        StageSolver(design).solve(qp),
        form.plan(Piqp().solve(form.form(qp))),
        Statement(design, instance).solve(instance, solver="CLARABEL"),
    ]
    targets = Planner(model).plan(state, forecast)
    assert [inputs[0, POWER] for _, inputs in plans] == pytest.approx([targets.power / 1e6] * 3, abs=2e-3)

    actuators = Actuators(model, 0.05, pitch, targets.torque)
    actuators.aim(targets, 4)
    demand = [actuators.step(0, 0) for _ in range(4)][-1]
    assert np.mean(demand.pitch) == pytest.approx(targets.pitch, abs=5e-3)
    assert type(Controller(turbine, settings, 0.05).planner) is Planner


def test_a_program_can_still_reach_into_a_controller_and_plan_with_further_states():
    import towermpc
    from towermpc.controller.fhocp.problem import ROTOR
    from towermpc.controller.signals import Demand

    turbine, settings = towermpc.load_turbine(), towermpc.Settings(preset="individual-pitch")
    controller = towermpc.Controller(turbine, settings, 0.05)
    plant = towermpc.reduced_plant(turbine, settings, wind=16, tmax=2)
    for _ in range(21):
        measurement = plant.measure()
        torque, pitch = controller.step(measurement)
        plant.advance(Demand(torque, pitch))
    actuators, planner = controller.actuators, controller.planner
    assert actuators.pitch == pytest.approx(np.mean(pitch))
    situation = controller.estimates.outlook(measurement, actuators.pitch, actuators.cyclic, turbine.rated_power)
    torque, pitch, _, power = planner.plan(*situation, {"yaw_cyclic_pitch": 0.01})
    assert (pitch, power) == pytest.approx((np.radians(planner.states[1, ROTOR]), turbine.rated_power), rel=1e-3)
    assert controller.last_plan()["yaw_cyclic_pitch"][0] == pytest.approx(0.01)
    assert controller.model.max_moment(0) == pytest.approx(0.87 * controller.model.rated_moment)
    assert planner.lineariser.times[-1] == pytest.approx(20)
