"""What a correction's table, field and value mean."""

from typing import Any, NamedTuple

from reportgen.intake.cells.units import unit_sizes
from reportgen.intake.cells.values import BadValue, shown
from reportgen.intake.finding.correction_rows import EMPTY_CELL, Correction
from reportgen.intake.tables.columns import ColumnReader
from reportgen.intake.tables.meaning import Meaning
from reportgen.intake.tables.titles import column_titled, table_named
from reportgen.intake.text import perhaps, quoted, similar, words
from reportgen.intake.vocabulary import COLUMNS
from reportgen.model.tables import CORRECTIONS, TABLES, Column


class Change(NamedTuple):
    """A parsed correction. `value` is None to empty the cell; `also` sets other columns
    of the row.
    """

    table: str
    column: Column
    value: Any
    also: tuple[tuple[str, Any], ...] = ()


def understand(correction: Correction) -> Change:
    """Parse a correction, or raise BadValue. A number is in the column's own unit, unless the field
    or the value names another.
    """
    table = _table(correction.table)
    meaning = _meaning(table, correction.field)
    column = COLUMNS[table][meaning.column]
    if words(shown(correction.value)) == words(EMPTY_CELL):
        return Change(table, column, None)
    [outcome] = ColumnReader(table, meaning, is_zulu=False).read([correction.value])
    if outcome.error:
        raise outcome.error
    if outcome.is_question:
        raise BadValue("Значение понято не полностью.", "Оставьте в ячейке одно значение.")
    return Change(table, column, outcome.value, outcome.also)


def _table(text: str) -> str:
    named = table_named(text)
    if named is None or named[0] == CORRECTIONS.name:
        titles = [table.title for table in TABLES.values() if table is not CORRECTIONS]
        message = f"Нет таблицы «{text}»." if text else "Не указана таблица."
        raise BadValue(message, f"Выберите из: {quoted(titles, 30)}.")
    return named[0]


def _meaning(table: str, text: str) -> Meaning:
    columns = COLUMNS[table].values()
    own = next((c for c in columns if words(text) in (words(c.name), words(c.heading))), None)
    meaning = Meaning(own.name, 0) if own else column_titled(table, text)
    if meaning is None or meaning.foreign_unit:
        likely = perhaps(similar(text, [column.heading for column in columns]))
        message = f"В таблице «{TABLES[table].title}» нет столбца «{text}»."
        raise BadValue(message, f"{likely}Назовите его так же, как в книге из команды init.")
    has_unit = unit_sizes(meaning.column, COLUMNS[table][meaning.column].unit)
    return Meaning(meaning.column, 0, (meaning.size or 1) if has_unit else None, meaning.outer)
