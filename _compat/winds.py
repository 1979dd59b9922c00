"""Released winds that runs now get from `Transient`."""

from ..controller._turbine import Turbine
from ..environment._wind.iec import TRANSIENT_SECONDS, Transient, normal_deviation
from ..environment._wind.winds import UniformWind


def operating_gust(speed: float, intensity: float, turbine: Turbine, start: float) -> UniformWind:
    """The extreme operating gust for wind class I and this I_ref, without shear, and with 40 s after it."""
    gust = Transient(speed, normal_deviation(speed, intensity), "I", 2 * turbine.rotor_radius, turbine.hub_height)
    table = gust.table("EOG", start, start + TRANSIENT_SECONDS["EOG"] + 40, 0)
    return UniformWind(table.time, table.speed + table.gust)
