"""Which ends of lines, and which points, are one node. Nothing here knows a name."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from reportgen.common.graph import Ints, connected_parts

TOLERANCE_M = 0.5
NO_NODE = -1
Points = NDArray[np.complex128]
# Coordinates that have been through a projection are a little off their round values.
_SLACK_M = 1e-4
_MOST_PAIRS = 20_000_000


class HeapedUp(Exception):
    """So many ends lie together that the coordinates cannot be metres."""


@dataclass
class Junctions:
    """The nodes of a drawing, numbered from zero, with their `places`.

    `ends` has the two nodes of each line. `of_points` has the node of each point, or NO_NODE, as
    first found: `merge` does not renumber it.
    """

    ends: Ints
    of_points: Ints
    places: Points

    def merge(self, pairs: list[tuple[int, int]]) -> Ints:
        """Make each pair one node. Returns every node's new number."""
        if not pairs:
            return np.arange(len(self.places))
        first, second = np.array(pairs).T
        new = connected_parts(first, second, len(self.places))
        self.places = self.places[np.unique(new, return_index=True)[1]]
        self.ends = new[self.ends]
        return new

    def add(self, place: complex) -> int:
        self.places = np.append(self.places, place)
        return len(self.places) - 1

    def parts(self, lines: NDArray[np.bool_]) -> Ints:
        return connected_parts(self.ends[lines, 0], self.ends[lines, 1], len(self.places))

    def distances(self, lengths: np.ndarray, origins: list[int]) -> np.ndarray:
        """Each node's distance along the lines from the nearest of the origins."""
        size = len(self.places)
        if not origins:
            return np.full(size, np.inf)
        graph = csr_array((lengths + _SLACK_M, tuple(self.ends.T)), shape=(size, size))
        return dijkstra(graph, directed=False, indices=origins, min_only=True)


def find_junctions(ends: Points, points: Points) -> Junctions:
    """Group the line ends and the points that lie within the tolerance into nodes.

    `ends` has a row for each line. A point joins the ends around it, and no other point.
    """
    spots, spot_of = np.unique(ends.ravel(), return_inverse=True)
    tree, reach = KDTree(_xy(spots)), TOLERANCE_M + _SLACK_M
    others = KDTree(_xy(points))
    if max(tree.count_neighbors(tree, reach), tree.count_neighbors(others, reach)) > _MOST_PAIRS:
        raise HeapedUp
    pairs = tree.query_pairs(reach, output_type="ndarray")
    touches = others.sparse_distance_matrix(tree, reach, output_type="ndarray")
    gaps, nearest = tree.query(_xy(points))
    first = np.append(pairs[:, 0], nearest[touches["i"]])
    node = connected_parts(first, np.append(pairs[:, 1], touches["j"]), len(spots))
    node = _keep_short_lines(node, spots, spot_of.reshape(-1, 2))
    _, members, node = np.unique(node, return_index=True, return_inverse=True)
    of_points = np.where(gaps <= reach, node[nearest], NO_NODE)
    return Junctions(node[spot_of].reshape(-1, 2), of_points, spots[members])


def _keep_short_lines(node: Ints, spots: Points, lines: Ints) -> Ints:
    """Split each node that holds both ends of a very short line, so that the line survives."""
    short = lines[(node[lines[:, 0]] == node[lines[:, 1]]) & (lines[:, 0] != lines[:, 1])]
    if not len(short):
        return node
    anchors = np.unique(short)
    members = np.flatnonzero(np.isin(node, node[anchors]))
    # The third coordinate keeps each end among the anchors of its own node.
    located = np.column_stack([_xy(spots), node * 1e6])
    _, nearest = KDTree(located[anchors]).query(located[members])
    parted = node.copy()
    parted[members] = len(spots) + anchors[nearest]
    return parted


def _xy(points: Points) -> np.ndarray:
    return np.column_stack([points.real, points.imag])
