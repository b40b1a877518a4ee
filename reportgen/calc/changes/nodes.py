"""Nodes across two years: which were renamed, and the runs of pipes between those that stayed."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from reportgen.common.graph import Node
from reportgen.model.stored import StoredSegment

# For each node: its neighbours, each with the position of the pipe that leads there.
Adjacent = Mapping[Node, list[tuple[Node, int]]]
_LONGEST_RUN = 30
_SAME_PLACE = 4


def node(system: str, name: str) -> Node:
    """Key a node so that the case of its name does not matter."""
    return system, name.casefold()


def ends(pipe: StoredSegment) -> tuple[Node, Node]:
    return node(pipe.system, pipe.start), node(pipe.to_system or pipe.system, pipe.end)


def adjacency(pipes: Sequence[StoredSegment], positions: Iterable[int] | None = None) -> Adjacent:
    """Map each node to its neighbours, using the pipes at `positions` (all by default)."""
    adjacent = defaultdict(list)
    for position in range(len(pipes)) if positions is None else positions:
        if pipes[position].start:
            start, end = ends(pipes[position])
            adjacent[start].append((end, position))
            adjacent[end].append((start, position))
    return dict(adjacent)


def renamed_nodes(
    before: Sequence[StoredSegment], after: Sequence[StoredSegment]
) -> dict[Node, Node]:
    """Map each node name that has vanished to the new name at the same place in the network.

    The place is the same if two neighbours are, or if the very same pipe leads there from one.
    Each node found makes its neighbours known, so a whole renamed street is followed.
    """
    old, new = adjacency(before), adjacency(after)
    renamed: dict[Node, Node] = {}
    fresh = set(new) - set(old)

    def candidates(vanished: Node) -> Counter[Node]:
        evidence: dict[tuple[Node, Node], int] = {}
        for neighbour, pipe in old[vanished]:
            known = renamed.get(neighbour, neighbour)
            for candidate, other in new.get(known, ()):
                if candidate in fresh:
                    weight = _likeness(before[pipe], after[other])
                    evidence[candidate, known] = max(weight, evidence.get((candidate, known), 0))
        scores: Counter[Node] = Counter()
        for (candidate, _), weight in evidence.items():
            scores[candidate] += weight
        return scores

    waiting = set(old) - set(new)
    while waiting:
        again = set()
        for vanished in sorted(waiting - set(renamed)):
            best = [*candidates(vanished).most_common(2), (vanished, 0), (vanished, 0)]
            if best[0][1] >= _SAME_PLACE and best[0][1] > best[1][1]:
                renamed[vanished] = best[0][0]
                fresh.remove(best[0][0])
                again |= {neighbour for neighbour, _ in old[vanished] if neighbour not in new}
        waiting = again
    return renamed


def runs_from(start: Node, adjacent: Adjacent, stops: Collection[Node]) -> dict[Node, list[int]]:
    """For each of `stops` that `start` reaches without passing another, list the pipes to it."""
    routes: dict[Node, list[int]] = {start: []}
    queue = [start]
    for here in queue:
        for there, pipe in adjacent.get(here, ()):
            if there not in routes:
                routes[there] = [*routes[here], pipe]
                if there not in stops and len(routes[there]) < _LONGEST_RUN:
                    queue.append(there)
    return {there: route for there, route in routes.items() if route and there in stops}


def _likeness(old: StoredSegment, new: StoredSegment) -> int:
    """Score how alike two pipes from one neighbour are; `_SAME_PLACE` alone proves a renaming."""
    if old.length_m != new.length_m:
        return 2
    return _SAME_PLACE if (old.diameter_mm, old.year) == (new.diameter_mm, new.year) else 3
