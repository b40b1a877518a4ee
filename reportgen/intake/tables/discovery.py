"""Finding the settings and the tables among a project's files and sheets."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from reportgen.intake.files.books import WORKBOOK_SUFFIXES, Book, open_book, read_bytes
from reportgen.intake.files.delimited import decode
from reportgen.intake.files.grid import Grid
from reportgen.intake.settings.entries import sheet_entries, toml_entries
from reportgen.intake.settings.parsing import SettingsSource, read_settings
from reportgen.intake.tables.headers import find_header
from reportgen.intake.tables.reading import absent_columns, no_header, read_table
from reportgen.intake.tables.table import Table, Tables
from reportgen.intake.tables.titles import Glossary, is_one_of, table_named
from reportgen.intake.text import perhaps, quoted, similar
from reportgen.intake.vocabulary import SETTINGS_SHEET
from reportgen.model.settings import Settings
from reportgen.model.tables import TABLES
from reportgen.problems import InputError, Problem

PROJECT_WORKBOOK = "project.xlsx"
_HELP_SHEETS = ("Инструкция", "Списки")
_TABLE_FILES = WORKBOOK_SUFFIXES | {".csv", ".tsv", ".txt", ".xlsb", ".dbf"}
# Notepad adds its own extension unless told otherwise.
_SETTINGS_FILES = ("project.toml", "project.toml.txt")
_NOT_INPUT = re.compile(r"[~.]|(readme|license|results|chapter|project\.toml)\b", re.IGNORECASE)
_NO_PROJECT = "Проект не найден"
_UNUSED = "Неиспользованные файлы и листы"


@dataclass(frozen=True)
class Input:
    """What the files say, each table on its own. `unread` tables exist but could not be read."""

    name: str
    folder: Path
    settings: Settings
    source: SettingsSource
    tables: Tables
    unread: set[str]


@dataclass(frozen=True)
class _Candidate:
    """A sheet that may hold a table. It is `exact` when its name is just the table's."""

    book: Book
    sheet: str
    exact: bool

    def __str__(self) -> str:
        return f"{self.book.file}, лист {self.sheet}" if self.sheet else self.book.file


def read_input(path: Path, problems: list[Problem]) -> Input:
    """Raises InputError only where there are no settings to go on with."""
    path = path.absolute()
    if not path.exists():
        raise _no_project(path, "Такого файла или папки нет.", "Проверьте путь.")
    folder = path if path.is_dir() else path.parent
    is_toml = path.is_file() and ".toml" in path.name.lower()
    files = _table_files(folder) if path.is_dir() or is_toml else [path]
    toml = path if is_toml else _settings_file(path)
    unread: set[str] = set()
    books = _open_all(files, unread, problems)
    if toml:
        source = SettingsSource(toml.name, "", problems)
        entries = toml_entries(decode(read_bytes(toml), toml.name), toml.name, problems)
    else:
        grid = _settings_grid(path, books, problems)
        source, entries = SettingsSource(grid.file, grid.sheet, problems), sheet_entries(grid)
    settings = read_settings(entries, source)
    glossary = Glossary(settings.input.columns)
    tables: Tables = {}
    for name, candidates in _candidates(books, source).items():
        with _collecting(problems, unread, name):
            if table := _read_best(name, candidates, glossary, problems):
                tables[name] = table
    is_named_workbook = not (toml or path.is_dir() or path.name.lower() == PROJECT_WORKBOOK)
    name = path.stem if is_named_workbook else folder.resolve().name
    return Input(name or "project", folder, settings, source, tables, unread)


def holds_project(folder: Path) -> bool:
    books = _open_all(_table_files(folder), set(), [])
    has_our_name = (folder / PROJECT_WORKBOOK).exists()
    return has_our_name or _settings_file(folder) is not None or any(map(_settings_sheet, books))


def _settings_file(folder: Path) -> Path | None:
    files = {file.name.lower(): file for file in _files(folder)} if folder.is_dir() else {}
    return next((files[name] for name in _SETTINGS_FILES if name in files), None)


def _table_files(folder: Path) -> list[Path]:
    return [
        file
        for file in _files(folder)
        if file.suffix.lower() in _TABLE_FILES and not _NOT_INPUT.match(file.name)
    ]


def _settings_sheet(book: Book) -> str | None:
    return next((sheet for sheet in book.sheets if is_one_of(sheet, SETTINGS_SHEET)), None)


def _files(folder: Path) -> list[Path]:
    try:
        return sorted(file for file in folder.iterdir() if file.is_file())
    except OSError:
        raise _no_project(folder, "Папка не открывается.", "Проверьте права доступа.") from None


def _no_project(path: Path, message: str, advice: str) -> InputError:
    return InputError([Problem(_NO_PROJECT, message, advice, file=path.name)])


@contextmanager
def _collecting(problems: list[Problem], unread: set[str], table: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems += error.problems
        unread.add(table)


def _table_of_file(file: str) -> tuple[str, bool] | None:
    """«segments.csv.txt» is still the segments."""
    return table_named(re.sub(r"(\.[a-z]{3,4})+$", "", file, flags=re.IGNORECASE))


def _open_all(files: list[Path], unread: set[str], problems: list[Problem]) -> list[Book]:
    books = []
    for file in files:
        named = _table_of_file(file.name)
        if not named and file.suffix.lower() not in WORKBOOK_SUFFIXES:
            problems.append(_unused(file.name, "", file.stem))
            continue
        # A workbook that will not open might hold any table.
        with _collecting(problems, unread, named[0] if named else ""):
            books.append(open_book(file))
    return books


def _settings_grid(path: Path, books: list[Book], problems: list[Problem]) -> Grid:
    found = [(book, sheet) for book in books if (sheet := _settings_sheet(book))]
    if len(found) == 1:
        return found[0][0].grid(found[0][1], lambda _: 0)
    if found:
        message = f"В папке несколько книг проекта: {quoted(book.file for book, _ in found)}."
        raise _no_project(path, message, "Укажите в команде нужную книгу.")
    if errors := [problem for problem in problems if problem.severity == "error"]:
        raise InputError(errors)
    advice = "Создайте проект командой «init ПАПКА»."
    if path.is_dir():
        raise _no_project(
            path, "В папке нет ни project.toml, ни книги с листом «Параметры».", advice
        )
    if _settings_file(path.parent):
        advice = "Укажите в команде всю папку, в которой лежит project.toml."
    raise _no_project(path, "Это не книга проекта: в файле нет листа «Параметры».", advice)


def _candidates(books: list[Book], source: SettingsSource) -> dict[str, list[_Candidate]]:
    """A sheet's own name counts first, then its file's."""
    found = defaultdict(list)
    for book in books:
        by_file = _table_of_file(book.file) if book.file != source.file else None
        for sheet in book.sheets:
            if (book.file, sheet) == (source.file, source.sheet) or sheet in _HELP_SHEETS:
                continue
            named = table_named(sheet)
            if by_file and (not named or len(book.sheets) == 1):
                named = by_file[0], by_file[1] and len(book.sheets) == 1
            if named:
                found[named[0]].append(_Candidate(book, sheet, exact=named[1]))
            else:
                name = sheet if len(book.sheets) > 1 else Path(book.file).stem
                source.problems.append(_unused(book.file, sheet, name))
    return {name: found[name] for name in TABLES if name in found}


def _unused(file: str, sheet: str, name: str) -> Problem:
    known = [title for table in TABLES.values() for title in (table.title, table.name)]
    advice = f"{perhaps(similar(name, known))}Если это исходные данные, дайте имя нашей таблицы."
    return Problem(_UNUSED, "Не использован.", advice, "warning", file, sheet)


def _read_best(
    name: str, candidates: list[_Candidate], glossary: Glossary, problems: list[Problem]
) -> Table | None:
    """The one filled table among those named exactly, else among the rest."""
    filled: list[tuple[_Candidate, Table]] = []
    for candidate in sorted(candidates, key=lambda candidate: not candidate.exact):
        if filled and filled[0][0].exact and not candidate.exact:
            message = f"Не использован: таблица «{TABLES[name].title}» взята из «{filled[0][0]}»."
            problems.append(
                Problem(_UNUSED, message, "", "warning", candidate.book.file, candidate.sheet)
            )
        elif table := _read_candidate(name, candidate, glossary, problems):
            filled.append((candidate, table))
    if len(filled) > 1:
        places = quoted(candidate for candidate, _ in filled)
        message = f"Таблица «{TABLES[name].title}» есть в нескольких местах: {places}."
        advice = "Объедините их в одну или уберите лишнюю."
        raise InputError([Problem("Таблица задана дважды", message, advice)])
    return filled[0][1] if filled else None


def _read_candidate(
    name: str, candidate: _Candidate, glossary: Glossary, problems: list[Problem]
) -> Table | None:
    def fit(grid: Grid) -> int:
        header = find_header(grid, name, glossary)
        return header.fit if header else 0

    grid = candidate.book.grid(candidate.sheet, fit)
    if not grid.rows:
        if not candidate.sheet:
            problems.append(grid.problem(_UNUSED, "Файл пуст.", severity="warning"))
        return None
    header = find_header(grid, name, glossary)
    absent = absent_columns(name, {m.column for m in header.meanings.values()} if header else set())
    # «Цены на топливо» only begins like a table of ours, and a list of nodes may lack coordinates.
    is_another_table = (not candidate.exact and len(absent) > 1) or (
        name == "nodes"
        and (
            absent
            or not header
            or not {m.column for m in header.meanings.values()} & {"x", "longitude"}
        )
    )
    if header and not is_another_table:
        return read_table(name, grid, header, problems)
    if candidate.exact and not is_another_table:
        raise InputError([no_header(name, grid)])
    problems.append(replace(no_header(name, grid), kind=_UNUSED, severity="warning"))
    return None
