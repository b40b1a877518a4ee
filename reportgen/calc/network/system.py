"""One connected system as arrays: its graph, its rings and the routes from its sources."""

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from reportgen.calc.arrays import Flags, Floats, Ints, Values
from reportgen.calc.network.forest import NONE, Forest
from reportgen.calc.network.neighbour_limits import NeighbourLimits
from reportgen.calc.network.sections import Sections, find_sections
from reportgen.calc.network.stations import Stations
from reportgen.calc.network.valves import Valves
from reportgen.common.graph import connected_parts, ring_blocks


@dataclass(frozen=True, eq=False)
class Routes:
    """A route to every node: its upstream node (in `forest`), the pipe from there, its source."""

    forest: Forest
    pipe: Ints
    source: Ints

    def along(self, pipe_values: Values) -> Floats:
        """For each node, the value of the pipe that feeds it; zero where a route begins."""
        return np.append(pipe_values, 0.0)[self.pipe]


@dataclass(frozen=True, eq=False)
class System:
    """Nodes, pipes, consumers and sources are numbered from zero within the system.

    `start` ≤ `end`, whichever way the user wrote a pipe, and `pump_m` acts from start to end.
    `head_m` and `capacity_gcal_h` (net of network losses) are NaN where unknown.
    `suspect` pipes may close a ring that does not exist. `has_unplaced`: some consumer may be
    on any node.
    """

    node_names: Values
    pipe_ids: Values
    start: Ints
    end: Ints
    length_m: Floats
    gradient: Floats
    resistance: Floats
    pump_m: Floats
    reserve: Flags
    consumer_node: Ints
    load_gcal_h: Floats
    source_names: Values
    source_node: Ints
    head_m: Floats
    temp_drop: Floats
    capacity_gcal_h: Floats
    losses_given: Flags
    can_fail: Flags
    suspect: Flags
    confirmed: Flags
    repair_h: Floats
    neighbour_limits: NeighbourLimits
    has_unplaced: bool
    valves: Valves
    stations: Stations

    @property
    def size(self) -> int:
        return len(self.node_names)

    def with_hydraulics(self, **values: Floats) -> "System":
        """Copy the system with another `gradient`, `resistance` or `head_m`.

        The copy shares the cached properties, since none of them depends on these.
        """
        other = copy(self)
        vars(other).update(values)
        return other

    @property
    def ends(self) -> Ints:
        return np.array([self.start, self.end])

    @cached_property
    def sections(self) -> Sections:
        routes = self.shortest_routes
        depth = routes.forest.from_root(routes.pipe != NONE).astype(np.intp)
        return find_sections(self.ends, self.valves.taken, routes.pipe, depth)

    def with_fewest_valves(self) -> "System | None":
        """The system with the valves of the cautious case; None if they are the same."""
        if np.array_equal(self.valves.fewest, self.valves.taken):
            return None
        routes = self.shortest_routes
        distance_m = routes.forest.from_root(routes.along(self.length_m))
        fewest = self.valves.cautious(distance_m[self.ends])
        if np.array_equal(fewest, self.valves.taken):
            return None
        other = copy(self)
        vars(other).update(valves=replace(self.valves, taken=fewest, fewest=fewest))
        vars(other).pop("sections", None)
        return other

    def at_nodes(self, consumer_values: Values) -> Floats:
        return np.bincount(self.consumer_node, consumer_values, self.size).astype(float)

    def parts(self, is_open: Flags) -> Ints:
        """The connected part of each node when only these pipes are open."""
        return connected_parts(self.start[is_open], self.end[is_open], self.size)

    def served(self, is_open: Flags) -> Flags:
        """The nodes that a source reaches when only these pipes are open."""
        part = self.parts(is_open)
        return np.isin(part, part[self.source_node])

    @cached_property
    def zone(self) -> Ints:
        """The connected part of each node in the normal state."""
        return self.parts(~self.reserve)

    @cached_property
    def fed(self) -> Flags:
        """The nodes that a source reaches in the normal state."""
        return np.isin(self.zone, self.zone[self.source_node])

    @cached_property
    def standby(self) -> Flags:
        """Reserve links, and the pipes that only they lead to."""
        return self.reserve | ~self.fed[self.start]

    @cached_property
    def home(self) -> Ints:
        """Each node's zone. A node behind reserve links goes with the only zone that they lead
        from, and is NONE if they lead from several."""
        if self.fed.all():
            return self.zone
        behind = self.parts(~self.fed[self.start] & ~self.fed[self.end])
        near, far = np.append(self.start, self.end), np.append(self.end, self.start)
        entry = self.fed[near] & ~self.fed[far]
        lowest, highest = np.full(self.size, self.size), np.full(self.size, NONE)
        np.minimum.at(lowest, behind[far[entry]], self.zone[near[entry]])
        np.maximum.at(highest, behind[far[entry]], self.zone[near[entry]])
        return np.where(self.fed, self.zone, np.where(lowest == highest, lowest, NONE)[behind])

    @cached_property
    def shortest_routes(self) -> Routes:
        return self.routes(self.length_m, self.length_m, np.zeros(len(self.source_node)))

    @cached_property
    def core(self) -> Flags:
        """The nodes of rings, the sources and the way between them. The rest are dead ends."""
        routes = self.shortest_routes
        closing = self.start != self.end
        closing[routes.pipe[routes.pipe != NONE]] = False
        pinned = np.concatenate([self.start[closing], self.end[closing], self.source_node])
        return routes.forest.below(np.bincount(pinned, minlength=self.size)) > 0

    def pipes_within(self, nodes: Flags) -> Ints:
        return np.flatnonzero(nodes[self.start] & nodes[self.end] & (self.start != self.end))

    @cached_property
    def block(self) -> Ints:
        return self.blocks(np.ones(len(self.start), dtype=bool))

    def blocks(self, is_open: Flags) -> Ints:
        """Each open pipe's ring block, with all sources taken as one node; NONE off the rings."""
        merged = np.arange(self.size)
        merged[self.source_node] = self.source_node[0]
        pipes = self.pipes_within(self.core)
        pipes = pipes[is_open[pipes]]
        block = np.full(len(self.start), NONE)
        block[pipes] = ring_blocks(merged[self.start[pipes]], merged[self.end[pipes]])
        return block

    def blocks_without(self, shut: Flags) -> Ints:
        return self.blocks(~shut) if shut.any() else self.block

    @property
    def on_ring(self) -> Flags:
        return self.block != NONE

    @property
    def breaks_ring(self) -> Flags:
        """The working pipes that can fail and whose section is fed from a ring."""
        return self.on_ring[self.sections.inlet] & ~self.standby & self.can_fail

    @cached_property
    def on_suspect_ring(self) -> Flags:
        """The pipes of the blocks that have a suspect pipe and no confirmed one."""
        blocks = np.setdiff1d(self.block[self.suspect], self.block[self.confirmed])
        return self.on_ring & np.isin(self.block, blocks)

    @cached_property
    def trusted_routes(self) -> Routes:
        """The shortest routes that take a suspect pipe only where there is no other way."""
        if not self.on_suspect_ring.any():
            return self.shortest_routes
        cost = self.length_m + self.suspect * (self.length_m.sum() + 1)
        return self.routes(cost, cost, np.zeros(len(self.source_node)))

    def lost_without_suspect_rings(self, broken: Flags) -> Flags:
        """The nodes that `broken` pipes cut off if the suspect rings give no way round.

        A node whose trusted route still takes a suspect pipe has an unknown feed, so it is lost
        to a break anywhere on the suspect rings between it and the source.
        """
        ring, routes = self.on_suspect_ring, self.trusted_routes
        broken = broken & ring & ~self.standby

        def passes(pipes: Flags) -> Flags:
            return routes.forest.from_root(routes.along(pipes)) > 0

        broken_rings = np.isin(self.block, self.block[broken])
        return passes(broken) | (passes(self.suspect & ring) & passes(broken_rings))

    def stopped_pipes(self, stations: Ints) -> Flags:
        """The pipes that the stop of these stations closes, or leaves without their pump."""
        own = self.stations
        substations = own.node[stations[~own.is_pump[stations]]]
        return np.isin(self.ends, substations).any(axis=0) | own.pumped_pipes(stations)

    def routes(self, forward: Floats, backward: Floats, entry: Floats) -> Routes:
        """The cheapest routes, given the cost of each pipe either way and of each source.

        A route takes a standby pipe only to a node that has no other way in.
        """
        top, pipes = self.size, len(self.start)
        tail = np.concatenate([self.start, self.end, np.full(len(entry), top)])
        tip = np.concatenate([self.end, self.start, self.source_node])
        # Whole numbers: sums are exact, so ties do not depend on rounding or on row order.
        cost = np.round(1e4 * np.concatenate([forward, backward, entry])) + 1
        cost[: 2 * pipes] += np.tile(self.standby, 2) * cost.sum()
        by_cost = np.argsort(cost, kind="stable")
        keys, first = np.unique((tail * (top + 1) + tip)[by_cost], return_index=True)
        arcs = by_cost[first]
        cells = tail[arcs].astype(np.int32), tip[arcs].astype(np.int32)
        graph = csr_array((cost[arcs], cells), shape=(top + 1, top + 1))
        parent = dijkstra(graph, indices=top, return_predecessors=True)[1][:top].astype(np.intp)
        arc = arcs[np.searchsorted(keys, parent * (top + 1) + np.arange(top))]
        is_root = parent == top
        forest = Forest(np.where(is_root, NONE, parent))
        pipe = np.where(is_root, NONE, np.where(arc < pipes, arc, arc - pipes))
        return Routes(forest, pipe, arc[forest.nearest(is_root)] - 2 * pipes)
