"""Which table a file or sheet name means, and which column a title means."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache, lru_cache

from reportgen.intake import vocabulary
from reportgen.intake.cells.units import unit_sizes
from reportgen.intake.tables.meaning import CHOSEN_BY_USER, Meaning, Words, readings
from reportgen.intake.tables.wording import loosely_titled, qualified
from reportgen.intake.text import words
from reportgen.model.settings import SECTIONS, SETTINGS, Setting
from reportgen.model.tables import TABLES, Column

Key = frozenset[str]

_ENDING = re.compile("(?<=[а-я]{3})(ого|его|ая|ой|ый|ий|ое|ые|ых|ем|ом|ей|[аеиоуыья])$")
_UNIT_IN_NAME = re.compile(r"_(m|mm|gcal_h|gcal|h|t_h|m3|rub|years|per_year)$")
_SHARES = ("losses_gcal_h", "own_needs_gcal_h")
_IGNORE = {words(word) for word in ("", "нет", "пропустить", "ignore")}


def _key(title_words: Words) -> Key:
    return frozenset(_ENDING.sub("", word) for word in title_words)


_FILLERS = _key(words(" ".join(vocabulary.FILLERS)))
_SPELLED_OUT = {
    stem: _key(words(full))
    for full, others in vocabulary.SHORTHAND.items()
    for stem in _key(words(" ".join(others)))
}
_OUTER = {_key(words(title)) for title in vocabulary.OUTER_DIAMETER}
_ZULU_FIELDS = {words(field): title for field, title in vocabulary.ZULU_FIELDS.items()}


def _gist(key: Key) -> Key:
    return frozenset().union(*(_SPELLED_OUT.get(stem, {stem}) for stem in key)) - _FILLERS


def is_one_of(title: str, titles: Iterable[str]) -> bool:
    """Whether the title, with or without a unit, is among these."""
    keys = {_key(words(other)) for other in titles}
    return any(_key(base) in keys for base, _ in readings(words(title)))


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
        for title in (name, table.title, *vocabulary.TABLE_TITLES[name])
    }


def _titles_of(table: str, column: Column) -> list[str]:
    known = vocabulary.COLUMN_TITLES
    others = known.get(f"{table}.{column.name}", known.get(column.name, []))
    place = others.index("*") if "*" in others else 0
    own = [column.title, _UNIT_IN_NAME.sub("", column.name)]
    return [title for title in (*others[:place], *own, *others[place:]) if title != "*"]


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


def _with_unit(table: str, meaning: Meaning, unit: Words) -> Meaning:
    column = vocabulary.COLUMNS[table][meaning.column]
    size = unit_sizes(column.name, column.unit).get(unit)
    return replace(meaning, size=size, foreign_unit=bool(unit) and size is None)


@cache
def _names(table: str) -> dict[Words, str]:
    return {words(name): column.title for name, column in vocabulary.COLUMNS[table].items()}


@lru_cache(maxsize=2**14)
def column_titled(table: str, title: str) -> Meaning | None:
    """The column that has this title, or one of the others listed for it."""
    given = words(title)
    if given == words("Sys") and "id" in vocabulary.COLUMNS[table]:
        # A GIS adds an id of its own beside Zulu's, and Zulu's nodes go by their names.
        return Meaning("id", 50 if table == "nodes" else -0.5)
    if given in _ZULU_FIELDS:
        given = words(_ZULU_FIELDS[given])
    if not 0 < len(given) <= 16:
        return None
    full, short = _lexicon(table)
    names = _names(table)
    for base, unit in readings(given):
        if base in names:
            own = full[_key(words(names[base]))]
            return _with_unit(table, own, unit) if unit else replace(own, size=1)
        if meaning := full.get(_key(base)) or short.get(_gist(_key(base))):
            if "%" in title and not unit and meaning.column in _SHARES:
                # The sign is no word, so «Потери, %» would pass for a title without a unit.
                return replace(meaning, foreign_unit=True)
            return _with_unit(table, meaning, unit)
    return _in_foreign_unit(table, title)


def _in_foreign_unit(table: str, title: str) -> Meaning | None:
    """Match a known title with a unit that we cannot read, such as «Длина, футы»; else None."""
    name, comma, _ = title.rpartition(",")
    meaning = column_titled(table, name) if comma else None
    if meaning and meaning.size is None and vocabulary.COLUMNS[table][meaning.column].unit:
        return replace(meaning, foreign_unit=True)
    return None


def any_titled(table: str, title: str) -> Meaning | None:
    """Find a title's meaning among the known titles, else by the patterns."""
    listed = column_titled(table, title)
    meaning = (
        listed if listed and not listed.foreign_unit else loosely_titled(table, title) or listed
    )
    return meaning and qualified(meaning, title)


class Glossary:
    """A project's `input.columns` for one sheet. «#3» is its third column, whatever the title."""

    def __init__(self, own: Mapping[str, str]) -> None:
        at = {theirs: re.fullmatch(r"#(\d+)", theirs) for theirs in own}
        self._own = {words(theirs): ours for theirs, ours in own.items() if not at[theirs]}
        self._placed = {int(found[1]) - 1: own[theirs] for theirs, found in at.items() if found}

    def _targets(self, title: str, position: int) -> list[tuple[str, Words]]:
        placed: list[tuple[str, Words]] = []
        if position in self._placed:
            placed = [(self._placed[position], ())]
        ways = readings(words(title)) if self._own else ()
        return placed + [(self._own[base], unit) for base, unit in ways if base in self._own]

    def names_place(self, position: int) -> bool:
        return position in self._placed

    def ignores(self, title: str, position: int) -> bool:
        return any(is_ignored(ours) for ours, _ in self._targets(title, position)[:1])

    def meaning(self, table: str, title: str, position: int) -> Meaning | None:
        for ours, unit in self._targets(title, position):
            if meaning := any_titled(table, ours):
                # Named by its place, it has the unit that the user gives, whatever its title.
                is_overruled = position in self._placed and "," in ours and meaning.size is not None
                stated = (
                    meaning if is_overruled else _own_unit_first(table, meaning, words(title), unit)
                )
                return replace(stated, rank=CHOSEN_BY_USER, by_gist=False)
        return None


def is_ignored(target: str) -> bool:
    return words(target) in _IGNORE


def _own_unit_first(table: str, meaning: Meaning, title: Words, unit: Words) -> Meaning:
    """Take the unit from the sheet's title first: «Труба, м» mapped to diameter_mm is in metres."""
    for _, candidate in ((title, unit), *readings(title)):
        if (stated := _with_unit(table, meaning, candidate)).size is not None:
            return stated
    return meaning


def setting_titled(title: str) -> tuple[Setting, float] | None:
    """The setting, and the size of the unit that the title names."""
    for base, unit in readings(words(title)):
        if setting := _setting_names().get(base):
            size = unit_sizes(setting.name, setting.unit).get(unit) if unit else 1
            return (setting, size) if size else None
    return None


# Stored workbooks still have these.
_FORMER_TITLES = {"annual_budget": "Годовой бюджет замены сетей, руб."}


@cache
def _setting_names() -> dict[Words, Setting]:
    return {
        words(name): setting
        for setting in SETTINGS.values()
        for full in (setting.title, _FORMER_TITLES.get(setting.name, setting.title))
        for title in (full, full.removesuffix(f", {setting.unit}"))
        for name in (setting.name, setting.path, title)
    }


def is_section(title: str) -> bool:
    return words(title) in map(words, (*SECTIONS, *SECTIONS.values()))
