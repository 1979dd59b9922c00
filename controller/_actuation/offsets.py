"""A farm controller's offsets of each blade's pitch, which stir the wake so that it mixes sooner."""

import cmath

from .._model import TurbineModel
from .._physics.rotor import BLADE_SPACING
from .._physics.wake import wake_at
from .._values import Axes, State

_WITHDRAWAL = 0.02
"""The rate at which they are withdrawn, rad/s. It is slow, so that it takes little from a stop's feathering."""
_YIELDING = 5.0
"""The time constant with which their mean gives way to the control of speed, s."""


class PitchOffsets:
    """The estimators get the true pitch, so they do not take the offsets for wind. The planner gets the turbine as it
    would be without them, so it does not fight them.
    """

    def __init__(self, model: TurbineModel, step: float) -> None:
        self._model = model
        self._step = step
        self._wanted = self._offsets = (0.0, 0.0, 0.0)
        self._yielded = 0.0
        self._most_change = 0.0
        self.is_active = False
        self.collective = 0.0
        """What the blades' range has left of the offsets' mean, rad."""
        self._lagged = 0j
        """The cyclic part as the hub's moments have followed it, with tilt as the real part."""
        self._induced = 0.0
        """What the collective part has added to the wake's induced wind, m/s."""

    def aim(self, wanted: tuple[float, float, float] | None, spare_wind: float, period: float) -> None:
        """Called once a period, with the offsets (rad), or None to withdraw them.

        Where the wind has power to spare, from 0 to 1, the mean pitch holds the speed and no lasting offset can stay.
        """
        self.is_active |= bool(wanted and any(wanted))
        if not self.is_active:
            return
        self._most_change = (self._model.turbine.max_pitch_rate if wanted else _WITHDRAWAL) * self._step
        self._yielded += (spare_wind * sum(wanted or ()) / 3 - self._yielded) * period / _YIELDING
        first, second, third = (offset - self._yielded for offset in wanted) if wanted else (0.0, 0.0, 0.0)
        self._wanted = first, second, third

    def advance(self, pitch: float, azimuth: float) -> tuple[float, float, float]:
        """One time step on: the offsets, about this collective pitch and at blade 1's azimuth with its lead, rad."""
        turbine, most = self._model.turbine, self._most_change
        first, second, third = self._offsets = tuple(  # pyright: ignore[reportAttributeAccessIssue]
            min(max(wanted, last - most), last + most) for wanted, last in zip(self._wanted, self._offsets, strict=True)
        )
        left = [min(max(offset, turbine.min_pitch - pitch), turbine.max_pitch - pitch) for offset in self._offsets]
        cyclic = sum(cmath.rect(2 / 3 * offset, azimuth + blade * BLADE_SPACING) for blade, offset in enumerate(left))
        self.collective = sum(left) / 3
        self._lagged += (cyclic - self._lagged) * min(self._step / self._model.cyclic.lag, 1)
        return first, second, third

    def hidden(self, state: State, wind: float) -> State:
        """Called once a solve: the state less the offsets, their loads, and the wake and deflection from those."""
        if not self.is_active:
            return state
        model, structure = self._model, self._model.structure
        pitch = state.blade_pitch - self.collective
        with_them, without = (model.operation.rotor.loads(wind, state.speed, at) for at in (state.blade_pitch, pitch))
        moment = with_them.thrust_pitch * model.cyclic.arm * self._lagged
        thrust = with_them.thrust - without.thrust
        if model.has_wake and state.wake is not None:
            disc = model.operation.rotor.half_density_area, model.turbine.rotor_radius
            wake, bare = (wake_at(wind, at.thrust, at.thrust_wind, *disc) for at in (with_them, without))
            extra_wind = wake.gain * (wake.induced - bare.induced - self._induced)
            self._induced += extra_wind * wake.rate * model.period
            thrust += with_them.thrust_wind * extra_wind
            state = state._replace(wake=state.wake - self._induced)
        loads = 0 * state.loads
        loads[structure.layout.input_index("thrust")] = thrust
        loads[structure.layout.input_index("tilt_moment")] = moment.real
        return state._replace(
            structure=state.structure - structure.static @ loads,
            loads=state.loads - loads,
            blade_pitch=pitch,
            cyclic_moment=Axes(state.cyclic_moment.tilt - moment.real, state.cyclic_moment.yaw - moment.imag),
        )
