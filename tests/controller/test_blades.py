"""The controller's model of a blade, against the reduced plant's nonlinear blades."""

import math

import numpy as np
import pytest
from towermpc.controller._actuation.actuators import Actuators
from towermpc.controller._estimation.own_pitch import CyclicMoments
from towermpc.controller._estimation.root_sensors import RootSensors
from towermpc.controller._model import TurbineModel
from towermpc.controller._numerics import DelayLine
from towermpc.controller._sensing.errors import sized_errors
from towermpc.controller._settings.schema import Settings
from towermpc.controller._signals import Demand
from towermpc.controller._values import Axes, Command, Decision
from towermpc.environment._wind.winds import steady
from towermpc.reduced_model._loop import make_plant

STEP = 0.025
SETTINGS = Settings(plant={"time_step": STEP, "pitch_lag": STEP / 2})


def shaken(model, pitch_of):
    """Yields 20 s of measurements and pitches, in open loop. `pitch_of` takes the time and an azimuth."""
    plant, samples = make_plant(model.turbine, SETTINGS, steady(model.blade.wind), 20)
    point, pitches = model.blade.point, (model.blade.point.pitch,) * 3
    for sample in range(samples):
        measurement = plant.measure()
        yield measurement, pitches
        angles = measurement.sensors.azimuth + np.arange(3) * math.tau / 3
        pitches = tuple(point.pitch + pitch_of(sample * STEP, angles))
        plant.advance(Demand(point.torque, pitches))


@pytest.mark.parametrize("frequency", [0.2, 0.75])
def test_the_thrust_from_the_roots_follows_the_shafts_under_pitch(turbine, frequency):
    model = TurbineModel(turbine, SETTINGS, 0.2)
    roots, rebuilt, true = RootSensors(model, STEP), [], []
    for measurement, _ in shaken(model, lambda time, angles: 0.01 * math.sin(math.tau * frequency * time) + 0 * angles):
        rebuilt.append(roots.completed(measurement, model.blade.wind, None, 0.0).sensors.shaft_thrust)
        true.append(measurement.sensors.shaft_thrust)
    assert np.std(np.subtract(rebuilt, true)[400:]) < 0.07 * np.std(true[400:])


@pytest.mark.parametrize("frequency", [0.2, 0.75])
def test_the_moments_of_cyclic_pitch_are_the_plants(turbine, frequency):
    tower = turbine.tower.model_copy(update={"stiffness": tuple(100 * value for value in turbine.tower.stiffness)})
    model = TurbineModel(turbine.model_copy(update={"tower": tower}), SETTINGS, 0.2)
    cyclic, modelled, true = CyclicMoments(model.blade, STEP), [], []
    for measurement, pitches in shaken(
        model, lambda t, angles: 0.01 * math.sin(math.tau * frequency * t) * np.cos(angles)
    ):
        cyclic.update(pitches, measurement.sensors.azimuth, model.blade.loads.thrust_pitch)
        modelled.append(complex(*cyclic.moments))
        true.append(complex(measurement.sensors.hub_tilt_moment, measurement.others["hub_yaw_moment"]))
    assert np.std(np.subtract(modelled, true)[400:]) < 0.12 * np.std(true[400:])


def test_a_turbine_without_flexibility_still_has_a_lagging_blade(turbine):
    bare, whole = (
        TurbineModel(one, SETTINGS, 0.2) for one in (turbine.model_copy(update={"flexibility": None}), turbine)
    )
    assert bare.cyclic[:3] == pytest.approx(whole.cyclic[:3], rel=0.25)


def test_cyclic_pitch_beyond_the_rate_limit_leaves_the_collective_alone(turbine):
    actuators = Actuators(TurbineModel(turbine, SETTINGS, 0.2), STEP, 0.4, 4e4)
    actuators.follow(Decision(is_planned=True), STEP)
    actuators.ramp_to(Command(4e4, 0.6, cyclic=Axes(0.3, 0.0)), 80)
    pitches = np.array([actuators.advance(1.27 * STEP * n, 0.0, None).pitch for n in range(80)])
    assert pitches.mean(axis=1) == pytest.approx(np.linspace(0.4, 0.6, 81)[1:])
    assert np.abs(np.diff(pitches, axis=0)).max() == pytest.approx(turbine.max_pitch_rate * STEP)


def test_the_typical_errors_are_scaled_to_the_turbine_and_a_users_are_not(turbine):
    geared = {"gearbox_ratio": turbine.gearbox_ratio / 2, "rated_speed": turbine.rated_speed / 2}
    operation = TurbineModel(turbine.model_copy(update=geared), SETTINGS, 0.2).operation
    typical, own = Settings(preset="real-sensors").errors, Settings(errors={"noise": {"generator_speed": 0.05}}).errors
    assert sized_errors(typical, operation).noise["generator_speed"] == pytest.approx(0.025)
    assert sized_errors(own, operation) == own


def test_a_delay_line_delays_a_ramp_by_a_fraction_of_a_sample():
    line = DelayLine(0.12, 0.05)
    assert [line.add((0.05 * n,))[0] for n in range(5)] == pytest.approx([0, 0, 0, 0.03, 0.08])
