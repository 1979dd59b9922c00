"""The planner's response to pitch, against a probe of OpenFAST."""

import math

import numpy as np
import pytest
from towermpc.common._errors import InputError
from towermpc.controller._fhocp.lineariser import Lineariser
from towermpc.controller._fhocp.model import Model
from towermpc.controller._settings.schema import Settings
from towermpc.controller._values import Command, Forecast, References, State
from towermpc.openfast_models._decks.editing import set_present
from towermpc.openfast_models._decks.migration import migrate
from towermpc.openfast_models._decks.release import openfast_if_any
from towermpc.openfast_models._rosco.reference import open_deck
from towermpc.openfast_models._turbine.probe import fixed_speed_copy, run_probe

START, LENGTH, SAMPLE = 30, 10, 0.1
RATE = 5  # deg/s, for a step of 1 degree in two samples


def probed_moment(wind, rpm, pitch):
    """The base moment's change at each sample after the step, less that of a run without one, in N m."""
    try:
        deck = open_deck("nrel5mw")
    except InputError as error:
        pytest.skip(str(error))
    installed, moments = openfast_if_any(), []
    for step in (0, 1):
        probe = fixed_speed_copy(deck, START + LENGTH)
        migrate(probe, installed)
        set_present(probe.main, {"CompServo": 1})
        set_present(probe.inflow, {"WindType": 1, "HWindSpeed": wind, "PLexp": 0})
        set_present(
            probe.servo, {"PCMode": 0, "VSContrl": 1, "VS_RtGnSp": 1, "VS_RtTq": 0, "VS_Rgn2K": 0, "VS_SlPc": 10}
        )
        set_present(probe.elasto, {"RotSpeed": rpm})
        for blade in (1, 2, 3):
            probe.elasto.set(f"BlPitch({blade})", pitch)
            ramp = {"PitNeut": pitch, "TPitManS": START, "PitManRat": RATE, "BlPitchF": pitch + step}
            set_present(probe.servo, {f"{key}({blade})": value for key, value in ramp.items()})
        probe.elasto.add_channels(["TwrBsMyt"])
        result = run_probe(probe, installed)
        moments.append(np.interp(np.arange(START + SAMPLE, START + LENGTH, SAMPLE), result.time, result["TwrBsMyt"]))
    return 1e3 * (moments[1] - moments[0])


def planned_moment(turbine, wind, rpm, pitch, **settings):
    model = Model(turbine, Settings(horizon={"growth": 0}, **settings), SAMPLE)
    layout, calm, middle = model.design.layout, 0 * model.steps, math.radians(pitch + 0.5)
    motion, loads = (np.zeros(len(names)) for names in (model.structure.layout.states, model.structure.layout.inputs))
    state = State(rpm * math.pi / 30 * turbine.gearbox_ratio, Command(0.0, middle), motion, loads, middle)
    lineariser = Lineariser(model)
    forecast = Forecast(calm + wind * math.cos(turbine.top.shaft_tilt), calm, calm, wind, 0.0)
    given = lineariser.linearise(state, forecast, References(), None)
    change, moments = np.zeros(len(layout)), []
    for sample in range(round(LENGTH / SAMPLE) - 1):
        change[layout["pitch_demand_rate"]] = RATE * (sample < 2)
        change[: len(layout.states)] = given.transition[0, :, :-1] @ change
        change[layout["kinetic_energy"]] = 0
        moments.append(given.swings[0, 0, :-1] @ change[: len(layout.states)])
    return np.array(moments) * model.moment_units[0]


@pytest.mark.parametrize(("point", "gain"), [((9, 10.3, 2), 0.5), ((13, 12.1, 6.5), 0.95)], ids=str)
def test_the_wakes_lag_brings_the_planned_moment_near_openfasts(openfast, turbine, point, gain):
    true = probed_moment(*point)
    planned, settled = (planned_moment(turbine, *point, model={"wake": wake}) for wake in (True, False))
    error, settled_error = (
        np.linalg.norm(moment - true[: len(moment)]) / np.linalg.norm(true) for moment in (planned, settled)
    )
    assert error < 0.15
    assert error < gain * settled_error
