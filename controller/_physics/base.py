"""A substructure, as two parts of the structure: its shift and its tilt."""

from collections.abc import Sequence

import numpy as np

from .._numerics import Array, Coordinate
from .._turbine import GRAVITY, Turbine
from .parts import Equations, StructuralPart, along_shaft
from .tower import TowerModes

BASE_LOADS = (Coordinate("base_force", "N", is_input=True), Coordinate("base_moment", "N m", is_input=True))
"""The water's loads at the substructure's reference point, beyond those that its matrices give."""
BASE_POSITIONS = ("base_shift", "base_tilt")
"""Both are in m: the tilt is counted as the motion that it gives the tower's top."""


def tilt_arm(turbine: Turbine) -> float:
    """The height of the tower's top over the substructure's reference point, m. `base_tilt` is the angle times this."""
    assert turbine.base
    return turbine.tower.base_height + turbine.tower.length - turbine.base.reference_height


def side_view(turbine: Turbine) -> Turbine:
    """The turbine whose fore-aft motion is this one's side-side motion. The tower is taken to be round."""
    top = turbine.top
    upright = {name: (0.0, getattr(top, name)[1]) for name in ("nacelle_position", "rotor_position")}
    upright |= {"shaft_tilt": 0.0, "shaft_height": top.rotor_position[1]}
    base = turbine.base and turbine.base.model_copy(update={"fore_aft": turbine.base.side})
    return turbine.model_copy(update={"top": top.model_copy(update=upright), "base": base})


class SubstructureMotion(StructuralPart):
    """The tower rides on the base as a rigid shape, so that shape shares mass and weight with each bending mode."""

    def __init__(self, turbine: Turbine, modes: TowerModes, index: int) -> None:
        self.coordinate = Coordinate(BASE_POSITIONS[index], "m")
        self._turbine = turbine
        self._index = index
        self._arm = tilt_arm(turbine)
        self._slopes = np.array([0.0, 1 / self._arm])
        self._shapes = modes.rigid_shapes(self._slopes)
        self._modes = modes

    def add_to(self, equations: Equations) -> None:
        turbine = self._turbine
        assert turbine.base
        index = self._index
        own = equations.coordinates[self.coordinate.name]
        bending = [name for name in equations.coordinates.states if name.startswith("tower_mode")]
        base = equations.coordinates.indices(BASE_POSITIONS)
        tower = equations.coordinates.indices(bending)
        per_coordinate = np.array([1.0, 1 / self._arm])

        carried = self._modes.carried(self._shapes, self._slopes)
        for name, matrix in (("mass", carried.mass), ("stiffness", carried.stiffness)):
            target = getattr(equations, name)
            target[own, base] += matrix[index, : len(base)]
            target[own, tower] += matrix[index, len(base) :][: len(tower)]
            target[tower, own] += matrix[index, len(base) :][: len(tower)]
        foot_arm = self._arm - turbine.tower.length
        equations.stiffness[own, own] -= GRAVITY * carried.total * foot_arm * self._slopes[index] ** 2
        for name in ("mass", "damping", "stiffness"):
            row = np.array(getattr(turbine.base.fore_aft, name)[index])
            getattr(equations, name)[own, base] += row * per_coordinate * per_coordinate[index]

        forces = equations.forces[own]
        forces[equations.loads["thrust"]] += along_shaft(turbine, 1.0, self._slopes[index])
        forces[equations.loads["tilt_moment"]] += self._slopes[index]
        forces[equations.loads["wind_squared"]] += carried.drag[index]
        forces[equations.loads[BASE_LOADS[index].name]] += per_coordinate[index]

    def moments(self, heights: Sequence[float]) -> tuple[Array, Array]:
        terms = self._modes.shape_moments(self._shapes, self._slopes, heights)
        return terms.per_displacement[:, self._index], terms.per_acceleration[:, self._index]
