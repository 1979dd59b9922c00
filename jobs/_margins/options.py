"""Those of a run's options that margins take too."""

OF_THE_SETTINGS = ("config", "preset", "lidar", "protect", "power", "rated_power", "rated_speed")
FLAGS = (*OF_THE_SETTINGS, "gauges", "changes", "rosco", "openfast", "force")
OPTIONS = (*FLAGS, "out", "progress", "notify")
