"""A table that remembers where each of its values came from."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from reportgen.intake.cells.values import shown
from reportgen.intake.files.grid import Grid
from reportgen.intake.vocabulary import COLUMNS
from reportgen.problems import Problem

EMPTY = "Не заполнено"
CONTRADICTION = "Противоречие в данных"


@dataclass
class Table:
    """`frame` is indexed by the row number the user sees, and has no defaults filled in.

    `refused` holds the rows of each column whose cell has been reported as wrong. Such a cell is
    empty in the frame, and later checks keep quiet about it.
    """

    name: str
    grid: Grid
    frame: pd.DataFrame
    problems: list[Problem]
    is_zulu: bool = False
    # Our column's name: its position and title in the file.
    places: dict[str, tuple[int, str]] = field(default_factory=dict)
    refused: dict[str, set[int]] = field(default_factory=dict)

    def rows(self, *columns: str) -> Iterable[tuple[Any, ...]]:
        """The row number, then the row's value in each of the columns."""
        listed = (self.frame[column].tolist() for column in columns)
        return zip(self.frame.index.tolist(), *listed, strict=True)

    def put(self, column: str, values: Iterable[str]) -> None:
        self.frame[column] = pd.Series(list(values), self.frame.index, dtype=object)

    def given(self, column: str) -> pd.Series:
        return self.frame[column].notna() & (self.frame[column] != "")

    def missing(self, *columns: str) -> pd.Series:
        """Rows where the user left all of these columns empty."""
        empty = pd.Series(True, self.frame.index)
        for column in columns:
            empty &= ~self.given(column) & ~self.frame.index.isin(self.refused.get(column, ()))
        return empty

    def report(
        self,
        rows: int | pd.Series | None,
        column: str,
        kind: str,
        message: str,
        advice: str = "",
        severity: Literal["error", "warning", "note"] = "error",
    ) -> None:
        """Note a problem in one row, in each row of a mask, or (None) in the table as a whole."""
        numbers = rows.index[rows].tolist() if isinstance(rows, pd.Series) else [rows]
        own_title = COLUMNS[self.name][column].heading if column else ""
        position, title = self.places.get(column, (None, own_title))
        for row in numbers:
            cells = self.grid.rows.get(row, []) if row else []
            value = shown(cells[position]) if position is not None and position < len(cells) else ""
            self.problems.append(
                self.grid.problem(
                    kind, message, advice, severity=severity, row=row, column=title, value=value
                )
            )

    def warn(
        self, rows: int | pd.Series | None, column: str, kind: str, message: str, advice: str = ""
    ) -> None:
        self.report(rows, column, kind, message, advice, "warning")


Tables = dict[str, Table]
