"""Which of a folder's files are a project's input."""

import re
from pathlib import Path

from reportgen.intake.files.books import TABLE_SUFFIXES
from reportgen.intake.layers.files import is_companion
from reportgen.problems import InputError, Problem

# Notepad adds its own extension unless told otherwise.
_SETTINGS_FILES = ("project.toml", "project.toml.txt")
_NOT_INPUT = re.compile(r"[~.]|(readme|license|results|chapter|project\.toml)\b", re.IGNORECASE)


def settings_file(folder: Path) -> Path | None:
    files = {file.name.lower(): file for file in _files(folder)} if folder.is_dir() else {}
    return next((files[name] for name in _SETTINGS_FILES if name in files), None)


def table_files(folder: Path) -> list[Path]:
    return [
        file
        for file in _files(folder)
        if file.suffix.lower() in TABLE_SUFFIXES and not _NOT_INPUT.match(file.name)
        if not is_companion(file)
    ]


def bare_name(file: str) -> str:
    """«segments.csv.txt» is still the segments."""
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
