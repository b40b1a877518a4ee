"""Saving the user's choices where the commands read them too.

A project.toml is edited in place, comments kept. A workbook is never rewritten, nor is a
project.toml that is only nearly TOML: their choices go to an overlay beside them.
"""

import re
from collections.abc import Iterator, MutableMapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from reportgen.intake.cells.values import BadValue
from reportgen.intake.settings.overlay import is_collection, overlay_file
from reportgen.intake.settings.parsing import parse_setting
from reportgen.intake.tables.titles import setting_titled
from reportgen.intake.text import name_key
from reportgen.model.settings import FORMAT, SETTINGS, Setting
from reportgen.page.files import write_whole
from reportgen.page.messages import Refusal

Table = MutableMapping[str, Any]
_OVERLAY_HEADING = "# Выбрано на странице программы. Действует поверх параметров из «{}».\n"
_NUMBER = re.compile(r"-?\d{1,15}([.,]\d+)?")


class Choices:
    def __init__(self, folder: Path, settings_file: str) -> None:
        own, overlay = folder / settings_file, overlay_file(folder, settings_file)
        is_editable = ".toml" in own.name.lower() and not overlay.exists()
        document = _parsed(own, f"format = {FORMAT}\n") if is_editable else None
        self._is_overlay = document is None
        self.file = overlay if self._is_overlay else own
        if document is None:
            document = _parsed(overlay, _OVERLAY_HEADING.format(own.name))
        if document is None:
            raise Refusal(f"Файл {overlay.name} не читается. Исправьте или удалите его.")
        self._document = document

    def set(self, name: str, typed: str) -> None:
        """Sets one setting. An empty value returns it to its default."""
        setting = SETTINGS[name]
        table, key = self._place(setting)
        value: Any = typed.strip()
        if _NUMBER.fullmatch(value) and {int, float} & set(setting.types):
            value = int(value) if value.lstrip("-").isdigit() else float(value.replace(",", "."))
        if value != "" or self._is_overlay:
            table[key] = value
        else:
            table.pop(key, None)

    def add(self, name: str, key: str, value: str) -> None:
        """Adds an entry to a setting that is a list or a table. An entry of a list has no value."""
        if not key.strip() or (dict in SETTINGS[name].types and not value.strip()):
            raise Refusal("Заполните поля: без них уточнение не сохранить.")
        self.remove(name, key)
        entries = self._collection(SETTINGS[name])
        if isinstance(entries, list):
            entries.append(key)
        else:
            entries[key] = value.strip()

    def remove(self, name: str, key: str) -> None:
        entries = self._collection(SETTINGS[name])
        for own in [own for own in entries if name_key(str(own)) == name_key(key)]:
            if isinstance(entries, list):
                entries.remove(own)
            else:
                del entries[own]

    def entries(self) -> Iterator[tuple[Setting, str, str]]:
        """The entries of list and table settings that stand in this file, and so can be removed on
        the page."""
        for setting, table, key in _settings_in(self._document):
            if is_collection(setting):
                found = _understood(setting, table[key])
                pairs = found if isinstance(found, dict) else dict.fromkeys(found, "")
                yield from ((setting, own, value) for own, value in pairs.items())

    def save(self) -> None:
        text = tomlkit.dumps(self._document)
        if "\r\n" in text:
            text = re.sub(r"\r?\n", "\r\n", text)
        write_whole(self.file, text.encode())

    def _place(self, setting: Setting) -> tuple[Table, str]:
        """Find the TOML table and key of a setting: where the user wrote it, else the
        usual place.
        """
        for found, table, key in _settings_in(self._document):
            if found is setting:
                return table, key
        if not setting.section:
            return self._document, setting.name
        if setting.section not in self._document:
            self._document[setting.section] = tomlkit.table()
        section: Any = self._document[setting.section]
        return section, setting.name

    def _collection(self, setting: Setting) -> Any:
        table, key = self._place(setting)
        kind = dict if dict in setting.types else list
        if not isinstance(table.get(key), kind):
            table[key] = kind(_understood(setting, table.get(key, "")))
        return table[key]


def _parsed(file: Path, if_absent: str) -> tomlkit.TOMLDocument | None:
    try:
        return tomlkit.parse(file.read_bytes().decode("utf-8-sig") if file.exists() else if_absent)
    except (TOMLKitError, UnicodeDecodeError):
        return None


def _settings_in(table: Table) -> Iterator[tuple[Setting, Table, str]]:
    for key, value in table.items():
        if found := setting_titled(key):
            yield found[0], table, key
        elif isinstance(value, MutableMapping):
            yield from _settings_in(value)


def _understood(setting: Setting, item: Any) -> Any:
    raw = item.unwrap() if hasattr(item, "unwrap") else item
    try:
        return parse_setting(setting, raw, 1) if raw else ()
    except BadValue:
        return ()
