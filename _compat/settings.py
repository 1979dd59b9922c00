"""The settings' former members."""

from ..controller._settings.schema import Settings, WindSettings


def _estimated_wind(self: Settings) -> WindSettings:
    lidar = self.lidar
    return self.wind.model_copy(update={"gust": lidar.gust, "drift": lidar.drift}) if lidar.enabled else self.wind


setattr(Settings, "estimated_wind", property(_estimated_wind))  # noqa: B010
