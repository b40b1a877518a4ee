"""The variable with the accident scenarios."""

from typing import Any

import pandas as pd

from reportgen.calc.buildings import Building
from reportgen.calc.results import Results
from reportgen.calc.scenarios import Aftermath, ScenarioResult
from reportgen.calc.scenarios.selection import detailed_scenarios
from reportgen.chapter.context.maps import Maps
from reportgen.chapter.context.plain import group, records
from reportgen.chapter.figures.drawing import Drawing
from reportgen.chapter.figures.results import indoor_temperature_chart, piezometric_chart

_WORST = 5
_HOURS_WITHOUT_DURATION = 54


def scenario_variable(results: Results, maps: Maps | None) -> list[Any]:
    network = results.network
    if network is None or maps is None:
        return []
    limit = results.project.settings.document.max_scenarios
    detailed = detailed_scenarios(results.scenarios, limit)
    names = dict(zip(network.sources["id"], network.sources["name"], strict=True))
    return [
        group(
            scenario,
            number=position + 1,
            system=network.systems.at[scenario.system_index, "name"],
            sources=[group(failure, name=names[failure.source]) for failure in scenario.sources],
            missing=[group(what=what, name=names[source]) for what, source in scenario.missing],
            aftermath=scenario.aftermath and _outcome(scenario.aftermath),
            detail=_detail(scenario, maps) if position in detailed else None,
        )
        for position, scenario in enumerate(results.scenarios)
    ]


def _outcome(aftermath: Aftermath) -> Any:
    consumers = aftermath.consumers
    return group(
        consumers=len(consumers),
        disturbed=consumers["disturbed"].sum(),
        cut_off=(consumers["supply"] <= 0).sum(),
        failing=(~consumers["ok"]).sum(),
        failing_first=(~consumers["ok"] & (consumers["category"] == 1)).sum(),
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


def _detail(scenario: ScenarioResult, maps: Maps) -> Any:
    aftermath = scenario.aftermath
    assert aftermath is not None
    disturbed = aftermath.consumers[aftermath.consumers["disturbed"]]
    ranked = disturbed.sort_values(["hours_to_floor", "ok", "supply"], kind="stable")
    profile, segments = aftermath.profile, aftermath.segments
    shift = (segments["flow_after_t_h"] - segments["flow_before_t_h"]).abs()
    return group(
        worst=records(ranked.head(_WORST)),
        first_to_cool=_cooling(ranked)["name"].iloc[0] if len(ranked) else None,
        profile_to=aftermath.consumers.at[aftermath.worst_consumer, "name"],
        head_before_m=profile["head_before_m"].iloc[-1],
        head_after_m=profile["head_after_m"].iloc[-1],
        opened=segments["id"][segments["opened"]].tolist(),
        flows=records(segments.loc[shift[(shift > 0.05) & ~segments["failed"]].nlargest(1).index]),
        map=maps.accident(scenario, aftermath),
        temperatures=_temperatures(scenario, _cooling(ranked)) if len(ranked) else None,
        heads=Drawing(
            piezometric_chart,
            *(profile[name].to_numpy() for name in ("distance_m", "head_before_m", "head_after_m")),
        )
        if len(profile) > 1
        else None,
    )


def _temperatures(scenario: ScenarioResult, disturbed: pd.DataFrame) -> Drawing:
    """The building that cools first, and the same one at the median and the best supply."""
    first = disturbed.iloc[0]
    building = Building(first["indoor_temp"], first["floor_temp"], first["beta_h"])
    others = disturbed["supply"].quantile([0.5, 1], interpolation="nearest")
    supplies = pd.Series([first["supply"], *others])
    supplies = supplies[~supplies.round(2).duplicated()].tolist()
    hours = 1.25 * (scenario.duration_h or _HOURS_WITHOUT_DURATION)
    return Drawing(
        indoor_temperature_chart,
        building,
        supplies,
        scenario.outdoor_temp,
        scenario.duration_h,
        hours,
    )
