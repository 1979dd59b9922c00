"""How long work tells its caller of itself."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""It is told the share of the work that is done, from 0 to 1."""
Notify = Callable[[str], None]


def ignore(_: object) -> None:
    """Stands for a `Progress` or a `Notify` that nobody listens to."""
