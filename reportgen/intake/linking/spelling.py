"""One spelling for each name, however it was typed."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from reportgen.intake.tables.table import Table
from reportgen.intake.text import name_key
from reportgen.model.findings import Assumption

_LATIN = re.compile("[A-Za-z]")
_CYRILLIC = re.compile("[А-яЁё]")
MERGED = "Объединенные имена"


def merged_names(*pairs: str) -> Assumption:
    text = "Имена, записанные в исходных данных по-разному, отнесены к одному объекту."
    return Assumption("merged_names", text, pairs)


@dataclass(frozen=True)
class Mention:
    """A column of names. They are compared within `scope`, the column of their system, if any."""

    table: Table
    column: str
    scope: str = ""

    def names(self) -> list[tuple[str, str]]:
        """Each row's scope and name."""
        names = self.table.frame[self.column].tolist()
        scopes = self.table.frame[self.scope].tolist() if self.scope else [""] * len(names)
        return list(zip(scopes, names, strict=True))


def unify(defining: Sequence[Mention], referring: Sequence[Mention] = ()) -> set[tuple[str, str]]:
    """Respell the columns in place and report each merge. Returns the (scope, name) merged."""
    written = [mention.names() for mention in (*defining, *referring)]
    counts = Counter(chain.from_iterable(written[: len(defining)]))
    spellings: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
    for (scope, name), count in counts.items():
        spellings[scope, name_key(name)][name] = count
    chosen = {key: _best(found) for key, found in spellings.items()}
    respelled = {}
    for scope, name in dict.fromkeys(chain.from_iterable(written)):
        if (best := chosen.setdefault((scope, name_key(name)), name)) != name:
            respelled[scope, name] = best
    unreported = set(respelled)
    for mention, names in zip((*defining, *referring), written, strict=True) if respelled else ():
        for row, (scope, name) in zip(mention.table.frame.index.tolist(), names, strict=True):
            if (scope, name) in unreported:
                unreported.remove((scope, name))
                best = respelled[scope, name]
                message = f"Имя «{name}» принято за «{best}»{_difference(name, best)}."
                advice = "Если это разные объекты, назовите их по-разному."
                assumption = merged_names(f"«{name}» – «{best}»")
                mention.table.warn(row, mention.column, MERGED, message, advice, assumption)
        mention.table.put(mention.column, (respelled.get(own, own[1]) for own in names))
    return {(scope, best) for (scope, _), best in respelled.items()}


def _best(spellings: dict[str, int]) -> str:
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
