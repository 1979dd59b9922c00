"""No healthy turbine has an event. $COMBINATIONS sets how many more seeded, random combinations are tried."""

import functools
import os
import random

import pytest
from deck_support import reference_deck
from offshore_support import BASES, SEA, at_sea
from towermpc.controller._sensing.lidar_record import write_record
from towermpc.controller._settings.schema import Settings, TurbineSettings
from towermpc.controller._turbine import nrel5mw
from towermpc.environment._wind.lidar import readings
from towermpc.environment._wind.turbulence import write_field
from towermpc.environment._wind.winds import WindField
from towermpc.openfast_models._turbine.derive import derive_turbine

PRESETS = ["default", "individual-pitch", "real-sensors", "standard-sensors", "real-lidar", "psi"]
SETPOINTS = [{}, {}, {"power": 0.6}, {"speed": 0.8}, {"reserve": 0.2}, {"table": {"time": [10, 10], "power": [1, 0.5]}}]
PROTECTED = [[], [], [{"fraction": 0.725}], [{"fraction": 0.5, "importance": 2}]]


@functools.cache
def turbine_named(name):
    if name == "nrel2p8":
        return derive_turbine(reference_deck(name), TurbineSettings())
    return BASES.get(name) or nrel5mw()


def combination(seed):
    """Only those that the settings allow."""
    pick = random.Random(seed).choice
    name = pick(["nrel5mw", "nrel5mw", "nrel2p8", "nrel2p8", *BASES])
    preset = pick([preset for preset in PRESETS if name not in BASES or preset not in ("standard-sensors", "psi")])
    protect = [] if preset in ("standard-sensors", "psi") else pick(PROTECTED)
    content = {"preset": preset, "protect": protect, "setpoints": pick(SETPOINTS), "errors": {"seed": seed}}
    return name, content, pick(range(4, 26)), pick(["A+", "A", "B", "C"]), seed


def run(folder, name, content, mean, category, seed, duration=30):
    turbine, settings = turbine_named(name), Settings(**content)
    write_field(folder / "field.bts", turbine, mean, seed, duration + 40, category)
    wind = WindField(folder / "field.bts")
    if settings.lidar.enabled:
        write_record(folder / "lidar.txt", *readings(wind, turbine, settings.lidar, duration))
        settings = settings.changed(lidar={"record": folder / "lidar.txt"})
    return at_sea(turbine, settings, wind, duration, SEA if turbine.base else None)


HARD = [30, 112, 147, 247]
"""A rotor's wind far from the hub's at the start, a heavy generator whose speed rings, and a slow protected rotor."""


@pytest.mark.parametrize("seed", sorted({*HARD, *range(int(os.environ.get("COMBINATIONS", 0)))}))
def test_a_healthy_combination_has_no_event(tmp_path, seed):
    assert run(tmp_path, *combination(seed))[1].events == []
