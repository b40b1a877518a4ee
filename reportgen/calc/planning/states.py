"""A project in some year together with its full calculation, for paths and networks alike."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from reportgen.calc.arrays import Floats, Ints
from reportgen.calc.network import NetworkReliability, Supply, assess_network, solve_supply
from reportgen.calc.paths import PathsReliability, assess_paths
from reportgen.calc.reliability import Reliability
from reportgen.calc.rules import Rules
from reportgen.model.project import Project

_ROWS_AT_ONCE = 500


@dataclass(frozen=True, eq=False)
class State:
    project: Project
    supply: Supply | None
    reliability: Reliability

    @property
    def segments(self) -> pd.DataFrame:
        return self.reliability.segments

    @property
    def consumers(self) -> pd.DataFrame:
        return self.reliability.consumers

    @property
    def risk_limit(self) -> float:
        """The Σ ω·τ that gives the norm of P when p₀ = 1."""
        return float(-np.log(self.project.settings.norms.network_probability))

    def with_pipes_of(self, project: Project) -> "State":
        """The state of a project that differs only in what hydraulics does not see."""
        return assess(project, self.supply, self.reliability.rules, self.reliability.year)


def assess(project: Project, supply: Supply | None, rules: Rules, year: int) -> State:
    if supply is None:
        return State(project, None, assess_paths(project, rules, year))
    return State(project, supply, assess_network(project, rules, year, supply))


def solve_anew(state: State, project: Project) -> State:
    """Another network in the same year and under the same rules."""
    return assess(project, solve_supply(project), state.reliability.rules, state.reliability.year)


def only_systems(state: State, systems: Ints) -> Project:
    """The project cut down to these connected systems."""
    tables = {}
    for name in ("segments", "consumers", "sources"):
        found, given = getattr(state.reliability, name), getattr(state.project, name)
        wanted = found["id"][found["system_index"].isin(systems)]
        tables[name] = given[given["id"].isin(wanted)].reset_index(drop=True)
    return replace(state.project, **tables)


def exposure_rows(state: State, consumers: Ints) -> Iterator[tuple[int, Ints, Floats]]:
    """Each consumer with the segments that expose it and their τ; a few rows are held at once."""
    for start in range(0, len(consumers), _ROWS_AT_ONCE):
        chunk = consumers[start : start + _ROWS_AT_ONCE]
        rows = state.reliability.exposure.rows(chunk)
        rows.eliminate_zeros()
        rows.sort_indices()
        for consumer, first, last in zip(chunk, rows.indptr, rows.indptr[1:], strict=False):
            yield consumer, rows.indices[first:last].astype(np.intp), rows.data[first:last]


def pipe_table(project: Project) -> tuple[str, pd.DataFrame]:
    """The name and rows of the table that holds the project's pipes."""
    return ("paths", project.paths) if project.segments is None else ("segments", project.segments)


def positions(table: pd.DataFrame, ids: pd.Series) -> Ints:
    return pd.Index(table["id"]).get_indexer(ids)


def consumer_systems(reliability: Reliability) -> pd.Series:
    """The name of each consumer's system; all paths are one, named ""."""
    if isinstance(reliability, NetworkReliability):
        return reliability.consumers["system_index"].map(reliability.systems["name"])
    return pd.Series("", index=reliability.consumers.index)


def downtime_hours(reliability: Reliability, consumers: Ints) -> csr_array:
    """z of the pipes that count in these consumers' p₀: a row for each path or system."""
    repair = reliability.segments["repair"].to_numpy()
    if isinstance(reliability, PathsReliability):
        path, pipe = (
            reliability.rows["path_index"],
            positions(reliability.segments, reliability.rows["id"]),
        )
        shape = len(reliability.consumers), len(repair)
        return csr_array((repair[pipe], (path, pipe)), shape=shape)[consumers]
    system = reliability.segments["system_index"].to_numpy()
    by_system = csr_array((repair, (system, np.arange(len(repair)))))
    return by_system[np.unique(reliability.consumers["system_index"].to_numpy()[consumers])]


def describe_consumers(state: State, chosen: Ints, base: Reliability) -> pd.DataFrame:
    """`consumer` (position in the base year), `id`, `name` and `system` of the chosen ones."""
    table = state.consumers.iloc[chosen][["id", "name"]].reset_index(drop=True)
    table.insert(0, "consumer", positions(base.consumers, table["id"]))
    return table.assign(system=consumer_systems(state.reliability).to_numpy()[chosen])
