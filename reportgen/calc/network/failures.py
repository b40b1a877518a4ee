"""Supply after an accident. Consumers keep the resistance that they had in the normal state."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.network.forest import NONE
from reportgen.calc.network.hydraulics import States
from reportgen.calc.network.normal import SINGLE_STATE_TOLERANCE_M, NormalState
from reportgen.calc.network.reduced import ReducedCircuit
from reportgen.calc.network.system import System, connected_parts

_BATCH_TOLERANCE_M = 1e-6
# Array length × states in one batch: enough to hide Python's overhead, few enough for the cache.
_BATCH_CELLS = 300_000
_SMALLEST_BATCH = 4


class _Accidents:
    """The circuit of the `kept` nodes, where the branches that are `served` draw water."""

    def __init__(self, system: System, normal: NormalState, kept: Flags, served: Flags) -> None:
        self.root = normal.routes.forest.nearest(kept)
        draw = np.bincount(self.root, normal.draw * served, system.size)
        drawing = (draw > 0) & (normal.head > 0)
        resistance = np.divide(normal.head, draw**2, np.full(system.size, np.inf), where=drawing)
        self.reduced = reduced = ReducedCircuit(system, kept, resistance)
        self._lift = reduced.lift(normal.source_head)
        self._normal_head = normal.head[reduced.nodes, None]
        flow = reduced.edges(normal.source_flow, normal.pipe_flow, draw)
        self.normal = States(flow[:, None], self._normal_head, np.array([NONE]))

    def solve(self, is_open: Flags, guess: States, failed: Ints, tolerance_m: float) -> States:
        states = self.reduced.circuit.solve(self._lift, is_open, guess, tolerance_m)
        self.reduced.require_converged(states, failed)
        return states

    def flow_ratio(self, states: States) -> Floats:
        """Flow over design flow at each kept node; it follows the head, so needs no load."""
        ratio = np.ones_like(states.head)
        np.divide(states.head, self._normal_head, ratio, where=self._normal_head > 0)
        return np.sqrt(np.maximum(ratio, 0))


def capacity_share(
    demand: Floats, demand_part: Ints, capacity: Floats, source_part: Ints
) -> Floats:
    """For each demand, the share that its part's sources can cover; 1 if a capacity is unknown."""
    parts = max(demand_part.max(initial=0), source_part.max()) + 1
    needed = np.bincount(demand_part, demand, parts)
    available = np.bincount(source_part, capacity, parts)
    return np.divide(available, needed, np.ones(parts), where=available < needed)[demand_part]


def ring_failures(system: System, normal: NormalState) -> Iterator[tuple[Ints, Floats]]:
    """Batches of failed ring pipes, each with the relative supply q as core nodes × failures."""
    failing = system.on_ring & ~system.standby
    if not failing.any():
        return
    accidents = _Accidents(system, normal, system.core, system.fed)
    reduced = accidents.reduced
    load = np.bincount(accidents.root[system.consumer_node], system.load_gcal_h, system.size)
    limited = (system.capacity_gcal_h < load.sum()).any()
    batch = max(_SMALLEST_BATCH, _BATCH_CELLS // reduced.circuit.footprint)
    # Blocks without reserve links all start from the normal state, so they share batches.
    linked = np.where(np.isin(system.block, system.block[system.standby]), system.block, NONE)
    for block in np.unique(linked[failing]):
        links = (linked == block) & (block != NONE)
        intact = reduced.edges(True, ~system.standby | links, True)[:, None]
        pipes = np.flatnonzero(failing & (linked == block))
        guess = accidents.solve(intact, accidents.normal, pipes[:1, None], _BATCH_TOLERANCE_M)
        for failed in np.array_split(pipes, -(-len(pipes) // batch)):
            is_open = np.repeat(intact, len(failed), axis=1)
            is_open[reduced.pipe_edges] &= reduced.pipes[:, None] != failed
            states = accidents.solve(is_open, guess, failed[:, None], _BATCH_TOLERANCE_M)
            supply = np.minimum(accidents.flow_ratio(states), 1)
            if limited:
                supply *= _covered(reduced, is_open, supply * load[reduced.nodes, None])
            yield failed, supply


def _covered(reduced: ReducedCircuit, is_open: Flags, delivered: Floats) -> Floats:
    """`capacity_share` for a batch, whose states are laid side by side as one graph."""
    system, (size, count) = reduced.system, delivered.shape
    edge, state = np.nonzero(is_open[reduced.pipe_edges])
    start, end = (
        reduced.position[ends[reduced.pipes]][edge] * count + state
        for ends in (system.start, system.end)
    )
    part = connected_parts(start, end, size * count)
    source_part = part.reshape(size, count)[reduced.position[system.source_node]].ravel()
    capacity = np.repeat(system.capacity_gcal_h, count)
    return capacity_share(delivered.ravel(), part, capacity, source_part).reshape(size, count)


@dataclass(frozen=True, eq=False)
class AccidentState:
    """Flows and heads as in `NormalState`; `flow_ratio` and the connected `part` are per node."""

    is_open: Flags
    pipe_flow: Floats
    head: Floats
    flow_ratio: Floats
    part: Ints


def solve_accident(
    system: System, normal: NormalState, failed: Ints, stopped: Flags
) -> AccidentState:
    """Any pipes `failed` and any sources `stopped` at once.

    Reserve links open in the blocks of failed ring pipes, and everywhere if a source has stopped.
    """
    broken_blocks = system.block[failed[~system.standby[failed]]]
    links = system.on_ring & (stopped.any() | np.isin(system.block, broken_blocks))
    is_open = ~system.standby | links
    is_open[failed] = False
    part = system.parts(is_open)
    served = np.isin(part, part[system.source_node[~stopped]])

    accidents = _Accidents(system, normal, _core_and_ways_to(system, normal, failed), served)
    reduced, root = accidents.reduced, accidents.root
    passing = is_open & served[system.start]
    edges = reduced.edges(~stopped, passing, served)[:, None]
    states = accidents.solve(edges, accidents.normal, failed[None], SINGLE_STATE_TOLERANCE_M)

    flow_ratio = accidents.flow_ratio(states)[reduced.position[root], 0] * served
    root_head = states.head[reduced.position[root], 0] * served
    in_live_branch = system.fed & (root != np.arange(system.size))
    head = np.where(in_live_branch, normal.head * flow_ratio**2, root_head)
    routes = normal.routes
    branch = np.flatnonzero(in_live_branch)
    branch_flow = routes.forest.below(normal.draw * flow_ratio)[branch]
    pipe_flow = np.zeros(len(system.start))
    pipe_flow[routes.pipe[branch]] = np.sign(normal.pipe_flow[routes.pipe[branch]]) * branch_flow
    pipe_flow[reduced.pipes] = states.flow[reduced.pipe_edges, 0]
    return AccidentState(is_open, pipe_flow, head, flow_ratio, part)


def _core_and_ways_to(system: System, normal: NormalState, failed: Ints) -> Flags:
    """A branch with a failure in it is no longer one resistance: unfold it while it has head."""
    forest = normal.routes.forest
    ends = np.bincount(np.append(system.start[failed], system.end[failed]), minlength=system.size)
    has_head = forest.from_root((normal.head <= 0) & ~system.core) == 0
    return system.core | ((forest.below(ends) > 0) & has_head)
