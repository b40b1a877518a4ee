"""Which source a text names: «кот.№1», «Котельная № 1, с. Лесное» and «Сети котельной 1» agree."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from reportgen.intake.tables.table import Table
from reportgen.intake.text import fold, name_key, stem, words
from reportgen.intake.vocabulary import COMMON_WORDS, SIGNS, mentions

_COMMON = {stem(fold(word)) for word in COMMON_WORDS}
_NUMBER = r"(\d{1,3}[а-я]?)\b"
_HOUSE_NUMBER = re.compile(
    rf"(?:котельн\w*|\bкот|бмк|тэц|источник\w*)(?:[\s.№n#-]*|(?: [^\d\s]+){{1,4}} ?№ ?){_NUMBER}"
    rf"(?P<more>(?:,| и) ?(?:№ ?)?\d)?|^(?:№|n|к)?[\s.-]*{_NUMBER}(?=$| ?[(,]? ?[^\d\s,;+.])"
)
_DATES = re.compile(
    r"\d\d?\.\d\d?\.\d+|\b(19|20)\d\d\b|(таблица|приложение|лист|форма) ?№? ?[\d.]+"
)
# «№ 1-а» and «№ 1 А» are № 1а; «1-я» is № 1.
_LETTER_APART = re.compile(r"(?<=\d)(-(?=[абв]\b)| (?=[аб]\b(?!\.)|в$))")
_SHORTEST_ABBREVIATION = 4


class Name(NamedTuple):
    number: str
    words: frozenset[str]
    # The first word of the settlement, where the text marks one.
    settlement: frozenset[str]
    is_plural: bool


class _Known(NamedTuple):
    number: str
    name: frozenset[str]
    settlement: frozenset[str]
    everything: frozenset[str]


def _stems(text: str) -> frozenset[str]:
    found = {stem(word) for word in words(text) if len(word) > 2 or word[0].isdigit()}
    return frozenset(found - _COMMON)


@lru_cache(maxsize=4096)
def parse_name(text: str) -> Name:
    plain = _LETTER_APART.sub("", _DATES.sub(" ", fold(text)))
    found = list(_HOUSE_NUMBER.finditer(plain))
    numbers = {(one[1] or one[3]).lstrip("0") for one in found}
    for one in reversed(found):
        start, end = one.span(1 if one[1] else 3)
        plain = f"{plain[:start]} {plain[end:]}"
    after = (plain[prefix.end() :] for prefix in SIGNS["settlement"].finditer(plain))
    settlement = _stems(
        " ".join(first for rest in after for first in words(rest)[:1] if first.isalpha())
    )
    is_plural = len(numbers) > 1 or any(one["more"] for one in found)
    return Name(min(numbers, default=""), _stems(plain), settlement, is_plural)


class BoilerHouses:
    """The sources, by the row that each has in their table."""

    def __init__(self, sources: Table | None) -> None:
        self._exact: dict[str, list[int]] = {}
        self._known: dict[int, _Known] = {}
        columns = ("id", "name", "system", "settlement", "address", "operator", "is_serial")
        for row, own, name, system, place, address, operator, is_serial in (
            sources.rows(*columns) if sources else ()
        ):
            for key in {name_key(text) for text in (own, name, system) if text}:
                self._exact.setdefault(key, []).append(row)
            names = [parse_name(text) for text in (name, "" if is_serial and name else own)]
            number = next((one.number for one in names if one.number), "")
            own_words, settlement = names[0].words | names[1].words, _stems(place)
            details = _stems(f"{system} {address} {operator}") | {*words(operator)}
            self._known[row] = _Known(
                number, own_words, settlement, own_words | settlement | details
            )
        self._telling = frozenset().union(*(k.name | k.settlement for k in self._known.values()))

    def __len__(self) -> int:
        return len(self._known)

    def exactly(self, text: str) -> list[int]:
        return self._exact.get(name_key(text), [])

    def find(self, text: str, around: Iterable[str] = (), is_prose: bool = False) -> list[int]:
        """The sources that fit. The texts `around` only choose among them.

        A title is prose, and has other words beside the name; a cell has none.
        """
        name = self._spelled_out(parse_name(text))
        is_house = mentions("boiler_house", text)
        found = [r for r, k in self._known.items() if self._fits(name, k, is_house, is_prose)]
        if name.number and (numbered := [row for row in found if self._known[row].number]):
            found = numbered
        found = found or self.exactly(text)
        for clue in (text, *around) if len(found) > 1 else ():
            found = self._narrowed(found, self._spelled_out(parse_name(clue)).words)
        if len(found) > 1:
            # «Котельная № 2» is not «Котельная школы № 2», but may be № 2 of any village.
            plain = [
                r for r in found if self._known[r].name <= name.words | self._known[r].settlement
            ]
            found = (
                plain
                if len(plain) == 1
                and (name.number or self._known[plain[0]].name - self._known[plain[0]].settlement)
                else found
            )
        return found

    def _spelled_out(self, name: Name) -> Name:
        """«Центр.» is «Центральная» where no other name begins so."""

        def full(word: str) -> str:
            if word in self._telling or len(word) < _SHORTEST_ABBREVIATION:
                return word
            longer = [other for other in self._telling if other.startswith(word)]
            return longer[0] if len(longer) == 1 else word

        return name._replace(
            words=frozenset(map(full, name.words)), settlement=frozenset(map(full, name.settlement))
        )

    def _fits(self, name: Name, known: _Known, is_house: bool, is_prose: bool) -> bool:
        is_elsewhere = (
            name.settlement and known.settlement and not name.settlement & known.everything
        )
        foreign_words = (name.words & self._telling) - known.everything
        if name.is_plural or is_elsewhere or (foreign_words and not is_prose):
            return False
        if name.number and known.number:
            return name.number == known.number
        is_named = bool(known.name) and known.name <= name.words
        if name.number:
            return is_named
        own = name.words & (known.name | known.settlement)
        is_within = bool(name.words) and name.words <= known.everything and bool(own or is_house)
        is_there = bool(known.settlement) and known.settlement <= name.words
        return is_within or (is_prose and (is_named or is_there))

    def _narrowed(self, rows: list[int], clue: frozenset[str]) -> list[int]:
        shared = {row: len(clue & self._known[row].everything) for row in rows}
        return [row for row in rows if shared[row] == max(shared.values())]
