"""The two things that spare the shaft: its damper, and the cost of the torque's variation."""

import math
from collections import deque

import numpy as np
import pytest
from support import closed_loop
from towermpc.controller._actuation.shaft_damper import ShaftDamper
from towermpc.controller._physics.drivetrain import first_mode
from towermpc.controller._settings.schema import Settings
from towermpc.environment._wind.winds import UniformWind, steady

STEP = 0.001


def with_shaft(turbine, hertz):
    """Two inertias and a spring, whose frequency has a closed form. The stiffness is at the generator."""
    generator = turbine.generator_inertia
    stiffness = (math.tau * hertz) ** 2 * generator * (turbine.inertia - generator) / turbine.inertia
    changes = {"shaft_stiffness": stiffness * turbine.gearbox_ratio**2, "edge": None}
    return turbine.model_copy(update={"flexibility": turbine.flexibility.model_copy(update=changes)}), stiffness


def decay_of_a_twist(turbine, stiffness, damper, delay):
    generator, rotor = turbine.generator_inertia, turbine.inertia - turbine.generator_inertia
    frequency = math.sqrt(stiffness * turbine.inertia / (generator * rotor))
    twist, speeds, sizes = 0.01, np.array([120.0, 120.0]), []
    torques = deque([0.0] * round(delay / STEP))
    for _ in range(8000):
        torques.append(damper.torque(speeds[1]))
        speeds += np.array([-stiffness * twist / rotor, (stiffness * twist - torques.popleft()) / generator]) * STEP
        twist += (speeds[0] - speeds[1]) * STEP
        sizes.append(math.hypot(twist, (speeds[0] - speeds[1]) / frequency))
    return math.log(sizes[1999] / sizes[-1]) / 6


@pytest.mark.parametrize(("hertz", "delay"), [(3, 0.0), (1.7, 0.1), (0.8, 0.1)])
@pytest.mark.parametrize("decay", [0.1, None])
def test_the_damper_adds_the_decay_asked_for_or_two_percent_of_damping(turbine, hertz, delay, decay):
    turbine, stiffness = with_shaft(turbine, hertz)
    assert first_mode(turbine).frequency == pytest.approx(math.tau * hertz)
    damper = ShaftDamper.of(turbine, decay, STEP, delay)
    expected = decay or 0.02 * math.tau * hertz
    assert decay_of_a_twist(turbine, stiffness, damper, delay) == pytest.approx(expected, rel=0.1)


def test_a_turbines_file_without_flexibility_is_damped_only_if_asked(turbine):
    stiffness = with_shaft(turbine, 1.7)[1]
    older = turbine.model_copy(update={"flexibility": None})
    assert ShaftDamper.of(older, None, STEP, 0.0) is None
    damper = ShaftDamper.of(older, 0.4, STEP, 0.0)
    assert decay_of_a_twist(turbine, stiffness, damper, 0.0) == pytest.approx(0.4, rel=0.1)


def test_a_mode_that_is_too_quick_for_the_delay_is_left_alone(turbine):
    assert ShaftDamper.of(with_shaft(turbine, 3)[0], None, STEP, 0.1) is None
    assert ShaftDamper.of(turbine, 0.0, STEP, 0.0) is None


def test_the_torques_cost_leaves_the_lulls_to_the_rotors_inertia():
    times = np.arange(0, 91.0)
    wind = UniformWind(times, 9.5 + np.sin(math.tau * times / 30))

    def run(**weights):
        settings = Settings(weights=weights, profile={"torque": {1: 1}}, wind={"turbulence": 1})
        result = closed_loop(settings, wind, 90)[0]
        return result["GenTq"][600:].std(), result["GenPwr"][600:].mean()

    (variation, power), (free_variation, free_power) = run(), run(torque=0)
    assert variation < 0.8 * free_variation
    assert power == pytest.approx(free_power, rel=0.02)


@pytest.mark.parametrize(("wind", "share"), [(7, 0.1), (16, 1)])
def test_the_torques_cost_falls_in_light_wind(wind, share):
    controller = closed_loop(Settings(weights={"torque": 0.5}, wind={"turbulence": 1}), steady(wind), 0.5)[1]
    assert controller.planner.instance.torque_weight == pytest.approx(0.5 * share)
