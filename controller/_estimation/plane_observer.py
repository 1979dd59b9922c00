"""One vertical plane of a tower on a substructure: its bending, and the loads that its model lacks."""

import numpy as np

from .._numerics import Array
from .._physics.base import BASE_POSITIONS, tilt_arm
from .._physics.natural import NaturalModes
from .._turbine import Turbine
from .complementary import ComplementaryFilter


class PlaneObserver:
    """The substructure's motion is measured, and the bending's own rows of M q'' + K q = B w give the bending.

    Together they give the top's displacement, which a complementary filter blends with the top's acceleration, as for
    a clamped tower. The substructure's share is then taken off again.

    What then remains of M q'' + D q' + K q - B w is `unexplained`. In the substructure's rows that is the waves' load.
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
        self._filter = ComplementaryFilter(bandwidth, period)
        self._is_first = True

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
        base = base * self._to_metres
        acceleration = self._from_top.dot(top)
        if self._is_first:  # a simulation starts with a jolt
            self._is_first = False
            base[2] = acceleration[:] = 0
        carried = base.dot(self._carried.T)
        motion[:, self._base] = base
        motion[2, bending] = acceleration - carried[2]
        applied = self._forces.dot(loads)
        excess = self._own_forces.dot(motion.ravel()) - applied
        balanced = motion[0, bending] - self._compliance.dot(excess[bending])
        new = np.array([balanced + carried[0], acceleration])
        motion[:2, bending] = self._filter.update(new, carried[1]) - carried[:2]
        self.unexplained = self._own_forces.dot(motion.ravel()) - applied
