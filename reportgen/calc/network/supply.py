"""Everything about a network that depends on its shape and hydraulics, and not on its age."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.buildings import Building
from reportgen.calc.network.exposure import (
    Disturbances,
    FailureMatrix,
    Pattern,
    dead_end_chains,
    joined,
    sparse_supply,
)
from reportgen.calc.network.forest import NONE
from reportgen.calc.network.inventory import Inventory, take_inventory
from reportgen.calc.network.normal import NormalState, normal_problems, solve_normal
from reportgen.calc.network.rings import ring_failures, stand_ins
from reportgen.calc.network.sharing import Switching
from reportgen.calc.network.stops import station_stops
from reportgen.calc.network.system import System
from reportgen.calc.network.topology import Topology, build_topology
from reportgen.calc.rules import Rules, stated_rules
from reportgen.calc.statistics import repair_rules
from reportgen.common.progress import Tally
from reportgen.model.findings import Problem
from reportgen.model.project import Project
from reportgen.problems import BuildError, InputError


@dataclass(frozen=True, eq=False)
class Rings:
    """One system's ring failures: `supply` is `core_nodes` × pipes, and `switchings` says which
    pipes were open during which failures. The other failures act as those of dead ends.
    `cut_off` counts, for the former, the consumers that the valves cut off."""

    core_nodes: Ints
    supply: csr_array
    switchings: list[tuple[Switching, Ints]]
    cut_off: Ints

    @property
    def bypassed(self) -> Flags:
        """The pipes whose failure leaves the water another way."""
        flags = np.zeros(self.supply.shape[1], dtype=bool)
        for _, pipes in self.switchings:
            flags[pipes] = True
        return flags


@dataclass(frozen=True, eq=False)
class Supply:
    """Who gets how much heat after each single failure.

    `disturbed` holds 1 and `shortfall` 1 − q for every failure that disturbs a consumer.
    `buildings` holds arrays by the kinds of `by_building`; `building_kind` is each consumer's.
    `at_nodes` is right for the nodes of consumers, and for all in a system that `has_unplaced`.
    `stops` is like it, with a column for each station; None if none has a failure rate.
    """

    topology: Topology
    normal: tuple[NormalState, ...]
    rings: tuple[Rings, ...]
    at_nodes: Disturbances
    disturbances: Disturbances
    disturbed: FailureMatrix
    shortfall: FailureMatrix
    buildings: Building
    building_kind: Ints
    by_building: Pattern
    inventory: Inventory
    stops: Disturbances | None
    warnings: tuple[Problem, ...]
    # What `assess_network` has worked out from repair times, which ageing leaves as they are.
    cache: dict = field(default_factory=dict, repr=False)
    # The cautious cases that took hydraulics of their own, by name.
    readings: dict = field(default_factory=dict, repr=False)


def solve_supply(project: Project, rules: Rules | None = None) -> Supply:
    """Find every consumer's relative supply after each single failure.

    Raises InputError for a consumer without a source or a ring without head, and BuildError
    naming the segment for a state that does not converge.

    Repair times decide whether a link between zones opens; `rules` are the project's if not given.
    """
    topology, normal, problems = _normal_states(project, rules or repair_rules(project))
    if any(problem.severity == "error" for problem in problems):
        raise InputError(problems)
    rings = tuple(map(solve_rings, topology.systems, normal))
    at_nodes = joined(list(map(node_disturbances, topology.systems, normal, rings)))
    disturbances = at_nodes.of(topology.consumer_nodes)
    cut_off = np.concatenate([own.cut_off for own in rings])

    everyone = Pattern(disturbances, np.zeros(len(topology.consumers), dtype=np.intp))
    disturbed = everyone.matrix(lambda segment, q, kind: np.ones_like(q))
    shortfall = everyone.matrix(lambda segment, q, kind: 1 - q)
    buildings, kind = building_kinds(topology.consumers)
    return Supply(
        topology=topology,
        normal=normal,
        rings=rings,
        at_nodes=at_nodes,
        disturbances=disturbances,
        disturbed=disturbed,
        shortfall=shortfall,
        buildings=buildings,
        building_kind=kind,
        by_building=Pattern(disturbances, kind),
        inventory=take_inventory(topology, normal, disturbed, shortfall, disturbances, cut_off),
        stops=station_stops(topology, normal),
        warnings=problems,
    )


def check_hydraulics(project: Project) -> tuple[Problem, ...]:
    """The errors and warnings of the topology and the normal state; no failure is solved."""
    try:
        return _normal_states(project, stated_rules(project))[2]
    except InputError as error:
        return error.problems
    except BuildError as error:
        return (Problem("Гидравлический расчет не сошелся", str(error)),)


def _normal_states(
    project: Project, rules: Rules
) -> tuple[Topology, tuple[NormalState, ...], tuple[Problem, ...]]:
    topology = build_topology(project, rules)
    normal = tuple(map(solve_normal, topology.systems))
    found = map(normal_problems, topology.systems, normal)
    return topology, normal, (*topology.warnings, *(p for problems in found for p in problems))


def solve_rings(system: System, normal: NormalState) -> Rings:
    reduced = normal.reduced
    nodes = np.flatnonzero(system.fed) if system.has_unplaced else system.consumer_node
    used = np.unique(reduced.position[reduced.root[np.append(nodes, system.source_node[0])]])
    failures = defaultdict(list)
    stand_in, pipes = stand_ins(system), np.arange(len(system.start))
    tally = Tally(int((stand_in == pipes).sum()))
    seat = reduced.position[reduced.root[system.consumer_node]]
    seated, cut_off = np.bincount(seat, minlength=len(reduced.nodes)), np.zeros_like(pipes)

    def batches() -> Iterator[tuple[Ints, Floats]]:
        for switching, failed, supply in ring_failures(system, normal):
            tally.add(len(failed))
            if switching is not None:
                failures[switching].append(failed)
            yield failed, supply[:, used]

    supply = sparse_supply(batches(), (len(used), len(system.start)))
    switchings = []
    for switching, own in failures.items():
        solved = np.concatenate(own)
        wide = solved[system.sections.has_nodes[solved]]
        cut_off[wide] = ~switching.served(wide) @ seated
        switchings.append((switching, np.flatnonzero(np.isin(stand_in, solved))))
    like = np.where(stand_in == NONE, pipes, stand_in)
    if (like != pipes).any():
        supply = supply[:, like]
    return Rings(used, supply, switchings, cut_off[like])


def node_disturbances(system: System, normal: NormalState, rings: Rings) -> Disturbances:
    inlet = system.sections.inlet
    above, last = dead_end_chains(normal.routes, ~system.on_ring[inlet] & system.can_fail, inlet)
    row = np.zeros(len(normal.reduced.nodes), dtype=np.intp)
    row[rings.core_nodes] = np.arange(len(rings.core_nodes))
    core_node = row[normal.reduced.position[normal.reduced.root]]
    return Disturbances(above, last, rings.supply, core_node)


def building_kinds(consumers: pd.DataFrame) -> tuple[Building, Ints]:
    properties = consumers[["indoor_temp", "floor_temp", "beta_h"]].to_numpy()
    kinds, kind = np.unique(properties, axis=0, return_inverse=True)
    return Building(*kinds.T), kind
