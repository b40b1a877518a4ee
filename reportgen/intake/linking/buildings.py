"""Which node is which building: «ж/д № 5» is the house at № 5, and «д/с» the kindergarten."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from reportgen.intake.text import fold, stem
from reportgen.intake.vocabulary import BUILDINGS, COMMON_WORDS, SIGNS

_COMMON = {stem(fold(word)) for word in COMMON_WORDS}
_TOKEN = re.compile(r"\d+(?:/\d+)?(?:[ -]?[а-я](?![а-я./]))?|[^\W\d_]{3,}")
_HOUSE = re.compile(r"\b(д|дом)\b\.? ?№? ?\d")
# A flat, a block, a postcode, and the numbers in «8 Марта», «40 лет Октября» and «2-я Линия».
_NO_HOUSE_NUMBER = re.compile(
    r"\b(кв|квартира|пом|помещение|оф|офис|корп|корпус|стр|строение|подъезд)\b\.? ?№? ?\d+"
    r"|\b\d+(-?(го|я|й|ая|ой|ый))? (?=лет\b|мая|марта|января|октября|ноября|партсъезд)"
    r"|\b\d+-(я|й|ая|ой|ый)\b"
)
# Stands among the words of whatever is a dwelling, and of a house number.
_DWELLING = "<жилье>"


class Building(NamedTuple):
    """A consumer's words: those of its name, of its address, and of that less its other numbers."""

    name: frozenset[str]
    address: frozenset[str]
    house: frozenset[str]


def _tokens(text: str) -> frozenset[str]:
    plain, found = fold(text), set()
    for kind, pattern in (*BUILDINGS.items(), (_DWELLING, SIGNS["dwelling"])):
        plain, count = pattern.subn(" ", plain)
        found |= {kind} if count else set()
    found |= {re.sub("[ -]", "", t) if t[0].isdigit() else stem(t) for t in _TOKEN.findall(plain)}
    return frozenset(found - _COMMON)


def building(name: str, address: str) -> Building:
    own = _tokens(name)
    is_address = not own & BUILDINGS.keys() and (
        name == address or SIGNS["street"].search(fold(name)) or _HOUSE.match(fold(name))
    )
    own = own | {_DWELLING} if is_address or not own else own
    return Building(
        own, _tokens(address), _tokens(_NO_HOUSE_NUMBER.sub(" ", fold(address or name)))
    )


def is_chamber(node: str) -> bool:
    return SIGNS["chamber"].search(fold(node)) is not None or not any(map(str.isalpha, node))


class Nodes:
    """One system's nodes that may be buildings, indexed by their rarest word."""

    def __init__(self, names: Iterable[str]) -> None:
        self._words = {n: found for n in names if not is_chamber(n) and (found := _tokens(n))}
        uses = Counter(word for found in self._words.values() for word in found)
        self._by_rarest, self._by_word = defaultdict(list), defaultdict(list)
        for name, found in self._words.items():
            self._by_rarest[
                min(found, key=lambda word: (word == _DWELLING, uses[word], word))
            ].append(name)
            for word in found:
                self._by_word[word].append(name)

    def is_address(self, node: str) -> bool:
        """Whether the node's name is a street and a number, which several consumers may share."""
        found = self._words[node] - {_DWELLING, *BUILDINGS}
        return {word[0].isdigit() for word in found} == {True, False}

    def named_by(self, consumer: Building) -> list[str]:
        """The nodes that say most about the consumer and nothing that is not true of it."""
        known = consumer.name | consumer.address
        fitting = {
            node: len(self._words[node])
            for word in known
            for node in self._by_rarest.get(word, ())
            if self._words[node] <= known and self._is_telling(self._words[node], consumer)
        }
        return sorted(node for node, size in fitting.items() if size == max(fitting.values()))

    def naming(self, consumer: Building) -> list[str]:
        """The nodes that add to the consumer's name, such as «Школа № 2» for «Школа»."""
        own = consumer.name - {_DWELLING}
        if not any(not word[0].isdigit() for word in own):
            return []
        rarest = min(own, key=lambda word: len(self._by_word.get(word, ())))
        numbers = {word for word in consumer.name | consumer.address if word[0].isdigit()}
        return sorted(
            node
            for node in self._by_word.get(rarest, ())
            if own <= self._words[node]
            and not (numbers and self.is_address(node) and not numbers & self._words[node])
        )

    @staticmethod
    def _is_telling(node: frozenset[str], consumer: Building) -> bool:
        """Whether the node's words identify this consumer's building. A street alone does not, a
        school does not match its garage, and house 5 does not match flat 5.
        """
        kinds, numbers = node & BUILDINGS.keys(), {word for word in node if word[0].isdigit()}
        if kinds and consumer.name & BUILDINGS.keys() - kinds:
            return False
        if numbers and not node & (consumer.name - consumer.address) - numbers - {_DWELLING}:
            is_numbered = any(word[0].isdigit() for word in consumer.house)
            return bool(numbers & (consumer.house if is_numbered else consumer.name))
        return bool(numbers or node & (consumer.name - consumer.address))
