"""Folders inside a project's own: read where the settings name them, and otherwise pointed out."""

import os
import re
from itertools import islice
from pathlib import Path

from reportgen.intake.files.folder import settings_file, table_files
from reportgen.intake.settings.source import SettingsSource
from reportgen.intake.tables.sheets import UNUSED
from reportgen.intake.text import name_key, quoted
from reportgen.intake.vocabulary import mentions
from reportgen.model.findings import Problem
from reportgen.model.settings import InputSettings
from reportgen.problems import InputError

# A project may lie at the top of a whole disk.
_MOST_FOLDERS = 200
# The Word files and workbooks in these are our own.
_OURS = re.compile(r"(templates|output)(/|$)")


def inner_files(
    folder: Path, own: InputSettings, taken: set[str], source: SettingsSource
) -> list[Path]:
    """List the files of the subfolders that the settings name, and note the other subfolders. A
    name in `taken` is an error, since settings refer to files by name alone.
    """
    wanted = {_key(name): name for name in own.folders}
    files, names = [], set(map(name_key, taken))
    for place, inner in _holding_tables(folder).items():
        if wanted.pop(name_key(place), None):
            for file in inner:
                if name_key(file.name) in names:
                    message = f"файл «{file.name}» из папки «{place}» назван так же, как другой."
                    source.report("folders", message, "Переименуйте один из них.")
                else:
                    names.add(name_key(file.name))
                    files.append(file)
        elif _OURS.match(place):
            continue
        elif not (settings_file(folder / place) or mentions("other_edition", place)):
            message = f"Вложенная папка не прочитана; в ней есть {quoted(f.name for f in inner)}."
            advice = f"Если это исходные данные, впишите «{place}» в параметр «Вложенные папки»."
            source.problems.append(Problem(UNUSED, message, advice, "note", place))
    if wanted:
        message = f"в папке проекта нет папки {quoted(wanted.values())} с таблицами."
        source.report("folders", message, "Проверьте имя.")
    return files


def named_folders(folder: Path, own: InputSettings) -> list[Path]:
    """The subfolders that the settings name and that hold tables."""
    wanted = set(map(_key, own.folders))
    places = _holding_tables(folder) if wanted else ()
    return [folder / place for place in places if name_key(place) in wanted]


def _key(typed: str) -> str:
    return name_key(typed.replace("\\", "/").strip("/"))


def _holding_tables(folder: Path) -> dict[str, list[Path]]:
    """The table files of each subfolder, by its relative path. Symbolic links are not followed."""
    found = {}
    for place, inner, _ in islice(os.walk(folder), _MOST_FOLDERS):
        inner[:] = sorted(name for name in inner if not name.startswith((".", "~")))
        try:
            if Path(place) != folder and (files := table_files(Path(place))):
                found[Path(place).relative_to(folder).as_posix()] = files
        except InputError:
            continue
    return found
