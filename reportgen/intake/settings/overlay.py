"""What the page saves beside settings that it must not rewrite, such as a workbook's."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from reportgen.intake.cells.values import BadValue, shown
from reportgen.intake.files.contents import read_bytes
from reportgen.intake.files.delimited import decode
from reportgen.intake.files.folder import bare_name
from reportgen.intake.settings.entries import Entry, toml_entries
from reportgen.intake.settings.parsing import parse_setting
from reportgen.intake.settings.source import SettingsSource
from reportgen.intake.tables.titles import setting_titled
from reportgen.model.findings import Problem
from reportgen.model.settings import Setting

PAGE_CORRECTIONS = "Исправления со страницы"


def overlay_file(folder: Path, settings_file: str) -> Path:
    return folder / f"{bare_name(settings_file)}.page.toml"


def corrections_file(folder: Path, settings_file: str) -> Path:
    """The corrections that were made on the page."""
    return folder / f"{PAGE_CORRECTIONS}{_suffix(settings_file)}.csv"


def page_tables(folder: Path, settings_file: str) -> list[Path]:
    """The tables that the page has written, which belong to a project even if it is one file."""
    finders = saved_measures_file, corrections_file, pipe_prices_file, work_prices_file
    files = (find(folder, settings_file) for find in finders)
    return [file for file in files if file.is_file()]


def saved_measures_file(folder: Path, settings_file: str) -> Path:
    """The what-ifs that the user kept: one more part of the table of measures."""
    return folder / f"Мероприятия что если{_suffix(settings_file)}.csv"


def pipe_prices_file(folder: Path, settings_file: str) -> Path:
    """The prices of pipes that were typed on the page."""
    return folder / f"Цены (со страницы){_suffix(settings_file)}.csv"


def work_prices_file(folder: Path, settings_file: str) -> Path:
    """The prices of other works that were typed on the page."""
    return folder / f"Цены работ (со страницы){_suffix(settings_file)}.csv"


def _suffix(settings_file: str) -> str:
    stem = bare_name(settings_file)
    return "" if stem.lower() == "project" else f" - {stem}"


def is_collection(setting: Setting) -> bool:
    """Whether the setting is a list or a table, to which the page adds entries one by one."""
    return dict in setting.types or setting.name == "confirmed_rings"


def with_overlay(entries: Iterable[Entry], folder: Path, source: SettingsSource) -> Iterator[Entry]:
    """Apply the page's saved settings over `entries`. A single value replaces the original, and a
    collection is merged with it.
    """
    file, laid = overlay_file(folder, source.file), {}
    if file.is_file():
        for entry in toml_entries(decode(read_bytes(file), file.name), file.name, source.problems):
            found = setting_titled(entry.key)
            laid[found[0].name if found else entry.key] = Entry(entry.key, entry.value, None)
    for entry in entries:
        found = setting_titled(entry.key)
        if not found or not (over := laid.get(found[0].name)):
            yield entry
        elif is_collection(setting := found[0]):
            try:
                old, new = (parse_setting(setting, one.value, 1) for one in (entry, over))
            except BadValue:
                yield entry
                continue
            both = old | new if isinstance(old, dict) else [*old, *new]
            laid[setting.name] = Entry(entry.key, both, entry.row)
        elif shown(entry.value) != shown(over.value):
            source.problems.append(_overridden(setting, entry, over, file, source))
    yield from laid.values()


def _overridden(
    setting: Setting, entry: Entry, over: Entry, file: Path, source: SettingsSource
) -> Problem:
    return Problem(
        "Параметры, измененные на странице",
        f"Параметр «{setting.title}» изменен на странице: {shown(over.value) or 'не задан'}.",
        f"Чтобы действовало прежнее значение, удалите параметр из файла {file.name}.",
        *("note", source.file, source.sheet, entry.row),
        value=shown(entry.value),
    )
