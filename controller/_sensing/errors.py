"""Errors put in on purpose, to try the controller with imperfect sensors and an imperfect model."""

import functools
import math
from collections import deque
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ...common._errors import InputError
from .._numerics import DelayLine
from .._physics.operating import Operation
from .._settings.presets import TYPICAL_ERRORS
from .._settings.simulation import ErrorSettings, Fault
from .._signals import ROOT_MOMENTS, Gauge, Measurement, all_signals, from_signals
from .._turbine import Turbine, nrel5mw

_USUAL_SIZES = {"scaled": 0.7, "drifting": -0.01, "spiking": 1.0}
_SPIKE_SPACING = 1.0
"""s."""


def believed_turbine(turbine: Turbine, errors: ErrorSettings) -> Turbine:
    """The turbine as the controller takes it to be."""
    if (errors.tower_frequency, errors.power_coefficient, errors.thrust_coefficient) == (1, 1, 1):
        return turbine
    content = turbine.model_dump()
    content["tower"]["stiffness"] = np.multiply(turbine.tower.stiffness, errors.tower_frequency**2).tolist()
    content["performance"]["power"] = np.multiply(turbine.performance.power, errors.power_coefficient).tolist()
    content["performance"]["thrust"] = np.multiply(turbine.performance.thrust, errors.thrust_coefficient).tolist()
    return Turbine.model_validate(content)


class SensorDelay:
    """The turbine's own signals and its gauges, as they were `delay` ago."""

    def __init__(self, delay: float, period: float) -> None:
        self._line = functools.cache(lambda _: DelayLine(delay, period))
        self._starting = math.ceil(delay / period) + 1
        """The samples left in which the first still counts."""
        self._azimuth = 0.0
        """Counted on through each turn, so that it can be interpolated."""

    def read(self, measurement: Measurement) -> Measurement:
        """Called once a period."""
        signals = all_signals(measurement)
        if math.isfinite(signals["azimuth"]):
            self._azimuth += math.remainder(signals["azimuth"] - self._azimuth, math.tau)
            signals["azimuth"] = self._azimuth
        signals = {name: self._line(name).add((value,))[0] for name, value in signals.items()}
        signals["azimuth"] %= math.tau
        if self._starting:  # OpenFAST's first torque is 0, and held it would look like a lost grid
            self._starting -= 1
            signals.pop("generator_torque", None)
        gauges = tuple(Gauge(z, *self._line(n).add(motion)) for n, (z, *motion) in enumerate(measurement.gauges))
        return from_signals(signals, gauges, measurement.beams)


def sized_errors(errors: ErrorSettings, operation: Operation) -> ErrorSettings:
    """The typical noises and offsets are the NREL 5 MW's, and are scaled by rated speed and by a rated root moment."""
    typical = [kind for kind in ("noise", "offset") if getattr(errors, kind) == TYPICAL_ERRORS[kind]]
    if not typical:
        return errors
    ours, theirs = (
        np.array([one.turbine.rated_speed, one.rated_thrust * one.turbine.rotor_radius])
        for one in (operation, Operation(nrel5mw()))
    )
    speed, moment = map(float, ours / theirs)
    factors: dict[str, float] = {"generator_speed": speed} | dict.fromkeys(ROOT_MOMENTS, moment)
    sized = {
        kind: {name: size * factors.get(name, 1) for name, size in TYPICAL_ERRORS[kind].items()} for kind in typical
    }
    return errors.model_copy(update=sized)


class SensorErrors:
    """reading(t) = signal(t - delay) + offset + Gaussian noise. Until the delay has passed, the first sample holds."""

    def __init__(self, errors: ErrorSettings, period: float) -> None:
        self._errors = errors
        self._random = np.random.default_rng(errors.seed)
        names = dict.fromkeys([*errors.noise, *errors.offset, *errors.delay])
        lags = {name: math.ceil(round(errors.delay.get(name, 0.0) / period, 3)) for name in names}
        self._histories = {name: deque[float](maxlen=lag + 1) for name, lag in lags.items()}

    def read(self, measurement: Measurement) -> Measurement:
        """Called once a period."""
        errors = self._errors
        signals = all_signals(measurement)
        noises = self._random.standard_normal(len(self._histories)).tolist()
        for (name, history), noise in zip(self._histories.items(), noises, strict=True):
            if name in signals:
                history.append(signals[name])
                signals[name] = history[0] + errors.offset.get(name, 0.0) + errors.noise.get(name, 0.0) * noise
        return from_signals(signals, measurement.gauges, measurement.beams)


class SensorFaults:
    """Each fault spoils its signal from its time on. `lidar` stands for every beam, and `gauges` for every gauge."""

    def __init__(self, faults: Sequence[Fault], period: float) -> None:
        self._period = period
        self._faults = [(fault, {}) for fault in faults]
        """Each with the last sound value, and the greatest size so far, of each number that it spoils."""

    def read(self, measurement: Measurement, time: float) -> Measurement:
        signals = all_signals(measurement)
        gauges, beams = measurement.gauges, measurement.beams
        for fault, memory in self._faults:
            spoil = functools.partial(self._spoil, fault, memory, time - fault.time)
            if fault.signal == "lidar":
                beams = tuple(beam._replace(speed=spoil(n, beam.speed)) for n, beam in enumerate(beams))
            elif fault.signal == "gauges":
                gauges = tuple(Gauge(z, spoil((z, 0), x), spoil((z, 1), v)) for z, x, v in gauges)
            elif fault.signal in signals:
                signals[fault.signal] = spoil(0, signals[fault.signal])
            else:
                raise InputError(f"errors.faults: this plant has no signal {fault.signal}")
        return from_signals(signals, gauges, beams)

    def _spoil(self, fault: Fault, memory: dict[Any, Any], elapsed: float, key: Hashable, value: float) -> float:
        last, greatest = memory.setdefault(key, (value, abs(value)))
        if elapsed < -self._period / 2:
            memory[key] = value, max(greatest, abs(value))
            return value
        size = _USUAL_SIZES.get(fault.kind, 0.0) if fault.size is None else fault.size
        is_spike = (elapsed + self._period / 2) % _SPIKE_SPACING < self._period
        return {
            "frozen": last,
            "dead": 0.0,
            "scaled": size * value,
            "drifting": value + size * greatest * elapsed,
            "spiking": value + size * greatest * is_spike,
        }[fault.kind]
