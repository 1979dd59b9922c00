"""Replays a recorded run through a controller, so that its QPs are real ones."""

import copy
import time
from pathlib import Path

import numpy as np

from ...analysis._results.results import Result
from ...bridge._records import SIGNALS
from ...common._errors import InputError
from ...controller._controller import Controller
from ...controller._fhocp.problem import Instance
from ...controller._settings.schema import Settings
from ...controller._signals import Demand, Measurement, Sensors
from ...controller._turbine import nrel5mw

RECORDING = Path(__file__).parent / "data" / "nrel5mw_12mps.outb"
"""OpenFAST v5.0.0 under towermpc, in class B turbulence around rated wind."""


def recorded_sensors(result: Result) -> list[Sensors]:
    """What the bridge would have sent. The reduced plant has no side acceleration."""
    columns = []
    for name in Sensors._fields:
        channel = SIGNALS[name].channels[0]
        absent = name == "side_acceleration" and channel not in result
        columns.append(0 * result.time if absent else result[channel] * SIGNALS[name].scale)
    return [Sensors(*row) for row in np.transpose(columns).tolist()]


class Replay:
    """The actuators are held to the record, since the plant does not answer to this controller."""

    def __init__(self, result: Result, settings: Settings) -> None:
        self._sensors, self._torques = recorded_sensors(result), (result["GenTq"] * 1e3).tolist()
        self.controller = Controller(
            nrel5mw(), settings.changed(supervisor={"safety": False}), float(result.time[1] - result.time[0])
        )
        self.length = (len(self._sensors) - 1) // self.controller.steps_per_solve
        self._feed()

    def _feed(self) -> None:
        controller = self.controller
        sensors, torque = self._sensors[controller.count], self._torques[controller.count]
        if actuators := controller.actuators:
            actuators.command = actuators.command._replace(pitch=sensors.pitch, torque=torque)
            actuators.demand = Demand(torque, (sensors.pitch, sensors.pitch, sensors.pitch))
        controller.step(Measurement(sensors))

    def step(self) -> float:
        """One whole control step: every estimate and demand since the last solve, and the next. Returns seconds."""
        start = time.perf_counter()
        for _ in range(self.controller.steps_per_solve):
            self._feed()
        return time.perf_counter() - start

    @property
    def instance(self) -> Instance:
        """Of the last solve."""
        if self.controller.statistics.fallbacks or self.controller.planner.instance is None:
            raise InputError(f"the record cannot be replayed: {self.controller.statistics.first_fallback}")
        return copy.deepcopy(self.controller.planner.instance)
