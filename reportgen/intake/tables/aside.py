"""What was set aside in one sheet's table. It is judged by where it stands, not by its wording."""

from reportgen.intake.tables.table import Table
from reportgen.intake.tables.titles import is_one_of
from reportgen.intake.vocabulary import COLUMNS

_SERIAL_TITLES = ("№ п/п", "№", "Номер по порядку")


def unread_columns(part: Table) -> list[int]:
    """The positions of the remarks and of each other filled column that nothing reads.

    Row numbers say nothing, and a column that the user has skipped is not in question.
    """
    return [
        position
        for position in part.remarks
        if not (
            _is_spare(part, position) or is_one_of(part.header.titles[position], _SERIAL_TITLES)
        )
        if any(part.cell(row, position) for row in part.read_rows)
    ]


def _is_spare(part: Table, position: int) -> bool:
    """The column is understood, but a better one was read: an outer diameter beside the bore.

    A status or a kind that was not read was not understood either, whatever its title.
    """
    if (meaning := part.header.meanings.get(position)) is None:
        return False
    return COLUMNS[part.name][meaning.column].kind not in ("text", "choice", "flag")


def marked_rows(part: Table, marks: frozenset[int]) -> list[int]:
    """Those of the hidden or struck-out rows that were read as data."""
    return sorted(row for row in marks if row in part.read_rows)


def why_unconfirmed(pipes: Table) -> str:
    """What was set aside in a sheet of pipes, any of which may say that a pipe is out of use."""
    if columns := unread_columns(pipes):
        return f"не прочитан столбец «{pipes.header.titles[min(columns)]}»"
    if rows := marked_rows(pipes, pipes.grid.struck_rows):
        return f"зачеркнута строка {rows[0]}"
    if rows := marked_rows(pipes, pipes.grid.hidden_rows):
        return f"скрыта строка {rows[0]}"
    if pipes.grid.caption and pipes.grid.caption.notes:
        return "не прочитано примечание под таблицей"
    return f"не прочитана строка {min(pipes.unread_rows)}" if pipes.unread_rows else ""


def is_all_set_aside(log: Table) -> bool:
    """Whether a log has rows, but none was read as a failure or as «Отказов не было»."""
    has_rows = log.unread_rows or log.totals or log.headings
    return bool(has_rows) and not (log.read_rows or log.says_none)
