"""One spelling for each name, however it was typed."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from reportgen.intake.tables.table import Table
from reportgen.intake.text import name_key

_LATIN = re.compile("[A-Za-z]")
_CYRILLIC = re.compile("[А-яЁё]")


@dataclass(frozen=True)
class Mention:
    """A column of names. They are compared within `scope`, the column of their system, if any."""

    table: Table
    column: str
    scope: str = ""

    def names(self) -> list[tuple[int, str, str]]:
        if self.scope:
            return list(self.table.rows(self.scope, self.column))
        return [(row, "", name) for row, name in self.table.rows(self.column)]


def unify(defining: Sequence[Mention], referring: Sequence[Mention] = ()) -> set[tuple[str, str]]:
    """Respell the columns in place and report each merge. Returns the (scope, name) merged."""
    spellings: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    counts = Counter((scope, name) for mention in defining for _, scope, name in mention.names())
    for (scope, name), count in counts.items():
        spellings[scope, name_key(name)][name] = count
    chosen = {key: _best(found) for key, found in spellings.items()}
    respelled = {
        (scope, name): chosen[scope, key]
        for (scope, key), found in spellings.items()
        for name in found
    }
    reported: set[tuple[str, str]] = set()
    for mention in (*defining, *referring):
        names = []
        for row, scope, name in mention.names():
            if (scope, name) not in respelled:
                respelled[scope, name] = chosen.setdefault((scope, name_key(name)), name)
            names.append(respelled[scope, name])
            if names[-1] != name and (scope, name) not in reported:
                reported.add((scope, name))
                message = f"Имя «{name}» принято за «{names[-1]}»{_difference(name, names[-1])}."
                advice = "Если это разные объекты, назовите их по-разному."
                mention.table.warn(row, mention.column, "Объединенные имена", message, advice)
        mention.table.put(mention.column, names)
    return {(scope, respelled[scope, name]) for scope, name in reported}


def _best(spellings: Counter[str]) -> str:
    """The most Russian spelling, then the commonest, then the plainest."""
    if len(spellings) == 1:
        return next(iter(spellings))
    is_russian = any(map(_CYRILLIC.search, spellings))
    return min(
        spellings,
        key=lambda name: (
            is_russian * len(_LATIN.findall(name)),
            -spellings[name],
            len(name.encode()),
            name,
        ),
    )


def _difference(name: str, other: str) -> str:
    """The one difference that cannot be seen."""
    differs = len(_LATIN.findall(name)) != len(_LATIN.findall(other))
    return " (латинские буквы вместо русских)" if differs else ""
