"""Using a column that no title identified, once its values have shown what it holds."""

from dataclasses import replace

from reportgen.intake.tables.meaning import LOOSE, Meaning
from reportgen.intake.tables.table import Table
from reportgen.intake.vocabulary import COLUMNS


def adopt_column(table: Table, position: int, column: str) -> None:
    """Record on one sheet's table that `column` is now read from this position, and say so."""
    header = table.header
    kept = {at: meaning for at, meaning in header.meanings.items() if meaning.column != column}
    table.header = replace(header, meanings=kept | {position: Meaning(column, LOOSE)})
    table.places[column] = position, header.titles[position]
    table.remarks = tuple(at for at in table.remarks if at != position)
    message = f"По значениям принят за столбец «{COLUMNS[table.name][column].title}»."
    table.note(None, column, "Столбцы", message)
