"""What an offshore turbine adds to the reduced plant: waves, the base's signals, and the side-side plane."""

import numpy as np

from ..controller._numerics.arrays import Array, exponential
from ..controller._physics.base import BASE_LOADS, BASE_POSITIONS, side_view, tilt_arm
from ..controller._physics.structure import Structure
from ..controller._physics.tower import TowerModes
from ..controller._signals import FORE_AFT_BASE, SIDE_BASE, SIDE_SENSES
from ..controller._turbine import Turbine
from ._sea import Sea, make_waves


def _base_rows(turbine: Turbine, structure: Structure) -> Array:
    """The shift (m) and the tilt (rad), their rates and their accelerations, as rows on (states, loads)."""
    layout = structure.layout
    rates = np.c_[structure.dynamics, structure.inputs]
    positions = layout.indices(BASE_POSITIONS)
    rows = np.r_[np.eye(len(layout))[positions], rates[positions], rates[positions + structure.size]]
    return rows * np.tile([1, 1 / tilt_arm(turbine)], 3)[:, None]


class MovingBase:
    """The side-side plane feels the waves, the generator's torque and the rotor's side force, and acts on nothing."""

    def __init__(self, turbine: Turbine, structure: Structure, sea: Sea | None, step: float, steps: int) -> None:
        assert turbine.base
        self._waves = make_waves(sea, turbine.base, step / 2, 2 * steps + 3)
        self._gearbox_ratio = turbine.gearbox_ratio
        self._rows = _base_rows(turbine, structure)
        self._water = structure.layout.indices(load.name for load in BASE_LOADS)

        view = side_view(turbine)
        self._side = side = Structure(view, TowerModes(view, 1), 1, flap=False)
        rates = np.c_[side.dynamics, side.inputs]
        self._transition = exponential(np.r_[rates, np.zeros((len(side.layout.inputs), len(side.layout)))] * step)
        self._side_rows = np.r_[SIDE_SENSES[:, None] * _base_rows(view, side), [side.top @ rates[side.size :]]]
        self._side_loads = side.layout.indices([*(load.name for load in BASE_LOADS), "thrust", "tilt_moment"])
        self._vector = np.zeros(len(side.layout))
        self._vectors = np.empty((steps + 1, len(side.layout)))

    def start(self, force: float, torque: float) -> None:
        """At rest under the rotor's side force (N) and the generator's torque (N m)."""
        self._vector[self._side_loads] = 0, 0, force, -torque * self._gearbox_ratio
        states = len(self._side.layout.states)
        self._vector[:states] = self._side.static @ self._vector[states:]

    def load(self, vector: Array, index: int, force: float, torque: float) -> None:
        """Writes the loads of this half step into both planes. `vector` is the fore-aft plane's."""
        vector[self._water] = self._waves.fore_aft[index]
        self._vector[self._side_loads] = *self._waves.side[index], force, -torque * self._gearbox_ratio

    def measure(self, vector: Array, sample: int) -> tuple[dict[str, float], float]:
        """The base's signals, and the top's side acceleration."""
        self._vectors[sample] = self._vector
        *side, acceleration = self._side_rows.dot(self._vector).tolist()
        values = [*self._rows.dot(vector).tolist(), *side]
        return dict(zip((*FORE_AFT_BASE, *SIDE_BASE), values, strict=True)), acceleration

    def advance(self) -> None:
        self._vector = self._transition.dot(self._vector)

    def channels(self, history: Array) -> dict[str, tuple[str, Array]]:
        """`history` is the fore-aft plane's, with a column for each step."""
        count = history.shape[1]
        side = self._vectors[:count].T
        surge, pitch = self._rows[:2] @ history
        sway, roll = self._side_rows[:2] @ side
        return {
            "PtfmSurge": ("m", surge),
            "PtfmSway": ("m", sway),
            "PtfmRoll": ("deg", np.degrees(roll)),
            "PtfmPitch": ("deg", np.degrees(pitch)),
            "TwrBsMxt": ("kN-m", -np.hstack(self._side.moments([0.0]))[0] @ side / 1e3),
            "Wave1Elev": ("m", self._waves.elevation[: 2 * count : 2]),
        }
