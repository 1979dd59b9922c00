"""The garbage collector of a process that is ours alone."""

import atexit
import gc

_ALLOCATIONS = 20_000
"""Between two collections."""


def collect_seldom() -> None:
    """Most objects are the libraries', and never become garbage. Searching them takes a quarter of a short run."""
    gc.set_threshold(_ALLOCATIONS)
    atexit.register(gc.freeze)  # spares the last search, as the interpreter ends
