"""The verdicts of consumers whose routes are known: on a network or on paths."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar, cast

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
    stops_with_less_capacity,
    stops_without_suspect_rings,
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
        """The readings of the pipes' failures."""
        capacity = _capacity_readings(supply, with_less_capacity)
        return cls(without_suspect_rings(supply), with_fewest_valves(supply), *capacity)

    @classmethod
    def of_stops(cls, supply: Supply) -> "_Readings":
        """The readings of the stations' stops, which do not depend on valves."""
        if "stops" not in supply.readings:
            capacity = _capacity_readings(supply, stops_with_less_capacity)
            supply.readings["stops"] = cls(stops_without_suspect_rings(supply), None, *capacity)
        return cast(_Readings, supply.readings["stops"])


def _capacity_readings(
    supply: Supply, read: Callable[..., Reading | None]
) -> tuple[Reading | None, Reading | None, Reading | None]:
    systems = supply.topology.systems
    mixed = any(np.isnan(s.capacity_gcal_h).any() and not s.losses_given.all() for s in systems)
    return (
        read(supply, unknown=True, losses=False),
        read(supply, unknown=False, losses=True),
        read(supply, unknown=True, losses=True) if mixed else None,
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
    cases = _read_cases(pipes, main, readings or _Readings.of(supply), effects_of)
    if supply.stops is None:
        return cases
    stations = _doubted_stations(network)
    stops, enabling = effects_of(stations, supply.stops), (STATION_HEAD.kind, STATION_REPAIR.kind)
    return cases + _read_cases(stations, stops, _Readings.of_stops(supply), effects_of, enabling)


def _read_cases(
    failing: Pipes,
    main: Effects,
    readings: _Readings,
    effects_of: Callable[[Pipes, Disturbances], Effects],
    enabling: Sequence[str] = (),
) -> Cases:
    """The cases of `main`, with the doubts about the supply added from `readings`.

    `enabling` names the doubts of `failing` that count failures which the main case leaves out.
    """
    cases = main.cases()
    tried = [failing.main, *(failing.alone[kind] for kind in enabling), failing.together]

    def addition(reading: Reading | None) -> Floats:
        """What the reading adds to the sums in each of the `tried` cases."""
        if reading is None:
            return np.zeros((len(tried), *cases.main.shape))
        anew, changed = effects_of(failing, reading.at_nodes), reading.changed
        return np.maximum([anew.sums(c, changed) - main.sums(c, changed) for c in tried], 0)

    ring, unknown, losses = map(addition, (readings.ring, readings.unknown, readings.losses))
    valves = addition(readings.valves)
    both = unknown + losses if readings.both is None else addition(readings.both)
    # A shortage that takes two doubts is laid to each of them: both about capacity, or one about
    # the supply and an enabling one.
    added = {
        SUSPECT_RING.kind: ring,
        VALVE_POSITIONS.kind: valves,
        UNKNOWN_CAPACITY.kind: np.maximum(unknown, both - losses),
        LOSSES_NOT_GIVEN.kind: np.maximum(losses, both - unknown),
    }
    alone = {kind: cases.main + sums[:-1].max(axis=0) for kind, sums in added.items()}
    by_all = ring + valves + both
    for case, kind in enumerate(enabling, 1):
        alone[kind] = cases.alone[kind] + (by_all[case] - by_all[0])
    return Cases(cases.main, {**cases.alone, **alone}, cases.together + by_all[-1])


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
