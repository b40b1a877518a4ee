"""A name for every node of a drawing. Where names and geometry disagree, the geometry wins."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import combinations, count

import numpy as np

from reportgen.intake.layers import reports
from reportgen.intake.layers.drawing import Drawing
from reportgen.intake.layers.junctions import NO_NODE
from reportgen.intake.text import name_key

# Ends of one name this close are a slip of the hand, if nothing else could feed one of them.
_WIDEST_GAP_M = 25.0
_MOST_NAMESAKES_IN_GAP = 100
# The systems that a node may be in; empty where they are not known.
Scope = frozenset[str]


class Naming:
    """Chooses a name for each node of a drawing.

    `names` are by node. `doubts` say, by line, why a ring through it is suspect.
    """

    def __init__(self, drawing: Drawing, shared: Iterable[Iterable[str]] = ()) -> None:
        self._drawing = drawing
        self._shared = [frozenset(map(name_key, group)) for group in shared]
        self._orient()
        drawing.merge(self._gaps(self._typed_names()))
        self.names = self._typed_names()
        typed = set(np.flatnonzero([bool(name) for name in self.names]).tolist())
        self._name_after_features()
        self._tell_namesakes_apart(typed)
        self._number_the_rest()
        self.doubts = self._disagreements()

    def _orient(self) -> None:
        """Reverse each line whose typed start and end names fit its neighbours better that way."""
        drawing, heard = self._drawing, Counter[tuple[int, str]]()
        pairs = drawing.junctions.ends.tolist()
        keys = [[name and name_key(name) for name in names] for names in drawing.names]
        for pair, names in zip(pairs, keys, strict=True):
            heard.update((node, key) for node in pair for key in names if key)
        for feature in drawing.features:
            for name in filter(None, {feature.claim, *feature.own_names}):
                heard[feature.node, name_key(name)] += 2
        for line, ((first, last), (start, end)) in enumerate(zip(pairs, keys, strict=True)):
            if heard[first, end] + heard[last, start] > heard[first, start] + heard[last, end]:
                drawing.junctions.ends[line] = last, first
                drawing.traces[line] = drawing.traces[line][::-1]

    def _typed_names(self) -> list[str]:
        """Each node's name: from the layer of nodes, else most pipe ends, else an object on it."""
        drawing = self._drawing
        self._votes: dict[int, list[str]] = defaultdict(list)
        homes = defaultdict(set)
        for pair, typed in zip(drawing.junctions.ends.tolist(), drawing.names, strict=True):
            for node, name in zip(pair, typed, strict=True):
                if name:
                    self._votes[node].append(name)
                    homes[name_key(name)].add(node)
        names = [""] * len(drawing.junctions.places)
        for node, votes in self._votes.items():
            keys = [name_key(name) for name in votes]
            votes.sort(key=lambda n: (-keys.count(name_key(n)), len(homes[name_key(n)]), n))
            names[node] = votes[0]
        claims = [f for f in drawing.features if f.claim and f.node != NO_NODE]
        for feature in sorted(claims, key=lambda f: (f.table.name == "nodes", f.claim)):
            if feature.table.name == "nodes" or not names[feature.node]:
                names[feature.node] = feature.claim
        return names

    def _scopes(self) -> list[Scope]:
        drawing = self._drawing
        part = drawing.junctions.parts(~drawing.is_link)
        labels: dict[int, set[str]] = defaultdict(set)
        own = np.flatnonzero(~drawing.is_link)
        for line, number in zip(own, part[drawing.junctions.ends[own, 0]].tolist(), strict=True):
            labels[number].add(name_key(drawing.systems[line]))
        scopes = {
            number: frozenset(found).union(*(group for group in self._shared if group & found))
            for number, found in labels.items()
            if "" not in found
        }
        return [scopes.get(number, frozenset()) for number in part.tolist()]

    def _namesakes(self, names: list[str]) -> list[list[int]]:
        """Groups of nodes that have the same name and may be in the same system."""
        by_key = defaultdict(list)
        for node, name in enumerate(names):
            if name:
                by_key[name_key(name)].append(node)
        repeated = [nodes for nodes in by_key.values() if len(nodes) > 1]
        scopes, groups = self._scopes() if repeated else [], []
        for nodes in repeated:
            uses = Counter(system for node in nodes for system in scopes[node])
            is_open = not all(scopes[node] for node in nodes)
            groups.append([n for n in nodes if is_open or any(uses[s] > 1 for s in scopes[n])])
        return [group for group in groups if group]

    def _gaps(self, names: list[str]) -> list[tuple[int, int]]:
        """Pairs of nearby nodes of one name to merge, unless merging would close a ring."""
        drawing, places = self._drawing, self._drawing.junctions.places
        near = []
        for nodes in self._namesakes(names):
            if len(nodes) <= _MOST_NAMESAKES_IN_GAP:
                pairs = ((abs(places[a] - places[b]), a, b) for a, b in combinations(nodes, 2))
                close = [pair for pair in pairs if pair[0] <= _WIDEST_GAP_M]
                uses = Counter(node for _, *pair in close for node in pair)
                near += [(gap, a, b) for gap, a, b in close if uses[a] == uses[b] == 1]
        if not near:
            return []
        part = drawing.junctions.parts(~drawing.is_link & drawing.heats)
        part[np.isin(part, part[drawing.source_nodes()])] = -1
        joined = []
        for gap, one, other in sorted(near):
            if part[one] != part[other]:
                part[part == max(part[one], part[other])] = min(part[one], part[other])
                joined.append((one, other))
                reports.gap_closed(drawing.segments, self._row_at(other), names[one], gap)
        return joined

    def _name_after_features(self) -> None:
        for table in ("sources", "consumers"):
            placed = [f for f in self._drawing.of(table) if f.node != NO_NODE and f.own_names]
            for feature in sorted(placed, key=lambda feature: feature.own_names):
                self.names[feature.node] = self.names[feature.node] or feature.own_names[0]

    def _tell_namesakes_apart(self, typed: set[int]) -> None:
        """Add a number to each name that several nodes of one system have.

        Typed namesakes all get a number, so that a bare name elsewhere picks none by chance.
        """
        drawing, taken = self._drawing, self._taken()
        for nodes in self._namesakes(self.names):
            named = [node for node in nodes if node in typed]
            if len(named) > 1:
                row = self._row_at(named[1])
                reports.repeated_name(drawing.segments, row, self.names[named[0]], len(named))
            name = self.names[nodes[0]]
            free = (new for n in count(1) if name_key(new := f"{name} ({n})") not in taken)
            for node in nodes:
                if named != [node]:
                    self.names[node] = next(free)

    def _number_the_rest(self) -> None:
        """Call the unnamed nodes «Узел 1», «Узел 2» and so on, by distance from the sources."""
        drawing = self._drawing
        if not (nameless := [node for node, name in enumerate(self.names) if not name]):
            return
        remoteness = drawing.junctions.distances(drawing.lengths, drawing.source_nodes()).round()
        taken = self._taken()
        free = (new for n in count(1) if name_key(new := f"Узел {n}") not in taken)
        for node in sorted(nameless, key=remoteness.tolist().__getitem__):
            self.names[node] = next(free)

    def _taken(self) -> set[str]:
        frame = self._drawing.segments.frame
        claims = (feature.claim for feature in self._drawing.features)
        return set(map(name_key, {*self.names, *frame["from"], *frame["to"], *claims}))

    def _disagreements(self) -> dict[int, str]:
        drawing, doubts = self._drawing, {}
        for line, pair in enumerate(drawing.junctions.ends.tolist()):
            for column, node, name in zip(("from", "to"), pair, drawing.names[line], strict=True):
                if name and name_key(name) != name_key(usual := self._votes[node][0]):
                    row = drawing.rows[line]
                    reports.stale_name(drawing.segments, row, column, name, usual)
                    doubts[line] = f"конец «{name}» примыкает на карте к узлу «{usual}»"
        return doubts

    def aliases(self) -> dict[str, set[str]]:
        """For the `name_key` of each typed name, the final names of the nodes that had it."""
        found = defaultdict(set)
        for node, votes in self._votes.items():
            for name in votes:
                found[name_key(name)].add(self.names[node])
        return found

    def _row_at(self, node: int) -> int:
        return self._drawing.rows[np.argwhere(self._drawing.junctions.ends == node)[0, 0]]
