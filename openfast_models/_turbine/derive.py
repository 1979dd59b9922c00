"""From a deck, and the settings' `turbine` section, to the controller's turbine."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ...common._documents import read_document, validate
from ...common._errors import InputError
from ...controller._settings.schema import TurbineSettings
from ...controller._turbine import Performance, Turbine, nrel5mw
from .._decks.deck import Deck
from .._decks.offshore import has_moving_base, is_floating
from .._decks.release import openfast_if_any
from .base_probe import derive_base
from .blades import derive_blades
from .flexibility import derive_flexibility
from .ignored import notice_rows, notice_unknown
from .keywords import Use
from .limits import ROSCO_KEYS, TIP_SPEEDS, assumed_limits, check_rating, pitch_actuator, stated_limits
from .performance import CUT_OUT, check_range, read_performance
from .rotor_table import computed_table
from .structure import air_density, derive_top, derive_tower, has_dynamic_wake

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
    check_rating(content, turbine.generator_efficiency, given.file or "the built-in turbine")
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
    blades = derive_blades(deck, limits["rated_speed"] / ratio)
    content = limits | {
        "name": deck.main.path.stem,
        "air_density": air_density(deck),
        "rotor_radius": elasto.positive("TipRad"),
        "inertia": elasto.number("GenIner") + (blades.inertia + elasto.number("HubIner")) / ratio**2,
        "generator_inertia": elasto.number("GenIner"),
        "gearbox_ratio": ratio,
        "gearbox_efficiency": elasto.positive("GBoxEff") / 100,
        "generator_efficiency": deck.servo.positive("GenEff") / 100,
        "pitch_actuator": pitch_actuator(deck),
        "top": derive_top(deck, blades),
        "tower": derive_tower(deck),
        "dynamic_wake": has_dynamic_wake(deck),
        "flexibility": derive_flexibility(deck, limits["rated_speed"] / ratio),
    }
    check_rating(limits, content["generator_efficiency"], deck.main.path)
    if has_moving_base(deck):
        content["base"] = derive_base(deck, progress)
    table = _table(deck, given, content, progress)
    best_pitch = table.pitch_degrees[int(np.max(table.power, axis=0).argmax())]
    content |= assumed_limits(deck, limits, math.radians(best_pitch))
    turbine = validate(content | {"performance": table}, Turbine, deck.main.path)
    notice_rows(deck, Use.NOTICE)
    if deck.installed:  # only then has the deck the keywords of a current OpenFAST
        notice_unknown(deck)
    return turbine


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
    notice_rows(deck, Use.ROTOR, Use.TABLE_NOTICE)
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
