"""A table that remembers where each of its values came from."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

import pandas as pd

from reportgen.intake.cells.values import shown
from reportgen.intake.files.grid import Cells, Grid
from reportgen.intake.tables.headers import Header
from reportgen.intake.text import figure
from reportgen.intake.vocabulary import COLUMNS
from reportgen.model.findings import Assumption, Check, Mend, Problem, Question

EMPTY = "Не заполнено"
CONTRADICTION = "Противоречие в данных"
DISAGREEMENT = "Данные не сходятся"
AGREEMENT = "Данные сходятся"
SKIPPED = "Пропущенные строки"
ASSUMED = "Принятые допущения"
# In a table stacked from several sheets, the keys of each sheet's rows begin at a multiple of it.
PART_STRIDE = 10**7
_LONGEST_SHOWN = 120
_SO_MANY = " Всего таких строк:"

Rows: TypeAlias = int | pd.Series | Sequence[int] | None


@dataclass(eq=False)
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
    # The lines above the header, nearest first, and the sub-headings under it, by row.
    titles: tuple[str, ...] = ()
    headings: dict[int, str] = field(default_factory=dict)
    header: Header = field(default_factory=lambda: Header((0,), {}, {}))
    # The rows that were read as data, whether or not a later step has dropped them.
    read_rows: Collection[int] = ()
    # The rows that were not understood, such as footnotes; and a log's rows of «Отказов не было».
    unread_rows: list[int] = field(default_factory=list)
    says_none: Collection[int] = ()
    # What the corrections say, by row and column.
    corrected: dict[tuple[int, str], str] = field(default_factory=dict)
    # The cells of the rows that were left out as totals, such as «Итого», by row.
    totals: dict[int, Cells] = field(default_factory=dict)
    # The positions of the free text: a column of remarks, and those that are not read.
    remarks: tuple[int, ...] = ()
    parts: list["Table"] = field(default_factory=list)
    # Warnings whose subjects are these rows, which have no names until the tables are linked.
    unnamed: list[tuple[Problem, list[int]]] = field(default_factory=list)

    def rows(self, *columns: str) -> Iterable[tuple[Any, ...]]:
        """The row number, then the row's value in each of the columns."""
        listed = (self.frame[column].tolist() for column in columns)
        return zip(self.frame.index.tolist(), *listed, strict=True)

    def put(self, column: str, values: Iterable[Any]) -> None:
        self.frame[column] = pd.Series(list(values), self.frame.index, dtype=object)

    def drop(self, rows: pd.Series | Sequence[int]) -> None:
        self.frame = self.frame.drop(self._numbers(rows))

    def given(self, column: str) -> pd.Series:
        values = self.frame[column]
        if values.dtype.kind != "O":
            return values.notna()
        cells = values.to_numpy()
        return pd.Series(pd.notna(cells) & (cells != ""), values.index)

    def missing(self, *columns: str) -> pd.Series:
        """Rows where the user left all of these columns empty."""
        empty = pd.Series(True, self.frame.index)
        for column in columns:
            empty &= ~self.given(column)
            if refused := self.refused.get(column):
                empty &= ~self.frame.index.isin(refused)
        return empty

    def cell(self, row: int, position: int) -> str:
        """A cell of one sheet's table, as the user sees it."""
        cells = self.grid.rows.get(row, ())
        return shown(cells[position]) if position < len(cells) else ""

    def text(self, row: int, column: str) -> str:
        """The cell that our column is read from; "" if the sheet has no such column."""
        position = self.places.get(column, (None,))[0]
        meaning = None if position is None else self.header.meanings.get(position)
        # A column may have borrowed another's place, as a source's id does its name's.
        is_own = position is not None and meaning is not None and meaning.column == column
        return self.cell(row, position or 0) if is_own else ""

    def forget(self, rows: Collection[int], column: str) -> None:
        """Withdraw what was said of these cells of one sheet, since they are no longer used."""
        header, rows = self.header, set(rows)
        titles = {header.titles[at] for at, m in header.meanings.items() if m.column == column}
        self.refused[column] = self.refused.get(column, set()) - rows
        shared = [(p, own) for p, own in self.unnamed if p.column in titles and rows & set(own)]
        gone = {id(problem) for problem, _ in shared}
        self.unnamed = [pair for pair in self.unnamed if id(pair[0]) not in gone]
        self.problems[:] = [
            p
            for p in self.problems
            if id(p) not in gone and not (p.row in rows and p.column in titles)
        ]
        for problem, own in shared:
            if problem.assumption:
                message = problem.message.partition(_SO_MANY)[0]
                self.assume(
                    [row for row in own if row not in rows], column, message, problem.assumption
                )

    def origin(self, row: int) -> tuple["Table", int]:
        """The sheet's own table, and the row's number on that sheet."""
        return (self.parts[row // PART_STRIDE] if self.parts else self), int(row) % PART_STRIDE

    def where(self, row: int, seen_from: int) -> str:
        """What follows «в строке» in a message about the row `seen_from`."""
        part, number = self.origin(row)
        is_near = part.grid is self.origin(seen_from)[0].grid
        return str(number) if is_near else f"{number} ({part.grid.place})"

    def report(
        self,
        rows: Rows,
        column: str,
        kind: str,
        message: str,
        advice: str = "",
        severity: Literal["error", "warning", "note"] = "error",
        mend: Mend | None = None,
    ) -> None:
        """Note a problem in one row, in each of many, or (None) in the table as a whole."""
        for row in [None] if rows is None else self._numbers(rows):
            self._add(row, column, Problem(kind, message, advice, severity, mend=mend))

    def note(self, rows: Rows, column: str, kind: str, message: str, advice: str = "") -> None:
        self.report(rows, column, kind, message, advice, "note")

    def warn(
        self,
        rows: Rows,
        column: str,
        kind: str,
        message: str,
        advice: str,
        assumption: Assumption,
        mend: Mend | None = None,
        severity: Literal["warning", "note"] = "warning",
    ) -> None:
        """A warning for each row, which becomes its subject unless the assumption has its own."""
        problem = Problem(kind, message, advice, severity, assumption=assumption, mend=mend)
        if rows is None:
            self._add(None, column, problem)
        for row in () if rows is None else self._numbers(rows):
            self.unnamed.append((self._add(row, column, problem), [row]))

    def assume(
        self, rows: pd.Series | Sequence[int], column: str, message: str, assumption: Assumption
    ) -> None:
        """One warning for all the rows that were read in the same way."""
        if numbers := self._numbers(rows):
            message += f"{_SO_MANY} {len(numbers)}." * (len(numbers) > 1)
            problem = Problem(ASSUMED, message, severity="warning", assumption=assumption)
            self.unnamed.append((self._add(numbers[0], column, problem), numbers))

    def ask(
        self,
        rows: Rows,
        column: str,
        kind: str,
        message: str,
        advice: str = "",
        *,
        assumed: str = "",
        decisive: bool = True,
        assumption: Assumption | None = None,
        mend: Mend | None = None,
        answered_by: str = "",
    ) -> None:
        """A question about each row, or (None) one about the whole table.

        A correction of the row's `answered_by` (by default its `column`) answers it. Any
        question can be confirmed as it stands.
        While a `decisive` one is open, the passes of its rows' systems are conditional.
        """
        for row in [None] if rows is None else self._numbers(rows):
            question = Question(
                assumed, decisive, self.name, "" if row is None else answered_by or column
            )
            problem = Problem(kind, message, advice, "warning", assumption=assumption, mend=mend)
            problem = replace(problem, question=question, about=self._located(row))
            self.unnamed.append((self._add(row, column, problem), [] if row is None else [row]))

    def ask_once(
        self,
        rows: Sequence[int],
        kind: str,
        message: str,
        advice: str,
        decisive: bool,
        assumption: Assumption | None = None,
    ) -> None:
        """One question about all of these rows, shown at the first. It can only be confirmed."""
        problem = Problem(kind, message, advice, "warning", assumption=assumption)
        problem = replace(
            problem, question=Question("", decisive, self.name), about=self._located(rows)
        )
        self.unnamed.append((self._add(rows[0], "", problem), list(rows)))

    def compare(
        self,
        rows: Rows,
        column: str,
        check: Check,
        at: int | None = None,
        advice: str = "",
        decisive: bool = True,
    ) -> None:
        """Record a check of these rows (None: of all); `at` is the row that states the figure.

        It is shown beside the rows' systems in «Что прочитано». A disagreement is a question.
        """
        # numpy's numbers cannot be sent to the page as JSON.
        check = Check(
            check.title, float(check.stated), float(check.read), check.unit, bool(check.agrees)
        )
        stated, read = (f"{figure(x)} {check.unit}".strip() for x in (check.stated, check.read))
        message = f"{check.title}: указано {stated}, прочитано {read}."
        problem = Problem(AGREEMENT, message, severity="note", check=check)
        if not check.agrees:
            question = Question(f"принято {read}", bool(decisive), self.name)
            advice = advice or "Исправьте неверное значение или подтвердите, что прочитано верно."
            problem = Problem(
                DISAGREEMENT, message, advice, "warning", check=check, question=question
            )
        self._add(at, column, replace(problem, about=self._located(rows)))

    def set_aside(self, rows: pd.Series | Sequence[int], reason: str, column: str = "") -> None:
        """Leave the rows out, and enter each in the account of what was not used."""
        for row in self._numbers(rows):
            self._add(row, column, Problem(SKIPPED, reason, severity="note", aside="row"))
        self.drop(rows)

    def _located(self, rows: Rows) -> tuple[tuple[str, int], ...]:
        origins = map(self.origin, self.frame.index if rows is None else self._numbers(rows))
        return tuple((part.grid.place, number) for part, number in origins)

    def _numbers(self, rows: int | pd.Series | Sequence[int]) -> list[int]:
        if isinstance(rows, pd.Series):
            return rows.index[rows.to_numpy(bool)].tolist()
        return list(rows) if isinstance(rows, Sequence) else [int(rows)]

    def _add(self, row: int | None, column: str, problem: Problem) -> Problem:
        part, number = self.origin(row or 0)
        own_title = COLUMNS[self.name][column].heading if column else ""
        position, title = part.places.get(column) or (None, own_title)
        value = part.cell(number, position) if row and position is not None else ""
        value = value if len(value) <= _LONGEST_SHOWN else f"{value[:_LONGEST_SHOWN]}…"
        grid = part.grid
        placed = replace(
            problem, file=grid.file, sheet=grid.sheet, row=number or None, column=title, value=value
        )
        part.problems.append(placed)
        return placed


Tables = dict[str, Table]


def stack(parts: Sequence[Table]) -> Table:
    """One table of several sheets' rows. Its problems still go to the sheet that has the row."""
    first = parts[0]
    if len(parts) == 1:
        return first
    frames = [p.frame.set_axis(p.frame.index + n * PART_STRIDE) for n, p in enumerate(parts)]
    frame = pd.concat([one for one in frames if len(one)] or frames[:1])
    is_zulu = any(part.is_zulu for part in parts)
    whole = Table(first.name, first.grid, frame, first.problems, is_zulu, parts=list(parts))
    for number, part in enumerate(parts):
        shift = number * PART_STRIDE
        whole.places = part.places | whole.places
        for column, rows in part.refused.items():
            whole.refused.setdefault(column, set()).update(row + shift for row in rows)
    return whole
