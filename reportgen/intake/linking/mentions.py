"""The nodes that a free text names, such as «свищ между ТК-1 и ТК-2 у школы»."""

import re
from collections import defaultdict

from reportgen.graph import Node
from reportgen.intake.tables.table import Table
from reportgen.intake.text import fold, stem

# «1а» and «1/2» are one token each, so that «ТК-1» is not found in «ТК-1а».
_TOKEN = re.compile(r"\d+(?:/\d+)*(?:[^\W\d_](?![^\W\d_]))?|[^\W\d_]+")
_LONGEST_NAME = 8


def _tokens(text: str) -> tuple[str, ...]:
    return tuple(map(stem, _TOKEN.findall(fold(text))))


class Mentions:
    """Finds the names of a scheme's nodes in any grammatical case."""

    def __init__(self, segments: Table | None) -> None:
        self._nodes: dict[tuple[str, ...], set[Node]] = defaultdict(set)
        self._pipes: dict[Node, list[tuple[Node, str]]] = defaultdict(list)
        rows = segments.rows("id", "system", "from", "to_system", "to") if segments else ()
        for _, own, system, start, far, end in rows:
            self._pipes[system, start].append(((far, end), own))
            self._pipes.setdefault((far, end), [])
        for node in self._pipes:
            # Any number in a text would pass for a node that is only a number.
            if any(map(str.isalpha, node[1])):
                self._nodes[_tokens(node[1])].add(node)

    def nodes(self, text: str, system: str = "") -> set[Node]:
        """At each word the longest name wins."""
        tokens, place, found = _tokens(text), 0, set[Node]()
        while place < len(tokens):
            names = (tokens[place : place + size] for size in range(_LONGEST_NAME, 0, -1))
            name = next((one for one in names if one in self._nodes), ())
            found |= self._nodes.get(name, set())
            place += len(name) or 1
        return {node for node in found if system in ("", node[0])}

    def pipes_between(self, nodes: set[Node]) -> list[str]:
        return sorted(own for node in nodes for end, own in self._pipes[node] if end in nodes)
