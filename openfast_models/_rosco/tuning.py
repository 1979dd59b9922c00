"""An ordinary tuning of ROSCO, for a deck that has none.

The gains place the poles of the speed loops, as in Abbas et al., Wind Energy Science 7 (2022), 53.
"""

import numpy as np

from ...controller._physics.operating import Operation
from ...controller._turbine import Turbine
from .._turbine.limits import ROSCO_KEYS
from .._turbine.performance import CUT_OUT

PITCH_LOOP = (0.3, 1.0)
TORQUE_LOOP = (0.15, 0.7)
"""Natural frequency in rad/s, and damping ratio."""
_SCHEDULE_POINTS = 12


def tuned_keys(turbine: Turbine) -> dict[str, object]:
    """A quadratic torque law, constant power above rated wind, and a scheduled PI pitch loop."""
    operation = Operation(turbine)
    winds = np.linspace(operation.rated_wind + 0.5, max(CUT_OUT, operation.rated_wind + 5), _SCHEDULE_POINTS)
    pitches = np.array([operation.point(wind).pitch for wind in winds])
    loads = [operation.rotor.loads(v, turbine.rated_speed, pitch) for v, pitch in zip(winds, pitches, strict=True)]
    braking = np.array([point.power_pitch for point in loads]) / (turbine.rated_speed * turbine.inertia)
    best = operation.point(0.6 * operation.rated_wind)
    zeros = [0.0] * _SCHEDULE_POINTS
    return {key: getattr(turbine, name) for name, key in ROSCO_KEYS.items()} | {
        "VS_ControlMode": 1,
        "WE_Mode": 0,
        "PS_Mode": 0,
        "PC_GS_n": _SCHEDULE_POINTS,
        "PC_GS_angles": pitches,
        "PC_GS_KP": 2 * PITCH_LOOP[1] * PITCH_LOOP[0] / braking,
        "PC_GS_KI": PITCH_LOOP[0] ** 2 / braking,
        "PC_GS_KD": zeros,
        "PC_GS_TF": zeros,
        "PC_MinPit": turbine.min_pitch,
        "PC_MinRat": -turbine.max_pitch_rate,
        "VS_GenEff": 100 * turbine.generator_efficiency,
        "VS_ArSatTq": turbine.rated_torque,
        "VS_Rgn2K": min(best.torque / best.speed**2, turbine.rated_torque / turbine.rated_speed**2),
        "VS_RtTq": turbine.rated_torque,
        "VS_RefSpd": turbine.rated_speed,
        "VS_KP": -2 * TORQUE_LOOP[1] * TORQUE_LOOP[0] * turbine.inertia,
        "VS_KI": -(TORQUE_LOOP[0] ** 2) * turbine.inertia,
        "WE_BladeRadius": turbine.rotor_radius,
        "WE_GearboxRatio": turbine.gearbox_ratio,
    }
