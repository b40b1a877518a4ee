"""The supply while a station stands."""

from collections.abc import Iterator, Sequence

import numpy as np

from reportgen.calc.arrays import Floats, Ints
from reportgen.calc.network.exposure import Disturbances, joined, sparse_supply
from reportgen.calc.network.failures import covered_share, solve_accident
from reportgen.calc.network.forest import NONE
from reportgen.calc.network.normal import NormalState
from reportgen.calc.network.system import System
from reportgen.calc.network.topology import Topology, rows_of


def station_stops(
    topology: Topology,
    normal: Sequence[NormalState],
    capacities: Sequence[Floats] | None = None,
    trust_suspect_rings: bool = True,
) -> Disturbances | None:
    """Which nodes the stop of each station with a failure rate disturbs; None if none has one.

    A pump station whose head is not known is taken to cut off what it feeds, for the cautious case.
    Other cautious cases pass `capacities` to replace each system's own, or distrust suspect rings.
    """
    if not topology.stations["stop_flow"].any():
        return None

    def batches(index: int) -> Iterator[tuple[Ints, Floats]]:
        stations, system = rows_of(topology.stations, index), topology.systems[index]
        working = (stations["stop_flow"] > 0).to_numpy() & system.fed[system.stations.node]
        capacity = system.capacity_gcal_h if capacities is None else capacities[index]
        for station in np.flatnonzero(working).tolist():
            if head_known := stations["head_known"].iat[station]:
                supply = _solved(system, normal[index], station, capacity)
            else:
                supply = _cut_off(system, normal[index], station)
            stopped = np.array([station])
            if not trust_suspect_rings:
                # Any pipe at a pump station of unknown head may be the one that it pumps.
                at_station = (system.ends == system.stations.node[station]).any(axis=0)
                broken = system.stopped_pipes(stopped) if head_known else at_station
                supply = supply * ~system.lost_without_suspect_rings(broken)
            yield stopped, supply[None]

    parts = []
    for index, system in enumerate(topology.systems):
        shape = system.size, len(system.stations.node)
        no_chain, no_dead_end = np.full(shape[1], NONE), np.full(system.size, NONE)
        supply = sparse_supply(batches(index), shape)
        parts.append(Disturbances(no_chain, no_dead_end, supply, np.arange(system.size)))
    return joined(parts)


def _cut_off(system: System, normal: NormalState, station: int) -> Floats:
    """Return each node's q if the station's stop cuts off every normal route through it."""
    at_station = np.arange(system.size) == system.stations.node[station]
    return (normal.routes.forest.from_root(at_station) == 0).astype(float)


def _solved(system: System, normal: NormalState, station: int, capacity: Floats) -> Floats:
    feeding = system.shortest_routes.pipe[system.stations.node[station]]
    if not system.stations.is_pump[station] and (feeding == NONE or not system.on_ring[feeding]):
        return _cut_off(system, normal, station)
    running, stations = np.zeros(len(system.source_node), dtype=bool), np.array([station])
    state = solve_accident(system, normal, stations[:0], running, stations)
    covered = covered_share(system, state, system.load_gcal_h, capacity)
    # A node without consumers may hold one whose place is not known; it gets the least share.
    share = np.full(system.size, covered.min(initial=1))
    share[system.consumer_node] = covered
    return np.minimum(state.flow_ratio, 1) * share
