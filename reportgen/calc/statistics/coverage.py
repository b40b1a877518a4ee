"""Which systems a failure log is about, and in which years."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags
from reportgen.model.settings import Settings

FEWEST_EVENTS = 10
Coverage = dict[str, list[int]]


def observed_years(settings: Settings) -> list[int]:
    """The period of the statistics; a log may cover less."""
    last = settings.base_year
    return list(range(last - settings.method.statistics_years + 1, last + 1))


def is_current(log: pd.DataFrame, settings: Settings) -> Flags:
    """The rows of the period, and the statements that nothing failed, which have no year."""
    year, count = log["year"].to_numpy(dtype=float), log["count"].to_numpy()
    return np.isin(year, observed_years(settings)) | (np.isnan(year) & (count == 0))


def names_no_system(log: pd.DataFrame) -> bool:
    return bool(((log["system"] == "") & ~log["matched"]).all())


def coverage(log: pd.DataFrame, systems: Collection[str], settings: Settings) -> Coverage:
    """The years in which each of `systems` was observed; one that was not is left out."""
    current = log[is_current(log, settings)]
    named = set(systems) if names_no_system(current) else set(current["system"])
    common = _years(log, settings) or observed_years(settings)
    # A table that writes its zeros leaves a cell blank only for want of data.
    writes_zeros = bool((current["tallied"] & (current["count"] == 0)).any())
    covered = dict.fromkeys(sorted(named.intersection(systems)), common)
    for system, rows in log[["year", "count", "tallied"]].groupby(log["system"]):
        own = rows[is_current(rows, settings)]
        # A few failures say little of when a system's records began; many do.
        speaks_for_itself = own["count"].sum() >= FEWEST_EVENTS and not own["tallied"].any()
        if system in covered and (speaks_for_itself or (writes_zeros and own["tallied"].any())):
            covered[str(system)] = _years(rows, settings)
    return covered


def _years(log: pd.DataFrame, settings: Settings) -> list[int]:
    """Those that the counts name, and every one since the first dated record."""
    period = observed_years(settings)
    named, dated = set(log["year"][log["tallied"]]), log["year"][~log["tallied"]]
    if not dated.isin(period).any():
        return [year for year in period if year in named]
    first = period[0] if "statistics_years" in settings.method.model_fields_set else dated.min()
    return [year for year in period if year >= first or year in named]
