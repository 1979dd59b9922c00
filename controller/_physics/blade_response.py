"""How the blades' loads follow their pitch, and the simpler models of that which the filter and the plan use."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from .._turbine import Turbine
from .blades import ATTACHED_WIND, CHORD_RADIUS, LIFT_RATES, LIFT_SHARES, Blade, chord
from .operating import Operation
from .rotor import LOAD_RADIUS
from .wake import wake_at

SHEAR, MOMENT = range(2)
"""The outputs of a `BladeResponse`: the force along the shaft, and the moment about the shaft's axis."""
BY_PITCH, BY_WIND = range(2)
"""Its inputs: the force at which a change of pitch would settle, and that of a gust."""
_LEAST_CHORD = 0.01
"""m."""
_FLAP_HARMONICS, _CYCLIC_HARMONICS = np.linspace(0.3, 3, 15), np.linspace(0.1, 4.5, 23)
"""The frequencies at which each simpler model is fitted, over 1P."""
_FLAP_MASSES, _FLAP_STIFFNESSES = np.arange(0.25, 1.5, 0.01), np.linspace(0.4, 1, 31)
_PITCH_LAGS = np.arange(0, 0.15, 0.004)
"""The fit of the flap chooses among these. A lighter flap would be too quick for the filter's step, and a stiffer
one than the first mode would be too quick for the plan, which has no pitch delay."""
_FIT_PASSES = 8
_MOST_DAMPING = 3.0
"""Of the cyclic pitch's lag, which is then as good as one of first order."""


class BladeResponse:
    """One turning blade in strong wind, as x' = dynamics x + inputs u and y = outputs x, in SI units.

    Each strip's force is its share of u, less the air's damping of its own motion, and it lags as the lift does:

        q'' + 2 zeta omega q' + omega^2 q = the sum of force phi
        shear = the sum of force - mass q'',   moment = the sum of force r - moment (q'' + Omega^2 q)

    The response hardly changes with the wind, so that of one operating point serves for all.
    """

    def __init__(self, operation: Operation) -> None:
        turbine, blade = operation.turbine, _modal_blade(operation.turbine)
        wind = ATTACHED_WIND * operation.rated_wind
        point = operation.point(wind)
        self.loads = loads = operation.rotor.loads(wind, point.speed, point.pitch)
        self.wind, self.point, self.spin = wind, point, point.speed / turbine.gearbox_ratio
        disc = operation.rotor.half_density_area, turbine.rotor_radius
        self.wake_gain = wake_at(wind, loads.thrust, loads.thrust_wind, *disc).gain if turbine.dynamic_wake else 1.0
        """By which a quick change of load passes the tables', since the wake has yet to follow."""
        self.air_damping = self.wake_gain * loads.thrust_wind

        radii, of_wind, of_pitch, *shapes = blade.strips(turbine.rotor_radius).T
        modes = np.reshape([(mode.mass, mode.moment, mode.damping, mode.frequency) for mode in blade.modes], (-1, 4))
        mass, moment, damping, omega = modes.T * np.array([[1], [1], [1], [math.tau]])
        # The air's loads are the shear, the moment and each mode's force. Each has a state for each rate of its lag.
        sums = np.array([np.ones_like(radii), radii, *shapes])
        sizes = len(modes), len(modes), len(LIFT_RATES) * len(sums)
        q, rate, lagged, u = np.split(np.eye(sum(sizes) + 2), np.cumsum(sizes))
        settled = sums @ (np.c_[of_pitch, of_wind] @ u - self.air_damping / 3 * (sums[2:] * of_wind).T @ rate)
        lagged = lagged.reshape(len(LIFT_RATES), len(sums), -1)
        air = np.tensordot(LIFT_SHARES, lagged, 1)
        airspeed = math.hypot(CHORD_RADIUS * turbine.rotor_radius * self.spin, wind)
        half_chords = 2 * airspeed / max(chord(operation), _LEAST_CHORD)
        building = [half_chords * speed * (settled - state) for speed, state in zip(LIFT_RATES, lagged, strict=True)]
        acceleration = air[2:] - (2 * damping * omega)[:, None] * rate - (omega**2)[:, None] * q
        rates = np.vstack([rate, acceleration, *building])
        outputs = np.array([air[0] - mass @ acceleration, air[1] - moment @ (acceleration + self.spin**2 * q)])
        self.dynamics, self.inputs, self.outputs = rates[:, :-2], rates[:, -2:], outputs[:, :-2]

        self.pitch_arm, self.wind_arm = self.at(0.0)[MOMENT].real.tolist()
        """Where the force of each input acts, m from the shaft."""
        self.lag = -cmath.phase(self.at(self.spin)[MOMENT, BY_PITCH]) / self.spin
        """Of the moment behind the pitch, at 1P, s."""
        self.root_share = 1 - blade.hub_radius / self.pitch_arm
        """Of a moment about the shaft's axis, what is left at the blade's root."""
        # A hub that accelerates loads the blade with its inertia, bends it, and moves it through the air.
        shear, turning = self.at(3 * self.spin)[:, BY_WIND]
        of_air = self.air_damping * (shear - turning / self.wind_arm).imag / (3 * self.spin)
        self.felt_mass = 3 * (blade.moment - self.spin**2 * moment @ (mass / omega**2)) / self.wind_arm - of_air
        """The mass whose inertia the root moments feel as a force on the wind's arm, kg."""

    def at(self, frequency: float) -> np.ndarray:
        """(outputs, inputs): the complex response at this frequency, rad/s."""
        return self.outputs @ np.linalg.solve(1j * frequency * np.eye(len(self.dynamics)) - self.dynamics, self.inputs)


def _modal_blade(turbine: Turbine) -> Blade:
    """A turbine without `flexibility` has only its flap's mass, which is put where the thrust acts."""
    blade, arm = Blade.of(turbine, flaps=True), LOAD_RADIUS * turbine.rotor_radius
    if turbine.flexibility:
        return blade
    (mode,) = blade.modes
    return Blade((mode.model_copy(update={"moment": mode.mass * arm}),), moment=mode.mass**2 * arm)


class FlapFit(NamedTuple):
    """One mass on a spring that passes a gust's force to the hub as the blades do, and a pitch's after a delay."""

    mass: float
    """kg."""
    stiffness: float
    """N/m."""
    pitch_delay: float
    """A pitch loads the blade further out than a gust does, so less of its force reaches the hub at once, s."""

    @classmethod
    def of(cls, turbine: Turbine, blade: BladeResponse, mass_share: float | None = None) -> "FlapFit":
        """By least squares up to 3P. With a given share of `top.flap_mass`, the spring is the turbine's own."""
        own_mass, s = turbine.top.flap_mass, 1j * blade.spin * _FLAP_HARMONICS
        masses, springs = (np.array([mass_share]), np.ones(1)) if mass_share else (_FLAP_MASSES, _FLAP_STIFFNESSES)
        masses, springs = own_mass * masses, own_mass * (math.tau * turbine.top.flap_frequency) ** 2 * springs
        shears = np.array([blade.at(frequency)[SHEAR] for frequency in s.imag])
        passed = 1 / (1 + (masses[:, None, None] * s * s + blade.air_damping * s) / springs[:, None])
        undelayed = shears[:, BY_PITCH, None] * np.exp(np.outer(s, _PITCH_LAGS))
        squares = (np.abs(passed) ** 2 + np.abs(passed - shears[:, BY_WIND]) ** 2).sum(axis=-1, keepdims=True)
        errors = squares - 2 * (passed.conj() @ undelayed).real
        mass, spring, lag = np.unravel_index(errors.argmin(), errors.shape)
        return cls(float(masses[mass]), float(springs[spring]), float(_PITCH_LAGS[lag]))


class CyclicFit(NamedTuple):
    """From a cyclic pitch's demand to the hub's moment on its axis: arm dF_T/dbeta / (1 + lag s + inertia s^2).

    A cyclic pitch of the frequency w turns each blade at w + 1P and w - 1P, so the moment is the mean of the responses
    of the actuator and the blade there.
    """

    lead: float
    """Makes up for their lag at 1P, which would turn a steady tilt moment into yaw, rad of azimuth."""
    arm: float
    """m."""
    lag: float
    """s."""
    inertia: float
    """s^2."""

    @classmethod
    def of(cls, turbine: Turbine, blade: BladeResponse) -> "CyclicFit":
        def response(frequencies: np.ndarray) -> np.ndarray:
            return np.array([blade.at(w)[MOMENT, BY_PITCH] * _actuator_response(turbine, w) for w in frequencies])

        steady, s = response(np.array([blade.spin])).item(), 1j * blade.spin * _CYCLIC_HARMONICS
        direct = (response(s.imag + blade.spin) / steady + response(s.imag - blade.spin) / steady.conjugate()) / 2
        lag = inertia = 0.0
        for _ in range(_FIT_PASSES):  # Sanathanan and Koerner's iteration
            rows = np.c_[direct * s, direct * s * s, 1 - direct] / np.abs(1 + lag * s + inertia * s * s)[:, None]
            rows = np.r_[rows.real, rows.imag]
            lag, inertia = np.linalg.lstsq(rows[:, :2], rows[:, 2])[0].tolist()
        inertia = max(inertia, (lag / 2 / _MOST_DAMPING) ** 2)
        return cls(-cmath.phase(steady), abs(steady) * blade.wake_gain / 2, lag, inertia)


def _actuator_response(turbine: Turbine, frequency: float) -> complex:
    """One that is given the demand's rate follows it closely at these frequencies, rad/s."""
    actuator = turbine.pitch_actuator
    if actuator is None or actuator.rate_feedforward:
        return 1.0
    s = 1j * frequency / actuator.frequency
    return 1 / (s + 1 if actuator.order == 1 else s * s + 2 * actuator.damping * s + 1)
