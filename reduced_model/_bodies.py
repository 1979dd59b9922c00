"""All that bends or twists in the reduced plant, as one linear system under the rotor's loads."""

import math
from collections.abc import Sequence

import numpy as np

from ..controller._numerics import Array, Coordinate, Layout, exponential
from ..controller._physics.base import side_view
from ..controller._physics.blades import Blade
from ..controller._physics.parts import along_shaft
from ..controller._physics.rotor import LOAD_RADIUS
from ..controller._physics.structure import Structure
from ..controller._physics.tower import TowerModes
from ..controller._settings.schema import PlantSettings
from ..controller._turbine import GRAVITY, Turbine
from ._drivetrain import Drivetrain

SIDE = "side_"
"""Before the names of the side-side plane, in which the top moves to the left, looking downwind."""
_PATTERNS = ("mean", "tilt", "yaw")
"""A blade's flap is mean + tilt cos(its azimuth) + yaw sin(the same), which makes the equations constant in time."""
_ROOT_LOADS = (Coordinate("yaw_moment", "N m", is_input=True), Coordinate("root_moment", "N m", is_input=True))


class TowerPlane:
    """A `Structure` within the plant's vector. Every output is a row on that vector."""

    def __init__(self, structure: Structure, modes: TowerModes, picks: Array) -> None:
        self.structure = structure
        self.modes = modes
        self.picks = picks
        """The structure's own (states, loads)."""
        self.rates: Array = np.c_[structure.dynamics, structure.inputs] @ picks
        self._orders = picks[: structure.size], self.rates[: structure.size], self.rates[structure.size :]

    def coordinates(self, names: Sequence[str], order: int = 0) -> Array:
        """The displacement (order 0), velocity (1) or acceleration (2) of each."""
        return self._orders[order][self.structure.layout.indices(names)]

    def top(self, order: int) -> Array:
        return self.structure.top @ self._orders[order]

    def top_slope(self, order: int) -> Array:
        return self.structure.top_slope @ self._orders[order]

    def bending(self, heights: Sequence[float], order: int) -> Array:
        return self.modes.shape_matrix(heights).T @ self.coordinates(self.structure.tower_positions, order)

    def moments(self, heights: Sequence[float]) -> Array:
        return np.hstack(self.structure.moments(heights)) @ self.picks


class Bodies:
    """vector' = rates vector, where the vector has the states and then the loads, which are held.

    The bodies are the tower's fore-aft and side-side planes, the blades' flap modes, and the drivetrain. The loads are
    the air's, with what the blades' turning adds. Every output is a row on the vector.
    """

    def __init__(self, turbine: Turbine, settings: PlantSettings) -> None:
        self._turbine = turbine
        self.blade = Blade.of(turbine, settings.flap)
        view = side_view(turbine)
        modes, side_modes = TowerModes(turbine, settings.modes), TowerModes(view, settings.modes)
        fore_aft = Structure(turbine, modes, settings.modes, flap=False)
        side = Structure(view, side_modes, settings.modes, flap=False)
        drivetrain = Drivetrain(turbine)
        self._flaps = flaps = [f"flap_{n + 1}_{pattern}" for n in range(len(self.blade.modes)) for pattern in _PATTERNS]
        self.layout = layout = Layout(
            [
                *fore_aft.layout.coordinates,
                *(entry._replace(name=SIDE + entry.name) for entry in side.layout.coordinates),
                *drivetrain.layout.coordinates,
                *(Coordinate(name, "m kg^0.5") for name in flaps),
                *(Coordinate(f"{name}_rate", "m kg^0.5/s") for name in flaps),
                *(Coordinate(f"{name}_force", "N/kg^0.5", is_input=True) for name in flaps),
                *_ROOT_LOADS,
            ]
        )
        self._unit = np.eye(len(layout))
        self.rates = np.zeros((len(layout), len(layout)))
        self.fore_aft = TowerPlane(fore_aft, modes, self._add_blades(fore_aft))
        torsion, side_picks = self._couple_roll(drivetrain, side)
        self.side = TowerPlane(side, side_modes, side_picks)
        self.rates[layout.indices(fore_aft.layout.states)] = self.fore_aft.rates
        self.rates[layout.indices(SIDE + name for name in side.layout.states)] = self.side.rates
        self.rates[layout.indices(drivetrain.layout.states)] = drivetrain.rates @ torsion

        rolling = self.side.top_slope(1)  # the nacelle's, which its encoders add to the rotor's own speed
        dragged = -drivetrain.geared_inertia / drivetrain.inertia * rolling  # the whole chain, through the gearbox
        self.generator_speed = turbine.gearbox_ratio * (drivetrain.generator_speed @ torsion + dragged + rolling)
        """Less the drivetrain's mean speed, as are the next two."""
        self.hub_speed = drivetrain.hub_speed @ torsion + dragged + rolling
        self._blade_speed = drivetrain.blade_speed @ torsion + dragged
        self.shaft_torque = drivetrain.shaft_torque @ torsion

    def _picks(self, layout: Layout, prefix: str = "") -> Array:
        return self._unit[self.layout.indices(prefix + entry.name for entry in layout.coordinates)]

    def _couple_roll(self, drivetrain: Drivetrain, side: Structure) -> tuple[Array, Array]:
        """Returns the states and loads of each. The drivetrain's reaction rolls the nacelle, and a roll turns the
        generator through the gearbox, so its inertia brakes the shaft."""
        torsion, side_picks = self._picks(drivetrain.layout), self._picks(side.layout, SIDE)
        braking, moment = drivetrain.layout["braking_torque"], side.layout["tilt_moment"]
        roll = side.top_slope @ np.c_[side.dynamics, side.inputs][side.size :]
        acceleration = roll @ side_picks - roll[moment] * drivetrain.reaction @ torsion
        acceleration /= 1 + roll[moment] * drivetrain.reaction[braking] * drivetrain.geared_inertia
        torsion[braking] += drivetrain.geared_inertia * acceleration
        side_picks[moment] -= drivetrain.reaction @ torsion
        return torsion, side_picks

    def _flap(self, kind: str = "") -> Array:
        """(patterns, modes, vector): the flap's displacements, or with a suffix its rates or forces."""
        rows = self._unit[self.layout.indices(name + kind for name in self._flaps)]
        return rows.reshape(-1, len(_PATTERNS), len(self.layout)).swapaxes(0, 1)

    def _add_blades(self, tower: Structure) -> Array:
        """Writes the flap's rates. Returns the tower's states and loads, less what the blades' inertia takes.

        Each mode obeys q'' + 2 zeta omega q' + omega^2 q = its force - mass h'' - moment theta'' cos(azimuth), where
        h is the hub's motion along the shaft, and theta its turn. The tower's top holds the rotor's mass as a point.
        """
        blade, layout = self.blade, self.layout
        mass, moment, damping, frequency = (
            np.array([getattr(mode, name) for mode in blade.modes])
            for name in ("mass", "moment", "damping", "frequency")
        )
        omega = math.tau * frequency[:, None]
        free = self._flap("_force") - 2 * damping[:, None] * omega * self._flap("_rate") - omega**2 * self._flap()
        if not blade.inertia:  # one mass has no pattern but the mean
            free[1:] = 0
        picks = self._picks(tower.layout)
        loads = tower.layout.indices(("thrust", "tilt_moment"))
        hub = np.array([along_shaft(self._turbine, tower.top, tower.top_slope), tower.top_slope])
        hub = hub @ np.c_[tower.dynamics, tower.inputs][tower.size :]
        leaning = 3 * GRAVITY * bool(blade.inertia) * mass @ self._flap()[0]  # the bent blades' weight
        on_a_still_hub = np.array([-3 * mass @ free[0], leaning - 3 / 2 * moment @ free[1]])
        per_acceleration = np.diag([3 * mass @ mass, 3 / 2 * (moment @ moment - blade.inertia)])
        loop = np.eye(2) - per_acceleration @ hub[:, loads]
        picks[loads] += np.linalg.solve(loop, on_a_still_hub + per_acceleration @ hub @ picks)
        along, turning = hub @ picks
        free[0] -= np.outer(mass, along)
        free[1] -= np.outer(moment, turning)
        rates = layout.indices(f"{name}_rate" for name in self._flaps)
        self.rates[rates] = free.swapaxes(0, 1).reshape(-1, len(layout))
        self.rates[layout.indices(self._flaps), rates] = self.rates[rates].any(axis=1)

        top = self._turbine.top
        lean = GRAVITY * math.cos(top.shaft_tilt) * tower.top_slope @ picks[: tower.size]
        self.shaft_thrust: Array = picks[loads[0]] - top.rotor_mass * (along - lean)
        """Less the rotor's weight at rest."""
        self.tilt_moment: Array = picks[loads[1]]
        self.yaw_moment: Array = self._unit[layout["yaw_moment"]] - 3 / 2 * moment @ free[2]
        self.root_moment: Array = self._unit[layout["root_moment"]] - moment @ free[0] - blade.moment * (along - lean)
        """The blades' mean, about the shaft's axis and less their weight at rest."""
        if not blade.inertia:
            self.root_moment -= LOAD_RADIUS * self._turbine.rotor_radius * mass @ (free[0] + np.outer(mass, along))
        return picks

    def transition(self, time: float) -> Array:
        """The states' rows of exp(rates time)."""
        return np.ascontiguousarray(exponential(self.rates * time)[: len(self.layout.states)])

    def settle(self, vector: Array) -> None:
        """Puts every state at rest under the vector's loads."""
        moving = np.flatnonzero(self.rates.any(axis=1))
        vector[moving] = 0
        vector[moving] = np.linalg.solve(self.rates[np.ix_(moving, moving)], -self.rates[moving] @ vector)

    def rotor_motion(self) -> Array:
        """The fields of `_aerodynamics.Motion`."""
        fore_aft, side = self.fore_aft, self.side
        downwind, aside = (
            plane.structure.rotor_velocity @ plane.picks[: len(plane.rates)] for plane in (fore_aft, side)
        )
        bending = fore_aft.coordinates(fore_aft.structure.tower_positions).any(axis=0)
        nodding = fore_aft.top_slope(1) * bool(self.blade.inertia)
        return np.array([downwind, aside, fore_aft.top_slope(0) * ~bending, nodding, self._blade_speed])

    def flap_slots(self) -> list[int]:
        """Where the flap's displacements, rates and forces begin. Each has every mode's three patterns in turn."""
        return [self.layout[self._flaps[0] + kind] if self._flaps else 0 for kind in ("", "_rate", "_force")]
