"""Telling that two tables mean the same boiler house, though each names it in its own way."""

from collections.abc import Hashable, Iterable, Mapping
from typing import NamedTuple, TypeVar

from reportgen.intake.linking.boiler_houses import parse_name
from reportgen.intake.tables.table import Table

Key = TypeVar("Key", bound=Hashable)


class HouseName(NamedTuple):
    """A boiler house's name taken apart for comparison.

    `words` are the stems of its distinctive words, and `details` adds those of its address.
    """

    number: str
    words: frozenset[str]
    settlement: frozenset[str]
    details: frozenset[str]

    @property
    def is_bare(self) -> bool:
        """Whether the name is just «Котельная», with no number and no distinctive word."""
        return not (self.number or self.words)

    def merged(self, other: "HouseName") -> "HouseName":
        return HouseName(
            self.number or other.number,
            self.words or other.words,
            self.settlement or other.settlement,
            self.details | other.details,
        )


def house_name(text: str, *whereabouts: str) -> HouseName:
    name = parse_name(text)
    places = [parse_name(f"адрес {own}") for own in whereabouts if own]
    settlement = next(filter(None, (own.settlement for own in (name, *places))), frozenset())
    details = name.words.union(*(own.words - parse_name("адрес").words for own in places))
    return HouseName(name.number, name.words, settlement, details)


def house_names(sources: Table) -> dict[int, HouseName]:
    listed = sources.rows("id", "name", "is_serial", "settlement", "address")
    return {
        row: house_name(name if is_serial and name else f"{own} {name}".strip(), *whereabouts)
        for row, own, name, is_serial, *whereabouts in listed
    }


def best_match(name: HouseName, known: Mapping[Key, HouseName]) -> list[Key]:
    """The known houses that the name fits best; several if it cannot tell them apart."""
    scores = {key: _likeness(name, other) for key, other in known.items()}
    best = max(scores.values(), default=(0, 0))
    return [key for key, score in scores.items() if score == best and best[0]]


def pair_up(names: Mapping[int, HouseName], known: Mapping[Key, HouseName]) -> dict[int, Key]:
    """Match each row's name to one known house, leaving out the rows that fit none or several.

    Two rows of one table are never matched to the same house.
    """
    found = {row: own[0] for row, name in names.items() if len(own := best_match(name, known)) == 1}

    def rivals(key: Key) -> Iterable[int]:
        return (row for row, other in found.items() if other == key)

    return {
        row: key
        for row, key in found.items()
        if best_match(known[key], {other: names[other] for other in rivals(key)}) == [row]
    }


def _likeness(one: HouseName, other: HouseName) -> tuple[int, int]:
    """Score how well two names agree: the kind of match (0 for none), then the words in common."""
    shared = len(one.details & other.details)
    is_apart = one.settlement and other.settlement and not one.settlement & other.settlement
    if is_apart or (one.number and other.number and one.number != other.number):
        return 0, 0
    if (one.number, one.words) == (other.number, other.words):
        return 4, shared
    is_within = bool(one.words) and one.words <= other.details
    holds = bool(other.words) and other.words <= one.details
    if one.number and other.number:
        return 3, shared
    return (2 if is_within or holds else 0), shared
