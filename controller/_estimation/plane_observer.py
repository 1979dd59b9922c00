"""One vertical plane of a tower on a moving base: its bending, and the loads that its model lacks."""

import numpy as np

from .._numerics.arrays import Array, exponential
from .._physics.base import BASE_POSITIONS, tilt_arm
from .._physics.natural import NaturalModes
from .._turbine import Turbine


class PlaneObserver:
    """The base's motion is measured, and the bending's own rows of M q'' + K q = B w give the bending.

    Together they give the top's displacement x_f. A complementary filter of bandwidth w blends that with the top's
    acceleration a, as for a clamped tower, and the base's share is then taken off again:

        x' = v + 2 w (x_f - x),   v' = a + w^2 (x_f - x)

    What then remains of M q'' + D q' + K q - B w is `unexplained`. In the base's rows that is the waves' load.
    """

    def __init__(self, turbine: Turbine, count: int, bandwidth: float, period: float) -> None:
        natural = NaturalModes(turbine, count)
        self.modes = natural.tower
        self.structure = structure = natural.structure
        equations = structure.equations
        self._base = base = structure.layout.indices(BASE_POSITIONS)
        self._bending = bending = structure.layout.indices(structure.tower_positions)
        self._to_metres = np.array([1.0, tilt_arm(turbine)])
        sensors = np.array([structure.top, structure.top_slope])[:count]
        self._from_top = np.linalg.inv(sensors[:, bending])
        self._carried = self._from_top @ sensors[:, base]
        self._forces = equations.forces
        self._own_forces = np.c_[equations.stiffness, equations.damping, equations.mass]
        self._compliance = np.linalg.inv(equations.stiffness[np.ix_(bending, bending)])
        self._step = _filter_step(bandwidth, period)
        self._last: Array | None = None
        self._whole: Array = np.zeros((2, count))
        """x and v, as the bending that would move a clamped tower's top as much."""

        self.motion: Array = np.zeros((3, structure.size))
        """q, q' and q''."""
        self.unexplained: Array = np.zeros(structure.size)

    @property
    def bending(self) -> Array:
        """(2, modes): x_m and v_m."""
        return self.motion[:2, self._bending]

    def update(self, base: Array, top: list[float], loads: Array) -> None:
        """One period on. `base` is (3, 2): the shift (m) and the tilt (rad), their rates and their accelerations.

        `top` has the top's acceleration and, for a second mode, its nodding. `loads` are the structure's inputs.
        """
        motion, bending = self.motion, self._bending
        is_first = self._last is None
        base = base * self._to_metres
        acceleration = self._from_top.dot(top)
        if is_first:  # a simulation starts with a jolt
            base[2] = acceleration[:] = 0
        carried = base.dot(self._carried.T)
        motion[:, self._base] = base
        motion[2, bending] = acceleration - carried[2]
        applied = self._forces.dot(loads)
        excess = self._own_forces.dot(motion.ravel()) - applied
        balanced = motion[0, bending] - self._compliance.dot(excess[bending])
        new = np.array([balanced + carried[0], acceleration])
        if self._last is None:
            self._whole = np.array([new[0], carried[1]])
        else:
            self._whole = self._step.dot(np.concatenate([self._whole, self._last, new]))
        self._last = new
        motion[:2, bending] = self._whole - carried[:2]
        self.unexplained = self._own_forces.dot(motion.ravel()) - applied


def _filter_step(bandwidth: float, period: float) -> Array:
    """(x, v) one period on, from (x, v), the last (x_f, a) and the new ones, which are linear in between."""
    gains = np.array([2 * bandwidth, bandwidth**2])
    system = np.zeros((6, 6))
    system[:2, :4] = np.column_stack([-gains, (1, 0), gains, (0, 1)])
    system[2:4, 4:] = np.eye(2) / period
    step = exponential(system * period)[:2]
    step[:, 2:4] -= step[:, 4:]
    return step
