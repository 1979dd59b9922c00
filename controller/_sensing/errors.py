"""Errors put in on purpose, to try the controller with imperfect sensors and an imperfect model."""

import math
from collections import deque

import numpy as np

from .._settings.schema import ErrorSettings
from .._signals import Measurement, Sensors
from .._turbine import Turbine


def believed_turbine(turbine: Turbine, errors: ErrorSettings) -> Turbine:
    """The turbine as the controller takes it to be."""
    if (errors.tower_frequency, errors.power_coefficient, errors.thrust_coefficient) == (1, 1, 1):
        return turbine
    content = turbine.model_dump()
    content["tower"]["stiffness"] = np.multiply(turbine.tower.stiffness, errors.tower_frequency**2).tolist()
    content["performance"]["power"] = np.multiply(turbine.performance.power, errors.power_coefficient).tolist()
    content["performance"]["thrust"] = np.multiply(turbine.performance.thrust, errors.thrust_coefficient).tolist()
    return Turbine.model_validate(content)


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
        signals = measurement.sensors._asdict() | measurement.others
        noises = self._random.standard_normal(len(self._histories)).tolist()
        for (name, history), noise in zip(self._histories.items(), noises, strict=True):
            if name in signals:
                history.append(signals[name])
                signals[name] = history[0] + errors.offset.get(name, 0.0) + errors.noise.get(name, 0.0) * noise
        sensors = Sensors._make(map(signals.pop, Sensors._fields))
        return Measurement(sensors, measurement.gauges, measurement.beams, signals)
