"""Which of a folder's files are a project's input."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path

from reportgen.intake.files.archive import InputFile, Member, Room, members
from reportgen.intake.files.books import (
    ARCHIVE_SUFFIX,
    TABLE_SUFFIXES,
    UNREAD_SUFFIXES,
    Book,
    open_book,
)
from reportgen.intake.files.contents import read_bytes
from reportgen.intake.files.gis.books import is_companion
from reportgen.intake.files.grid import unreadable
from reportgen.model.findings import Problem
from reportgen.problems import InputError

# Notepad adds its own extension unless told otherwise.
_SETTINGS_FILES = ("project.toml", "project.toml.txt")
_NOT_INPUT = re.compile(r"[~.]|(readme|license|results|chapter|project\.toml)\b", re.IGNORECASE)
_ACCOUNTED_FOR = {*TABLE_SUFFIXES, *UNREAD_SUFFIXES}

# Each file by its name, opened, or with the reason why it cannot be.
Books = dict[str, Book | InputError]


def settings_file(folder: Path) -> Path | None:
    files = {file.name.lower(): file for file in _files(folder)} if folder.is_dir() else {}
    return next((files[name] for name in _SETTINGS_FILES if name in files), None)


def table_files(folder: Path) -> list[Path]:
    return [file for file in _files(folder) if _is_input(file, TABLE_SUFFIXES)]


def input_files(folder: Path) -> list[Path]:
    """The files of tables, and those that may hold data in a form that cannot be read."""
    return [file for file in _files(folder) if _is_input(file, _ACCOUNTED_FOR)]


def _is_input(file: InputFile, suffixes: Collection[str]) -> bool:
    is_ours = _NOT_INPUT.match(file.name.rpartition("/")[2])
    return file.suffix.lower() in suffixes and not is_ours and not is_companion(file)


def archived_settings(archive: Path) -> Member | None:
    """The project.toml of a project that is given as one archive."""
    if archive.suffix.lower() != ARCHIVE_SUFFIX or not archive.is_file():
        return None
    inside = members(archive.name, read_bytes(archive))
    found = (file for file in inside if file.name.rpartition("/")[2].lower() in _SETTINGS_FILES)
    return min(found, key=lambda file: file.name.count("/"), default=None)


def open_all(files: Iterable[InputFile]) -> Books:
    """Open each file, or record why it cannot be. An archive is replaced by the files in it."""
    books: Books = {}
    for file in files:
        try:
            if file.suffix.lower() == ARCHIVE_SUFFIX:
                books |= open_all(_unpacked(file))
            else:
                books[file.name] = open_book(file)
        except InputError as error:
            books[file.name] = error
    return books


def _unpacked(archive: InputFile) -> list[Member]:
    """The archive's input files, and those of the archives in it, under one set of limits."""
    found, room = [], Room()
    for file in members(archive.name, read_bytes(archive), room):
        is_archive = file.suffix.lower() == ARCHIVE_SUFFIX and _is_input(file, TABLE_SUFFIXES)
        found += members(file.name, read_bytes(file), room) if is_archive else [file]
    if not (found := [file for file in found if _is_input(file, _ACCOUNTED_FOR)]):
        raise unreadable(archive.name, "В архиве нет таблиц, слоев и документов.", "")
    if deeper := [file for file in found if file.suffix.lower() == ARCHIVE_SUFFIX]:
        message = f"Архив «{deeper[0].name}» вложен слишком глубоко."
        raise unreadable(archive.name, message, "Распакуйте архивы в папку проекта.")
    return found


def bare_name(file: str) -> str:
    """The file's name without its folders and extensions: «segments.csv.txt» gives «segments»."""
    return re.sub(r"(\.[a-z]{3,7})+$", "", file.rpartition("/")[2], flags=re.IGNORECASE)


def file_names(file: str) -> list[str]:
    """What the settings may call a file. One out of an archive is «Архив.zip/Реестр.xlsx»."""
    archive, *inner = file.split("/")
    return list(dict.fromkeys((file, *inner[-1:], bare_name(file), archive, bare_name(archive))))


def no_project(path: Path, message: str, advice: str) -> InputError:
    return InputError([Problem("Проект не найден", message, advice, file=path.name)])


def _files(folder: Path) -> list[Path]:
    try:
        return sorted(file for file in folder.iterdir() if file.is_file())
    except OSError:
        raise no_project(folder, "Папка не открывается.", "Проверьте права доступа.") from None
