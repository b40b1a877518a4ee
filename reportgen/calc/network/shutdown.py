"""What the crew shuts, and with which valves, when pipes fail."""

from dataclasses import dataclass

import numpy as np

from reportgen.calc.arrays import Ints
from reportgen.calc.network.system import System


@dataclass(frozen=True)
class Valve:
    """On this pipe, at this node. `assumed`: the data does not say that it is there."""

    pipe: int
    node: int
    assumed: bool


@dataclass(frozen=True, eq=False)
class Shutdown:
    """Pipes and nodes are positions in their system. `valves` leaves out those of reserve links,
    which are closed already."""

    pipes: Ints
    nodes: Ints
    valves: tuple[Valve, ...]


def shutdown(system: System, failed: Ints) -> Shutdown:
    """The sections of the `failed` pipes, and the valves on their boundary."""
    pipes, nodes = system.sections.pipes_with(failed), system.sections.nodes_with(failed)
    ends = system.ends
    on_boundary = (pipes != nodes[ends]) & ~system.reserve
    valves = tuple(
        Valve(int(pipe), int(ends[end, pipe]), not system.valves.known[end, pipe])
        for pipe, end in np.argwhere(on_boundary.T)
    )
    return Shutdown(np.flatnonzero(pipes), np.flatnonzero(nodes), valves)
