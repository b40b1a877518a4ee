"""Paths, systems, consumers and pipes."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import pandas as pd

from reportgen.calc.results import Results
from reportgen.calc.statistics import all_pipes
from reportgen.writers.results.frames import Table, pick, rows_of

TITLES: dict[str, tuple[str, str]] = {}
CODES: dict[str, dict[Any, str]] = {}
_INDICATORS = "probability probability_ok availability availability_ok undersupply_gcal"
_CALCULATED = {
    "rate": "failure_rate",
    "flow": "failure_flow",
    "spacing_m": "valve_spacing_m",
    "repair": "repair_h",
}
_ELEMENT = "age rated_age failure_rate failure_flow valve_spacing_m repair_h"


def json_keys(results: Results) -> dict[str, Any]:
    return {
        "paths": paths(results),
        "systems": systems(results),
        "consumers": consumers(results),
        "segments": segments(results),
        "conventions": conventions(results),
        "whole_systems": whole_systems(results),
    }


def sheets(results: Results) -> Iterator[tuple[str, Table]]:
    yield "Пути", paths(results)
    yield "Участки путей", path_rows(results)
    yield "Системы", systems(results)
    yield "Потребители", consumers(results)
    yield "Участки", segments(results) if results.network else None
    yield "Допущения методики", conventions(results)
    yield "Системы в целом", whole_systems(results)


def _calculated(elements: pd.DataFrame) -> pd.DataFrame:
    return elements.drop(columns=list(_CALCULATED.values()), errors="ignore").rename(
        columns=_CALCULATED
    )


def paths(results: Results) -> Table:
    if results.paths is None:
        return None
    names = f"id source name segments length_m load_gcal_h {_INDICATORS}"
    return pick(results.paths.consumers, f"{names} longest_repair_h category_ok")


def path_rows(results: Results) -> Table:
    if results.paths is None:
        return None
    rows = _calculated(results.paths.rows)
    return pick(
        rows.assign(repair_rate=1 / rows["repair_h"]),
        f"path id length_m diameter_mm year {_ELEMENT} repair_rate state_probability "
        "indoor_temp critical_temp critical_hours risk_share",
    )


def systems(results: Results) -> Table:
    if results.network is None:
        return None
    return pick(
        results.network.systems,
        "name sources segments ring_segments length_m consumers load_gcal_h working_probability "
        "min_probability below_probability min_availability below_availability below_category "
        "below_emergency undersupply_gcal",
    )


def consumers(results: Results) -> Table:
    if results.network is None:
        return None
    return pick(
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
    given = pick(pipes, f"id id_given {place} length_m diameter_mm year role")
    found = pick(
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
    return rows_of(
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


def whole_systems(results: Results) -> Table:
    return rows_of([asdict(system) for system in results.whole_systems])
