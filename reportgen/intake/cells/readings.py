"""Values that say more, or less, than one number: «до 1989», «1985/2012», «108/89», «ДГУ»."""

import re
from collections.abc import Callable
from datetime import datetime
from typing import Any, NamedTuple

from reportgen.intake.cells import dates, diameters, values
from reportgen.intake.cells.values import BadValue, Units, shown
from reportgen.intake.text import DASHES, fold
from reportgen.intake.vocabulary import MEANS_NO, MEANS_YES
from reportgen.model.assumptions import Assumption

_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_BEFORE = re.compile(r"(до|ранее|раньше|<) ?\d{4}\D*")
_ROUGHLY = re.compile(
    r"(после|с|около|ок\.|примерно|прим\.|~|≈|>) ?\d{4}\D*|\d{4} ?(-?[ех]\b.*|\(?\?\)?)"
)
_PERIOD = re.compile(rf"(с )?\d{{4}}( ?гг?\.?)? ?([{DASHES}…]|по|\.\.+) ?\d{{4}}\D*")
_RELAID = re.compile(r"\d{4}(\D*([/\\,;( ]|замен|перекл|реконстр)\D*\d{4})+\D*")
_NOT_WHOLLY = re.compile(
    r"\d ?(%|(п\.? ?)?м\b)|частич|част\.|план|изол|(?<!кап)(?<!кап\.)(?<!кап\. )ремонт"
)
_EXTENT = re.compile(r"(?<!\d)\d{1,3}([.,]\d+)? ?(%|(п\.? ?)?м\b)")
_UNDONE = re.compile(r"\d{4}[ г.]*\(?(частич|част\.|план)\w*\)?")
_NEVER = re.compile(r"нет|не (было|провод\w+|производ\w+|меня\w+|заменя\w+|перекладыв\w+)")
_DENIAL = re.compile(r"\b(нет?|без|отсут\w+)\b")
_NOT_AT_HAND = re.compile(
    r"неиспр|нераб|требу|необходим|планир|\bплан\b|проект"
    r"|списан|демонт|законсерв|в ремонте|\bбудет"
)
_PLAIN_NO = re.compile(r"(нет|отсутству\w+|не (предусм|име|установ)\w+)\b(?! (данн|свед|инф)).*")
_ASSENT = re.compile(r"(да|есть|имеется|имеются|установлен\w?)\b")
_SHORT_YEAR = re.compile(r"(?P<before>['’`])?(?P<digits>\d\d?)(?P<after> ?(г|год|года)\.?)?")
# Two digits from this on are a year of the last century, and too many for a pipe's age.
_LAST_CENTURY = 50
_SUM = re.compile(r"(\d+(?:[.,]\d{1,2})?(?: ?\+ ?\d+(?:[.,]\d{1,2})?)+) ?([^\d+]*)")
_TRUE_YEARS = "годы прокладки участков по паспортам тепловых сетей"
_YEAR_BEFORE = Assumption(
    "year_before",
    "Если год прокладки записан со словом «до», принят год, предшествующий указанному; "
    "в действительности трубы могут быть старше.",
    needs=_TRUE_YEARS,
)
YEAR_ROUGH = Assumption(
    "year_approximate",
    "Для участков, год прокладки которых указан приблизительно или периодом, а также для "
    "переложенных частично принят наиболее ранний из названных годов.",
    needs=_TRUE_YEARS,
)
_YEAR_RELAID = Assumption(
    "year_relaid",
    "Участки, для которых указаны два года, считаются полностью переложенными в более позднем.",
    needs="сведения об объеме выполненных перекладок",
)
_YEAR_SHORT = Assumption(
    "year_two_digits",
    "Годы прокладки, записанные двумя цифрами, от 50 и выше отнесены к XX веку, остальные – к XXI.",
    needs=_TRUE_YEARS,
)
_LENGTH_SUM = Assumption(
    "length_sum", "Длины участков, записанные в виде суммы, приняты равными этой сумме."
)
_TWO_DIAMETERS = Assumption(
    "two_diameters",
    "Два диаметра участка, записанные через дробь, приняты за диаметры подающего и обратного "
    "трубопроводов.",
)
_MONTH_ONLY = Assumption(
    "month_only", "Отказы, для которых указан только месяц, отнесены к его середине."
)


class Reading(NamedTuple):
    """A value, what it says of the row's other columns, and what was assumed in reading it."""

    value: Any
    also: tuple[tuple[str, Any], ...] = ()
    message: str = ""
    assumption: Assumption | None = None


def read_length(cell: Any, units: Units, size: float) -> float | Reading:
    """«60+40» is one pipe measured in two parts."""
    found = _SUM.fullmatch(cell) if isinstance(cell, str) and "+" in cell else None
    if not found:
        return values.parse_number(cell, units, size)
    parts = (values.parse_number(f"{one}{found[2]}", units, size) for one in found[1].split("+"))
    return Reading(round(sum(parts), 9), (), "Слагаемые длины сложены.", _LENGTH_SUM)


def is_surely_year(cell: Any) -> bool:
    """«1987», «87», «05» and «12 г.» are; a bare «12» may be an age."""
    found = _SHORT_YEAR.fullmatch(text := shown(cell).lower())
    if not found:
        return _YEAR.search(text) is not None
    digits = found["digits"]
    is_marked = found["before"] or (found["after"] and "года" not in text) or digits[0] == "0"
    return len(digits) == 2 and bool(is_marked or int(digits) >= _LAST_CENTURY)


def _read_short_year(cell: Any, digits: int, among_years: bool) -> Reading:
    is_sure = is_surely_year(cell)
    if not (is_sure or among_years):
        raise BadValue(
            "Неясно, год это или срок эксплуатации.",
            "Введите год четырьмя цифрами. Если в столбце сроки, назовите его «Срок эксплуатации, "
            "лет» в параметре «Соответствие столбцов».",
        )
    year = float(digits + (1900 if digits >= _LAST_CENTURY else 2000))
    also = () if is_sure else (("year_assumed", True),)
    return Reading(year, also, "Год из двух цифр дополнен до четырех.", _YEAR_SHORT)


def read_laying_year(cell: Any, among_years: bool = False) -> float | Reading | None:
    """`among_years` if some cell of its column `is_surely_year`."""
    if (short := _SHORT_YEAR.fullmatch(shown(cell).lower())) and short["digits"] != "0":
        return _read_short_year(cell, int(short["digits"]), among_years)
    text = cell.lower() if isinstance(cell, str) else ""
    years = [float(year) for year in _YEAR.findall(text)]
    assumed = (("year_assumed", True),)
    if _NEVER.fullmatch(text):
        return None
    if _UNDONE.fullmatch(text):
        return Reading(None, assumed, "Этот год не принят за год перекладки.", YEAR_ROUGH)
    if years and _BEFORE.fullmatch(text):
        return Reading(years[0] - 1, assumed, "Принят предшествующий год.", _YEAR_BEFORE)
    is_relaid = len(years) > 1 and _RELAID.fullmatch(_EXTENT.sub("", text))
    is_rough = _ROUGHLY.fullmatch(text) or _PERIOD.fullmatch(text)
    if years and (is_rough or (is_relaid and _NOT_WHOLLY.search(text))):
        return Reading(min(years), assumed, "Принят наиболее ранний год.", YEAR_ROUGH)
    if is_relaid:
        return Reading(max(years), (), "Поздний год принят за год перекладки.", _YEAR_RELAID)
    return dates.parse_year(cell)


def read_diameters(cell: Any, parse: Callable[[Any], float]) -> float | Reading:
    """«108/100» is one pipe, outer and nominal; «108/89», two pipes; «108/180» may be a casing."""
    try:
        return parse(cell)
    except BadValue:
        pair = re.fullmatch(r"([^/(]+?) ?[/(] ?([^/()]+)\)?", shown(cell))
        if not pair:
            raise
        first, second = parse(pair[1]), parse(pair[2])
        if diameters.nominal_diameter(max(first, second)) == min(first, second) or first == second:
            return min(first, second)
        if second > first or "/" not in pair[0]:
            raise
        message = "Числа приняты за диаметры подающего и обратного трубопроводов."
        return Reading(first, (("return_diameter_mm", second),), message, _TWO_DIAMETERS)


def read_flag(cell: Any, column: str) -> bool | Reading:
    """«мазут» as a reserve fuel and «ДГУ» as reserve power mean yes."""
    text = fold(shown(cell))
    if column == "in_service" and re.match("(в )?резерв", text):
        return Reading(True, (("reserve", True),))
    if re.search(MEANS_NO.get(column, "$."), text) or _PLAIN_NO.fullmatch(text):
        return False
    is_named = re.search(MEANS_YES.get(column, "$."), text)
    if is_named or _ASSENT.match(text):
        is_wanting = column != "in_service" and _NOT_AT_HAND.search(text)
        return not (_DENIAL.search(text) or is_wanting)
    return values.parse_flag(cell)


def read_count(cell: Any, units: Units) -> float:
    is_none = isinstance(cell, str) and re.fullmatch(
        r"(\w+ )?(нет|не было)|отсутств\w+", cell.lower()
    )
    return 0 if is_none else values.parse_integer(cell, units)


def read_failure_date(cell: Any) -> datetime | Reading:
    try:
        return dates.parse_date(cell)
    except BadValue as error:
        if re.fullmatch(r"(19|20)\d\d( ?(г|год)\.?)?", shown(cell)):
            return Reading(None, (("year", dates.parse_year(cell)),))
        try:
            middle = dates.parse_date(f"15 {shown(cell)}")
        except BadValue:
            raise error from None
        return Reading(middle, (), "Указан только месяц; принято 15 число.", _MONTH_ONLY)
