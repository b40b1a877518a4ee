"""The operator's own repair times, from the repairs that are like those being modelled."""

from dataclasses import dataclass

import pandas as pd

from reportgen.calc.elements import formula_repair_h
from reportgen.calc.statistics.coverage import FEWEST_EVENTS

# Recorded times stand for pipes up to so many times wider than the widest one repaired.
WIDEST_RATIO = 1.5
_WINTER_MONTHS = (10, 11, 12, 1, 2, 3, 4)


@dataclass(frozen=True)
class OwnRepairs:
    """Heating-season repairs of heating pipes of a known diameter.

    scale: recorded ÷ formula time. by_size: mean hours of the well-recorded nominal sizes.
    by_date: how many of the repairs state no period, and are taken for their month.
    """

    repairs: int
    scale: float
    by_size: dict[int, float]
    up_to_mm: float
    by_date: int
    usable: bool


def season_repairs(failures: pd.DataFrame) -> pd.DataFrame:
    """The timed repairs of heating pipes in the heating season, as stated or by the month."""
    log = failures[failures["role"] != "hot_water"].dropna(subset="repair_h")
    return log[in_heating_season(log)]


def in_heating_season(log: pd.DataFrame) -> pd.Series:
    """The failures whose stated period is the heating season, or else whose month is in it."""
    by_date = (log["period"] == "") & log["date"].dt.month.isin(_WINTER_MONTHS)
    return (log["period"] == "season") | by_date


def own_repairs(failures: pd.DataFrame) -> OwnRepairs | None:
    log = season_repairs(failures).dropna(subset="diameter_mm")
    if log.empty:
        return None
    sizes = log.groupby(log["size"].astype(int))["repair_h"].agg(["count", "mean"])
    return OwnRepairs(
        repairs=len(log),
        scale=float(log["repair_h"].sum() / formula_repair_h(log["diameter_mm"]).sum()),
        by_size=sizes["mean"][sizes["count"] >= FEWEST_EVENTS].to_dict(),
        up_to_mm=float(WIDEST_RATIO * log["size"].max()),
        by_date=int((log["period"] == "").sum()),
        usable=len(log) >= FEWEST_EVENTS,
    )
