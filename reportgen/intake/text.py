"""Comparing what people typed: case, spaces, dashes and Latin look-alikes do not count."""

import re
import unicodedata
from collections.abc import Container, Iterable, Sequence
from difflib import SequenceMatcher, get_close_matches
from functools import lru_cache

DASHES = "-‐‑‒–—―−"
_FOLDED = str.maketrans("abcehkmoptxyё" + DASHES, "авсенкмортхуе" + "-" * len(DASHES))
_INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1b\x7f\xad\u200b-\u200f\u202a-\u202e\u2060\ufeff\ufffe\uffff]"
)
_SPACE_BESIDE_NON_DIGIT = re.compile(r"(?<![0-9]) | (?![0-9])")
_ENDING = re.compile("(?<=[а-я]{3})(ого|его|ому|ему|[аяоеыиую][яйехмю]|[аеиоуыьяюй])$")
_WORD = re.compile(r"[^\W_]+")
_LETTERS_OR_DIGITS = re.compile(r"[^\W\d_]+|\d+")


def tidy(text: str) -> str:
    """One line with single spaces and nothing invisible."""
    if text.isprintable() and "  " not in text and unicodedata.is_normalized("NFC", text):
        return text.strip()
    return " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFC", text)).split())


def fold(text: str) -> str:
    """Lower case, one dash, and Cyrillic for every Latin letter that looks like it."""
    return text.casefold().translate(_FOLDED)


@lru_cache(maxsize=2**18)
def name_key(name: str) -> str:
    """Equal for spellings of one name. A space between digits counts: «1 1» is not «11»."""
    return _SPACE_BESIDE_NON_DIGIT.sub("", fold(name)) if " " in name else fold(name)


def loose_key(name: str) -> str:
    """Equal for names that differ in punctuation alone. Good for a hint, not for a merge."""
    return " ".join(_LETTERS_OR_DIGITS.findall(fold(name)))


@lru_cache(maxsize=2**14)
def words(title: str) -> tuple[str, ...]:
    plain = unicodedata.normalize("NFKC", tidy(title).replace("№", " номер ").replace("º", "°"))
    plain = plain.replace("⌀", "Ø").replace("∅", "Ø")
    return tuple(_WORD.findall(fold(plain)))


def stem(word: str) -> str:
    """A folded word without its ending, so that its cases and numbers are equal."""
    return _ENDING.sub("", word)


def free_name(name: str, taken: Container[str]) -> str:
    """The first of «name», «name (2)», «name (3)» and so on that is not taken."""
    free, number = name, 1
    while free in taken:
        number += 1
        free = f"{name} ({number})"
    return free


def similar(name: str, known: Iterable[str], count: int = 1, cutoff: float = 0.7) -> list[str]:
    """The known names most like `name`, best first."""
    by_key = {loose_key(other): other for other in known}
    return [by_key[key] for key in get_close_matches(loose_key(name), by_key, count, cutoff)]


def likeness(name: str, other: str) -> float:
    return SequenceMatcher(None, loose_key(name), loose_key(other)).ratio()


def quoted(names: Iterable[object], limit: int = 12) -> str:
    return listed([f"«{name}»" for name in names], limit)


def perhaps(suggestions: list[str]) -> str:
    """A sentence that offers the suggestions, with a space after it; nothing if there are none."""
    return f"Возможно, имелось в виду {quoted(suggestions)}. " if suggestions else ""


def figure(value: float) -> str:
    """A number as it is written in a Russian message."""
    text = f"{value:,.0f}".replace(",", " ") if abs(value) >= 10_000 else f"{value:g}"
    if "e" in text:
        text = f"{value:.12f}".rstrip("0")
    return text.replace(".", ",").replace("-", "−")


class Suggester:
    """Finds likely names until its effort is spent, so a file full of faults is still quick."""

    def __init__(self) -> None:
        self._comparisons_left = 150_000

    def __call__(self, name: str, known: Iterable[str]) -> list[str]:
        if self._comparisons_left <= 0:
            return []
        candidates = list(known)
        self._comparisons_left -= len(candidates)
        return similar(name, candidates)


def listed(items: Sequence[object], limit: int) -> str:
    rest = f" и еще {len(items) - limit}" if len(items) > limit else ""
    return ", ".join(map(str, items[:limit])) + rest
