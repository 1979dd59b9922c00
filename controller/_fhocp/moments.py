"""The tower's fore-aft moments along a plan, and what is remembered of their past."""

import math

import numpy as np

from .._numerics import Array, Layout, Matrix, Ramp, RunningMean, Stack, kernel
from .._values import State
from .problem import Design
from .scaling import RATED_SWAY, ScaledModel

_STEADY_MEMORY = 3.0
"""Of the moments' means in a steady wind, s."""
_RECENT_MEMORY = 20.0
"""Of the wind that is held against its mean over `wind.memory`, s."""
_LASTING_RISE = Ramp(1.15, 1.5)
"""In the ratio of the two. IEC turbulence seldom reaches it."""
_WAVE_MEMORY = 3.0
"""s. A variation about a mean this short keeps the waves' periods, up to about 20 s, and drops the gusts'."""


class RoughSea:
    """A square cost lets high waves take all the pitch and much of the power, so they count only up to `bearable`."""

    crest = 2.0
    """A high wave's crest, in root mean squares."""

    def __init__(self, bearable: float, memory: float, period: float) -> None:
        self._bearable = bearable
        self._slow = RunningMean(_WAVE_MEMORY, period)
        self._square = RunningMean(memory, period)
        self._variation = 0.0

    def update(self, moment: float) -> None:
        self._variation = math.sqrt(self._square.add((moment - self._slow.add(moment)) ** 2))

    @property
    def share(self) -> float:
        """The factor that makes the measured variation cost no more than a bearable one."""
        return (self._bearable / self._variation) ** 2 if self._variation > self._bearable else 1.0

    @property
    def peak(self) -> float:
        """How far the waves' crests lift the moment."""
        return self.crest * self._variation

    @property
    def excess(self) -> float:
        """How much higher the moment's crests are than in a bearable sea."""
        return self.crest * max(self._variation - self._bearable, 0.0)


class TowerMoments:
    """At the base and at each protected height, in `ScaledModel.moment_units`."""

    def __init__(self, model: ScaledModel, design: Design, load_layout: Layout, rough_sea: float) -> None:
        structure, states = model.structure, design.layout.indices(model.structure.layout.states)
        on_state, on_loads = (rows / model.moment_units[:, None] for rows in structure.moments(model.heights))
        self._now = np.hstack((on_state, on_loads))
        self._on_state = on_state * model.units.sway @ np.eye(design.states)[states]
        self._on_loads = on_loads @ np.eye(len(load_layout))[load_layout.indices(structure.layout.inputs)]
        # A mean that remembered the cyclic pitch's moment would keep that pitch on for good, and tire the blades.
        # The cost of the hub's moments, where there is one, settles the steady cyclic pitch itself.
        is_left_out = (np.arange(len(model.heights)) > 0) * (design.weights.hub_moment == 0)
        self._per_cyclic = is_left_out / model.moment_units
        memory, period = model.settings.wind.memory, model.period
        self._count, self._share, self._steady_share = 0, min(period / memory, 1), period / _STEADY_MEMORY
        self._recent_wind, self._past_wind = RunningMean(_RECENT_MEMORY, period), RunningMean(memory, period)
        self.means = [0.0] * len(model.heights)
        self.sea = RoughSea(rough_sea * RATED_SWAY, memory, period)

    def update(self, state: State, wind: float, forgets: bool, steadiness: float) -> None:
        """A start or a stop `forgets` the past, which says nothing of the moments to come.

        While the wind is steady, from 0 to 1, or has risen for good, the means catch up with the moments. A moment
        that a new wind has moved is no variation, and holding it back would only cost power.
        """
        rise = _LASTING_RISE.at(self._recent_wind.add(wind) / self._past_wind.add(wind))
        self._count = 1 if forgets else self._count + 1
        now = self._now.dot(np.concatenate((state.structure, state.loads)))
        now = (now - self._per_cyclic * state.cyclic_moment.tilt).tolist()
        share = max(1 / self._count, self._share, max(steadiness, rise) * self._steady_share)
        self.means = [mean + share * (moment - mean) for mean, moment in zip(self.means, now, strict=True)]
        if not forgets:
            self.sea.update(now[0])

    def variations(self, loads: Array) -> Array:
        """(N, heights) affine rows: each moment less its running mean."""
        return _affine_rows(self._on_state, self._on_loads, loads, np.array(self.means))


@kernel
def _affine_rows(on_state: Matrix, on_loads: Matrix, loads: Stack, means: Array) -> Stack:
    """on_state x + on_loads w - mean, as (N, heights) affine rows. The `loads` hold no input."""
    heights, states = on_state.shape
    variations = np.empty((loads.shape[1], heights, states + 1))
    for stage in range(len(variations)):
        for height in range(heights):
            for state in range(states):
                variations[stage, height, state] = on_state[height, state]
            variations[stage, height, -1] = -means[height]
            for load in range(len(loads)):
                for state in range(states):
                    variations[stage, height, state] += on_loads[height, load] * loads[load, stage, state]
                variations[stage, height, -1] += on_loads[height, load] * loads[load, stage, -1]
    return variations
