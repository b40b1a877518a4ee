"""Supply after an accident. Consumers keep the resistance that they had in the normal state."""

from dataclasses import dataclass, replace

import numpy as np

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.network.forest import NONE
from reportgen.calc.network.hydraulics import Edges
from reportgen.calc.network.normal import NormalState
from reportgen.calc.network.reduced import ReducedCircuit
from reportgen.calc.network.sharing import (
    capacity_share,
    donor_links,
    draining,
    links_of,
    offered_capacity,
    without_spare,
    worse_off,
)
from reportgen.calc.network.system import System
from reportgen.calc.norms import DISTURBED_BELOW

_CACHED_ACCIDENTS = 40


def accident_edges(
    reduced: ReducedCircuit, normal: NormalState, is_open: Flags, served: Flags, working: Flags
) -> tuple[Edges, Floats]:
    """Return the circuit's edges during an accident, and the normal flows as a first guess.

    Only `served` nodes draw water, and only `working` sources run.
    """
    system = reduced.system
    draw = np.bincount(reduced.root, normal.draw * served, system.size)
    drawing = (draw > 0) & (normal.head > 0)
    resistance = np.divide(normal.head, draw**2, np.zeros(system.size), where=drawing)
    passing = reduced.per_edge(working, is_open & served[system.start], drawing)
    flow = reduced.per_edge(normal.source_flow, normal.pipe_flow, draw) * passing
    return reduced.edges(normal.source_head, resistance, passing), flow


def flow_ratio(head: Floats, normal_head: Floats) -> Floats:
    """Return flow ÷ design flow from the heads, so that it exists for nodes without load too."""
    ratio = np.divide(head, normal_head, np.ones_like(head), where=normal_head > 0)
    return np.sqrt(np.maximum(ratio, 0))


@dataclass(frozen=True, eq=False)
class AccidentState:
    """Flows and heads as in `NormalState`; `flow_ratio`, the connected `part` and `is_donor` (its
    zone is sound, and helps a stricken one through a link) are per node."""

    is_open: Flags
    pipe_flow: Floats
    head: Floats
    flow_ratio: Floats
    part: Ints
    is_donor: Flags


def covered_share(system: System, state: AccidentState, demand: Floats, capacity: Floats) -> Floats:
    """For each consumer, return the share of the heat in its flow that the sources can produce.

    `demand` is each consumer's full demand. A zone that helps another is served first, and the
    others share what it has to spare.
    """
    node, source = system.consumer_node, system.source_node
    delivered = demand * np.minimum(state.flow_ratio[node], 1)
    at_home = capacity_share(delivered, system.zone[node], capacity, system.zone[source])
    offered = offered_capacity(system, capacity, demand, state.is_donor)
    is_donor = state.is_donor[node]
    helped = capacity_share(delivered * ~is_donor, state.part[node], offered, state.part[source])
    return np.where(is_donor, at_home, helped)


def solve_accident(
    system: System,
    normal: NormalState,
    failed: Ints,
    stopped: Flags,
    stations: Ints | None = None,
) -> AccidentState:
    """Solve the flows and heads while pipes have `failed`, and sources or `stations` have stopped.

    A failed pipe shuts its whole section, and a substation its node. A pump station passes water
    without adding head.

    Reserve links open in the blocks of failed ring pipes, and everywhere if a source has stopped.
    Those of a donor zone stay shut if one of its consumers would get less than it must keep, or
    one of a stricken zone less than without them, or if it has nothing to spare for a failed pipe.
    """
    if system is not normal.reduced.system:
        return _solve_accident(system, normal, failed, stopped, stations)
    key = tuple(() if own is None else tuple(own.tolist()) for own in (failed, stopped, stations))
    if key not in normal.accidents:
        if len(normal.accidents) >= _CACHED_ACCIDENTS:
            del normal.accidents[next(iter(normal.accidents))]
        normal.accidents[key] = _solve_accident(system, normal, failed, stopped, stations)
    return normal.accidents[key]


def _solve_accident(
    system: System, normal: NormalState, failed: Ints, stopped: Flags, stations: Ints | None
) -> AccidentState:
    broken, node = failed[~system.standby[failed]], system.consumer_node
    closed, idle, entered = _stopped_stations(system, normal, stations)
    closed |= system.sections.closed_by(failed)
    inlets = np.append(system.sections.inlet[broken], entered)
    zones = system.zone[np.append(system.start[inlets], system.source_node[stopped])]
    stricken = np.isin(system.zone, zones)
    repair_h = np.array([system.repair_h[broken].max(initial=0)])
    capacity = np.where(stopped, 0, system.capacity_gcal_h)

    def solved(shut: Flags) -> AccidentState:
        block = system.blocks_without(shut)
        links = (block != NONE) & (stopped.any() | np.isin(block, block[inlets]))
        links[failed] = False
        # Every zone that the opened links join is protected, even if the failure parts it again.
        joined = system.parts(~system.standby | links)
        is_donor = np.isin(joined, joined[stricken]) & ~stricken
        is_open = (~system.standby | links) & ~closed
        return _solve(normal, is_open, np.flatnonzero(closed), stopped, is_donor, idle)

    def taken(state: AccidentState) -> Floats:
        share = covered_share(system, state, system.load_gcal_h, capacity)
        return (np.minimum(state.flow_ratio[node], 1) * share)[stricken[node]]

    shut = np.zeros(len(system.start), dtype=bool)
    while True:
        state = solved(shut)
        if not len(links := donor_links(system, state.is_donor, state.is_open)):
            return state
        if not stopped.any() and len(empty := without_spare(system, state.is_donor)):
            shut |= links_of(system, empty)
            continue
        donors = np.flatnonzero(state.is_donor[node])
        supply = state.flow_ratio[None, node[donors]]
        if (overdrawn := system.neighbour_limits.exceeded(donors, supply, repair_h)[0]).any():
            shut |= links_of(system, system.zone[node[donors[overdrawn]]])
            continue
        all_shut = shut | links_of(system, system.zone[state.is_donor & system.fed])
        linked = taken(state)
        if (linked >= DISTURBED_BELOW).all() or not worse_off(linked, taken(solved(all_shut))):
            return state
        head_drop = state.head[system.start[links]] - state.head[system.end[links]]
        drains = draining(system, links, state.is_donor, head_drop)
        shut[links[drains] if drains.any() else links] = True


def _stopped_stations(
    system: System, normal: NormalState, stations: Ints | None
) -> tuple[Flags, Flags, Ints]:
    """Describe the effect of stopped stations on the pipes.

    Returns the pipes that are closed, those whose pumps stand idle, and the pipes whose ring blocks
    should have their reserve links opened.
    """
    if stations is None:
        stations = np.empty(0, dtype=np.intp)
    own = system.stations
    nodes = own.node[stations[~own.is_pump[stations]]]
    idle = own.pumped_pipes(stations)
    outlet = np.where(system.pump_m > 0, system.end, system.start)
    # Where even the running pump leaves no head, there is no resistance to solve the flow with.
    hopeless = idle & (normal.head[outlet] <= 0) & ~system.standby
    closed = np.isin(system.ends, nodes).any(axis=0) | hopeless
    entered = np.append(system.shortest_routes.pipe[nodes], np.flatnonzero(idle))
    entered = entered[entered != NONE]
    return closed, idle & ~closed, entered[~system.standby[entered]]


def _solve(
    normal: NormalState, is_open: Flags, failed: Ints, stopped: Flags, is_donor: Flags, idle: Flags
) -> AccidentState:
    system = normal.reduced.system
    part = system.parts(is_open)
    served = np.isin(part, part[system.source_node[~stopped]])

    unfolded = _core_and_ways_to(system, normal, failed, idle)
    reduced = (
        normal.reduced if (unfolded == system.core).all() else ReducedCircuit(system, unfolded)
    )
    edges, guess = accident_edges(reduced, normal, is_open, served, ~stopped)
    if idle.any():
        edges = replace(edges, lift=edges.lift * reduced.per_edge(True, ~idle, True))
    flow, solved_head = reduced.solve(edges, guess, normal.head[reduced.nodes], failed.tolist())

    root_head = solved_head[reduced.position[reduced.root]] * served
    ratio = flow_ratio(root_head, normal.head[reduced.root]) * served
    in_branch = system.fed & ~unfolded
    head = np.where(in_branch, normal.head * ratio**2, root_head)
    branch_pipes = normal.routes.pipe[in_branch]
    branch_flow = normal.routes.forest.below(normal.draw * ratio)[in_branch]
    pipe_flow = np.zeros(len(system.start))
    pipe_flow[branch_pipes] = np.sign(normal.pipe_flow[branch_pipes]) * branch_flow
    pipe_flow[reduced.pipes] = flow[reduced.pipe_edges]
    return AccidentState(is_open, pipe_flow, head, ratio, part, is_donor)


def _core_and_ways_to(system: System, normal: NormalState, failed: Ints, idle: Flags) -> Flags:
    """Choose the nodes to solve for: the core, and the routes to failed pipes and idle pumps.

    A dead-end branch with a failure in it can no longer be folded into one resistance. Its nodes
    are kept as far as they have a normal head. The route to an idle pump is always kept, since a
    pump's inlet often has no head.
    """
    forest = normal.routes.forest
    ends = np.bincount(np.append(system.start[failed], system.end[failed]), minlength=system.size)
    has_head = forest.from_root((normal.head <= 0) & ~system.core) == 0
    unfolded = system.core | ((forest.below(ends) > 0) & has_head)
    if idle.any():
        unfolded |= (
            forest.below(np.bincount(system.ends[:, idle].ravel(), minlength=system.size)) > 0
        )
    return unfolded
