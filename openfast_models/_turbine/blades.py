"""The blades' mass, inertia and bending modes, from ElastoDyn's or BeamDyn's files."""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from scipy.integrate import cumulative_trapezoid
from scipy.linalg import eigh

from ...common._errors import InputError
from ...common._text import parse_row
from ...controller._numerics.arrays import Array
from .._decks.deck import Deck
from .._decks.inputs import InputFile

RIGID_FLAP_FREQUENCY = 2.0
"""Hz. The model always has a flap mode, so a rigid blade gets one too stiff to matter."""
MAX_STATIONS = 1000
_SHAPE_TOLERANCE = 0.0015
"""ElastoDyn's own, on the sum of a shape's coefficients."""
_BEAM_PLACES = (np.arange(400) + 0.5) / 400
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


class Beam(NamedTuple):
    """One blade, lumped at the middles of equal elements."""

    places: Array
    """As fractions of its length."""
    density: Array
    stiffness: Array
    """EI, flapwise or edgewise."""
    shapes: list[Polynomial]
    """The modes are mixes of these. A rigid blade has none."""
    tip_mass: float
    tuners: tuple[float, ...] = (1.0,)
    """On each shape's stiffness."""


def shape_coefficients(file: InputFile, name: str) -> list[float]:
    """Of x^2 to x^6."""
    values = [file.number(f"{name}({power})") for power in range(2, 7)]
    if abs(sum(values) - 1) > _SHAPE_TOLERANCE:
        raise InputError(f"{file.where(f'{name}(2)')}: the coefficients {name} add up to {sum(values):.6g}, not 1")
    return values


def derive_blades(deck: Deck, rotor_speed: float) -> Blades:
    masses, offsets, inertias, frequencies = np.array([_one_blade(deck, number, rotor_speed) for number in (1, 2, 3)]).T
    offset = np.average(offsets, weights=masses)
    return Blades(float(masses.sum()), float(offset), float(inertias.sum()), float(frequencies.mean()))


def pitch_inertia(deck: Deck) -> float:
    """Of blade 1 about its own axis, kg m^2. ElastoDyn does not use its BlPIner for BeamDyn's blades."""
    if not deck.beams:
        return deck.elasto.number("BlPIner(1)")
    polar = _section_values(deck.open(deck.beams[0].file("BldFile")), 1 + _MATRIX_SIZE + _TORSION, _TORSION)
    return float(polar.mean()) * (deck.elasto.number("TipRad") - deck.elasto.number("HubRad"))


def first_beam(deck: Deck, edgewise: bool) -> Beam:
    """Blade 1, with every shape in which it bends that way."""
    elasto = deck.elasto
    if deck.beams:
        return _beamdyn_beam(deck.open(deck.beams[0].file("BldFile")), _EDGE_BENDING if edgewise else _FLAP_BENDING)
    blade = deck.open(elasto.file("BldFile(1)"))
    beam = _elastodyn_beam(blade, elasto, 1)
    if not edgewise:
        return beam
    if not elasto.flag("EdgeDOF", False):
        return beam._replace(shapes=[])
    stiffness = np.interp(beam.places, *blade.table("NBlInpSt", "BlFract", "EdgStff")) * blade.positive("AdjEdSt")
    shape = Polynomial([0, 0, *shape_coefficients(blade, "BldEdgSh")])
    return beam._replace(stiffness=stiffness, shapes=[shape], tuners=(1.0,))


def _own(file: InputFile, name: str, number: int) -> str:
    return f"{name}({number if f'{name}({number})' in file else 1})"


def _one_blade(deck: Deck, number: int, rotor_speed: float) -> Blades:
    elasto = deck.elasto
    hub = elasto.number("HubRad")
    tip = elasto.between("TipRad", 0.1, 1e3)
    if deck.beams:
        source = deck.open(deck.open(deck.main.file(f"BDBldFile({number})")).file("BldFile"))
        beam = _beamdyn_beam(source)
    else:
        source = deck.open(elasto.file(_own(elasto, "BldFile", number)))
        beam = _elastodyn_beam(source, elasto, number)
        beam = beam._replace(shapes=beam.shapes[:1], tuners=beam.tuners[:1])
    if not (0 <= hub < tip and len(beam.places) and beam.density.min() > 0 and beam.stiffness.min() > 0):
        raise InputError(f"{source.path}: the blade's length, masses and stiffnesses must be above 0")
    length = tip - hub
    masses = beam.density * length / len(beam.places)
    radii = hub + beam.places * length
    cone = math.radians(elasto.number(_own(elasto, "PreCone", number)))
    mass = float(masses.sum() + beam.tip_mass)
    offset = float(masses @ radii + beam.tip_mass * tip) / mass * math.sin(cone)
    inertia = float(masses @ radii**2 + beam.tip_mass * tip**2) * math.cos(cone) ** 2
    frequency = RIGID_FLAP_FREQUENCY
    if beam.shapes:
        frequency = math.sqrt(bending_modes(beam, length, radii, rotor_speed)[0][0]) / math.tau
    return Blades(mass, offset, inertia, frequency)


def bending_modes(beam: Beam, length: float, radii: Array, rotor_speed: float) -> tuple[Array, Array]:
    """Each mode's omega^2, rising, and a column with its mix of the shapes, of modal mass 1.

    They are found by Rayleigh and Ritz, with the stiffening of the centrifugal force.
    """
    shape, slope, bend = (np.array([s.deriv(n)(beam.places) for s in beam.shapes]) / length**n for n in range(3))
    bend *= np.sqrt(beam.tuners)[:, None]
    element = length / len(beam.places)
    masses = beam.density * element
    shortening = cumulative_trapezoid(slope[:, None] * slope, beam.places * length, initial=0)
    stiffness = (bend * beam.stiffness * element) @ bend.T + rotor_speed**2 * shortening @ (masses * radii)
    mass = (shape * masses) @ shape.T + beam.tip_mass
    try:
        return eigh(stiffness, mass)
    except ValueError:
        raise InputError("the blade's masses and stiffnesses give no bending mode: check their sizes") from None


def _elastodyn_beam(blade: InputFile, elasto: InputFile, number: int) -> Beam:
    """ElastoDyn's own lumping, so that the totals are those that it simulates."""
    stations, density, stiffness = blade.table("NBlInpSt", "BlFract", "BMassDen", "FlpStff")
    count = min(int(elasto.positive("BldNodes")), MAX_STATIONS)
    places = (np.arange(count) + 0.5) / max(count, 1)
    modes = [mode for mode in (1, 2) if elasto.flag(f"FlapDOF{mode}", False)]
    return Beam(
        places,
        np.interp(places, stations, density) * blade.positive("AdjBlMs"),
        np.interp(places, stations, stiffness) * blade.positive("AdjFlSt"),
        [Polynomial([0, 0, *shape_coefficients(blade, f"BldFl{mode}Sh")]) for mode in modes],
        elasto.between(_own(elasto, "TipMass", number), 0, 1e6),
        tuple(blade.positive(f"FlStTunr({mode})") for mode in modes),
    )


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

    return np.interp(_BEAM_PLACES, column(0, 0), column(row, place))


def _beamdyn_beam(blade: InputFile, bending: int = _FLAP_BENDING) -> Beam:
    density = _section_values(blade, 1 + _MATRIX_SIZE, 0)
    stiffness = _section_values(blade, 1 + bending, bending)
    return Beam(_BEAM_PLACES, density, stiffness, [Polynomial.basis(power) for power in range(2, 7)], 0.0)
