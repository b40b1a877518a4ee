"""The log of source failures: which rows count, and what the log covers."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from reportgen.calc.arrays import known
from reportgen.calc.frames import records
from reportgen.calc.sources.rates import heat_of_flow
from reportgen.model.project import Project

# Causes outside the boilers. Each is also the name of the reserve that prevents it.
SUPPLIES = ("power", "fuel", "water")
_MIDWINTER_DAY = 20
_FIRST_WORKING_MONTH = 6
# A season's dates move from year to year, and a failure near its ends is safer counted.
_SEASON_MARGIN_DAYS = 15


@dataclass(frozen=True)
class Event:
    """`cause` is "" where not given; `shortfall` is in Gcal/h and `undersupply` in Gcal."""

    year: int
    in_season: bool
    cause: str
    repair_h: float | None
    shortfall: float | None
    undersupply: float | None
    month: int = 12

    def precedes(self, year: int) -> bool:
        """Whether it came before a work of this year. Works are done in summer."""
        return (self.year, self.month) < (year, _FIRST_WORKING_MONTH)


@dataclass(frozen=True)
class SourceLog:
    """events: those within `years`, by source. stale: the sources with rows outside them.

    recorded_years: from the first record on, unless the settings say how long the log was kept.
    faultless: the sources stated not to have failed, in their own row or by an empty log.
    """

    years: range
    recorded_years: int
    events: dict[str, tuple[Event, ...]]
    stale: frozenset[str]
    states_no_failures: bool
    faultless: frozenset[str]

    def of(self, source: str) -> tuple[Event, ...] | None:
        """The source's logged events; None if the log says nothing of it in these years."""
        return self.events.get(source, () if source in self.faultless else None)


def positive(value: Any) -> float | None:
    """The value if it is above zero, else None. For inputs in which a zero can only be a blank."""
    return float(value) if pd.notna(value) and value > 0 else None


def read_log(project: Project) -> SourceLog:
    method, last = project.settings.method, project.settings.base_year
    years = range(last - method.statistics_years + 1, last + 1)
    table = project.source_failures
    rows = [] if table is None else records(table.sort_values("date"))
    # A season typed too short must not turn a winter stop into a summer one.
    season_days = (project.climate.cautious or project.climate).season_days
    events: dict[str, tuple[Event, ...]] = {}
    for row in rows:
        if row["date"].year in years:
            event = _event(row, season_days)
            events[row["source"]] = (*events.get(row["source"], ()), event)
    stale = frozenset(row["source"] for row in rows if row["date"].year not in years)
    recorded = len(years)
    if events and "statistics_years" not in method.model_fields_set:
        recorded = min(recorded, last - rows[0]["date"].year + 1)
    empty = table is not None and table.empty
    stated = [] if project.sources is None else project.sources[["id", "no_failures"]].values
    faultless = {id for id, flag in stated if (empty if flag is None else flag)} - events.keys()
    everywhere = len(faultless) == len(stated) and (empty or bool(faultless))
    return SourceLog(years, recorded, events, stale, everywhere, frozenset(faultless))


def _event(row: dict[str, Any], season_days: float) -> Event:
    days = abs(row["date"].day_of_year - _MIDWINTER_DAY)
    in_season = min(days, 365 - days) <= season_days / 2 + _SEASON_MARGIN_DAYS
    hours, undersupply = positive(row["repair_h"]), known(row["undersupply_gcal"])
    shortfall = known(row["shortfall_gcal_h"])
    if not shortfall:
        by_flow = heat_of_flow(row["flow_t_h"], row["supply_temp"], row["return_temp"])
        by_total = undersupply / hours if undersupply and hours else None
        shortfall = positive(by_flow) or by_total or shortfall
    if not undersupply and shortfall is not None and hours:
        undersupply = shortfall * hours
    date = row["date"]
    return Event(date.year, in_season, row["cause"], hours, shortfall, undersupply, date.month)
