"""Names back in the nominative: «до детского сада» leads to the node «Детский сад»."""

import re
from functools import cache, lru_cache
from typing import Any

_PLAIN_WORD = re.compile("[А-ЯЁа-яё][а-яё]{2,}")
_AFTER_PREPOSITION = ("gent", "gen2", "datv")


@cache
def _analyzer() -> Any:
    from pymorphy3 import MorphAnalyzer

    return MorphAnalyzer()


@lru_cache(maxsize=2**16)
def nominative(name: str) -> str:
    """The leading adjectives and their noun change; what depends on the noun stays."""
    parts = name.split(" ")
    for at, word in enumerate(parts):
        before_number = parts[at + 1 : at + 2] and parts[at + 1][:1].isdigit()
        form = _oblique_form(word) if _PLAIN_WORD.fullmatch(word) else None
        # «Ленина 5» and «Мира 7» are addresses.
        if form is None or (
            form.tag.POS == "NOUN" and word.istitle() and before_number and word[-1] in "аы"
        ):
            break
        plain = (form.inflect({"nomn"}) or form).word
        plain = plain if "ё" in word else plain.replace("ё", "е")
        parts[at] = plain.capitalize() if at == 0 or word.istitle() else plain
        if form.tag.POS == "NOUN":
            break
    return " ".join(parts)


@lru_cache(maxsize=2**14)
def _oblique_form(word: str) -> Any:
    forms = [
        form
        for form in _analyzer().parse(word)
        if form.is_known
        and form.tag.case in _AFTER_PREPOSITION
        and form.tag.POS in ("NOUN", "ADJF", "PRTF")
        and not {"Surn", "Name", "Geox", "Fixd"} & form.tag.grammemes
    ]
    return min(forms, key=lambda form: form.tag.case == "datv", default=None)
