"""The year in which a pipe was laid: «1987», «до 1989», «1985/2012», «87».

Each form matches the whole cell. Any other text with a year in it is a question.
"""

import re
from typing import Any

from reportgen.intake.cells import dates
from reportgen.intake.cells.readings import Reading
from reportgen.intake.cells.values import BadValue, shown
from reportgen.intake.text import DASHES
from reportgen.model.findings import Assumption

_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
# The forms are written over the cell with «Y» for each year and its «г.», and spaces for brackets.
_YEAR_AND_UNIT = re.compile(rf"{_YEAR.pattern}(?: ?(?:годах|годов|год[ауы]?|гг?)\b\.?)?")
_AND = r" ?[/\\,; ] ?"
_RELAYING = (
    r"(?:(?:замен(?:а|ен[аы]?)?|перекл(?:адка)?|переложен[аы]?|реконстр(?:укция)?)\.? ?(?:в )?)"
)
_PARTLY = r"(?:частично|частичная|част\.)"
_EXTENT = r"\d{1,4}(?:[.,]\d+)? ?(?:%|(?:п\.? ?)?м\.?)"
_BEFORE = re.compile(r"(?:до|ранее|раньше|<) ?Y")
_ROUGH = re.compile(
    r"(?:после|с|около|ок\.|примерно|прим\.|~|≈|>) ?Y|Y ?\?|Y-?[ех](?: (?:годы|годов|гг?\.?))?"
    r"|(?:с )?Y ?(?:-|…|по|\.\.+) ?Y"
    rf"|Y{_AND}{_PARTLY} ?{_RELAYING}?(?:в )?Y"
    rf"|Y{_AND}{_RELAYING}?Y[ ,-]+(?:{_PARTLY}|{_EXTENT})"
)
_RELAID = re.compile(rf"Y(?:{_AND}{_RELAYING}?Y)+")
_NOT_DONE = re.compile(rf"Y ?(?:{_PARTLY}|план)")
_NEVER = re.compile(r"нет|не (было|провод\w+|производ\w+|меня\w+|заменя\w+|перекладыв\w+)")
_SHORT = re.compile(r"(?P<before>['’`])?(?P<digits>\d\d?)(?P<after> ?(г|год|года)\.?)?")
# Two digits from this on are a year of the last century, and too many for a pipe's age.
_LAST_CENTURY = 50
_UNSURE = (("year_assumed", True),)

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
_YEAR_UNCLEAR = Assumption(
    "year_unclear",
    "Для участков, запись о годе прокладки которых допускает разное толкование, принят наиболее "
    "ранний из названных годов.",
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


def read_laying_year(cell: Any, among_years: bool = False) -> float | Reading | None:
    """Read the year of laying. `among_years` means that another cell of the column is surely a
    year, which helps to read two digits.
    """
    if (short := _SHORT.fullmatch(shown(cell).lower())) and short["digits"] != "0":
        return _read_short_year(cell, int(short["digits"]), among_years)
    text = cell.lower() if isinstance(cell, str) else ""
    if _NEVER.fullmatch(text):
        return None
    years = [float(year) for year in _YEAR.findall(text)]
    try:
        return dates.parse_year(cell)
    except BadValue:
        if not years:
            raise
    outline = re.sub(f"[{DASHES}]", "-", _YEAR_AND_UNIT.sub("Y", text.replace("ё", "е")))
    outline = " ".join(re.sub("[()]", " ", outline).split())
    if _NOT_DONE.fullmatch(outline):
        return Reading(None, _UNSURE, "Этот год не принят за год перекладки.", YEAR_ROUGH)
    if _BEFORE.fullmatch(outline):
        return Reading(years[0] - 1, _UNSURE, "Принят предшествующий год.", _YEAR_BEFORE)
    if _ROUGH.fullmatch(outline):
        return Reading(min(years), _UNSURE, "Принят наиболее ранний год.", YEAR_ROUGH)
    if _RELAID.fullmatch(outline):
        return Reading(max(years), (), "Поздний год принят за год перекладки.", _YEAR_RELAID)
    message = "Неясно, в каком году участок проложен или целиком переложен."
    return Reading(min(years), _UNSURE, message, _YEAR_UNCLEAR, is_question=True)


def is_surely_year(cell: Any) -> bool:
    """Whether the cell must be a year, as «1987», «87» and «12 г.» are. «12» may be an age."""
    found = _SHORT.fullmatch(text := shown(cell).lower())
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
    also = () if is_sure else _UNSURE
    return Reading(year, also, "Год из двух цифр дополнен до четырех.", _YEAR_SHORT)
