"""How the sources' capacity is shared out after a failure.

A zone is a part of a system that is connected in the normal state. One that helps another through
a reserve link is a *donor*: it is served first, and only its spare capacity crosses the link.
"""

from functools import cached_property

import numpy as np

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.network.reduced import ReducedCircuit
from reportgen.calc.network.system import System
from reportgen.calc.norms import DISTURBED_BELOW
from reportgen.common.graph import NO_BLOCK, connected_parts, ring_blocks

_ROUNDING = 1e-9
# Two solutions that give the same q may differ by this much.
_SUPPLY_NOISE = 1e-5
# Copies of the core that are searched for connected parts as one graph hold about so many nodes.
_NODES_AT_ONCE = 200_000


def capacity_share(
    demand: Floats, demand_part: Ints, capacity: Floats, source_part: Ints
) -> Floats:
    """For each demand, the share that its part's sources can cover; 1 if a capacity is unknown."""
    parts = max(demand_part.max(initial=0), source_part.max()) + 1
    needed = np.bincount(demand_part, demand, parts)
    available = np.bincount(source_part, capacity, parts)
    short = available < needed * (1 - _ROUNDING)
    return np.divide(available, needed, np.ones(parts), where=short)[demand_part]


def offered_capacity(system: System, capacity: Floats, demand: Floats, is_donor: Flags) -> Floats:
    """Each source's capacity, less its share of its own zone's `demand` in a donor zone."""
    zone = system.zone[system.source_node]
    own = np.bincount(system.zone[system.consumer_node], demand, system.size)[zone]
    whole = np.bincount(zone, capacity, system.size)[zone]
    used = np.divide(own, whole, np.ones(len(zone)), where=whole != 0)
    return np.where(is_donor[system.source_node], capacity * np.maximum(1 - used, 0), capacity)


def without_spare(system: System, is_donor: Flags) -> Ints:
    """The donor zones that have nothing to give."""
    spare = offered_capacity(system, system.capacity_gcal_h, system.load_gcal_h, is_donor)
    zone = system.zone[system.source_node]
    empty = np.bincount(zone, spare)[zone] == 0
    return np.unique(zone[empty & is_donor[system.source_node]])


def links_of(system: System, zones: Ints) -> Flags:
    """The pipes that join these zones to any other."""
    first, last = system.zone[system.start], system.zone[system.end]
    return (first != last) & (np.isin(first, zones) | np.isin(last, zones))


def donor_links(system: System, is_donor: Flags, is_open: Flags) -> Ints:
    """Return the open links of the zones that have a source and are helping another."""
    return np.flatnonzero(is_open & links_of(system, system.zone[is_donor & system.fed]))


def draining(system: System, links: Ints, is_donor: Flags, head_drop: Floats) -> Flags:
    """Which of `links` carry water into a donor zone; `head_drop` is from their start to end."""
    push, gives = head_drop + system.pump_m[links], is_donor & system.fed
    return ((push > 0) & gives[system.end[links]]) | ((push < 0) & gives[system.start[links]])


def worse_off(linked: Floats, alone: Floats) -> Flags:
    """Tell whether any consumer (last axis) gets less with the links open than with them shut."""
    linked, alone = (np.where(q < DISTURBED_BELOW, q, 1) for q in (linked, alone))
    return np.asarray((linked < alone - _SUPPLY_NOISE).any(axis=-1))


class Switching:
    """The pipes that are open while ring pipes of one `zone` fail, one at a time."""

    def __init__(self, reduced: ReducedCircuit, is_open: Flags, zone: int) -> None:
        system = self._system = reduced.system
        self._reduced, self.is_open, self.zone = reduced, is_open, zone
        part = system.parts(is_open)
        self._own = system.zone == zone
        self.is_donor = (part == part[self._own.argmax()]) & ~self._own
        self._reached = (self._own | self.is_donor)[system.source_node]
        self._parts: dict[int, Ints] = {}

    def may_fall_short(self, failed: Ints, capacity: Floats) -> Flags:
        """The failures after which this capacity may not be enough; the others need no `share`."""
        if np.isnan(capacity).all():
            return np.zeros(len(failed), dtype=bool)
        return self._splitting[failed] | self._is_short(self._offered(capacity))

    def share(self, failed: Ints, supply: Floats, capacity: Floats) -> Floats:
        """The share of `supply` (failures × core nodes) that this capacity covers."""
        reduced, offered = self._reduced, self._offered(capacity)
        own = self._own[reduced.nodes]
        delivered = supply * (reduced.load_gcal_h * own)
        needed, available = delivered.sum(axis=1), offered.sum()
        covered = np.divide(available, needed, np.ones(len(failed)), where=available < needed)
        share = np.repeat(covered[:, None], len(own), axis=1)
        states = np.flatnonzero(self._splitting[failed])
        for state, part in zip(states, self._parts_without(failed[states]), strict=True):
            source_part = part[reduced.position[self._system.source_node]]
            share[state] = capacity_share(delivered[state], part, offered, source_part)
        return np.where(own, share, 1)

    def served(self, failed: Ints) -> Flags:
        """The core nodes that a source still reaches, as failures × nodes. A ring pipe that is
        shut alone cuts nobody off."""
        reduced = self._reduced
        served = np.ones((len(failed), len(reduced.nodes)), dtype=bool)
        if (wide := self._system.sections.has_nodes[failed]).any():
            part = self._parts_without(failed[wide])
            has_source = np.zeros(part.shape, dtype=bool)
            np.put_along_axis(has_source, part[:, reduced.position[self._system.source_node]], 1, 1)
            served[wide] = np.take_along_axis(has_source, part, axis=1)
        return served

    def _offered(self, capacity: Floats) -> Floats:
        offered = offered_capacity(self._system, capacity, self._system.load_gcal_h, self.is_donor)
        return np.where(self._reached, offered, 0)

    def _is_short(self, offered: Floats) -> bool:
        load = self._system.load_gcal_h[self._own[self._system.consumer_node]].sum()
        return bool(offered.sum() < load * (1 - _ROUNDING))

    @cached_property
    def _core(self) -> tuple[Ints, Ints, Ints]:
        reduced, system = self._reduced, self._system
        pipes = reduced.pipes[self.is_open[reduced.pipes]]
        return pipes, reduced.position[system.start[pipes]], reduced.position[system.end[pipes]]

    @cached_property
    def _splitting(self) -> Flags:
        """The pipes whose failure may part one source from another."""
        splitting = np.zeros(len(self.is_open), dtype=bool)
        if self._reached.sum() > 1:
            pipes, start, end = self._core
            splitting[pipes] = ring_blocks(start, end) == NO_BLOCK
            splitting |= self._system.sections.has_nodes
        return splitting

    def _parts_without(self, failed: Ints) -> Ints:
        """The connected part of each core node while each failure's section is shut."""
        sections, size = self._system.sections, len(self._reduced.nodes)
        wanted = sections.of_pipe[failed].tolist()
        new = sorted(set(wanted) - self._parts.keys())
        step = 1 + _NODES_AT_ONCE // size
        for first in range(0, len(new), step):
            batch, (pipes, start, end) = new[first : first + step], self._core
            copy, left = np.nonzero(~sections.closing[batch][:, pipes].toarray())
            part = connected_parts(
                copy * size + start[left], copy * size + end[left], len(batch) * size
            ).reshape(len(batch), size)
            self._parts.update(zip(batch, part - part.min(axis=1, keepdims=True), strict=True))
        return np.array([self._parts[own] for own in wanted], dtype=np.intp).reshape(-1, size)
