"""The estimators that a host's signals allow. A record that a host does not fill is exactly 0."""

from typing import NamedTuple

from ..controller._settings.presets import PRESETS
from ..controller._settings.schema import Settings
from ..controller._signals import ROOT_MOMENTS, Measurement
from ..controller._turbine import Turbine
from ._wire import WireError

_LOADS_WITHIN = 0.25
"""A host that must be asked for its loads sends them late, but within this time, s."""
_RIGID_TOWER = {"model": {"modes": 0}, "weights": {"overspeed_squared": 0.1}}
"""With no tower to spare, nothing is gained by letting the speed pass rated."""
_ROOTS = "the blades' root moments"


class Choice(NamedTuple):
    settings: Settings
    is_final: bool
    notice: str = ""


def choose_estimators(turbine: Turbine, settings: Settings, measurement: Measurement, time: float) -> Choice:
    """For the signals of this sample, whose `time` is from the host's first, s."""
    has_thrust = bool(measurement.sensors.shaft_thrust)
    has_roots = any(measurement.others.get(name) for name in ROOT_MOMENTS)
    has_motion = bool(measurement.sensors.fore_aft_acceleration)
    loads, has_waited = settings.model.loads, time > _LOADS_WITHIN
    if {"shaft": has_thrust, "blade_roots": has_roots, "nacelle": has_motion}[loads]:
        return Choice(settings, True)
    if time == 0:  # a first call may lack any signal
        return Choice(settings, False)
    if loads == "shaft" and has_roots:
        notice = f"The host gives no shaft thrust, so the estimators read {_ROOTS}"
        return Choice(settings.changed(model={"loads": "blade_roots"}), True, notice)
    if need := _need_of_loads(turbine, settings):
        if has_waited:
            raise WireError(f"the host leaves its loads at 0, and {need} needs {_ROOTS} (records 30 to 32)")
        return Choice(settings, False)

    if loads != "nacelle":
        settings = settings.changed(model={"loads": "nacelle"}, wind=PRESETS["standard-sensors"]["wind"])
    if has_motion:
        return Choice(settings, has_waited, "The host gives no loads, so the estimators are those of standard-sensors")
    notice = "The host gives no loads and no acceleration, so the tower is taken as rigid, and is not protected"
    return Choice(settings.changed(**_RIGID_TOWER), has_waited, notice)


def _need_of_loads(turbine: Turbine, settings: Settings) -> str:
    needs = {
        "model.loads: blade_roots": settings.model.loads == "blade_roots",
        "a protected section": settings.protect,
        "individual pitch": settings.model.individual_pitch,
        "a turbine at sea": turbine.base,
    }
    return next(filter(needs.get, needs), "")
