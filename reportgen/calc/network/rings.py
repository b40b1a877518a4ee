"""The failure of every ring pipe of a system, one at a time and many side by side."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import depth_first_order

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.network.failures import accident_edges, flow_ratio
from reportgen.calc.network.forest import NONE
from reportgen.calc.network.hydraulics import Lanes
from reportgen.calc.network.normal import NormalState
from reportgen.calc.network.sharing import Switching, links_of
from reportgen.calc.network.system import System

# Of the lowest normal head in the core; q is then right to about as much.
_RELATIVE_TOLERANCE = 2e-6
# Enough lanes to hide Python's overhead, few enough to stay in the cache and within memory.
_MOST_LANES = 32
_MOST_CELLS = 20_000_000

# The open pipes (None where the failures act as dead ends), the failed pipes, and the relative
# supply q as failures × core nodes.
Batch = tuple[Switching | None, Ints, Floats]


def ring_failures(system: System, normal: NormalState) -> Iterator[Batch]:
    failing = system.on_ring & ~system.standby & system.can_fail
    # Blocks without reserve links all start from the normal state, so they are solved together.
    linked = np.where(np.isin(system.block, system.block[system.standby]), system.block, NONE)
    zone = system.zone[system.start]
    for block, own in sorted(set(zip(linked[failing], zone[failing], strict=True))):
        is_open = ~system.standby | ((linked == block) & (block != NONE))
        pipes = np.flatnonzero(failing & (linked == block) & (zone == own))
        yield from _failures(normal, Switching(normal.reduced, is_open, own), own, pipes)


def _failures(normal: NormalState, switching: Switching, zone: int, pipes: Ints) -> Iterator[Batch]:
    """A failure that would take too much from a giving zone is solved again without that zone."""
    reduced, system = normal.reduced, normal.reduced.system
    if len(empty := switching.without_spare()):
        yield from _with_links_shut(normal, switching, zone, pipes, empty)
        return
    givers = np.flatnonzero(switching.giving[system.consumer_node])
    giver_node = reduced.position[reduced.root[system.consumer_node[givers]]]
    giver_zone = system.zone[system.consumer_node[givers]]
    refused: dict[tuple[int, ...], list[int]] = defaultdict(list)
    capacity = system.capacity_gcal_h
    limited = switching.may_fall_short(np.arange(len(system.start)), capacity)
    for failed, head in _heads(normal, switching.is_open, _along_streets(system, pipes)):
        supply = np.minimum(flow_ratio(head, normal.head[reduced.nodes]), 1)
        if len(givers):
            overdrawn = supply[:, giver_node] < system.least_supply[givers]
            borne = ~overdrawn.any(axis=1)
            for pipe, own in zip(failed[~borne], overdrawn[~borne], strict=True):
                refused[tuple(np.unique(giver_zone[own]))].append(pipe)
            failed, supply = failed[borne], supply[borne]
        if (short := limited[failed]).any():
            supply[short] *= switching.share(failed[short], supply[short], capacity)
        yield switching, failed, supply
    for zones, own in refused.items():
        yield from _with_links_shut(normal, switching, zone, np.array(own), np.array(zones))


def _with_links_shut(
    normal: NormalState, switching: Switching, zone: int, pipes: Ints, shut: Ints
) -> Iterator[Batch]:
    reduced, system = normal.reduced, normal.reduced.system
    is_open = switching.is_open & ~links_of(system, shut)
    is_open &= system.served(is_open)[system.start]
    dead_end = system.blocks(is_open)[pipes] == NONE
    for pipe in pipes[dead_end]:
        served = system.served(is_open & (np.arange(len(is_open)) != pipe))
        yield None, np.array([pipe]), served[None, reduced.nodes].astype(float)
    if not dead_end.all():
        yield from _failures(normal, Switching(reduced, is_open, zone), zone, pipes[~dead_end])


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
