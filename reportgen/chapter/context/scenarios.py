"""The variables with the accident scenarios."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from reportgen.calc.buildings import BUILDING_COLUMNS, Building
from reportgen.calc.norms import SECOND_CATEGORY_LIMIT_H
from reportgen.calc.results import Results
from reportgen.calc.scenarios import Aftermath, ScenarioResult
from reportgen.calc.scenarios.piezometry import piezometry
from reportgen.chapter.context.maps import Maps
from reportgen.chapter.context.plain import group, records
from reportgen.chapter.context.sources import names_itself
from reportgen.chapter.figures.accidents import (
    Route,
    available_head_chart,
    cooling_chart,
    piezometric_chart,
)
from reportgen.chapter.figures.drawing import Drawing

_WORST = 5
_NAMED = 3
# Lines closer than this share of the source's head look like one.
_VISIBLE_SHARE = 0.15


def scenario_variable(results: Results, maps: Maps | None) -> list[Any]:
    network = results.network
    if network is None or maps is None:
        return []
    names = dict(zip(network.sources["id"], network.sources["name"], strict=True))
    pipes = network.segments.set_index("id")[["upstream", "downstream"]]
    charted: set[Hashable] = set()
    return [
        group(
            scenario,
            number=number,
            system=network.systems.at[scenario.system_index, "name"],
            shared=len(network.systems.at[scenario.system_index, "source_ids"]) > 1,
            pipes=pipes.loc[list(scenario.segments)],
            sources=[
                group(f, name=names[f.source], names_itself=names_itself(names[f.source]))
                for f in scenario.sources
            ],
            missing=[group(what=what, name=names[source]) for what, source in scenario.missing],
            conditions=[entry.condition for entry in scenario.conditions],
            depends_on=scenario.depends_on,
            conditional=bool(scenario.conditions),
            aftermath=scenario.aftermath and _outcome(scenario.aftermath),
            detail=_detail(scenario, results, maps, charted) if scenario.detailed else None,
        )
        for number, scenario in enumerate(results.scenarios, 1)
    ]


def _outcome(aftermath: Aftermath) -> Any:
    consumers = aftermath.consumers
    first, failing = consumers["category"] == 1, ~consumers["ok"]
    return group(
        consumers=len(consumers),
        disturbed=consumers["disturbed"].sum(),
        cut_off=(consumers["supply"] <= 0).sum(),
        failing=failing.sum(),
        failing_first=(failing & first).sum(),
        short=(consumers["short"] & ~first).any(),
        chilled=consumers["chilled"].any(),
        late=consumers["late"].any(),
        min_supply=consumers["supply"].min(),
        hours_to_floor=_cooling(consumers)["hours_to_floor"].min(),
        hours_to_zero=consumers["hours_to_zero"].min(),
        norm=aftermath.norm,
        norm_supply=aftermath.norm_supply,
        demand_gcal_h=aftermath.demand_gcal_h,
        delivered_gcal_h=aftermath.delivered_gcal_h,
        capacity_limited=aftermath.capacity_limited,
    )


def _cooling(consumers: pd.DataFrame) -> pd.DataFrame:
    """Without the first category, which is at its limit the moment supply falls."""
    others = consumers[consumers["floor_temp"] < consumers["indoor_temp"]]
    return others if len(others) else consumers


def _detail(scenario: ScenarioResult, results: Results, maps: Maps, charted: set[Hashable]) -> Any:
    """`charted` collects the cooling curves drawn so far."""
    aftermath = scenario.aftermath
    assert aftermath is not None
    consumers = aftermath.consumers
    ranked = (
        consumers[consumers["disturbed"]]
        .assign(hours=lambda rows: rows["hours_to_floor"].round(1))
        .sort_values(["hours", "ok", "load_gcal_h"], ascending=[True, True, False], kind="stable")
    )
    first = ranked["category"] == 1
    cooling = ranked[~first & (ranked["hours_to_floor"] < (scenario.duration_h or np.inf))]
    coldest_at_end = ranked[~(first & ranked["backup"])].nsmallest(1, "end_temp")
    profile, segments = aftermath.profile, aftermath.segments
    shift = (segments["flow_after_t_h"] - segments["flow_before_t_h"]).abs()
    heads, is_piezometric = _heads(scenario, aftermath, results)
    # After the first, a chart of rooms that stay warm says too little; so does a repeated one.
    chart_tells = len(ranked) > 0 and (len(cooling) > 0 or not charted)
    if chart_tells:
        coldest = _cooling(ranked).iloc[0]
        curve = (scenario.outdoor_temp, round(coldest["supply"], 2), *coldest[BUILDING_COLUMNS])
        chart_tells = curve not in charted
        charted.add(curve)
    return group(
        worst=records(ranked.head(_WORST)),
        first_to_cool=_cooling(ranked)["name"].iloc[0] if len(ranked) else None,
        unprotected=ranked["name"][first & ~ranked["backup"]].tolist(),
        backed=ranked["name"][first & ranked["backup"]].tolist(),
        cooling=len(cooling),
        soonest=cooling["name"].head(_NAMED).tolist(),
        soonest_h=cooling["hours_to_floor"].min(),
        rationed=bool(scenario.sources)
        and aftermath.capacity_limited
        and (consumers["category"] == 1).any()
        and not first.any(),
        freezes=consumers["hours_to_zero"].min() < (scenario.duration_h or np.inf),
        end_temp=coldest_at_end["end_temp"].min(),
        end_floor_temp=coldest_at_end["floor_temp"].min(),
        chart_tells=chart_tells,
        profile_to=consumers.at[aftermath.worst_consumer, "name"],
        head_before_m=profile["head_before_m"].iloc[-1],
        head_after_m=profile["head_after_m"].iloc[-1],
        opened=segments["id"][segments["opened"]].tolist(),
        links=records(segments[segments["opened"]], "upstream downstream"),
        flows=records(segments.loc[shift[(shift > 0.05) & ~segments["failed"]].nlargest(1).index]),
        map=maps.accident(
            scenario, aftermath, [*ranked.index[first][:_NAMED], *cooling.index[:_NAMED]]
        ),
        # A map on which everyone fares alike shows nothing that a sentence does not.
        map_tells=consumers.groupby(["disturbed", "ok", consumers["supply"] > 0]).ngroups > 1
        and scenario.kind != "boiler",
        temperatures=_temperatures(scenario, _cooling(ranked)) if len(ranked) else None,
        heads=heads,
        piezometric=is_piezometric,
    )


def _heads(
    scenario: ScenarioResult, aftermath: Aftermath, results: Results
) -> tuple[Drawing | None, bool]:
    """The graph, if it has more to show than equal lines or zero, and whether it is piezometric."""
    profile = aftermath.profile
    distance, before, after = (
        profile[name].to_numpy() for name in ("distance_m", "head_before_m", "head_after_m")
    )
    moved = np.abs(after - before) > _VISIBLE_SHARE * before[0]
    if scenario.kind == "boiler" or len(profile) < 2 or not results.network:
        return None, False
    pipes = results.network.route(aftermath.worst_consumer)["id"]
    shut = [node for node, pipe in enumerate(pipes, 1) if pipe in scenario.segments]
    route = Route(distance, profile["name"].tolist(), shut)
    with_after = bool((moved & (after > 0)).any())
    heads = piezometry(aftermath, results.network, results.project.nodes)
    if heads and (with_after or scenario.segments):
        return Drawing(piezometric_chart, route, heads, with_after), True
    if not (with_after and 0 < after[-1] < before[-1]):
        return None, False
    return Drawing(available_head_chart, route, before, after), False


def _temperatures(scenario: ScenarioResult, disturbed: pd.DataFrame) -> Drawing:
    """The building that cools first, and the same one at the median and the best supply."""
    first = disturbed.iloc[0]
    building = Building(*first[BUILDING_COLUMNS])
    supplies = [first["supply"]]
    for supply in disturbed["supply"].quantile([0.5, 1], interpolation="nearest"):
        if all(abs(supply - shown) >= 0.05 for shown in supplies):
            supplies.append(supply)
    hours = 1.25 * (scenario.duration_h or SECOND_CATEGORY_LIMIT_H)
    return Drawing(
        cooling_chart, building, supplies, scenario.outdoor_temp, scenario.duration_h, hours
    )
