"""A pipe named by its two ends in one cell."""

import re

from reportgen.intake.text import DASHES
from reportgen.intake.vocabulary import mentions

_FROM_TO = re.compile(
    rf"(?:(?:.*? )??от )(.+?),?(?: ?[{DASHES}])? (?:до|к(?! ?\d)) (.+)"
    rf"|(.+?)(?: [{DASHES}])? до (.+)",
    re.IGNORECASE,
)
# From the surest to the least sure; the first that occurs decides.
_SEPARATORS = tuple(
    map(
        re.compile,
        (
            rf" [{DASHES}]+ | ?(?:→|->|÷) ?",
            rf"(?:[–—]| [{DASHES}]|[{DASHES}] )(?=[^\d\s])",
            rf"[{DASHES}](?=[^\W\d]{{2}}|[^\W\d][-./]? ?\d|[жд][./])",
        ),
    )
)
_TWO_NUMBERS = re.compile(rf"(\d+) ?[{DASHES}] ?(\d+)")
_ANY_SEPARATOR = re.compile(rf"[{DASHES}→]|\b(от|до)\b", re.IGNORECASE)


def split_span(text: str) -> tuple[str, str] | None:
    """«ТК-1 – ТК-2», «ТК1-ТК2» or «от котельной до ТК-1». None unless there is just one way."""
    if found := _FROM_TO.fullmatch(text) or _TWO_NUMBERS.fullmatch(text):
        start, end = filter(None, found.groups())
        return start, end
    for separator in _SEPARATORS:
        parts = [part.strip() for part in separator.split(text)]
        if len(parts) == 1:
            continue
        # A hyphen may as well be a part of a name, such as «Северо-Западная».
        names_node = any(map(str.isdigit, text)) or mentions("boiler_house", parts[0])
        is_sure = separator is not _SEPARATORS[-1] or names_node
        return (parts[0], parts[1]) if len(parts) == 2 and all(parts) and is_sure else None
    return None


def is_inflected(text: str) -> bool:
    """Whether the ends follow prepositions, and so may not be in the nominative."""
    return _FROM_TO.fullmatch(text) is not None


def may_name_ends(text: str) -> bool:
    return _ANY_SEPARATOR.search(text) is not None
