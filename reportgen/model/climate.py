"""The climate in force, after the station and the explicit values are merged."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Climate:
    design_temp: float
    mean_temp: float
    min_temp: float
    season_days: float
    hours_below_design: float = 120
    station: str = ""
    # (bin centre, hours), coldest first; empty when the project has no such table.
    temperature_hours: tuple[tuple[float, float], ...] = ()
    # The climate with handbook values in place of implausibly mild typed ones; None if none are.
    cautious: "Climate | None" = None

    @property
    def season_hours(self) -> float:
        return 24 * self.season_days
