"""The wind conditions of IEC 61400-1, edition 3, clause 6.3, with the category A+ that edition 4 adds."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...controller._numerics import Array
from ...controller._turbine import Turbine
from .table import WindTable

WindClass = Literal["I", "II", "III"]
Category = Literal["A+", "A", "B", "C"]
WindModel = Literal["NWP", "NTM", "ETM", "EOG", "EDC+", "EDC-", "ECD+", "ECD-", "EWSV+", "EWSV-", "EWSH+", "EWSH-"]

REFERENCE_SPEED = {"I": 50.0, "II": 42.5, "III": 37.5}
"""V_ref, m/s."""
REFERENCE_INTENSITY = {"A+": 0.18, "A": 0.16, "B": 0.14, "C": 0.12}
"""I_ref."""
ONSHORE_SHEAR, OFFSHORE_SHEAR = 0.2, 0.14
"""The exponent of the normal wind profile. The second is that of IEC 61400-3."""
TRANSIENT_SECONDS = {"EOG": 10.5, "EDC": 6.0, "ECD": 10.0, "EWSV": 12.0, "EWSH": 12.0}
"""T, by the model's name without its sign."""
_COHERENT_GUST = 15.0
"""V_cg, m/s."""
_ROW_SECONDS = 0.05


def usual_shear(turbine: Turbine) -> float:
    """A turbine is offshore if waves can load its base."""
    return OFFSHORE_SHEAR if turbine.base and turbine.base.waves else ONSHORE_SHEAR


def turbulence_scale(hub_height: float) -> float:
    """Lambda_1, m."""
    return 0.7 * min(hub_height, 60)


def normal_deviation(speed: float, reference_intensity: float) -> float:
    """sigma_1 of the normal turbulence model, m/s."""
    return reference_intensity * (0.75 * speed + 5.6)


def mean_deviation(speed: float, reference_intensity: float) -> float:
    """The mean of the deviations whose 90% quantile is `normal_deviation`, m/s."""
    return reference_intensity * (0.75 * speed + 3.8)


def extreme_deviation(speed: float, reference_intensity: float, wind_class: WindClass) -> float:
    """sigma_1 of the extreme turbulence model, m/s."""
    c, yearly_mean = 2.0, 0.2 * REFERENCE_SPEED[wind_class]
    return c * reference_intensity * (0.072 * (yearly_mean / c + 3) * (speed / c - 4) + 10)


@dataclass(frozen=True)
class Transient:
    """What the size of a gust, a turn or an extreme shear depends on, in SI units."""

    speed: float
    """V_hub."""
    deviation: float
    """sigma_1 of the normal turbulence at that speed."""
    wind_class: WindClass
    diameter: float
    hub_height: float

    def table(self, model: str, start: float, end: float, shear: float) -> WindTable:
        """The wind from 0 to `end` s, for a RefHt_Uni at the hub and a RefLength of the diameter."""
        name, sign = model.rstrip("+-"), -1 if model.endswith("-") else 1
        period = TRANSIENT_SECONDS[name]
        during = start + np.linspace(0, period, round(period / _ROW_SECONDS) + 1)
        time = np.unique(np.round(np.r_[0, during, max(end, during[-1])], 3))
        changes = self._changes(name, sign, np.clip((time - start) / period, 0, 1))
        return WindTable.of(time, speed=self.speed, exponent=shear, **changes)

    def _changes(self, name: str, sign: int, phase: Array) -> dict[str, Array]:
        """The table's columns that change, at `phase` = t / T."""
        speed, sigma = self.speed, self.deviation
        size = self.diameter / turbulence_scale(self.hub_height)
        rise, pulse = (1 - np.cos(np.pi * phase)) / 2, 1 - np.cos(2 * np.pi * phase)
        if name == "EOG":
            yearly_extreme = 0.8 * 1.4 * REFERENCE_SPEED[self.wind_class]
            gust = min(1.35 * (yearly_extreme - speed), 3.3 * sigma / (1 + 0.1 * size))
            return {"gust": -0.37 * gust * np.sin(3 * np.pi * phase) * pulse}
        if name == "EDC":
            turn = math.degrees(4 * math.atan(sigma / (speed * (1 + 0.1 * size))))
            return {"direction": sign * min(turn, 180) * rise}
        if name == "ECD":
            return {"gust": _COHERENT_GUST * rise, "direction": sign * min(720 / speed, 180) * rise}
        beta = 6.4
        across_rotor = (2.5 + 0.2 * beta * sigma * size**0.25) * pulse
        return {"vertical_shear" if name == "EWSV" else "horizontal_shear": sign * across_rotor / speed}
