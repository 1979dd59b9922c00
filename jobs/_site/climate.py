"""What a site's file comes to. A table is a dict by the mean wind in m/s, or by the direction in degrees."""

from typing import Self

from ...analysis._results.summary import JsonObject, Record, Summary

Table = dict[float, float]
_MOST_OF_A_YEAR = 0.75
_BY_WIND = ("winds", "roses", "turbulence", "turbulence_p90", "effective_turbulence", "shears", "seas")


class RecordedYear(Record):
    """Twelve months, counted back from the last record."""

    end: str
    coverage: float
    """The share of its time that has records."""
    mean_wind: float
    stood_still: float
    curtailed: float
    """Shares of the time in which there was wind to run in."""

    @property
    def is_whole(self) -> bool:
        """Whether it has enough records to stand for a year."""
        return self.coverage >= _MOST_OF_A_YEAR


class Climate(Summary):
    kind: str = "site"
    file: str
    columns: dict[str, list[str]] = {}
    """The headings that were used, by quantity."""
    records: int = 0
    """How many were used. A table has none."""
    dropped: dict[str, int] = {}
    """How many records or values were left out, by cause."""
    period: tuple[str, str] | None = None
    turbines: list[str] = []
    years: list[RecordedYear] = []
    """The latest first."""
    measured_at: float | None = None
    height: float | None = None
    """That at which the tables hold, m."""
    shear: float | None = None
    mean_wind: float | None = None
    winds: Table = {}
    rose: Table = {}
    roses: dict[float, Table] = {}
    """By wind, how the damage there is shared among the directions."""
    turbulence: Table = {}
    """The mean intensity."""
    turbulence_p90: Table = {}
    effective_turbulence: Table = {}
    """The one intensity that does the damage of all."""
    shears: Table = {}
    seas: dict[float, tuple[float, float]] = {}

    def as_dict(self) -> JsonObject:
        """With every field, so that a program finds the same keys for each kind of file."""
        return super().as_dict() | self.model_dump(mode="json", exclude={"version", "alarms", "conclusion"})

    def faster(self, factor: float) -> Self:
        """With every wind multiplied."""
        tables = {key: {round(factor * v, 6): row for v, row in getattr(self, key).items()} for key in _BY_WIND}
        return self.model_copy(update=tables | {"mean_wind": self.mean_wind and factor * self.mean_wind})
