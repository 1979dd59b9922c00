"""The options of a tuning: a study's, and for a deck some of a run's."""

from .._options import RunOptions, StudyOptions

OF_THE_SETTINGS = ("config", "preset", "lidar", "protect", "rated_power", "rated_speed")
OF_A_DECK = (*OF_THE_SETTINGS, "changes")
OPTIONS = (*OF_A_DECK, *StudyOptions.__annotations__)


class TuningOptions(RunOptions, StudyOptions, total=False):
    """Of these, a tuning takes those in `OPTIONS`."""
