"""The results as flat tables under their public column names, for the workbook and the JSON.

A table that does not apply to the project is None. The names are a stored format.
"""

from dataclasses import asdict
from typing import Any, TypeAlias

import pandas as pd

from reportgen.calc.results import Results
from reportgen.calc.scenarios import ScenarioResult
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.statistics import all_pipes

Table: TypeAlias = pd.DataFrame | None

_INDICATORS = "probability probability_ok availability availability_ok undersupply_gcal"
_CALCULATED = {
    "rate": "failure_rate",
    "flow": "failure_flow",
    "spacing_m": "valve_spacing_m",
    "repair": "repair_h",
}
_ELEMENT = "age rated_age failure_rate failure_flow valve_spacing_m repair_h"


def _pick(frame: pd.DataFrame, names: str) -> pd.DataFrame:
    """Those of the columns that the frame has. Years are whole numbers."""
    picked = frame[[name for name in names.split() if name in frame]]
    return picked.astype(dict.fromkeys(picked.columns.intersection(["year", "laid"]), int))


def _rows(records: list[dict[str, Any]]) -> Table:
    return pd.DataFrame(records) if records else None


def _calculated(elements: pd.DataFrame) -> pd.DataFrame:
    return elements.drop(columns=list(_CALCULATED.values()), errors="ignore").rename(
        columns=_CALCULATED
    )


def paths(results: Results) -> Table:
    if results.paths is None:
        return None
    names = f"id source name segments length_m load_gcal_h {_INDICATORS}"
    return _pick(results.paths.consumers, f"{names} longest_repair_h category_ok")


def path_rows(results: Results) -> Table:
    if results.paths is None:
        return None
    rows = _calculated(results.paths.rows)
    return _pick(
        rows.assign(repair_rate=1 / rows["repair_h"]),
        f"path id length_m diameter_mm year {_ELEMENT} repair_rate state_probability "
        "indoor_temp critical_temp critical_hours risk_share",
    )


def systems(results: Results) -> Table:
    if results.network is None:
        return None
    return _pick(
        results.network.systems,
        "name sources segments ring_segments length_m consumers load_gcal_h working_probability "
        "min_probability below_probability min_availability below_availability below_category "
        "below_emergency undersupply_gcal",
    )


def consumers(results: Results) -> Table:
    if results.network is None:
        return None
    return _pick(
        results.network.consumers.astype({"category": int}),
        f"id id_given name system node source category load_gcal_h {_INDICATORS} "
        "simple_undersupply_gcal min_supply longest_repair_h category_ok distance_m",
    )


def segments(results: Results) -> Table:
    """Every pipe of the input; hot-water and unconnected ones have no indicators."""
    pipes = all_pipes(results.project)
    if pipes is None or results.reliability is None:
        return None
    place = "path" if results.paths else "system from to to_system"
    given = _pick(pipes, f"id id_given {place} length_m diameter_mm year role")
    found = _pick(
        _calculated(results.reliability.segments),
        f"id {_ELEMENT} risk_share "
        + ("" if results.paths else "state_probability on_ring cut_load_gcal_h cut_load_share")
        + " min_supply emergency_norm emergency_ok",
    )
    if results.network:
        found["emergency_ok"] = found["emergency_ok"].astype(object)
        found["emergency_ok"] = found["emergency_ok"].where(found["emergency_norm"].notna())
    position = pd.Index(found["id"]).get_indexer(given["id"])
    order = pd.DataFrame({"aside": position < 0, "position": position, "id": given["id"]})
    given = given.loc[order.sort_values(list(order)).index]
    return given.merge(found, on="id", how="left")


def conventions(results: Results) -> Table:
    return _rows(
        [
            {
                "network_method": convention.rules.method,
                "age_cap_years": convention.rules.age_cap or "none",
                "pipes_per_segment": convention.rules.pipes,
                "failure_rate": convention.rules.base_rate,
            }
            | {k: v for k, v in vars(convention).items() if k not in ("changed", "rules")}
            for convention in results.conventions
        ]
    )


def sources(results: Results) -> Table:
    return _rows([_source(source) for source in results.sources])


def _source(source: SourceResult) -> dict[str, Any]:
    inputs, found = source.inputs, source.found
    # With mixed categories the first is served in full, so the last shows the shortage.
    last = found.categories[-1] if found.categories else None
    return {
        "id": inputs.id,
        "name": inputs.name,
        "capacity_gcal_h": inputs.capacity,
        "largest_boiler_gcal_h": inputs.largest_boiler,
        "losses_gcal_h": inputs.losses,
        "load_gcal_h": sum(inputs.loads.values()) or None,
        "failure_rate_per_year": inputs.rate_per_year,
        "repair_h": inputs.repair_h,
        "probability": found.probability,
        "availability": found.availability,
        "shortfall_gcal_h": found.shortfall,
        "delivered_gcal_h": found.delivered,
        "relative_supply": last and last.supply,
        "indoor_temp": last and last.indoor_temp,
        "undersupply_gcal": source.undersupply_gcal,
        "grade": found.grade,
        "payback_years": source.payback and source.payback.years,
    }


def source_checks(results: Results) -> Table:
    return _rows(
        [
            {"source": source.inputs.name, "category": category.category} | asdict(check)
            for source in results.sources
            for category in source.found.categories
            for check in category.checks
        ]
    )


def whole_systems(results: Results) -> Table:
    return _rows([asdict(system) for system in results.whole_systems])


def scenarios(results: Results) -> Table:
    if results.network is None:
        return None
    names = results.network.systems["name"]
    return _rows(
        [
            {"scenario": number, "system": names[scenario.system_index]} | _scenario(scenario)
            for number, scenario in enumerate(results.scenarios, 1)
        ]
    )


def _scenario(scenario: ScenarioResult) -> dict[str, Any]:
    row = {
        "kind": scenario.kind,
        "name": scenario.name,
        "failed": "; ".join([*scenario.segments, *(f.source for f in scenario.sources)]),
        "outdoor_temp": scenario.outdoor_temp,
        "duration_h": scenario.duration_h,
        "ok": scenario.ok,
    }
    if (aftermath := scenario.aftermath) is None:
        return row
    return row | {
        "disturbed": int(aftermath.consumers["disturbed"].sum()),
        "below_norm": int((~aftermath.consumers["ok"]).sum()),
        "min_supply": aftermath.consumers["supply"].min(),
        "required_supply": aftermath.norm_supply,
        "hours_to_floor": aftermath.consumers["hours_to_floor"].min(),
        "hours_to_zero": aftermath.consumers["hours_to_zero"].min(),
    }


def scenario_details(results: Results, numbers: list[int], part: str, names: str) -> Table:
    """One of the aftermath's frames, for these scenarios (counted from 1)."""
    frames = [
        _pick(getattr(aftermath, part).assign(scenario=number), f"scenario {names}")
        for number in numbers
        if (aftermath := results.scenarios[number - 1].aftermath)
    ]
    return pd.concat(frames, ignore_index=True) if frames else None


def replacements(results: Results) -> Table:
    if results.development is None:
        return None
    names = "segment year system from to length_m diameter_mm laid material_m2 cost_rub"
    return _pick(results.development.replacements, names)


def forecast(results: Results) -> Table:
    if (development := results.development) is None:
        return None
    planned = development.planned.summary.set_index("year").add_prefix("planned_")
    return development.without.summary.join(planned, on="year")


def variants(results: Results) -> Table:
    if results.development is None or results.project.measures is None:
        return None
    return _rows(
        [
            {
                "variant": variant.name,
                "measures_cost_rub": variant.cost_rub,
                "min_probability": variant.alone["min_probability"],
                "below_probability": variant.alone["below_probability"],
                "length_m": variant.plan.works.length_m,
                "cost_rub": variant.plan.works.cost_rub,
                "planned_min_probability": variant.planned["min_probability"],
                "planned_below_probability": variant.planned["below_probability"],
            }
            for variant in results.development.variants
        ]
    )


def redundancy(results: Results) -> Table:
    if results.development is None or results.development.redundancy is None:
        return None
    return _pick(
        results.development.redundancy.proposals,
        "kind system from to_system to length_m diameter_mm cost_rub probability_before "
        "probability_after emergency_ok",
    )


def left_below(results: Results) -> Table:
    if results.development is None:
        return None
    return _pick(results.development.plan.below, "id name probability best_probability reason")


def enlargements(results: Results) -> Table:
    names = "system segment from to length_m diameter_mm new_diameter_mm cost_rub"
    frames = [_pick(r.enlargements.assign(system=r.system), names) for r in results.remedies]
    return pd.concat(frames, ignore_index=True) if frames else None


def changes(results: Results) -> Table:
    if results.changes is None:
        return None
    rows = []
    for pipe in results.changes.pipes or []:
        if record := pipe.after or pipe.before:
            sizes = record.model_dump(include={"length_m", "diameter_mm"})
            rows.append({"kind": pipe.kind, "segment": record.id, "year": int(record.year)} | sizes)
    for change in results.changes.consumers:
        if change.kind != "same" and (consumer := change.after or change.before):
            rows.append(
                {
                    "kind": change.kind,
                    "consumer": consumer.name or consumer.id,
                    "probability_before": change.before and change.before.probability,
                    "probability_after": change.after and change.after.probability,
                }
            )
    return _rows(rows)
