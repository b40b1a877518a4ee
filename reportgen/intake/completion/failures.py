"""A log of failures: a row is one dated failure, or a count for a year."""

from reportgen.intake.completion.clock_times import find_clock_times, find_end_dates
from reportgen.intake.completion.repair_times import complete_repair_times
from reportgen.intake.tables.remarks import skip_uncounted
from reportgen.intake.tables.table import EMPTY, Table


def complete_failures(log: Table, dash_is_zero: bool) -> None:
    if "count" in log.places and not log.given("date").any():
        uncounted = log.missing("count") & log.given("year") & ~log.frame["says_none"]
        skip_uncounted(log, uncounted, dash_is_zero)
    frame = log.frame
    undated = log.missing("date", "start", "year") & ~frame["says_none"]
    named = next((name for name in ("date", "start", "year") if name in log.places), "date")
    log.report(undated, named, EMPTY, "Не указаны ни дата, ни год.", "Заполните ячейку.")
    find_clock_times(log)
    find_end_dates(log)
    complete_repair_times(log)
    by_year = frame["date"].isna() & log.given("year")
    frame.loc[by_year, "count"] = frame["count"].fillna(1)
    frame["year"] = frame["date"].dt.year.fillna(frame["year"]).where(log.given("count"))
    frame.loc[frame["says_none"], "count"] = 0.0
