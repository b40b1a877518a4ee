"""From the project's tables to connected systems, in an order that row order cannot change."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats, Ints, Values
from reportgen.calc.capacity import source_capacity
from reportgen.calc.elements import pipe_repair_h
from reportgen.calc.network import findings
from reportgen.calc.network.forest import NONE
from reportgen.calc.network.hydraulics import friction_gradient
from reportgen.calc.network.neighbour_limits import NeighbourLimits
from reportgen.calc.network.placement import (
    LOAD_COLUMNS,
    by_label,
    heating_pipes,
    is_placed,
    takes_hot_water_only,
    unplaced_loads,
)
from reportgen.calc.network.stations import Stations, pumps_at_end, station_table
from reportgen.calc.network.system import System
from reportgen.calc.network.valves import Valves, locate_valves
from reportgen.calc.reliability import SINGLE_FAILURE_LIMIT
from reportgen.calc.rules import Rules
from reportgen.common.graph import connected_parts
from reportgen.common.ordering import natural_key
from reportgen.model.findings import Problem
from reportgen.model.project import Project
from reportgen.problems import InputError

# A pipe of zero length gets the resistance of this length, so that a ring of them is solvable.
_STUB_M = 0.01
_MOST_DOWNTIME = 1 / SINGLE_FAILURE_LIMIT - 1 - 1e-12


@dataclass(frozen=True, eq=False)
class Topology:
    """The frames hold one system after another, each sorted by id, and have `system_index`.

    segments has `input_row`, its position in the project's table. nodes has `system` and `name`.
    stations is the `station_table` of those that a source reaches.
    Within a system, a frame's rows are in the order of the `System`'s arrays.
    consumers are those with a place on the network; sources carry the `unplaced_loads` of the rest.
    """

    systems: tuple[System, ...]
    nodes: pd.DataFrame
    segments: pd.DataFrame
    consumers: pd.DataFrame
    sources: pd.DataFrame
    stations: pd.DataFrame
    warnings: tuple[Problem, ...]

    @cached_property
    def consumer_nodes(self) -> Ints:
        """Each consumer's row of `nodes`."""
        return self._node_rows([system.consumer_node for system in self.systems])

    def _node_rows(self, by_system: list[Ints]) -> Ints:
        first = np.cumsum([0, *(system.size for system in self.systems)])
        return np.concatenate([nodes + n for nodes, n in zip(by_system, first[:-1], strict=True)])

    def zone_downtime(self, downtime: Floats) -> Floats:
        """For each node, sum the ω·z that enters its p₀: the segments' `downtime` and the
        stations'."""
        return self._downtime_around(downtime, self._homes[0], self.nodes)

    def state_probability(self, downtime: Floats) -> Floats:
        return downtime / (1 + self._downtime_around(downtime, self._homes[1], self.segments))

    def _downtime_around(self, downtime: Floats, zone: Ints, rows: pd.DataFrame) -> Floats:
        """Σ ω·z of each `zone`'s own pipes and stations, plus that of its system's links.

        Adding a link must not lower any P. So the other zones are left out, and the links' part is
        capped where it would take p₀ below 0.9, at which P stops being weighted by p₀.
        """
        home, system = self._homes[1], self.segments["system_index"].to_numpy()
        pipes = np.bincount(home, downtime * (home > 0), len(self.nodes) + 1)
        own = (pipes + self._station_downtime)[zone]
        links = np.bincount(system, downtime * (home == 0), len(self.systems))
        whole = own + links[rows["system_index"].to_numpy()]
        return np.where(own < _MOST_DOWNTIME, np.minimum(whole, _MOST_DOWNTIME), whole)

    @cached_property
    def _station_downtime(self) -> Floats:
        """Σ ω·z of each zone's stations."""
        home = self._homes[0][self._node_rows([system.stations.node for system in self.systems])]
        downtime = self.stations["flow"].to_numpy() * self.stations["repair"].to_numpy()
        return np.bincount(home, downtime * (home > 0), len(self.nodes) + 1).astype(float)

    @cached_property
    def _homes(self) -> tuple[Ints, Ints]:
        """Return each node's and each segment's zone, numbered from 1; 0 means between zones."""
        of_node, of_segment, first = [], [], 1
        for system in self.systems:
            home = np.where(system.home == NONE, 0, system.home + first)
            of_node.append(home)
            of_segment.append(home[system.start] * (home[system.start] == home[system.end]))
            first += system.size
        return np.concatenate(of_node), np.concatenate(of_segment)


def rows_of(frame: pd.DataFrame, system_index: int) -> pd.DataFrame:
    """One system's rows of a frame sorted by `system_index`; they keep their labels."""
    first, last = frame["system_index"].to_numpy().searchsorted([system_index, system_index + 1])
    return frame.iloc[first:last]


def build_topology(project: Project, rules: Rules) -> Topology:
    """Split the project's tables into connected systems, and turn each into arrays.

    Raises InputError naming every consumer that no source reaches in the normal state.
    """
    assert project.segments is not None
    assert project.consumers is not None
    assert project.sources is not None
    segments = project.segments.assign(input_row=np.arange(len(project.segments)))
    segments, placed = _by_id(heating_pipes(segments)), is_placed(project)
    segments = segments.assign(_repair=pipe_repair_h(segments, rules))
    consumers, sources = by_label(_by_id(project.consumers[placed])), _by_id(project.sources)
    sources = sources.assign(**unplaced_loads(project, sources))
    sources["_capacity"] = source_capacity(sources, project.boilers)
    unplaced = project.consumers["system"][~placed & ~takes_hot_water_only(project.consumers)]
    stations = _by_id(station_table(project, segments))
    nodes, (start, end, consumer_node, source_node, station_node) = _number_nodes(
        (segments["system"], segments["from"]),
        (segments["to_system"], segments["to"]),
        (consumers["system"], consumers["node"]),
        (sources["system"], sources["node"]),
        (stations["system"], stations["node"]),
    )
    part = connected_parts(start, end, len(nodes))
    system_index = _number_systems(part, source_node, sources)
    normal = ~segments["reserve"].to_numpy()
    zone = connected_parts(start[normal], end[normal], len(nodes))
    if (unfed := ~np.isin(zone[consumer_node], zone[source_node])).any():
        by_reserve = system_index[consumer_node[unfed]] != NONE
        raise InputError(findings.unfed_consumers(consumers[unfed], by_reserve))
    warnings = findings.detached_segments(segments["id"][system_index[start] == NONE].tolist())

    valves = locate_valves(project, segments, np.isin([start, end], source_node), zone[start])
    segments["_place"] = np.arange(len(segments))
    local = pd.Series(system_index).groupby(system_index).cumcount().to_numpy()
    pump_node = local[np.where(pumps_at_end(project, segments), end, start)]
    segments["_pump"] = np.where(segments["pump_head_m"] != 0, pump_node, NONE)
    frames = (
        _by_system(nodes.assign(_unplaced=nodes["system"].isin(unplaced)), system_index),
        _by_system(segments.assign(_from=local[start], _to=local[end]), system_index[start]),
        _by_system(consumers.assign(_node=local[consumer_node]), system_index[consumer_node]),
        _by_system(sources.assign(_node=local[source_node]), system_index[source_node]),
        _by_system(stations.assign(_node=local[station_node]), system_index[station_node]),
    )
    systems = tuple(
        _system(project, rules, valves, *(rows_of(frame, index) for frame in frames))
        for index in range(system_index.max(initial=NONE) + 1)
    )
    own = ["_from", "_to", "_node", "_capacity", "_unplaced", "_repair", "_place", "_pump"]
    nodes, segments, consumers, sources, stations = (
        frame.drop(columns=own, errors="ignore") for frame in frames
    )
    return Topology(systems, nodes, segments, consumers, sources, stations, warnings)


def _by_id(table: pd.DataFrame) -> pd.DataFrame:
    keys = [natural_key(name) for name in table["id"].tolist()]
    return table.iloc[sorted(range(len(keys)), key=keys.__getitem__)]


def _number_nodes(*mentions: tuple[pd.Series, pd.Series]) -> tuple[pd.DataFrame, list[Ints]]:
    """The (system, name) pairs in sorted order, and each mention as a position among them."""
    (system, labels), (name, names) = (
        pd.factorize(pd.concat(columns), sort=True) for columns in zip(*mentions, strict=True)
    )
    pairs, number = np.unique(system * len(names) + name, return_inverse=True)
    nodes = pd.DataFrame({"system": labels[pairs // len(names)], "name": names[pairs % len(names)]})
    return nodes, np.split(number, np.cumsum([len(column) for column, _ in mentions])[:-1])


def _number_systems(part: Ints, source_node: Ints, sources: pd.DataFrame) -> Ints:
    """Each node's system, ordered by label and then by first source; NONE without a source."""
    by_label = np.argsort([natural_key(label) for label in sources["system"]], kind="stable")
    with_source = pd.unique(part[source_node[by_label]])
    return pd.Index(with_source).get_indexer(part)


def _by_system(frame: pd.DataFrame, system_index: Ints) -> pd.DataFrame:
    connected = frame.assign(system_index=system_index)[system_index != NONE]
    return connected.sort_values("system_index", kind="stable").reset_index(drop=True)


def _system(project: Project, rules: Rules, valves: Valves, *frames: pd.DataFrame) -> System:
    nodes, pipes, consumers, sources, stations = (_Arrays(frame) for frame in frames)
    # Each pipe of the pair loses its own half.
    back_mm = np.where(
        np.isnan(pipes["return_diameter_mm"]), pipes["diameter_mm"], pipes["return_diameter_mm"]
    )
    gradient = friction_gradient(
        np.stack([pipes["diameter_mm"], back_mm]), pipes["roughness_mm"]
    ).mean(axis=0)
    length_m = np.where(pipes["length_m"] > 0, pipes["length_m"], _STUB_M)
    unseen_load = sum(sources[name] for name in LOAD_COLUMNS)
    # A source with no consumers listed still has its own load to carry.
    unlisted = ~np.isin(sources["system"], consumers["system"]) & (unseen_load == 0)
    unseen_load = np.where(unlisted, np.nan_to_num(sources["load_gcal_h"]), unseen_load)
    capacity = sources["_capacity"] - np.nan_to_num(sources["losses_gcal_h"]) - unseen_load
    return System(
        node_names=nodes["name"],
        pipe_ids=pipes["id"],
        start=np.minimum(pipes["_from"], pipes["_to"]),
        end=np.maximum(pipes["_from"], pipes["_to"]),
        length_m=pipes["length_m"],
        gradient=gradient,
        resistance=2 * gradient * length_m * (1 + project.settings.method.local_loss_share),
        pump_m=pipes["pump_head_m"] * np.sign(pipes["_to"] - pipes["_from"]),
        reserve=pipes["reserve"],
        consumer_node=consumers["_node"],
        load_gcal_h=consumers["load_gcal_h"],
        source_names=sources["name"],
        source_node=sources["_node"],
        head_m=sources["head_m"],
        temp_drop=sources["supply_temp"] - sources["return_temp"],
        capacity_gcal_h=np.maximum(capacity, 0),
        losses_given=~np.isnan(sources["losses_gcal_h"]),
        can_fail=(pipes["length_m"] > 0) | (pipes["valves"] > 0),
        suspect=pipes.frame["suspect"].fillna("").ne("").to_numpy(),
        confirmed=pipes["ring_confirmed"],
        repair_h=pipes["_repair"],
        neighbour_limits=NeighbourLimits.of(consumers.frame, rules),
        has_unplaced=bool(nodes["_unplaced"].any()),
        valves=valves.of(pipes["_place"], pipes["_from"] > pipes["_to"]),
        stations=Stations(stations["_node"], stations["kind"] == "pump", pipes["_pump"]),
    )


@dataclass(frozen=True)
class _Arrays:
    frame: pd.DataFrame

    def __getitem__(self, column: str) -> Values:
        return self.frame[column].to_numpy()
