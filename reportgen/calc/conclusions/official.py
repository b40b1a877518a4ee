"""The facts by which a region grades heat-supply systems (Rules No. 808, clause 123). No scores."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.calc.arrays import known
from reportgen.calc.conclusions.judgement import Judgement
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.topology import rows_of
from reportgen.calc.reliability import season_demand_gcal
from reportgen.calc.rules import NORMATIVE_LIFE_YEARS
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.statistics.log import Observed, observe
from reportgen.model.project import Project

# A consumer has a second route if at least this share of its normal one lies on rings
# that give the emergency supply.
RINGED_ROUTE_SHARE = 0.5


@dataclass(frozen=True)
class SystemFacts:
    """None is unknown. Shares are of the system's load, unless said otherwise.

    undersupply_share: the logged undersupply of a year, of the heat that the season needs.
    reserve_power, reserve_water, reserve_fuel: whether every source has it.
    capacity_share: the sources' capacity less losses.
    throughput_share: the load that the stated head reaches at the design flows.
    redundant_share: the load with a second route or a local backup.
    worn_share: of the pipes' length, those past their service life.
    """

    name: str
    failures_per_km_year: float | None
    undersupply_share: float | None
    reserve_power: bool | None
    reserve_water: bool | None
    reserve_fuel: bool | None
    capacity_share: float | None
    throughput_share: float | None
    redundant_share: float | None
    worn_share: float | None


def system_facts(project: Project, judged: Judgement) -> list[SystemFacts]:
    survey, log = judged.survey, observe(project)
    sources = {source.inputs.id: source for source in judged.sources}
    pipes = {} if survey.pipes is None else dict(list(survey.pipes.groupby("system_row")))
    found = []
    for row, system in enumerate(survey.systems.to_dict("records")):
        own = [sources[id] for id in system["source_ids"]]
        load = system["load_gcal_h"] if system["basis"] != "paths" else _stated_load(own)
        labels = set(pipes[row]["system"]) if row in pipes else set()
        rate, undersupply_gcal = _logged(log, labels)
        demand = season_demand_gcal(load, project.settings.method.indoor_temp, project.climate)
        undersupply_gcal += sum(source.logged_undersupply or 0 for source in own)
        capacity = sum((s.inputs.capacity or np.nan) - s.inputs.losses for s in own) or np.nan
        drawn = judged.network if system["basis"] == "network" else None
        throughput, redundant = (
            _of_network(drawn, int(system["network_index"])) if drawn else (None, None)
        )
        found.append(
            SystemFacts(
                system["name"],
                known(rate),
                _share(undersupply_gcal, float(demand)),
                _all_have(own, "power"),
                _all_have(own, "water"),
                _all_have(own, "fuel"),
                _share(capacity, load),
                throughput,
                redundant,
                _worn_share(pipes[row]) if row in pipes else None,
            )
        )
    return found


def _share(part: float, whole: float) -> float | None:
    return known(part / whole) if whole > 0 else None


def _stated_load(sources: Sequence[SourceResult]) -> float:
    return sum(source.inputs.own_load for source in sources)


def _logged(log: Observed | None, labels: set[str]) -> tuple[float, float]:
    """Failures per km and year, and Gcal of undersupply a year; NaN where the log cannot say."""
    if log is None or not labels or not labels.issubset(log.covered):
        return np.nan, np.nan
    own = log.rated[log.rated["system"].isin(labels)]
    if own.empty and (log.rated["system"] == "").any():
        return np.nan, np.nan
    km_years = log.km[:, log.pipes["system"].isin(labels).to_numpy()].sum()
    years = max(len(log.covered[label]) for label in labels)
    undersupply = own["undersupply_gcal"].sum(min_count=min(1, len(own)))
    return own["count"].sum() / km_years if km_years else np.nan, undersupply / max(years, 1)


def _all_have(sources: Sequence[SourceResult], kind: str) -> bool | None:
    stated = {source.inputs.reserves[kind] for source in sources}
    return False if False in stated else True if stated == {True} else None


def _of_network(network: NetworkReliability, index: int) -> tuple[float | None, float | None]:
    """Calculate `throughput_share` and `redundant_share` of `SystemFacts` for one network."""
    system, normal = network.supply.topology.systems[index], network.supply.normal[index]
    load, node, routes = system.load_gcal_h, system.consumer_node, normal.routes
    length, ringed = (
        routes.forest.from_root(routes.along(system.length_m * counted))[node]
        for counted in (
            1,
            system.on_ring & rows_of(network.segments, index)["emergency_ok"].to_numpy(),
        )
    )
    backup = rows_of(network.consumers, index)["backup"].to_numpy()
    redundant = backup | ((ringed > 0) & (ringed >= RINGED_ROUTE_SHARE * length))
    reached = np.nan if np.isnan(system.head_m).any() else float(load @ (normal.head[node] > 0))
    return _share(reached, load.sum()), _share(float(load @ redundant), load.sum())


def _worn_share(pipes: pd.DataFrame) -> float | None:
    worn = pipes["length_m"][pipes["age"] > NORMATIVE_LIFE_YEARS]
    return _share(worn.sum(), pipes["length_m"].sum())
