"""The verdicts of consumers whose routes are known: on a network or on paths."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.buildings import exposure_hours, typical_building
from reportgen.calc.doubts import (
    CLIMATE,
    LOSSES_NOT_GIVEN,
    SUSPECT_RING,
    UNKNOWN_CAPACITY,
    UNPLACED_PIPES,
)
from reportgen.calc.elements import element_table
from reportgen.calc.frames import with_columns
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.assumptions import STATION_HEAD, STATION_REPAIR, VALVE_POSITIONS
from reportgen.calc.network.cautious import (
    Reading,
    with_fewest_valves,
    with_less_capacity,
    without_suspect_rings,
)
from reportgen.calc.network.exposure import Disturbances, Pattern, hours_matrix
from reportgen.calc.network.normal import head_doubts
from reportgen.calc.network.placement import heating_pipes
from reportgen.calc.network.supply import Supply, building_kinds
from reportgen.calc.paths import MatrixExposure, PathsReliability
from reportgen.calc.reliability import Exposure, Reliability
from reportgen.calc.rules import Rules
from reportgen.calc.verdicts import plants
from reportgen.calc.verdicts.cases import (
    Cases,
    Effects,
    PipeCase,
    Pipes,
    doubted_pipes,
    series_cases,
)
from reportgen.calc.verdicts.judging import doubted_data, judge
from reportgen.model.project import Project

R = TypeVar("R", bound=Reliability)


@dataclass(frozen=True)
class _Readings:
    """The supply under each doubt about it, and under `both` of those about capacity where one
    system has both. None where nothing changes."""

    ring: Reading | None
    valves: Reading | None
    unknown: Reading | None
    losses: Reading | None
    both: Reading | None

    @classmethod
    def of(cls, supply: Supply) -> "_Readings":
        systems = supply.topology.systems
        mixed = any(np.isnan(s.capacity_gcal_h).any() and not s.losses_given.all() for s in systems)
        return cls(
            without_suspect_rings(supply),
            with_fewest_valves(supply),
            with_less_capacity(supply, unknown=True, losses=False),
            with_less_capacity(supply, unknown=False, losses=True),
            with_less_capacity(supply, unknown=True, losses=True) if mixed else None,
        )


def with_verdicts(project: Project, reliability: R) -> R:
    """Return `reliability` with the columns of `judge` added to its consumers. A network's segments
    get `depends_on`: the doubts on which their meeting the emergency norm rests.
    """
    segments = reliability.segments
    if isinstance(reliability, NetworkReliability):
        readings = _Readings.of(reliability.supply)
        cases = _placed_cases(project, reliability, readings)
        breaches = plants.on_network(project, reliability) | _head_doubts(reliability.supply)
        segments = segments.assign(depends_on=_emergency_doubts(reliability, readings))
    else:
        assert isinstance(reliability, PathsReliability)
        cases = _path_cases(project, reliability)
        breaches = plants.on_paths(project, reliability.consumers)
    consumers = reliability.consumers
    breaches |= doubted_data(project, consumers)
    found = judge(consumers, cases, reliability.rules, project.settings.norms, breaches)
    return replace(reliability, segments=segments, consumers=with_columns(consumers, **found))


def _head_doubts(supply: Supply) -> dict[str, Flags]:
    found = [
        head_doubts(*pair) for pair in zip(supply.topology.systems, supply.normal, strict=True)
    ]
    return {kind: np.concatenate([own[kind] for own in found]) for kind in found[0]}


def _emergency_doubts(network: NetworkReliability, readings: _Readings) -> pd.Series:
    segments, nodes = network.segments, network.supply.topology.consumer_nodes
    norm = segments["emergency_norm"].where(segments["emergency_ok"]).to_numpy()

    def fails(reading: Reading | None) -> Flags:
        if reading is None or not (checked := reading.changed & (norm > 0)).any():
            return np.zeros(len(norm), dtype=bool)
        return checked & (reading.emergency_supply(nodes) < norm)

    unknown, losses = fails(readings.unknown), fails(readings.losses)
    together = fails(readings.both) & ~unknown & ~losses
    named = {
        SUSPECT_RING.kind: fails(readings.ring),
        VALVE_POSITIONS.kind: fails(readings.valves),
        UNKNOWN_CAPACITY.kind: unknown | together,
        LOSSES_NOT_GIVEN.kind: losses | together,
    }
    found: list[tuple[str, ...] | None] = [None] * len(norm)
    for row in np.flatnonzero(np.any(list(named.values()), axis=0)):
        found[row] = tuple(kind for kind, flags in named.items() if flags[row])
    return pd.Series(found, segments.index, dtype=object)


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
    building = typical_building(project.settings.method)

    def hours_in(case: PipeCase) -> Exposure:
        hours = exposure_hours(case.repair, 0, building, case.rules)
        return MatrixExposure(csr_array(lies_on.multiply(hours)))

    return Effects(pipes, MatrixExposure(lies_on), hours_in, paths.exposure).cases()


def _placed_cases(project: Project, network: NetworkReliability, readings: _Readings) -> Cases:
    consumers, rules, year = network.consumers, network.rules, network.year
    nodes = network.supply.topology.consumer_nodes
    cases = network_cases(project, network, nodes, consumers, readings)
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
    readings: _Readings | None = None,
) -> Cases:
    """The sums in every case for these buildings on these nodes. Pass `readings` if
    already known.
    """
    supply, rules = network.supply, network.rules
    pipes = doubted_pipes(project, network.segments, rules, network.year)
    kinds, kind = building_kinds(buildings)

    def effects_of(failing: Pipes, at_nodes: Disturbances) -> Effects:
        seats = at_nodes.of(nodes)
        disturbed = Pattern(seats, np.zeros_like(kind)).matrix(lambda _, q, __: np.ones_like(q))
        return Effects(failing, disturbed, partial(hours_in, at_nodes))

    def hours_in(at_nodes: Disturbances, case: PipeCase) -> Exposure:
        return hours_matrix(Pattern(at_nodes.of(nodes), kind), kinds, case.repair, case.rules)

    if buildings is network.consumers:
        main = Effects(
            pipes, supply.disturbed, partial(hours_in, supply.at_nodes), network.exposure
        )
    else:
        main = effects_of(pipes, supply.at_nodes)

    def addition(reading: Reading | None) -> Floats:
        """What the reading adds to the sums: in the pipes' main case, and in their worst."""
        if reading is None:
            return np.zeros((2, *cases.main.shape))
        anew, changed = effects_of(pipes, reading.at_nodes), reading.changed
        added = [
            anew.sums(c, changed) - main.sums(c, changed) for c in (pipes.main, pipes.together)
        ]
        return np.maximum(added, 0)

    cases, readings = main.cases(), readings or _Readings.of(supply)
    ring, unknown, losses = map(addition, (readings.ring, readings.unknown, readings.losses))
    valves = addition(readings.valves)
    both = unknown + losses if readings.both is None else addition(readings.both)
    # A shortage that takes both doubts about capacity is laid to each of them.
    alone = {
        SUSPECT_RING.kind: cases.main + ring[0],
        VALVE_POSITIONS.kind: cases.main + valves[0],
        UNKNOWN_CAPACITY.kind: cases.main + np.maximum(unknown, both - losses)[0],
        LOSSES_NOT_GIVEN.kind: cases.main + np.maximum(losses, both - unknown)[0],
    }
    together = cases.together + ring[1] + valves[1] + both[1]
    cases = Cases(cases.main, {**cases.alone, **alone}, together)
    if supply.stops is None:
        return cases
    return cases + effects_of(_doubted_stations(network), supply.stops).cases()


def _doubted_stations(network: NetworkReliability) -> Pipes:
    """The stations' stops as failures. In the cautious case every stop of one counts."""
    stations, rules = network.stations, network.rules
    flow, every_stop, repair = (stations[c].to_numpy() for c in ("flow", "stop_flow", "repair"))
    main = PipeCase(flow, repair, rules)
    unknown = {STATION_HEAD: ~stations["head_known"], STATION_REPAIR: ~stations["rated"]}
    alone = {
        doubt.kind: replace(main, flow=np.where(flags, every_stop, flow))
        for doubt, flags in unknown.items()
    }
    together = replace(main, flow=every_stop)
    if climate := rules.climate.cautious:
        alone[CLIMATE.kind] = replace(main, rules=replace(rules, climate=climate))
        together = replace(alone[CLIMATE.kind], flow=every_stop)
    return Pipes(main, alone, together, np.zeros(len(flow), dtype=bool))
