"""The blades' mass, inertia and bending modes, from ElastoDyn's or BeamDyn's files."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from scipy.integrate import cumulative_trapezoid
from scipy.linalg import eigh

from ...common._errors import InputError
from ...common._text import parse_row
from ...controller._numerics.arrays import Array
from .._decks.deck import Deck
from .._decks.files import BLADES
from .._decks.inputs import InputFile

RIGID_FLAP_FREQUENCY = 2.0
"""Hz. The model always has a flap mode, so a rigid blade gets one too stiff to matter."""
MAX_STATIONS = 1000
_SHAPE_TOLERANCE = 0.0015
"""ElastoDyn's own, on the sum of a shape's coefficients."""
_BEAMDYN_ELEMENTS = 400
_MATRIX_SIZE, _EDGE_BENDING, _FLAP_BENDING, _TORSION = 6, 3, 4, 5
_STATION_ROWS = 1 + 2 * _MATRIX_SIZE
"""BeamDyn gives a station's place, its stiffness matrix and its mass matrix."""


class Blades(NamedTuple):
    """Of one blade or of all three together, in SI units."""

    mass: float
    offset: float
    """Of their centre of mass, downwind of the hub."""
    inertia: float
    """About the shaft."""
    flap_frequency: float
    """Hz, while they turn."""


class LumpedBlade(NamedTuple):
    """One blade, lumped at the middles of equal elements, as it bends flapwise or edgewise."""

    hub: float
    tip: float
    """The radii of its ends, m."""
    density: Array
    stiffness: Array
    """EI."""
    shapes: list[Polynomial]
    """The modes are mixes of these. A rigid blade has none."""
    tuners: Sequence[float] = (1.0,)
    """On each shape's stiffness."""
    tip_mass: float = 0.0

    @property
    def masses(self) -> Array:
        return self.density * (self.tip - self.hub) / len(self.density)

    @property
    def radii(self) -> Array:
        return self.hub + middles(len(self.density)) * (self.tip - self.hub)

    def modes(self, rotor_speed: float) -> tuple[Array, Array]:
        """Each mode's omega^2, rising, and a column with its mix of the shapes, of modal mass 1.

        They are found by Rayleigh and Ritz, with the stiffening of the centrifugal force.
        """
        places, length = middles(len(self.density)), self.tip - self.hub
        shape, slope, bend = (np.array([s.deriv(n)(places) for s in self.shapes]) / length**n for n in range(3))
        bend *= np.sqrt(self.tuners)[:, None]
        element = length / len(places)
        masses = self.density * element
        shortening = cumulative_trapezoid(slope[:, None] * slope, places * length, initial=0)
        stiffness = (bend * self.stiffness * element) @ bend.T + rotor_speed**2 * shortening @ (masses * self.radii)
        try:
            return eigh(stiffness, (shape * masses) @ shape.T + self.tip_mass)
        except ValueError:
            raise InputError("the blade's masses and stiffnesses give no bending mode: check their sizes") from None


def middles(count: int) -> Array:
    """Of this many equal elements, as fractions of their whole length."""
    return (np.arange(count) + 0.5) / max(count, 1)


def shape_coefficients(file: InputFile, name: str) -> list[float]:
    """Of x^2 to x^6."""
    values = [file.number(f"{name}({power})") for power in range(2, 7)]
    if abs(sum(values) - 1) > _SHAPE_TOLERANCE:
        raise InputError(f"{file.where(f'{name}(2)')}: the coefficients {name} add up to {sum(values):.6g}, not 1")
    return values


def mode_shape(file: InputFile, name: str) -> Polynomial:
    return Polynomial([0, 0, *shape_coefficients(file, name)])


def derive_blades(deck: Deck, rotor_speed: float) -> Blades:
    masses, offsets, inertias, frequencies = np.array([_one_blade(deck, number, rotor_speed) for number in BLADES]).T
    offset = np.average(offsets, weights=masses)
    return Blades(float(masses.sum()), float(offset), float(inertias.sum()), float(frequencies.mean()))


def pitch_inertia(deck: Deck) -> float:
    """Of blade 1 about its own axis, kg m^2. ElastoDyn does not use its BlPIner for BeamDyn's blades."""
    if not deck.beams:
        return deck.elasto.number("BlPIner(1)")
    polar = _section_values(deck.open(deck.beams[0].file("BldFile")), 1 + _MATRIX_SIZE + _TORSION, _TORSION)
    return float(polar.mean()) * (deck.elasto.number("TipRad") - deck.elasto.number("HubRad"))


def lumped_blade(deck: Deck, number: int, edgewise: bool = False) -> LumpedBlade:
    """With every shape in which it bends that way. ElastoDyn's has that module's own lumping, and so its totals."""
    elasto = deck.elasto
    ends = elasto.number("HubRad"), elasto.between("TipRad", 0.1, 1e3)
    if deck.beams:
        file = deck.open(deck.open(deck.main.file(f"BDBldFile({number})")).file("BldFile"))
        bending = _EDGE_BENDING if edgewise else _FLAP_BENDING
        density, stiffness = _section_values(file, 1 + _MATRIX_SIZE, 0), _section_values(file, 1 + bending, bending)
        blade = LumpedBlade(*ends, density, stiffness, [Polynomial.basis(power) for power in range(2, 7)])
    else:
        file = deck.open(elasto.file(_own(elasto, "BldFile", number)))
        column, factor = ("EdgStff", "AdjEdSt") if edgewise else ("FlpStff", "AdjFlSt")
        stations, density, stiffness = file.table("NBlInpSt", "BlFract", "BMassDen", column)
        places = middles(min(int(elasto.positive("BldNodes")), MAX_STATIONS))
        flaps = [mode for mode in (1, 2) if elasto.flag(f"FlapDOF{mode}", False)]
        blade = LumpedBlade(
            *ends,
            np.interp(places, stations, density) * file.positive("AdjBlMs"),
            np.interp(places, stations, stiffness) * file.positive(factor),
            [mode_shape(file, "BldEdgSh")] if edgewise else [mode_shape(file, f"BldFl{mode}Sh") for mode in flaps],
            [1.0] if edgewise else [file.positive(f"FlStTunr({mode})") for mode in flaps],
            elasto.between(_own(elasto, "TipMass", number), 0, 1e6),
        )
    if not (0 <= blade.hub < blade.tip and len(blade.density) and min(*blade.density, *blade.stiffness) > 0):
        raise InputError(f"{file.path}: the blade's length, masses and stiffnesses must be above 0")
    return blade


def _own(file: InputFile, name: str, number: int) -> str:
    return f"{name}({number if f'{name}({number})' in file else 1})"


def _one_blade(deck: Deck, number: int, rotor_speed: float) -> Blades:
    blade = lumped_blade(deck, number)
    if not deck.beams:
        blade = blade._replace(shapes=blade.shapes[:1], tuners=blade.tuners[:1])
    cone = math.radians(deck.elasto.number(_own(deck.elasto, "PreCone", number)))
    mass = float(blade.masses.sum() + blade.tip_mass)
    offset = float(blade.masses @ blade.radii + blade.tip_mass * blade.tip) / mass * math.sin(cone)
    inertia = float(blade.masses @ blade.radii**2 + blade.tip_mass * blade.tip**2) * math.cos(cone) ** 2
    frequency = math.sqrt(blade.modes(rotor_speed)[0][0]) / math.tau if blade.shapes else RIGID_FLAP_FREQUENCY
    return Blades(mass, offset, inertia, frequency)


def _section_values(blade: InputFile, row: int, place: int) -> Array:
    """One number of each of BeamDyn's stations, at the middles of equal elements."""
    count = int(blade.between("station_total", 2, MAX_STATIONS))
    # The stations follow the damping: a heading, two titles and the coefficients, and since release 5 the modes'.
    start = blade.index("zeta") + 2 if "zeta" in blade else blade.index("station_total") + 7
    lines = [line for line in blade.lines[start:] if line.text.strip()][: count * _STATION_ROWS]
    if len(lines) < count * _STATION_ROWS:
        raise blade.error("station_total", f"the file has {len(lines) // _STATION_ROWS} stations")

    def column(row: int, place: int) -> list[float]:
        rows = [(line, parse_row(line.text, line.where)) for line in lines[row::_STATION_ROWS]]
        for line, values in rows:
            if len(values) != (_MATRIX_SIZE if row else 1):
                raise InputError(f"{line.where}: expected {'a row of a 6 by 6 matrix' if row else 'a station'}")
        return [values[place] for _, values in rows]

    return np.interp(middles(_BEAMDYN_ELEMENTS), column(0, 0), column(row, place))
