"""What was understood of a project's files, errors or not, for a program to show and to mend."""

from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from reportgen.intake.cells.units import unit_names
from reportgen.intake.cells.values import shown
from reportgen.intake.checks.rings import Ring
from reportgen.intake.loader import examine
from reportgen.intake.settings.source import SettingsSource
from reportgen.intake.tables.headers import Header
from reportgen.intake.tables.sheets import Sheet
from reportgen.intake.vocabulary import COLUMNS
from reportgen.model.project import Project
from reportgen.model.settings import Settings
from reportgen.problems import InputError, Problem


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

    `basis` is how the kind is known: "setting", "name", "prefix" or "columns". `rows` are the
    first rows, and those with problems, as the user sees them.
    """

    file: str
    sheet: str
    place: str
    hidden: bool
    kind: str
    basis: str
    header_rows: tuple[int, ...]
    columns: tuple[ColumnView, ...]
    rows: dict[int, tuple[str, ...]]
    data_rows: int
    hidden_rows: tuple[int, ...]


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


def review(path: Path, first_rows: int = 20) -> Review:
    """Never raises InputError, and writes nothing. Without settings there are only problems."""
    try:
        attempt = examine(path)
    except InputError as error:
        return Review((), (), error.problems, None)
    sheets = tuple(_view(sheet, attempt.problems, first_rows) for sheet in attempt.given.sheets)
    rings, problems, given = tuple(attempt.joined.rings), tuple(attempt.problems), attempt.given
    return Review(sheets, rings, problems, attempt.project, given.source, given.settings)


def _view(sheet: Sheet, problems: list[Problem], first_rows: int) -> SheetView:
    rows = sheet.grid.rows if sheet.grid else {}
    kind = sheet.kind if sheet.parts or sheet.failed else ""
    header = sheet.header if kind else None
    own = (p for p in problems if (p.file, p.sheet) == (sheet.file, sheet.name))
    wanted = {*islice(rows, first_rows), *(header.rows if header else ())}
    wanted |= {problem.row for problem in own if problem.row is not None and problem.row in rows}
    return SheetView(
        file=sheet.file,
        sheet=sheet.name,
        place=sheet.place,
        hidden=sheet.hidden,
        kind=kind,
        basis=sheet.basis.name.lower(),
        header_rows=header.rows if header else (),
        columns=tuple(_column(sheet, header, at) for at in header.titles) if header else (),
        rows={number: tuple(map(shown, rows[number])) for number in sorted(wanted)},
        data_rows=len({row for part in sheet.parts for row in part.frame.index}),
        hidden_rows=tuple(sorted(sheet.grid.hidden_rows)) if sheet.grid else (),
    )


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
