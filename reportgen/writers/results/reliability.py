"""Paths, systems, consumers and pipes."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from reportgen.calc.doubts import DOUBTS
from reportgen.calc.results import Results
from reportgen.calc.statistics import all_pipes
from reportgen.calc.verdicts.systems import grouped_by
from reportgen.model.tables import SHUTOFFS
from reportgen.writers.results.conclusions import OVERALL
from reportgen.writers.results.frames import Table, pick, rows_of

_VERDICTS = {
    "pass": "соответствует",
    "conditional": "соответствует условно",
    "fail": "не соответствует",
    "none": "не определено",
}
TITLES: dict[str, tuple[str, str]] = {
    "address": ("Адрес", ""),
    "operator": ("Организация", ""),
    "settlement": ("Населенный пункт", ""),
    "basis": ("Основание оценки", ""),
    "bound": ("Показатели – оценки снизу", ""),
    "overall": ("Заключение о системе", ""),
    "verdict": ("Заключение о подаче по сетям", ""),
    "condition": ("При условии, что", ""),
    "shutoff": ("Отключающие задвижки", ""),
    "section": ("Первый участок секции", ""),
    "emergency_supply": ("Наименьшая подача неотключенным потребителям", "0.000"),
    "in_service": ("В работе", ""),
    "hot_water_only": ("Только ГВС", ""),
    "systems": ("Систем", "0"),
    "complying": ("Соответствует, шт.", "0"),
    "conditional": ("Соответствует условно, шт.", "0"),
    "failed": ("Не соответствует, шт.", "0"),
    "undecided": ("Без заключения, шт.", "0"),
    "judged_load_gcal_h": ("Нагрузка с заключением, Гкал/ч", "0.000"),
    "undersupply_limit_gcal": ("Недоотпуск не более, Гкал", "0.000"),
}
CODES: dict[str, dict[Any, str]] = {
    "verdict": _VERDICTS,
    "overall": OVERALL,
    "shutoff": dict(SHUTOFFS),
    "basis": {
        "network": "схема сети",
        "paths": "расчетные пути",
        "totals": "сводные данные",
        "none": "нет данных о сетях",
    },
}
_INDICATORS = "probability probability_ok availability availability_ok undersupply_gcal"
_VERDICT = "verdict depends_on condition"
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
        "operators": grouped_by(results.survey.systems, "operator"),
        "settlements": grouped_by(results.survey.systems, "settlement"),
        "consumers": consumers(results),
        "segments": segments(results),
        "conventions": conventions(results),
        "whole_systems": whole_systems(results),
    }


def sheets(results: Results) -> Iterator[tuple[str, Table]]:
    yield "Пути", paths(results)
    yield "Участки путей", path_rows(results)
    yield "Системы", systems(results)
    yield "Организации", grouped_by(results.survey.systems, "operator")
    yield "Населенные пункты", grouped_by(results.survey.systems, "settlement")
    yield "Потребители", consumers(results)
    yield "Участки", None if results.paths and results.project.totals is None else segments(results)
    yield "Допущения методики", conventions(results)
    yield "Системы в целом", whole_systems(results)


def _calculated(elements: pd.DataFrame) -> pd.DataFrame:
    return elements.drop(columns=list(_CALCULATED.values()), errors="ignore").rename(
        columns=_CALCULATED
    )


def _with_conditions(consumers: pd.DataFrame) -> pd.DataFrame:
    """Add `condition`, the wording of a conditional pass's doubts, and blank an empty
    `depends_on`.
    """
    kinds = consumers["depends_on"].tolist()
    return consumers.assign(
        depends_on=pd.Series([own or None for own in kinds], consumers.index, dtype=object),
        condition=["; ".join(DOUBTS[kind].condition for kind in own) for own in kinds],
    )


def paths(results: Results) -> Table:
    if (found := results.paths or results.side_paths) is None:
        return None
    names = f"id source name segments length_m load_gcal_h {_INDICATORS} longest_repair_h"
    return pick(_with_conditions(found.consumers), f"{names} category_ok {_VERDICT}")


def path_rows(results: Results) -> Table:
    if (found := results.paths or results.side_paths) is None:
        return None
    rows = _calculated(found.rows)
    return pick(
        rows.assign(repair_rate=1 / rows["repair_h"]),
        f"path id length_m diameter_mm year {_ELEMENT} repair_rate state_probability "
        "indoor_temp critical_temp critical_hours risk_share",
    )


def systems(results: Results) -> Table:
    if results.survey.systems.empty:
        return None
    return pick(
        results.survey.systems.assign(
            overall=[one.overall for one in results.conclusions],
            depends_on=[
                [need.about.kind for need in one.needs] or None for one in results.conclusions
            ],
        ),
        "name labels overall depends_on operator settlement basis verdict bound sources segments "
        "ring_segments length_m consumers load_gcal_h judged_load_gcal_h complying conditional "
        "failed undecided working_probability min_probability below_probability min_availability "
        "below_availability below_category below_emergency undersupply_gcal undersupply_limit_gcal",
    )


def consumers(results: Results) -> Table:
    """Every consumer of the input; those that were not assessed have no indicators."""
    found, tap_only = results.survey.consumers, results.survey.hot_water_only
    found = _with_conditions(found[found["basis"] != "paths"])
    # The criteria count as met where there is a local backup, but these keys compare the figures.
    norms = results.project.settings.norms
    for name, norm in (
        ("probability", norms.network_probability),
        ("availability", norms.availability),
    ):
        below = found["backup"] & (found[name] < norm)
        found[f"{name}_ok"] = found[f"{name}_ok"].astype(object).mask(below, False)
        found[f"{name}_ok"] = found[f"{name}_ok"].mask(below & found["bound"], None)
    if tap_only is not None:
        aside = tap_only.assign(hot_water_only=True, verdict="none", bound=False)
        found = pd.concat([found, aside], ignore_index=True)
    if found.empty:
        return None
    return pick(
        found.assign(name=found["given_name"], label=found["name"]).astype({"category": int}),
        f"id id_given name label address system node source category backup load_gcal_h {_VERDICT} "
        f"basis bound {_INDICATORS} undersupply_limit_gcal simple_undersupply_gcal min_supply "
        "longest_repair_h category_ok distance_m hot_water_only",
    )


def segments(results: Results) -> Table:
    """Every pipe of the input; hot-water, switched-off and unconnected ones have no indicators."""
    pipes = all_pipes(results.project)
    if pipes is None or results.survey.pipes is None:
        return None
    pipes = pipes.assign(system=pipes["system"].where(pipes["basis"] != "paths", ""))
    given = pick(
        pipes,
        "id id_given path system from to to_system length_m diameter_mm year role basis "
        "in_service valves shutoff reserve laying",
    )
    found = pick(
        _calculated(results.survey.pipes),
        f"id basis {_ELEMENT} risk_share "
        + ("" if results.paths else "state_probability on_ring cut_load_gcal_h cut_load_share")
        + " section min_supply emergency_supply emergency_norm emergency_ok depends_on",
    )
    if "emergency_ok" in found:
        found["emergency_supply"] = found["emergency_supply"].where(found["emergency_norm"].notna())
        found["emergency_ok"] = found["emergency_ok"].astype(object)
        found["emergency_ok"] = found["emergency_ok"].where(found["emergency_norm"].notna())
    keys = ["basis", "id"]
    position = pd.MultiIndex.from_frame(found[keys]).get_indexer(
        pd.MultiIndex.from_frame(given[keys])
    )
    order = pd.DataFrame({"aside": position < 0, "position": position, "id": given["id"]})
    given = given.loc[order.sort_values(list(order)).index]
    return given.merge(found, on=keys, how="left")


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
    names = ("name", "source_probability", "network_probability", "probability", "ok", "bound")
    return rows_of(
        [
            {name: getattr(system, name) for name in names}
            | {"depends_on": system.depends_on or None}
            for system in results.whole_systems
        ]
    )
