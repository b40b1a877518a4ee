"""Positions the nodes: at their coordinates where those are known, and else on a schematic."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components, laplacian
from scipy.sparse.linalg import spsolve

from reportgen.chapter.maps.geometry import (
    Box,
    Graph,
    Points,
    by_clearance,
    compass,
    length_matrix,
    peel,
)
from reportgen.chapter.maps.schematic import Sketch, corners, shelve, sketch_part
from reportgen.common.graph import Node
from reportgen.model.geography import Trace

_LEAST_SURVEYED_SHARE = 0.5
_SHORTEST_PIPE_M = 0.1


@dataclass(frozen=True)
class Layout:
    """The positions of nodes as complex numbers. They are in metres, except for `sketched`
    nodes."""

    positions: Mapping[Node, complex]
    bends: Mapping[tuple[Node, Node], Trace]
    sketched: frozenset[Node]
    # The surveyed lines of pipes, by segment id.
    surveyed_traces: Mapping[str, Trace] = field(default_factory=dict)

    @property
    def schematic(self) -> bool:
        """Whether any part of the network is drawn without coordinates."""
        return bool(self.sketched)

    def points(self, table: pd.DataFrame) -> Points:
        """Return the positions of sources or consumers."""
        return np.array([self.positions[node] for node in nodes_of(table)], dtype=complex)

    def traces(self, segments: pd.DataFrame) -> list[Trace]:
        """Return each segment as a line from its `from` node to its `to` node."""
        return [
            (self.positions[start], *self._way(name, start, end), self.positions[end])
            for name, (start, end) in zip(segments["id"].tolist(), ends_of(segments), strict=True)
        ]

    def _way(self, name: str, start: Node, end: Node) -> Trace:
        trace = self.surveyed_traces.get(name)
        if trace is None or start in self.sketched or end in self.sketched:
            return self.bends.get((start, end), ())
        here = self.positions[start]
        return trace[1:-1] if abs(trace[0] - here) <= abs(trace[-1] - here) else trace[-2:0:-1]


def nodes_of(table: pd.DataFrame, system: str = "system", name: str = "node") -> list[Node]:
    return list(zip(table[system].tolist(), table[name].tolist(), strict=True))


def ends_of(segments: pd.DataFrame) -> list[tuple[Node, Node]]:
    starts, ends = nodes_of(segments, name="from"), nodes_of(segments, "to_system", "to")
    return list(zip(starts, ends, strict=True))


def lay_out(
    segments: pd.DataFrame,
    sources: pd.DataFrame,
    nodes: pd.DataFrame | None,
    surveyed_traces: Mapping[str, Trace] | None = None,
) -> Layout:
    """Position every node. The order of rows and the direction of segments do not affect the
    result.

    A connected part uses its coordinates if at least half of its nodes have them. Any other part is
    drawn as a schematic next to those.
    """
    ends = ends_of(segments)
    names = sorted({node for pair in ends for node in pair}.union(nodes_of(sources)))
    number = {node: position for position, node in enumerate(names)}
    graph = _graph(len(names), [(number[a], number[b]) for a, b in ends], segments["length_m"])
    source_nodes = {number[node] for node in nodes_of(sources)}
    given = _given_points(names, nodes)

    surveyed: dict[int, complex] = {}
    sketches = []
    for part in _connected_parts(graph):
        known = {node: given[node] for node in part if node in given}
        # Count distinct points, so that a column of zeros is not taken for coordinates.
        if len(set(known.values())) >= _LEAST_SURVEYED_SHARE * len(part) + 0.25:
            surveyed |= _fill_gaps(graph, part, known)
        else:
            source = min(source_nodes.intersection(part), default=part[0])
            sketches.append(sketch_part(graph, part, source))
    return replace(
        _assemble(names, surveyed, _placed_next_to(sketches, surveyed)),
        surveyed_traces=surveyed_traces or {},
    )


def _graph(count: int, pairs: Sequence[tuple[int, int]], lengths: pd.Series) -> Graph:
    graph: Graph = [{} for _ in range(count)]
    pipes = zip(map(sorted, pairs), lengths.clip(lower=_SHORTEST_PIPE_M).tolist(), strict=True)
    for (start, end), length in sorted(pipes):
        if start != end:
            graph[start][end] = graph[end][start] = length
    return graph


def _connected_parts(graph: Graph) -> list[list[int]]:
    count, labels = connected_components(length_matrix(graph, range(len(graph))))
    parts: list[list[int]] = [[] for _ in range(count)]
    for node, label in enumerate(labels.tolist()):
        parts[label].append(node)
    return parts


def _given_points(names: Sequence[Node], nodes: pd.DataFrame | None) -> dict[int, complex]:
    if nodes is None:
        return {}
    rows = nodes.dropna(subset=["x", "y"])
    points = dict(
        zip(nodes_of(rows, name="id"), (rows["x"] + 1j * rows["y"]).tolist(), strict=True)
    )
    return {number: points[node] for number, node in enumerate(names) if node in points}


def _fill_gaps(graph: Graph, part: list[int], known: dict[int, complex]) -> dict[int, complex]:
    """Position the nodes that lack coordinates in a part where most nodes have them.

    Nodes between known ones are interpolated by pipe length. Dead ends point into free space.
    """
    points = dict(known)
    dead_ends = peel(graph, part, known)
    between = [node for node in part if node not in known and node not in dead_ends]
    if between:
        stiffness = laplacian(length_matrix(graph, [*between, *known]).power(-1)).tocsc()
        count = len(between)
        pull = -stiffness[:count, count:] @ np.array(list(known.values()))
        solved = spsolve(stiffness[:count, :count].astype(complex), pull)
        points.update(zip(between, solved.tolist(), strict=True))
    for node, parent in reversed(dead_ends.items()):
        taken = [points[other] - points[parent] for other in graph[parent] if other in points]
        points[node] = points[parent] + by_clearance(compass(16), taken)[0] * graph[parent][node]
    return points


def _placed_next_to(sketches: list[Sketch], surveyed: Mapping[int, complex]) -> list[Sketch]:
    """Arrange the schematic parts below the parts with coordinates, at about the same density."""
    sheet = shelve(sketches) if sketches else []
    if not surveyed:
        return sheet
    town = Box.around(list(surveyed.values()))
    step = max(town.width, town.height, 1) / (3 * np.sqrt(len(surveyed)))
    return [sketch.moved(step, complex(town.left, town.bottom - 4 * step)) for sketch in sheet]


def _assemble(names: list[Node], surveyed: Mapping[int, complex], sheet: list[Sketch]) -> Layout:
    sketched: dict[Node, complex] = {}
    bends = {}
    for sketch in sheet:
        sketched |= {names[key]: p for key, p in sketch.points.items() if isinstance(key, int)}
        for node, parent in sketch.parents.items():
            if turn := corners(sketch.points, node):
                bends[names[parent], names[node]] = turn
                bends[names[node], names[parent]] = turn[::-1]
    positions = {names[node]: point for node, point in surveyed.items()} | sketched
    return Layout(positions, bends, frozenset(sketched))
