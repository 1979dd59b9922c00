"""Individual pitch: on the tilt axis for protected heights and offshore, and on both with `individual_pitch`."""

from ..._numerics import Coordinate
from ..problem import CYCLIC_AXES
from ..scaling import DEGREE, ScaledModel
from ..term import Linearisation, ModelPart, Parameters

_MOMENT_ARM = 0.01
"""The moment's scale is that of rated thrust on this arm, in rotor radii."""


class CyclicPitch(ModelPart):
    """The hub's moment M_c follows the cyclic pitch beta_c of its axis, as `CyclicFit` has it:

        inertia M_c'' + lag M_c' + M_c = arm (dF_T/dbeta) beta_c

    The tilt axis's M_c joins the tower's tilt moment.
    """

    @staticmethod
    def coordinates(model: ScaledModel) -> list[Coordinate]:
        settings = model.settings
        for_side = model.side_modes and settings.offshore.side and settings.offshore.side_pitch
        tilts = settings.protect or (for_side and settings.model.pitch == "planned")
        unit = model.operation.rated_thrust * _MOMENT_ARM * model.turbine.rotor_radius
        coordinates = []
        for axis in CYCLIC_AXES[: 2 if settings.model.individual_pitch else bool(tilts)]:
            coordinates.append(Coordinate(f"{axis}_pitch", "rad", DEGREE))
            coordinates.append(Coordinate(f"{axis}_moment", "N m", unit))
            coordinates.append(Coordinate(f"{axis}_moment_rate", "N m/s", unit))
            coordinates.append(Coordinate(f"{axis}_pitch_rate", "rad/s", DEGREE, is_input=True))
        return coordinates

    def __init__(self, linear: Linearisation) -> None:
        super().__init__(linear)
        layout, axes = self.layout, linear.design.cyclic_axes
        self._unit = layout.scale("cyclic_moment")
        self._states = [
            layout.indices(f"{axis}_{name}" for name in ("pitch", "moment", "moment_rate")) for axis in axes
        ]
        fit = self.model.cyclic
        for axis, (pitch, moment, rate) in zip(axes, self._states, strict=True):
            linear.rates[:, pitch, layout[f"{axis}_pitch_rate"]] = 1
            linear.rates[:, moment, rate] = 1
            linear.rates[:, rate, moment] = -1 / fit.inertia
            linear.rates[:, rate, rate] = -fit.lag / fit.inertia
        linear.load["tilt_moment"][:, layout["cyclic_moment"]] = self._unit

    def start(self, params: Parameters, linear: Linearisation) -> None:
        state = linear.state
        for axis, (pitch, moment, rate) in enumerate(self._states):
            linear.initial[pitch] = state.command.cyclic[axis] / DEGREE
            linear.initial[moment] = state.cyclic_moment[axis] / self._unit
            linear.initial[rate] = state.cyclic_moment_rate[axis] / self._unit

    def linearise(self, params: Parameters, linear: Linearisation) -> None:
        fit = self.model.cyclic
        for pitch, _, rate in self._states:
            linear.rates[:, rate, pitch] = linear.slopes.thrust_pitch * (fit.arm * DEGREE / self._unit / fit.inertia)
