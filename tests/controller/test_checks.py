"""No one sensor is believed."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import closed_loop
from towermpc.bridge._records import SIGNALS
from towermpc.controller._checks.actuators import TorqueCheck
from towermpc.controller._model import TurbineModel
from towermpc.controller._settings.schema import Settings
from towermpc.controller._signals import Demand, Measurement, Sensors
from towermpc.environment._wind.turbulence import write_field
from towermpc.environment._wind.winds import UniformWind, WindField, steady

RATED_RPM = 1173.7
RISING = UniformWind(np.array([0, 10, 20.0]), np.array([10, 10, 16.0]))
SIZES = {
    "frozen": [None],
    "dead": [None],
    "scaled": [-1, 0.5, 0.9, 0.97, 1.5],
    "drifting": [-0.05, -0.005, 0.005, 0.05],
    "spiking": [-1, 0.2, 10],
}
PLANTS_SIGNALS = [name for name in SIGNALS if name not in ("nacelle_yaw", "shaft_vertical_force")]


@pytest.fixture(scope="module")
def fields(tmp_path_factory, turbine):
    paths = {wind: tmp_path_factory.mktemp("wind") / "field.bts" for wind in (8, 12, 20)}
    for wind, path in paths.items():
        write_field(path, turbine, wind, 3, 60, "A")
    return {wind: WindField(path) for wind, path in paths.items()}


def with_fault(signal, kind, wind, duration=40, size=None, time=10, spoil=lambda *_: None, **content):
    faults = [{"signal": signal, "kind": kind, "time": time, "size": size}]
    channels, controller, _ = closed_loop(Settings(errors={"faults": faults}, **content), wind, duration, spoil=spoil)
    return channels["GenSpeed"].max() / RATED_RPM, channels, controller


@settings(max_examples=settings().max_examples * 2 // 3)
@given(st.sampled_from([*PLANTS_SIGNALS, "lidar", "gauges"]), st.sampled_from(list(SIZES)), st.data())
def test_with_any_one_faulty_signal_the_speed_stays_under_the_limit(fields, signal, kind, data):
    wind, size = data.draw(st.sampled_from([20, 12, 8])), data.draw(st.sampled_from(SIZES[kind]))
    content = {
        "lidar": {"enabled": signal == "lidar"},
        "model": {"loads": "blade_roots" if "root" in signal else "shaft"},
    }
    assert with_fault(signal, kind, fields[wind], 40, size, data.draw(st.floats(0, 15)), **content)[0] < 1.2


@pytest.mark.parametrize("kind", SIZES)
@pytest.mark.parametrize("signal", ["generator_speed", "pitch"])
def test_speed_and_pitch_are_ridden_through_on_their_redundant_sensors(signal, kind):
    size = {"drifting": -0.02 if signal == "generator_speed" else 0.02, "spiking": 0.5}.get(kind)
    wind = UniformWind(RISING.times, RISING.speeds + 4 * (signal == "pitch" or kind != "frozen"))
    peak, channels, controller = with_fault(signal, kind, wind, size=size)
    assert [(event["state"], event["cause"].split()[0]) for event in controller.events] == [("production", signal)]
    assert peak < 1.16  # with sound sensors this ramp takes it to 1.15
    assert channels["GenPwr"][-1] == pytest.approx(5000, rel=0.02)
    assert controller.statistics.fallbacks == 0


@pytest.mark.parametrize("kind", ["dead", "frozen", "scaled"])
@pytest.mark.parametrize("signal", ["generator_speed", "pitch"])
def test_without_enough_sensors_it_stops(signal, kind):
    def few(_, measurement):
        measurement.others = {}

    wind = UniformWind(RISING.times, RISING.speeds + 4 * (kind != "frozen"))
    peak, channels, controller = with_fault(signal, kind, wind, 50, spoil=few)
    stop = next(event for event in controller.events if "stop" in event["state"])
    assert signal in stop["cause"]
    assert peak < 1.2
    assert channels["GenSpeed"][-1] < 0.3 * RATED_RPM


@pytest.mark.parametrize(
    ("signal", "kind", "size", "named"),
    [
        ("shaft_thrust", "frozen", None, "shaft_thrust"),
        ("shaft_thrust", "scaled", 2, "shaft_thrust"),
        ("fore_aft_acceleration", "drifting", 0.1, "fore_aft_acceleration"),
        ("yaw_bearing_moment", "drifting", 0.2, "yaw_bearing_moment"),
        ("azimuth", "dead", None, "azimuth"),
        ("pitch_3", "spiking", None, "pitch_3"),
        ("gauges", "frozen", None, "a tower gauge"),
        ("lidar", "frozen", None, "the lidar"),
    ],
)
def test_a_faulty_signal_is_named_and_the_turbine_runs_on(fields, signal, kind, size, named):
    _, _, controller = with_fault(signal, kind, fields[20], size=size, lidar={"enabled": signal == "lidar"})
    assert any(event["cause"].startswith(f"{named} is not believed") for event in controller.events)
    assert controller.state == "production"


@pytest.mark.parametrize("preset", ["real-sensors", "standard-sensors"])
def test_a_noisy_mean_tells_a_faulty_sensor_from_a_stray_blade(fields, preset):
    for kind in ("spiking", "drifting"):
        events = with_fault("pitch_2", kind, fields[20], 14, time=3, preset=preset)[2].events
        assert [(event["state"], event["cause"].split()[0]) for event in events] == [("production", "pitch_2")]
    runaway = Settings(preset=preset, plant={"blade_fault": {"time": 4, "blade": 2, "rate": 0.14}})
    (stop,) = closed_loop(runaway, fields[20], 5)[1].events
    assert stop["cause"].startswith("blade 2") and stop["time"] < 4.6


def test_a_signal_that_comes_back_is_believed_again():
    def spoil(time, measurement):
        if 5 <= time < 7:
            measurement.sensors = measurement.sensors._replace(generator_speed=0.0)

    _, controller, _ = closed_loop(Settings(), steady(16), 25, spoil=spoil)
    assert [event["cause"] for event in controller.events][1:] == ["generator_speed is believed again"]


@pytest.mark.parametrize("wind", [8, 12, 20])
def test_real_sensors_in_strong_turbulence_raise_no_fault(fields, wind):
    assert closed_loop(Settings(preset="real-sensors"), fields[wind], 60)[1].events == []


@pytest.mark.parametrize("brake", [0.0, 0.4])
def test_a_heavy_generator_that_speeds_up_is_no_brake(turbine, brake):
    """The NREL-2.3-116's takes a quarter of rated torque to follow an ordinary gust."""
    heavy = turbine.model_copy(update={"generator_inertia": turbine.inertia / 2})
    check, torque = TorqueCheck(TurbineModel(heavy, Settings(), 0.2), 0.05), 0.5 * turbine.rated_torque
    acceleration = 0.4 * turbine.rated_torque / heavy.generator_inertia
    shaft = torque + heavy.generator_inertia * acceleration + brake * turbine.rated_torque
    others = {"shaft_torque": shaft * turbine.gearbox_ratio / turbine.gearbox_efficiency}
    found = []
    for step in range(100):
        measurement = Measurement(Sensors(90 + acceleration * step * 0.05, *[0] * 9), others=others)
        check.update(measurement, Demand(torque, (0, 0, 0)), measurement.sensors.generator_speed)
        found.append(check.is_braked)
    assert any(found) == found[-1] == bool(brake)
