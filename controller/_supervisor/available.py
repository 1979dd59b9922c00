"""The available power: what the turbine would make if no set-point held it back."""

import numpy as np

from .._fhocp.envelope import thrust_cap
from .._fhocp.scaling import ScaledModel
from .._numerics import Array, RunningMean, blend

_MEMORY = 4.0
"""The rotor's inertia passes a gust on to the generator about this late, s."""
_WINDS = np.linspace(0.05, 1.6, 32)
"""Of the power curve, over rated wind."""
_PITCHES = np.radians(np.linspace(0, 25, 101))
"""Above fine pitch."""


class Available:
    """The steady power curve at the estimated wind, smoothed. It counts what shaving the thrust's peak gives up."""

    def __init__(self, model: ScaledModel, period: float) -> None:
        self._winds = _WINDS * model.operation.rated_wind
        caps = [thrust_cap(model, turbulence) for turbulence in (0, 1)]
        calm, turbulent = _power_curves(model, self._winds, caps if model.settings.weights.excursion else [np.inf] * 2)
        self._curves = calm + 1j * turbulent  # so that one interpolation serves both
        self._rotor, self._generator = RunningMean(_MEMORY, period), RunningMean(_MEMORY, period)
        self.in_wind = self.power = 1.0
        """Over rated: what the rotor could give, and what the generator could take of that."""

    def follow(self, wind: float, turbulence: float) -> None:
        """Called once a period, with the wind along the shaft, m/s, and the turbulence level."""
        powers = complex(np.interp(wind, self._winds, self._curves))
        power = blend((powers.real, powers.imag), turbulence)
        self.in_wind, self.power = self._rotor.add(power), self._generator.add(min(power, 1.0))


def _power_curves(model: ScaledModel, winds: Array, caps: list[float]) -> Array:
    """(caps, winds): the most power over rated, at the wind's own speed and under each cap on thrust over rated."""
    operation, turbine = model.operation, model.turbine
    curves = np.empty((len(caps), len(winds)))
    for index, wind in enumerate(winds):
        energy = turbine.kinetic_energy(operation.point(wind).speed)
        loads = operation.rotor.slopes(wind, energy, turbine.min_pitch + _PITCHES)
        best = int(loads.power.argmax())
        shed_thrust = np.maximum.accumulate(-loads.thrust[best:]) / operation.rated_thrust
        curves[:, index] = np.interp(-np.array(caps), shed_thrust, loads.power[best:])
    return np.maximum(curves * turbine.efficiency / turbine.rated_power, 0)
