"""The heating pipes as pairs of nodes, and the nodes that things stand on."""

from collections import Counter, defaultdict
from typing import NamedTuple

from reportgen.common.graph import Node, named_parts
from reportgen.intake.tables.table import Table


class Pipe(NamedTuple):
    row: int
    start: Node
    end: Node
    reserve: bool


def heating_pipes(segments: Table, with_switched_off: bool = False) -> list[Pipe]:
    """The heating pipes with both ends. Switched-off ones are left out, except reserve links."""
    rows = segments.rows("system", "from", "to_system", "to", "reserve", "role", "in_service")
    return [
        Pipe(row, (system, start), (to_system, end), bool(reserve))
        for row, system, start, to_system, end, reserve, role, works in rows
        if role != "hot_water"
        and start
        and end
        and (works is not False or reserve or with_switched_off)
    ]


def first_mentions(pipes: list[Pipe]) -> dict[Node, tuple[int, str]]:
    """The row and the column where each node first occurs."""
    found: dict[Node, tuple[int, str]] = {}
    for pipe in pipes:
        found.setdefault(pipe.start, (pipe.row, "from"))
        found.setdefault(pipe.end, (pipe.row, "to"))
    return found


def nodes_of(table: Table) -> dict[int, Node]:
    return {row: (system, node) for row, system, node in table.rows("system", "node") if node}


class Reach:
    """What the sources feed in the normal state, with the reserve links closed."""

    def __init__(self, pipes: list[Pipe], consumers: Table, sources: Table) -> None:
        self.links = [pipe for pipe in pipes if pipe.reserve]
        self.consumer_nodes, self.source_nodes = nodes_of(consumers), nodes_of(sources)
        self.degree = Counter(node for _, start, end, _ in pipes for node in (start, end))
        self._occupied = {*self.consumer_nodes.values(), *self.source_nodes.values()}
        every = [*self.degree, *self._occupied]
        working = [pipe for pipe in pipes if not pipe.reserve]
        self.part = named_parts(
            [pipe.start for pipe in working] + every, [pipe.end for pipe in working] + every
        )
        self.fed = {self.part[node] for node in self.source_nodes.values()}
        self.members, self.fed_names = defaultdict(list), defaultdict(set)
        self.fed_homes, self.loose_ends = defaultdict(set), defaultdict(list)
        for (system, name), part in self.part.items():
            self.members[part].append((system, name))
            if part in self.fed:
                self.fed_names[system].add(name)
                self.fed_homes[name].add(system)
                if self.is_loose_end((system, name)):
                    self.loose_ends[system].append(name)

    def is_loose_end(self, node: Node) -> bool:
        return self.degree[node] == 1 and node not in self._occupied
