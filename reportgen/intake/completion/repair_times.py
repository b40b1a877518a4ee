"""How long each repair in the log of failures took, from when it began and ended."""

import pandas as pd

from reportgen.intake.cells.dates import EXCEL_EPOCH
from reportgen.intake.tables.remarks import UNUSUAL, unreadable, unusual
from reportgen.intake.tables.table import CONTRADICTION, EMPTY, Table


def complete_repair_times(failures: Table) -> None:
    frame = failures.frame
    start = frame["start"].mask(_is_time_alone(frame["start"]), _on(frame["date"], frame["start"]))
    # A log often keeps the time of the outage in its date column.
    began = start.fillna(_with_time(frame["date"]))
    end = _ends(frame, began)
    if "end_date" in failures.places:
        failures.places.setdefault("end", failures.places["end_date"])
    undated = _is_time_alone(frame["start"]) & failures.missing("date")
    failures.report(undated, "date", EMPTY, "Указано только время.", "Укажите и дату.")
    frame["date"], frame["start"], frame["end"] = frame["date"].fillna(start), start, end
    hours = (end - began) / pd.Timedelta(hours=1)
    message = "Ремонт окончен раньше, чем начат."
    failures.report(hours < 0, "end", CONTRADICTION, message, "Проверьте обе даты.")
    message = "Ремонт длился больше 30 суток."
    too_long = (hours > 720) & frame["repair_h"].isna()
    failures.warn(
        too_long, "end", UNUSUAL, message, "Проверьте обе даты.", unusual("failures", "repair_h")
    )
    frame["repair_h"] = frame["repair_h"].fillna(hours)
    message = "Время восстановления равно нулю; оно считается неизвестным."
    failures.warn(
        frame["repair_h"] == 0, "repair_h", UNUSUAL, message, "", unreadable("failures", "repair_h")
    )
    frame["repair_h"] = frame["repair_h"].where(frame["repair_h"] > 0)


def _ends(frame: pd.DataFrame, began: pd.Series) -> pd.Series:
    """When each repair ended. A bare time takes the end's date or, without one, falls within a day
    after `began`.
    """
    same_day = _on(began, frame["end"])
    nearest = same_day.mask(same_day < began, same_day + pd.Timedelta(days=1))
    dated = _on(frame["end_date"], frame["end"]).fillna(nearest)
    ends = frame["end"].mask(_is_time_alone(frame["end"]), dated)
    return ends.fillna(_with_time(frame["end_date"]))


def _with_time(moments: pd.Series) -> pd.Series:
    return moments.where(moments != moments.dt.normalize())


def _is_time_alone(moments: pd.Series) -> pd.Series:
    return moments.dt.year <= EXCEL_EPOCH.year


def _on(days: pd.Series, times: pd.Series) -> pd.Series:
    return days.dt.normalize() + (times - EXCEL_EPOCH)
