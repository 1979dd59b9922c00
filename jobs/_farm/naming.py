"""Choices and messages that name one turbine of a farm."""

import contextlib
import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from ...common._errors import InputError, RunError

_PREFIXED = re.compile(r"(T\d+)\.(.+)", re.IGNORECASE)


def split_name(key: str) -> tuple[str, str]:
    """Of `T2.NacYaw`, the turbine and the rest. A key for all turbines has an empty name."""
    found = _PREFIXED.fullmatch(key)
    return (found[1].upper(), found[2]) if found else ("", key)


def keys_of(name: str, values: Mapping[str, str]) -> dict[str, str]:
    """The keys for all turbines, and in place of them this turbine's own."""
    split = [(*split_name(key), value) for key, value in values.items()]
    chosen = {key.lower(): (key, value) for wanted in ("", name) for owner, key, value in split if owner == wanted}
    return dict(chosen.values())


def check_names(given: Collection[str], names: Sequence[str]) -> None:
    for name in given:
        if name and name not in names:
            raise InputError(f"the farm has no turbine {name}: it has {names[0]} to {names[-1]}")


@contextlib.contextmanager
def naming(name: str) -> Iterator[None]:
    """Starts any error's message with the turbine's name."""
    try:
        yield
    except (InputError, RunError) as error:
        error.args = (f"{name}: {error}",)
        if isinstance(error, RunError):
            error.turbine = name
        raise


def merged(messages: Mapping[str, Sequence[str]]) -> list[str]:
    """Each message once, after the names of the turbines that have it."""
    lines = []
    for text in dict.fromkeys(text for own in messages.values() for text in own):
        names = [name for name, own in messages.items() if text in own]
        lines.append(f"{'All turbines' if 1 < len(names) == len(messages) else ', '.join(names)}: {text}")
    return lines
