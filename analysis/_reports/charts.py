"""Goes once its last importer has left for plots.py."""

import contextlib

from . import plots

against_wind, damage_shares = plots.against_wind, plots.damage_shares


def coloured(*_: object) -> contextlib.nullcontext[None]:
    return contextlib.nullcontext()
