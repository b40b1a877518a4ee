"""The nodes that a free text names, such as «свищ между ТК-1 и ТК-2 у школы»."""

import re
from collections import defaultdict

from reportgen.common.graph import Node
from reportgen.intake.tables.table import Table
from reportgen.intake.text import fold, stem
from reportgen.intake.vocabulary import mentions

# «1а» and «1/2» are one token each, so that «ТК-1» is not found in «ТК-1а».
_TOKEN = re.compile(r"\d+(?:/\d+)*(?:[^\W\d_](?![^\W\d_]))?|[^\W\d_]+")
_LONGEST_NAME = 8
Tokens = tuple[str, ...]


def _tokens(text: str) -> Tokens:
    return tuple(map(stem, _TOKEN.findall(fold(text))))


def _bare(tokens: Tokens) -> Tokens:
    """Without «ул.», «д.» and the like, so that «ж/д Мира 12» is «ул. Мира, д. 12»."""
    return tuple(t for t in tokens if t not in ("ж", "д", "дом") and not mentions("street", t))


def _named(tokens: Tokens, index: dict[Tokens, set[Node]]) -> set[Node]:
    """The nodes whose names occur in the tokens. At each word the longest name wins."""
    place, found = 0, set[Node]()
    while place < len(tokens):
        names = (tokens[place : place + size] for size in range(_LONGEST_NAME, 0, -1))
        name = next((one for one in names if one in index), ())
        found |= index[name] if name else set()
        place += len(name) or 1
    return found


class Mentions:
    """Finds the names of a scheme's nodes in any grammatical case."""

    def __init__(self, segments: Table | None) -> None:
        self._nodes: dict[Tokens, set[Node]] = defaultdict(set)
        self._addresses: dict[Tokens, set[Node]] = defaultdict(set)
        self._pipes: dict[Node, list[tuple[Node, str]]] = defaultdict(list)
        rows = segments.rows("id", "system", "from", "to_system", "to") if segments else ()
        for _, own, system, start, far, end in rows:
            self._pipes[system, start].append(((far, end), own))
            self._pipes.setdefault((far, end), [])
        for node in self._pipes:
            # Any number in a text would pass for a node that is only a number.
            if any(map(str.isalpha, node[1])):
                self._nodes[_tokens(node[1])].add(node)
            if mentions("street", node[1]) and len(address := _bare(_tokens(node[1]))) > 1:
                self._addresses[address].add(node)

    def nodes(self, text: str, system: str = "") -> set[Node]:
        """The nodes that the text names, within the system if one is given."""
        tokens = _tokens(text)
        found = _named(tokens, self._nodes) | _named(_bare(tokens), self._addresses)
        return {node for node in found if system in ("", node[0])}

    def pipes_between(self, nodes: set[Node]) -> list[str]:
        return sorted(own for node in nodes for end, own in self._pipes[node] if end in nodes)
