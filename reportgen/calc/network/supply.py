"""Everything about a network that depends on its shape and hydraulics, and not on its age."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.sparse import block_diag, csr_array

from reportgen.calc.arrays import Ints
from reportgen.calc.buildings import Building
from reportgen.calc.network.exposure import Disturbances, FailureMatrix, Pattern
from reportgen.calc.network.forest import NONE
from reportgen.calc.network.inventory import Inventory, take_inventory
from reportgen.calc.network.normal import NormalState, normal_problems, solve_normal
from reportgen.calc.network.rings import ring_failures
from reportgen.calc.network.system import System
from reportgen.calc.network.topology import Topology, build_topology
from reportgen.calc.norms import DISTURBED_BELOW
from reportgen.model.project import Project
from reportgen.problems import BuildError, InputError, Problem


@dataclass(frozen=True, eq=False)
class Supply:
    """Who gets how much heat after each single failure.

    `disturbed` holds 1 and `shortfall` 1 − q for every failure that disturbs a consumer.
    `buildings` holds arrays by the kinds of `by_building`.
    """

    topology: Topology
    normal: tuple[NormalState, ...]
    disturbances: Disturbances
    disturbed: FailureMatrix
    shortfall: FailureMatrix
    buildings: Building
    by_building: Pattern
    inventory: Inventory
    warnings: tuple[Problem, ...]
    # What `assess_network` has worked out from repair times, which ageing leaves as they are.
    cache: dict = field(default_factory=dict, repr=False)


def solve_supply(project: Project) -> Supply:
    """Raises InputError for a consumer without a source or a ring without head, and BuildError
    naming the segment for a state that does not converge."""
    topology, normal, problems = _normal_states(project)
    if any(problem.severity == "error" for problem in problems):
        raise InputError(problems)
    disturbances = _joined(list(map(_disturbances, topology.systems, normal)))

    everyone = Pattern(disturbances, np.zeros(len(topology.consumers), dtype=np.intp))
    disturbed = everyone.matrix(lambda segment, q, kind: np.ones_like(q))
    shortfall = everyone.matrix(lambda segment, q, kind: 1 - q)
    buildings, kind = _building_kinds(topology.consumers)
    return Supply(
        topology=topology,
        normal=normal,
        disturbances=disturbances,
        disturbed=disturbed,
        shortfall=shortfall,
        buildings=buildings,
        by_building=Pattern(disturbances, kind),
        inventory=take_inventory(topology, normal, disturbed, shortfall),
        warnings=problems,
    )


def check_hydraulics(project: Project) -> tuple[Problem, ...]:
    """The errors and warnings of the topology and the normal state; no failure is solved."""
    try:
        return _normal_states(project)[2]
    except InputError as error:
        return error.problems
    except BuildError as error:
        return (Problem("Гидравлический расчет не сошелся", str(error)),)


def _normal_states(
    project: Project,
) -> tuple[Topology, tuple[NormalState, ...], tuple[Problem, ...]]:
    topology = build_topology(project)
    normal = tuple(map(solve_normal, topology.systems))
    found = map(normal_problems, topology.systems, normal)
    return topology, normal, (*topology.warnings, *(p for problems in found for p in problems))


def _disturbances(system: System, normal: NormalState) -> Disturbances:
    routes = normal.routes
    below_dead_end = routes.along(~system.on_ring) > 0
    last_dead_end = np.append(routes.pipe, NONE)[routes.forest.nearest(below_dead_end)]
    above = np.full(len(system.start), NONE)
    above[routes.pipe[below_dead_end]] = last_dead_end[routes.forest.parent[below_dead_end]]

    root = normal.reduced.root[system.consumer_node]
    used, core_node = np.unique(normal.reduced.position[root], return_inverse=True)
    ring_supply = _ring_supply(system, normal, used)
    return Disturbances(above, last_dead_end[system.consumer_node], ring_supply, core_node)


def _ring_supply(system: System, normal: NormalState, core_nodes: Ints) -> csr_array:
    empty = np.empty(0, dtype=np.int32)
    rows, columns, values = [empty], [empty], [np.empty(0)]
    for failed, supply in ring_failures(system, normal):
        supply = supply[:, core_nodes]
        state, node = np.nonzero(supply < DISTURBED_BELOW)
        rows.append(node.astype(np.int32))
        columns.append(failed[state].astype(np.int32))
        values.append(supply[state, node])
    cells = np.concatenate(rows), np.concatenate(columns)
    return csr_array((np.concatenate(values), cells), shape=(len(core_nodes), len(system.start)))


def _joined(parts: list[Disturbances]) -> Disturbances:
    """The systems' disturbances, renumbered across the project."""
    node_offset, segment_offset = np.cumsum([(0, 0), *(p.ring_supply.shape for p in parts)], 0).T

    def renumbered(arrays: list[Ints], offsets: Ints) -> Ints:
        return np.concatenate(
            [np.where(a == NONE, NONE, a + n) for a, n in zip(arrays, offsets[:-1], strict=True)]
        )

    return Disturbances(
        renumbered([part.dead_end_above for part in parts], segment_offset),
        renumbered([part.last_dead_end for part in parts], segment_offset),
        block_diag([part.ring_supply for part in parts], format="csr"),
        renumbered([part.core_node for part in parts], node_offset),
    )


def _building_kinds(consumers: pd.DataFrame) -> tuple[Building, Ints]:
    properties = consumers[["indoor_temp", "floor_temp", "beta_h"]].to_numpy()
    kinds, kind = np.unique(properties, axis=0, return_inverse=True)
    return Building(*kinds.T), kind
