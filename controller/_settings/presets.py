"""Each preset, as its differences from the default settings."""

from typing import Any, Literal

PresetName = Literal[
    "default",
    "individual-pitch",
    "real-sensors",
    "standard-sensors",
    "real-lidar",
    "psi",
    "paper",
    "single-mode",
    "no-damping",
]

# Pitch from Psi passes every change in the wind's estimate on to the blades, so it needs a calmer filter.
_CALM_FILTER = {
    "gust": (0.3, 5.0),
    "drift": (0.25, 50.0),
    "errors": (0.008, 0.042),
    "flap_mass": 1.0,
    "ripple": 0.04,
    "unexplained": 0.0,
    "ripple_forecast": 1.6,
}

_PAPER: dict[str, Any] = {
    "model": {"pitch": "psi", "fast_modes": "settled", "wake": False},
    "horizon": {"solves": 1, "samples": 100, "growth": 0.0, "terminal_constraint": True},
    # Table 1 of Feng et al.
    "weights": {
        "power": 1.0,
        "available_power": 1.0,
        "power_rate": 1.0,
        "rotor_power_rate": 0.01,
        "overspeed": 100.0,
        "overspeed_squared": 0.0,
        "velocity": {1.0: 100.0, 0.72: 20.0},
        "spread": (0.0, 0.0),
        "excursion": 0.0,
        "overload": 0.0,
        "torque": 0.0,
    },
    "limits": {"thrust_bound": True, "max_torque": 2.0, "resonance_margin": (0.0, 0.0)},
    "wind": _CALM_FILTER | {"ripple_forecast": 0.0},
    "damper": {"side_damping": 0.0, "shaft_decay": 0.0},
    # The paper's plant is as simple as its model. On the detailed one these weights oscillate, as they do in OpenFAST.
    "plant": {"detailed": False, "dynamic_wake": False, "pitch_lag": 0.05},
}

# Each signal's noise and offset on the NREL 5 MW. docs/guides/sensors.md has their sources.
_SENSORS = {
    "generator_speed": (0.05, 0.0),
    "pitch": (0.0035, 0.0035),
    "azimuth": (0.005, 0.02),
    "fore_aft_acceleration": (0.02, 0.02),
    "side_acceleration": (0.02, 0.02),
    "nodding_acceleration": (0.002, 0.002),
    "root_moment_1": (1e5, 3e5),
    "root_moment_2": (1e5, -1e5),
    "root_moment_3": (1e5, 2e5),
}
TYPICAL_ERRORS: dict[str, dict[str, float]] = {
    "noise": {name: noise for name, (noise, _) in _SENSORS.items()},
    "offset": {name: offset for name, (_, offset) in _SENSORS.items() if offset},
    "delay": dict.fromkeys(_SENSORS, 0.05),
}


def _paper_with(**sections: dict[str, Any]) -> dict[str, Any]:
    return {name: values | sections.get(name, {}) for name, values in _PAPER.items()}


PRESETS: dict[str, dict[str, Any]] = {
    "individual-pitch": {
        "model": {"individual_pitch": True},
        # Dear enough that the plan does not tire the blades to spare the tower's base.
        "weights": {"cyclic": (0.04, 0.08)},
        "damper": {"shaft_decay": 0.4},
    },
    "real-sensors": {"model": {"loads": "blade_roots", "delay": 0.05}, "errors": TYPICAL_ERRORS},
    "standard-sensors": {
        "model": {"loads": "nacelle", "delay": 0.05},
        # With no load to measure, the speed must tell more of the wind.
        "wind": {"errors": (0.01, 0.065)},
        # Near rated wind a gust is seen later, so the plan must answer it more firmly, and keep further from the peak.
        "weights": {"spread": (230.0, 330.0), "pitch_rate": (0.15, 0.06)},
        "limits": {"base_moment": (0.87, 0.81)},
        "errors": TYPICAL_ERRORS,
    },
    "real-lidar": {
        "lidar": {
            "enabled": True,
            "model": "realistic",
            "distance": 1.2,
            "radius": 0.55,
            "restraint": 1.0,
            "emphasis": 1.3,
        }
    },
    "paper": _PAPER,
    "single-mode": _paper_with(model={"modes": 1}, weights={"velocity": {1.0: 100.0}}),
    "no-damping": _paper_with(model={"modes": 0}, weights={"velocity": {}}),
    # The paper's formulation with the default's fatigue terms, tuned for turbulence in OpenFAST.
    "psi": {
        "model": {"pitch": "psi", "wake": False},
        "horizon": {"terminal_constraint": True},
        "weights": {
            "available_power": 1.0,
            "power_rate": 4.0,
            "rotor_power_rate": 0.01,
            "psi_pitch_rate": 0.09,
            "overspeed": 0.1,
            "overspeed_squared": 0.03,
            "velocity": {1.0: 100.0},
            "spread": (25.0, 220.0),
            "light_wind": 1.0,
        },
        "limits": {"resonance_margin": (1.1, 1.38)},
        "wind": _CALM_FILTER,
    },
}
