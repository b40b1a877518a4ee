"""Each system's conclusion, its breaches and departures, and its facts for the region."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from reportgen.calc.conclusions import CRITERIA, Breach, Departure
from reportgen.calc.conclusions.departures import RULES
from reportgen.calc.results import Results
from reportgen.calc.rules import NORMATIVE_LIFE_YEARS
from reportgen.model.tables import OPERATORS
from reportgen.writers.results.frames import Table, rows_of

OVERALL = {
    "pass": "соответствует",
    "conditional": "соответствует условно",
    "fail": "не соответствует",
    "none": "не оценена",
}
TITLES: dict[str, tuple[str, str]] = {
    "overall": ("Заключение", ""),
    "breached": ("Нарушенные критерии", ""),
    "condition": ("При условии, что", ""),
    "needs": ("Что нужно для заключения без условий", ""),
    "criterion": ("Критерий", ""),
    "rule": ("Правило проектирования", ""),
    "clause": ("Основание", ""),
    "name": ("Объект", ""),
    "value": ("Значение", "0.0####"),
    "limit": ("Требование", "0.0####"),
    "unit": ("Единица", ""),
    "failures_per_km_year": ("Отказов на 1 км в год", "0.000"),
    "undersupply_share": ("Доля аварийного недоотпуска", "0.00000"),
    "reserve_power": ("Резервное электроснабжение", ""),
    "reserve_water": ("Резервное водоснабжение", ""),
    "reserve_fuel": ("Резервное топливо", ""),
    "capacity_share": ("Отношение мощности к нагрузке", "0.00"),
    "throughput_share": ("Доля нагрузки, обеспеченной напором", "0.00"),
    "redundant_share": ("Доля резервированной нагрузки", "0.00"),
    "worn_share": (f"Доля труб старше {NORMATIVE_LIFE_YEARS} лет", "0.00"),
    **{c.name: (c.heading, "" if c.kind == "text" else "0") for c in OPERATORS.columns},
}
CODES: dict[str, dict[Any, str]] = {
    "overall": OVERALL,
    "criterion": {
        "probability": "вероятность безотказной работы сетей",
        "availability": "коэффициент готовности",
        "category": "требование категории",
        "emergency_supply": "аварийная подача теплоты",
        "boiler_out": "подача при отказе наибольшего котла",
        "source_probability": "вероятность безотказной работы источника",
        "whole_system": "вероятность безотказной работы системы",
    },
    "rule": {
        "emergency_supply": "аварийная подача теплоты, доля",
        "valve_spacing": "расстояние между секционирующими задвижками, м",
        "reserve_pumps": "резервный насос",
        "tanks": "баки-аккумуляторы, м³",
        "two_boilers": "не менее двух котлов",
        "reserve_fuel": "резервное топливо",
        "reserve_power": "резервное электроснабжение",
        "reserve_water": "второй источник воды",
    },
}


def json_keys(results: Results) -> dict[str, Any]:
    return {
        "breaches": [breach_record(breach) for breach in results.breaches],
        "departures": [_departure_record(departure) for departure in results.departures],
        "system_indicators": [asdict(facts) for facts in results.system_facts],
        "repair_services": results.project.operators,
    }


def sheets(results: Results) -> Iterator[tuple[str, Table]]:
    keys = json_keys(results)
    yield "Заключения", rows_of(list(_conclusions(results)))
    yield "Нарушения", _without_ids(keys["breaches"])
    yield "Отступления от правил", _without_ids(keys["departures"])
    facts = [{"system": one.pop("name")} | one for one in keys["system_indicators"]]
    yield "Показатели по Правилам № 808", rows_of(facts)
    yield "Аварийные службы", results.project.operators


def breach_record(breach: Breach) -> dict[str, Any]:
    names = ("criterion", "system", "consumer", "source", "segment", "name", "value", "limit")
    return {name: getattr(breach, name) for name in names} | {
        "unit": "ч" if breach.in_hours else "",
        "clause": f"СП 124.13330.2012, п. {CRITERIA[breach.criterion]}",
    }


def _departure_record(departure: Departure) -> dict[str, Any]:
    names = ("rule", "system", "source", "station", "segment", "name", "value", "limit")
    clause = ", п. ".join(RULES[departure.rule])
    return {name: getattr(departure, name) for name in names} | {"clause": clause}


def _without_ids(records: list[dict[str, Any]]) -> Table:
    ids = ("consumer", "source", "station", "segment")
    return rows_of([{key: one[key] for key in one if key not in ids} for one in records])


def _conclusions(results: Results) -> Iterator[dict[str, str]]:
    def listed(texts: Iterator[str]) -> str:
        return "; ".join(dict.fromkeys(filter(None, texts)))

    for one in results.conclusions:
        yield {
            "system": one.name,
            "overall": one.overall,
            "breached": listed(CODES["criterion"][breach.criterion] for breach in one.breaches),
            "condition": listed(
                n.about.condition for n in one.needs if one.overall == "conditional"
            ),
            "needs": listed(need.about.needs for need in one.needs),
        }
