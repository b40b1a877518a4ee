"""From an accident to its flows, heads, supply and verdict."""

from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.hydraulics import FLOW_TOLERANCE_T_H
from reportgen.calc.network.inventory import runs_forward
from reportgen.calc.network.sharing import links_of
from reportgen.calc.norms import SECOND_CATEGORY_LIMIT_H
from reportgen.calc.scenarios.accidents import default_accidents, user_accidents
from reportgen.calc.scenarios.plants import missing_facts
from reportgen.calc.scenarios.results import Aftermath, ScenarioResult
from reportgen.calc.scenarios.selection import in_order_shown
from reportgen.calc.scenarios.sharing import Situation
from reportgen.calc.scenarios.survival import applicable_norm, survival_table
from reportgen.calc.sources.assessment import decisive_doubts, source_conditions
from reportgen.calc.sources.gathering import gather
from reportgen.calc.sources.indicators import source_indicators
from reportgen.model.assumptions import Assumption
from reportgen.model.project import Project
from reportgen.model.shared_assumptions import OWN_TABLE_UNUSED, UNCLEAR_HEADING

UNKNOWN_DURATION = Assumption(
    "accident_duration",
    "Длительность аварии на источнике неизвестна; сценарий оценен по подаче теплоты.",
    needs="время восстановления оборудования источника",
    condition="авария будет устранена до остывания зданий и не более чем за "
    f"{SECOND_CATEGORY_LIMIT_H:.0f} ч",
)


def run_scenarios(project: Project, network: NetworkReliability) -> list[ScenarioResult]:
    """The default accidents of each system that has consumers and the user's, in the order in
    which they are shown and numbered."""
    plants = {plant.inputs.id: plant for plant in gather(project, network.sources, network)}
    conditions = source_conditions(project)
    accidents = list(default_accidents(network, plants, conditions))
    if project.scenarios is not None:
        accidents += user_accidents(project.scenarios, network, plants)
    results = []
    for accident in accidents:
        own = {id_: plants[id_] for id_ in network.systems.at[accident.system_index, "source_ids"]}
        results.append(_run(Situation(accident, network, own, conditions), project))
    return in_order_shown(results, project.settings.document.max_scenarios)


def _run(situation: Situation, project: Project) -> ScenarioResult:
    accident = situation.accident
    if missing := missing_facts(accident, situation.plants):
        return ScenarioResult(**vars(accident), aftermath=None, ok=None, missing=missing)
    aftermath = _aftermath(situation)
    if not aftermath.consumers["ok"].all():
        return ScenarioResult(**vars(accident), aftermath=aftermath, ok=False)

    def survives(doubts: list[Assumption]) -> bool:
        table = survival_table(*situation.outcome(doubts), accident, aftermath.norm_supply)
        return bool(table["ok"].all())

    doubts = decisive_doubts(situation.doubts, survives)
    systems = aftermath.consumers["system"].unique()
    for doubt in (OWN_TABLE_UNUSED, UNCLEAR_HEADING):
        if any(project.is_doubted(doubt.kind, system) for system in systems):
            doubts.append(doubt)
    if accident.duration_h is None and _time_matters(aftermath.consumers):
        name = situation.network.systems.at[accident.system_index, "name"]
        doubts.append(replace(UNKNOWN_DURATION, subjects=(name,)))
    return ScenarioResult(**vars(accident), aftermath=aftermath, ok=True, conditions=tuple(doubts))


def _time_matters(consumers: pd.DataFrame) -> bool:
    category, cools = consumers["category"], np.isfinite(consumers["hours_to_floor"])
    return bool((consumers["disturbed"] & ((category == 2) | ((category == 3) & cools))).any())


def _aftermath(situation: Situation) -> Aftermath:
    network, normal, state = situation.network, situation.normal, situation.state
    accident, node = situation.accident, situation.system.consumer_node
    segments, nodes = situation.rows(network.segments), situation.rows(network.nodes)
    design_temp = network.rules.climate.design_temp
    norm, norm_supply = applicable_norm(accident, segments[situation.failed], design_temp)
    judged, supply = situation.outcome()
    consumers = survival_table(judged, supply, accident, norm_supply)
    heads = nodes[["system", "name"]].assign(head_before_m=normal.head, head_after_m=state.head)
    worst = np.lexsort(
        [values.round(5) for values in (normal.head[node], state.head[node], supply)]
    )[0]
    route = normal.routes.forest.path(node[worst])
    flows = segments[["id", "upstream", "downstream"]].assign(
        flow_before_t_h=segments["water_flow_t_h"],
        flow_after_t_h=np.where(runs_forward(situation.system, normal), 1, -1) * state.pipe_flow
        + 0.0,
        opened=_opened(situation),
        failed=situation.failed,
    )
    held_down = consumers["disturbed"] & (supply < situation.by_pipes - 1e-9)
    return Aftermath(
        consumers=consumers,
        segments=flows,
        nodes=heads,
        profile=heads.iloc[route].assign(distance_m=nodes["distance_m"]),
        worst_consumer=int(consumers.index[worst]),
        norm=norm,
        norm_supply=norm_supply,
        demand_gcal_h=float(situation.demand.sum()),
        delivered_gcal_h=float(situation.demand @ supply),
        capacity_limited=bool(held_down.any()),
    )


def _opened(situation: Situation) -> Flags:
    """The reserve links worth opening: those that carry water, or a neighbour's spare heat."""
    system, state = situation.system, situation.state
    if (plant := situation.checked_source) is None or plant.place is None:
        return system.reserve & state.is_open & (np.abs(state.pipe_flow) > FLOW_TOLERANCE_T_H)
    found = source_indicators(plant.inputs, situation.conditions)
    short = (found.delivered or 0) - found.helped < sum(plant.inputs.loads.values())
    own_zone = system.zone[system.source_node[[list(situation.plants).index(plant.inputs.id)]]]
    links = system.reserve & system.on_ring & links_of(system, own_zone)
    return links & bool(plant.place.linked and short and found.helped > 0)
