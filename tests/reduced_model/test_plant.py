import numpy as np
import pytest
from towermpc.common._errors import InputError
from towermpc.controller._physics.operating import Operation
from towermpc.controller._settings.schema import Settings
from towermpc.controller._signals import Demand
from towermpc.environment._wind.winds import staircase, steady
from towermpc.reduced_model._bodies import Bodies
from towermpc.reduced_model._loop import make_plant, run_loop


def open_loop(turbine, wind, duration, demand, **plant):
    plant, samples = make_plant(turbine, Settings().changed(plant=plant), wind, duration)
    run_loop(plant, samples, lambda _: demand)
    return {name: values for name, (_, values) in plant.channels([]).items()}


def test_kinetic_energy_is_the_integral_of_the_net_power(turbine):
    plain = {"flap": False, "detailed": False, "dynamic_wake": False}
    run = open_loop(turbine, steady(9), 10, Demand(5e3, (0.0, 0.0, 0.0)), torque_lag=0.5, **plain)
    rotor, speed = Operation(turbine).rotor, run["GenSpeed"] * np.pi / 30
    gained = [
        rotor.loads(*point).power for point in zip(run["RtVAvgxh"], speed, np.radians(run["BldPitch1"]), strict=True)
    ]
    stored = turbine.kinetic_energy(speed[-1]) - turbine.kinetic_energy(speed[0])
    assert np.trapezoid(gained - run["GenPwr"] * 1e3 / 0.944, run["Time"]) == pytest.approx(stored, rel=2e-3)


def test_the_rotor_meets_the_wind_along_its_shaft_and_carries_its_coned_weight(turbine):
    run = open_loop(turbine, steady(9), 1, Demand(2e4, (0.0, 0.0, 0.0)), flap=False)
    assert run["RtVAvgxh"][0] == pytest.approx(9 * np.cos(np.radians(5)))
    # Three blades of 17,740 kg, centred 1.5 + 20.475 m out (NREL/TP-500-38060), and coned 2.5 degrees upwind.
    assert run["LSSTipMys"][0] == pytest.approx(-3 * 17.74 * 9.81 * 21.975 * np.sin(np.radians(2.5)), rel=0.02)


def test_the_pitch_lags_by_its_time_constant(turbine):
    pitch = open_loop(turbine, steady(16), 1, Demand(4e4, (0.3, 0.3, 0.3)), pitch_lag=0.5)["BldPitch1"]
    assert (np.degrees(0.3) - pitch[10]) / (np.degrees(0.3) - pitch[0]) == pytest.approx(np.exp(-1))


def test_the_default_step_is_converged(turbine):
    arguments = turbine, staircase((14, 16), 1), 8, Demand(4.3e4, (0.15, 0.15, 0.15))
    coarse, fine = open_loop(*arguments)["TTDspFA"], open_loop(*arguments, time_step=0.005)["TTDspFA"]
    assert coarse == pytest.approx(fine[::10], abs=0.01 * np.ptp(fine))


def test_the_relative_wind_damps_the_tower(turbine):
    run = open_loop(turbine, staircase((8, 9), 1), 30, Demand(2.2e4, (0.0, 0.0, 0.0)))
    sway = np.abs(run["YawBrTAxp"])
    assert sway[-100:].max() < 0.1 * sway[:100].max()  # the structure alone would keep 80%


def test_a_run_past_the_limit_is_refused(turbine):
    with pytest.raises(InputError, match="2 to 2000000"):
        make_plant(turbine, Settings(), steady(8), 1e6)


def test_a_dynamic_wake_overshoots_a_step_of_pitch_and_settles_as_the_tables(turbine):
    heavy = turbine.model_copy(update={"inertia": 1e9, "flexibility": None})

    def thrust(wake):
        run = open_loop(heavy, steady(9), 120, Demand(2e4, (0.07, 0.07, 0.07)), dynamic_wake=wake)
        return run["LSShftFxa"] - run["LSShftFxa"][0]

    lagging, prompt = thrust(True), thrust(False)
    assert lagging[20:80].mean() < 1.1 * prompt[20:80].mean() < 0
    assert lagging[-1] == pytest.approx(prompt[-1], rel=0.01)


def ringing(run, channel, least):
    """The frequency of the highest peak above `least`, Hz."""
    values = run[channel] - run[channel].mean()
    frequencies = np.fft.rfftfreq(20 * len(values), run["Time"][1])
    return frequencies[np.argmax(np.abs(np.fft.rfft(values, 20 * len(values))) * (frequencies > least))]


def test_a_step_of_torque_rings_the_drivetrain_and_the_towers_side(turbine):
    run = open_loop(turbine, steady(9), 30, Demand(2.6e4, (0.0, 0.0, 0.0)))
    # These are the peaks of OpenFAST's own spectra, in turbulence at 18 m/s.
    assert ringing(run, "RotTorq", 0.5) == pytest.approx(1.69, rel=0.05)
    assert ringing(run, "TwrBsMxt", 0.1) == pytest.approx(0.323, rel=0.04)


def test_a_rigid_shaft_carries_the_generators_torque_and_what_speeds_it_up(turbine):
    run = open_loop(turbine, steady(12), 5, Demand(2e4, (0.0, 0.0, 0.0)), time_step=0.01, detailed=False)
    speeding = np.polyfit(run["Time"][100:], run["GenSpeed"][100:] * np.pi / 30, 1)[0]
    assert run["RotTorq"][100:].mean() == pytest.approx(97 * (20 + 0.534116 * speeding), rel=0.003)


def test_the_torques_reaction_bends_the_tower_aside_at_every_height(turbine):
    plant, samples = make_plant(turbine, Settings(), steady(9), 1)
    run_loop(plant, samples, lambda _: Demand(2e4, (0.0, 0.0, 0.0)))
    start = {name: values[0] for name, (_, values) in plant.channels([1.0, 0.5]).items()}
    assert start["TTDspSS"] < 0
    assert start["TwHt1MLxt"] == pytest.approx(start["RotTorq"], rel=0.01)
    assert start["TwHt1MLxt"] < start["TwHt2MLxt"] < start["TwrBsMxt"] < 1.06 * start["RotTorq"]  # it leans


def test_a_parked_rotor_rings_down_after_a_gust(turbine):
    run = open_loop(turbine, staircase((25, 35), 1), 100, Demand(0.0, (1.57, 1.57, 1.57)), start="feathered")
    for channel in ("TwrBsMyt", "RootMyc1"):
        assert run[channel][-400:].std() < 0.7 * run[channel][100:500].std()


@pytest.mark.parametrize("detailed", [True, False])
def test_a_blade_at_another_pitch_tilts_the_hub_once_a_turn_and_sheds_its_own_load(turbine, detailed):
    run = open_loop(turbine, steady(16), 30, Demand(4.3e4, (0.25, 0.2, 0.2)), detailed=detailed)
    late = {name: values[300:] for name, values in run.items()}
    shed = late["RootMyc2"].mean() - late["RootMyc1"].mean()
    turn = 2 * np.mean((late["LSSTipMys"] - late["LSSTipMys"].mean()) * np.cos(np.radians(late["Azimuth"])))
    assert shed > 1000
    assert -turn == pytest.approx(shed, rel=0.15)


@pytest.mark.parametrize("shaft", [{}, {"shaft_stiffness": None}], ids=["twisting", "rigid"])
def test_no_vibration_of_the_drivetrain_and_the_tower_gives_the_generator_energy(turbine, shaft):
    """A passive structure's speed is within 90 degrees of the force at the same place, at every frequency."""
    turbine = turbine.model_copy(update={"flexibility": turbine.flexibility.model_copy(update=shaft)})
    bodies = Bodies(turbine, Settings().plant)
    count, braking = len(bodies.layout.states), bodies.layout["braking_torque"]
    rates, slowing = bodies.rates[:count], -bodies.generator_speed[:count]
    poles = 2j * np.pi * np.arange(0.1, 5, 0.01)[:, None, None]
    speeds = np.linalg.solve(poles * np.eye(count) - rates[:, :count], rates[:, braking]) @ slowing
    assert speeds.real.min() > -1e-4 * speeds.real.max()
