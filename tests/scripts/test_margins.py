"""The measurement of margins against three truths, and the margins that the controller keeps."""

import csv
import json
import math
import random

import control
import numpy as np
import pytest
import towermpc
from support import cli, closed_loop
from towermpc.analysis._margins.summary import LoopMargins
from towermpc.controller._physics.operating import Operation
from towermpc.controller._physics.parts import hub_motion
from towermpc.controller._physics.tower import TowerModes
from towermpc.environment._wind.winds import steady
from towermpc.jobs._margins.experiment import Experiment, probed_settings, quick_margins
from towermpc.reduced_model._loop import make_plant, run_loop

SIMPLE = {"detailed": False, "flap": False, "dynamic_wake": False, "pitch_lag": 0, "modes": 1}
WIND = 18


def step_wind(folder, before, after):
    rows = (0, before), (8, before), (8.1, after), (999, after)
    (folder / "step.wnd").write_text("".join(f"{time} {speed} 0 0 0 0 0 0\n" for time, speed in rows))
    return folder / "step.wnd"


def probe_pi(turbine, proportional, integral):
    """Constant torque and a PI on speed, on a plant with a rigid drivetrain and rigid blades."""
    settings, experiment = towermpc.Settings(plant=SIMPLE), Experiment.of(turbine, [("collective",)])
    point = Operation(turbine).point(WIND * math.cos(turbine.top.shaft_tilt))

    def run(probe):
        plant, samples = make_plant(turbine, settings, steady(WIND), experiment.duration)
        summed = 0.0

        def law(measurement):
            nonlocal summed
            error = measurement.sensors.generator_speed - point.speed
            summed += error * 0.05
            return towermpc.Demand(point.torque, (point.pitch + proportional * error + integral * summed,) * 3)

        run_loop(plant, samples, probe.around(law, 0.05))

    responses, log = experiment.measure(run)
    loads = Operation(turbine).rotor.loads(WIND * math.cos(turbine.top.shaft_tilt), point.speed, point.pitch)
    return responses["collective"], experiment.point(WIND, responses["collective"], log, ()), point, loads


def test_a_pi_loop_has_the_margins_of_its_closed_form(turbine):
    tower = turbine.tower.model_copy(update={"stiffness": tuple(100 * value for value in turbine.tower.stiffness)})
    response, _, point, loads = probe_pi(turbine.model_copy(update={"tower": tower}), 0.004, 0.008)
    s = control.tf("s")
    rotor = loads.power_pitch / (turbine.inertia * point.speed * s - loads.power_speed + loads.power / point.speed)
    # The held demand lags by half a step, and the sum leads its integral by as much.
    loop = -(0.004 + 0.008 * (1 / s + 0.025)) * rotor * control.tf(*control.pade(0.025, 2))
    _, phase, modulus, _, crossover, _ = control.stability_margins(loop)
    measured = LoopMargins.of(WIND, "collective", response)
    assert modulus < 0.7
    assert measured.modulus_margin == pytest.approx(modulus, abs=0.02)
    assert measured.phase_margin_deg == pytest.approx(phase, abs=1.5)
    assert measured.delay_margin == pytest.approx(math.radians(phase) / crossover, rel=0.05)


def test_without_feedback_the_tower_has_the_damping_of_the_air_and_the_steel(turbine):
    response, point, _, loads = probe_pi(turbine.model_copy(update={"inertia": 100 * turbine.inertia}), 0, 0)
    modes = TowerModes(turbine, 1)
    air = loads.thrust_wind * hub_motion(turbine, modes)[0] ** 2
    damping = (modes.damping[0] + air) / (2 * modes.mass[0] * math.tau * modes.frequencies[0])
    assert point.tower.damping == pytest.approx(damping, rel=0.05)
    assert point.tower.frequency == pytest.approx(modes.frequencies[0], rel=0.01)
    assert response.modulus_margin[0] == pytest.approx(1)


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    out = tmp_path_factory.mktemp("margins")
    done = cli("margins", "--wind", WIND, "--baseline", "rosco", "--out", out)
    return json.loads((out / "summary.json").read_text()), out, done


def test_the_command_reports_four_loops_for_both_controllers(compared):
    summary, out, done = compared
    assert summary["kind"] == "margins"
    assert [loop["loop"] for loop in summary["loops"]] == ["collective", "tilt", "yaw", "torque"]
    assert {"wind", "modulus_margin", "gain_margin_db", "phase_margin_deg", "delay_margin"} < set(summary["loops"][0])
    assert "rated power" in summary["points"][0]["active_limits"]
    assert summary["points"][0]["tower"]["damping"] > summary["baseline"]["points"][0]["tower"]["damping"]
    assert summary["baseline"]["loops"][1]["modulus_margin"] == pytest.approx(1)  # it has no individual pitch
    assert len(list(csv.DictReader((out / "margins.csv").read_text().splitlines()))) == 8
    assert "Nyquist" in (out / "report.html").read_text()
    assert "every loop has enough margin" in done.stderr and "Running ROSCO" not in done.stdout


@pytest.mark.parametrize("controller", ["empc", "rosco"])
def test_a_run_begins_to_ring_at_the_delay_margin(compared, controller, tmp_path):
    loops = (compared[0] if controller == "empc" else compared[0]["baseline"])["loops"]

    def growth(share):
        config = probed_settings(towermpc.Settings(errors={"sensor_delay": share * loops[0]["delay_margin"]}))
        run = towermpc.simulate(
            wind=step_wind(tmp_path, WIND - 0.1, WIND),
            tmax=100,
            config=config,
            controller=controller,
            gauges="observer",
        )
        early, late = (np.std(np.diff(run["BldPitch1"][start : start + 400])) for start in (400, 1600))
        return late / early

    assert growth(0.8) < 0.7 < 0.95 < growth(1.2)


@pytest.mark.long
def test_openfast_confirms_the_modulus_margins(openfast):
    result = towermpc.margins("nrel5mw", wind=WIND, confirm=WIND, preset="real-sensors", protect=["0.725:2"])
    for reduced, real in zip(result.summary["loops"], result.summary["openfast"]["loops"], strict=True):
        assert reduced["modulus_margin"] == pytest.approx(real["modulus_margin"], abs=0.1), real["loop"]
        assert real["modulus_margin"] > 0.4
    assert abs(1 + result.open_loop(WIND, "tilt", "openfast").frdata).min() < 0.8


def test_a_loop_that_is_not_stable_has_no_margin(turbine):
    assert min(quick_margins(turbine, towermpc.Settings(errors={"sensor_delay": 0.6}), WIND)).margin == 0


def test_a_users_term_is_in_the_loop_and_its_limit_is_named():
    class ThrustLimit(towermpc.Term):
        def stage_form(self, stage, params):
            excess = stage.slack("excess")
            stage.limit(stage.output("thrust") / 450e3 - excess, None, 1)
            stage.add_square(100, excess)

    result = towermpc.margins(wind=10, config=towermpc.Settings(terms=[ThrustLimit]))
    assert "ThrustLimit" in result.summary["points"][0]["active_limits"]
    assert result.to_dataframe()["modulus_margin"].min() == pytest.approx(
        min(1 / abs(result.sensitivity(10, loop).frdata).max() for loop in ("collective", "torque")), abs=0.02
    )
    with pytest.raises(towermpc.InputError, match=r"the winds are 10\.0"):
        result.open_loop(11)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"wind": "gusty.bts"}, "steady speed"),
        ({"wind": [14, math.nan]}, "steady speed"),
        ({"tmax": 10}, "not an option of margins"),
        ({"deck": "nrel5mw-row2"}, "a farm"),
        ({"controller": "rosco", "baseline": "rosco"}, "another baseline"),
    ],
)
def test_mistakes_are_refused_before_any_run(options, message):
    with pytest.raises(towermpc.InputError, match=message):
        towermpc.margins(**options)


def sample():
    """Each preset once and each turbine at least once, with the rest drawn, and then the hardest case."""
    draw = random.Random(28)
    presets = draw.sample(["default", "individual-pitch", "real-sensors", "real-lidar"], 4)
    for deck, preset in zip(["nrel5mw", "nrel2p8", "iea15-monopile", "iea15-semi"], presets, strict=True):
        yield deck, preset, draw.choice([0, 1, 2, 4, 8]), draw.random() < 0.5, draw.randint(6, 24)
    yield "nrel5mw", "real-sensors", 8, True, 24
    yield "nrel2p8", "psi", 0, False, draw.randint(6, 24)


@pytest.mark.parametrize(("deck", "preset", "importance", "individual", "wind"), list(sample()))
def test_every_loop_keeps_its_margin(request, deck, preset, importance, individual, wind):
    if deck.startswith("iea15"):
        request.getfixturevalue("openfast")  # which measures the substructure
    protect = [{"fraction": 0.725, "importance": importance}] if importance else []
    settings = towermpc.Settings(preset=preset, protect=protect, model={"individual_pitch": True} if individual else {})
    weakest = min(quick_margins(towermpc.load_turbine(deck), settings, wind))
    assert weakest.margin >= 0.4, weakest


@pytest.mark.parametrize("keys", [{"protect": [{"fraction": 0.1, "importance": 2}]}, {"setpoints": {"speed": 0.8}}])
def test_a_low_protected_section_and_a_slow_rotor_keep_the_margin_in_strong_wind(turbine, keys):
    assert min(quick_margins(turbine, towermpc.Settings(preset="real-sensors", **keys), 16)).margin >= 0.4


def test_a_loop_that_rings_is_an_event_and_the_plan_backs_off():
    settings = towermpc.Settings(wind={"turbulence": 1}, errors={"sensor_delay": 0.35}, protect=[{"fraction": 0.725}])
    channels, controller, _ = closed_loop(settings, steady(WIND), 200)
    assert controller.events and all("rings" in e["cause"] and e["state"] == "production" for e in controller.events)
    rates, first = np.abs(np.diff(channels["BldPitch1"])), round(controller.events[0]["time"] / 0.05)
    assert rates[-400:].mean() < 0.2 * rates[first - 200 : first].mean()


def test_hard_work_in_strong_turbulence_is_no_ringing():
    run = towermpc.simulate(wind=24, turbulence="A+", tmax=150, preset="real-sensors", protect=["0.725:8"])
    assert run.summary["events"] == []


@pytest.mark.parametrize("controller", ["empc", "rosco"])
@pytest.mark.parametrize("plant", ["reduced", "openfast"])
@pytest.mark.long
def test_one_sensor_delay_and_one_actuator_reach_each_controller(request, tmp_path, controller, plant):
    """After a step of the wind, the pitch starts later by the delay, and by the actuator's 2 zeta / omega."""
    wind = step_wind(tmp_path, 16, 20)

    def rise_time(**config):
        options = {"wind": wind, "tmax": 11, "controller": controller, "config": config}
        if plant == "openfast":
            request.getfixturevalue("openfast")
        run = towermpc.run("nrel5mw", **options) if plant == "openfast" else towermpc.simulate(**options)
        after = run.after(8)
        return after.time[np.argmax(after["BldPitch1"] > after["BldPitch1"][0] + 1)]

    slowed = rise_time(errors={"sensor_delay": 0.15}, turbine={"pitch_actuator": {"frequency": 10, "damping": 0.7}})
    assert slowed - rise_time() == pytest.approx(0.15 + 0.14, abs=0.1)
