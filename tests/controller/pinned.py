"""The closed loops whose demands are pinned.

`PYTHONPATH=tests python tests/controller/pinned.py CASE...` stores them anew.
"""

import sys
from pathlib import Path

import numpy as np
from offshore_support import BASES, SEA
from towermpc.controller._controller import Controller
from towermpc.controller._settings.schema import Settings
from towermpc.controller._turbine import nrel5mw
from towermpc.reduced_model._loop import make_plant, run_loop

STORE = Path(__file__).parent / "data" / "pinned_demands.npz"
DURATION = 60
KEPT = 10  # every tenth time step, which is each half second
CASES = {
    "default": (12, {}),
    "default-light": (6, {}),
    "default-strong": (19, {}),
    "lidar": (12, {"lidar": {"enabled": True}}),
    "protected": (14, {"protect": [{"fraction": 0.725}]}),
    "individual-pitch": (16, {"preset": "individual-pitch"}),
    "real-sensors": (14, {"preset": "real-sensors"}),
    "psi": (12, {"preset": "psi"}),
    "paper": (12, {"preset": "paper"}),
    "single-mode": (12, {"preset": "single-mode"}),
    "no-damping": (9, {"preset": "no-damping"}),
    "pile": (14, {}),
    "spar": (14, {}),
    "spar-individual-pitch": (16, {"preset": "individual-pitch"}),
}


class Gusts:
    """A sheared field of travelling sines, so that the pins depend on no file and no random generator."""

    def __init__(self, mean):
        self.start_speed = self.mean = mean

    def sample(self, times, lateral, height, weights):
        speeds = (height / 90) ** 0.2 + np.zeros((len(times), 1, 1))
        for number, frequency in enumerate([0.11, 0.23, 0.47, 0.9, 1.7, 3.1]):
            across = frequency * (lateral * np.cos(2 * number) + height * np.sin(2 * number)) / 60
            speeds += 0.03 * frequency**-0.5 * np.sin(frequency * times[:, None, None] + across + number**2)
        return self.start_speed * speeds @ weights


def demands(case):
    """Torque (kN m) and each blade's pitch (degrees), with the tower observed from its top."""
    mean, content = CASES[case]
    settings = Settings(**content)
    turbine = BASES.get(case.partition("-")[0]) or nrel5mw()
    plant, samples = make_plant(turbine, settings, Gusts(mean), DURATION, SEA if turbine.base else None)
    controller = Controller(turbine, settings, settings.plant.time_step)
    rows = []

    def control(measurement):
        measurement.gauges = ()
        demand = controller.step(measurement)
        rows.append([demand.torque / 1e3, *np.degrees(demand.pitch)])
        return demand

    run_loop(plant, samples, control)
    assert controller.statistics.fallbacks == 0
    return np.array(rows)[::KEPT]


if __name__ == "__main__":
    stored = dict(np.load(STORE)) if STORE.exists() else {}
    np.savez_compressed(STORE, **stored | {case: demands(case).astype(np.float32) for case in sys.argv[1:]})
