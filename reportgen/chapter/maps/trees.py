"""Lays out dead-end networks as an operator would: a straight main with branches at right
angles."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

# A node's number, or (node, 0) and (node, 1) for the two corners of the pipe that feeds it.
Key = int | tuple[int, int]

PAGE_RATIO = 1.3
_LONGEST_STRAIGHT_MAIN = 40
_FOLD_BELOW_SHARE = 0.8


@dataclass
class Tree:
    """A tree's layout. Its root is at 0, it grows to the right, and nodes are at least 1 apart."""

    points: dict[Key, complex] = field(default_factory=dict)
    below: float = 0
    above: float = 0
    length: float = 0

    @property
    def width(self) -> float:
        return self.below + self.above + 1

    @property
    def extent(self) -> float:
        """The width of the smallest page that holds the drawing."""
        return max(self.length, PAGE_RATIO * self.width)


@dataclass
class _Junction:
    """A node of a main with its branches, and the stretch of the main that they take up."""

    node: int
    start: float
    end: float
    points: dict[Key, complex]


def draw_trees(parents: Mapping[int, int]) -> dict[int, Tree]:
    """Lay out every tree in `parents`, which lists leaves first. Return the layouts by root."""
    size = dict.fromkeys(parents, 1)
    children: dict[int, list[int]] = {node: [] for node in parents}
    for node, parent in parents.items():
        children[node].sort(key=lambda child: (-size[child], child))
        if parent in parents:
            size[parent] += size[node]
            children[parent].append(node)
    trees: dict[int, Tree] = {}
    for node, parent in parents.items():
        if parent not in parents or children[parent][0] != node:
            main = [node]
            while children[main[-1]]:
                main.append(children[main[-1]][0])
            trees[node] = _draw_main({n: [trees.pop(c) for c in children[n][1:]] for n in main})
    return trees


def _draw_main(branches: Mapping[int, list[Tree]]) -> Tree:
    junctions = _string_out(branches)
    points = {key: point for junction in junctions for key, point in junction.points.items()}
    tree = _measured(points)
    if tree.length <= _LONGEST_STRAIGHT_MAIN:
        return tree
    square = math.sqrt(PAGE_RATIO * tree.length * (tree.width + 1))
    snakes = (_measured(_fold(junctions, row)) for row in (square, 0.75 * square, 0.55 * square))
    snake = min(snakes, key=lambda drawing: drawing.extent)
    return snake if snake.extent < _FOLD_BELOW_SHARE * tree.extent else tree


def _measured(points: dict[Key, complex]) -> Tree:
    heights = [point.imag for point in points.values()]
    return Tree(points, -min(heights), max(heights), max(point.real for point in points.values()))


def _string_out(branches: Mapping[int, list[Tree]]) -> list[_Junction]:
    """Lay a main along the x axis, putting each branch on the side where it fits soonest."""
    free_from = {1: 0.0, -1: 0.0}
    junctions: list[_Junction] = []
    next_x = 0.0
    for node, trees in branches.items():
        points: dict[Key, complex] = {}
        roots: list[float] = []
        for tree in trees:
            side = min(free_from, key=free_from.__getitem__)
            behind, ahead = sorted((tree.below, tree.above))
            x = max(next_x, free_from[side] + behind)
            free_from[side] = x + ahead + 1
            mirror = 1 if tree.below <= tree.above else -1
            for key, point in tree.points.items():
                points[key] = complex(x + mirror * point.imag, side * (1 + point.real))
            roots.append(x)
        # The first node stays at 0, so that the pipe to it crosses none of its own branches.
        x = roots[len(roots) // 2] if roots and junctions else next_x
        points[node] = complex(x)
        stretch = [point.real for point in points.values()]
        junctions.append(_Junction(node, min(stretch), max(stretch), points))
        next_x = max([x, *roots]) + 1
    return junctions


def _fold(junctions: list[_Junction], row_length: float) -> dict[Key, complex]:
    """Fold a long main into rows that run in alternate directions."""
    rows: list[list[_Junction]] = [[]]
    for junction in junctions:
        if rows[-1] and junction.end - rows[-1][0].start > row_length:
            rows.append([])
        rows[-1].append(junction)
    starts = [min(junction.start for junction in row) for row in rows]
    span = max(max(j.end for j in row) - start for row, start in zip(rows, starts, strict=True))
    points: dict[Key, complex] = {}
    y = floor = 0.0
    for number, (row, start) in enumerate(zip(rows, starts, strict=True)):
        leftwards = number % 2
        if number:
            turn_x = span + 2 if leftwards else 0
            points[row[0].node, 0] = complex(turn_x, y)
            y = floor - 2 - max(_heights(row))
            points[row[0].node, 1] = complex(turn_x, y)
        floor = y + min(_heights(row))
        for junction in row:
            for key, point in junction.points.items():
                x = point.real - start
                points[key] = complex(1 + (span - x if leftwards else x), y + point.imag)
    return points | {junctions[0].node: 0j}


def _heights(row: Iterable[_Junction]) -> list[float]:
    return [point.imag for junction in row for point in junction.points.values()]
