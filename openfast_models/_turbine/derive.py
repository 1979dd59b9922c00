"""From a deck, and the settings' `turbine` section, to the controller's turbine."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...common._documents import read_document, validate
from ...common._errors import InputError
from ...common._progress import Progress, ignore
from ...controller._settings.schema import TurbineSettings
from ...controller._turbine import Performance, Turbine, nrel5mw
from .._decks.deck import Deck
from .._decks.offshore import has_moving_base, is_floating
from .._decks.release import openfast_if_any
from .blades import derive_blades
from .flexibility import derive_flexibility
from .ignored import notice_rows, treat_unknown
from .keywords import Use
from .limits import ROSCO_KEYS, TIP_SPEEDS, assumed_limits, check_rating, pitch_actuator, stated_limits
from .performance import CUT_OUT, check_range, read_performance
from .rotor_table import computed_table
from .structure import air_density, derive_top, derive_tower, has_dynamic_wake
from .substructure_probe import derive_substructure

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
    if given.pitch_actuator:
        content["pitch_actuator"] = given.pitch_actuator.model_dump()
    check_rating(content, turbine.generator_efficiency, given.file or "the built-in turbine")
    if given.performance_table is None:
        return validate(content, Turbine, given.file)
    turbine = validate(content | {"performance": read_performance(given.performance_table)}, Turbine, given.file)
    _check_table(turbine.performance, given.performance_table, dict(turbine))
    return turbine


def derive_turbine(deck: Deck, given: TurbineSettings, progress: Progress = ignore) -> Turbine:
    """What was taken from where, or assumed, goes into the deck's notices. `progress` is of OpenFAST's probes."""
    elasto = deck.elasto
    treat_unknown(deck)
    limits = stated_limits(deck, _limits(given))
    if missing := [name for name in _FLAGS if name not in limits]:
        raise MissingValues(deck.main.path, missing)
    if not 0 < limits["rated_speed"] < 1e5:
        raise InputError(f"{deck.main.path}: rated_speed (PC_RefSpd) is {limits['rated_speed']:g}: expected rad/s")
    ratio = elasto.between("GBRatio", 1e-3, 1e4)
    blades = derive_blades(deck, limits["rated_speed"] / ratio)
    numbers = limits | {
        "air_density": air_density(deck),
        "rotor_radius": elasto.positive("TipRad"),
        "inertia": elasto.number("GenIner") + (blades.inertia + elasto.number("HubIner")) / ratio**2,
        "generator_inertia": elasto.number("GenIner"),
        "gearbox_ratio": ratio,
        "gearbox_efficiency": elasto.positive("GBoxEff") / 100,
        "generator_efficiency": deck.servo.positive("GenEff") / 100,
    }
    content = numbers | {
        "name": deck.main.path.stem,
        "pitch_actuator": given.pitch_actuator.model_dump() if given.pitch_actuator else pitch_actuator(deck),
        "top": derive_top(deck, blades),
        "tower": derive_tower(deck),
        "dynamic_wake": has_dynamic_wake(deck),
        "flexibility": derive_flexibility(deck, limits["rated_speed"] / ratio),
    }
    check_rating(limits, numbers["generator_efficiency"], deck.main.path)
    substructure = derive_substructure(deck, progress).model_dump() if has_moving_base(deck) else None
    table = _table(deck, given, numbers, progress)
    best_pitch = table.pitch_degrees[int(np.max(table.power, axis=0).argmax())]
    content |= assumed_limits(deck, limits, math.radians(best_pitch))
    turbine = validate(content | {"base": substructure, "performance": table}, Turbine, deck.main.path)
    notice_rows(deck, Use.NOTICE)
    return turbine


def _limits(given: TurbineSettings) -> dict[str, float]:
    return given.model_dump(include=set(ROSCO_KEYS), exclude_none=True)


def _table(deck: Deck, given: TurbineSettings, turbine: Mapping[str, float], progress: Progress) -> Performance:
    """The settings' table, or else the ROSCO file's or one computed by OpenFAST, as `table_source` chooses."""

    def read(path: Path) -> Performance:
        return _check_table(read_performance(path), path, turbine)

    def compute(reason: str) -> Performance:
        if not (installed := deck.installed or openfast_if_any()):
            remedy = "Install OpenFAST, which can compute a table, or give one as `turbine: {performance_table: FILE}`"
            raise InputError(f"{reason}. {remedy}")
        table = read(computed_table(deck, installed, turbine["air_density"], progress))
        deck.notices.append(f"{reason}; Cp and Ct are computed from the deck's AeroDyn model")
        return table

    if given.performance_table:
        return read(given.performance_table)
    if given.table_source == "aerodyn":
        return compute("`turbine.table_source` is aerodyn")
    if not deck.rosco or "PerfFileName" not in deck.rosco:
        return compute(f"{deck.main.path}: the deck has no table of Cp and Ct")
    try:
        shipped = read(deck.rosco.file("PerfFileName"))
    except InputError as fault:
        return compute(str(fault))
    if given.table_source == "auto" and has_moving_base(deck) and not is_floating(deck):
        # A shipped table can peak at another tip-speed ratio than the deck's rotor does, which costs energy.
        try:
            return compute(f"{deck.main.path}: the substructure is fixed to the sea bed")
        except InputError as error:
            deck.notices.append(f"{error}. The ROSCO file's table is used")
    notice_rows(deck, Use.ROTOR, Use.TABLE_NOTICE)
    return shipped


def _check_table(table: Performance, source: Path, turbine: Mapping[str, float]) -> Performance:
    radius = turbine["rotor_radius"]
    wind_power = turbine["air_density"] * math.pi * radius**2 * CUT_OUT**3 / 2
    tip_speed = turbine["rated_speed"] / turbine["gearbox_ratio"] * radius
    rotor_power = turbine["rated_power"] / (turbine["gearbox_efficiency"] * turbine["generator_efficiency"])
    # A wrong speed or density is the turbine's fault and not the table's, and is named when the turbine is validated.
    if wind_power > 0 and TIP_SPEEDS[0] < tip_speed < TIP_SPEEDS[1]:
        check_range(table, source, tip_speed, turbine.get("min_pitch", math.inf), rotor_power / wind_power)
    return table
