"""From an accident to its flows, heads, supply and outcome."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats
from reportgen.calc.frames import columns_of
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.hydraulics import FLOW_TOLERANCE_T_H
from reportgen.calc.network.inventory import runs_forward
from reportgen.calc.network.sharing import links_of, worse_off
from reportgen.calc.norms import SECOND_CATEGORY_LIMIT_H
from reportgen.calc.scenarios.accidents import default_accidents, same_accident, user_accidents
from reportgen.calc.scenarios.frequency import per_season
from reportgen.calc.scenarios.isolation import isolation
from reportgen.calc.scenarios.plants import Plants, missing_facts
from reportgen.calc.scenarios.results import OUTCOMES, Accident, Aftermath, Missing, ScenarioResult
from reportgen.calc.scenarios.selection import in_order_shown
from reportgen.calc.scenarios.sharing import Situation
from reportgen.calc.scenarios.survival import (
    applicable_norm,
    mobile_gcal_h,
    outcome_of,
    survival_table,
)
from reportgen.calc.scenarios.system_rows import SystemRows, system_rows
from reportgen.calc.sources.assessment import source_conditions
from reportgen.calc.sources.boiler_out import heating_supply
from reportgen.calc.sources.gathering import gather
from reportgen.calc.sources.inputs import Help
from reportgen.calc.sources.verdict import decisive_doubts
from reportgen.model.findings import Assumption
from reportgen.model.project import Project
from reportgen.model.shared_assumptions import READING_DOUBTS

UNKNOWN_DURATION = Assumption(
    "accident_duration",
    "Длительность аварии неизвестна; принято, что она может продлиться до остывания зданий.",
    needs="время восстановления оборудования",
    condition="авария будет устранена до остывания зданий и не более чем за "
    f"{SECOND_CATEGORY_LIMIT_H:.0f} ч",
)


def run_scenarios(project: Project, network: NetworkReliability) -> list[ScenarioResult]:
    """The default accidents of each system that has consumers and the user's, in the order in
    which they are shown and numbered."""
    plants = _plants(project, network)
    accidents = list(default_accidents(network, plants, source_conditions(project)))
    if project.scenarios is not None:
        accidents += user_accidents(project.scenarios, network, plants)
    results = _run_all(accidents, project, network, plants)
    return in_order_shown(results, project.settings.document.max_scenarios)


def rerun_scenarios(
    scenarios: Sequence[ScenarioResult], project: Project, network: NetworkReliability
) -> list[ScenarioResult]:
    """The same accidents, in the same order, in a project that works have changed."""
    plants = _plants(project, network)
    accidents = (same_accident(scenario, project, network, plants) for scenario in scenarios)
    return _run_all(accidents, project, network, plants)


def _run_all(
    accidents: Iterable[Accident], project: Project, network: NetworkReliability, plants: Plants
) -> list[ScenarioResult]:
    rows = cache(partial(system_rows, network))
    return [_run(one, project, network, plants, rows(one.system_index)) for one in accidents]


def _plants(project: Project, network: NetworkReliability) -> Plants:
    return {plant.inputs.id: plant for plant in gather(project, network.sources, network)}


def _run(
    accident: Accident,
    project: Project,
    network: NetworkReliability,
    everywhere: Plants,
    rows: SystemRows,
) -> ScenarioResult:
    plants = {
        id_: everywhere[id_] for id_ in network.systems.at[accident.system_index, "source_ids"]
    }
    result = ScenarioResult(
        **vars(accident),
        missing=missing_facts(accident, plants) + _unknown_pump_heads(accident, network),
        operators=_operators(accident, rows.segments, plants),
        frequency=per_season(accident, network, plants),
    )
    if result.missing:
        return result
    system = network.supply.topology.systems[accident.system_index]
    situation = Situation(accident, network, plants, source_conditions(project), system, rows)
    aftermath = _aftermath(situation)
    outcome, ok = outcome_of(aftermath.consumers), bool(aftermath.consumers["ok"].all())

    @cache
    def cautious(*doubts: Assumption) -> pd.DataFrame:
        return survival_table(*situation.supplied(doubts), accident, aftermath.norm_supply)

    def is_no_graver(doubts: list[Assumption]) -> bool:
        return _gravity(cautious(*doubts)) <= _gravity(aftermath.consumers)

    # Doubts from reading have no cautious case to calculate, so every outcome short of urgent,
    # and every `ok`, is reported as depending on them.
    labels = set(rows.consumers["system"].tolist())
    unread = [d for d in READING_DOUBTS if any(project.is_doubted(d.kind, s) for s in labels)]
    caveats, conditions = decisive_doubts(situation.doubts, is_no_graver), []
    if outcome != "urgent":
        caveats += unread
    if ok:
        conditions = decisive_doubts(situation.doubts, lambda d: bool(cautious(*d)["ok"].all()))
        conditions += unread
        if accident.duration_h is None and _time_matters(aftermath.consumers):
            name = network.systems.at[accident.system_index, "name"]
            conditions.append(replace(UNKNOWN_DURATION, subjects=(name,)))
    return replace(
        result,
        aftermath=aftermath,
        outcome=outcome,
        caveats=tuple(caveats),
        ok=ok,
        conditions=tuple(conditions),
    )


def _unknown_pump_heads(
    accident: Accident, network: NetworkReliability
) -> tuple[tuple[Missing, str], ...]:
    """List the stopped pump stations whose head is not given, as facts that the accident lacks."""
    if not accident.stations:
        return ()
    stations = network.stations
    unknown = stations["id"][stations["id"].isin(accident.stations) & ~stations["head_known"]]
    return tuple(("station_head", station) for station in unknown)


def _gravity(table: pd.DataFrame) -> tuple[int, bool]:
    """Orders survival tables by outcome, and then by whether the first category is at risk."""
    return OUTCOMES.index(outcome_of(table)), bool(table["at_risk"][table["category"] == 1].any())


def _operators(accident: Accident, segments: pd.DataFrame, plants: Plants) -> tuple[str, ...]:
    """The operators responsible for an accident: those of the failed sources, or of the source that
    the failed pipe leaves, or else of all the system's sources.
    """
    failed = [plants[failure.source] for failure in accident.sources]
    if accident.segments:
        outlets = set(segments["upstream"][segments["id"].isin(accident.segments)])
        failed += [plant for plant in plants.values() if plant.row["node"] in outlets]
    return tuple(sorted({plant.row["operator"] for plant in failed or plants.values()}))


def _time_matters(consumers: pd.DataFrame) -> bool:
    category, cools = consumers["category"], np.isfinite(consumers["hours_to_floor"])
    return bool((consumers["disturbed"] & ((category == 2) | ((category == 3) & cools))).any())


def _aftermath(situation: Situation) -> Aftermath:
    network, normal, state = situation.network, situation.normal, situation.state
    accident, node = situation.accident, situation.system.consumer_node
    segments, nodes = situation.rows.segments, situation.rows.nodes
    design_temp = network.rules.climate.design_temp
    norm, norm_supply = applicable_norm(accident, segments[situation.failed], design_temp)
    judged, supply = situation.supplied()
    consumers = survival_table(judged, supply, accident, norm_supply)
    consumers["mobile_gcal_h"] = mobile_gcal_h(consumers, accident.outdoor_temp, design_temp)
    heads = columns_of(
        nodes, ["system", "name"], head_before_m=normal.head, head_after_m=state.head
    )
    worst = np.lexsort(
        [values.round(5) for values in (normal.head[node], state.head[node], supply)]
    )[0]
    route = normal.routes.forest.path(node[worst])
    flows = columns_of(
        segments,
        ["id", "upstream", "downstream"],
        flow_before_t_h=segments["water_flow_t_h"].to_numpy(),
        flow_after_t_h=np.where(runs_forward(situation.system, normal), 1, -1) * state.pipe_flow
        + 0.0,
        opened=_opened(situation),
        failed=situation.failed,
        shut=situation.system.sections.pipes_with(np.flatnonzero(situation.failed)),
    )
    cautious = situation.with_fewest_valves
    held_down = consumers["disturbed"] & (supply < situation.by_pipes - 1e-9)
    return Aftermath(
        consumers=consumers,
        segments=flows,
        nodes=heads,
        route=route,
        route_distance_m=nodes["distance_m"].to_numpy()[route],
        worst_consumer=int(consumers.index[worst]),
        norm=norm,
        norm_supply=norm_supply,
        demand_gcal_h=float(situation.demand.sum()),
        delivered_gcal_h=float(situation.demand @ supply),
        capacity_limited=bool(held_down.any()),
        sheds_hot_water=_shedding_helps(situation, supply),
        hot_water_gcal_h=float(situation.hot_water() @ (situation.by_pipes > 0)),
        with_fewest_valves=None if cautious is None else _aftermath(cautious),
        isolation=isolation(situation.system, np.flatnonzero(situation.failed)),
    )


def _shedding_helps(situation: Situation, supply: Floats) -> bool:
    """Whether anybody would be disturbed, or disturbed more, if all the hot water stayed on."""
    sources = [plant.inputs for plant in situation.plants.values()]
    if not any(source.sheddable_hot_water for source in sources) or not supply.any():
        return False
    return bool(worse_off(situation.supplied(shedding=False)[1], supply))


def _opened(situation: Situation) -> Flags:
    """The reserve links worth opening: those that carry water, or a neighbour's spare heat."""
    system, state = situation.system, situation.state
    if (plant := situation.checked_source) is None or plant.place is None:
        return system.reserve & state.is_open & (np.abs(state.pipe_flow) > FLOW_TOLERANCE_T_H)
    source = plant.inputs
    output = source.firm_capacity or 0
    alone = heating_supply(replace(source, help=Help()), output)
    is_helped = alone < min(heating_supply(source, output), sum(source.loads.values()))
    own_zone = system.zone[system.source_node[[list(situation.plants).index(plant.inputs.id)]]]
    links = system.reserve & system.on_ring & links_of(system, own_zone)
    return links & bool(plant.place.linked and is_helped)
