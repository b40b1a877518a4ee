"""The supply after failures if a doubt about the data goes the wrong way.

A cautious case reads some of the failures anew, and keeps the rest. Only the doubt about valves
needs other hydraulic states than the main case.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np
from scipy.sparse import block_diag, csr_array

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.capacity import CAUTIOUS_LOSS_SHARE
from reportgen.calc.network.exposure import Disturbances, dead_end_chains, joined, sparse_supply
from reportgen.calc.network.forest import NONE
from reportgen.calc.network.stops import station_stops
from reportgen.calc.network.supply import Supply, node_disturbances, solve_rings
from reportgen.calc.network.system import System


@dataclass(frozen=True, eq=False)
class Reading:
    """The failures of the `changed` segments or stations disturb the nodes as `at_nodes` says.
    `cut_off` counts the consumers that the valves cut off on each ring failure."""

    changed: Flags
    at_nodes: Disturbances
    cut_off: Ints

    def emergency_supply(self, consumer_nodes: Ints) -> Floats:
        return self.at_nodes.of(consumer_nodes).lowest_supply(self.cut_off)


def with_fewest_valves(supply: Supply) -> Reading | None:
    """Solve the failures again with only the valves that the data vouches for.

    Returns None if that changes no section.
    """
    if "valves" not in supply.readings:
        supply.readings["valves"] = _solved_with_fewest_valves(supply)
    return cast(Reading | None, supply.readings["valves"])


def _solved_with_fewest_valves(supply: Supply) -> Reading | None:
    parts, changed, cut_off = [], [], []
    cautious = [system.with_fewest_valves() for system in supply.topology.systems]
    if not any(cautious):
        return None
    for system, other, normal, rings in zip(
        supply.topology.systems, cautious, supply.normal, supply.rings, strict=True
    ):
        if other is not None:
            normal = replace(normal, reduced=normal.reduced.of(other))
            rings = solve_rings(other, normal)
        parts.append(node_disturbances(other or system, normal, rings))
        changed.append((other or system).sections.has_nodes & (other is not None))
        # A ring that the valves cut off whole gives no emergency supply to anybody.
        cut_off.append(rings.cut_off * (rings.cut_off < len(system.consumer_node)))
    return Reading(np.concatenate(changed), joined(parts), np.concatenate(cut_off))


def _cut_off(supply: Supply) -> Ints:
    return np.concatenate([rings.cut_off for rings in supply.rings])


def with_less_capacity(supply: Supply, unknown: bool, losses: bool) -> Reading | None:
    """Recalculate the supply after ring failures with cautious capacities of the sources.

    With `unknown`, a source of unknown capacity carries only its normal load. With `losses`,
    network losses that are not given are CAUTIOUS_LOSS_SHARE of the load. Returns None if no
    failure's outcome changes.
    """
    capacity = partial(_cautious_capacity, supply, unknown=unknown, losses=losses)
    parts = [_rationed(supply, index, capacity) for index in range(len(supply.rings))]
    changed = np.concatenate([flags for flags, _ in parts])
    if not changed.any():
        return None
    nodes = supply.at_nodes
    ring_supply = block_diag([matrix for _, matrix in parts], format="csr")
    no_dead_ends = np.full(len(nodes.last_dead_end), NONE)
    rationed = replace(nodes, last_dead_end=no_dead_ends, ring_supply=ring_supply)
    return Reading(changed, rationed, _cut_off(supply))


def _cautious_capacity(supply: Supply, index: int, unknown: bool, losses: bool) -> Floats:
    system, routes = supply.topology.systems[index], supply.normal[index].routes
    found = system.capacity_gcal_h
    if losses:
        found = np.where(system.losses_given, found, found / (1 + CAUTIOUS_LOSS_SHARE))
    if unknown:
        load = np.bincount(routes.source[system.consumer_node], system.load_gcal_h, len(found))
        found = np.where(np.isnan(found), load, found)
    return found


def stops_with_less_capacity(supply: Supply, unknown: bool, losses: bool) -> Reading | None:
    """Like `with_less_capacity`, for the stops of stations. None if no capacity changes."""
    systems = supply.topology.systems
    capacities = [_cautious_capacity(supply, n, unknown, losses) for n in range(len(systems))]
    stated = np.concatenate([system.capacity_gcal_h for system in systems])
    if np.array_equal(np.concatenate(capacities), stated, equal_nan=True):
        return None
    return _of_stops(supply, station_stops(supply.topology, supply.normal, capacities))


def stops_without_suspect_rings(supply: Supply) -> Reading | None:
    """Like `without_suspect_rings`, for the stops of stations."""
    topology = supply.topology
    if not any(system.on_suspect_ring.any() for system in topology.systems):
        return None
    return _of_stops(supply, station_stops(topology, supply.normal, trust_suspect_rings=False))


def _of_stops(supply: Supply, stops: Disturbances | None) -> Reading | None:
    if stops is None:
        return None
    count = len(supply.topology.stations)
    return Reading(np.ones(count, dtype=bool), stops, np.zeros(count, dtype=np.intp))


def _rationed(
    supply: Supply, index: int, capacity_of: Callable[[int], Floats]
) -> tuple[Flags, csr_array]:
    rings, system = supply.rings[index], supply.topology.systems[index]
    changed, batches = np.zeros(len(system.start), dtype=bool), []
    capacity = capacity_of(index) if rings.switchings else system.capacity_gcal_h
    same = np.array_equal(capacity, system.capacity_gcal_h, equal_nan=True)
    for switching, pipes in () if same else rings.switchings:
        if not len(failed := pipes[switching.may_fall_short(pipes, capacity)]):
            continue
        q = np.ones((len(failed), len(supply.normal[index].reduced.nodes)))
        stored = rings.supply[:, failed].tocoo()
        q[stored.col, rings.core_nodes[stored.row]] = stored.data
        share = switching.share(failed, q, capacity)
        short = (share < 1).any(axis=1)
        changed[failed[short]] = True
        batches.append((failed[short], (q * share)[short][:, rings.core_nodes]))
    return changed, sparse_supply(batches, rings.supply.shape)


def without_suspect_rings(supply: Supply) -> Reading | None:
    """Recalculate the supply as if suspect rings gave no way round; None if there are none."""
    systems = supply.topology.systems
    if not any(system.on_suspect_ring.any() for system in systems):
        return None
    changed = np.concatenate([system.on_suspect_ring[system.sections.inlet] for system in systems])
    return Reading(changed, joined([_opened(system) for system in systems]), _cut_off(supply))


def _opened(system: System) -> Disturbances:
    """Treat suspect rings as dead ends: each node depends on a route that avoids suspect pipes.

    If a node has no such route, its feed is unknown, so every pipe of the rings between it and the
    source is taken to cut it off.
    """
    ring, pipes = system.on_suspect_ring, len(system.start)
    routes, sections = system.trusted_routes, system.sections
    failing = ring[sections.inlet] & system.can_fail & ~system.standby
    above, last = dead_end_chains(routes, failing & ~sections.has_nodes, sections.inlet)
    astray = routes.forest.from_root(routes.along(system.suspect & ring)) > 0
    block = np.append(system.block, NONE)[routes.pipe]
    entered = routes.along(ring) > 0
    row = np.zeros(system.size, dtype=np.intp)
    rows: list[Ints] = [row[:0]]
    columns: list[Ints] = [row[:0]]
    # The rings on the way to a node are fixed by the last of them.
    last_block = block[routes.forest.nearest(entered)]
    for number, own in enumerate(np.unique(last_block[astray]), 1):
        nodes = np.flatnonzero(astray & (last_block == own))
        row[nodes] = number
        on_the_way = block[routes.forest.path(nodes[0])]
        columns.append(np.flatnonzero(failing & np.isin(system.block[sections.inlet], on_the_way)))
        rows.append(np.full(len(columns[-1]), number))
    count = len(rows)
    if len(wide := np.flatnonzero(failing & sections.has_nodes)):
        # Routes may enter such a section at several places, so no chain can stand for it.
        core = np.flatnonzero(system.core & ~astray)
        feeding = routes.pipe != NONE
        closed = sections.closing[sections.of_pipe[wide]][:, routes.pipe[feeding]]
        node, failure = (routes.forest.paths(core)[:, feeding] @ closed.T).nonzero()
        rows.append(count + node)
        columns.append(wide[failure])
        row[~astray] = count + np.searchsorted(core, routes.forest.nearest(system.core)[~astray])
        count += len(core)
    cells = np.concatenate(rows).astype(np.int32), np.concatenate(columns).astype(np.int32)
    cut_off = csr_array((np.zeros(len(cells[0])), cells), shape=(count, pipes))
    return Disturbances(above, np.where(astray, NONE, last), cut_off, row)
