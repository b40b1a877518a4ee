"""Rows that one table supplies to another, such as the boilers named in a source's row."""

import pandas as pd

from reportgen.intake.tables.table import Table, Tables


def add_source_rows(tables: Tables, name: str, rows: pd.DataFrame) -> None:
    """Add them to the table `name`, which is made if absent. Their row numbers are negative."""
    if len(rows):
        sources = tables["sources"]
        table = tables.setdefault(name, Table(name, sources.grid, rows[:0], sources.problems))
        rows = rows.set_axis(pd.RangeIndex(-1, -1 - len(rows), -1))
        table.frame = pd.concat([table.frame, rows]) if len(table.frame) else rows
