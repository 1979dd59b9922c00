"""The errors that reach a user as one message, without a traceback."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Something the user can mend: a file, a setting or the installation."""


class ResultError(InputError):
    """A result file, or a request of one, that the user can mend."""


class RunError(RuntimeError):
    """A simulation that started and did not finish."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that names the nearest valid word, or all of them."""
    valid = list(choices)
    nearest = difflib.get_close_matches(word.lower(), valid, n=1)
    return f"Did you mean {nearest[0]}?" if nearest else f"Valid: {', '.join(valid)}."
