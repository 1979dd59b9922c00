"""ServoDyn's control modes, and the values that a deck really states in its file."""

from .inputs import InputFile

LIBRARY, SIMULINK = 5, 4
"""Values of ServoDyn's control modes."""
_PLACEHOLDER_DIGITS = "9999"


def stated(servo: InputFile, key: str) -> float:
    """ServoDyn's value, or 0 for the nines that decks put in a line that they do not use."""
    value = servo.number(key, 0)
    return 0.0 if value < 0 or f"{value:f}".startswith(_PLACEHOLDER_DIGITS) else value


def is_timed(servo: InputFile, key: str) -> bool:
    """Whether the deck states a time for an event, where 0 is a time too."""
    return servo.number(key) == 0 or stated(servo, key) > 0
