"""The commands as functions, with their released arguments, and the types of their flags."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..scripts import _cli
from ..scripts._commands import options, runs

_ORDERS = {
    "run": "deck out wind tmax config preset controller gauges lidar protect changes openfast skip force",
    "simulate": "out wind tmax config preset deck controller gauges lidar protect known_wind bridge skip force",
    "compare": "deck out baseline wind turbulence seed tmax skip config preset gauges lidar protect",
    "campaign": "file out scheduler workers openfast force",
    "tune": "file out scheduler workers openfast force",
    "doctor": "deck config changes openfast",
    "init": "deck out config endpoint lidar changes keys client force",
    "serve": "config preset bind gauges lidar protect keys",
    "openfast": "deck openfast",
    "study": "out openfast step force",
}
"""The arguments that could be given by their places."""
_FLAG_TYPES = {"RoscoKeys": "rosco", "RatedPower": "rated_power", "RatedSpeed": "rated_speed", "OpenFast": "openfast"}
_FLAG_TYPES |= {name.title(): name for name in options.RUN}


def _in_order(command: Callable[..., None], names: list[str]) -> Callable[..., None]:
    known = inspect.signature(command).parameters
    ordered = [*names, *(name for name in known if name not in names)]
    signature = inspect.Signature(
        [known[name].replace(kind=inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in ordered]
    )

    def released(*arguments: Any, **named: Any) -> None:
        bound = signature.bind(*arguments, **named)
        bound.apply_defaults()
        command(**bound.arguments)

    released.__signature__ = signature  # pyright: ignore[reportFunctionMemberAccess]
    return released


def equivalent_loads(files: list[Path], channel: list[str], m: Any = None, *later: Any, **named: Any) -> None:
    """The first release took one exponent, as a number."""
    _cli.equivalent_loads(files, channel, [float(m)] if isinstance(m, int | float) else m, *later, **named)


equivalent_loads.__signature__ = inspect.signature(_cli.equivalent_loads)  # pyright: ignore[reportFunctionMemberAccess]


def __getattr__(name: str) -> Any:
    if name in _ORDERS:
        return _in_order(getattr(_cli, name), _ORDERS[name].split())
    if name in _FLAG_TYPES:
        return options.flag(_FLAG_TYPES[name]).annotation
    return getattr(next((module for module in (options, runs) if hasattr(module, name)), _cli), name)


if __name__ == "__main__":
    _cli.main()
