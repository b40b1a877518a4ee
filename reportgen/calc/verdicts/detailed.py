"""The verdicts of consumers whose routes are known: on a network or on paths."""

from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from reportgen.calc.arrays import Floats, Ints
from reportgen.calc.buildings import Building, exposure_hours
from reportgen.calc.doubts import LOSSES_NOT_GIVEN, SUSPECT_RING, UNKNOWN_CAPACITY, UNPLACED_PIPES
from reportgen.calc.elements import element_table
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.cautious import Reading, with_less_capacity, without_suspect_rings
from reportgen.calc.network.exposure import Disturbances, Pattern
from reportgen.calc.network.placement import heating_pipes
from reportgen.calc.network.supply import building_kinds
from reportgen.calc.paths import MatrixExposure, PathsReliability
from reportgen.calc.reliability import Reliability
from reportgen.calc.rules import Rules
from reportgen.calc.verdicts.cases import Cases, Effects, doubted_pipes, series_cases
from reportgen.calc.verdicts.judging import judge
from reportgen.model.project import Project

R = TypeVar("R", bound=Reliability)


def with_verdicts(project: Project, reliability: R) -> R:
    """The same, with the columns of `judge` among those of its consumers."""
    if isinstance(reliability, NetworkReliability):
        cases = _placed_cases(project, reliability)
    else:
        assert isinstance(reliability, PathsReliability)
        cases = _path_cases(project, reliability)
    found = judge(reliability.consumers, cases, reliability.rules, project.settings.norms)
    return replace(reliability, consumers=reliability.consumers.assign(**found))


def total_elements(project: Project, rules: Rules, year: int) -> pd.DataFrame | None:
    """The `element_table` of the heating pipes that have no ends; None if there are none."""
    if project.totals is None or (pipes := heating_pipes(project.totals)).empty:
        return None
    return element_table(pipes.reset_index(drop=True), rules, year)


def _path_cases(project: Project, paths: PathsReliability) -> Cases:
    rows, segments = paths.rows, paths.segments
    cells = rows["path_index"], pd.Index(segments["id"]).get_indexer(rows["id"])
    lies_on = csr_array((np.ones(len(rows)), cells), shape=(len(paths.consumers), len(segments)))
    pipes = doubted_pipes(project, segments, paths.rules, paths.year)
    return Effects(paths.exposure, MatrixExposure(lies_on)).cases(pipes)


def _placed_cases(project: Project, network: NetworkReliability) -> Cases:
    consumers, rules, year = network.consumers, network.rules, network.year
    effects = Effects(network.exposure, network.supply.disturbed)
    nodes = network.supply.topology.consumer_nodes
    cases = network_cases(project, network, nodes, consumers, effects)
    totals = total_elements(project, rules, year)
    if totals is None or not consumers["system"].isin(totals["system"]).any():
        return cases
    undrawn = series_cases(project, totals, consumers, rules, year)
    return cases + undrawn.only_if(UNPLACED_PIPES.kind)


def network_cases(
    project: Project,
    network: NetworkReliability,
    nodes: Ints,
    buildings: pd.DataFrame,
    effects: Effects | None = None,
) -> Cases:
    """For these buildings on these nodes. `effects` are their main case's, if already known."""
    supply, rules = network.supply, network.rules
    pipes = doubted_pipes(project, network.segments, rules, network.year)
    kinds, kind = building_kinds(buildings)

    def hours(segment: Ints, q: Floats, own: Ints) -> Floats:
        building = Building(kinds.indoor_temp[own], kinds.floor_temp[own], kinds.beta_h[own])
        return exposure_hours(pipes.repair[segment], q, building, rules)

    def effects_of(at_nodes: Disturbances) -> Effects:
        seats = at_nodes.of(nodes)
        disturbed = Pattern(seats, np.zeros_like(kind)).matrix(lambda _, q, __: np.ones_like(q))
        return Effects(Pattern(seats, kind).matrix(hours), disturbed)

    main = effects or effects_of(supply.at_nodes)

    def addition(reading: Reading | None) -> Floats:
        """What the reading adds to the sums: at the pipes' own ω, and at their worst."""
        if reading is None:
            return np.zeros((2, *cases.main.shape))
        anew = effects_of(reading.at_nodes)
        flows = (flow * reading.changed for flow in (pipes.flow, pipes.worst_flow))
        return np.maximum([anew.sums(pipes, flow) - main.sums(pipes, flow) for flow in flows], 0)

    cases, systems = main.cases(pipes), supply.topology.systems
    ring = addition(without_suspect_rings(supply))
    unknown = addition(with_less_capacity(supply, unknown=True, losses=False))
    losses = addition(with_less_capacity(supply, unknown=False, losses=True))
    both = unknown + losses
    if any(np.isnan(s.capacity_gcal_h).any() and not s.losses_given.all() for s in systems):
        both = addition(with_less_capacity(supply, unknown=True, losses=True))
    # A shortage that takes both doubts about capacity is laid to each of them.
    alone = {
        SUSPECT_RING.kind: cases.main + ring[0],
        UNKNOWN_CAPACITY.kind: cases.main + np.maximum(unknown, both - losses)[0],
        LOSSES_NOT_GIVEN.kind: cases.main + np.maximum(losses, both - unknown)[0],
    }
    return Cases(cases.main, {**cases.alone, **alone}, cases.together + ring[1] + both[1])
