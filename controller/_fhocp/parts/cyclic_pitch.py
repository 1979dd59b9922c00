"""Individual pitch: on the tilt axis for protected heights and offshore, and on both with `individual_pitch`."""

from typing import TYPE_CHECKING

from ..._numerics.layout import Coordinate
from ..._physics.rotor import cyclic_moment
from ..problem import DEGREE
from ..term import Given, Outlook, Part

if TYPE_CHECKING:
    from ..model import Model

_MOMENT_ARM = 0.01
"""The moment's scale is that of rated thrust on this arm, in rotor radii."""


class _CyclicAxis(Part):
    """The hub's moment M_c follows the cyclic pitch beta_c of its axis: T M_c' = (dF_T/dbeta) (r / 2) beta_c - M_c."""

    axis: str
    """What the names of its coordinates start with."""

    @classmethod
    def _coordinates(cls, model: "Model") -> list[Coordinate]:
        unit = model.operation.rated_thrust * _MOMENT_ARM * model.turbine.rotor_radius
        return [
            Coordinate(f"{cls.axis}_pitch", "rad", DEGREE),
            Coordinate(f"{cls.axis}_moment", "N m", unit),
            Coordinate(f"{cls.axis}_pitch_rate", "rad/s", DEGREE, is_input=True),
        ]

    def __init__(self, model: "Model", outlook: Outlook) -> None:
        super().__init__(model, outlook)
        self._pitch = self.layout[f"{self.axis}_pitch"]
        self._moment = self.layout[f"{self.axis}_moment"]
        self._moment_unit = self.layout.scale(f"{self.axis}_moment")
        outlook.rates[:, self._pitch, self.layout[f"{self.axis}_pitch_rate"]] = 1
        outlook.rates[:, self._moment, self._moment] = -1 / model._cyclic_lag

    def linearise(self, given: Given, outlook: Outlook) -> None:
        gain = cyclic_moment(outlook.slopes.thrust_pitch, self.model.turbine.rotor_radius)
        outlook.rates[:, self._moment, self._pitch] = gain * (DEGREE / self._moment_unit / self.model._cyclic_lag)


def _damps_side(model: "Model") -> bool:
    settings = model.settings
    is_wanted = model._side_modes and settings.offshore.side and settings.offshore.side_pitch
    return bool(is_wanted) and settings.model.pitch == "planned"


class CyclicPitch(_CyclicAxis):
    """Each blade adds beta_c cos(its azimuth), and M_c joins the tilt moment."""

    axis = "cyclic"

    @staticmethod
    def coordinates(model: "Model") -> list[Coordinate]:
        is_planned = model.settings.protect or model.settings.model.individual_pitch or _damps_side(model)
        return CyclicPitch._coordinates(model) if is_planned else []

    def __init__(self, model: "Model", outlook: Outlook) -> None:
        super().__init__(model, outlook)
        outlook.load["tilt_moment"][:, self._moment] = self._moment_unit

    def start(self, given: Given, outlook: Outlook) -> None:
        outlook.initial[self._pitch] = outlook.state.cyclic / DEGREE
        outlook.initial[self._moment] = outlook.state.cyclic_moment / self._moment_unit


class YawCyclicPitch(_CyclicAxis):
    """Each blade adds beta_c sin(its azimuth), and M_c yaws the hub."""

    axis = "yaw_cyclic"

    @staticmethod
    def coordinates(model: "Model") -> list[Coordinate]:
        return YawCyclicPitch._coordinates(model) if model.settings.model.individual_pitch else []

    def start(self, given: Given, outlook: Outlook) -> None:
        outlook.initial[self._pitch] = outlook.further_states.get("yaw_cyclic_pitch", 0.0) / DEGREE
        outlook.initial[self._moment] = outlook.further_states.get("yaw_cyclic_moment", 0.0) / self._moment_unit
