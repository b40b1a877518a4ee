"""The failure of every ring pipe of a system, one at a time and many side by side."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import depth_first_order

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.network.failures import accident_edges, capacity_share, flow_ratio
from reportgen.calc.network.forest import NONE
from reportgen.calc.network.hydraulics import Lanes
from reportgen.calc.network.normal import NormalState
from reportgen.calc.network.reduced import ReducedCircuit
from reportgen.calc.network.system import System, ring_blocks

# Of the lowest normal head in the core; q is then right to about as much.
_RELATIVE_TOLERANCE = 2e-6
# Enough lanes to hide Python's overhead, few enough to stay in the cache and within memory.
_MOST_LANES = 32
_MOST_CELLS = 20_000_000


def ring_failures(system: System, normal: NormalState) -> Iterator[tuple[Ints, Floats]]:
    """Batches of failed ring pipes, each with the relative supply q as failures × core nodes."""
    reduced = normal.reduced
    failing = system.on_ring & ~system.standby
    # Blocks without reserve links all start from the normal state, so they are solved together.
    linked = np.where(np.isin(system.block, system.block[system.standby]), system.block, NONE)
    for block in np.unique(linked[failing]):
        is_open = ~system.standby | ((linked == block) & (block != NONE))
        pipes = _along_streets(system, np.flatnonzero(failing & (linked == block)))
        limit = _CapacityLimit(reduced, is_open)
        for failed, head in _heads(normal, is_open, pipes):
            supply = np.minimum(flow_ratio(head, normal.head[reduced.nodes]), 1)
            limit.apply(failed, supply)
            yield failed, supply


def _along_streets(system: System, pipes: Ints) -> Ints:
    """The pipes in the order of a walk, in which one failure differs little from the last."""
    core = system.pipes_within(system.core)
    cells = system.start[core].astype(np.int32), system.end[core].astype(np.int32)
    graph = csr_array((np.ones(len(core)), cells), shape=(system.size, system.size))
    walk = depth_first_order(graph, system.source_node[0], False, return_predecessors=False)
    visited = np.zeros(system.size, dtype=np.intp)
    visited[walk] = np.arange(len(walk))
    first, last = np.sort([visited[system.start[pipes]], visited[system.end[pipes]]], axis=0)
    return pipes[np.lexsort((-first, last))]


def _heads(normal: NormalState, is_open: Flags, pipes: Ints) -> Iterator[tuple[Ints, Floats]]:
    """Each lane takes a run of `pipes` and moves on to the next as soon as it has settled."""
    reduced = normal.reduced
    lanes = _intact_lanes(normal, is_open, pipes)
    lane = np.arange(len(lanes.iterations))
    edge = reduced.pipe_edges.start + np.searchsorted(reduced.pipes, pipes)
    runs = [run.tolist() for run in np.array_split(np.arange(len(pipes)), len(lane))]
    current = np.array([run.pop() for run in runs])
    lanes.switch(edge[current], lane, False)
    while (busy := current != NONE).any():
        slowest = int(np.where(busy, lanes.iterations, -1).argmax())
        reduced.require_progress(lanes, slowest, [pipes[current[slowest]]])
        done = lane[lanes.advance() & busy]
        if len(done):
            yield pipes[current[done]], lanes.head.T[done]
            following = np.array([_next_of(runs, own) for own in done.tolist()])
            moving = done[following != NONE]
            lanes.switch(edge[current[moving]], moving, True)
            current[done] = following
            lanes.switch(edge[current[moving]], moving, False)


def _next_of(runs: list[list[int]], lane: int) -> int:
    """A lane that has finished its run takes over the far half of the longest one."""
    if not runs[lane]:
        longest = max(runs, key=len)
        half = (len(longest) + 1) // 2
        runs[lane], longest[:half] = longest[:half], []
    return runs[lane].pop() if runs[lane] else NONE


def _intact_lanes(normal: NormalState, is_open: Flags, pipes: Ints) -> Lanes:
    """Lanes in the state where the reserve links are open and nothing has failed yet."""
    reduced, system = normal.reduced, normal.reduced.system
    everything = np.ones(system.size, dtype=bool)
    edges, flow = accident_edges(
        reduced, normal, is_open, everything, everything[system.source_node]
    )
    head = normal.head[reduced.nodes]
    tolerance_m = _RELATIVE_TOLERANCE * head[head > 0].min()
    if (is_open & system.standby).any():
        flow, head = reduced.solve(edges, flow, head, pipes[:1].tolist())
    count = min(len(pipes), _MOST_LANES, 1 + _MOST_CELLS // reduced.circuit.elimination.rows)
    return Lanes(reduced.circuit, edges, flow, head, count, tolerance_m)


class _CapacityLimit:
    """Scales q down in any part of the network whose sources cannot cover it."""

    def __init__(self, reduced: ReducedCircuit, is_open: Flags) -> None:
        self._reduced, self._is_open = reduced, is_open
        system = reduced.system
        self._intact = system.parts(is_open)
        self._always = (self._share(self._intact, reduced.load_gcal_h) < 1).any()
        # The pipes whose failure parts one source from another.
        self._splitting = np.zeros(len(is_open), dtype=bool)
        if len(system.source_node) > 1 and not np.isnan(system.capacity_gcal_h).all():
            pipes = reduced.pipes[is_open[reduced.pipes]]
            self._splitting[pipes] = ring_blocks(system.start[pipes], system.end[pipes]) == NONE

    def apply(self, failed: Ints, supply: Floats) -> None:
        for state in np.flatnonzero(self._splitting[failed] | self._always):
            part = self._intact
            if self._splitting[failed[state]]:
                is_open = self._is_open.copy()
                is_open[failed[state]] = False
                part = self._reduced.system.parts(is_open)
            share = self._share(part, supply[state] * self._reduced.load_gcal_h)
            # Behind a link that stays closed, a shortage is none of this failure's doing.
            own = self._intact[self._reduced.system.start[failed[state]]]
            supply[state] *= np.where(self._intact[self._reduced.nodes] == own, share, 1)

    def _share(self, part: Ints, delivered: Floats) -> Floats:
        system, nodes = self._reduced.system, self._reduced.nodes
        source_part = part[system.source_node]
        return capacity_share(delivered, part[nodes], system.capacity_gcal_h, source_part)
