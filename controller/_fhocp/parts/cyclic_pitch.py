"""Individual pitch: on the tilt axis for protected heights and offshore, and on both with `individual_pitch`."""

from ..._numerics import Coordinate
from ..._physics.rotor import cyclic_moment
from ..problem import CYCLIC_AXES
from ..scaling import DEGREE, ScaledModel
from ..term import Linearisation, ModelPart, Parameters

_MOMENT_ARM = 0.01
"""The moment's scale is that of rated thrust on this arm, in rotor radii."""


class CyclicPitch(ModelPart):
    """The hub's moment M_c follows the cyclic pitch beta_c of its axis: T M_c' = (dF_T/dbeta) (r / 2) beta_c - M_c.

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
            coordinates.append(Coordinate(f"{axis}_pitch_rate", "rad/s", DEGREE, is_input=True))
        return coordinates

    def __init__(self, linear: Linearisation) -> None:
        super().__init__(linear)
        layout, axes = self.layout, linear.design.cyclic_axes
        self._unit = layout.scale("cyclic_moment")
        self._states = [(layout[f"{axis}_pitch"], layout[f"{axis}_moment"]) for axis in axes]
        for axis, (pitch, moment) in zip(axes, self._states, strict=True):
            linear.rates[:, pitch, layout[f"{axis}_pitch_rate"]] = 1
            linear.rates[:, moment, moment] = -1 / self.model.cyclic_lag
        linear.load["tilt_moment"][:, layout["cyclic_moment"]] = self._unit

    def start(self, params: Parameters, linear: Linearisation) -> None:
        for axis, (pitch, moment) in enumerate(self._states):
            linear.initial[pitch] = linear.state.command.cyclic[axis] / DEGREE
            linear.initial[moment] = linear.state.cyclic_moment[axis] / self._unit

    def linearise(self, params: Parameters, linear: Linearisation) -> None:
        gain = cyclic_moment(linear.slopes.thrust_pitch, self.model.turbine.rotor_radius)
        for pitch, moment in self._states:
            linear.rates[:, moment, pitch] = gain * (DEGREE / self._unit / self.model.cyclic_lag)
