"""What passes between a turbine and the controller, in SI units."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from ..common._errors import InputError, suggestion

_ORDERS = ("", "_rate", "_acceleration")
FORE_AFT_BASE = tuple(f"platform_{axis}{order}" for order in _ORDERS for axis in ("surge", "pitch"))
SIDE_BASE = tuple(f"platform_{axis}{order}" for order in _ORDERS for axis in ("sway", "roll"))
SIDE_SENSES = (1.0, -1.0) * len(_ORDERS)
"""A positive roll moves the tower's top against a positive sway."""
BLADE_PITCHES = ("pitch_1", "pitch_2", "pitch_3")
ROOT_MOMENTS = ("root_moment_1", "root_moment_2", "root_moment_3")
"""Each blade's bending moment out of the rotor's plane."""


class Gauge(NamedTuple):
    """Fore-aft motion of the tower at a height given as a fraction of its length."""

    height: float
    displacement: float
    velocity: float


class Beam(NamedTuple):
    """A lidar's wind speed, measured `distance` upwind of the tower."""

    speed: float
    distance: float


class Sensors(NamedTuple):
    """The signals that every turbine must give. Fore-aft is along the nacelle, and positive downwind.

    Parameters
    ----------
    generator_speed, pitch, azimuth : float
        In rad/s; the blades' mean, in rad; and blade 1's, in rad, which is 0 when it points up.
    wind : float
        At one point on the hub, in m/s. It only starts the estimate.
    fore_aft_acceleration, side_acceleration, nodding_acceleration : float
        Of the tower's top, in m/s^2, m/s^2 and rad/s^2.
    shaft_thrust, hub_tilt_moment, yaw_bearing_moment : float
        In N, N m and N m. They may be 0 with the setting `model.loads: blade_roots`.

    Examples
    --------
    >>> Sensors(122.9, 0.15, 0, 14, 0, 0, 0, 5e5, 0, 1e6).wind
    14
    """

    generator_speed: float
    pitch: float
    azimuth: float
    wind: float
    fore_aft_acceleration: float
    side_acceleration: float
    nodding_acceleration: float
    shaft_thrust: float
    hub_tilt_moment: float
    yaw_bearing_moment: float


SIGNAL_NAMES = {
    *(*Sensors._fields, *BLADE_PITCHES, *ROOT_MOMENTS, *FORE_AFT_BASE, *SIDE_BASE, "nacelle_yaw", "yaw_error"),
    *("rotor_speed", "generator_torque", "shaft_torque", "shaft_vertical_force", "hub_yaw_moment"),
}


def check_names(names: Iterable[str]) -> None:
    if not SIGNAL_NAMES.issuperset(names):
        name = str(next(name for name in names if name not in SIGNAL_NAMES))
        raise InputError(f"Measurement.others: there is no signal {name!r}. {suggestion(name, sorted(SIGNAL_NAMES))}")


class _Signals(dict[str, float]):
    """A misspelt name must not pass for a signal that the plant lacks."""

    def __missing__(self, name: str) -> float:
        check_names([name])
        raise KeyError(name)

    def get(self, name: str, default: Any = None) -> Any:  # pyright: ignore[reportIncompatibleMethodOverride]
        return default if name not in self and name in SIGNAL_NAMES else self[name]


@dataclass(slots=True)
class Measurement:
    """One sample of a turbine's signals, in SI units.

    Parameters
    ----------
    sensors : Sensors
    gauges : tuple of Gauge, optional
        The tower's fore-aft motion. Without any, it is observed from the loads at the top.
    beams : tuple of Beam, optional
        A lidar's readings.
    others : dict, optional
        Further signals, as far as the plant has them: `rotor_speed`, `generator_torque`, `shaft_torque`, `pitch_1` to
        `pitch_3`, `root_moment_1` to `root_moment_3`, `hub_yaw_moment`, `shaft_vertical_force`, `nacelle_yaw`,
        `yaw_error`, and offshore `platform_surge`, `_sway`, `_roll` and `_pitch`, each also with `_rate` and
        `_acceleration`. The dict is copied. Any other name raises `InputError`, whether it is given or read.

    Examples
    --------
    >>> sensors = Sensors(122.9, 0.15, 0, 14, 0, 0, 0, 5e5, 0, 1e6)
    >>> Measurement(sensors, others={"rotor_speed": 1.267}).others.get("yaw_error", "absent")
    'absent'
    """

    sensors: Sensors
    gauges: tuple[Gauge, ...] = ()
    beams: tuple[Beam, ...] = ()
    others: dict[str, float] = field(default_factory=_Signals)

    def __post_init__(self) -> None:
        if type(self.others) is not _Signals:
            self.others = _Signals(self.others)
            check_names(self.others)

    def is_usable(self) -> bool:
        """Whether every sensor and gauge is finite and of a physical size. Control can do without the beams."""
        sensors, motion = self.sensors, 0.0
        for gauge in self.gauges:
            motion += abs(gauge.height) + abs(gauge.displacement) + abs(gauge.velocity)
        motion += abs(sensors.fore_aft_acceleration) + abs(sensors.side_acceleration)
        motion += abs(sensors.nodding_acceleration)
        return motion < 1e3 and abs(sensors.pitch) < 4 and sum(map(abs, sensors)) < 1e11


def all_signals(measurement: Measurement) -> dict[str, float]:
    return dict(zip(Sensors._fields, measurement.sensors, strict=True), **measurement.others)


def from_signals(signals: dict[str, float], gauges: tuple[Gauge, ...], beams: tuple[Beam, ...]) -> Measurement:
    """The reverse of `all_signals`. It takes the sensors out of `signals`."""
    return Measurement(Sensors._make(map(signals.pop, Sensors._fields)), gauges, beams, signals)


class Demand(NamedTuple("_Pair", [("torque", float), ("pitch", tuple[float, float, float])])):
    """What the controller asks of the actuators. It unpacks as `torque, pitch`, and all else counts every field.

    Parameters
    ----------
    torque : float
        The generator's, in N m.
    pitch : tuple of three floats
        Each blade's, in rad.
    generator, brake : bool, default True and False
        Whether the generator's contactor is closed, and whether the shaft's brake is on.
    yaw_rate : float, default 0
        In rad/s, in the sense that lessens a positive `yaw_error`.

    Examples
    --------
    >>> Demand(4e4, (0.1, 0.1, 0.1), brake=True)._replace(torque=0.0)
    Demand(torque=0.0, pitch=(0.1, 0.1, 0.1), generator=True, brake=True, yaw_rate=0.0)
    """

    generator, brake, yaw_rate = True, False, 0.0

    def __new__(
        cls, torque: float, pitch: Any, *, generator: bool = True, brake: bool = False, yaw_rate: float = 0.0
    ) -> Self:
        demand = tuple.__new__(cls, (torque, pitch))
        demand.generator, demand.brake, demand.yaw_rate = generator, brake, yaw_rate
        return demand

    def _asdict(self) -> dict[str, Any]:  # pyright: ignore[reportIncompatibleMethodOverride]
        return {name: getattr(self, name) for name in ("torque", "pitch", "generator", "brake", "yaw_rate")}

    def _replace(self, **changes: Any) -> Self:  # pyright: ignore[reportIncompatibleMethodOverride]
        return type(self)(**self._asdict() | changes)

    def __eq__(self, other: object) -> bool:
        """A plain pair stands for a demand with the default switches."""
        if not isinstance(other, Demand) and isinstance(other, tuple) and len(other) == len(self):
            other = Demand(*other)
        return self._asdict() == other._asdict() if isinstance(other, Demand) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self if self == tuple(self) else self._asdict().values()))

    def __repr__(self) -> str:
        return f"Demand({', '.join(f'{name}={value!r}' for name, value in self._asdict().items())})"

    __ne__, __replace__ = object.__ne__, _replace
