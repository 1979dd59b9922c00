"""From the plain values of a run's options to settings, seas and events."""

import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from ...common._documents import validate
from ...common._errors import InputError
from ...common._text import to_number
from ...controller._settings.schema import Settings, load_settings
from ...controller._settings.setpoints import read_table
from .._options import PathLike

_POWER_UNITS = {"mw": 1e6, "kw": 1e3, "w": 1.0, "": 1.0}
_SPEED_UNITS = {"rpm": math.pi / 30, "rad/s": 1.0, "": 1.0}


def settings_from(
    config: Settings | Mapping[str, object] | PathLike | None = None,
    preset: str | None = None,
    lidar: bool = False,
    protect: Sequence[str | float] | None = None,
    known_wind: bool = False,
    rated_power: str | float | None = None,
    rated_speed: str | float | None = None,
    power: float | PathLike | None = None,
    plans: float | None = None,
) -> Settings:
    if config and preset:
        raise InputError("give --config or --preset, not both: a settings file names its own preset")
    if isinstance(config, str | os.PathLike):
        config = load_settings(Path(config))
    content = validate(config or ({"preset": preset} if preset else {}), Settings).model_dump()
    content["lidar"]["enabled"] |= lidar
    content["wind"]["known"] |= known_wind
    sections = [protect] if isinstance(protect, str | float | int) else protect or []
    content["protect"] = [*content["protect"], *(_section(str(section)) for section in sections)]
    if rated_power is not None:
        content["turbine"]["rated_power"] = _quantity("--rated-power", str(rated_power), _POWER_UNITS, "3.4MW")
    if rated_speed is not None:
        content["turbine"]["rated_speed"] = _quantity("--rated-speed", str(rated_speed), _SPEED_UNITS, "1200rpm")
    if power is not None:
        content["setpoints"] |= _power_setpoint(power)
    if plans is not None:
        content["trace"]["plans"] = plans
    return validate(content, Settings)


def _power_setpoint(given: object) -> Mapping[str, object]:
    share = to_number(str(given))
    if share is None and os.path.isfile(str(given)):
        return {"table": read_table(Path(str(given)))}
    if share is None or not 0 < share <= 1:
        expected = "a fraction of rated power, above 0 and up to 1, such as 0.7, or a file of set-points"
        raise InputError(f"--power {given}: expected {expected}")
    return {"power": share}


def sea_from(given: str | Sequence[float] | None, seed: object) -> Mapping[str, object] | None:
    """The keys of a `Sea`, from its height (m), its peak period (s) and any direction (degrees)."""
    if given is None:
        return None
    words = given if isinstance(given, list | tuple) else str(given).split(",")
    values = [to_number(str(word).strip()) for word in words]
    if None in values or len(values) not in (2, 3):
        raise InputError(
            f"--sea {given}: expected the height in m, the peak period in s and any direction, as 2.2,7.5,30"
        )
    return dict(zip(("height", "period", "direction"), values, strict=False)) | {"seed": seed}


def event_from(given: str | Mapping[str, object] | None) -> Mapping[str, object] | None:
    """The keys of an `Event`, from themselves or from text such as `pitch-runaway:40,blade=2`."""
    if given is None or isinstance(given, Mapping):
        return None if given is None else dict(given)
    head, *pairs = "".join(str(given).split()).split(",")
    kind, has_time, time = head.partition(":")
    words = [pair.partition("=") for pair in ([f"time={time}", *pairs] if has_time else pairs)]
    values = {key.lower(): _event_value(key.lower(), value) for key, _, value in words}
    if None in values.values() or len(values) < len(words):
        raise InputError(f"--event {given}: expected KIND:TIME and then any KEY=NUMBER, as pitch-runaway:40,blade=2")
    return values | {"kind": kind.replace("_", "-")}


def _event_value(key: str, text: str) -> str | float | None:
    if key == "chain":
        return text
    number = to_number(text)
    return int(number) if key == "blade" and number and number.is_integer() else number  # pydantic 2.7 refuses 2.0


def as_text(values: Mapping[str, object] | None) -> dict[str, str]:
    """As an input file spells them."""
    return {
        key: " ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        for key, value in (values or {}).items()
    }


def _quantity(flag: str, text: str, units: dict[str, float], example: str) -> float:
    """In SI units."""
    word = text.replace(" ", "").lower()
    unit = next(unit for unit in units if word.endswith(unit))
    if (value := to_number(word.removesuffix(unit))) is None:
        raise InputError(f"{flag} {text}: expected a number in SI units, or one with its unit, such as {example}")
    return value * units[unit]


def _section(text: str) -> dict[str, float]:
    height, _, importance = text.replace(" ", "").partition(":")
    value, weight = to_number(height.removesuffix("m")), to_number(importance or "1")
    if value is None or weight is None or not (height.endswith("m") or 0 <= value <= 1):
        raise InputError(
            f"--protect {text}: expected a fraction such as 0.725 or metres such as 63.5m, and any :2 after"
        )
    return {"metres" if height.endswith("m") else "fraction": value, "importance": weight}
