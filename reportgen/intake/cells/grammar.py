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
    parts, forms = name.split(" "), []
    for word, following in zip(parts, [*parts[1:], ""], strict=True):
        # «Ленина 5» and «Мира 7» are addresses.
        is_street = word.istitle() and word.endswith("а") and following[:1].isdigit()
        form = _oblique_form(word) if _PLAIN_WORD.fullmatch(word) and not is_street else None
        if form is None:
            break
        forms.append(form)
        if form.tag.POS == "NOUN":
            break
    for at, form in enumerate(forms):
        head = forms[-1].tag
        # An adjective alone, as in «котельной» or «Советской», is feminine if it can be.
        gender = head.gender if head.POS == "NOUN" else "femn" if form.word[-1] == "й" else None
        agreement = {gender} if gender and form.tag.POS != "NOUN" and head.number == "sing" else ()
        plain = (form.inflect({"nomn", *agreement}) or form).word
        plain = plain if "ё" in parts[at] else plain.replace("ё", "е")
        parts[at] = plain.capitalize() if at == 0 or parts[at].istitle() else plain
    return " ".join(parts)


@lru_cache(maxsize=2**14)
def _oblique_form(word: str) -> Any:
    forms = [
        form
        for form in _analyzer().parse(word)
        if form.is_known
        and form.tag.case in _AFTER_PREPOSITION
        and form.tag.POS in ("NOUN", "ADJF", "PRTF")
        and not {"Surn", "Name", "Geox", "Fixd", "Poss"} & form.tag.grammemes
    ]
    return min(forms, key=lambda form: form.tag.case == "datv", default=None)
