"""A schematic of a network that has no coordinates. Neighbouring nodes are about 1 apart."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from reportgen.chapter.maps.geometry import (
    Box,
    Graph,
    Points,
    along,
    by_clearance,
    compass,
    length_matrix,
    peel,
)
from reportgen.chapter.maps.rings import draw_rings
from reportgen.chapter.maps.trees import PAGE_RATIO, Key, Tree, draw_trees

_CELL = 0.35
_ROW = 1 << 24
_TREE_SCALES = (1, 0.8, 0.6, 0.45)


@dataclass(frozen=True)
class Sketch:
    points: dict[Key, complex]
    parents: Mapping[int, int]

    @property
    def box(self) -> Box:
        return Box.around(list(self.points.values()))

    def moved(self, factor: complex, shift: complex) -> "Sketch":
        return Sketch({key: p * factor + shift for key, p in self.points.items()}, self.parents)


def sketch_part(graph: Graph, nodes: Sequence[int], source: int) -> Sketch:
    """Lay out one connected part: first its rings, then the dead ends attached to them."""
    has_rings = sum(len(graph[node]) for node in nodes) >= 2 * len(nodes)
    parents = peel(graph, nodes, () if has_rings else {source})
    trees = draw_trees(parents)
    core = [node for node in nodes if node not in parents]
    places = _core_places(graph, core, trees, parents) if has_rings else {source: 0j}
    ground = _Ground(graph, places)
    for root in sorted(trees, key=lambda root: (-len(trees[root].points), root)):
        ground.plant(trees[root], parents[root], parents)
    sketch = Sketch(ground.points, parents)
    return sketch.moved(1j, 0) if sketch.box.height > sketch.box.width else sketch


def _core_places(
    graph: Graph, core: list[int], trees: Mapping[int, Tree], parents: Mapping[int, int]
) -> dict[int, complex]:
    """Position the ring nodes, far enough apart to leave room for their branches."""
    room: dict[int, float] = defaultdict(float)
    for root, tree in trees.items():
        room[parents[root]] += tree.width
    widths = np.array([room[node] for node in core])
    lengths = length_matrix(graph, core).tocoo()
    lengths.data = 1.2 + 0.3 * (widths[lengths.row] + widths[lengths.col])
    return dict(zip(core, draw_rings(lengths.tocsr()).tolist(), strict=True))


class _Ground:
    """A schematic being built, with the grid cells that it already occupies."""

    def __init__(self, graph: Graph, core: Mapping[int, complex]) -> None:
        self.points: dict[Key, complex] = dict(core.items())
        self._exits = {n: [core[m] - core[n] for m in graph[n] if m in core] for n in core}
        # A node gets four directions to branch in for every four of its pipes.
        self._fan = {node: math.ceil(len(graph[node]) / 4) for node in core}
        self._taken: set[int] = set()
        starts = np.array([core[n] for n, exits in self._exits.items() for _ in exits], complex)
        steps = np.array([step for exits in self._exits.values() for step in exits], complex)
        self._take(along(starts, starts + steps, _CELL))

    def plant(self, tree: Tree, node: int, parents: Mapping[int, int]) -> None:
        """Attach a tree to a node, in the pose that crosses the least of what is already drawn."""
        outline = _outline(tree, parents)
        origin = self.points[node]
        attempts = []
        for turn, stem in self._poses(tree, node):
            shift = origin + turn * stem
            # Ignore the start of the stem, where all the node's pipes meet anyway.
            lead = np.arange(0.9 * self._fan[node], abs(turn) * stem, _CELL)
            ink = np.append(outline * turn + shift, origin + lead * turn / abs(turn))
            crossings = len(self._taken.intersection(_cells(ink).tolist()))
            attempts.append((crossings, turn, shift, ink))
            if not crossings:
                break
        _, turn, shift, ink = min(attempts, key=lambda attempt: attempt[0])
        self.points.update({key: point * turn + shift for key, point in tree.points.items()})
        self._exits[node].append(turn)
        self._take(ink)

    def _poses(self, tree: Tree, node: int) -> Iterator[tuple[complex, float]]:
        """Yield the poses to try for a tree, as (rotation and scale, stem length), best first."""
        fan, exits = self._fan[node], self._exits[node]
        # Avoid the directions of the node's other pipes, which the new one would overlap.
        directions = by_clearance(compass(4 * fan), exits)[: min(4 * fan - len(exits), 4)]
        for scale in _TREE_SCALES:
            for stem in (1.2, 1.6 + tree.width / 3, 2 + tree.width):
                for direction in directions:
                    yield direction * scale, max(stem, 1.2 * fan / scale)

    def _take(self, ink: Points) -> None:
        margin = np.add.outer([-_ROW, 0, _ROW], [-1, 0, 1]).ravel()
        self._taken.update(np.add.outer(_cells(ink), margin).ravel().tolist())


def _cells(points: Points) -> np.ndarray:
    rows, columns = np.rint(points.imag / _CELL), np.rint(points.real / _CELL)
    return (rows * _ROW + columns).astype(np.int64)


def _outline(tree: Tree, parents: Mapping[int, int]) -> Points:
    """Return closely spaced points along all the pipes of a tree."""
    lines = [(0j, 0j)]
    for key, point in tree.points.items():
        if isinstance(key, int) and parents[key] in tree.points:
            lines += pairwise([tree.points[parents[key]], *corners(tree.points, key), point])
    starts, ends = np.array(lines).T
    return along(starts, ends, _CELL)


def corners(points: Mapping[Key, complex], node: int) -> tuple[complex, ...]:
    """Return the bends of the pipe that feeds a node, in order from its parent."""
    return (points[node, 0], points[node, 1]) if (node, 0) in points else ()


def shelve(sketches: Sequence[Sketch]) -> list[Sketch]:
    """Arrange separate parts in rows on a page-shaped sheet whose top left corner is 0."""
    boxes = [sketch.box for sketch in sketches]
    gap = 2 + 0.12 * math.sqrt(sum(box.width * box.height for box in boxes) / len(boxes))
    area = sum((box.width + gap) * (box.height + gap) for box in boxes)
    row_length = max(1.1 * math.sqrt(PAGE_RATIO * area), *(box.width for box in boxes))
    placed = []
    x = top = row_height = 0.0
    for box, sketch in sorted(zip(boxes, sketches, strict=True), key=lambda pair: -pair[0].height):
        if x + box.width > row_length:
            x, top, row_height = 0, top - row_height - gap, 0
        placed.append(sketch.moved(1, complex(x - box.left, top - box.top)))
        x, row_height = x + box.width + gap, max(row_height, box.height)
    return placed
