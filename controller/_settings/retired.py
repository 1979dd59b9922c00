"""The released keys whose place a profile has taken. At its released default such a key does nothing."""

from typing import Any

from pydantic import Field, NonNegativeFloat, PositiveFloat

from ...common._documents import Section
from .profiles import Kind
from .units import Fraction

_Pair = tuple[PositiveFloat, PositiveFloat]


def _retired(default: Any, **limits: Any) -> Any:
    """Left out of the reference, and out of a generated file unless it has been changed."""
    return Field(default=default, repr=False, description="Retired: `profile` has its successor.", **limits)


class RetiredWeights(Section):
    curtailed: _Pair = _retired((7.0, 0.5))
    light_wind: float = _retired(0.1, gt=0, le=1)  # so that a released file's 0.4 keeps its effect
    overload: NonNegativeFloat = _retired(5000.0)
    strong_hold: PositiveFloat = _retired(2.0)
    protected: NonNegativeFloat = _retired(3.0)
    protected_light_wind: Fraction = _retired(0.15)
    crossing: NonNegativeFloat = _retired(4.0)
    terminal: PositiveFloat = _retired(1000.0)


class RetiredOffshore(Section):
    emphasis: _Pair = _retired((0.07, 0.45))
    floating_emphasis: _Pair = _retired((0.03, 0.75))
    velocity: tuple[NonNegativeFloat, NonNegativeFloat] = _retired((0.3, 1.0))
    restraint: PositiveFloat = _retired(0.2)
    smoothing: NonNegativeFloat = _retired(10.0)
    overspeed: NonNegativeFloat = _retired(0.065)
    headroom: _Pair = _retired((1.02, 0.95))
    rough_sea: PositiveFloat = _retired(0.11)
    foresight: Fraction = _retired(1.0)
    periods: float = _retired(1.1, ge=0, le=5)
    tilt_rate: NonNegativeFloat = _retired(0.5)
    side_torque: PositiveFloat = _retired(0.03)
    cyclic: _Pair = _retired((0.1, 0.2))
    hub_moment: NonNegativeFloat = _retired(5.0)


def as_profile(
    weights: RetiredWeights, offshore: RetiredOffshore, kind: Kind, pitch_lags: bool, cyclic: tuple[float, float]
) -> dict[str, Any]:
    """The fields of a profile that have the effect of these keys. `cyclic` is `weights.cyclic`."""
    light, floats = weights.light_wind, kind == "floating"
    rated, strong = {"clamped": (1.0, 1.0), "fixed": offshore.emphasis, "floating": offshore.floating_emphasis}[kind]
    fields = {
        "moment_variation": {0.5: light * rated, 0.8: rated, 1.0: rated, 1.4: strong},
        "pitch_rate": {0.5: 1 / light, 0.65: 2 / (1 + light), 0.8: 1.0},
        "speed_hold": {1.0: 1.0, 1.4: weights.strong_hold},
        "protection": {0.9: weights.protected * weights.protected_light_wind, 1.3: weights.protected},
        "curtailed_power": weights.curtailed[0],
        "curtailed_pitch_rate": weights.curtailed[1],
        **weights.model_dump(include={"overload", "crossing", "terminal"}),
    }
    if kind == "clamped":
        return fields
    return fields | {
        "calm_pitch_rate": offshore.restraint,
        "velocity": offshore.velocity[floats],
        "power_rate": offshore.smoothing * (1.0 if floats else 0.3),
        "cyclic_pitch": offshore.cyclic[0] / cyclic[0],
        "cyclic_rate": offshore.cyclic[1] / cyclic[1],
        "hub_moment": offshore.hub_moment if floats and pitch_lags else 1.0,
        "base_moment": offshore.headroom[floats],
        "platform_periods": offshore.periods,
        "wave_forecast": offshore.foresight,
        **offshore.model_dump(include={"overspeed", "rough_sea", "tilt_rate", "side_torque"}),
    }
