"""From an accident to its flows, heads, supply and verdict."""

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.failures import AccidentState, capacity_share, solve_accident
from reportgen.calc.network.inventory import runs_forward
from reportgen.calc.network.normal import NormalState
from reportgen.calc.network.system import System
from reportgen.calc.network.topology import rows_of
from reportgen.calc.norms import DISTURBED_BELOW
from reportgen.calc.scenarios.accidents import (
    Boilers,
    boilers_by_source,
    default_accidents,
    user_accidents,
)
from reportgen.calc.scenarios.plants import Plants, missing_facts, plants_after
from reportgen.calc.scenarios.results import Accident, Aftermath, Missing, ScenarioResult
from reportgen.calc.scenarios.survival import applicable_norm, survival_table
from reportgen.model.project import Project


def run_scenarios(project: Project, network: NetworkReliability) -> list[ScenarioResult]:
    """The default accidents of each system that has consumers, then the user's."""
    boilers = boilers_by_source(project)
    accidents = list(default_accidents(network, boilers))
    if project.scenarios is not None:
        accidents += user_accidents(project.scenarios, network, boilers)
    return [_run(accident, network, boilers) for accident in accidents]


def _run(accident: Accident, network: NetworkReliability, boilers: Boilers) -> ScenarioResult:
    index = accident.system_index
    sources = rows_of(network.sources, index)
    if missing := missing_facts(accident, sources):
        return ScenarioResult(**vars(accident), aftermath=None, ok=None, missing=missing)
    system, normal = network.supply.topology.systems[index], network.supply.normal[index]
    plants = plants_after(accident, sources, boilers)
    failed = rows_of(network.segments, index)["id"].isin(accident.segments).to_numpy()
    state = solve_accident(system, normal, np.flatnonzero(failed), plants.stopped)
    demand = _demand_gcal_h(rows_of(network.consumers, index), accident.outdoor_temp, network)
    aftermath = _aftermath(accident, network, plants, failed, state, demand)
    if not aftermath.consumers["ok"].all():
        return ScenarioResult(**vars(accident), aftermath=aftermath, ok=False, missing=())
    unproven = _unproven_sources(accident, sources, system, plants, state, demand)
    unknown: tuple[tuple[Missing, str], ...] = tuple(("capacity", source) for source in unproven)
    ok = None if unknown else True
    return ScenarioResult(**vars(accident), aftermath=aftermath, ok=ok, missing=unknown)


def _demand_gcal_h(
    consumers: pd.DataFrame, outdoor_temp: float, network: NetworkReliability
) -> Floats:
    indoor_temp = consumers["indoor_temp"].to_numpy()
    share = (indoor_temp - outdoor_temp) / (indoor_temp - network.rules.climate.design_temp)
    return consumers["load_gcal_h"].to_numpy() * np.maximum(share, 0)


def _aftermath(
    accident: Accident,
    network: NetworkReliability,
    plants: Plants,
    failed: Flags,
    state: AccidentState,
    demand: Floats,
) -> Aftermath:
    index = accident.system_index
    system, normal = network.supply.topology.systems[index], network.supply.normal[index]
    node, capacity = system.consumer_node, plants.capacity_gcal_h
    by_pipes = np.minimum(state.flow_ratio[node], 1)
    source_part = state.part[system.source_node]
    covered = capacity_share(demand * by_pipes, state.part[node], capacity, source_part)
    supply = by_pipes * covered

    segments = rows_of(network.segments, index)
    diameters = segments["diameter_mm"].to_numpy()[failed]
    norm, norm_supply = applicable_norm(accident, diameters, network.rules.climate.design_temp)
    consumers = survival_table(rows_of(network.consumers, index), supply, accident, norm_supply)
    nodes = rows_of(network.nodes, index)
    heads = nodes[["system", "name"]].assign(head_before_m=normal.head, head_after_m=state.head)
    worst = np.lexsort(
        [values.round(5) for values in (normal.head[node], state.head[node], supply)]
    )[0]
    route = normal.routes.forest.path(node[worst])
    return Aftermath(
        consumers=consumers,
        segments=_flows(segments, system, normal, state).assign(failed=failed),
        nodes=heads,
        profile=heads.iloc[route].assign(distance_m=nodes["distance_m"]),
        worst_consumer=int(consumers.index[worst]),
        norm=norm,
        norm_supply=norm_supply,
        demand_gcal_h=float(demand.sum()),
        delivered_gcal_h=float(demand @ supply),
        capacity_limited=bool(((covered < 1) & (supply < DISTURBED_BELOW)).any()),
    )


def _flows(
    segments: pd.DataFrame, system: System, normal: NormalState, state: AccidentState
) -> pd.DataFrame:
    return segments[["id", "upstream", "downstream"]].assign(
        flow_before_t_h=segments["water_flow_t_h"],
        flow_after_t_h=np.where(runs_forward(system, normal), 1, -1) * state.pipe_flow + 0.0,
        opened=system.reserve & state.is_open,
    )


def _unproven_sources(
    accident: Accident,
    sources: pd.DataFrame,
    system: System,
    plants: Plants,
    state: AccidentState,
    demand: Floats,
) -> list[str]:
    """Sources of unknown capacity on which the cover of a weakened source's load rests."""
    capacity, part = plants.capacity_gcal_h, state.part[system.source_node]
    with_fewer_boilers = [
        failure.source for failure in accident.sources if failure.what == "boiler"
    ]
    weakened = plants.stopped | sources["id"].isin(with_fewer_boilers).to_numpy()
    known = np.bincount(part, np.nan_to_num(capacity), system.size)
    needed = np.bincount(state.part[system.consumer_node], demand, system.size)
    in_doubt = np.isnan(capacity) & np.isin(part, part[weakened]) & (known < needed)[part]
    return sources["id"][in_doubt].tolist()
