"""From a deck, and the settings' `turbine` section, to the controller's turbine."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ...common._documents import read_document, validate
from ...common._errors import InputError
from ...controller._settings.schema import TurbineSettings
from ...controller._turbine import GRAVITY, Performance, Turbine, nrel5mw
from .._decks.deck import Deck
from .._decks.offshore import has_moving_base, is_floating
from .._decks.release import openfast_if_any
from .base_probe import derive_base
from .blades import derive_blades, shape_coefficients
from .limits import ROSCO_KEYS, TIP_SPEEDS, assumed_limits, pitch_actuator, stated_limits
from .performance import CUT_OUT, check_range, read_performance
from .rotor_table import computed_table

FLAP_SHARE = 0.3
"""Of the blades' mass, in the flap mode that all of the thrust is taken to drive."""
_FLAGS = {"rated_power": "--rated-power (such as 3.4MW)", "rated_speed": "--rated-speed (the generator's, as 1200rpm)"}


class MissingValues(InputError):
    """Values that neither the deck nor the settings give."""

    def __init__(self, deck: Path, names: list[str]) -> None:
        flags = " and ".join(_FLAGS.get(name, name) for name in names)
        super().__init__(
            f"{deck}: the deck cannot tell {', '.join(names)}. Give {flags}, or the same under `turbine:` in a "
            "settings file"
        )
        self.names = names


def offline_turbine(given: TurbineSettings) -> Turbine:
    """Where there is no deck: the settings' turbine file, or else the built-in NREL 5 MW."""
    turbine = read_document(given.file, Turbine) if given.file else nrel5mw()
    content = turbine.model_dump() | _limits(given)
    if given.performance_table is None:
        return validate(content, Turbine, given.file)
    turbine = validate(content | {"performance": read_performance(given.performance_table)}, Turbine, given.file)
    _check_table(turbine.performance, given.performance_table, dict(turbine))
    return turbine


def derive_turbine(deck: Deck, given: TurbineSettings, progress: Callable[[float], None] = lambda _: None) -> Turbine:
    """What was taken from where, or assumed, goes into the deck's notices. `progress` is of OpenFAST's probes."""
    elasto = deck.elasto
    limits = stated_limits(deck, _limits(given))
    if missing := [name for name in _FLAGS if name not in limits]:
        raise MissingValues(deck.main.path, missing)
    if not 0 < limits["rated_speed"] < 1e5:
        raise InputError(f"{deck.main.path}: rated_speed (PC_RefSpd) is {limits['rated_speed']:g}: expected rad/s")
    ratio = elasto.between("GBRatio", 1e-3, 1e4)
    tilt = -math.radians(elasto.number("ShftTilt"))
    blades = derive_blades(deck, limits["rated_speed"] / ratio)
    nacelle = elasto.positive("NacMass")
    bearing = elasto.number("YawBrMass")
    shaft = elasto.number("Twr2Shft")
    overhang = elasto.number("OverHang")
    share = nacelle / (nacelle + bearing)
    content = limits | {
        "name": deck.main.path.stem,
        "air_density": deck.aero.number("AirDens", deck.main.number("AirDens", 1.225)),
        "rotor_radius": elasto.positive("TipRad"),
        "inertia": elasto.number("GenIner") + (blades.inertia + elasto.number("HubIner")) / ratio**2,
        "generator_inertia": elasto.number("GenIner"),
        "gearbox_ratio": ratio,
        "gearbox_efficiency": elasto.positive("GBoxEff") / 100,
        "generator_efficiency": deck.servo.positive("GenEff") / 100,
        "pitch_actuator": pitch_actuator(deck),
        "top": {
            "nacelle_mass": nacelle + bearing,
            "nacelle_position": (share * elasto.number("NacCMxn"), share * elasto.number("NacCMzn")),
            "rotor_mass": blades.mass + elasto.number("HubMass"),
            "rotor_position": (overhang * math.cos(tilt), shaft - overhang * math.sin(tilt)),
            "shaft_height": shaft,
            "shaft_tilt": tilt,
            "flap_mass": FLAP_SHARE * blades.mass,
            "flap_frequency": blades.flap_frequency,
            "cone_moment": GRAVITY * blades.mass * blades.offset * math.cos(tilt),
        },
        "tower": _tower(deck),
    }
    if has_moving_base(deck):
        content["base"] = derive_base(deck, progress)
    table = _table(deck, given, content, progress)
    best_pitch = table.pitch_degrees[int(np.max(table.power, axis=0).argmax())]
    content |= assumed_limits(deck, limits, math.radians(best_pitch))
    return validate(content | {"performance": table}, Turbine, deck.main.path)


def _limits(given: TurbineSettings) -> dict[str, Any]:
    return given.model_dump(include=set(ROSCO_KEYS), exclude_none=True)


def _table(
    deck: Deck, given: TurbineSettings, content: dict[str, Any], progress: Callable[[float], None]
) -> Performance:
    """The settings' table, or else the ROSCO file's or one computed by OpenFAST, as `table_source` chooses."""
    if path := given.performance_table:
        return _check_table(read_performance(path), path, content)
    if given.table_source == "aerodyn":
        return _compute_table(deck, content, "`turbine.table_source` is aerodyn", progress)
    try:
        shipped = _shipped_table(deck, content)
    except InputError as lack:
        return _compute_table(deck, content, str(lack), progress)
    if given.table_source == "auto" and has_moving_base(deck) and not is_floating(deck):
        # A shipped table can peak at another tip-speed ratio than the deck's rotor does, which costs energy.
        try:
            return _compute_table(deck, content, f"{deck.main.path}: the base is fixed offshore", progress)
        except InputError as error:
            deck.notices.append(f"{error}. The ROSCO file's table is used")
    return shipped


def _shipped_table(deck: Deck, content: dict[str, Any]) -> Performance:
    if not deck.rosco or "PerfFileName" not in deck.rosco:
        raise InputError(f"{deck.main.path}: the deck has no table of Cp and Ct")
    path = deck.rosco.file("PerfFileName")
    return _check_table(read_performance(path), path, content)


def _compute_table(deck: Deck, content: dict[str, Any], reason: str, progress: Callable[[float], None]) -> Performance:
    installed = deck.installed or openfast_if_any()
    if installed is None:
        remedy = "Install OpenFAST, which can compute a table, or give one as `turbine: {performance_table: FILE}`"
        raise InputError(f"{reason}. {remedy}")
    path = computed_table(deck, installed, content["air_density"], progress)
    table = _check_table(read_performance(path), path, content)
    deck.notices.append(f"{reason}; Cp and Ct are computed from the deck's AeroDyn model")
    return table


def _check_table(table: Performance, source: Path, turbine: dict[str, Any]) -> Performance:
    radius = turbine["rotor_radius"]
    wind_power = turbine["air_density"] * math.pi * radius**2 * CUT_OUT**3 / 2
    tip_speed = turbine["rated_speed"] / turbine["gearbox_ratio"] * radius
    rotor_power = turbine["rated_power"] / (turbine["gearbox_efficiency"] * turbine["generator_efficiency"])
    # A wrong speed or density is the turbine's fault and not the table's, and is named when the turbine is validated.
    if wind_power > 0 and TIP_SPEEDS[0] < tip_speed < TIP_SPEEDS[1]:
        check_range(table, source, tip_speed, turbine.get("min_pitch", math.inf), rotor_power / wind_power)
    return table


def _tower(deck: Deck) -> dict[str, Any]:
    tower, elasto, aero = deck.tower, deck.elasto, deck.aero
    stations, density, stiffness = tower.table("NTwInpSt", "HtFract", "TMassDen", "TwFAStif")
    base, modes = elasto.number("TowerBsHt"), (1, 2) if elasto.flag("TwFADOF2") else (1,)
    length, width = elasto.number("TowerHt") - base, np.zeros(len(stations))
    if aero.flag("TwrAero", False):
        heights, diameters, drags = aero.table("NumTwrNds", "TwrElev", "TwrDiam", "TwrCd")
        width = np.interp(base + stations * length, heights, diameters * drags)
    return {
        "length": length,
        "base_height": base,
        "stations": stations.tolist(),
        "mass_density": (density * tower.positive("AdjTwMa")).tolist(),
        "stiffness": (stiffness * tower.positive("AdjFASt")).tolist(),
        "drag_width": width.tolist(),
        "shapes": [shape_coefficients(tower, f"TwFAM{mode}Sh") for mode in modes],
        "stiffness_tuners": [tower.positive(f"FAStTunr({mode})") for mode in (1, 2)],
        "damping": [tower.number(f"TwrFADmp({mode})") / 100 for mode in (1, 2)],
    }
