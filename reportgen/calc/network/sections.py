"""Sections: the pipes and nodes between the nearest valves, which a leak shuts together."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from reportgen.calc.arrays import Flags, Ints
from reportgen.calc.network.forest import NONE
from reportgen.common.graph import connected_parts


@dataclass(frozen=True, eq=False)
class Sections:
    """The sections of one system. Each is numbered by its first pipe.

    of_pipe: each pipe's section.
    of_node: each node's section; NONE if every pipe at the node has a valve there.
    has_nodes: for each pipe, whether its section holds a node, and so is more than that pipe alone.
    inlet: for each pipe, the pipe by which water enters its section. A failure anywhere in the
        section is solved as a ring's if the inlet lies on a ring, and as a dead end's otherwise.
    closing: sections × pipes, marking the section's own pipes and those that end at its nodes.
    """

    of_pipe: Ints
    of_node: Ints
    has_nodes: Flags
    inlet: Ints
    closing: csr_array

    def closed_by(self, failed: Ints) -> Flags:
        """The pipes that carry no water while these are repaired."""
        closed = np.zeros(len(self.of_pipe), dtype=bool)
        closed[self.closing[self.of_pipe[failed]].indices] = True
        return closed

    def pipes_with(self, failed: Ints) -> Flags:
        """The pipes in the same sections as these."""
        return np.isin(self.of_pipe, self.of_pipe[failed])

    def nodes_with(self, failed: Ints) -> Flags:
        """The nodes in the same sections as these pipes."""
        return np.isin(self.of_node, self.of_pipe[failed])


def find_sections(ends: Ints, valved: Flags, feeding_pipe: Ints, depth: Ints) -> Sections:
    """Group a system's pipes and nodes into sections, joining them wherever an end has no valve.

    `ends` (nodes) and `valved` have a row for the pipes' starts and one for their ends.

    `feeding_pipe` and `depth` are each node's last pipe and number of pipes on a route to it.
    """
    count, nodes = ends.shape[1], len(depth)
    pipe = np.broadcast_to(np.arange(count), ends.shape)
    part = connected_parts(pipe[~valved], count + ends[~valved], count + nodes)
    first = np.unique(part, return_index=True)[1][part]
    of_pipe, of_node = first[:count], np.where(first[count:] < count, first[count:], NONE)

    inner = np.flatnonzero(of_node != NONE)
    inner = inner[np.argsort(depth[inner], kind="stable")]
    with_nodes, nearest = np.unique(of_node[inner], return_index=True)
    inlet = np.arange(count)
    inlet[with_nodes] = feeding_pipe[inner[nearest]]

    touching = of_node[ends] != NONE
    cells = np.append(of_pipe, of_node[ends][touching]), np.append(pipe[0], pipe[touching])
    closing = csr_array((np.ones(len(cells[0]), dtype=bool), cells), shape=(count, count))
    return Sections(of_pipe, of_node, np.isin(of_pipe, with_nodes), inlet[of_pipe], closing)
