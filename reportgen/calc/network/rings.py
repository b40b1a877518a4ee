"""The failure of every ring section of a system, one at a time and many side by side."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import depth_first_order

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.network.failures import accident_edges, flow_ratio
from reportgen.calc.network.forest import NONE
from reportgen.calc.network.hydraulics import Lanes
from reportgen.calc.network.normal import NormalState
from reportgen.calc.network.reduced import ReducedCircuit
from reportgen.calc.network.sharing import (
    Switching,
    donor_links,
    draining,
    links_of,
    without_spare,
    worse_off,
)
from reportgen.calc.network.system import System
from reportgen.calc.norms import DISTURBED_BELOW

# Of the lowest normal head in the core; q is then right to about as much.
_RELATIVE_TOLERANCE = 2e-6
# Enough lanes to hide Python's overhead, few enough to stay in the cache and within memory.
_MOST_LANES = 32
_MOST_CELLS = 20_000_000
# How many failures wait, with their supply, to be compared with the links shut.
_MOST_WAITING = 512

# The open pipes (None where the failures act as dead ends), the failed pipes, and the relative
# supply q as failures × core nodes.
Batch = tuple[Switching | None, Ints, Floats]


def ring_failures(system: System, normal: NormalState) -> Iterator[Batch]:
    """Solve every ring failure of a system, yielding the results in batches.

    Of the pipes that leave the same supply, only the one named by `stand_ins` is solved.
    """
    failing = np.flatnonzero(stand_ins(system) == np.arange(len(system.start)))
    return _by_blocks(normal, failing, np.zeros(len(system.start), dtype=bool))


def stand_ins(system: System) -> Ints:
    """For each pipe that breaks a ring, the first whose failure leaves the same supply; else NONE.

    That is the first of its section, unless the repair time can decide whether a link opens.
    """
    failing = np.flatnonzero(system.breaks_ring)
    key = system.sections.of_pipe[failing]
    if len(np.unique(system.zone[system.source_node])) > 1:
        key = key * len(failing) + np.unique(system.repair_h[failing], return_inverse=True)[1]
    _, first, group = np.unique(key, return_index=True, return_inverse=True)
    found = np.full(len(system.start), NONE)
    found[failing] = failing[first[group]]
    return found


def _by_blocks(normal: NormalState, pipes: Ints, shut: Flags) -> Iterator[Batch]:
    """Solve the failures of `pipes`, grouped by the links they open; `shut` links stay closed."""
    reduced, system = normal.reduced, normal.reduced.system
    blocks, sections = system.blocks_without(shut), system.sections
    twinned, inlet = _twinned(system, blocks), sections.inlet
    # A twin is no way round a section that holds the node where it ends.
    cutting = ((blocks[inlet] == NONE) | (twinned[inlet] & sections.has_nodes))[pipes]
    for failed in pipes[cutting, None]:
        served = system.served(~system.standby & ~sections.closed_by(failed))
        yield None, failed, served[None, reduced.nodes].astype(float)
    pipes = pipes[~cutting]
    for own in np.unique(system.zone[system.start[pipes[twinned[pipes]]]]):
        failing = pipes[twinned[pipes] & (system.zone[system.start[pipes]] == own)]
        switching = Switching(reduced, ~system.standby | twinned, own)
        supply = np.ones((len(failing), len(reduced.nodes)))
        if (short := switching.may_fall_short(failing, system.capacity_gcal_h)).any():
            supply[short] *= switching.share(failing[short], supply[short], system.capacity_gcal_h)
        yield switching, failing, supply
    pipes = pipes[~twinned[pipes]]
    # Blocks without reserve links all start from the normal state, so they are solved together.
    linked = np.where(np.isin(blocks, blocks[system.standby]), blocks, NONE)
    zone = system.zone[system.start[pipes]]
    for block, own in sorted(set(zip(linked[inlet[pipes]], zone, strict=True))):
        is_open = ~system.standby | ((linked == block) & (block != NONE))
        failing = pipes[(linked[inlet[pipes]] == block) & (zone == own)]
        yield from _Failures(normal, Switching(reduced, is_open, own), shut).of(failing)


def _twinned(system: System, blocks: Ints) -> Flags:
    """Mark the pipes of blocks that are only a pipe and an identical reserve beside it.

    A failure there changes no flow, so it needs no hydraulics.
    """
    twinned, on_ring = np.zeros(len(blocks), dtype=bool), np.flatnonzero(blocks != NONE)
    _, block, size = np.unique(blocks[on_ring], return_inverse=True, return_counts=True)
    pairs = on_ring[size[block] == 2]
    one, other = pairs[np.argsort(blocks[pairs], kind="stable")].reshape(-1, 2).T
    alike = system.standby[one] != system.standby[other]
    for values in (system.start, system.end, system.resistance, system.pump_m):
        alike &= values[one] == values[other]
    twinned[one[alike]] = twinned[other[alike]] = True
    return twinned


class _Failures:
    """Solves the failures that open the same reserve links. If a link between zones harms a
    consumer on either side, that failure is solved again with the link shut."""

    def __init__(self, normal: NormalState, switching: Switching, shut: Flags) -> None:
        reduced, system = normal.reduced, normal.reduced.system
        self._normal, self._system, self._switching, self._shut = normal, system, switching, shut
        self._links = donor_links(system, switching.is_donor, switching.is_open)
        self._link_zones = system.zone[[system.start[self._links], system.end[self._links]]]
        self._all_shut = shut | links_of(system, system.zone[switching.is_donor & system.fed])
        node = system.consumer_node
        self._seat = reduced.position[reduced.root[node]]
        donors = np.flatnonzero(switching.is_donor[node])
        self._donors = (
            system.neighbour_limits.distinct(donors, self._seat) if len(donors) else donors
        )
        self._takers = np.unique(self._seat[system.zone[node] == switching.zone])
        self._waiting: dict[int, tuple[Floats, Ints]] = {}
        self._refused: dict[tuple[int, ...], list[int]] = defaultdict(list)

    def of(self, pipes: Ints) -> Iterator[Batch]:
        normal, system, switching = self._normal, self._system, self._switching
        if len(empty := without_spare(system, switching.is_donor)):
            yield from _by_blocks(normal, pipes, self._shut | links_of(system, empty))
            return
        capacity = system.capacity_gcal_h
        limited = switching.may_fall_short(np.arange(len(system.start)), capacity)
        for failed, head in _heads(normal, switching, _along_streets(system, pipes)):
            by_pipes = np.minimum(flow_ratio(head, normal.head[normal.reduced.nodes]), 1)
            supply = by_pipes
            if (short := limited[failed]).any():
                supply = by_pipes.copy()
                supply[short] *= switching.share(failed[short], supply[short], capacity)
            if len(self._links):
                settled = self._sort_out(failed, head, supply, by_pipes)
                failed, supply = failed[settled], supply[settled]
            yield switching, failed, supply
            if len(self._waiting) >= _MOST_WAITING:
                yield from self._compared()
        yield from self._compared()
        for links, own in self._refused.items():
            shut = self._shut.copy()
            shut[list(links)] = True
            yield from _by_blocks(normal, np.array(own), shut)

    def _sort_out(self, failed: Ints, head: Floats, supply: Floats, by_pipes: Floats) -> Flags:
        """Mark the failures whose `supply` is final. The others are queued, to be solved again
        without a link that overdraws a neighbour, or compared with the state with all links shut.

        Water that only flows into the stricken zone lowers no head there, so most are final.
        """
        system, links, donors = self._system, self._links, self._donors
        given = supply[:, self._seat[donors]]
        overdrawn = system.neighbour_limits.exceeded(donors, given, system.repair_h[failed])
        refused = overdrawn.any(axis=1)
        zones, ends = system.zone[system.consumer_node[donors]], self._link_zones
        for pipe, own in zip(failed[refused], overdrawn[refused], strict=True):
            self._refused[tuple(links[(ends[..., None] == zones[own]).any(axis=(0, 2))])].append(
                pipe
            )
        position = self._normal.reduced.position
        drop = head[:, position[system.start[links]]] - head[:, position[system.end[links]]]
        drains = draining(system, links, self._switching.is_donor, drop)
        doubtful = ~refused & (supply[:, self._takers] < DISTURBED_BELOW).any(axis=1)
        doubtful &= drains.any(axis=1) | (supply < by_pipes).any(axis=1) | self._opens_more[failed]
        for row in np.flatnonzero(doubtful):
            self._waiting[failed[row]] = supply[row].copy(), links[drains[row]]
        return ~(refused | doubtful)

    @cached_property
    def _opens_more(self) -> Flags:
        """Mark the pipes whose failure opens more of the zone's own links than it would if the
        links to other zones did not exist."""
        system, switching = self._system, self._switching
        inner = switching.is_open & system.standby & (system.home[system.start] == switching.zone)
        inner &= system.home[system.end] == switching.zone
        if not inner.any():
            return inner
        blocks = system.blocks_without(self._all_shut)
        opened = np.unique(blocks[inner])
        return (blocks[system.sections.inlet, None] != opened).any(axis=1)

    def _compared(self) -> Iterator[Batch]:
        waiting, self._waiting = self._waiting, {}
        if not waiting:
            return
        for switching, failed, alone in _by_blocks(
            self._normal, np.array([*waiting]), self._all_shut
        ):
            linked = np.array([waiting[pipe][0] for pipe in failed]).reshape(alone.shape)
            harmed = worse_off(linked[:, self._takers], alone[:, self._takers])
            yield self._switching, failed[~harmed], linked[~harmed]
            for row in np.flatnonzero(harmed):
                # The links that bring water in may still help once the others are shut.
                if 0 < len(drains := waiting[failed[row]][1]) < len(self._links):
                    self._refused[tuple(drains)].append(failed[row])
                    harmed[row] = False
            yield switching, failed[harmed], alone[harmed]


def _along_streets(system: System, pipes: Ints) -> Ints:
    """Order the pipes along a depth-first walk, so that successive failures have similar flows."""
    core = system.pipes_within(system.core)
    cells = system.start[core].astype(np.int32), system.end[core].astype(np.int32)
    graph = csr_array((np.ones(len(core)), cells), shape=(system.size, system.size))
    walk = depth_first_order(graph, system.source_node[0], False, return_predecessors=False)
    visited = np.zeros(system.size, dtype=np.intp)
    visited[walk] = np.arange(len(walk))
    first, last = np.sort(visited[system.ends[:, system.sections.inlet[pipes]]], axis=0)
    return pipes[np.lexsort((-first, last))]


def _heads(normal: NormalState, switching: Switching, pipes: Ints) -> Iterator[tuple[Ints, Floats]]:
    """Solve the failures of `pipes` in parallel lanes, yielding (failed pipes, core heads).

    Each lane works through its own run of pipes, and starts the next as soon as one converges.
    """
    reduced = normal.reduced
    lanes = _intact_lanes(normal, switching.is_open, pipes)
    lane = np.arange(len(lanes.iterations))
    served = switching.served(pipes)
    edges = _closed_edges(reduced, switching.is_open, pipes, served)

    def switch(own: Ints, is_open: bool) -> None:
        if closed := [edges[failure] for failure in current[own]]:
            sizes = np.array(list(map(len, closed)))
            edge, in_lane = np.concatenate(closed), own.repeat(sizes)
            lanes.switch(edge, in_lane, is_open)
            if is_open and (wide := (sizes > 1).repeat(sizes)).any():
                lanes.resume(edge[wide], in_lane[wide])

    runs = [run.tolist() for run in np.array_split(np.arange(len(pipes)), len(lane))]
    current = np.array([run.pop() for run in runs])
    switch(lane, False)
    while (busy := current != NONE).any():
        slowest = int(np.where(busy, lanes.iterations, -1).argmax())
        reduced.require_progress(lanes, slowest, [pipes[current[slowest]]])
        done = lane[lanes.advance() & busy]
        if len(done):
            yield pipes[current[done]], lanes.head.T[done] * served[current[done]]
            following = np.array([_next_of(runs, own) for own in done.tolist()])
            moving = done[following != NONE]
            switch(moving, True)
            current[done] = following
            switch(moving, False)


def _closed_edges(
    reduced: ReducedCircuit, is_open: Flags, pipes: Ints, served: Flags
) -> list[Ints]:
    """For each failure, the open edges that it closes: its pipe, and every pipe and draw at a node
    that it cuts off. Left open, those would take many steps to settle at no flow."""
    system = reduced.system
    edges = list(reduced.pipe_edges.start + np.searchsorted(reduced.pipes, pipes)[:, None])
    wide = np.flatnonzero(system.sections.has_nodes[pipes])
    if len(wide):
        circuit, passing = reduced.circuit, reduced.per_edge(False, is_open, True)
        cut_off = np.pad(~served[wide], ((0, 0), (0, 1)))
        closed = (cut_off[:, circuit.start] | cut_off[:, circuit.end]) & passing
        for failure, row in zip(wide, closed, strict=True):
            edges[failure] = np.flatnonzero(row)
    return edges


def _next_of(runs: list[list[int]], lane: int) -> int:
    """Pop a lane's next failure. A lane with none left takes half of the longest remaining run."""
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
