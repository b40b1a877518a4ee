"""One column of cells to values: its unit, its decimal mark, and each value's range."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from reportgen.intake.cells import answers, dates, diameters, readings, values, years
from reportgen.intake.cells.ranges import range_of
from reportgen.intake.cells.readings import Reading
from reportgen.intake.cells.units import RIVAL_UNITS, unit_names, unit_sizes
from reportgen.intake.cells.values import Ambiguous, BadValue
from reportgen.intake.files.grid import Cells
from reportgen.intake.tables.meaning import Meaning
from reportgen.intake.text import DASHES, figure, name_key
from reportgen.intake.vocabulary import COLUMNS, ZULU_ZERO_IS_BLANK
from reportgen.model.findings import Assumption

# No list of pipes measured in kilometres has one this long, and no pipe is this many metres wide.
_SURELY_METRES = 30
_SURELY_MILLIMETRES = 10
_SIZES = {"length_m", "valve_spacing_m", "diameter_mm", "return_diameter_mm"}
_LONGEST_NAME = 300
_NAMES = {"id", "name", "address", "node", "from", "to", "system", "source", "consumer", "path"}
_SHORTENED = Assumption("long_name", "Чрезмерно длинные наименования приведены в сокращении.")
_PLAIN_NAME = re.compile(
    r"(?=.{1,100}$)(?=.*[0-9])(?!Err)[0-9A-Za-zА-я]+(?:[-. /][0-9A-Za-zА-я]+)*"
)
# Elsewhere these mean that nothing is known, but a blank `shutoff` is a valve at each end.
_NO_VALVES = re.compile(rf"none|отсутству[ею]т|[{DASHES}]+", re.IGNORECASE)
_ZERO = re.compile(r"0([.,]0+)?")
_THOUSANDS_OR_FRACTION = re.compile(r"-?[1-9]\d{0,2}([.,])\d{3}")
_FRACTION = re.compile(r"-?[\d ]*([.,])\d+")
_UNITS_OF_THOUSANDS = {"м", "руб.", "руб./м", "м³", "т/ч"}


class Outcome(NamedTuple):
    """A cell's value (None if it is empty or wrong) and what there is to say about it."""

    value: Any = None
    error: BadValue | None = None
    doubt: str = ""
    assumption: Assumption | None = None
    also: tuple[tuple[str, Any], ...] = ()
    is_question: bool = False

    @property
    def is_empty(self) -> bool:
        return self.value is None and self.error is None


class ColumnReader:
    def __init__(
        self, table: str, meaning: Meaning, is_zulu: bool, codes: Mapping[str, str] | None = None
    ) -> None:
        """`codes` are the project's own words for the column's choices."""
        self._table = table
        self._codes = {
            name_key(code): answers.choice_named_in(word, meaning.column) or word
            for code, word in (codes or {}).items()
        }
        self._column = COLUMNS[table][meaning.column]
        self._meaning = meaning
        self._units = unit_sizes(self._column.name, self._column.unit)
        self._range = range_of(table, self._column.name)
        self._zero_is_blank = is_zulu and self._column.name in ZULU_ZERO_IS_BLANK

    def read(self, cells: Cells) -> list[Outcome]:
        """Raises BadValue where the column as a whole cannot be read."""
        # True and 1.0 are equal as keys, so flags are read as their words.
        if bool in set(map(type, cells)):
            cells = [values.shown(cell) if isinstance(cell, bool) else cell for cell in cells]
        distinct = list(dict.fromkeys(cells))
        texts = [cell.strip() for cell in distinct if isinstance(cell, str)]
        if self._column.kind == "flag" and "+" in texts:
            return self.read([_plus_or_minus(cell) for cell in cells])
        if self._column.kind == "text" and _are_whole_numbers(texts):
            return self.read([re.sub("[.,]0+$", "", values.shown(cell)) for cell in cells])
        parse = self._parser(self._unit_size(distinct), distinct)
        marks, is_text = self._doubtful_marks(texts), self._column.kind == "text"
        outcomes = {
            cell: Outcome(cell)
            if is_text and _is_plain_name(cell)
            else self._outcome(cell, parse, marks)
            for cell in distinct
        }
        return list(map(outcomes.__getitem__, cells))

    def _parser(self, size: float, cells: Cells) -> Callable[[Any], Any]:
        column, units = self._column, self._units
        if column.name in ("start", "end"):
            return dates.parse_moment
        if column.name == "temp":
            return partial(values.parse_temperature_bin, units=units)
        if column.unit == "%":
            return partial(values.parse_percent, units=units)
        if column.unit == "ч":
            return partial(values.parse_hours, units=units, size=size)
        if column.name == "year" and self._table in ("segments", "paths"):
            among_years = any(map(years.is_surely_year, cells))
            return partial(years.read_laying_year, among_years=among_years)
        if column.name == "length_m":
            return partial(readings.read_length, units=units, size=size)
        if (self._table, column.name) == ("failures", "date"):
            return readings.read_failure_date
        if (self._table, column.name) == ("failures", "count"):
            return partial(readings.read_count, units=units)
        diameter = partial(
            diameters.parse_diameter, units=units, size=size, outer=self._meaning.outer
        )
        choice = answers.read_required_choice if column.required else answers.parse_choice
        parsers: dict[str, Callable[[Any], Any]] = {
            "text": self._text,
            "number": partial(values.parse_number, units=units, size=size),
            "integer": partial(values.parse_integer, units=units),
            "year": dates.parse_year,
            "diameter": partial(readings.read_diameters, parse=diameter),
            "flag": partial(answers.read_flag, column=column.name),
            "choice": partial(choice, column=column.name, choices=column.choices),
            "category": values.parse_category,
            "date": dates.parse_date,
        }
        return parsers[column.kind]

    def _text(self, cell: Any) -> str | Reading:
        text = values.parse_text(cell)
        is_name = self._column.name in _NAMES and self._table != "measures"
        if is_name and len(text) > _LONGEST_NAME:
            message = f"Имя длиннее {_LONGEST_NAME} знаков и сокращено."
            return Reading(f"{text[:80].rstrip()}…{text[-30:].lstrip()}", (), message, _SHORTENED)
        is_gap = self._column.name not in ("id", "from", "to") and values.is_unknown(text)
        return "" if is_gap and len(text) > 2 else text

    def _unit_size(self, cells: Cells) -> float:
        """The header's unit; without one, the only unit that the values can be in."""
        column = self._column
        if self._meaning.size is not None:
            return self._meaning.size
        only_one_in_use = column.unit in ("м", "мм") and column.name not in _SIZES
        if column.unit not in RIVAL_UNITS or only_one_in_use:
            return 1
        bare = [number for cell in cells if (number := _bare_number(cell))]
        if not bare or (column.unit == "м" and max(bare) >= _SURELY_METRES):
            return 1
        if column.unit == "мм" and min(bare) >= _SURELY_MILLIMETRES:
            return 1
        if column.unit == "мм" and max(bare) <= 2:
            return 1000
        raise Ambiguous(
            f"В заголовке нет единицы, а значения могут быть и в {column.unit}, "
            f"и в {RIVAL_UNITS[column.unit].rstrip('.')}.",
            f"Допишите единицу в заголовок, например «{column.heading}», "
            "или укажите ее в параметре «Соответствие столбцов». "
            f"Допустимы: {', '.join(unit_names(column.name, column.unit).values())}.",
            "Не указана единица измерения",
        )

    def _doubtful_marks(self, texts: list[str]) -> set[str]:
        """The marks that may set off thousands here: «1,234» beside «56.7» is one or the other."""
        if self._column.kind not in ("number", "integer", "diameter"):
            return set()
        decimal = {
            found[1]
            for text in texts
            if (found := _FRACTION.fullmatch(text)) and not _THOUSANDS_OR_FRACTION.fullmatch(text)
        }
        if decimal:
            return {",", "."} - decimal
        runs_to_thousands = self._column.unit in _UNITS_OF_THOUSANDS or self._column.name == "hours"
        if not runs_to_thousands or self._meaning.size not in (None, 1):
            return set()
        # Among whole numbers, or always under ten, three decimals look like a group of thousands.
        numbers = [text for text in texts if text[:1].isdigit()]
        if any(map(str.isdigit, numbers)) or all(text[1:2] in ",." for text in numbers):
            return {".", ","}
        return set()

    def _outcome(self, cell: Any, parse: Callable[[Any], Any], marks: set[str]) -> Outcome:
        try:
            if self._is_bare_number(cell, marks):
                return self._in_range(parse(cell))
            if self._column.name == "shutoff" and _NO_VALVES.fullmatch(values.shown(cell)):
                return Outcome("none")
            cell = values.content(cell, is_text=self._column.kind == "text")
            if cell is None or (self._zero_is_blank and _ZERO.fullmatch(values.shown(cell))):
                return Outcome()
            if marks and isinstance(cell, str):
                _refuse_doubtful_mark(cell, marks)
            if self._codes and (word := self._codes.get(name_key(values.shown(cell)))):
                cell = word
            read = parse(cell)
            if not isinstance(read, Reading):
                return self._in_range(read)
            value = self._in_range(read.value).value
            return Outcome(value, None, read.message, read.assumption, read.also, read.is_question)
        except BadValue as error:
            return Outcome(error=error)

    def _is_bare_number(self, cell: Any, marks: set[str]) -> bool:
        """Whether the cell is a plain number that needs no tidying. This is the fast path."""
        if self._column.kind != "number" or self._zero_is_blank:
            return False
        if isinstance(cell, str):
            return (
                _FRACTION.fullmatch(cell) is not None
                and " " not in cell
                and cell[-4:-3] not in marks
            )
        return type(cell) is float

    def _in_range(self, value: Any) -> Outcome:
        if self._range is None or value is None:
            return Outcome(value)
        unit = f" {self._column.unit}".rstrip(" .")
        if not self._range.allows(value):
            message = f"Значение должно быть {self._range}{unit}."
            raise BadValue(
                message, "Проверьте число и единицу в заголовке.", "Невозможное значение"
            )
        low, high = self._range.usual
        if low <= value <= high or (value == 0 and self._column.unit == "%"):
            return Outcome(value)
        side = f"меньше {figure(low)}" if value < low else f"больше {figure(high)}"
        return Outcome(value, doubt=f"Значение необычное: {side}{unit}.")


def _is_plain_name(cell: Any) -> bool:
    """Whether the cell is a name that needs no tidying. This is the fast path."""
    return isinstance(cell, str) and _PLAIN_NAME.fullmatch(cell) is not None


def _plus_or_minus(cell: Any) -> Any:
    """Read «+» as yes and a dash as no. Only for columns with a «+»: elsewhere a dash
    is a blank.
    """
    mark = values.shown(cell)
    return {"+": True, **dict.fromkeys(DASHES, False)}.get(mark, cell)


def _are_whole_numbers(texts: list[str]) -> bool:
    """Whether all the texts are like «12,00», as ids saved from a numeric column are."""
    return any(texts) and all(re.fullmatch(r"\d+[.,]0+", text) for text in texts if text)


def _bare_number(cell: Any) -> float:
    """The cell's number if it is written without a unit or a mark, else zero."""
    try:
        read = readings.read_length(cell, {}, 1)
        return abs(read.value if isinstance(read, Reading) else read)
    except BadValue:
        return 0


def _refuse_doubtful_mark(text: str, marks: set[str]) -> None:
    if (found := _THOUSANDS_OR_FRACTION.fullmatch(text)) and found[1] in marks:
        raise Ambiguous(
            f"Неясно, отделяет ли «{found[1]}» тысячи или дробную часть.",
            f"Напишите {text.replace(found[1], '')} или {text}0.",
        )
