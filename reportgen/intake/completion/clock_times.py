"""A journal's times of day, which stand in columns of their own under any titles."""

import re

import pandas as pd

from reportgen.intake.cells.dates import EXCEL_EPOCH, parse_moment
from reportgen.intake.cells.values import BadValue, content, shown
from reportgen.intake.tables.adoption import adopt_column
from reportgen.intake.tables.aside import unread_columns
from reportgen.intake.tables.table import Table
from reportgen.model.findings import Assumption

_BY_ORDER = Assumption(
    "journal_times",
    "Время отключения и время включения определены по порядку столбцов журнала отказов.",
)
# A few cells of such a column hold a remark in place of the time.
_LEAST_SHARE = 0.7
_NUMBER = re.compile(r"\d+([.,]\d+)?")


def find_end_dates(log: Table) -> None:
    """Read the day of each end from an unread column of dates that shortly follow the start."""
    frame = log.frame
    if "end" not in log.places or "end_date" in log.places:
        return
    for at in unread_columns(log):
        if (days := _moments(log, at)) is not None:
            gaps = (days - frame["date"].dt.normalize()).dt.days.dropna()
            # The date of an act or of an entry also follows, but seldom on the same day.
            if len(gaps) and gaps.min() == 0 and gaps.median() <= 1:
                frame["end_date"] = frame["end_date"].fillna(days)
                adopt_column(log, at, "end_date")
                return


def find_clock_times(log: Table) -> None:
    """Read the start and the end of each outage from unread columns that hold times of day.

    The first column of times is when the outage began, and the last is when it ended.
    """
    frame, places = log.frame, log.places
    if "end" in places or "repair_h" in places or "date" not in places:
        return
    found = {at: times for at in unread_columns(log) if (times := _times(log, at)) is not None}
    first = None
    if "start" in places:
        start = frame["start"]
    elif (frame["date"] != frame["date"].dt.normalize())[log.given("date")].any():
        start = frame["date"]
    elif len(found) > 1:
        first = min(found)
        start = frame["start"].fillna(found.pop(first))
    else:
        return
    # A column of durations looks like times of day, but those mostly fall before the start.
    ends = [at for at in found if _follows(found[at], start)]
    if ends:
        if first is not None:
            frame["start"] = start
            adopt_column(log, first, "start")
        frame["end"] = frame["end"].fillna(found[ends[-1]])
        adopt_column(log, ends[-1], "end")
        log.assume(log.given("end"), "end", "Принято за время включения.", _BY_ORDER)


def _times(log: Table, position: int) -> pd.Series | None:
    """The column's times, with or without a date; None if it holds something else."""
    moments = _moments(log, position)
    return moments if moments is not None and (_of_day(moments) > pd.Timedelta(0)).any() else None


def _moments(log: Table, position: int) -> pd.Series | None:
    """The column's dates or times; None if it holds something else."""
    times, filled = {}, 0
    for row in log.frame.index:
        cells = log.grid.rows.get(row, [])
        try:
            cell = content(cells[position]) if position < len(cells) else None
            filled += cell is not None
            # «12.30» and «45000» may as well be a length and a sum.
            if cell is not None and not _NUMBER.fullmatch(shown(cell)):
                times[row] = parse_moment(cell)
        except BadValue:
            continue
    is_such = times and len(times) >= _LEAST_SHARE * filled
    return pd.Series(times, log.frame.index, "datetime64[us]") if is_such else None


def _of_day(moments: pd.Series) -> pd.Series:
    return moments - moments.dt.normalize()


def _follows(end: pd.Series, start: pd.Series) -> bool:
    both = end.notna() & start.notna()
    is_later = (end.dt.year > EXCEL_EPOCH.year) | (_of_day(end) > _of_day(start))
    return bool(both.any() and is_later[both].mean() >= 0.5)
