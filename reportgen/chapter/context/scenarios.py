"""The `scenarios` variable: each accident with its outcome, and the detailed ones in full."""

import re
from typing import Any

import pandas as pd

from reportgen.calc.network import NetworkReliability
from reportgen.calc.results import Results
from reportgen.calc.scenarios import Aftermath, ScenarioResult
from reportgen.chapter.context.maps import Maps
from reportgen.chapter.context.plain import group
from reportgen.chapter.context.scenario_figures import ScenarioFigures
from reportgen.chapter.context.scenario_steps import fallback_steps, soonest_first, steps
from reportgen.chapter.context.sources import names_itself
from reportgen.chapter.russian import are_boiler_houses

_NOTICEABLE_GCAL_H = 0.01
_NOTICEABLE_SUPPLY = 0.05
# «ЦТП-3», «ПНС № 1»: these stand after «Остановка» without being declined.
_ABBREVIATION = re.compile(r"[А-ЯЁ]*(ТП|НС)(?![А-ЯЁа-яё])")


def scenario_variable(results: Results, maps: Maps | None) -> list[Any]:
    network = results.network
    if network is None or maps is None:
        return []
    names = dict(zip(network.sources["id"], network.sources["name"], strict=True))
    pipes = network.segments.set_index("id")[["upstream", "downstream"]]
    figures = ScenarioFigures(results, maps)
    return [
        group(
            scenario,
            number=number,
            event=scenario.kind,
            system=network.systems.at[scenario.system_index, "name"],
            shared=len(network.systems.at[scenario.system_index, "source_ids"]) > 1,
            location=_location_of(scenario, results),
            pipes=pipes.loc[list(scenario.segments)],
            sources=[
                group(f, name=names[f.source], names_itself=names_itself(names[f.source]))
                for f in scenario.sources
            ],
            missing=[group(what=what, name=names.get(id_, id_)) for what, id_ in scenario.missing],
            station=_station(scenario, network),
            caveats=[entry.condition for entry in scenario.caveats],
            aftermath=scenario.aftermath and _totals(scenario.aftermath),
            planned=_planned(scenario, results.plan.scenarios[number - 1 : number]),
            detail=_detail(scenario, results, figures) if scenario.detailed else None,
        )
        for number, scenario in enumerate(results.scenarios, 1)
    ]


def location(kind: str, systems: list[str], results: Results) -> Any:
    """Describe where one kind of accident happens.

    `place` picks the words before the systems' names: "plant" for boiler houses that fail
    themselves, "zone" for their networks, and otherwise "system".
    """
    assert results.network is not None
    alone = (results.network.systems["sources"] <= 1).all()
    place = "plant" if kind in ("boiler", "fuel") and alone else "zone"
    return group(
        kind=kind,
        event=kind,
        systems=systems,
        place=place if are_boiler_houses(systems) else "system",
    )


def _location_of(scenario: ScenarioResult, results: Results) -> Any:
    """Describe where a scenario happens, or return None if its title is clear without that."""
    assert results.network is not None
    system = results.network.systems.loc[scenario.system_index]
    names_source = system["sources"] > 1 and scenario.kind in ("boiler", "source")
    is_only_system = all(s.system_index == scenario.system_index for s in results.scenarios)
    if scenario.kind == "user" or names_source or is_only_system:
        return None
    return location(scenario.kind, [system["name"]], results)


def _station(scenario: ScenarioResult, network: NetworkReliability) -> Any:
    """Describe the stopped station, if any. `kind` is "named" if its name says what it is."""
    if not scenario.stations:
        return None
    row = network.stations[network.stations["id"].isin(scenario.stations)].iloc[0]
    return group(
        name=row["name"], kind="named" if _ABBREVIATION.match(row["name"]) else row["kind"]
    )


def _planned(today: ScenarioResult, built: list[ScenarioResult]) -> Any:
    """Describe the same accident after the programme is built, if that was calculated.

    `changed` means that it then has another outcome or needs another mobile capacity.
    """
    if not built or (after := built[0].aftermath) is None:
        return None
    before_gcal_h = today.aftermath.mobile_gcal_h if today.aftermath else 0
    return group(
        outcome=built[0].outcome,
        caveats=[entry.condition for entry in built[0].caveats],
        hours_available=after.hours_available,
        mobile_gcal_h=after.mobile_gcal_h,
        changed=built[0].outcome != today.outcome
        or abs(after.mobile_gcal_h - before_gcal_h) > _NOTICEABLE_GCAL_H,
    )


def _totals(aftermath: Aftermath) -> Any:
    consumers = aftermath.consumers
    return group(
        consumers=len(consumers),
        disturbed=consumers["disturbed"].sum(),
        cut_off=(consumers["supply"] <= 0).sum(),
        at_risk=consumers["at_risk"].sum(),
        min_supply=consumers["supply"].min(),
        hours_available=aftermath.hours_available,
        hours_to_zero=aftermath.hours_to_zero,
        mobile_gcal_h=aftermath.mobile_gcal_h,
        demand_gcal_h=aftermath.demand_gcal_h,
        delivered_gcal_h=aftermath.delivered_gcal_h,
        capacity_limited=aftermath.capacity_limited,
        hot_water_gcal_h=aftermath.hot_water_gcal_h,
        sheds_hot_water=aftermath.sheds_hot_water,
    )


def _detail(scenario: ScenarioResult, results: Results, figures: ScenarioFigures) -> Any:
    """Describe a scenario in full. `supply` and `result` name sentences of
    words-accidents.md.j2."""
    aftermath = scenario.aftermath
    assert aftermath is not None
    assert results.network is not None
    disturbed = soonest_first(aftermath.consumers)
    coldest = disturbed[~disturbed["backup"]].nsmallest(1, "end_temp")
    return group(
        figures.of(scenario, aftermath, disturbed),
        supply=_supply_case(aftermath.consumers),
        result=_result_case(scenario, disturbed),
        steps=steps(scenario, aftermath, results.network),
        fallback=_fallback(aftermath),
        end_temp=coldest["end_temp"].min(),
        end_floor_temp=coldest["floor_temp"].min(),
        below_source_norm=scenario.kind == "boiler" and aftermath.consumers["short"].any(),
    )


def _fallback(aftermath: Aftermath) -> Any:
    """Describe the accident as it would be if the doubtful valves do not exist.

    Return None if nobody would be noticeably worse off and the same links would be opened.
    """
    if (cautious := aftermath.with_fewest_valves) is None:
        return None
    lost = aftermath.consumers["supply"] - cautious.consumers["supply"]
    newly_at_risk = cautious.consumers["at_risk"] & ~aftermath.consumers["at_risk"]
    is_worse = ((lost > _NOTICEABLE_SUPPLY) | newly_at_risk).any()
    if not is_worse and cautious.segments["opened"].equals(aftermath.segments["opened"]):
        return None
    return group(
        steps=fallback_steps(aftermath),
        supply=_supply_case(cautious.consumers),
        aftermath=_totals(cautious),
    )


def _supply_case(consumers: pd.DataFrame) -> str:
    disturbed, cut_off = consumers["disturbed"].sum(), (consumers["supply"] <= 0).sum()
    if not disturbed:
        return "supply_intact"
    if cut_off == len(consumers):
        return "supply_lost"
    if cut_off == disturbed:
        return "supply_cut"
    return "supply_cut_and_reduced" if cut_off else "supply_reduced"


def _result_case(scenario: ScenarioResult, disturbed: pd.DataFrame) -> str:
    if (disturbed["at_risk"] & (disturbed["category"] == 1)).any():
        return "urgent_at_once"
    if scenario.outcome == "urgent":
        return "urgent_before_end" if scenario.duration_h else "urgent_if_long"
    if disturbed.empty:
        return "nothing_cools"
    if disturbed["backup"].all():
        return "backups_suffice"
    return "mended_in_time" if scenario.duration_h else "never_cools"
