"""The tower's fore-aft moments along a plan, and what is remembered of their past."""

from collections.abc import Sequence

import numpy as np

from .._numerics.arrays import Array
from .._numerics.compiled import Matrix, Stack, kernel
from .._numerics.layout import Layout
from .._numerics.running_mean import RunningMean
from .._values import State
from .problem import Design
from .rough_sea import RoughSea
from .scaling import RATED_SWAY, ScaledModel


class TowerMoments:
    """At the base and at each protected height, in `ScaledModel.moment_units`."""

    def __init__(self, model: ScaledModel, design: Design, load_layout: Layout, rough_sea: float) -> None:
        self._model = model
        self._layout = design.layout
        self._load_layout = load_layout
        units = model.moment_units[:, None]
        self._now = np.hstack(model.structure.moments(model.heights)) / units
        self._on_state, self._on_loads = (rows / units for rows in self._rows(model.heights))
        # A mean that remembered the cyclic pitch's moment would keep that pitch on for good, and tire the blades.
        # The cost of the hub's moments, where there is one, settles the steady cyclic pitch itself.
        is_left_out = (np.arange(len(model.heights)) > 0) * (design.weights.hub_moment == 0)
        self._per_cyclic = is_left_out / model.moment_units
        memory, period = model.settings.wind.memory, model.period
        self._means = [RunningMean(memory, period) for _ in model.heights]
        self.means = [0.0] * len(model.heights)
        self.sea = RoughSea(rough_sea * RATED_SWAY, memory, period)

    def _rows(self, heights: Sequence[float]) -> tuple[Array, Array]:
        """N m, as rows on the FHOCP's scaled state and on its loads."""
        structure = self._model.structure
        on_structure, on_structural_loads = structure.moments(heights)
        on_state = np.zeros((len(heights), len(self._layout.states)))
        on_state[:, self._layout.indices(structure.layout.states)] = on_structure * self._model.units.sway
        on_loads = np.zeros((len(heights), len(self._load_layout)))
        on_loads[:, self._load_layout.indices(structure.layout.inputs)] = on_structural_loads
        return on_state, on_loads

    def update(self, state: State, forgets: bool) -> None:
        """A start or a stop `forgets` the past, which says nothing of the moments to come."""
        for mean in self._means if forgets else ():
            mean.restart()
        now = self._now.dot(np.concatenate((state.structure, state.loads)))
        now = (now - self._per_cyclic * state.cyclic_moment.tilt).tolist()
        self.means = [mean.add(moment) for mean, moment in zip(self._means, now, strict=True)]
        if not forgets:
            self.sea.update(now[0])

    def swings(self, loads: Array) -> Array:
        """(N, heights) affine rows: each moment less its running mean."""
        return _affine_rows(self._on_state, self._on_loads, loads, np.array(self.means))

    def along(self, heights: Sequence[float], loads: Array, states: Array) -> Array:
        """(heights, N + 1), N m, from a plan's scaled states (N + 1, states)."""
        rows = _affine_rows(*self._rows(heights), loads, np.zeros(len(heights)))
        return np.einsum("ths,ts->ht", rows[[0, *range(len(rows))]], np.c_[states, np.ones(len(states))])


@kernel
def _affine_rows(on_state: Matrix, on_loads: Matrix, loads: Stack, means: Array) -> Stack:
    """on_state x + on_loads w - mean, as (N, heights) affine rows. `loads` is the outlook's, and holds no input."""
    heights, states = on_state.shape
    swings = np.empty((loads.shape[1], heights, states + 1))
    for stage in range(len(swings)):
        for height in range(heights):
            for state in range(states):
                swings[stage, height, state] = on_state[height, state]
            swings[stage, height, -1] = -means[height]
            for load in range(len(loads)):
                for state in range(states):
                    swings[stage, height, state] += on_loads[height, load] * loads[load, stage, state]
                swings[stage, height, -1] += on_loads[height, load] * loads[load, stage, -1]
    return swings
