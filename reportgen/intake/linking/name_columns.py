"""Which column names a row's node, where its title alone misleads.

A GIS puts a running `id` beside the name, and each model has its own title for the name. The right
column is the one whose values the pipes use for their ends.
"""

from reportgen.intake.tables.adoption import adopt_column
from reportgen.intake.tables.table import Table
from reportgen.intake.tables.titles import column_titled
from reportgen.intake.text import name_key

_NODE_COLUMNS = {"nodes": "id", "valves": "node", "stations": "node"}
_ROWS_TRIED = 1000


def choose_name_columns(parts: list[Table], segments: Table) -> None:
    """Runs before the sheets of these tables are stacked."""
    if own := [part for part in parts if part.name in _NODE_COLUMNS and part.remarks]:
        pipes = segments.frame
        ends = {name_key(name) for name in {*pipes["from"], *pipes["to"]} - {""}}
        for part in own:
            if part.name == "stations" and _choose(part, "id", set()):
                frame = part.frame
                part.put("node", frame["node"].where(frame["node_given"], frame["id"]))
            _choose(part, _NODE_COLUMNS[part.name], ends)


def _choose(table: Table, column: str, ends: set[str]) -> bool:
    """Read `column` from an unused column that names the rows better. True if there is one."""

    def merit(names: list[str], is_titled_as_name: bool) -> tuple[int, bool]:
        has_words = any(letter.isalpha() for name in names for letter in name)
        return sum(name_key(name) in ends for name in names), is_titled_as_name and has_words

    sample = table.frame.index[:_ROWS_TRIED]
    best, chosen = merit(table.frame[column][sample].tolist(), True), None
    titles = table.header.titles
    for at in table.remarks:
        names = [table.cell(row, at) for row in sample]
        meaning = column_titled(table.name, titles[at])
        is_titled_as_name = meaning is not None and meaning.column in ("id", "name", "node")
        found = merit(names, is_titled_as_name)
        # Any column of small numbers fits the nodes of a network that is numbered 1, 2, 3.
        if found > best and (is_titled_as_name or not "".join(names).isdigit()):
            best, chosen = found, at
    if chosen is not None:
        table.put(column, (table.cell(row, chosen) for row in table.frame.index))
        adopt_column(table, chosen, column)
    return chosen is not None
