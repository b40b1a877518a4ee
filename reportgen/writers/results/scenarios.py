"""Accident scenarios."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from reportgen.calc.results import Results
from reportgen.calc.scenarios import ScenarioResult, operator_accidents
from reportgen.calc.scenarios.social import social_consumers
from reportgen.writers.results.frames import Table, pick, rows_of

TITLES: dict[str, tuple[str, str]] = {
    "shut": ("Отключить участки", ""),
    "valves": ("Закрыть задвижки", ""),
    "shed_hot_water": ("Отключить ГВС", ""),
    "opened": ("Открыть перемычки", ""),
    "outcome": ("Исход", ""),
    "outcome_condition": ("Исход верен при условии, что", ""),
    "at_risk": ("Нужен временный обогрев", ""),
    "consumers_at_risk": ("Потребителей, которым нужен временный обогрев", "0"),
    "mobile_gcal_h": ("Мощность передвижных источников, Гкал/ч", "0.000"),
    "frequency": ("Аварий за отопительный период", "0.0000"),
    "most_probable_for": ("Наиболее вероятная авария организации", ""),
    "most_dangerous_for": ("Наиболее опасная авария организации", ""),
    "backup": ("Местный резервный источник", ""),
    "system_name": ("Система", ""),
    "longest_interruption_h": ("Наибольший перерыв в подаче, ч", "0.0"),
    "longest_reduction_h": ("Наибольший срок сниженной подачи, ч", "0.0"),
    "bound": ("Оценка сверху: место подключения неизвестно", ""),
    "suggested": ("Включен по наименованию", ""),
    "same_as": ("Подача та же, что в сценарии", "0"),
}
CODES: dict[str, dict[Any, str]] = {
    "kind": {
        "head_segment": "отказ головного участка",
        "boiler": "отказ наибольшего котла",
        "fuel": "прекращение подачи топлива",
        "source": "остановка источника",
        "station": "остановка ЦТП или насосной станции",
        "user": "заданный сценарий",
    },
    "outcome": {
        "no_effect": "подача не нарушена",
        "tolerable": "здания не остывают",
        "urgent": "нужны срочные меры",
    },
}
# These judge a scenario by the norms of supply. results.json keeps them, and the workbook does not.
_RELEASED_KEYS = ["ok", "depends_on", "condition", "below_norm", "required_supply"]
_UNNAMED_OPERATOR = "не указана"
# Past this many rows, flows and heads are given only for the scenarios that the chapter details.
_MOST_SCENARIO_ROWS = 20_000


def json_keys(results: Results) -> dict[str, Any]:
    return {
        "scenarios": scenario_rows(results, results.scenarios) or None,
        "social_consumers": _social(results, "system"),
    }


def sheets(results: Results) -> Iterator[tuple[str, Table]]:
    yield "Социально значимые", _social(results, "system_name")
    if (table := rows_of(scenario_rows(results, results.scenarios))) is None:
        return
    yield "Сценарии", table.drop(columns=_RELEASED_KEYS, errors="ignore")
    if (planned := rows_of(scenario_rows(results, results.plan.scenarios))) is not None:
        yield "Сценарии после мероприятий", planned.drop(columns=_RELEASED_KEYS, errors="ignore")
    numbers = list(range(1, len(results.scenarios) + 1))
    rows = sum(len(s.aftermath.segments) for s in results.scenarios if s.aftermath)
    if rows > _MOST_SCENARIO_ROWS:
        numbers = [number for number in numbers if results.scenarios[number - 1].detailed]
    parts = {
        "потребители": (
            "consumers",
            "id name category backup supply hours_to_floor hours_to_zero end_temp at_risk "
            "mobile_gcal_h",
        ),
        "расходы": ("segments", "id upstream downstream flow_before_t_h flow_after_t_h"),
        "напоры": ("nodes", "system name head_before_m head_after_m"),
    }
    for title, (part, names) in parts.items():
        yield f"Сценарии – {title}", scenario_details(results, numbers, part, names)


def scenario_rows(results: Results, scenarios: list[ScenarioResult]) -> list[dict[str, Any]]:
    """A record for each of `scenarios`: today's, or the same accidents with the programme built.
    Systems keep today's names."""
    if results.network is None or not scenarios:
        return []
    names = results.network.systems["name"]
    picks = operator_accidents(scenarios)
    return [
        {"scenario": number, "system": names[today.system_index]}
        | _scenario(scenario)
        | {
            f"{role}_for": "; ".join(
                one.operator or _UNNAMED_OPERATOR for one in picks if getattr(one, role) == number
            )
            for role in ("most_probable", "most_dangerous")
        }
        for number, (today, scenario) in enumerate(
            zip(results.scenarios, scenarios, strict=True), 1
        )
    ]


def _social(results: Results, system_column: str) -> Table:
    social = social_consumers(results.survey, results.network, results.project.climate.design_temp)
    names = "category backup longest_interruption_h bound longest_reduction_h hours_to_floor"
    return pick(social, f"id name {system_column} {names} suggested") if len(social) else None


def _scenario(scenario: ScenarioResult) -> dict[str, Any]:
    row = {
        "kind": scenario.kind,
        "name": scenario.name,
        "failed": "; ".join(
            [*scenario.segments, *(f.source for f in scenario.sources), *scenario.stations]
        ),
        "outdoor_temp": scenario.outdoor_temp,
        "duration_h": scenario.duration_h,
        "outcome": scenario.outcome,
        "outcome_condition": "; ".join(entry.condition for entry in scenario.caveats),
        "frequency": scenario.frequency,
        "ok": scenario.ok,
        "depends_on": list(scenario.depends_on) or None,
        "condition": "; ".join(entry.condition for entry in scenario.conditions),
        "same_as": scenario.same_as,
    }
    if (aftermath := scenario.aftermath) is None:
        return row
    consumers = {
        name: aftermath.consumers[name].to_numpy()
        for name in ("disturbed", "ok", "supply", "at_risk")
    }
    return row | {
        "shut": _pipes(aftermath.segments, "shut"),
        "valves": "; ".join(_valve(*row) for row in aftermath.isolation.valves.to_numpy()),
        "shed_hot_water": aftermath.sheds_hot_water or None,
        "opened": _pipes(aftermath.segments, "opened"),
        "disturbed": int(consumers["disturbed"].sum()),
        "below_norm": int((~consumers["ok"]).sum()),
        "min_supply": consumers["supply"].min(),
        "required_supply": aftermath.norm_supply,
        "hours_to_floor": aftermath.hours_available,
        "hours_to_zero": aftermath.hours_to_zero,
        "consumers_at_risk": int(consumers["at_risk"].sum()),
        "mobile_gcal_h": aftermath.mobile_gcal_h,
    }


def _pipes(segments: pd.DataFrame, flag: str) -> str:
    """The pipes for which this column is true, each named by its ends."""
    chosen = segments[flag].to_numpy()
    ends = (segments[end].to_numpy()[chosen] for end in ("upstream", "downstream"))
    return "; ".join(map("{} – {}".format, *ends))


def _valve(_segment: str, node: str, toward: str, assumed: bool) -> str:
    return f"{node} в сторону {toward}" + " (место принято)" * assumed


def scenario_details(results: Results, numbers: list[int], part: str, names: str) -> Table:
    """One of the aftermath's frames, for these scenarios (counted from 1)."""
    frames = {
        number: getattr(aftermath, part)
        for number in numbers
        if (aftermath := results.scenarios[number - 1].aftermath)
    }
    if not frames:
        return None
    stacked = pd.concat(frames, names=["scenario", "row"]).reset_index("scenario")
    return pick(stacked.reset_index(drop=True), f"scenario {names}")
