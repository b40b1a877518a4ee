"""The normal state: reserve links closed, every consumer drawing its design flow."""

from dataclasses import dataclass, field, replace

import numpy as np

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.network import findings
from reportgen.calc.network.forest import NONE
from reportgen.calc.network.hydraulics import FLOW_TOLERANCE_T_H
from reportgen.calc.network.reduced import ReducedCircuit
from reportgen.calc.network.system import Routes, System
from reportgen.model.findings import Problem

WORST_CONSUMER_HEAD_M = 15.0
PLAUSIBLE_HEAD_M = 120.0
_FREE_FEEDING_ROUNDS = 4
# A route's step costs −ln of the share of water that it carries. Still water costs more than any.
_STILL_WATER_COST = 100.0


@dataclass(frozen=True, eq=False)
class NormalState:
    """Flows in t/h (pipes: from `start` to `end`) and available heads in m (0 where not fed)."""

    source_head: Floats
    source_flow: Floats
    pipe_flow: Floats
    draw: Floats
    head: Floats
    routes: Routes
    reduced: ReducedCircuit
    # The accidents solved from this state. Sources, scenarios and planning ask for the same ones.
    accidents: dict = field(default_factory=dict, init=False, repr=False)


def solve_normal(system: System, like: NormalState | None = None) -> NormalState:
    """Solve a system's normal state. A source without a given head gets the one its zone needs.

    `like` is the state of a system of the same shape, which saves working that out again.
    """
    reduced = like.reduced.of(system) if like else ReducedCircuit(system, system.core)
    missing = np.isnan(system.head_m)
    if not missing.any():
        return _with_feeding_sources(reduced, system.head_m)
    level = _with_feeding_sources(reduced, np.zeros(len(missing)))
    needed, zone = _needed_heads(system, level.head), system.zone[system.source_node]
    if missing.all():
        head = np.where(system.fed, level.head + needed[system.zone], 0)
        return replace(level, source_head=level.source_head + needed[zone], head=head)
    # A source weaker than its neighbour would be shut out of the network they share.
    np.fmax.at(needed, zone, system.head_m)
    return _with_feeding_sources(reduced, np.where(missing, needed[zone], system.head_m))


def _needed_heads(system: System, relative_head: Floats) -> Floats:
    """The source head that each zone needs, given the nodes' heads when the sources' is zero.

    Each zone gets its own, so that a closed link cannot change a normal state. A zone without
    consumers is a standby for the others, and gets the highest of their heads.
    """
    needed = np.full(system.size, np.nan)
    zones = system.zone[system.consumer_node]
    for zone in np.unique(zones):
        worst = relative_head[system.consumer_node[zones == zone]].min()
        lowest = relative_head[system.zone == zone].min()
        # Where booster pumps lift every consumer, their inlets decide.
        starved = lowest - worst + WORST_CONSUMER_HEAD_M <= 0
        needed[zone] = WORST_CONSUMER_HEAD_M - (lowest if starved else worst)
    return np.nan_to_num(needed, nan=np.nanmax(needed) if len(zones) else WORST_CONSUMER_HEAD_M)


def _with_feeding_sources(reduced: ReducedCircuit, source_head: Floats) -> NormalState:
    """Solve repeatedly until each consumer's design flow matches the source that feeds it.

    A consumer on the divide between two graphs may change hands for ever. After a few rounds its
    flow can only grow, which ends the iteration on the safe side.
    """
    system = reduced.system
    used = system.temp_drop[system.shortest_routes.source[system.consumer_node]]
    rounds = 0
    while True:
        state = _solve(reduced, source_head, system.at_nodes(1000 * system.load_gcal_h / used))
        found = system.temp_drop[state.routes.source[system.consumer_node]]
        if (rounds := rounds + 1) > _FREE_FEEDING_ROUNDS:
            found = np.minimum(found, used)
        if np.array_equal(used, found):
            return state
        used = found


def _solve(reduced: ReducedCircuit, source_head: Floats, draw: Floats) -> NormalState:
    system = reduced.system
    tree = system.shortest_routes
    root = reduced.root
    demand = reduced.per_edge(0.0, 0.0, np.bincount(root, draw, system.size))
    edges = reduced.edges(source_head, 0.0, reduced.per_edge(True, ~system.standby, False))
    flow, core_head = reduced.solve(edges, demand, np.zeros(len(reduced.nodes)))

    outward = np.where(tree.along(system.end) == np.arange(system.size), 1, -1)
    branch_flow = np.where(system.core, 0, tree.forest.below(draw))
    pipe_flow = np.zeros(len(system.start))
    pipe_flow[tree.pipe[~system.core]] = (outward * branch_flow)[~system.core]
    pipe_flow[reduced.pipes] = flow[reduced.pipe_edges]
    gain = outward * tree.along(system.pump_m) - tree.along(system.resistance) * branch_flow**2
    head = core_head[reduced.position[root]] + tree.forest.from_root(gain * ~system.core)
    source_flow = flow[: len(source_head)]
    has_choice = len(reduced.pipes) or len(source_head) > 1
    routes = _main_routes(system, pipe_flow, source_flow) if has_choice else tree
    head *= system.fed
    return NormalState(source_head, source_flow, pipe_flow, draw, head, routes, reduced)


def _main_routes(system: System, pipe_flow: Floats, source_flow: Floats) -> Routes:
    """Find, for each node, the route by which the largest share of its water arrives."""
    flow = np.maximum(np.concatenate([pipe_flow, -pipe_flow, source_flow]), 0)
    into = np.concatenate([system.end, system.start, system.source_node])
    moving = flow > FLOW_TOLERANCE_T_H
    cost = np.full(len(flow), _STILL_WATER_COST)
    cost[moving] = np.log(np.bincount(into, flow)[into[moving]] / flow[moving])
    forward, backward, entry = np.split(cost, [len(pipe_flow), 2 * len(pipe_flow)])
    return system.routes(forward, backward, entry)


def _specific_loss_mm_m(system: System, normal: NormalState) -> Floats:
    """Friction loss of each pipe, mm of head per metre of the supply pipe."""
    return 1000 * system.gradient * normal.pipe_flow**2


def normal_problems(system: System, normal: NormalState) -> list[Problem]:
    """Check the normal heads: an error if a ring node has none, and warnings for other doubts."""
    needs_head = np.zeros(system.size, dtype=bool)
    if system.on_ring.any():
        needs_head[system.start[system.on_ring]] = needs_head[system.end[system.on_ring]] = True
        needs_head[normal.reduced.root[system.consumer_node]] = True
    problems = []
    for nodes, on_ring in ((needs_head & system.fed, True), (system.fed, False)):
        node = _lowest(normal, nodes)
        if normal.head[node] <= 0 and nodes.any():
            steepest = _steepest_on_route(system, normal, node)
            problems.append(findings.no_head(system, node, normal.head[node], steepest, on_ring))
            break
    if len(assumed := normal.source_head[_has_implausible_head(system, normal)]):
        steepest = _steepest_on_route(system, normal, _lowest(normal, system.fed))
        problems.append(findings.high_head(system, assumed.max(), steepest))
    return problems + _capacity_problems(system)


def head_doubts(system: System, normal: NormalState) -> dict[str, Flags]:
    """By doubt, flag the consumers that the pipes may fail to serve even with nothing broken.

    Those are the consumers left with no head, or with none unless an assumed head is implausible.
    """
    head, zone = normal.head[system.consumer_node], system.zone[system.consumer_node]
    excess = np.zeros(system.size)
    implausible = _has_implausible_head(system, normal)
    over = normal.source_head - _plausible_head_m(system)
    excess[system.zone[system.source_node[implausible]]] = over[implausible]
    return {
        findings.SHORT_HEAD.kind: head <= 0,
        findings.HIGH_HEAD.kind: (head > 0) & (head <= excess[zone]),
    }


def _plausible_head_m(system: System) -> float:
    return np.fmax.reduce(system.head_m, initial=PLAUSIBLE_HEAD_M)


def _has_implausible_head(system: System, normal: NormalState) -> Flags:
    """Flag the sources whose head is not given, and would have to be implausibly high."""
    return np.isnan(system.head_m) & (normal.source_head > _plausible_head_m(system))


def _lowest(normal: NormalState, nodes: Flags) -> int:
    return int(np.where(nodes, normal.head.round(6), np.inf).argmin())


def _steepest_on_route(system: System, normal: NormalState, node: int) -> Ints:
    pipes = normal.routes.pipe[normal.routes.forest.path(node)]
    pipes = pipes[pipes != NONE]
    return pipes[np.argsort(-_specific_loss_mm_m(system, normal)[pipes].round(6), kind="stable")]


def _capacity_problems(system: System) -> list[Problem]:
    if not system.on_ring.any():
        return []
    zone = system.zone[system.source_node]
    load = np.bincount(system.zone[system.consumer_node], system.load_gcal_h, system.size)
    capacity = np.bincount(zone, system.capacity_gcal_h, system.size)
    short = np.unique(zone[capacity[zone] < load[zone] * (1 - 1e-9)])
    return [findings.short_capacity(system, zone == part, load[part]) for part in short]
