"""Which of the two legacy Russian code pages a text is in."""

import re

_CODE_PAGES = ("cp1251", "cp866")
_RUSSIAN_LETTER = re.compile("[А-яЁё]")


def russian_letters(text: str) -> int:
    return len(_RUSSIAN_LETTER.findall(text))


def code_page(sample: bytes) -> str:
    """Choose the code page under which the sample has the most Russian letters."""
    return max(_CODE_PAGES, key=lambda page: russian_letters(sample.decode(page, "replace")))
