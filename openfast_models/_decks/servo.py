"""The control modes of ServoDyn and ROSCO, and the values that a deck really states in ServoDyn's file."""

from .inputs import InputFile

LIBRARY, SIMULINK = 5, 4
"""Values of ServoDyn's control modes."""
SIMPLE_LAW = 1
"""The VSContrl of ServoDyn's own torque law."""
YAW_RATE_CONTROL, YAW_BY_PITCH = 1, 2
"""Values of ROSCO's Y_ControlMode."""
_PLACEHOLDER_DIGITS = "9999"


def has_joint_torque_mode(rosco: InputFile) -> bool:
    """Whether ROSCO's VS_ControlMode also chooses constant power, as before 2.9."""
    return "VS_ConstPower" not in rosco and "PRC_Mode" not in rosco


def has_constant_power(rosco: InputFile) -> bool:
    """Above rated wind, as against constant torque. Before 2.9 the odd modes of the torque law had it."""
    if has_joint_torque_mode(rosco):
        return bool(rosco.number("VS_ControlMode", 0) % 2)
    return bool(rosco.number("VS_ConstPower", 0))


def stated(servo: InputFile, key: str) -> float:
    """ServoDyn's value, or 0 for the nines that decks put in a line that they do not use."""
    value = servo.number(key, 0)
    return 0.0 if value < 0 or f"{value:f}".startswith(_PLACEHOLDER_DIGITS) else value


def is_timed(servo: InputFile, key: str) -> bool:
    """Whether the deck states a time for an event, where 0 is a time too."""
    return servo.number(key) == 0 or stated(servo, key) > 0
