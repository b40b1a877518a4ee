"""Settings as written to `Settings`, with each fault tied to its row."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from pydantic import ValidationError

from reportgen.intake.cells import values
from reportgen.intake.cells.dates import parse_year
from reportgen.intake.cells.units import unit_sizes
from reportgen.intake.cells.values import BadValue
from reportgen.intake.settings.consistency import check_settings
from reportgen.intake.settings.entries import Entry
from reportgen.intake.settings.source import SettingsSource
from reportgen.intake.tables.remarks import UNUSUAL
from reportgen.intake.tables.titles import setting_titled
from reportgen.intake.text import figure, perhaps, quoted, similar, tidy, words
from reportgen.model.findings import Problem
from reportgen.model.settings import SETTING_WORDS, SETTINGS, Setting, Settings

_BOUNDS = {"gt": "больше", "ge": "не меньше", "lt": "меньше", "le": "не больше"}
# These let the other checks go on; the project is refused all the same.
_PLACEHOLDERS = {"municipality": "?", "base_year": 2200}
_HEARING_PARTS = ("maps", "scenarios", "segments")


def read_settings(entries: Iterable[Entry], source: SettingsSource) -> Settings:
    """The settings without those that are wrong, which go to `source.problems`."""
    given: dict[str, Any] = {}
    for entry in entries:
        found = setting_titled(entry.key)
        if found is None:
            source.problems.append(_unknown(entry, source))
            continue
        setting, size = found
        is_repeated, source.entries[setting.name] = setting.name in source.entries, entry
        try:
            value = parse_setting(setting, entry.value, size)
        except BadValue as error:
            source.report(setting.name, error.message[0].lower() + error.message[1:], error.advice)
            continue
        if is_repeated and given.get(setting.name, value) != value:
            source.report(setting.name, "задан дважды.", "Оставьте одно значение.")
        if value is not None:
            given[setting.name] = value
    if "horizon_year" in given and given["horizon_year"] == given.get("base_year"):
        del given["horizon_year"]
        message = "равен базовому году, поэтому прогноза и плана замены в главе не будет."
        advice = "Если они нужны, укажите более поздний год."
        source.report("horizon_year", message, advice, UNUSUAL, "note")
    settings = _validated(given, source)
    check_settings(settings, source)
    return settings


def _unknown(entry: Entry, source: SettingsSource) -> Problem:
    known = [name for setting in SETTINGS.values() for name in (setting.name, setting.title)]
    advice = f"{perhaps(similar(entry.key, known))}Исправьте название или удалите строку."
    return Problem(
        "Неизвестный параметр",
        "Такого параметра нет.",
        advice,
        file=source.file,
        sheet=source.sheet,
        row=entry.row,
        value=entry.key,
    )


def parse_setting(setting: Setting, raw: Any, size: float) -> Any:
    types = setting.types
    if dict in types:
        return _pairs(raw)
    if setting.name == "hearing_omits":
        return tuple(_one_of(_HEARING_PARTS, item) for item in _items(raw, "[;,\n]"))
    if tuple in types:
        return _groups(raw) if setting.name == "shared_systems" else tuple(_items(raw, "[;\n]"))
    if isinstance(raw, list | dict):
        raise BadValue("Ожидается одно значение.", "Уберите скобки.")
    if word := _word(setting.words, raw):
        return word
    if (cell := values.content(raw, is_text=str in types)) is None:
        return None
    if str in types:
        return values.parse_text(cell)
    if bool in types:
        return values.parse_flag(cell)
    if setting.name.endswith("year"):
        return int(parse_year(cell))
    return _number(setting, cell, size)


def _one_of(choices: Sequence[str], raw: Any) -> str:
    if word := _word(choices, raw):
        return word
    listed = quoted(SETTING_WORDS[word] for word in choices)
    raise BadValue("Такого варианта нет.", f"Выберите из: {listed}.")


def _word(choices: Sequence[str], raw: Any) -> str | None:
    typed = " ".join(words(values.shown(raw)))
    for word in choices:
        russian = " ".join(words(SETTING_WORDS[word]))
        is_inflected = re.fullmatch(rf"(\w+ )?{russian[:6]}\w*( отказов)?", typed)
        if is_inflected or typed in (russian, " ".join(words(word))):
            return word
    return None


def _number(setting: Setting, cell: Any, size: float) -> float | int:
    units = unit_sizes(setting.name, setting.unit)
    choices = quoted(SETTING_WORDS[word] for word in setting.words)
    if len(setting.words) == len(setting.types):
        raise BadValue("Такого варианта нет.", f"Выберите из: {choices}.")
    try:
        if float not in setting.types:
            return int(values.parse_integer(cell, units))
        if isinstance(cell, str) and cell.endswith("%") and not setting.unit:
            return values.parse_number(cell[:-1].strip(), units, 0.01)
        return values.parse_number(cell, units, size)
    except BadValue as error:
        advice = f"Введите число или {choices}." if choices else error.advice
        raise BadValue(error.message, advice) from None


def _items(raw: Any, separator: str) -> list[str]:
    listed = raw if isinstance(raw, list) else re.split(separator, _text_with_lines(raw))
    return list(filter(None, map(values.shown, listed)))


def _text_with_lines(raw: Any) -> str:
    return raw if isinstance(raw, str) else values.parse_text(raw)


def _groups(raw: Any) -> tuple[tuple[str, ...], ...]:
    """«1+2; 5+6», [[1, 2], [5, 6]], or [1, 2] for a single group."""
    listed = raw if isinstance(raw, list) else _items(raw, "[;\n]")
    groups = [_items(group, r"\+" if "+" in str(group) else r"(?<=\d),") for group in listed]
    if all(len(group) == 1 for group in groups) and isinstance(raw, list):
        groups = [[group[0] for group in groups]] if groups else []
    if any(len(group) < 2 for group in groups):
        raise BadValue("В каждой группе нужны хотя бы две системы.", "Пример: 1+2; 5+6.")
    return tuple(map(tuple, groups))


def _pairs(raw: Any) -> dict[str, str]:
    if isinstance(raw, dict):
        return {tidy(theirs): values.shown(ours) for theirs, ours in raw.items()}
    pairs = [item.rpartition("=") for item in _items(raw, "[;\n]")]
    if not all(theirs for theirs, _, _ in pairs):
        raise BadValue("Ожидаются пары «ваше название = наше».", "Пары разделяются знаком «;».")
    return {theirs.strip(): ours.strip() for theirs, _, ours in pairs}


def _validated(given: dict[str, Any], source: SettingsSource) -> Settings:
    nested: dict[str, Any] = {}
    for name, value in given.items():
        section = SETTINGS[name].section
        (nested.setdefault(section, {}) if section else nested)[name] = value
    try:
        return Settings(**nested)
    except ValidationError as error:
        wrong = {next(str(part) for part in e["loc"] if part in SETTINGS) for e in error.errors()}
    for name in sorted(wrong - source.refused):
        source.report(name, *_explain(SETTINGS[name], name in given))
    rest = {name: value for name, value in given.items() if name not in wrong}
    return _validated(_PLACEHOLDERS | rest, source)


def _explain(setting: Setting, is_given: bool) -> tuple[str, str]:
    if not is_given:
        return "не задан.", "Без него расчет невозможен; укажите значение."
    if setting.name == "format":
        return "проект записан в другой версии формата.", "Обновите программу."
    advice = "Нормативы можно только ужесточать." if setting.section == "norms" else ""
    return f"значение должно быть {_allowed(setting)}.", advice or "Исправьте его."


def _allowed(setting: Setting) -> str:
    """The setting's bounds in words, or the numbers it may be."""
    bounds = [
        f"{word} {figure(getattr(limit, name))}"
        for name, word in _BOUNDS.items()
        for limit in setting.info.metadata
        if hasattr(limit, name)
    ]
    return " и ".join(bounds) or " или ".join(str(t) for t in setting.types if isinstance(t, int))
