"""Finding the settings and the tables among a project's files and sheets."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from reportgen.intake.files.books import (
    DOCUMENT_SUFFIXES,
    WORKBOOK_SUFFIXES,
    WRAPPER_SUFFIXES,
    Book,
)
from reportgen.intake.files.contents import read_bytes
from reportgen.intake.files.delimited import decode
from reportgen.intake.files.folder import (
    Books,
    archived_settings,
    bare_name,
    input_files,
    no_project,
    open_all,
    settings_file,
    table_files,
)
from reportgen.intake.files.grid import Grid
from reportgen.intake.files.word import WordFile
from reportgen.intake.finding.correction_rows import QUESTIONS
from reportgen.intake.finding.subfolders import inner_files
from reportgen.intake.settings.entries import sheet_entries, toml_entries
from reportgen.intake.settings.overlay import page_tables, with_overlay
from reportgen.intake.settings.parsing import read_settings
from reportgen.intake.settings.source import SettingsSource
from reportgen.intake.shapes.identify import holds_answers, tables_on
from reportgen.intake.tables.annexes import annex_of, consumers_at_ends, take_sources_from_boilers
from reportgen.intake.tables.marking import as_marked
from reportgen.intake.tables.objects import split_by_object
from reportgen.intake.tables.places import place_keys, set_for, without_rows
from reportgen.intake.tables.sheets import (
    CORE,
    UNUSED,
    Basis,
    Sheet,
    load_grid,
    named_sheet,
    read_sheet,
)
from reportgen.intake.tables.side_by_side import split_side_by_side
from reportgen.intake.tables.table import Table, Tables, stack
from reportgen.intake.tables.titles import is_one_of
from reportgen.intake.text import name_key, quoted
from reportgen.intake.vocabulary import SETTINGS_SHEET, mentions
from reportgen.model.findings import Assumption, Mend, Problem
from reportgen.model.settings import InputSettings, Settings
from reportgen.model.tables import LOGS, TABLES
from reportgen.problems import InputError

PROJECT_WORKBOOK = "project.xlsx"
_KEYED_BY_PLACE = ("tables", "systems", "ranges", "header_rows", "turned", "skip_rows")
_HELP_SHEETS = ("Инструкция", "Списки")
_OF_WHOLE_SOURCE = {"available_gcal_h", "net_capacity_gcal_h", "load_gcal_h", "reserve_power"}


@dataclass(frozen=True)
class Input:
    """What the files say, each sheet on its own."""

    name: str
    folder: Path
    settings: Settings
    source: SettingsSource
    sheets: list[Sheet]

    def holding(self, kind: str) -> list[Sheet]:
        """The sheets in use for this table, the surest first."""
        found = (sheet for sheet in self.sheets if sheet.kind == kind and sheet.parts)
        return sorted(found, key=lambda sheet: sheet.precedence)

    @property
    def unread(self) -> set[str]:
        """The tables that exist but could not be read."""
        return {sheet.kind for sheet in self.sheets if sheet.failed}

    @property
    def tables(self) -> Tables:
        parts = {kind: [p for s in self.holding(kind) for p in s.parts] for kind in TABLES}
        return {kind: stack(found) for kind, found in parts.items() if found}


def read_input(
    path: Path, problems: list[Problem], without: Collection[tuple[str, str]] = ()
) -> Input:
    """Read the project's settings, and find and read its tables.

    The sheets in `without`, each given as (place, table), are identified but not used. Raises
    InputError only if there are no settings to go on with.
    """
    path = path.absolute()
    if not path.exists():
        raise no_project(path, "Такого файла или папки нет.", "Проверьте путь.")
    folder = path if path.is_dir() else path.parent
    is_toml = path.is_file() and ".toml" in path.name.lower()
    is_folder = path.is_dir() or is_toml
    books = open_all(input_files(folder) if is_folder else [path, *page_tables(folder, path.name)])
    if toml := path if is_toml else settings_file(path) or archived_settings(path):
        source = SettingsSource(toml.name, "", problems)
        entries = toml_entries(decode(read_bytes(toml), toml.name), toml.name, problems)
    else:
        grid = _settings_grid(path, books)
        source, entries = SettingsSource(grid.file, grid.sheet, problems), sheet_entries(grid)
    settings = read_settings(with_overlay(entries, folder, source), source)
    if is_folder:
        books |= open_all(inner_files(folder, settings.input, set(books), source))
    whole = _identify_all(books, settings, source)
    whole = [table for sheet in whole for table in split_by_object(sheet, settings.input)]
    sheets = [table for sheet in whole for table in split_side_by_side(sheet, settings.input)]
    _tell_boilers_from_sources([sheet for sheet in sheets if sheet.header])
    sheets += filter(None, (annex_of(sheet, settings.input) for sheet in list(sheets)))
    take_sources_from_boilers(sheets)
    sheets += consumers_at_ends(sheets, settings.input)
    for position, sheet in enumerate(sheets):
        sheet.position = position
        if (sheet.place, sheet.kind) in without:
            title, sheet.header = TABLES[sheet.kind].title, None
            sheet.leave_out(f"Не использован: похож на таблицу «{title}», но вызывает ошибки.")
    for kind in TABLES:
        _read_kind([s for s in sheets if s.kind == kind and s.header], settings.input)
    _insist_on_unread(sheets, books)
    _drop_sweeping_denials(sheets)
    _check_places(sheets, settings.input, source)
    is_named_file = not (is_folder or path.name.lower() == PROJECT_WORKBOOK)
    name = path.stem if is_named_file else folder.resolve().name
    return Input(name or "project", folder, settings, source, sheets)


def holds_project(folder: Path) -> bool:
    if (folder / PROJECT_WORKBOOK).exists() or settings_file(folder):
        return True
    files = (file for file in table_files(folder) if file.suffix.lower() not in DOCUMENT_SUFFIXES)
    return any(map(_settings_sheet, open_all(files).values()))


def _settings_sheet(book: Book | InputError) -> str | None:
    sheets = () if isinstance(book, InputError) else book.sheets
    return next((sheet for sheet in sheets if is_one_of(sheet, SETTINGS_SHEET)), None)


def _settings_grid(path: Path, books: Books) -> Grid:
    opened = [book for book in books.values() if not isinstance(book, InputError)]
    found = [(book, sheet) for book in opened if (sheet := _settings_sheet(book))]
    found = [(book, sheet) for book, sheet in found if "/" not in book.file] or found
    if len(found) == 1:
        return found[0][0].grid(found[0][1], lambda _: 0)
    if found:
        message = f"В папке несколько книг проекта: {quoted(book.file for book, _ in found)}."
        raise no_project(path, message, "Укажите в команде нужную книгу.")
    may_hold_them = {*WORKBOOK_SUFFIXES, path.suffix.lower()}
    workbooks = (b for file, b in books.items() if Path(file).suffix.lower() in may_hold_them)
    if errors := [p for book in workbooks if isinstance(book, InputError) for p in book.problems]:
        raise InputError(errors)
    advice = "Создайте проект командой «init ПАПКА»."
    if path.is_dir():
        message = "В папке нет ни project.toml, ни книги с листом «Параметры»."
        raise no_project(path, message, advice)
    if settings_file(path.parent):
        advice = "Укажите в команде всю папку, в которой лежит project.toml."
    elif path.suffix.lower() in WRAPPER_SUFFIXES:
        advice = (
            "Перетащите файл на страницу (команда serve). Или создайте проект командой «init "
            "ПАПКА», положите файл в эту папку и укажите в команде ее."
        )
    if path.suffix.lower() in WRAPPER_SUFFIXES:
        message = "Кроме таблиц, нужны параметры: муниципальное образование, базовый год и климат."
        raise no_project(path, message, advice)
    raise no_project(path, "Это не книга проекта: в файле нет листа «Параметры».", advice)


def _identify_all(books: Books, settings: Settings, source: SettingsSource) -> list[Sheet]:
    sheets, loose = [], {name_key(file) for file in books if "/" not in file}
    for file, opened in books.items():
        is_unpacked = "/" in file and name_key(file.rpartition("/")[2]) in loose
        if is_unpacked and set_for(settings.input.tables, file, "") is None:
            sheets.append(Sheet(file, ""))
            message = "Не использован: в папке проекта есть файл с тем же именем."
            sheets[-1].leave_out(message, "Если это другие данные, переименуйте тот файл.")
            continue
        book = None if isinstance(opened, InputError) else opened
        by_file = file != source.file
        is_word = isinstance(book, WordFile)
        if isinstance(book, WordFile) and (reason := _why_no_tables(book, settings.input)):
            sheets.append(Sheet(file, ""))
            sheets[-1].leave_out(f"Не использован: {reason}.", "", matters=False)
            continue
        for name in book.sheets if book else ("",):
            if (file, name) == (source.file, source.sheet) or name in _HELP_SHEETS:
                continue
            sheet = named_sheet(file, name, book, settings.input, by_file)
            try:
                if isinstance(opened, InputError):
                    raise opened
                sheets += _tables_of(sheet, opened, settings, is_word)
            except InputError as error:
                sheets.append(sheet)
                if not sheet.is_skipped:
                    sheet.fail(error)
    return sheets


def _why_no_tables(book: WordFile, own: InputSettings) -> str:
    if book.is_our_chapter and set_for(own.tables, book.file, "") is None:
        return "это глава, которую написала сама программа"
    return "" if book.sheets else "в документе нет таблиц"


def _tables_of(sheet: Sheet, book: Book, settings: Settings, is_word: bool) -> list[Sheet]:
    """Load one sheet and return a Sheet for each table found on it.

    A workbook's sheet that the user skips is not even read, since it may be huge.
    """
    if sheet.is_skipped and not is_word:
        return [sheet]
    found = []
    for grid in as_marked(load_grid(sheet, book, settings.input), settings.input):
        is_whole = grid.sheet == sheet.name
        own = sheet if is_whole else named_sheet(sheet.file, grid.sheet, book, settings.input, True)
        found += tables_on(own, grid, settings, is_word)
    return found


def _insist_on_unread(sheets: list[Sheet], books: Books) -> None:
    """Make unreadable documents and archives errors if no other file gave a main table."""
    if any(sheet.parts for sheet in sheets if sheet.kind in CORE):
        return
    for sheet in sheets:
        error = books.get(sheet.file)
        if sheet.is_wrapped and isinstance(error, InputError) and not sheet.is_skipped:
            sheet.problems = sheet.problems if sheet.failed else list(error.problems)


def _drop_sweeping_denials(sheets: list[Sheet]) -> None:
    """Leave out a returned request's log that only says «Отказов не было», naming no system.

    Otherwise one operator's answer would clear the other operators' systems too.
    """
    logs = [sheet for sheet in sheets if sheet.kind in LOGS and sheet.parts]
    files = {log.file for log in logs}
    answers = {
        sheet.file
        for sheet in sheets
        if sheet.name == QUESTIONS and sheet.file in files and sheet.grid
        if holds_answers(sheet.grid)
    }
    for log in (log for log in logs if log.file in answers):
        if not any(_says_whose(part) for part in log.parts):
            message = "Не использован: не сказано, у каких котельных не было отказов."
            log.leave_out(message, "Ответьте по каждой котельной на листе «Вопросы».")


def _says_whose(log: Table) -> bool:
    if "says_none" not in log.frame:
        return len(log.frame) > 0
    return bool((~log.frame["says_none"] | log.given("system")).any())


def _tell_boilers_from_sources(sheets: list[Sheet]) -> None:
    """Decide whether a list of boilers by boiler house is the table of boilers or of sources. It
    serves as the sources unless another sheet does.
    """
    both = [sheet for sheet in sheets if {"boilers", "sources"} <= sheet.rivals.keys()]
    lists = [sheet for sheet in both if not sheet.rivals["sources"].columns & _OF_WHOLE_SOURCE]
    registers = (sheet for sheet in sheets if not sheet.is_excerpt)
    has_sources = any(s.kind == "sources" and s.header and s not in lists for s in registers)
    for sheet in both:
        sheet.kind = "boilers" if has_sources and sheet in lists else "sources"
        sheet.header = sheet.rivals[sheet.kind]


def _read_kind(sheets: list[Sheet], own: InputSettings) -> None:
    """Read the sheets that hold one kind of table. A hidden sheet, or one named as another edition,
    is used only if there is no other.
    """

    def is_spare(sheet: Sheet) -> bool:
        # An excerpt's caption has been judged already, and more finely.
        names = bare_name(sheet.file), "" if sheet.is_excerpt else sheet.name
        is_edition = sheet.basis > Basis.NAME and mentions("other_edition", *names)
        return sheet.basis != Basis.SETTING and (sheet.hidden or is_edition)

    used: list[Sheet] = []
    for sheet in sorted(sheets, key=lambda sheet: (is_spare(sheet), sheet.precedence)):
        title = TABLES[sheet.kind].title
        is_unwanted = (used and not is_spare(used[0])) or sheet.basis == Basis.COLUMNS
        if is_spare(sheet) and is_unwanted:
            reason = "лист скрыт" if sheet.hidden else "судя по имени, это другая редакция"
            sheet.leave_out(f"Не использован как таблица «{title}»: {reason}.")
            continue
        is_named_elsewhere = any(other.basis <= Basis.NAME for other in used)
        is_secondary = sheet.basis == Basis.PREFIX or (
            sheet.basis == Basis.NAME and sheet.is_wrapped
        )
        sheet.guessed = sheet.basis == Basis.COLUMNS or (is_secondary and is_named_elsewhere)
        try:
            read_sheet(sheet, own)
        except InputError as error:
            sheet.fail(error)
        used += [sheet] * bool(sheet.parts)
        if sheet.parts and sheet.hidden:
            text = f"Таблица «{title}» взята со скрытого листа исходной книги."
            assumption = Assumption("hidden_sheet", text, (f"{sheet.file}, лист «{sheet.name}»",))
            mend = Mend("input.tables", sheet.place, ("пропустить",))
            advice = "Проверьте, не устарел ли он."
            sheet.parts[0].warn(None, "", "Скрытые листы", text, advice, assumption, mend)


def _check_places(sheets: list[Sheet], own: InputSettings, source: SettingsSource) -> None:
    known = {key for sheet in sheets for key in place_keys(sheet.file, sheet.name)}
    for name in (*_KEYED_BY_PLACE, "columns", "aliases"):
        keys = list(getattr(own, name))
        places = keys if name in _KEYED_BY_PLACE else [k.rpartition("!")[0] for k in keys]
        places = [place for place in places if name_key(without_rows(place)) not in known]
        if unknown := [place for place in places if place and name_key(place) not in known]:
            message = f"нет файла или листа {quoted(unknown)}."
            source.report(name, message, "Проверьте имя.", UNUSED, "note")
