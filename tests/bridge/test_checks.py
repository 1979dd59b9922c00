"""A run of another turbine, or with a stuck lidar, is stopped; a sound one is not."""

import math

import pytest
from bridge_support import SAMPLE, Overheard, host, serving
from hypothesis import given
from hypothesis import strategies as st
from towermpc.bridge._checks import LidarSetUpCheck, TurbineCheck, check_identity, identity
from towermpc.bridge._wire import WireError
from towermpc.common._errors import RunError
from towermpc.controller._signals import Beam, Measurement
from towermpc.controller._turbine import nrel5mw


def changed(rotor_mass=None, **values):
    turbine = nrel5mw()
    top = turbine.top.model_copy(update={"rotor_mass": rotor_mass or turbine.top.rotor_mass})
    return turbine.model_copy(update=values | {"top": top})


@pytest.mark.parametrize(
    ("other", "by_identity", "by_records"),
    [
        (changed(rotor_mass=6e4), "rotor_mass of 60000", "rotor mass, in kg, of 60000"),
        (changed(gearbox_ratio=88.0), "gearbox_ratio of 88, not 97", "gearbox ratio of 88, not 97"),
    ],
)
def test_another_turbine_is_refused_at_once_by_its_identity_and_soon_by_its_records(
    tmp_path, other, by_identity, by_records
):
    with serving() as endpoint:
        with pytest.raises(RunError, match=f"another turbine .*{by_identity}.*--config"):
            host(tmp_path, endpoint, identity=other).step(SAMPLE)
        discon = host(tmp_path, endpoint, turbine=other)
        with pytest.raises(RunError, match=f"another turbine .*{by_records}.*--config"):
            for _ in range(62):
                discon.step(SAMPLE)


def test_the_same_turbine_passes_with_another_rating_and_with_a_host_that_weighs_nothing(tmp_path, turbine):
    derated = Overheard(changed(rated_power=4e6))
    with serving(derated) as endpoint, host(tmp_path, endpoint, identity=turbine) as discon:
        discon.swap[111] = 0
        for _ in range(70):
            discon.step(SAMPLE)
    assert derated.ended[0].count == 70


@given(st.integers(0, 100), st.text(max_size=5), st.integers(0, 5))
def test_a_damaged_identity_passes_or_is_refused_by_name(place, noise, lost):
    line = identity(nrel5mw())
    try:
        check_identity(nrel5mw(), line[:place] + noise + line[place + lost :])
    except WireError as error:
        assert "DLL_InFile" in str(error)


@pytest.mark.parametrize(
    ("identified", "speeds"),
    [
        (False, lambda time: (5 + 3 * math.sin(14 * time), 0.04)),  # a twisting shaft near standstill
        (False, lambda time: (122.9 * (time < 0.5), 1.267)),
        (False, lambda time: (122.9, 1.267 * (1 if time < 1 else 0.7))),
        (False, lambda time: (122.9 * (1 - 0.1 * time), 1.267)),
        (False, lambda time: (math.nan, 1.267)),
        (True, lambda time: (0.7 * 122.9, 1.267)),
    ],
)
def test_a_slow_rotor_or_a_faulty_speed_sensor_is_not_another_turbine(turbine, identified, speeds):
    def run(check, speeds):
        for time in (step / 20 for step in range(70)):
            generator, rotor = speeds(time)
            sensors = SAMPLE.sensors._replace(generator_speed=generator)
            check.update(Measurement(sensors, others={"rotor_speed": rotor}), time)

    run(TurbineCheck(turbine, identified), speeds)
    with pytest.raises(WireError, match="gearbox ratio"):
        run(TurbineCheck(turbine, False), lambda _: (0.7 * 122.9, 1.267))


def stopped_at(hub_wind, lidar_wind):
    check = LidarSetUpCheck()
    for time in (step / 20 for step in range(600)):
        try:
            check.update(
                Measurement(SAMPLE.sensors._replace(wind=hub_wind(time)), (), (Beam(lidar_wind(time), 126),)), time
            )
        except WireError:
            return time
    return None


def stair(time):
    return 8 + min(max((time - 20.02) / 0.1, 0), 1)


@pytest.mark.parametrize("interval", [0.125, 0.5, 2])
def test_a_wind_step_between_two_of_the_lidars_measurements_is_no_fault(interval):
    assert stopped_at(stair, lambda time: stair(time // interval * interval)) is None


def test_a_step_that_the_lidar_saw_coming_before_the_run_began_is_no_fault():
    assert stopped_at(stair, lambda _: 9) is None


@pytest.mark.parametrize("faulty", [0, math.nan, 30, 5.6])
def test_a_faulty_anemometer_is_not_held_against_the_lidar(faulty):
    assert stopped_at(lambda time: 8 if time < 10 else faulty, lambda _: 8) is None


def test_a_lidar_that_misses_a_step_or_a_passing_gust_stops_the_run():
    assert stopped_at(stair, lambda _: 8) == pytest.approx(22.1, abs=0.06)
    assert stopped_at(lambda time: 8 + (20 <= time < 21), lambda _: 8) == pytest.approx(22, abs=0.06)


def test_a_gust_that_had_passed_the_beams_at_the_start_is_no_fault():
    assert stopped_at(lambda time: 8 + (10 <= time < 15), lambda _: 8) is None
