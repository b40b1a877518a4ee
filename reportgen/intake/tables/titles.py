"""Which table a file or sheet name means, and which column a title means."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from reportgen.intake import vocabulary
from reportgen.intake.cells.units import KNOWN_UNITS, unit_sizes
from reportgen.intake.text import words
from reportgen.model.settings import SECTIONS, SETTINGS, Setting
from reportgen.model.tables import TABLES, Column

Words = tuple[str, ...]
Key = frozenset[str]

_ENDING = re.compile("(?<=[а-я]{3})(ого|его|ая|ой|ый|ий|ое|ые|ых|ем|ом|ей|[аеиоуыья])$")
_LONGEST_UNIT = max(map(len, KNOWN_UNITS))
_UNIT_IN_NAME = re.compile(r"_(m|mm|gcal_h|gcal|h|t_h|m3|rub|years|per_year)$")
_IGNORE = {words(word) for word in ("", "нет", "пропустить", "ignore")}
CHOSEN_BY_USER = -1


@dataclass(frozen=True)
class Meaning:
    """What a title stands for. Of two titles of one column, the lower `rank` is preferred.

    `size` is the title's unit in the column's own, or None where the title names no unit.
    """

    column: str
    rank: float
    size: float | None = None
    outer: bool = False
    foreign_unit: bool = False
    by_gist: bool = False


def _key(title_words: Words) -> Key:
    return frozenset(_ENDING.sub("", word) for word in title_words)


_FILLERS = _key(words(vocabulary.FILLERS))
_SPELLED_OUT = {
    stem: _key(words(full))
    for full, others in vocabulary.SHORTHAND.items()
    for stem in _key(words(others))
}
_OUTER = {_key(words(title)) for title in vocabulary.OUTER_DIAMETER.split("|")}
_ZULU_FIELDS = {words(field): title for field, title in vocabulary.ZULU_FIELDS.items()}


def _gist(key: Key) -> Key:
    return frozenset().union(*(_SPELLED_OUT.get(stem, {stem}) for stem in key)) - _FILLERS


def is_one_of(title: str, titles: str) -> bool:
    """Whether the title, with or without a unit, is among those separated by «|»."""
    keys = {_key(words(other)) for other in titles.split("|")}
    return any(_key(base) in keys for base, _ in _readings(words(title)))


def table_named(name: str) -> tuple[str, bool] | None:
    """The table, and whether the name is exactly its own or only begins with it."""
    given = words(re.sub(r"^[\W\d_]+", "", name))
    for length in range(len(given), 0, -1):
        if table := _table_names().get(given[:length]):
            return table, length == len(given)
    return None


@cache
def _table_names() -> dict[Words, str]:
    return {
        words(title): name
        for name, table in TABLES.items()
        for title in (name, table.title, *vocabulary.TABLE_TITLES[name].split("|"))
    }


def _titles_of(table: str, column: Column) -> list[str]:
    known = vocabulary.COLUMN_TITLES
    others = known.get(f"{table}.{column.name}", known.get(column.name, ""))
    own = f"{column.title}|{_UNIT_IN_NAME.sub('', column.name)}"
    listed = others.replace("*", own) if "*" in others else f"{own}|{others}"
    return list(filter(None, listed.split("|")))


@cache
def _lexicon(table: str) -> tuple[dict[Key, Meaning], dict[Key, Meaning]]:
    """The table's titles in full, and by their gist."""
    full: dict[Key, Meaning] = {}
    for column in vocabulary.COLUMNS[table].values():
        for rank, title in enumerate(_titles_of(table, column)):
            key = _key(words(title))
            if key not in full or title == column.title:
                full[key] = Meaning(column.name, rank, outer=key in _OUTER)
    short: dict[Key, Meaning] = {}
    for key, meaning in full.items():
        if rest := _gist(key):
            short.setdefault(rest, replace(meaning, rank=meaning.rank + 0.5, by_gist=True))
    return full, short


def _readings(title: Words) -> Iterator[tuple[Words, Words]]:
    """Every way to see the title as a name and a unit."""
    yield title, ()
    for length in range(min(_LONGEST_UNIT, len(title) - 1), 0, -1):
        for start in range(len(title) - length, 0, -1):
            if (unit := title[start : start + length]) in KNOWN_UNITS:
                yield title[:start] + title[start + length :], unit


def _with_unit(table: str, meaning: Meaning, unit: Words) -> Meaning:
    column = vocabulary.COLUMNS[table][meaning.column]
    size = unit_sizes(column.name, column.unit).get(unit)
    return replace(meaning, size=size, foreign_unit=bool(unit) and size is None)


@lru_cache(maxsize=4096)
def column_titled(table: str, title: str) -> Meaning | None:
    given = words(title)
    if given in _ZULU_FIELDS:
        given = words(_ZULU_FIELDS[given])
    if not 0 < len(given) <= 16:
        return None
    full, short = _lexicon(table)
    names = {words(name): column.title for name, column in vocabulary.COLUMNS[table].items()}
    for base, unit in _readings(given):
        if base in names:
            own = full[_key(words(names[base]))]
            return _with_unit(table, own, unit) if unit else replace(own, size=1)
        if meaning := full.get(_key(base)) or short.get(_gist(_key(base))):
            return _with_unit(table, meaning, unit)
    return _in_foreign_unit(table, title)


def _in_foreign_unit(table: str, title: str) -> Meaning | None:
    """«Длина, футы» is the length, but cannot be read."""
    name, comma, _ = title.rpartition(",")
    meaning = column_titled(table, name) if comma else None
    if meaning and meaning.size is None and vocabulary.COLUMNS[table][meaning.column].unit:
        return replace(meaning, foreign_unit=True)
    return None


class Glossary:
    """Our titles, with the project's own `input.columns` laid over them."""

    def __init__(self, own: Mapping[str, str]) -> None:
        self._own = {words(theirs): ours for theirs, ours in own.items()}

    def meaning(self, table: str, title: str) -> Meaning | None:
        given = words(title)
        for base, unit in _readings(given) if self._own and given else ():
            if base not in self._own:
                continue
            if is_ignored(self._own[base]):
                return None
            if meaning := column_titled(table, self._own[base]):
                return replace(_own_unit_first(table, meaning, given, unit), rank=CHOSEN_BY_USER)
        return column_titled(table, title)


def is_ignored(target: str) -> bool:
    return words(target) in _IGNORE


def _own_unit_first(table: str, meaning: Meaning, title: Words, unit: Words) -> Meaning:
    """«Труба, м» mapped to diameter_mm is still in metres."""
    for _, candidate in ((title, unit), *_readings(title)):
        if (stated := _with_unit(table, meaning, candidate)).size is not None:
            return stated
    return meaning


def setting_titled(title: str) -> tuple[Setting, float] | None:
    """The setting, and the size of the unit that the title names."""
    for base, unit in _readings(words(title)):
        if setting := _setting_names().get(base):
            size = unit_sizes(setting.name, setting.unit).get(unit) if unit else 1
            return (setting, size) if size else None
    return None


@cache
def _setting_names() -> dict[Words, Setting]:
    return {
        words(name): setting
        for setting in SETTINGS.values()
        for title in (setting.title, setting.title.removesuffix(f", {setting.unit}"))
        for name in (setting.name, setting.path, title)
    }


def is_section(title: str) -> bool:
    return words(title) in map(words, (*SECTIONS, *SECTIONS.values()))
