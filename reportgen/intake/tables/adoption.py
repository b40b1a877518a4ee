"""Using a column that no title identified, once its values have shown what it holds."""

from dataclasses import replace

from reportgen.intake.tables.meaning import LOOSE, Meaning
from reportgen.intake.tables.table import Table
from reportgen.intake.text import quoted
from reportgen.intake.vocabulary import COLUMNS


def adopt_column(table: Table, position: int, column: str) -> None:
    """Record on one sheet's table that `column` is now read from this position, and say so."""
    header = table.header
    others = {at: meaning for at, meaning in header.meanings.items() if meaning.column != column}
    table.header = replace(header, meanings=others | {position: Meaning(column, LOOSE)})
    table.places[column] = position, header.titles[position]
    table.remarks = tuple(at for at in table.remarks if at != position)
    _relist_unused(table, header.titles[position])
    message = f"По значениям принят за столбец «{COLUMNS[table.name][column].title}»."
    table.note(None, column, "Столбцы", message)


def _relist_unused(table: Table, adopted: str) -> None:
    """Take the column out of the note that lists the sheet's unused ones."""
    for note in [p for p in table.problems if p.aside == "column" and p.severity == "note"]:
        lead, _, listed = note.message.partition(": ")
        titles = (title for title in table.header.titles.values() if f"«{title}»" in listed)
        rest = [title for title in titles if title != adopted]
        place = table.problems.index(note)
        shorter = replace(note, message=f"{lead}: {quoted(rest, limit=100)}.")
        table.problems[place : place + 1] = [shorter] if rest else []
