"""Lays out rings so that distances on paper follow distances along the pipes."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import depth_first_order, dijkstra

from reportgen.calc.arrays import Floats
from reportgen.chapter.maps.geometry import Points

_PIVOTS = 120
_STARTING_PIVOTS = 16
_ROUNDS = 40


def draw_rings(lengths: csr_array) -> Points:
    """Position the nodes of a ringed network from the matrix of its pipe lengths.

    The method is stress majorisation against a sample of pivot nodes, started by classical scaling.
    """
    count = lengths.shape[0]
    order = depth_first_order(lengths, 0, return_predecessors=False)
    pivots = order[np.linspace(0, count - 1, min(count, _PIVOTS)).astype(int)]
    distances = dijkstra(lengths, indices=pivots).T
    sparser = len(pivots) // _STARTING_PIVOTS + 1
    points = _classical_scaling(distances[:, ::sparser], pivots[::sparser])

    weights = np.divide(1, distances**2, out=np.zeros_like(distances), where=distances > 0)
    pipes = lengths.tocoo()
    pipe_weights = 1 / pipes.data**2
    total_weight = weights.sum(axis=1) + np.bincount(pipes.row, pipe_weights)
    for _ in range(_ROUNDS):
        pull = (weights * _misfit(points[:, None] - points[pivots], distances)).sum(axis=1)
        pipe_pull = pipe_weights * _misfit(points[pipes.row] - points[pipes.col], pipes.data)
        np.add.at(pull, pipes.row, pipe_pull)
        points = points + 0.9 * pull / total_weight
    return _squared_up(points, points[pipes.row] - points[pipes.col])


def _squared_up(points: Points, pipes: Points) -> Points:
    """Turn the drawing so that most of its pipes run along or across the page."""
    slant = np.angle((np.abs(pipes) * np.exp(4j * np.angle(pipes))).sum()) / 4
    return points * np.exp(-1j * slant)


def _misfit(offsets: Points, wanted: Floats) -> Points:
    """Return the shift that would give each offset its wanted length."""
    return offsets * (wanted / np.maximum(np.abs(offsets), 1e-9) - 1)


def _classical_scaling(distances: Floats, pivots: np.ndarray) -> Points:
    centred = distances**2 - (distances**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    strengths, axes = np.linalg.eigh(centred.T @ centred)
    x, y = (centred @ axes[:, -2:] / np.maximum(strengths[-2:], 1e-9) ** 0.25).T[::-1]
    points = x + 1j * y
    points *= distances.sum() / np.abs(points[:, None] - points[pivots]).sum()
    # Symmetric nodes land on one spot and would never part without a nudge.
    return points + 0.1 * np.exp(1j * np.arange(len(points)))
