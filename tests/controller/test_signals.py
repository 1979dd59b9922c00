"""The values that pass between a turbine and the controller."""

import copy
import pickle

import pytest
from towermpc import Controller, Demand, InputError, Measurement, Sensors, Settings
from towermpc.bridge._records import OFFSHORE_SIGNALS
from towermpc.controller._signals import SIGNAL_NAMES

SENSORS = Sensors(122.9, 0.15, 0, 14, 0, 0, 0, 5e5, 0, 1e6)
PAIR = 4e4, (0.1, 0.2, 0.3)


@pytest.mark.parametrize("switch", [{"generator": False}, {"brake": True}, {"yaw_rate": 0.01}], ids=str)
def test_a_demand_keeps_every_field_and_unpacks_as_a_pair(switch):
    demand, plain = Demand(*PAIR, **switch), Demand(*PAIR)
    assert tuple(demand) == PAIR == plain
    assert (demand == plain, demand != plain, demand != PAIR) == (False, True, True)
    twins = [pickle.loads(pickle.dumps(demand)), copy.copy(demand), eval(repr(demand)), plain._replace(**switch)]
    assert {demand, plain, PAIR, *twins} == {demand, plain}
    assert demand._replace(torque=0.0) == Demand(0.0, PAIR[1], **switch)


def test_a_misspelt_signal_is_refused_wherever_it_appears(turbine):
    message = "no signal 'rotor_sped'. Did you mean rotor_speed"
    measurement = Measurement(SENSORS, others={"rotor_speed": 1.267})
    with pytest.raises(InputError, match=message):
        Measurement(SENSORS, others={"rotor_sped": 1.267})
    for read in (measurement.others.get, measurement.others.__getitem__):
        with pytest.raises(InputError, match=message):
            read("rotor_sped")
    measurement.others["rotor_sped"] = 1.267
    with pytest.raises(InputError, match=message):
        Controller(turbine, Settings(), 0.05).step(measurement)


def test_a_signal_that_the_plant_lacks_is_absent():
    others = Measurement(SENSORS, others={"rotor_speed": 1.267}).others
    assert (others, others.get("yaw_error"), others.get("rotor_speed")) == ({"rotor_speed": 1.267}, None, 1.267)
    with pytest.raises(KeyError):
        others["yaw_error"]


def test_every_signal_has_its_record():
    assert set(OFFSHORE_SIGNALS) == SIGNAL_NAMES
