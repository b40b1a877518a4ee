"""What was understood of a project's files, errors or not, for a program to show and to mend."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from reportgen.intake.cells.units import unit_names
from reportgen.intake.checks.rings import Ring
from reportgen.intake.files.grid import Cells, Grid
from reportgen.intake.loader import Attempt, examine
from reportgen.intake.settings.source import SettingsSource
from reportgen.intake.tables.headers import Header
from reportgen.intake.tables.marking import MarkedGrid, turned_rows, whole_place
from reportgen.intake.tables.sheets import Sheet
from reportgen.intake.tables.table import Table
from reportgen.intake.vocabulary import COLUMNS
from reportgen.model.findings import Problem
from reportgen.model.project import Project
from reportgen.model.settings import Settings
from reportgen.problems import InputError

_OF_ONE_SYSTEM = ("segments", "consumers", "nodes", "failures", "boilers", "source_failures")


@dataclass(frozen=True)
class ColumnView:
    """`meaning` is our column's name, "" if unused; `unit` is "" where the title names none.

    `key` names it in `input.columns`, whose values are such as "Длина, км" or "пропустить".
    """

    position: int
    title: str
    meaning: str
    unit: str
    key: str


@dataclass(frozen=True)
class SheetView:
    """`place` names it in `input.tables` and `input.systems`. `kind` is "" if it is not used.

    `basis` is how the kind is known: "setting", "name", "prefix" or "columns". `cells` are all the
    sheet's rows, in use or not; they differ from those `in_file` where reading has reshaped the
    table. `whole_place` names the sheet in the settings that mark a table on it;
    it differs from `place` where a sheet holds several tables.
    """

    file: str
    sheet: str
    place: str
    hidden: bool
    kind: str
    basis: str
    header_rows: tuple[int, ...]
    columns: tuple[ColumnView, ...]
    cells: dict[int, Cells]
    in_file: dict[int, Cells]
    data_rows: int
    whole_place: str
    is_turned: bool
    # Whether `input.systems` can say whose rows these are.
    takes_system: bool
    parts: tuple[Table, ...]

    def lines(self, turned: bool) -> Iterable[tuple[int, Cells]]:
        """Its rows as they would be if the sheet were marked as `turned`, or as not."""
        return (self.cells if turned == self.is_turned else turned_rows(self.cells)).items()


@dataclass(frozen=True)
class Review:
    """`Problem.mend` says which setting could mend each. With errors there is no `project`."""

    sheets: tuple[SheetView, ...]
    rings: tuple[Ring, ...]
    problems: tuple[Problem, ...]
    project: Project | None
    # As written, and as understood with the refused ones left out.
    source: SettingsSource | None = None
    settings: Settings | None = None
    attempt: Attempt | None = None


def review(path: Path) -> Review:
    """Never raises InputError, and writes nothing. Without settings there are only problems."""
    try:
        attempt = examine(path)
    except InputError as error:
        return Review((), (), error.problems, None)
    sheets = tuple(_view(sheet, attempt) for sheet in _used_first(attempt.given.sheets))
    rings, problems, given = tuple(attempt.joined.rings), tuple(attempt.problems), attempt.given
    return Review(sheets, rings, problems, attempt.project, given.source, given.settings, attempt)


def _used_first(sheets: list[Sheet]) -> list[Sheet]:
    """Sort each document's used tables before its unused ones, since only a few of them matter."""
    files = {file: at for at, file in enumerate(dict.fromkeys(sheet.file for sheet in sheets))}
    return sorted(sheets, key=lambda s: (files[s.file], s.is_excerpt and not (s.parts or s.failed)))


def _view(sheet: Sheet, attempt: Attempt) -> SheetView:
    grid = sheet.grid
    corrections = sum(one.sheet is sheet for one in attempt.corrections)
    kind = sheet.kind if sheet.parts or sheet.failed or corrections else ""
    header = sheet.header if kind else None
    if header and sheet.parts:
        # Some columns are recognised later, by their values.
        later = sheet.parts[0].header.meanings
        adopted = {at: later[at] for at, _ in sheet.parts[0].places.values() if at in later}
        unread = set(sheet.parts[0].remarks)
        meanings = header.meanings | {at: m for at, m in adopted.items() if at not in unread}
        header = replace(header, meanings=meanings)
    marked = grid if isinstance(grid, MarkedGrid) else None
    return SheetView(
        file=sheet.file,
        sheet=sheet.name,
        place=sheet.place,
        hidden=sheet.hidden,
        kind=kind,
        basis=sheet.basis.name.lower(),
        header_rows=header.rows if header else marked.header_rows if marked else (),
        columns=tuple(_column(sheet, header, at) for at in header.titles) if header else (),
        cells=_cells(grid) if grid else {},
        in_file=marked.whole if marked else {},
        data_rows=corrections or len(_rows_in_use(sheet)),
        whole_place=whole_place(sheet.file, sheet.name),
        is_turned=bool(marked and marked.is_turned),
        takes_system=sheet.kind in _OF_ONE_SYSTEM or (sheet.kind == "sources" and sheet.is_excerpt),
        parts=tuple(sheet.parts),
    )


def _cells(grid: Grid) -> dict[int, Cells]:
    """The sheet's rows, including those that the user has excluded, so that this can be undone."""
    if not isinstance(grid, MarkedGrid):
        return grid.rows
    if grid.area:
        return grid.whole
    skipped = {row: grid.whole[row] for row in grid.skipped}
    return dict(sorted((skipped | grid.rows).items())) if skipped else grid.rows


def _rows_in_use(sheet: Sheet) -> set[int]:
    """The numbers of the rows in use, including a document's rows merged into another table."""
    is_merged = sheet.is_excerpt and sheet.kind == "sources"
    return {row for p in sheet.parts for row in (p.read_rows if is_merged else p.frame.index)}


def column_key(place: str, titles: list[str], title: str, position: int) -> str:
    is_unique = title and titles.count(title) == 1 and not set(title) & set("!=;")
    return f"{place}!{title if is_unique else f'#{position + 1}'}"


def _column(sheet: Sheet, header: Header, position: int) -> ColumnView:
    title, meaning = header.titles[position], header.meanings.get(position)
    key = column_key(sheet.place, list(header.titles.values()), title, position)
    if meaning is None:
        return ColumnView(position, title, "", "", key)
    column = COLUMNS[sheet.kind][meaning.column]
    unit = unit_names(column.name, column.unit).get(meaning.size or 0, "")
    return ColumnView(position, title, column.name, unit, key)
