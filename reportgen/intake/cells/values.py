"""One cell to one value. Each parser returns the value or raises `BadValue`."""

import math
import re
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from typing import Any

from reportgen.intake.cells.units import convert
from reportgen.intake.files.grid import BrokenCell
from reportgen.intake.files.survey import NO_VALUE
from reportgen.intake.text import DASHES, fold, tidy, words

Units = Mapping[tuple[str, ...], float]

BROKEN = "Ошибка в ячейке Excel"
_NOTHING = {"", *DASHES, "--", "---"}
_UNKNOWN = {
    words(text)
    for text in (
        *("н/д", "нд", "н/а", "нет данных", "нет сведений", "данных нет", "неизвестно"),
        *("неизвестен", "неизв", "не указано", "не указан", "n/a", "na", "nan", "null", "none"),
        *("б/д", "н/с", "нет инф", "нет информации", "данные отсутствуют", "не известно"),
        *("сведения отсутствуют", "сведений нет", "не установлен", "не определен", "уточняется"),
    )
}
# Ways of making Excel keep a number as text.
_GUARDED = re.compile(r"""="(.*)"|'([-+\d][^']*)""")
_LOST_LETTERS = re.compile(r"[\ufffd\u2550-\u259f]|\?\?[-?\s]*\w|\?{4}")
_EXCEL_ERROR = re.compile(
    r"#(Н/Д|N/A|(ДЕЛ/0|DIV/0|ЗНАЧ|VALUE|ССЫЛКА|REF|ЧИСЛО|NUM|ПУСТО|NULL)!|(ИМЯ|NAME)\?|#+)|Err:\d+",
    re.IGNORECASE,
)
_PLAIN_SIGNS = str.maketrans(DASHES + "⁻⁰¹²³⁴⁵⁶⁷⁸⁹’", "-" * (len(DASHES) + 1) + "0123456789'")
# A raised digit after a number is a footnote's mark, unless it is a power of ten.
_FOOTNOTE_MARK = re.compile(r"[\d.,](?<![·*×xх]10)(?<![·*×xх] 10) ?[⁰¹²³⁴⁵⁶⁷⁸⁹]")
_PLAIN_NUMBER = re.compile(r"-?[0-9]+([.,][0-9]+)?")
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>\d{1,3}(?:[ ']\d{3})+(?!\d)(?:[.,]\d+)?|[\d.,]*\d[.,]?)"
    r"(?:(?:[eEеЕ]| ?[·*×xх] ?10\^?)(?P<power>[-+]?\d{1,3}))? ?(?P<unit>\D.*)?"
)
_GROUPED = re.compile(
    r"[1-9]\d{0,2}(?P<group>[.,])\d{3}(?:(?P=group)\d{3})*(?:(?!(?P=group))[.,]\d+)?"
)
_CLOCK_HOURS = re.compile(r"(\d+)(?::| ?ч\w*\.? ?)([0-5]?\d)(?::([0-5]\d)| ?м\w*\.?)?")
_FLAGS = {
    fold(word): value
    for value, spellings in (
        (True, "да|д|есть|имеется|в наличии|предусмотрено|истина|yes|y|true|1|1.0|+|✓|v"),
        (False, "нет|н|отсутствует|не имеется|не предусмотрено|ложь|no|n|false|0|0.0"),
    )
    for word in spellings.split("|")
}
_CATEGORY = re.compile(
    r"(?:кат\w*\.? ?)?(?:(1|i|і|перв\w+)|(2|ii|іі|втор\w+)|(3|iii|ііі|трет\w+))"
    r"(?:[.,]0+|-?а?я)?(?: кат\w*\.?)?"
)


class BadValue(Exception):
    """Says what is wrong with a value and what to do; the caller knows where it is."""

    def __init__(self, message: str, advice: str, kind: str = "Значение не распознано") -> None:
        super().__init__(message)
        self.message, self.advice, self.kind = message, advice, kind


class Ambiguous(BadValue):
    """The value can be read in two ways, so it is an error even in an optional column."""


def shown(cell: Any) -> str:
    """The cell as the user sees it."""
    if isinstance(cell, str):
        return tidy(cell)
    if isinstance(cell, bool):
        return "да" if cell else "нет"
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, date):
        return cell.strftime("%d.%m.%Y %H:%M").removesuffix(" 00:00")
    return str(cell)


def content(cell: Any, is_text: bool = False) -> Any:
    """The cell tidied up, or None where it says nothing. Error cells are refused."""
    if isinstance(cell, str):
        cell = tidy(cell)
        if guarded := _GUARDED.fullmatch(cell):
            cell = guarded[1] or guarded[2] or ""
        if cell in _NOTHING:
            return None
    if isinstance(cell, BrokenCell) or (isinstance(cell, str) and _EXCEL_ERROR.fullmatch(cell)):
        if cell == NO_VALUE:
            advice = "Откройте файл в Excel, нажмите Ctrl+Alt+F9 и сохраните."
            raise BadValue("Результат формулы не вычислен.", advice, BROKEN)
        advice = "Откройте файл в Excel, исправьте формулу или введите значение и сохраните."
        raise BadValue("Вместо значения в ячейке ошибка.", advice, BROKEN)
    if not is_text and isinstance(cell, str) and says_unknown(cell):
        return None
    return cell


def is_unknown(text: str) -> bool:
    return text[:1].isalpha() and words(text) in _UNKNOWN


def says_unknown(text: str) -> bool:
    """«н/д» and «?» say that nobody knows. A blank or a dash may as well mean "none"."""
    return text == "?" or is_unknown(text)


def _refuse_dates(cell: Any) -> None:
    if isinstance(cell, (date, time, timedelta)):
        advice = "Вероятно, ее подставил Excel. Смените формат ячейки и введите значение заново."
        raise BadValue("В ячейке дата или время.", advice)


def parse_text(cell: Any) -> str:
    """Takes a cell that has been through `content`."""
    _refuse_dates(cell)
    text = cell if isinstance(cell, str) else shown(cell)
    if _LOST_LETTERS.search(text):
        advice = "Сохраните исходную таблицу заново как книгу Excel или CSV UTF-8."
        raise BadValue("Буквы потеряны при сохранении файла.", advice)
    return text


def parse_number(cell: Any, units: Units, size: float = 1) -> float:
    """A number in the schema's unit. `size` is the column's unit; the cell may name its own."""
    _refuse_dates(cell)
    value = math.nan
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        value = float(cell)
    elif isinstance(cell, str) and _PLAIN_NUMBER.fullmatch(cell):
        value = float(cell.replace(",", "."))
    elif _FOOTNOTE_MARK.search(shown(cell)):
        raise BadValue("После числа стоит знак сноски.", "Оставьте в ячейке одно число.")
    elif found := _NUMBER.fullmatch(shown(cell).translate(_PLAIN_SIGNS)):
        value = _to_float(found["sign"], found["digits"], found["power"] or "0")
        if found["unit"] and found["unit"] != "°":
            size = units.get(words(found["unit"]), math.nan)
    if not math.isfinite(value := convert(value, size)):
        raise BadValue("Это не число.", "Введите одно число, например 12,5.")
    return value


def _to_float(sign: str, digits: str, power: str) -> float:
    digits = digits.replace(" ", "").replace("'", "")
    if digits.count(",") + digits.count(".") > 1:
        if not (grouped := _GROUPED.fullmatch(digits)):
            return math.nan
        digits = digits.replace(grouped["group"], "")
    return float(f"{sign}{digits.replace(',', '.')}e{power}")


def parse_integer(cell: Any, units: Units) -> float:
    value = parse_number(cell, units)
    if not value.is_integer():
        raise BadValue("Это не целое число.", "Введите целое число.")
    return value


def parse_percent(cell: Any, units: Units) -> float:
    return parse_number(cell.removesuffix("%").rstrip() if isinstance(cell, str) else cell, units)


def parse_hours(cell: Any, units: Units, size: float = 1) -> float:
    """Hours as a number, as «4:30», or as Excel's own time."""
    if isinstance(cell, datetime) and cell.year == 1900:
        cell = cell - datetime(1899, 12, 31)
    if isinstance(cell, timedelta):
        return round(cell.total_seconds()) / 3600
    if clock := _CLOCK_HOURS.fullmatch(shown(cell)):
        return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
    return parse_number(cell, units, size)


def parse_temperature_bin(cell: Any, units: Units) -> float:
    """A temperature, or the middle of «от −30 до −25»."""
    ends = re.split(r" до |…|\.{2,3}|÷", shown(cell).lower().removeprefix("от "))
    if len(ends) != 2:
        return parse_number(cell, units)
    return sum(parse_number(end, units) for end in ends) / 2


def parse_flag(cell: Any) -> bool:
    flag = _FLAGS.get(fold(shown(cell)).rstrip("."))
    if flag is None:
        raise BadValue("Ожидается «да» или «нет».", "Введите одно из этих слов.")
    return flag


def is_yes(cell: Any) -> bool:
    return _FLAGS.get(fold(shown(cell)).rstrip("."), False)


def parse_category(cell: Any) -> float:
    found = _CATEGORY.fullmatch(shown(cell).lower())
    if not found or not found.lastindex:
        raise BadValue("Категория не распознана.", "Введите 1, 2 или 3.")
    return float(found.lastindex)
