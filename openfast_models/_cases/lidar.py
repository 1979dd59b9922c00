"""Sets up InflowWind's lidar."""

from fractions import Fraction

import numpy as np
from scipy.spatial.transform import Rotation

from ...controller._lidar.setup import beam_offsets
from ...controller._numerics.arrays import Array
from ...controller._settings.schema import LidarSettings
from ...controller._turbine import Turbine
from .._decks.deck import Deck
from .._decks.wind import wind_angles

MAX_LIDAR_INTERVAL = 0.5


def add_lidar(deck: Deck, turbine: Turbine, lidar: LidarSettings) -> None:
    """InflowWind's beams are fixed to the ground's axes, so they are aimed here into the wind at the start."""
    radius = turbine.rotor_radius
    lateral, up = beam_offsets(lidar, radius)
    heading, upflow = wind_angles(deck)
    focus = _turn(-heading, upflow) @ [np.full(len(up), -lidar.distance * radius), lateral, up]
    values: dict[str, object] = {f"FocalDistance{axis}": _listed(row) for axis, row in zip("XYZ", focus, strict=True)}
    # Unless it follows the hub's motion, the lidar stays where the hub would be without any yaw.
    follows_hub = turbine.base is not None
    hub = np.array([turbine.top.rotor_position[0], 0, 0])
    offset = np.zeros(3) if follows_hub else _turn(deck.elasto.number("NacYaw"), 0) @ hub - hub
    values |= {"ConsiderHubMotion": int(follows_hub), "RotorApexOffsetPos": _listed(offset)}
    values |= {"SensorType": 1, "NumBeam": len(up), "MeasurementInterval": repr(_interval(deck))}
    deck.inflow.update(values)
    deck.inflow.add_channels([f"WindMeas{beam + 1}" for beam in range(len(up))])


def _turn(anticlockwise: float, upward: float) -> Array:
    """The rotation that takes the x axis to this direction, in degrees."""
    return Rotation.from_euler("ZY", [anticlockwise, -upward], degrees=True).as_matrix()


def _listed(metres: Array) -> str:
    return ", ".join(f"{x:.2f}" for x in metres)


def _interval(deck: Deck) -> float:
    """InflowWind measures only when the time equals a multiple of the interval, which may be in single precision."""
    step = deck.main.positive("DT")
    fraction = Fraction(repr(step))
    least_exact_multiple = fraction.numerator / (fraction.denominator & -fraction.denominator)
    if least_exact_multiple <= MAX_LIDAR_INTERVAL:
        return least_exact_multiple
    why = "the lidar needs a double-precision OpenFAST; 0.01 s or 0.0125 s suits any"
    deck.notices.append(f"{deck.main.where('DT')}: with DT of {step:g} s {why}")
    return step
