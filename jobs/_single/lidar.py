"""Gives a job's realistic lidar its readings."""

from pathlib import Path

from ...controller._sensing.lidar_record import write_record
from ...controller._settings.schema import Settings
from ...controller._turbine import Turbine
from ...environment._wind.lidar import readings
from ...environment._wind.winds import Wind, WindField


def with_readings(
    settings: Settings, wind: Wind, turbine: Turbine, duration: float, folder: Path, notices: list[str]
) -> Settings:
    """The settings with a `lidar.record`, which is written into the folder, if their lidar needs one."""
    lidar = settings.lidar
    if not lidar.enabled or lidar.model == "ideal" or lidar.record:
        return settings
    if not isinstance(wind, WindField):
        notices.append("a realistic lidar is simulated only in a turbulent field, so in this wind it is the ideal one")
        return settings.changed(lidar={"model": "ideal"})
    path = folder.absolute() / "lidar.txt"
    write_record(path, *readings(wind, turbine, lidar, duration))
    return settings.changed(lidar={"record": path})
