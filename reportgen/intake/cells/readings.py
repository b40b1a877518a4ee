"""Values that say more, or less, than one number: «60+40», «108/89», «январь 2024»."""

import re
from collections.abc import Callable
from datetime import datetime
from typing import Any, NamedTuple

from reportgen.intake.cells import dates, diameters, values
from reportgen.intake.cells.values import BadValue, Units, shown
from reportgen.model.findings import Assumption

_SUM = re.compile(r"(\d+(?:[.,]\d{1,2})?(?: ?\+ ?\d+(?:[.,]\d{1,2})?)+) ?([^\d+]*)")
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
    """A value, what it says of the row's other columns, and what was assumed in reading it.

    With `is_question` the cell matches no form, and the value is only the cautious one.
    """

    value: Any
    also: tuple[tuple[str, Any], ...] = ()
    message: str = ""
    assumption: Assumption | None = None
    is_question: bool = False


def read_length(cell: Any, units: Units, size: float) -> float | Reading:
    """Read a length. A sum such as «60+40» is added up, as an assumption."""
    found = _SUM.fullmatch(cell) if isinstance(cell, str) and "+" in cell else None
    if not found:
        return values.parse_number(cell, units, size)
    parts = (values.parse_number(f"{one}{found[2]}", units, size) for one in found[1].split("+"))
    return Reading(round(sum(parts), 9), (), "Слагаемые длины сложены.", _LENGTH_SUM)


def read_diameters(cell: Any, parse: Callable[[Any], float]) -> float | Reading:
    """Read one diameter or a pair. «108/100» is one pipe's outer and nominal size, and «108/89» a
    supply and a return pipe. «108/180» may be a casing, and is refused.
    """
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
