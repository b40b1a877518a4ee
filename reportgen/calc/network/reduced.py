"""A system's circuit with its dead ends folded away.

Every loss is quadratic, so a dead-end branch is exactly one resistance at its root.
"""

from collections.abc import Sequence
from copy import copy

import numpy as np

from reportgen.calc.arrays import Flags, Floats, Values
from reportgen.calc.network import findings
from reportgen.calc.network.hydraulics import Circuit, Edges, Lanes
from reportgen.calc.network.system import System

MAX_ITERATIONS = 200
# A state solved alone is cheap, so it is solved finely enough to tell still water from a trickle.
_TOLERANCE_M = 1e-9


class ReducedCircuit:
    """The `unfolded` nodes are the core and some ways out of it. The others hang from a `root`.

    Edges are the sources, then `pipes`, then a draw at each such node that has load on it.
    """

    def __init__(self, system: System, unfolded: Flags) -> None:
        self.system = system
        self.nodes = np.flatnonzero(unfolded)
        self.position = np.cumsum(unfolded) - 1
        self.root = system.shortest_routes.forest.nearest(unfolded)
        self.pipes = system.pipes_within(unfolded)
        load = np.bincount(self.root[system.consumer_node], system.load_gcal_h, system.size)
        self.load_gcal_h = load[self.nodes].astype(float)
        self._loaded = np.flatnonzero(load)
        sources, ground = len(system.source_node), len(self.nodes)
        self.pipe_edges = slice(sources, sources + len(self.pipes))
        start = self.per_edge(ground, self.position[system.start], self.position)
        end = self.per_edge(self.position[system.source_node], self.position[system.end], ground)
        self.circuit = Circuit(start, end, ground, sources)

    def of(self, system: System) -> "ReducedCircuit":
        """Reuse this circuit for a system of the same shape with other resistances, heads or
        valves."""
        other = copy(self)
        other.system = system
        return other

    def per_edge(self, at_sources: Values, at_pipes: Values, at_nodes: Values) -> Values:
        """Build an array with a value per edge from values for sources, pipes and nodes.

        Each argument is a scalar, or an array over all those of the system.
        """
        system = self.system
        return np.concatenate(
            [
                np.broadcast_to(at_sources, len(system.source_node)),
                np.broadcast_to(at_pipes, len(system.start))[self.pipes],
                np.broadcast_to(at_nodes, system.size)[self._loaded],
            ]
        )

    def edges(self, source_head_m: Floats, draw_resistance: Values, is_open: Flags) -> Edges:
        # Of the sources on one node, only those with the highest head can run.
        node, working = self.system.source_node, is_open[: len(source_head_m)]
        stronger = (node[:, None] == node) & working & (source_head_m > source_head_m[:, None])
        is_open = is_open & self.per_edge(~stronger.any(axis=1), True, True)
        resistance = self.per_edge(0.0, self.system.resistance, draw_resistance)
        return Edges(resistance, self.per_edge(source_head_m, self.system.pump_m, 0.0), is_open)

    def solve(
        self, edges: Edges, flow: Floats, head: Floats, failed: Sequence[int] = ()
    ) -> tuple[Floats, Floats]:
        """Solve one state's flows and heads from a guess at them. `failed` is for the error
        message."""
        lanes = Lanes(self.circuit, edges, flow, head, 1, _TOLERANCE_M)
        while not lanes.advance().all():
            self.require_progress(lanes, 0, failed)
        return lanes.flow[:, 0].copy(), lanes.head[:, 0]

    def require_progress(self, lanes: Lanes, lane: int, failed: Sequence[int]) -> None:
        if lanes.iterations[lane] >= MAX_ITERATIONS:
            edge = lanes.worst_edge(lane) - self.pipe_edges.start
            worst = self.pipes[edge] if 0 <= edge < len(self.pipes) else None
            raise findings.not_converged(self.system, failed, worst)
