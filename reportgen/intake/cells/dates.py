"""Years and dates. The day always comes before the month, unless the year comes first."""

import re
from datetime import date, datetime, time, timedelta
from typing import Any

from reportgen.intake.cells.values import BadValue, shown
from reportgen.intake.text import DASHES

EXCEL_EPOCH = datetime(1899, 12, 30)
# Day numbers that Excel shows when a date loses its format: the years 1954 to 2064.
_SERIAL_DAYS = (20_000, 60_000)
_MONTHS = (
    *("янв|jan", "фев|feb", "мар|mar", "апр|apr", "ма[йя]|may", "июн|jun"),
    *("июл|jul", "авг|aug", "сен|sep", "окт|oct", "ноя|nov", "дек|dec"),
)
_YEAR_WORD = r"(?: ?(?:г|год|года)\.?)?"
_CLOCK = (
    r"(?P<hour>\d{1,2})[:.-](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?"
    r"(?: ?(?P<half>am|pm))? ?(?:z|utc|[-+]\d\d:?\d\d)?"
)
_AFTER_DATE = rf"{_YEAR_WORD}(?:(?:t|,? (?:в )?){_CLOCK})?"
_DATES = tuple(
    re.compile(form + _AFTER_DATE)
    for form in (
        r"(?P<year>\d{4})[-./](?P<month>\d{1,2})[-./](?P<day>\d{1,2})",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<day>\d{1,2})[-./ ](?P<month>\d{1,2}|[a-zа-я]{3,})\.?[-./ ](?P<year>\d{4}|\d\d)",
        r"(?P<month>[a-z]{3,})\.? (?P<day>\d{1,2}),? (?P<year>\d{4})",
    )
)
_MONTH = rf"\d\d?|(?:{'|'.join(_MONTHS)})[а-я]{{0,5}}"
_YEAR = re.compile(rf"(?:(?:{_MONTH})[ ./])?(\d[ ,]?\d{{3}})(?:[.,]0+)?{_YEAR_WORD}")


def _plain(cell: Any) -> str:
    return re.sub(f"[{DASHES}]", "-", shown(cell).lower())


def parse_year(cell: Any) -> float:
    if isinstance(cell, date):
        # 1987 typed into a cell formatted as a date shows as 9 June 1905.
        day_number = cell.toordinal() - EXCEL_EPOCH.toordinal()
        return float(day_number if cell.year == 1905 else cell.year)
    if found := _YEAR.fullmatch(_plain(cell)):
        return float(re.sub(r"\D", "", found[1]))
    if moment := _written_date(_plain(cell)):
        return parse_year(moment)
    raise BadValue("Год не распознан.", "Введите один год четырьмя цифрами, например 1987.")


def parse_date(cell: Any) -> datetime:
    moment = None
    if isinstance(cell, date):
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
    elif re.fullmatch(r"\d{5}([.,]\d+)?", text := _plain(cell)):
        days = float(text.replace(",", "."))
        if _SERIAL_DAYS[0] <= days <= _SERIAL_DAYS[1]:
            moment = EXCEL_EPOCH + timedelta(seconds=round(days * 86_400))
    else:
        moment = _written_date(text)
    if moment is None or not 1950 <= moment.year <= 2200:
        raise BadValue("Дата не распознана.", "Введите день, месяц и год, например 25.01.2024.")
    return moment


def parse_moment(cell: Any) -> datetime:
    """A date with its time. A time alone comes back on the day `EXCEL_EPOCH`."""
    if isinstance(cell, time):
        return datetime.combine(EXCEL_EPOCH, cell)
    clock = re.fullmatch(_CLOCK, _plain(cell)) if isinstance(cell, str) else None
    if clock and (since_midnight := _time_of_day(clock)) is not None:
        return EXCEL_EPOCH + since_midnight
    return parse_date(cell)


def _written_date(text: str) -> datetime | None:
    found = next(filter(None, (form.fullmatch(text) for form in _DATES)), None)
    if found is None or (since_midnight := _time_of_day(found)) is None:
        return None
    year = int(found["year"])
    if len(found["year"]) == 2:
        year += 2000 if year < 50 else 1900
    try:
        return datetime(year, _month(found["month"]), int(found["day"])) + since_midnight
    except (ValueError, OverflowError):
        return None


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return next((number for number, name in enumerate(_MONTHS, 1) if re.match(name, text)), 0)


def _time_of_day(found: re.Match[str]) -> timedelta | None:
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "pm")
    elapsed = timedelta(hours=hour, minutes=minute, seconds=second)
    return elapsed if max(minute, second) < 60 and elapsed <= timedelta(days=1) else None
