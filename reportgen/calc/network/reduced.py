"""A system's circuit with its dead ends folded away.

Every loss is quadratic, so a dead-end branch is exactly one resistance at its root.
"""

import numpy as np

from reportgen.calc.arrays import Flags, Floats, Ints, Values
from reportgen.calc.network import findings
from reportgen.calc.network.hydraulics import Circuit, States
from reportgen.calc.network.system import System


class ReducedCircuit:
    """The `kept` nodes. Edges are the sources, then `pipes`, then one draw per node in `drawing`.

    `draw_resistance` is given for every node of the system and is infinite where nothing is drawn.
    """

    def __init__(self, system: System, kept: Flags, draw_resistance: Floats | None = None) -> None:
        if draw_resistance is None:
            draw_resistance = np.full(system.size, np.inf)
        self.system = system
        self.nodes = np.flatnonzero(kept)
        self.position = np.cumsum(kept) - 1
        self.pipes = system.pipes_within(kept)
        self.drawing = np.flatnonzero(np.isfinite(draw_resistance))
        sources, ground = len(system.source_node), len(self.nodes)
        self.pipe_edges = slice(sources, sources + len(self.pipes))
        self.circuit = Circuit(
            self.edges(ground, self.position[system.start], self.position),
            self.edges(self.position[system.source_node], self.position[system.end], ground),
            self.edges(0.0, system.resistance, draw_resistance),
            ground,
            sources,
        )

    def edges(self, at_sources: Values, at_pipes: Values, at_nodes: Values) -> Values:
        """A value per edge, from scalars or values for all the system's sources, pipes, nodes."""
        system = self.system
        return np.concatenate(
            [
                np.broadcast_to(at_sources, len(system.source_node)),
                np.broadcast_to(at_pipes, len(system.start))[self.pipes],
                np.broadcast_to(at_nodes, system.size)[self.drawing],
            ]
        )

    def lift(self, source_head_m: Floats) -> Floats:
        return self.edges(source_head_m, self.system.pump_m, 0.0)

    def require_converged(self, states: States, failed: Ints) -> None:
        """`failed` has a row of closed pipes for each state."""
        for state in np.flatnonzero(states.unsettled >= 0):
            edge = states.unsettled[state] - self.pipe_edges.start
            worst = self.pipes[edge] if 0 <= edge < len(self.pipes) else None
            raise findings.not_converged(self.system, failed[state].tolist(), worst)
