"""One sheet: which table it holds, and its rows."""

from dataclasses import dataclass, field, replace
from enum import IntEnum
from pathlib import PurePath

from reportgen.intake.files.archive import UNSAFE
from reportgen.intake.files.books import PICTURE_SUFFIXES, WRAPPER_SUFFIXES, Book
from reportgen.intake.files.folder import bare_name
from reportgen.intake.files.grid import PAST_LIMIT, Grid, place_of
from reportgen.intake.tables.blocks import split_at_headers
from reportgen.intake.tables.choosing import MAP_IT, absent_columns
from reportgen.intake.tables.crossed import find_any_header
from reportgen.intake.tables.headers import Header
from reportgen.intake.tables.places import scoped, set_for
from reportgen.intake.tables.reading import no_header, read_tables
from reportgen.intake.tables.recognition import (
    KINDS,
    fit_for,
    has_signature,
    recognise,
    surroundings,
)
from reportgen.intake.tables.table import Table
from reportgen.intake.tables.titles import Glossary, is_ignored, table_named
from reportgen.intake.text import perhaps, quoted, similar
from reportgen.intake.vocabulary import mentions
from reportgen.model.findings import Assumption, Mend, Problem
from reportgen.model.settings import InputSettings
from reportgen.model.stated_rates import StatedRates
from reportgen.model.tables import TABLES
from reportgen.problems import InputError

# The other tables can be checked against each other without any but these.
CORE = {"paths", "segments", "consumers", "sources"}
UNUSED = "Неиспользованные файлы и листы"
SAY_WHICH = "Если это исходные данные, укажите таблицу в параметре «Назначение файлов и листов»."
_OR_SKIP = "Если он не нужен, задайте «пропустить» в параметре «Назначение файлов и листов»."
TABLE_CHOICES = (*(table.title for table in TABLES.values()), "пропустить")


class Basis(IntEnum):
    """How a sheet's table is known. Of two editions of one table, the lesser is used."""

    SETTING = 0
    NAME = 1
    # «Участки 2025»
    PREFIX = 2
    COLUMNS = 3


@dataclass(eq=False)
class Sheet:
    """`problems` are those of its contents, and count only while it is in use."""

    file: str
    name: str
    hidden: bool = False
    kind: str = ""
    basis: Basis = Basis.COLUMNS
    grid: Grid | None = None
    header: Header | None = None
    # Other tables whose columns it has.
    rivals: dict[str, Header] = field(default_factory=dict)
    parts: list[Table] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    # It is that table, but could not be read.
    failed: bool = False
    # Nothing but its contents says that it belongs to the project.
    guessed: bool = False
    # It is some columns of another table's sheet: see `annexes.py`.
    is_annex: bool = False
    # The table that it looks like and its header as such, where it lacks the columns to be read.
    resembles: tuple[str, Header] | None = None
    # The rest concerns excerpts. Its place among all the project's sheets, as the files have them.
    position: int = 0
    # The table that its caption promises, where it was not read.
    promises: str = ""
    # The year of its figures, where it had a column for each; and whether it is a forecast's.
    year: int | None = None
    is_forecast: bool = False
    # It is the printout of an earlier calculation.
    has_results: bool = False
    rates: tuple[StatedRates, ...] = ()

    @property
    def is_skipped(self) -> bool:
        return self.basis == Basis.SETTING and not self.kind

    @property
    def is_excerpt(self) -> bool:
        """It is one of a document's tables, or was rebuilt from a table of another shape.

        Excerpts repeat each other and the registers, so their rows are matched before they count.
        """
        return self.grid is not None and self.grid.caption is not None

    @property
    def is_wrapped(self) -> bool:
        """It is a document, an archive or a scan, or lies in an archive."""
        return "/" in self.file or PurePath(self.file).suffix.lower() in WRAPPER_SUFFIXES

    @property
    def of_scheme(self) -> bool:
        return bool(self.grid and self.grid.caption and self.grid.caption.of_scheme)

    @property
    def place(self) -> str:
        return place_of(self.file, self.name)

    @property
    def precedence(self) -> tuple[bool, bool, int]:
        """A sort key for two editions of a table, lowest preferred. Hidden and archived sheets go
        last.
        """
        is_guessed = self.basis != Basis.SETTING
        return self.hidden and is_guessed, "/" in self.file and is_guessed, self.basis

    def leave_out(self, message: str, advice: str = SAY_WHICH, matters: bool = True) -> None:
        where = f"{self.file}, лист «{self.name}»" if self.name else self.file
        text = "Часть представленных файлов и листов в расчете не использована."
        self.parts, self.failed = [], False
        self.problems = [
            Problem(
                *(UNUSED, message, advice, "warning" if matters else "note", self.file, self.name),
                assumption=Assumption("unused_tables", text, (where,)) if matters else None,
                mend=Mend("input.tables", self.place, TABLE_CHOICES),
            )
        ]

    def fail(self, error: InputError) -> None:
        """Record that the sheet could not be read. That is an error if it is plainly one of our
        tables, is unsafe or passes a limit; otherwise it is just left out.
        """
        if error.problems[0].kind == PAST_LIMIT:
            skip = Mend("input.tables", self.place, ("пропустить",))
            self.failed, self.guessed = True, False
            self.problems = [
                replace(problem, advice=f"{problem.advice} {_OR_SKIP}", mend=skip)
                for problem in error.problems
            ]
            return
        is_ours = self.basis <= Basis.NAME or (self.basis == Basis.PREFIX and self.kind in CORE)
        # A document or an archive named like our table may be only a copy of a readable one.
        if error.problems[0].kind == UNSAFE or (is_ours and (self.grid or not self.is_wrapped)):
            self.failed, self.problems = True, list(error.problems)
            self.guessed = self.basis == Basis.PREFIX
            return
        first = error.problems[0]
        is_incidental = PurePath(self.file).suffix.lower() in {".txt", *PICTURE_SUFFIXES}
        self.leave_out(f"Не использован. {first.message}", first.advice, not is_incidental)
        self.problems[0] = replace(self.problems[0], row=first.row)


def take_choice(sheet: Sheet, own: InputSettings) -> bool:
    """Whether the settings say which table the sheet is, or that it is to be skipped."""
    if (chosen := set_for(own.tables, sheet.file, sheet.name)) is not None:
        sheet.basis = Basis.SETTING
        sheet.kind = "" if is_ignored(chosen) else (table_named(chosen) or [""])[0]
    return chosen is not None


def named_sheet(
    file: str, name: str, book: Book | None, own: InputSettings, by_file: bool
) -> Sheet:
    """What the settings and the names say. A sheet's own name counts first, then its file's."""
    sheet = Sheet(file, name, hidden=book is not None and name in book.hidden)
    if take_choice(sheet, own):
        return sheet
    is_alone = book is None or len(book.sheets) == 1
    named, of_file = table_named(name), table_named(bare_name(file)) if by_file else None
    if of_file and (not named or is_alone):
        named = of_file[0], of_file[1] and is_alone
    if named:
        sheet.kind, sheet.basis = named[0], Basis.NAME if named[1] else Basis.PREFIX
    return sheet


def glossary_of(sheet: Sheet, own: InputSettings) -> Glossary:
    return Glossary(scoped(own.columns, sheet.file, sheet.name))


def load_grid(sheet: Sheet, book: Book, own: InputSettings) -> Grid:
    kinds = (sheet.kind,) if sheet.kind else KINDS
    return book.grid(sheet.name, fit_for(kinds, glossary_of(sheet, own)))


def identify(sheet: Sheet, grid: Grid, glossary: Glossary) -> None:
    """Find the sheet's header, and its table if the name does not settle that."""
    if not grid.rows:
        if not sheet.name:
            sheet.leave_out("Файл пуст.", "", matters=False)
        return
    header = find_any_header(grid, sheet.kind, glossary) if sheet.kind else None
    if sheet.kind == "nodes" and not _locates(header, grid):
        sheet.leave_out("В таблице узлов нет координат.", f"Добавьте их {MAP_IT}", matters=False)
    elif sheet.basis <= Basis.NAME:
        if header is None:
            raise InputError([no_header(sheet.kind, grid)])
        sheet.header = header
    elif has_signature(sheet.kind, header, grid) and _is_about_heat(grid, header):
        sheet.header = header
    else:
        _identify_by_columns(sheet, grid, glossary, header)


def _locates(header: Header | None, grid: Grid) -> bool:
    columns = header.columns if header else set()
    return bool(grid.shapes and header) or (
        "id" in columns and bool(columns & {"x", "longitude", "elevation_m"})
    )


def _is_about_heat(grid: Grid, header: Header | None) -> bool:
    return header is not None and not mentions(
        "other_utility", " ".join(surroundings(grid, header))
    )


def _identify_by_columns(
    sheet: Sheet, grid: Grid, glossary: Glossary, named: Header | None
) -> None:
    fitting, resembling = recognise(grid, glossary)
    if named and named.fit > 1 and sheet.kind in CORE and _is_about_heat(grid, named):
        resembling = resembling or {sheet.kind: named}
    # «Цены на топливо» only begins like a table of ours; «Участки 2025» may lack just one column.
    lacks = len(absent_columns(sheet.kind, named.columns)) if named else 0
    if fitting and not (named and lacks <= 1 and named.fit >= next(iter(fitting.values())).fit):
        sheet.kind, sheet.basis = next(iter(fitting)), Basis.COLUMNS
        sheet.header, sheet.rivals = fitting[sheet.kind], fitting
    elif named and lacks <= 1 and _is_about_heat(grid, named):
        sheet.header = named
    elif resembling:
        kind, header = sheet.resembles = next(iter(resembling.items()))
        absent = [column.heading for column in absent_columns(kind, header.columns)]
        lacking = f", но нет столбцов {quoted(absent)}" if absent else ""
        advice = f"{SAY_WHICH} Свои заголовки укажите в параметре «Соответствие столбцов»."
        sheet.leave_out(
            f"Не использован: похож на таблицу «{TABLES[kind].title}»{lacking}.", advice
        )
    else:
        known = [title for table in TABLES.values() for title in (table.title, table.name)]
        likely = similar(sheet.name, known) or similar(bare_name(sheet.file), known)
        message = "Скрытый лист не использован." if sheet.hidden else "Не использован."
        sheet.leave_out(message, perhaps(likely) + SAY_WHICH, matters=bool(likely))


def read_sheet(sheet: Sheet, own: InputSettings) -> None:
    if not (sheet.grid and sheet.header):
        return
    blocks = split_at_headers(sheet.kind, sheet.grid, sheet.header, glossary_of(sheet, own))
    read = [read_tables(sheet.kind, *block, sheet.problems, own.laying_codes) for block in blocks]
    sheet.parts, sheet.header = [part for parts, _ in read for part in parts], read[0][1]
    for part in sheet.parts if sheet.is_annex else ():
        amounts = ["length_m"] if part.name == "segments" else ["load_gcal_h", "heating"]
        part.drop(part.missing(*amounts) | part.frame[amounts].eq(0).any(axis=1))
    sheet.parts = [part for part in sheet.parts if len(part.frame) or not sheet.is_annex]
