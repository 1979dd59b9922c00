"""What an offshore turbine adds to the reduced plant: waves, and the substructure's signals."""

import numpy as np

from ..controller._numerics import Array
from ..controller._physics.base import BASE_LOADS, BASE_POSITIONS, tilt_arm
from ..controller._signals import FORE_AFT_BASE, SIDE_BASE, SIDE_SENSES
from ..controller._turbine import Turbine
from ..environment._sea import Sea, make_waves
from ._bodies import SIDE, Bodies

_SIGNALS = (*FORE_AFT_BASE, *SIDE_BASE)


class MovingSubstructure:
    def __init__(self, turbine: Turbine, bodies: Bodies, sea: Sea | None, step: float, steps: int) -> None:
        assert turbine.base
        waves = make_waves(sea, turbine.base, step / 2, 2 * steps + 3)
        self._elevation = waves.elevation
        self._loads = np.c_[waves.fore_aft, waves.side]
        self._water = bodies.layout.indices(plane + load.name for plane in ("", SIDE) for load in BASE_LOADS)
        to_si = np.array([[1], [1 / tilt_arm(turbine)]])
        planes = bodies.fore_aft, bodies.side
        self._rows = np.vstack([plane.coordinates(BASE_POSITIONS, n) * to_si for plane in planes for n in range(3)])
        self._rows[len(FORE_AFT_BASE) :] *= np.array(SIDE_SENSES)[:, None]

    def load(self, vector: Array, index: int) -> None:
        """Writes the waves' loads of this half step into the bodies' vector."""
        vector[self._water] = self._loads[index]

    def measure(self, vector: Array) -> dict[str, float]:
        return dict(zip(_SIGNALS, self._rows.dot(vector).tolist(), strict=True))

    def channels(self, history: Array) -> dict[str, tuple[str, Array]]:
        """`history` has the bodies' vector, a column for each step."""
        signals = dict(zip(_SIGNALS, self._rows @ history, strict=True))
        return {
            "PtfmSurge": ("m", signals["platform_surge"]),
            "PtfmSway": ("m", signals["platform_sway"]),
            "PtfmRoll": ("deg", np.degrees(signals["platform_roll"])),
            "PtfmPitch": ("deg", np.degrees(signals["platform_pitch"])),
            "Wave1Elev": ("m", self._elevation[: 2 * history.shape[1] : 2]),
        }
