"""Plane geometry and graph helpers. A point is a complex number: x + y·j."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Points = NDArray[np.complex128]
# For each node, the length of the pipe to each of its neighbours.
Graph = list[dict[int, float]]


@dataclass(frozen=True)
class Box:
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, points: Points | Sequence[complex]) -> "Box":
        array = np.asarray(points)
        return cls(array.real.min(), array.imag.min(), array.real.max(), array.imag.max())

    @classmethod
    def centred(cls, centre: complex, width: float, height: float) -> "Box":
        x, y = centre.real, centre.imag
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def centre(self) -> complex:
        return complex(self.left + self.right, self.bottom + self.top) / 2

    def holds(self, points: Points) -> NDArray[np.bool_]:
        across = (points.real >= self.left) & (points.real <= self.right)
        return across & (points.imag >= self.bottom) & (points.imag <= self.top)

    def grown(self, margin: float) -> "Box":
        return Box(self.left - margin, self.bottom - margin, self.right + margin, self.top + margin)


def point_on(trace: Sequence[complex], distance: float) -> complex:
    """Return the point that lies `distance` along a line."""
    passed = np.append(0, np.abs(np.diff(trace)).cumsum())
    return complex(np.interp(distance, passed, np.asarray(trace)))


def length_of(trace: Sequence[complex]) -> float:
    return sum(abs(end - start) for start, end in pairwise(trace))


def middle_of(trace: Sequence[complex]) -> complex:
    return point_on(trace, length_of(trace) / 2)


def along(starts: Points, ends: Points, step: float) -> Points:
    """Return points along each line, including its ends, at most `step` apart."""
    counts = np.ceil(np.abs(ends - starts) / step).astype(int) + 2
    line = np.repeat(np.arange(len(counts)), counts)
    position = np.arange(len(line)) - (np.cumsum(counts) - counts)[line]
    return starts[line] + (ends - starts)[line] * position / (counts[line] - 1)


@cache
def compass(count: int) -> tuple[complex, ...]:
    """Evenly spread unit vectors, anticlockwise from the east."""
    return tuple(np.exp(2j * np.pi * np.arange(count) / count).round(12).tolist())


def by_clearance(directions: Iterable[complex], taken: Iterable[complex]) -> list[complex]:
    """Sort directions so that those farthest in angle from all the taken ones come first."""
    units = [vector / abs(vector) for vector in taken if vector]
    return sorted(directions, key=lambda way: -round(min([2, *(abs(way - u) for u in units)]), 6))


def peel(graph: Graph, nodes: Iterable[int], pinned: Container[int] = ()) -> dict[int, int]:
    """Remove dead ends from a graph. Return the parent of each removed node, leaves first.

    What remains is the rings, the pinned nodes and the pipes between them.
    """
    degree = {node: len(graph[node]) for node in nodes}
    leaves = [node for node, count in degree.items() if count == 1 and node not in pinned]
    parents: dict[int, int] = {}
    for node in leaves:
        if degree[node] == 1:
            parents[node] = parent = next(other for other in graph[node] if other not in parents)
            degree[parent] -= 1
            if degree[parent] == 1 and parent not in pinned:
                leaves.append(parent)
    return parents


def length_matrix(graph: Graph, nodes: Sequence[int]) -> csr_array:
    """The symmetric matrix of the lengths of the pipes among `nodes`, in their order."""
    index = {node: position for position, node in enumerate(nodes)}
    entries = [
        (index[node], index[other], length)
        for node in nodes
        for other, length in graph[node].items()
        if other in index
    ]
    rows, columns, lengths = np.array(entries).reshape(-1, 3).T
    return csr_array((lengths, (rows.astype(int), columns.astype(int))), shape=(len(nodes),) * 2)
