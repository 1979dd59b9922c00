"""The errors that reach a user as one message, without a traceback."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Something the user can put right: a file, a setting or the installation. Its message names the remedy.

    Examples
    --------
    >>> towermpc.simulate(wnid=14)
    Traceback (most recent call last):
    towermpc.common._errors.InputError: wnid is not an option. Did you mean wind?
    """


class ResultError(InputError):
    """A result file, or a request of one, that the user can put right."""


class RunError(RuntimeError):
    """A simulation that started and did not finish.

    Attributes
    ----------
    turbine : str
        In a farm, the name of the turbine that failed, if that is known. Otherwise it is empty.

    Examples
    --------
    >>> try:
    ...     result = towermpc.simulate(wind=14, tmax=1)
    ... except towermpc.RunError as error:
    ...     print(error)
    """

    turbine = ""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that names the nearest valid word, or all of them."""
    valid = list(choices)
    nearest = difflib.get_close_matches(word.lower(), valid, n=1)
    return f"Did you mean {nearest[0]}?" if nearest else f"Valid: {', '.join(valid)}."
