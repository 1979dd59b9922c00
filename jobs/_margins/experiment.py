"""Which sines are added to which runs, and what the runs' differences come to."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from ...analysis._margins.responses import Response, closed_loop_mode, measure_responses
from ...analysis._margins.summary import Mode, OperatingPoint
from ...bridge._probe import CLEARANCE, LOOPS, Log, Loop, Probe, Sines
from ...controller._controller import Controller
from ...controller._physics.natural import bending_frequencies, platform_period
from ...controller._settings.schema import Settings
from ...controller._signals import Demand, Measurement
from ...controller._turbine import Turbine
from ...environment._wind.winds import steady
from ...reduced_model._loop import make_plant, run_loop
from .._single.winds import LIDAR_RECORD, with_lidar_readings

Turns = tuple[Loop, ...]
"""The loops of one probed run, which take the period's harmonics in this turn. A linear plant keeps them apart."""
THOROUGH: tuple[Turns, ...] = (("collective",), ("tilt", "torque", "yaw"))
QUICK: tuple[Turns, ...] = (("collective", "torque", "collective", "tilt", "collective", "yaw"),)
_PERIOD, _SETTLING = 100.0, 40.0
"""Of the probe, and before the period that is analysed, s."""
_FLOATING = 1.5
"""Both are this much longer on a floater, whose slowest modes take minutes."""
_HIGHEST, _SPACING = 3.5, 1.05
"""The last line, Hz, and the ratio of one line to the one before, where the harmonics are close enough for that."""
_PITCH_SIZE, _TORQUE_SIZE = math.radians(0.008), 6e-4
"""Of each line, in rad and in rated torques."""
_DISTORTED, _LARGER = 0.5, 5.0
"""A run with more distortion is tried again with a probe this much larger, which outweighs the steps of a table."""
_MOTIONS = ("tower_acceleration", "platform_pitch")
_AT_A_LIMIT = 0.005
"""Within this share of rated, or this many radians."""


def probed_settings(settings: Settings) -> Settings:
    """For a linear loop in steady production, with the weights of turbulence. The sensors keep their delays."""
    return settings.changed(
        wind={"turbulence": 1.0 if settings.wind.turbulence is None else settings.wind.turbulence},
        errors={"noise": {}, "offset": {}, "faults": ()},
        supervisor={"safety": False, "start_time": 0.0, "stop_time": None, "emergency_time": None},
        plant={"start": "steady", "grid_loss": None, "blade_fault": None},
        lidar={"record": None, "noise": 0.0, "availability": 1.0},
        farm={"address": None},
    )


class Experiment(NamedTuple):
    """One run without a probe, and one for each of `runs`."""

    turbine: Turbine
    runs: Sequence[Turns]
    period: float
    duration: float

    @classmethod
    def of(cls, turbine: Turbine, runs: Sequence[Turns]) -> "Experiment":
        factor = _FLOATING if platform_period(turbine) else 1.0
        return cls(turbine, runs, factor * _PERIOD, factor * (_PERIOD + _SETTLING))

    def sines(self, turns: Turns, factor: float) -> dict[Loop, Sines]:
        lines: dict[Loop, list[float]] = {loop: [] for loop in turns}
        for harmonic in range(1, round(_HIGHEST * self.period)):
            own = lines[turns[(harmonic - 1) % len(turns)]]
            if not own or harmonic / self.period >= _SPACING * own[-1]:
                own.append(harmonic / self.period)
        sizes = dict.fromkeys(LOOPS, _PITCH_SIZE) | {"torque": _TORQUE_SIZE * self.turbine.rated_torque}
        return {loop: Sines(tuple(own), factor * sizes[loop]) for loop, own in lines.items()}

    def measure(self, run: Callable[[Probe], object]) -> tuple[dict[str, Response], Log]:
        """`run` runs the plant with a probe. Returns each loop's response, and the log of the run without sines."""

        def log(sines: dict[Loop, Sines]) -> Log:
            probe = Probe(sines)
            run(probe)
            return probe.log

        def probe(turns: Turns, factor: float) -> dict[str, Response]:
            sines = self.sines(turns, factor)
            difference = {name: values - unprobed[name] for name, values in log(sines).items()}
            lines = {str(loop): own.frequencies for loop, own in sines.items()}
            return measure_responses(difference | {"time": unprobed["time"]}, lines, self.period, _MOTIONS)

        unprobed, responses = log({}), {}
        for turns in self.runs:
            found = probe(turns, 1.0)
            if any(response.distortion > _DISTORTED for response in found.values()):
                larger = probe(turns, _LARGER)
                found = {loop: min(found[loop], larger[loop], key=lambda one: one.distortion) for loop in found}
            responses |= found
        return {loop: responses[loop] for loop in LOOPS if loop in responses}, unprobed

    def point(self, wind: float, collective: Response, unprobed: Log, plan_limits: Sequence[str]) -> OperatingPoint:
        turbine = self.turbine

        def mode(motion: str, natural: float) -> Mode | None:
            found = collective.is_stable and closed_loop_mode(
                collective.frequencies, collective.motions[motion], natural
            )
            return Mode(frequency=found[0], damping=found[1]) if found else None

        period = platform_period(turbine)
        last = {name: float(np.mean(values[unprobed["time"] > self.duration / 2])) for name, values in unprobed.items()}
        power = last["torque"] * last["generator_speed"] * turbine.generator_efficiency
        reached = {
            "fine pitch": last["collective"] - CLEARANCE < turbine.min_pitch + _AT_A_LIMIT,
            "rated power": power > (1 - _AT_A_LIMIT) * turbine.rated_power,
            "the greatest torque": last["torque"] > (1 - _AT_A_LIMIT) * turbine.max_torque,
        }
        return OperatingPoint(
            wind=wind,
            tower=mode("tower_acceleration", float(bending_frequencies(turbine, 1)[0])),
            platform=mode("platform_pitch", 1 / period) if period else None,
            active_limits=[*filter(reached.get, reached), *plan_limits],
        )


class Weakest(NamedTuple):
    """A loop's modulus margin, and the frequency at which it is least, Hz."""

    margin: float
    wind: float
    loop: str
    frequency: float


def quick_margins(turbine: Turbine, settings: Settings, wind: float, observes: bool = True) -> list[Weakest]:
    """Of the eMPC's four loops on the reduced plant, from two runs. Unless it `observes`, it has the tower's gauges."""
    probed, experiment = probed_settings(settings), Experiment.of(turbine, QUICK)

    def run(probe: Probe) -> None:
        with TemporaryDirectory() as folder:
            settings = with_lidar_readings(
                probed, turbine, steady(wind), experiment.duration, Path(folder, LIDAR_RECORD)
            )
            controller = Controller(turbine, settings, settings.plant.time_step)
        plant, samples = make_plant(turbine, settings, steady(wind), experiment.duration)

        def control(measurement: Measurement) -> Demand:
            if observes:
                measurement.gauges = ()
            return controller.step(measurement)

        run_loop(plant, samples, probe.around(control, settings.plant.time_step))

    margins = {loop: response.modulus_margin for loop, response in experiment.measure(run)[0].items()}
    return [Weakest(margin, wind, loop, frequency) for loop, (margin, frequency) in margins.items()]
