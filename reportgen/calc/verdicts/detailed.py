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

    def added(reading: Reading, anew: Effects, flow: Floats) -> Floats:
        own = flow * reading.changed
        return np.maximum(anew.sums(pipes, own) - main.sums(pipes, own), 0)

    readings = {
        SUSPECT_RING.kind: without_suspect_rings(supply),
        UNKNOWN_CAPACITY.kind: with_less_capacity(supply, unknown=True, losses=False),
        LOSSES_NOT_GIVEN.kind: with_less_capacity(supply, unknown=False, losses=True),
    }
    found = {name: (one, effects_of(one.at_nodes)) for name, one in readings.items() if one}
    cases = main.cases(pipes)
    alone = {name: cases.main + added(*pair, pipes.flow) for name, pair in found.items()}
    # Both doubts about capacity cut the same supply, so together they are one reading.
    if UNKNOWN_CAPACITY.kind in found and (both := with_less_capacity(supply, True, True)):
        found.pop(LOSSES_NOT_GIVEN.kind, None)
        found[UNKNOWN_CAPACITY.kind] = both, effects_of(both.at_nodes)
    together = cases.together + sum(added(*pair, pipes.worst_flow) for pair in found.values())
    return Cases(cases.main, {**cases.alone, **alone}, together)
