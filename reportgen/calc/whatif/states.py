"""A project in some year with its full calculation: its network, its paths, or both."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import block_diag, csr_array

from reportgen.calc.arrays import Floats, Ints, Values
from reportgen.calc.network import NetworkReliability, Supply, assess_network, solve_supply
from reportgen.calc.network.topology import rows_of
from reportgen.calc.paths import PathsReliability, assess_paths
from reportgen.calc.reliability import Reliability, indicators, season_demand_gcal
from reportgen.calc.rules import Rules
from reportgen.model.project import Project


@dataclass(frozen=True, eq=False)
class State:
    """`segments` and `consumers` hold the network's rows and then the paths'. On paths a consumer
    is a path, and all paths are one system, numbered after the network's."""

    project: Project
    rules: Rules
    year: int
    network: NetworkReliability | None
    paths: PathsReliability | None

    @property
    def parts(self) -> list[Reliability]:
        return [part for part in (self.network, self.paths) if part is not None]

    @cached_property
    def system_names(self) -> list[str]:
        names = [] if self.network is None else self.network.systems["name"].tolist()
        return names + [""] * (self.paths is not None)

    @cached_property
    def segments(self) -> pd.DataFrame:
        frames = [] if self.network is None else [self.network.segments]
        if self.paths is not None:
            nowhere = dict.fromkeys(("system", "to_system", "upstream", "downstream"), "")
            no_rings = {
                "on_ring": False,
                "standby": False,
                "emergency_ok": True,
                "shut_alone": True,
            }
            system = len(self.system_names) - 1
            frames.append(self.paths.segments.assign(**nowhere, **no_rings, system_index=system))
        return _joined(frames)

    @cached_property
    def consumers(self) -> pd.DataFrame:
        frames = [] if self.network is None else [self.network.consumers]
        if self.paths is not None:
            system = len(self.system_names) - 1
            frames.append(self.paths.consumers.assign(system="", system_index=system))
        return _joined(frames)

    @cached_property
    def pipe_ids(self) -> pd.Index:
        return pd.Index(self.segments["id"].tolist(), dtype=object)

    @cached_property
    def keys(self) -> pd.Index:
        """A key for each consumer that is the same in every state, whatever the row order."""
        keys = [f"{n}:{id}" for n, part in enumerate(self.parts) for id in part.consumers["id"]]
        return pd.Index(keys, dtype=object)

    def in_order_of(self, other: "State", values: Values) -> Values:
        """Reorder values given for this state's consumers into the order of the other's."""
        return np.asarray(values)[self.keys.get_indexer(other.keys)]

    def hours(self, consumers: Ints) -> csr_array:
        """Return τ as a sparse matrix of these consumers (in ascending order) × every pipe."""
        own = self._by_part(consumers)
        return _stacked([p.exposure.rows(rows) for p, rows in zip(self.parts, own, strict=True)])

    def repair_hours(self, consumers: Ints) -> csr_array:
        """Return z as the same kind of matrix, filled where the pipe disturbs the consumer."""
        own, blocks = self._by_part(consumers), []
        if self.network is not None:
            blocks.append(self.network.supply.disturbed.rows(own[0]))
        if self.paths is not None:
            blocks.append(self._on_paths[own[-1]])
        return csr_array(_stacked(blocks).multiply(self.segments["repair"].to_numpy()))

    @cached_property
    def station_sums(self) -> Floats:
        """Two rows by consumer: the Σ ω·τ and the Σ ω·z of stations, which no pipe work changes."""
        sums = np.zeros((2, len(self.consumers)))
        if self.network is not None:
            stops = self.network.station_effects
            sums[:, : len(stops.risk)] = stops.risk, stops.downtime
        return sums

    def weighed_hours(self, weights: Floats) -> Floats:
        """For every pipe, sum τ over the consumers, each multiplied by its weight."""
        own = np.split(weights, [len(self.parts[0].consumers)])
        return np.concatenate([p.exposure.weigh(w) for p, w in zip(self.parts, own, strict=False)])

    def with_flow(self, flow: Floats, undersupply: bool = False) -> dict[str, Values]:
        """Recalculate the consumers' `indicators` as if the pipes' ω were `flow`.

        Adds `downtime`, each consumer's own Σ ω·z. Undersupply is zero unless it is asked for.
        """
        flows, sums = np.split(flow, [len(self.parts[0].segments)]), []
        for part, own in zip(self.parts, flows, strict=False):
            downtime = own * part.segments["repair"].to_numpy()
            if isinstance(part, NetworkReliability):
                topology, stops = part.supply.topology, part.station_effects
                whole = topology.zone_downtime(downtime)[topology.consumer_nodes]
                disturbed = part.supply.disturbed.risk(downtime) + stops.downtime
                lost = part.supply.shortfall.risk(downtime) if undersupply else disturbed
                risk = part.exposure.risk(own) + stops.risk
                sums.append([risk, whole, disturbed, lost + stops.lost_downtime])
            else:
                sums.append([part.exposure.risk(own), *[self._on_paths @ downtime] * 3])
        risk, whole, downtime, lost = np.hstack(sums)
        demand = self._season_demand if undersupply else np.zeros(len(risk))
        norms = self.project.settings.norms
        found = indicators(risk, whole, downtime, lost, demand, self.rules, norms)
        return found | {"downtime": downtime}

    def with_pipes_of(self, project: Project) -> "State":
        """Assess another project with this state's hydraulics, as after plain relaying."""
        supply = self.network.supply if self.network else None
        return assess(project, self.rules, self.year, supply)

    def only_system(self, index: int) -> Project:
        """The project cut down to one connected system of the network."""
        assert self.network is not None
        nodes, tables = self.network.nodes, {}
        labels = nodes["system"][nodes["system_index"] == index].unique()
        for name in ("segments", "consumers", "sources"):
            found, given = getattr(self.network, name), getattr(self.project, name)
            wanted = given["id"].isin(found["id"][found["system_index"] == index])
            if name == "consumers":
                # Those with no place on the scheme still load its sources.
                wanted |= ~given["id"].isin(found["id"]) & given["system"].isin(labels)
            tables[name] = given[wanted].reset_index(drop=True)
        if (stations := self.project.stations) is not None:
            own = rows_of(self.network.stations, index)["id"]
            tables["stations"] = stations[stations["id"].isin(own)].reset_index(drop=True)
        return replace(self.project, paths=None, **tables)

    def _by_part(self, consumers: Ints) -> list[Ints]:
        first = len(self.parts[0].consumers)
        return [consumers[consumers < first], consumers[consumers >= first] - first][
            : len(self.parts)
        ]

    @cached_property
    def _season_demand(self) -> Floats:
        own = self.consumers.reindex(columns=["load_gcal_h", "indoor_temp"]).astype(float)
        indoor = own["indoor_temp"].fillna(self.project.settings.method.indoor_temp)
        return season_demand_gcal(own["load_gcal_h"], indoor, self.rules.climate)

    @cached_property
    def _on_paths(self) -> csr_array:
        assert self.paths is not None
        rows, pipes = self.paths.rows, self.paths.segments
        cells = rows["path_index"], pd.Index(pipes["id"]).get_indexer(rows["id"])
        shape = len(self.paths.consumers), len(pipes)
        return csr_array((np.ones(len(rows)), cells), shape=shape)


def assess(project: Project, rules: Rules, year: int, supply: Supply | None = None) -> State:
    """Assess the project's network and paths in `year`, reusing `supply` if it is given."""
    network = paths = None
    if project.segments is not None:
        network = assess_network(project, rules, year, supply or solve_supply(project, rules))
    if project.paths is not None:
        paths = assess_paths(project, rules, year)
    return State(project, rules, year, network, paths)


def _joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    return frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)


def _stacked(blocks: list[csr_array]) -> csr_array:
    rows = blocks[0] if len(blocks) == 1 else csr_array(block_diag(blocks, format="csr"))
    rows.eliminate_zeros()
    rows.sort_indices()
    return rows
