"""A damper for the drivetrain's first torsional mode, which the FHOCP's rigid drivetrain lacks."""

from ...common._errors import InputError
from .._turbine import Turbine

_CORNER = 0.7
"""Of the high-pass filter, Hz. It lies above the tower's and the rotor's frequencies, and below a drivetrain's mode."""
_MOST_TORQUE = 0.1
"""As a fraction of rated."""


class ShaftDamper:
    """T = 2 sigma J_g J / (J - J_g) times the generator's high-passed speed, so the mode dies faster by sigma, 1/s."""

    def __init__(self, turbine: Turbine, decay: float, step: float) -> None:
        from scipy.signal import butter  # slow to import

        generator = turbine.generator_inertia
        if generator is None:
            raise InputError("damper.shaft_decay needs the turbine's generator_inertia: run `towermpc init` again")
        self._gain = 2 * decay * generator * turbine.inertia / (turbine.inertia - generator)
        self._most = _MOST_TORQUE * turbine.rated_torque
        self._section = butter(2, _CORNER, "highpass", fs=1 / step, output="sos")[0].tolist()  # pyright: ignore
        self._first_speed: float | None = None
        self._memory = 0.0, 0.0

    def torque(self, speed: float) -> float:
        """One time step on: N m, from the generator's speed, rad/s."""
        if self._first_speed is None:
            self._first_speed = speed
        change = speed - self._first_speed
        b0, b1, b2, _, a1, a2 = self._section
        ringing = b0 * change + self._memory[0]
        self._memory = b1 * change - a1 * ringing + self._memory[1], b2 * change - a2 * ringing
        return min(max(self._gain * ringing, -self._most), self._most)
